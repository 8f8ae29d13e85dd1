"""The command line."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from femrotor.catalogue import ANALYSES
from femrotor.cli.benchmark import add_benchmark_options
from femrotor.cli.commands import MODEL_HELP, Parser, add_options, rotor_and_options
from femrotor.cli.options import OPTIONS
from femrotor.cli.sweep import add_sweep_options, run_sweep
from femrotor.errors import located
from femrotor.io import REPORT_SUFFIXES, RESULT_SUFFIXES, SURFACE_SUFFIXES, load_result
from femrotor.results.result import Result
from femrotor.version import __version__

_CONVERT_OPTIONS: dict[str, dict[str, Any]] = {
    "elements": {"help": "no element is longer than the shaft's length / N (default 1)"},
    "degree": {},
    "speed": {"help": "for matrices: where to take the coefficients that change with speed"},
    "motion": {},
    "theory": {},
}
_OUTPUTS = {
    ".h5": "the result",
    ".csv": "its table",
    ".vtu": "its shapes for ParaView",
    ".pvd": "their motion",
    ".html": "the report",
}


def parsed(argv: Sequence[str] | None) -> Namespace:
    """Parse the command line. A sweep keeps the options that it does not know, as `rest`, for its analysis."""
    main = parser()
    options, rest = main.parse_known_args(argv)
    if rest and options.command is not run_sweep:
        Parser(prog=f"femrotor {options.name}").error(f"unrecognized arguments: {' '.join(rest)}")
    options.rest = rest
    return options


def parser() -> ArgumentParser:
    main = Parser(prog="femrotor", description="Rotor dynamics by finite elements.")
    main.add_argument("--version", action="version", version=f"femrotor {__version__}")
    main.set_defaults(output=None, plot=None, view=None, command=None)
    commands = main.add_subparsers(title="commands", metavar="COMMAND", required=True, dest="name")

    def add(name: str, summary: str, description: str = "") -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=description or f"{summary.capitalize()}.")

    for name, analysis in ANALYSES.items():
        command = add(name, analysis.summary, f"Find {analysis.summary}.")
        command.add_argument("model", metavar="MODEL", help=MODEL_HELP)
        add_options(command, analysis)
        suffixes = REPORT_SUFFIXES if analysis.has_page else RESULT_SUFFIXES
        _add_presentation(command, suffixes + SURFACE_SUFFIXES * analysis.has_shapes)
        if analysis.views:
            command.add_argument("--view", choices=analysis.views, help="what --plot draws (default: the first)")
        command.set_defaults(command=_run_analysis)

    sweep = add("sweep", "run an analysis over a grid, a table or random samples of the model's values")
    add_sweep_options(sweep)
    _add_presentation(sweep, RESULT_SUFFIXES)
    sweep.add_argument("--view", metavar="OUTPUT", help="the output that --plot draws, such as log_decrement")
    sweep.set_defaults(command=run_sweep)

    show = add("show", "print, draw or convert a stored result")
    show.add_argument("result", metavar="RESULT.h5", help="a file that --output wrote")
    _add_presentation(show, REPORT_SUFFIXES + SURFACE_SUFFIXES)
    show.add_argument("--view", help="what --plot draws, as for the command that made the result")
    show.set_defaults(command=lambda options: load_result(options.result))

    convert = add("convert", "write a rotor as a model file, a line mesh or matrices")
    convert.add_argument("model", metavar="IN", help=MODEL_HELP)
    convert.add_argument(
        "target", type=Path, metavar="OUT", help=".toml; .msh, .vtu, .vtk, .xdmf or .med; .mat or .mtx"
    )
    for option, details in _CONVERT_OPTIONS.items():
        convert.add_argument(f"--{option}", **OPTIONS[option] | details)

    add_benchmark_options(
        add("benchmark", "write the exact solution and the model as plain tables, for another program")
    )

    validate = add("validate", "rerun every benchmark against its reference")
    validate.add_argument("--all", action="store_true", help="print every value, not the worst of each check")
    validate.add_argument("--json", action="store_true", help="print one JSON document instead of tables")
    return main


def _add_presentation(command: ArgumentParser, suffixes: tuple[str, ...]) -> None:
    kinds = ", ".join(f"{words} ({suffix})" for suffix, words in _OUTPUTS.items() if suffix in suffixes)
    command.add_argument("--output", type=Path, action="append", metavar="FILE", help=f"store {kinds}; may be repeated")
    command.add_argument("--json", action="store_true", help="print one JSON document instead of tables")
    command.add_argument("--plot", type=Path, metavar="FILE.png", help="draw the result (png, svg or pdf)")
    command.set_defaults(suffixes=suffixes)


def _run_analysis(given: Namespace) -> Result:
    analysis = ANALYSES[given.name]
    rotor, options = rotor_and_options(given.model, analysis, given)
    with located(given.model):
        return analysis.function(rotor, **options)
