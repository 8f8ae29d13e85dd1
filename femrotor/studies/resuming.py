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

from femrotor.analyses.catalogue import ANALYSES
from femrotor.errors import RotorWarning
from femrotor.io.model_file import model_text
from femrotor.model.rotor import recorded
from femrotor.studies.cases import Cases
from femrotor.studies.journal import Journal, other_study
from femrotor.studies.outputs import Output
from femrotor.studies.running import DIED, Work
from femrotor.version import __version__


def described(value: Any) -> Any:
    """For JSON, and the same in every process."""
    if isinstance(value, np.ndarray | np.generic | range):
        return np.asarray(value).tolist()
    if is_dataclass(value) and not isinstance(value, type):
        return {entry.name: getattr(value, entry.name) for entry in fields(value)}
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if inspect.isfunction(value):
        code = inspect.unwrap(value).__code__
        constants = [each for each in code.co_consts if isinstance(each, int | float | str)]
        return [value.__qualname__, hashlib.sha256(code.co_code).hexdigest()[:16], code.co_names, constants][
            : 1 if value in ANALYSES.values() else 4
        ]
    return re.sub(r" at 0x\w+", "", repr(value))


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
    """No description covers all that a user's code depends on, so a finished case is run again."""
    count = len(journal.finished())
    for number, before in (pair for pair in journal.outcomes(failures_last=True) if pair[1].failure != DIED):
        now = work.outcome(cases.values[number])
        if [now.failure, *((each.name, each.values.shape) for each in now.outputs)] != [
            before.failure,
            *((each.name, each.values.shape) for each in before.outputs),
        ] or not all(map(_agree, now.outputs, before.outputs)):
            raise other_study(path, count, f"case {number + 1} now comes out differently")
        break
    warnings.warn(f"going on from the {count:,} finished cases in {path}", RotorWarning, stacklevel=4)


def _agree(now: Output, before: Output) -> bool:
    """To more than another machine's round-off would allow."""
    size = abs(before.values[np.isfinite(before.values)]).max(initial=0)
    return np.allclose(
        now.values, before.values, rtol=1e-7, atol=1e-9 * size + 1e-12 * (before.unit == "1"), equal_nan=True
    )
