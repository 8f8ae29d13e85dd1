"""The command that writes an exact solution as plain tables."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from femrotor.cli.commands import MODEL_HELP
from femrotor.cli.console import show
from femrotor.cli.convert import rotor_in
from femrotor.cli.options import OPTIONS
from femrotor.io.benchmark import save_benchmark
from femrotor.tables import printable

_OPTIONS: dict[str, dict[str, Any]] = {
    "speed": {},
    "modes": {},
    "motion": {},
    "max_speed": {"help": "add the critical speeds up to here"},
    "speeds": {"help": "add the unbalance response at START:STOP:COUNT, or at a comma list"},
    "at": {},
}


def add_benchmark_options(command: ArgumentParser) -> None:
    command.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    command.add_argument("folder", type=Path, metavar="FOLDER", help="a new or empty one")
    command.add_argument("--theory", **OPTIONS["theory"])
    for option, details in _OPTIONS.items():
        command.add_argument("--" + option.replace("_", "-"), **OPTIONS[option] | details)


def run_benchmark(given: Namespace) -> int:
    options = {name: value for name in _OPTIONS if (value := getattr(given, name)) is not None}
    files = save_benchmark(rotor_in(given.model, given.theory), given.folder, **options)
    show("".join(f"{printable(str(path))}\n" for path in files))
    return 0
