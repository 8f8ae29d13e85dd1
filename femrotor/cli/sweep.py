"""The command that runs a design study."""

import threading
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from femrotor.catalogue import ANALYSES
from femrotor.cli import values
from femrotor.cli.commands import MODEL_HELP, Parser, add_options, rotor_and_options
from femrotor.cli.console import tell
from femrotor.cli.options import OPTIONS
from femrotor.errors import FemrotorError, InputError, brief, located, one_of
from femrotor.results.result import Result
from femrotor.studies.outputs import outputs_of
from femrotor.studies.sweep import MOST_JOBS, STUDY_SUFFIXES, sweep

_WATCH_SECONDS = 5.0
_EPILOGUE = """\
The analysis takes its own options too, which `femrotor ANALYSIS --help` lists. For example:
  femrotor sweep pump.toml critical --max-speed 9000rpm --random 'bearing.*.k=+-20%' --output study.h5

A PATH names a value of the model file: bearing.2.kxx, disk.impeller.mass, materials.steel.density. Parts count from 1.
bearing.1+2.k are two together. bearing.*.k are all together, but in --random each is drawn on its own.
With --output FILE.h5, a study that was cut short goes on when the same command is given again."""


def add_sweep_options(command: ArgumentParser) -> None:
    command.epilog, command.formatter_class = _EPILOGUE, RawDescriptionHelpFormatter
    command.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    command.add_argument("analysis", metavar="ANALYSIS", choices=ANALYSES, help=f"one of {', '.join(ANALYSES)}")
    many: dict[str, Any] = {"action": "append", "default": []}
    command.add_argument(
        "--grid",
        **many,
        metavar="PATH=VALUES",
        help="a list such as 1MN/m,5MN/m or 90%%,110%%; START:STOP:COUNT; or 'log START:STOP:COUNT'; may be repeated",
    )
    command.add_argument(
        "--table",
        metavar="FILE",
        help="a CSV file or .xlsx workbook with a case in each row, under paths and their units",
    )
    command.add_argument(
        "--random",
        **many,
        metavar="PATH=SPREAD",
        help="evenly within +-5%%, +-0.1mm, LOW:HIGH or 'log LOW:HIGH'; or 'normal 2%%'; may be repeated",
    )
    command.add_argument("--theory", **OPTIONS["theory"])
    command.add_argument("--samples", type=values.count, metavar="N", help="of the random values (default 100)")
    command.add_argument("--seed", type=int, metavar="N", help="of the random values (default 0)")
    command.add_argument("--jobs", type=values.count, metavar="N", help="run on this many processes")
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster whose scheduler is here")


def run_sweep(given: Namespace) -> Result:
    own = Parser(prog=f"femrotor {given.analysis}")
    analysis = ANALYSES[given.analysis]
    add_options(own, analysis)
    chosen = own.parse_args(given.rest, Namespace(theory=given.theory))
    rotor, own_options = rotor_and_options(given.model, analysis, chosen)
    if given.jobs is not None and given.scheduler:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    stored = next((path for path in given.output or [] if path.suffix.lower() in STUDY_SUFFIXES), None)
    given.output = [path for path in given.output or [] if path is not stored]  # the sweep writes that one itself
    views = [given.view]
    options: dict[str, Any] = own_options | {
        "grid": _by_path("--grid", given.grid, "1MN/m,2MN/m"),
        "random": _by_path("--random", given.random, "+-10%"),
    }
    if given.theory and "theory" in map(str.strip, options["grid"]):
        raise InputError("give --theory or a grid of theories, not both")
    options |= {name: getattr(given, name) for name in ("table", "samples", "seed", "jobs")}
    with _cluster(given.scheduler) as where, located(given.model):
        if given.view:  # a slip should show before the cases have run
            with suppress(FemrotorError):
                views = [output.name for output in outputs_of(analysis.function(rotor, **own_options))]
            one_of("view", given.view, views)
        return sweep(rotor, given.analysis, output=stored, **options | where)


def _by_path(option: str, entries: list[str], example: str) -> dict[str, str]:
    found = {}
    for entry in entries:
        path, equals, text = entry.rpartition("=")
        if not equals:
            raise InputError(f"{option}: {brief(entry)} has no =; write it like bearing.1.k={example}")
        if path in found:
            raise InputError(f"{option}: {brief(path)} is given twice")
        found[path] = text
    return found


@contextmanager
def _cluster(address: str | None) -> Iterator[dict[str, Any]]:
    if address is None:
        yield {}
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask; from a checkout, install it with: pip install ".[dask]"') from None
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {brief(address)} ({error})") from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            tell("warning", "the cluster has no workers yet; waiting for one")
        done = threading.Event()
        threading.Thread(target=_watch_workers, args=(client, bool(threads), done), daemon=True).start()
        try:
            yield {"executor": client, "jobs": min(threads, MOST_JOBS) or None}
        finally:
            done.set()


def _watch_workers(client: Any, had_some: bool, done: threading.Event) -> None:
    """Warn when the cluster loses its last worker. Dask would wait for ever, which looks like a slow case."""
    with suppress(Exception):  # the sweep itself reports a lost scheduler
        while not done.wait(_WATCH_SECONDS):
            if not (has_some := bool(client.nthreads())) and had_some:
                tell("warning", "the cluster has lost all its workers; waiting for one")
            had_some = has_some
