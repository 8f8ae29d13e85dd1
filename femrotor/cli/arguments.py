"""The commands and their options."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from femrotor.analyses.campbell import campbell
from femrotor.analyses.compare import compare
from femrotor.analyses.converge import converge
from femrotor.analyses.critical import critical_speeds
from femrotor.analyses.floquet import floquet
from femrotor.analyses.info import info
from femrotor.analyses.modal import modal
from femrotor.analyses.request import DEFAULT_TOLERANCE, METHODS
from femrotor.analyses.result import Result
from femrotor.analyses.stability import stability
from femrotor.analyses.static import static
from femrotor.block import MOTIONS
from femrotor.cli import values
from femrotor.errors import InputError, located
from femrotor.io import load, load_result
from femrotor.plots import VIEWS
from femrotor.version import __version__

# Each is passed to the analysis under its own name. One that is left out takes the analysis's default.
_OPTIONS: dict[str, dict[str, Any]] = {
    "speed": {"type": values.speed, "help": "the spin, such as 3000rpm, 50Hz or 314rad/s (default 0)"},
    "speeds": {
        "type": values.speeds,
        "required": True,
        "help": "START:STOP:COUNT, such as 0:6000rpm:31, or a comma list",
    },
    "max_speed": {
        "type": values.speed,
        "required": True,
        "metavar": "SPEED",
        "help": "the top of the range, such as 9000rpm",
    },
    "min_speed": {"type": values.speed, "metavar": "SPEED", "help": "the bottom of the range (default 0)"},
    "modes": {
        "type": values.count,
        "metavar": "N",
        "help": "how many; forward and backward count separately (default 10)",
    },
    "order": {"type": values.numbers, "help": "whirl = order x spin; one order or a comma list (default 1)"},
    "motion": {"choices": MOTIONS, "help": "which vibration (default lateral)"},
    "shaft": {"metavar": "NAME", "help": "take the orders of this shaft's own spin"},
    "method": {"choices": METHODS, "help": "how to solve (default fem)"},
    "elements": {"type": values.count, "metavar": "N", "help": "no element is longer than the shaft's length / N"},
    "measured": {
        "type": values.frequencies,
        "metavar": "FILE.csv",
        "help": "frequencies from a test or another program",
    },
    "degree": {"type": values.count, "metavar": "P", "help": "of the elements, 3 to 16 (default 3 with --elements)"},
    "tolerance": {
        "type": values.number,
        "metavar": "ERROR",
        "help": f"without --elements, the relative frequency error to mesh for (default {DEFAULT_TOLERANCE:g})",
    },
}
# Where a command's option differs from the usual one.
_CHANGES: dict[tuple[str, str], dict[str, Any]] = {
    ("converge", "elements"): {
        "type": values.counts,
        "metavar": "N,N,N",
        "help": "the meshes (default four doublings)",
    },
    ("converge", "degree"): {"type": values.counts, "help": "one degree, or a comma list to refine by degree instead"},
    ("converge", "method"): {"choices": ("fem", "myklestad")},
    ("converge", "modes"): {"help": "how many; forward and backward count separately (default 6)"},
    ("compare", "max_speed"): {"required": False, "help": "compare the critical speeds up to here, instead of modes"},
    ("compare", "order"): {"type": values.number, "help": "of those critical speeds (default 1)"},
    ("static", "speed"): {"help": "where to read the bearings' tables (default 0)"},
    ("static", "elements"): {"help": "no element is longer than the length / N (default 40, of degree 6)"},
    ("floquet", "speed"): {"required": True, "help": "the spin, such as 3000rpm, 50Hz or 314rad/s"},
    ("floquet", "modes"): {"help": "how many (default 6)"},
    ("stability", "method"): {"choices": ("fem", "exact")},
    ("stability", "modes"): {"help": "watch at least this many of the lowest modes (default 10)"},
}
_MESH = ["elements", "degree", "tolerance"]
_HOW = ["method", *_MESH]
_ANALYSES: dict[str, tuple[Callable[..., Result], str, list[str]]] = {
    "modal": (modal, "whirl frequencies, damping and mode shapes at one speed", ["speed", "modes", "motion", *_HOW]),
    "critical": (
        critical_speeds,
        "all critical speeds in a range, up to a damping ratio of 0.95",
        ["max_speed", "min_speed", "order", "shaft", *_HOW],
    ),
    "campbell": (
        campbell,
        "whirl frequencies against speed, with critical speeds",
        ["speeds", "modes", "order", "shaft", *_HOW],
    ),
    "stability": (stability, "the unstable ranges of speed", ["max_speed", "min_speed", "modes", *_HOW]),
    "floquet": (floquet, "the Floquet multipliers of a rotor that is not round", ["speed", "modes", *_MESH]),
    "converge": (
        converge,
        "how each mode converges as the mesh is refined",
        ["speed", "modes", "motion", "method", *_MESH[:2]],
    ),
    "compare": (
        compare,
        "how finite elements, the exact solution, Myklestad's method and your own figures agree",
        ["speed", "modes", "max_speed", "order", "measured", *_MESH],
    ),
    "static": (static, "the sag, reactions, shear, bending moment and stress", ["speed", *_MESH[:2]]),
    "info": (info, "mass, centre of gravity, inertias and a sketch of the rotor", []),
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def parser() -> ArgumentParser:
    # Abbreviations would break scripts as soon as a new option shared their first letters.
    main = _Parser(prog="femrotor", description="Rotor dynamics by finite elements.", allow_abbrev=False)
    main.add_argument("--version", action="version", version=f"femrotor {__version__}")
    main.set_defaults(output=None, plot=None, view=None, command=None)
    commands = main.add_subparsers(title="commands", metavar="COMMAND", required=True)

    for name, (analysis, summary, options) in _ANALYSES.items():
        command = commands.add_parser(name, help=summary, description=f"Find {summary}.", allow_abbrev=False)
        command.add_argument("model", metavar="MODEL", help="the rotor's model file (TOML)")
        for option in options:
            command.add_argument("--" + option.replace("_", "-"), **_OPTIONS[option] | _CHANGES.get((name, option), {}))
        if "modes" in options or "max_speed" in options:
            command.add_argument("--lumped-mass", action="store_true", help="put each element's mass at its ends")
        command.add_argument("--output", type=Path, metavar="FILE.h5", help="store the result")
        _add_presentation(command, views=name in ("modal", "critical"))
        command.set_defaults(command=_runner(analysis, options))

    summary = "print or draw a stored result"
    show = commands.add_parser("show", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
    show.add_argument("result", metavar="RESULT.h5", help="a file that --output wrote")
    _add_presentation(show, views=True)
    show.set_defaults(command=lambda options: load_result(options.result))

    summary = "rerun every benchmark against its reference"
    validate = commands.add_parser("validate", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
    validate.add_argument("--all", action="store_true", help="print every value, not the worst of each check")
    validate.add_argument("--json", action="store_true", help="print one JSON document instead of tables")
    return main


def _add_presentation(command: ArgumentParser, views: bool) -> None:
    command.add_argument("--json", action="store_true", help="print one JSON document instead of tables")
    command.add_argument("--plot", type=Path, metavar="FILE.png", help="draw the result (png, svg or pdf)")
    if views:
        command.add_argument("--view", choices=VIEWS, help="mode shapes in plane (default), or in 3-D with orbits")


def _runner(analysis: Callable[..., Result], names: list[str]) -> Callable[[Namespace], Result]:
    def run(options: Namespace) -> Result:
        rotor = load(options.model)
        if getattr(options, "lumped_mass", False):
            rotor = replace(rotor, lumped_mass=True)
        with located(options.model):
            return analysis(rotor, **{name: value for name in names if (value := getattr(options, name)) is not None})

    return run
