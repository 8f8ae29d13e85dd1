"""The `femrotor` command: arguments in, tables out."""

import io
import json
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

from femrotor.cli.arguments import parsed
from femrotor.cli.benchmark import run_benchmark
from femrotor.cli.console import show, tell, warnings_told
from femrotor.cli.convert import convert
from femrotor.errors import FemrotorError, InputError, RotorWarning, WriteError
from femrotor.io import save
from femrotor.io.files import check_destination, write_whole
from femrotor.io.overwriting import inputs_protected
from femrotor.plots import FIGURE_SUFFIXES, figure_bytes
from femrotor.progress import quietly
from femrotor.results.result import Result, as_text


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command.

    The exit status is 2 for bad input or a failed write, 1 for a solution that failed its checks, and otherwise 0.
    """
    try:
        # The analyses are quiet, since their warnings come with their results.
        with warnings_told() as told, quietly(), inputs_protected():
            options = _parsed(argv)
            if options.command:
                return _run(options, told)
            return {"convert": convert, "benchmark": run_benchmark, "validate": _validate}[options.name](options)
    except FemrotorError as error:
        tell("error", _with_notes(str(error), error))
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        tell("error", "out of memory; use fewer elements or modes")
        return 1
    except KeyboardInterrupt as interrupt:
        tell("error", _with_notes("interrupted", interrupt))
        return 130


def _parsed(argv: Sequence[str] | None) -> Namespace:
    """Parse the arguments. Help is printed here, since argparse would pass over a failure to print it."""
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            return parsed(argv)
    except SystemExit:
        show(printed.getvalue())
        raise


def _with_notes(text: str, error: BaseException) -> str:
    return "; ".join([text, *getattr(error, "__notes__", ())])


def _run(options: Namespace, told: list[str]) -> int:
    figure, view = options.plot, options.view
    for path, suffixes in (*((output, options.suffixes) for output in options.output or []), (figure, FIGURE_SUFFIXES)):
        if path:
            check_destination(path, suffixes)
    if view and not figure:
        raise InputError("--view says how --plot draws; add --plot FILE.png")
    failures = []
    try:
        result: Result = options.command(options)
    except WriteError as error:
        if error.result is None:
            raise
        result = error.result
        failures.append(error)
    for warning in result.warnings:
        warnings.warn(warning, RotorWarning, stacklevel=1)
    result = _with_warnings(result, told)
    try:
        failures += _store(result, options.output or [], figure, view)
    finally:  # a file that cannot be written does not cost the user the numbers
        for failure in failures:
            tell("error", _with_notes(str(failure), failure))
        result = _with_warnings(result, told)
        show((json.dumps(result.to_dict(), indent=2, allow_nan=False) if options.json else as_text(result)) + "\n")
    return 2 if failures else 0


def _with_warnings(result: Result, told: list[str]) -> Result:
    """The result with the readers' warnings too, so that a script or a stored file has all that the user was told."""
    others = [text for text in told if text not in result.warnings]
    return replace(result, warnings=(*others, *result.warnings)) if others else result


def _validate(options: Namespace) -> int:
    from femrotor.validation import report_document, report_text, run_benchmarks

    outcomes = list(run_benchmarks())
    text = json.dumps(report_document(outcomes), indent=2) if options.json else report_text(outcomes, options.all)
    show(text + "\n")
    return 0 if all(outcome.holds for outcome in outcomes) else 1


def _store(result: Result, outputs: list[Path], figure: Path | None, view: str | None) -> list[WriteError]:
    """Each file is tried, since a small one may fit where a large one does not. It returns the failures."""
    failures = []
    for path in [*outputs, figure] if figure else outputs:
        try:
            if path is figure:
                write_whole(path, figure_bytes(result, path.suffix, view))
            else:
                save(result, path)
        except WriteError as error:
            failures.append(error)
    return failures
