"""Carries branches from speed to speed on rough roots. Where all change smoothly, some speeds are interpolated."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from femrotor.analyses.branch_modes import BranchModes
from femrotor.analyses.modeset import ModeSet, coordinates_of
from femrotor.solvers.eigen import oscillating
from femrotor.solvers.tracking import LOST, SPARE, Tracker

JUST_ABOVE_REST, ROUGH_CHOICE = -1, -2  # stand in for a stop's column
_SPEEDS_AT_A_TIME = 200
_LONGEST_STRIDE, _LARGEST_CHANGE = 0.12, 0.06  # of the speed, and of a root, between two speeds that are solved


class Stop(NamedTuple):
    """The branches at one speed. It fills a column of the diagram, or places a crossing on a branch."""

    speed: float
    modes: ModeSet
    on: np.ndarray  # the index of each branch among the modes
    column: int | None
    crossing: int | None = None
    slack: np.ndarray | float = 0.0  # how far each root may be off by interpolation

    def wanted(self, source: BranchModes) -> np.ndarray:
        """The indices of the branches' roots, and then of those that could be the lowest mode on no branch."""
        live, values = self.on[self.on != LOST], self.modes.values
        others = np.ones(len(values), dtype=bool)
        others[live] = False
        if self.column is None or not others.any():
            return live
        sizes, errors = abs(values), source.roughness(values) + self.slack
        if self.column == ROUGH_CHOICE:
            bound = (sizes + errors)[live].max(initial=0)
        else:
            bound = (sizes + errors)[others & oscillating(values)].min(initial=np.inf)
        return np.concatenate([live, (others & (sizes - errors <= bound)).nonzero()[0]])

    @property
    def rank(self) -> int:
        """How many modes hold all the branches."""
        sizes = abs(self.modes.values)
        return int((oscillating(self.modes.values) & (sizes <= sizes[self.on[self.on != LOST]].max(initial=0))).sum())


def first_stop(solve: Callable[[float, int], ModeSet], speed: float, count: int, from_rest: bool) -> Stop:
    asked = count + SPARE
    while True:
        found = solve(speed, asked)
        on = np.flatnonzero(_eligible(found.values, from_rest))
        if len(on) >= count or oscillating(found.values).sum() < asked:
            return Stop(speed, found, on[:count], None)
        asked += count - len(on) + SPARE


def are_the_lowest(values: np.ndarray, count: int, from_rest: bool) -> bool:
    """Whether the first `count` of these roots are the lowest that can have a branch, in order."""
    eligible, sizes = _eligible(values, from_rest), abs(values)
    rising = np.append(sizes[:count], sizes[count:].min(initial=np.inf, where=eligible[count:]))
    return bool(eligible[:count].all() and (rising[1:] >= (1 - 1e-8) * rising[:-1]).all())


def _eligible(values: np.ndarray, from_rest: bool) -> np.ndarray:
    """A trace of spin makes overdamped roots creep round the axis. They are no modes at rest, so they get no branch."""
    return oscillating(values) & (abs(values.imag) > 0.02 * from_rest * abs(values))


class Walk:
    def __init__(self, source: BranchModes, tracker: Tracker[ModeSet], first: Stop, speeds: np.ndarray) -> None:
        self._source, self._tracker, self._last, self._speeds = source, tracker, first, speeds
        # No stride passes the speed nearest to a row of a table, where a root may turn sharply.
        corners = source.corners(speeds[0], speeds[-1])
        self._anchors = np.union1d(np.searchsorted((speeds[:-1] + speeds[1:]) / 2, corners), [len(speeds) - 1])

    def stops(self, column: int, crossings: np.ndarray) -> Iterator[Stop]:
        """For the columns from this one on, and for these critical speeds."""
        speeds, prepared, stride = self._speeds, column, 2
        before = np.maximum(np.searchsorted(speeds, crossings), max(column, 1))
        while column < len(speeds):
            if column >= prepared:
                self._source.prepare(speeds[column : (prepared := column + _SPEEDS_AT_A_TIME)])
            reach = int(np.searchsorted(speeds, (1 + _LONGEST_STRIDE) * self._last.speed)) - 1
            far = min(column + stride - 1, reach, int(self._anchors[np.searchsorted(self._anchors, column)]))
            found = self._strode(column, far) if far > column and self._last.column == column - 1 else None
            stride = min(2 * stride, 64) if found else max(stride // 2, 2) if far > column else stride
            found = found or [self._step(speeds[column], column)]
            for k in np.flatnonzero((before >= column) & (before < column + len(found))).tolist():
                yield self._step(crossings[k], None, k)
            if not speeds[column] and self._source.method.rigid_motions and found[0].on[0] == LOST:
                # At rest the nutation is a rigid-body root, which no solve lists.
                on = np.where(np.arange(len(self._last.on)) == 0, self._last.on, LOST)
                yield self._last._replace(on=on, column=JUST_ABOVE_REST)
            yield from found
            self._last, column = found[-1] if speeds[column] else self._last, column + len(found)

    def _step(self, speed: float, column: int | None, crossing: int | None = None) -> Stop:
        last = self._last
        while True:
            stop = Stop(speed, *self._tracker.step(last.speed, last.modes, last.on, speed), column, crossing)
            if not self._widened(stop):
                return stop

    def _widened(self, stop: Stop) -> bool:
        return self._source.widen(abs(stop.modes.values[stop.wanted(self._source)]).max(initial=0))

    def _strode(self, column: int, far: int) -> list[Stop] | None:
        """The stops from one column to another, if every root that matters changes little on the way."""
        source, last, speed = self._source, self._last, self._speeds[far]
        carried = np.arange(last.wanted(source).max(initial=-1) + 1)
        if (last.on == LOST).any() or not source.is_smooth(last.modes.take(carried)):
            return None
        modes = source.rough(speed, len(carried) + SPARE)
        self._anchors = np.union1d(self._anchors, [far])  # so that the solve is not wasted if the stride fails
        matched, sure, likeness = self._tracker.match(last.modes, carried, modes)
        end = Stop(speed, modes, matched[last.on], far)
        if (
            not (sure & (likeness > 0.97)).all()
            or end.wanted(source).max() >= len(carried)
            or matched.max() >= len(carried)
        ):
            return None
        a, b = last.modes.take(carried), modes.take(matched)
        change = abs(b.values - a.values)
        if (change > _LARGEST_CHANGE * abs(a.values)).any() or not source.is_smooth(b) or self._widened(end):
            return None
        start, stop = np.split(coordinates_of([a, b]), 2)
        stop *= (np.vecdot(start, start) / np.vecdot(start, stop))[:, None]
        found = []
        for between, at in enumerate(self._speeds[column:far], column):
            share = (at - last.speed) / (speed - last.speed)
            values, y = a.values + share * (b.values - a.values), start + share * (stop - start)
            guess = replace(a, values=values, speeds=np.full(len(values), at), coordinates=y)
            found.append(Stop(at, guess, last.on, between, slack=change / 4))
        return [*found, end]
