"""Frequencies from a test or from another program, and the computed modes they belong to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.analyses.matching import UNMATCHED
from femrotor.analyses.request import list_of
from femrotor.errors import one_of
from femrotor.model.fields import quantity, settle
from femrotor.units import SPEED

MOST_MEASUREMENTS = 190
FARTHEST = 0.3  # a value further off than this share belongs to no mode
WHIRLS = ("forward", "backward")


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """A frequency or a critical speed, with its whirl if that is known."""

    frequency: float = quantity(SPEED, "positive")
    whirl: str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        if self.whirl is not None:
            one_of("whirl", self.whirl, WHIRLS)


def measurements_of(values: Iterable[Any] | None) -> list[Measurement]:
    entries = [] if values is None else list_of("measured", values, MOST_MEASUREMENTS)
    return [entry if isinstance(entry, Measurement) else Measurement(frequency=entry) for entry in entries]


def modes_measured(measurements: list[Measurement], values: np.ndarray, whirl: np.ndarray) -> np.ndarray:
    """For each measurement the index of a mode, no two the same, so that the ratios are as near to 1 as can be."""
    from scipy.optimize import linear_sum_assignment

    given = np.array([measurement.frequency for measurement in measurements])
    opposite = np.array([{"forward": "backward", "backward": "forward"}.get(m.whirl or "", "") for m in measurements])
    barred = (opposite[:, None] == whirl) | (abs(given[:, None] / values - 1) > FARTHEST)
    # Of two equal frequencies, a measurement goes to the forward one, which is what unbalance excites.
    costs = np.log(given[:, None] / values) ** 2 + 1e-9 * (whirl == "backward")
    rows, columns = linear_sum_assignment(np.where(barred, 1.0, costs))
    found = np.full(len(given), UNMATCHED)
    found[rows] = np.where(barred[rows, columns], UNMATCHED, columns)
    return found
