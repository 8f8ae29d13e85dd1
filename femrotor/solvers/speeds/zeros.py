"""Every zero of a sorted vector of functions, by a scan that looks closer wherever one could hide."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from femrotor.progress import tracked

_LONGEST_NEAR_ZERO, _NARROWEST = 0.1, 1e-7


class Bracket(NamedTuple):
    start: float
    end: float
    function: int


class SortedFunctions:
    """Continuous functions of a positive variable, in rising order."""

    def at(self, place: float) -> np.ndarray:
        raise NotImplementedError

    def prepare(self, places: np.ndarray) -> None:
        """For places that are about to be asked for."""

    def is_idle(self, places: tuple[float, float, float]) -> bool:
        """Whether no zero that matters can lie in the step with this start, middle and end."""
        return False

    def may_rise(self, places: tuple[float, float, float]) -> bool:
        """Whether, before they were sorted, one of the functions may have risen through zero in this step."""
        return True

    def brackets(self, low: float, high: float, stops: ArrayLike = (), near: float = np.inf) -> list[Bracket]:
        """Of every zero of every function, each `near` zero at one end. No step passes over one of the `stops`."""
        octaves = 2.0 ** np.arange(np.floor(np.log2(low)) + 1, np.log2(high))  # the same steps whatever the range
        steps, found = list(pairwise([low, *np.union1d(octaves, stops).tolist(), high])), list[Bracket]()
        for _ in tracked(iter(steps.__len__, 0), "critical speeds"):
            triples = [(left, math.sqrt(left * right), right) for left, right in steps]
            self.prepare(np.unique(triples))
            steps.clear()
            if not (triples := [triple for triple in triples if not self.is_idle(triple)]):
                break
            values = np.array([[self.at(place) for place in triple] for triple in triples])
            lengths, crossed = np.diff(np.log(triples)[:, ::2]), np.diff(values > 0, axis=1)
            leaps = (crossed & (np.minimum(abs(values[:, 1:]), abs(values[:, :-1])) > near)).any(axis=(1, 2))
            too_coarse, two_near = _signs_of_hidden_zeros(values, lengths)
            for k, triple in enumerate(triples):
                if lengths[k] > _NARROWEST and (too_coarse[k] or leaps[k] or (two_near[k] and self.may_rise(triple))):
                    steps += pairwise(triple)
                else:
                    found += [
                        Bracket(triple[half], triple[half + 1], j) for half, j in np.argwhere(crossed[k]).tolist()
                    ]
        return found


def _signs_of_hidden_zeros(values: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each step, from the functions at its start, middle and end: whether it is too long, and has two near misses.

    One function may rise through zero as another falls through it, which sorting turns into those.
    """
    a, m, b = values.swapaxes(0, 1)
    bend, change = abs(m - (a + b) / 2), abs(b - a)
    distance = np.where((a * m > 0) & (m * b > 0), np.minimum(abs(a), abs(b)), 0)
    too_long = lengths[:, 0] > np.maximum(_LONGEST_NEAR_ZERO, distance.min(axis=1, initial=np.inf))
    too_bent = ((distance < 3 * bend) & (change < 10 * bend) & (bend > 1e-8)).any(axis=1)
    near = distance < change.max(axis=1, where=distance < lengths, initial=0, keepdims=True) / 2
    return too_long | too_bent, (near & (a < 0) & (b < 0)).any(axis=1) & (near & (a > 0) & (b > 0)).any(axis=1)
