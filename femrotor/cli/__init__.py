"""The `femrotor` command: arguments in, tables out."""

import json
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from femrotor.analyses.result import Result, as_text
from femrotor.cli.arguments import parsed
from femrotor.cli.convert import convert, tell
from femrotor.errors import FemrotorError, InputError, RotorWarning
from femrotor.io import save
from femrotor.io.files import check_destination, write_whole
from femrotor.plots import FIGURE_SUFFIXES, figure_bytes


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for bad input, 1 for a solution that failed its checks, and otherwise 0."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RotorWarning)  # the result carries them
            options = parsed(argv)
            return _run(options) if options.command else convert(options) if "target" in options else _validate(options)
    except FemrotorError as error:
        tell("error", _with_notes(str(error), error))
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        tell("error", "out of memory; use fewer elements or modes")
        return 1
    except KeyboardInterrupt as interrupt:
        tell("error", _with_notes("interrupted", interrupt))
        return 130
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _with_notes(text: str, error: BaseException) -> str:
    return "; ".join([text, *getattr(error, "__notes__", ())])


def _run(options: Namespace) -> int:
    figure, view = options.plot, options.view
    for path, suffixes in (*((output, options.suffixes) for output in options.output or []), (figure, FIGURE_SUFFIXES)):
        if path:
            check_destination(path, suffixes)
    if view and not figure:
        raise InputError("--view says how --plot draws; add --plot FILE.png")
    result: Result = options.command(options)
    try:
        _store(result, options.output or [], figure, view)
    finally:  # a file that cannot be written does not cost the user the numbers
        for warning in result.warnings:
            tell("warning", warning)
        text = json.dumps(result.to_dict(), indent=2, allow_nan=False) if options.json else as_text(result)
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    return 0


def _validate(options: Namespace) -> int:
    from femrotor.validation import report_document, report_text, run_benchmarks

    outcomes = list(run_benchmarks())
    print(json.dumps(report_document(outcomes), indent=2) if options.json else report_text(outcomes, options.all))
    return 0 if all(outcome.holds for outcome in outcomes) else 1


def _store(result: Result, outputs: list[Path], figure: Path | None, view: str | None) -> None:
    for output in outputs:
        save(result, output)
    if figure:
        write_whole(figure, figure_bytes(result, figure.suffix, view))
