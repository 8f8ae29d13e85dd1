"""The commands."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from femrotor.analyses.campbell import campbell
from femrotor.analyses.compare import compare
from femrotor.analyses.converge import converge
from femrotor.analyses.critical import critical_speeds
from femrotor.analyses.floquet import floquet
from femrotor.analyses.info import info
from femrotor.analyses.modal import modal
from femrotor.analyses.receptance import frequency_response
from femrotor.analyses.report import report
from femrotor.analyses.result import Result
from femrotor.analyses.screening import screening
from femrotor.analyses.speed_map import critical_speed_map
from femrotor.analyses.stability import stability
from femrotor.analyses.static import static
from femrotor.analyses.transient import transient
from femrotor.analyses.unbalance import unbalance_response
from femrotor.cli.convert import rotor_in
from femrotor.cli.options import CHANGES, OPTIONS
from femrotor.errors import InputError, located
from femrotor.io import REPORT_SUFFIXES, RESULT_SUFFIXES, SURFACE_SUFFIXES, load_result
from femrotor.plots import RESPONSE_VIEWS, SHAPE_VIEWS
from femrotor.version import __version__

_MODEL_HELP = "a model file, a line mesh, a rotor that ROSS has saved, or an XLTRC workbook"
_MESH = ["elements", "degree", "tolerance"]
_VIEWS = {"modal": SHAPE_VIEWS, "critical": SHAPE_VIEWS, "unbalance": RESPONSE_VIEWS}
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
    "unbalance": (
        unbalance_response,
        "the steady response to unbalance, skew and bow, with its peaks",
        ["speeds", "at", *_MESH],
    ),
    "frequency-response": (
        frequency_response,
        "the response to a harmonic force at one point",
        ["frequencies", "force_at", "at", "speed", *_MESH],
    ),
    "map": (
        critical_speed_map,
        "the undamped critical speeds against support stiffness",
        ["max_speed", "stiffnesses", "shaft", *_MESH],
    ),
    "screening": (
        screening,
        "the log decrement against added cross-coupling, and its threshold",
        ["speed", "at", "max_stiffness", "modes", *_MESH],
    ),
    "transient": (
        transient,
        "the motion in time: sudden unbalance, given forces, run-up or coast-down",
        ["duration", "speed", "end_speed", "sudden", "gravity", "at", "step", "max_frequency", *_MESH],
    ),
    "report": (
        report,
        "a verdict for an operating range; --output FILE.html writes the whole report",
        ["max_speed", "min_speed", *_MESH],
    ),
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
        command.add_argument("model", metavar="MODEL", help=_MODEL_HELP)
        for option in options:
            command.add_argument("--" + option.replace("_", "-"), **OPTIONS[option] | CHANGES.get((name, option), {}))
        if name not in ("static", "info"):
            command.add_argument("--lumped-mass", action="store_true", help="put each element's mass at its ends")
        _add_presentation(command, _VIEWS.get(name, ()))
        command.set_defaults(
            command=_runner(analysis, options),
            suffixes=REPORT_SUFFIXES if analysis is report else RESULT_SUFFIXES + SURFACE_SUFFIXES * (name in _VIEWS),
        )

    summary = "print, draw or convert a stored result"
    show = commands.add_parser("show", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
    show.add_argument("result", metavar="RESULT.h5", help="a file that --output wrote")
    _add_presentation(show, (*SHAPE_VIEWS, *RESPONSE_VIEWS))
    show.set_defaults(command=lambda options: load_result(options.result), suffixes=REPORT_SUFFIXES + SURFACE_SUFFIXES)

    summary = "write a rotor as a model file, a line mesh or matrices"
    convert = commands.add_parser("convert", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
    convert.add_argument("model", metavar="IN", help=_MODEL_HELP)
    convert.add_argument(
        "target", type=Path, metavar="OUT", help=".toml; .msh, .vtu, .vtk, .xdmf or .med; .mat or .mtx"
    )
    for option in ("elements", "degree", "speed", "motion"):
        convert.add_argument(f"--{option}", **OPTIONS[option] | CHANGES.get(("convert", option), {}))

    summary = "rerun every benchmark against its reference"
    validate = commands.add_parser("validate", help=summary, description=f"{summary.capitalize()}.", allow_abbrev=False)
    validate.add_argument("--all", action="store_true", help="print every value, not the worst of each check")
    validate.add_argument("--json", action="store_true", help="print one JSON document instead of tables")
    return main


def _add_presentation(command: ArgumentParser, views: tuple[str, ...]) -> None:
    command.add_argument(
        "--output",
        type=Path,
        action="append",
        metavar="FILE",
        help="store the result (.h5), its table (.csv), shapes (.vtu, .pvd) or a report (.html); may be repeated",
    )
    command.add_argument("--json", action="store_true", help="print one JSON document instead of tables")
    command.add_argument("--plot", type=Path, metavar="FILE.png", help="draw the result (png, svg or pdf)")
    if views:
        command.add_argument(
            "--view", choices=list(dict.fromkeys(views)), help="what --plot draws (default: the first)"
        )


def _runner(analysis: Callable[..., Result], names: list[str]) -> Callable[[Namespace], Result]:
    def run(options: Namespace) -> Result:
        rotor = rotor_in(options.model)
        if getattr(options, "lumped_mass", False):
            rotor = replace(rotor, lumped_mass=True)
        with located(options.model):
            return analysis(rotor, **{name: value for name in names if (value := getattr(options, name)) is not None})

    return run
