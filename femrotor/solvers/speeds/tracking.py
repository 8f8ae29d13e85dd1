"""Follows branches of roots through a sweep by their shapes, halving a step whenever the match is in doubt."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

import numpy as np

from femrotor.solvers.arrays import best_pairs
from femrotor.solvers.eigen.roots import oscillating

LOST = -1
SPARE = 2  # further modes that are solved when the match of a branch is in doubt
_MOST_HALVINGS, _FEW_HALVINGS = 12, 2
_EQUAL, _NEAR_ENOUGH = 1e-7, 0.02  # of |s|, between roots that count as one; the second if no care is asked for
_CREEPING = 0.3  # |Im s| / |s|, for a damping ratio of 0.95
_NARROW_VEERING = 0.003  # roots that come closer than this share of their size may pass through each other
_DOUBT = 20  # ten times what it would be if two modes were alone, and as strongly coupled at every speed


class Snapshot(Protocol):
    """The lowest roots at one speed, by rising |s|."""

    @property
    def values(self) -> np.ndarray: ...


S = TypeVar("S", bound=Snapshot)


@dataclass
class Tracker(Generic[S]):
    solve: Callable[[float, int], S]  # the roots at a speed, up to this many oscillating ones
    similarity: Callable[[S, S], np.ndarray]  # from 0 to 1, for each root of one against each of the other
    careful: int  # only this many of the first branches are told from their close neighbours, by many halvings
    doubtful_speeds: list[float] = field(default_factory=list)

    def step(
        self, start: float, roots: S, branches: np.ndarray, end: float, least: int = 0, depth: int = 0
    ) -> tuple[S, np.ndarray]:
        """The roots at speed `end`, and the index among them of each branch, given those at speed `start`.

        There are at least `least` modes among them.
        """
        rank = np.count_nonzero(oscillating(roots.values[: branches.max(initial=LOST) + 1]))
        for spare in (1,) if depth else (1, 1 + SPARE):
            following = self.solve(end, max(int(rank) + spare + (depth + 1) // 2, least))
            matched, sure, likeness = self.match(roots, branches, following)
            if sure.all():
                return following, matched
        # Roots that hardly oscillate meet and part with infinite slopes, which no halving resolves.
        values = roots.values[branches]
        doubted = ~sure & (abs(values.imag) > _CREEPING * abs(values))
        if depth < (_MOST_HALVINGS if doubted[: self.careful].any() else _FEW_HALVINGS * doubted.any()):
            middle = (start + end) / 2
            return self.step(middle, *self.step(start, roots, branches, middle, 0, depth + 1), end, least, depth + 1)
        if (doubted & (abs(likeness - 0.5) < 0.3))[: self.careful].any() and start and end:
            self.doubtful_speeds.append(end)
        return following, np.where(likeness > 0.2, matched, LOST)

    def match(self, roots: S, branches: np.ndarray, following: S) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each branch: its index in the following roots, whether that is sure, and the likeness."""
        matched, sure, likeness = np.full(len(branches), LOST), branches == LOST, np.zeros(len(branches))
        live, new = (~sure).nonzero()[0], following.values
        if not (len(live) and len(new)):
            return matched, sure, likeness
        everything = self.similarity(roots, following)
        similarity, old = everything[branches[live]], roots.values[branches[live], None]
        rows, columns = best_pairs(similarity - 0.02 * abs(new - old) / (abs(new) + abs(old)))
        live, similarity, old, after = live[rows], similarity[rows], old[rows], new[columns, None] - new

        # Between equal roots any choice is right, and their shapes are any mix of each other.
        is_careful = live < self.careful
        tied = abs(after) <= np.where(is_careful, _EQUAL, _NEAR_ENOUGH)[:, None] * abs(new)
        best, rival = np.minimum(similarity.sum(axis=1, where=tied), 1), (similarity * ~tied).max(axis=1)
        successors = everything.argmax(axis=1)[likely := everything.max(axis=1) > 0.5]
        mixing = np.maximum(similarity[:, successors], everything[likely][:, columns].T)
        veered = _may_have_veered(old - roots.values[likely], after[:, successors], mixing, abs(old))
        matched[live], likeness[live] = columns, best
        sure[live] = (best > 0.9) & (1 - best < 0.2 * (1 - rival)) & ~(veered.any(axis=1) & is_careful)
        return matched, sure, likeness


def _may_have_veered(before: np.ndarray, after: np.ndarray, mixing: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Two roots that change sides in one long step may really have swapped shapes without meeting.

    If they come no closer than g, their shapes mix by an angle of g / 2d at a distance d on either side.
    """
    first, second = abs(before), abs(after)
    gap = np.minimum(np.minimum(first, second), _DOUBT * np.sqrt(mixing) * first * second / (first + second + 1e-300))
    return ((before.conj() * after).real < 0) & (gap > _NARROW_VEERING * size)
