"""Makes sure that a journal belongs to the study at hand."""

import hashlib
import inspect
import json
import re
import warnings
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femrotor.catalogue import analysis_of
from femrotor.errors import RotorWarning
from femrotor.io.model_file import model_text
from femrotor.model import Rotor
from femrotor.model.rotor import recorded
from femrotor.results.output import Output
from femrotor.studies.cases import Cases
from femrotor.studies.journal import Journal, other_study
from femrotor.studies.running import Work
from femrotor.tables import spread
from femrotor.version import __version__

_CONSTANTS = (int, float, str, tuple)


def described(value: Any) -> Any:
    """A description of a value that JSON can hold, and that is the same in every process."""
    if isinstance(value, np.ndarray | np.generic | range):
        return np.asarray(value).tolist()
    if is_dataclass(value) and not isinstance(value, type):
        return {entry.name: getattr(value, entry.name) for entry in fields(value)}
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if inspect.isfunction(value):
        return value.__qualname__ if analysis_of(value) else _code_of(value, 3)
    return _plainly(value)


def _code_of(function: Any, depth: int) -> list[Any]:
    """A function's name, and a digest of its code, its constants and the functions of its module that it calls."""
    function, codes = inspect.unwrap(function), [inspect.unwrap(function).__code__]
    for code in codes:
        codes += [each for each in code.co_consts if inspect.iscode(each)]
    read = [function.__globals__.get(name) for code in codes for name in code.co_names]
    read += [
        *inspect.getclosurevars(function).nonlocals.values(),
        function.__defaults__,
        tuple((function.__kwdefaults__ or {}).items()),
    ]
    found: list[Any] = [
        (code.co_code.hex(), code.co_names, [c for c in code.co_consts if isinstance(c, _CONSTANTS)]) for code in codes
    ]
    for value in read:
        if inspect.isfunction(value) and value.__module__ == function.__module__ and depth:
            found.append(_code_of(value, depth - 1))
        elif isinstance(value, (*_CONSTANTS, np.ndarray, Rotor)):
            found.append(_plainly(value))
    return [function.__qualname__, hashlib.sha256(repr(found).encode()).hexdigest()[:16]]


def _plainly(value: Any) -> str:
    return re.sub(r" at 0x\w+", "", repr(value.tolist() if isinstance(value, np.ndarray) else value))


def identity_of(work: Work, cases: Cases) -> dict[str, str]:
    """A digest of each thing that makes the study, by the words for it."""
    parts = {
        "the model": model_text(recorded(work.rotor)),
        "the analysis": work.analysis,
        "the options": work.options,
        "the values": [[each.parameter.slots, each.how, each.words] for each in cases.columns]
        + [hashlib.sha256(cases.values.tobytes()).hexdigest()],
        "the version of femrotor": __version__,
    }
    texts = {what: json.dumps(part, default=described, sort_keys=True) for what, part in parts.items()}
    return {what: hashlib.sha256(text.encode()).hexdigest() for what, text in texts.items()}


def check_resumed(work: Work, cases: Cases, journal: Journal, path: Path) -> None:
    """Run a few finished cases again, since no digest covers all that a user's code depends on."""
    finished = journal.finished()
    count = len(finished)
    for number in finished[spread(count, 2 if analysis_of(work.analysis) else 5)].tolist():
        now, before = work.outcome(cases.values[number]), journal.outcome(number)
        outputs = list(now.outputs)
        if analysis_of(work.analysis):  # it may have gained outputs since the journal was written
            outputs = [each for each in outputs if each.name in {old.name for old in before.outputs}]
        layouts = [[(one.name, one.values.shape) for one in each] for each in (outputs, before.outputs)]
        is_alike = bool(now.failure) == bool(before.failure) and layouts[0] == layouts[1]
        if not (is_alike and all(map(_agree, outputs, before.outputs))):
            raise other_study(path, count, f"case {number + 1} now comes out differently")
    warnings.warn(f"going on from the {count:,} finished cases in {path}", RotorWarning, stacklevel=4)


def _agree(now: Output, before: Output) -> bool:
    """Whether two outputs differ by no more than another machine's round-off could explain."""
    size = abs(before.values[np.isfinite(before.values)]).max(initial=0)
    return np.allclose(
        now.values, before.values, rtol=1e-7, atol=1e-9 * size + 1e-12 * (before.unit == "1"), equal_nan=True
    )
