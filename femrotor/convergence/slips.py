"""Common slips in a user's frequencies, each found by how much better the figures fit once it is undone."""

from itertools import permutations

import numpy as np

from femrotor.convergence.question import Question
from femrotor.methods.modes import ModeSet
from femrotor.model.measurement import Measurement
from femrotor.units import RPM

_UNITS = {"rad/s": 1.0, "Hz": 2 * np.pi, "rpm": RPM}
_FACTORS = {"rad/s Hz": "2 pi", "rpm Hz": "60", "rpm rad/s": "60 / (2 pi)"}  # the larger unit comes second
_FEWEST = 3  # fewer figures may fit by chance
_NEAR, _BETTER = 0.03, 5  # every figure must come within this share of a mode, and on average this many times nearer
_NOISE = 1e-6


def slips_in(given: list[Measurement], slack: np.ndarray | float, question: Question, found: ModeSet) -> list[str]:
    """A warning that names the slip, if one fits. `slack` is the share by which each figure is uncertain."""
    reference = question.figures(found)
    if len(given) < _FEWEST or not len(reference):
        return []
    figures = np.array([each.frequency for each in given])

    def distances(values: np.ndarray) -> np.ndarray:
        return abs(np.log(figures[:, None] / values)).min(axis=1)

    slips = {}
    for true, said in permutations(_UNITS, 2):
        ratio = _UNITS[said] / _UNITS[true]
        change = f"divided by {_FACTORS[f'{true} {said}']}" if ratio > 1 else f"times {_FACTORS[f'{said} {true}']}"
        words = f"the figures fit the modes far better {change}; they may be in {true}, but labelled as {said}"
        slips[words] = distances(reference * ratio)
    if question.follow == "modal":
        words = "the figures fit the magnitudes |s| of the roots far better; give the damped frequencies, Im s"
        slips[words] = distances(abs(found.values))
    words, misfits = min(slips.items(), key=lambda slip: slip[1].mean())
    is_better = distances(reference).mean() > _BETTER * np.mean(misfits + slack + _NOISE)
    return [words] * bool(is_better and (misfits < _NEAR + 2 * slack).all())
