"""Carries branches through ascending speeds, and finds the branch that each critical speed lies on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from femrotor.analyses.columns import found_columns
from femrotor.analyses.meshing import Method
from femrotor.analyses.modeset import ModeSet
from femrotor.analyses.sweep_modes import SweepModes, sweep_modes
from femrotor.progress import tracked
from femrotor.solvers.eigen import oscillating
from femrotor.solvers.tracking import LOST, SPARE, Tracker

_CHECKPOINTS, _ROOTS_AT_A_TIME, _SPEEDS_AT_A_TIME = 4, 1000, 200
_JUST_ABOVE_REST, _ROUGH_CHOICE = -1, -2  # stand in for a stop's column


class Stop(NamedTuple):
    """The branches at one speed. It fills a column of the diagram, or places a crossing on a branch."""

    speed: float
    modes: ModeSet
    on: np.ndarray  # the index of each branch among the modes
    column: int | None
    crossing: int | None = None

    def wanted(self, source: SweepModes) -> np.ndarray:
        """The indices of the branches' roots, and then of those that could be the lowest mode on no branch."""
        live, values = self.on[self.on != LOST], self.modes.values
        others = np.ones(len(values), dtype=bool)
        others[live] = False
        if self.column is None or not others.any():
            return live
        sizes = abs(values)
        lowest = (
            sizes[live].max(initial=0)
            if self.column == _ROUGH_CHOICE
            else sizes[others & oscillating(values)].min(initial=np.inf)
        )
        return np.append(live, np.flatnonzero(others & (sizes - 2 * source.roughness(values) <= lowest)))


@dataclass
class Branches:
    method: Method
    values: np.ndarray  # (branches, speeds)
    columns: dict[str, np.ndarray]  # the same
    next_mode: np.ndarray
    critical: list[ModeSet]
    critical_branch: np.ndarray
    doubtful_speeds: list[float]
    checkpoints: list[tuple[float, int]]  # speeds at which to judge the mesh, and how many modes hold the branches


def followed(method: Method, speeds: np.ndarray, skipped: int, count: int, critical: list[ModeSet]) -> Branches:
    """The first `skipped` speeds are left empty."""
    source = sweep_modes(method, speeds[skipped], speeds[-1])
    # Choosing just above rest takes in a free rotor's nutation, and cuts a double root as the spin will.
    start, from_rest = speeds[skipped] or min(speeds[1], 1e-3 * speeds[-1]), not speeds[skipped]
    rough = _first_stop(source.rough, start, count, from_rest)._replace(column=_ROUGH_CHOICE)
    found = _followed(source, rough, speeds, skipped, critical) or _followed(
        source, _first_stop(method.lowest, start, count, from_rest), speeds, skipped, critical
    )
    assert found
    return found


def _followed(
    source: SweepModes, first: Stop, speeds: np.ndarray, skipped: int, critical: list[ModeSet]
) -> Branches | None:
    """None if the first stop's branches were chosen among rough roots, and the exact ones do not bear that out."""
    method = source.method
    tracker = Tracker(source.rough, method.similarity)
    shape = (len(first.on), len(speeds))
    crossings = np.concatenate([[], *(modes.values for modes in critical)])
    found = Branches(
        method=method,
        values=np.full(shape, complex(np.nan, np.nan)),
        columns={
            name: np.full(shape, "" if name == "whirl" else np.nan, dtype=values.dtype)
            for name, values in found_columns(method, first.modes.take(first.on[:1])).items()
        },
        next_mode=np.full(len(speeds), np.nan),
        critical=critical,
        critical_branch=np.full(len(crossings), LOST),
        doubtful_speeds=tracker.doubtful_speeds,
        checkpoints=[],
    )
    if not len(first.on):
        return found
    checked = np.linspace(skipped, len(speeds) - 1, _CHECKPOINTS).round().tolist()
    stops = _stops(source, tracker, first, speeds, skipped, np.concatenate([[], *(modes.speeds for modes in critical)]))
    stops = chain([first] * (first.column == _ROUGH_CHOICE), stops)
    while some := list(islice(stops, _ROOTS_AT_A_TIME // len(first.on) + 1)):
        for part, modes, which in _exact(source, tracker, some):
            for stop, own in zip(part, which, strict=True):
                if stop.column == _ROUGH_CHOICE and not _are_the_lowest(
                    modes.values[own], len(first.on), not speeds[skipped]
                ):
                    return None
            _record(found, part, modes, which, crossings)
        found.checkpoints += [
            (stop.speed, int(oscillating(stop.modes.values[: stop.on.max() + 1]).sum()))
            for stop in some
            if stop.column in checked
        ]
    return found


def _first_stop(solve: Callable[[float, int], ModeSet], speed: float, count: int, from_rest: bool) -> Stop:
    asked = count + SPARE
    while True:
        found = solve(speed, asked)
        on = np.flatnonzero(_eligible(found.values, from_rest))
        if len(on) >= count or oscillating(found.values).sum() < asked:
            return Stop(speed, found, on[:count], None)
        asked += count - len(on) + SPARE


def _eligible(values: np.ndarray, from_rest: bool) -> np.ndarray:
    """A trace of spin makes overdamped roots creep round the axis. They are no modes at rest, so they get no branch."""
    return oscillating(values) & (abs(values.imag) > 0.02 * from_rest * abs(values))


def _are_the_lowest(values: np.ndarray, count: int, from_rest: bool) -> bool:
    """Whether the first `count` of these roots are the lowest that can have a branch, in order."""
    eligible, sizes = _eligible(values, from_rest), abs(values)
    rising = np.append(sizes[:count], sizes[count:].min(initial=np.inf, where=eligible[count:]))
    return bool(eligible[:count].all() and (rising[1:] >= (1 - 1e-8) * rising[:-1]).all())


def _stops(
    source: SweepModes, tracker: Tracker[ModeSet], last: Stop, speeds: np.ndarray, skipped: int, crossings: np.ndarray
) -> Iterator[Stop]:
    def step(speed: float, column: int | None, crossing: int | None = None) -> Stop:
        while True:
            stop = Stop(speed, *tracker.step(last.speed, last.modes, last.on, speed), column, crossing)
            if not source.widen(abs(stop.modes.values[stop.wanted(source)]).max(initial=0)):
                return stop

    step_of_crossing = np.maximum(np.searchsorted(speeds, crossings), max(skipped, 1)).tolist()
    for column, speed in enumerate(tracked(speeds[skipped:].tolist(), "speeds"), skipped):
        if (column - skipped) % _SPEEDS_AT_A_TIME == 0:
            source.prepare(speeds[column : column + _SPEEDS_AT_A_TIME])
        yield from (step(crossings[k], None, k) for k, before in enumerate(step_of_crossing) if before == column)
        stop = step(speed, column)
        if not speed and source.method.rigid_motions and stop.on[0] == LOST:
            # At rest the nutation is a rigid-body root, which no solve lists.
            yield last._replace(on=np.where(np.arange(len(last.on)) == 0, last.on, LOST), column=_JUST_ABOVE_REST)
        yield stop
        last = stop if speed else last


def _exact(
    source: SweepModes, tracker: Tracker[ModeSet], stops: list[Stop]
) -> Iterator[tuple[list[Stop], ModeSet, list[np.ndarray]]]:
    """In groups: stops, exact modes, and for each stop the indices among those of its wanted roots."""
    wanted = [stop.wanted(source) for stop in stops]
    modes = source.polished([(stop.modes, which) for stop, which in zip(stops, wanted, strict=True)])
    indices = np.split(np.arange(len(modes.values)), np.cumsum([len(which) for which in wanted])[:-1])
    failed = [bool(np.isinf(modes.residuals[own]).any()) for own in indices]
    if good := [k for k in range(len(stops)) if not failed[k]]:
        yield [stops[k] for k in good], modes, [indices[k] for k in good]
    for stop in (stop for stop, bad in zip(stops, failed, strict=True) if bad):
        afresh = source.method.lowest(stop.speed, int(oscillating(stop.modes.values).sum()) + SPARE)
        on, _, likeness = tracker.match(stop.modes, stop.on, afresh)
        stop = stop._replace(modes=afresh, on=np.where(likeness > 0.2, on, LOST))
        yield [stop], afresh, [stop.wanted(source)]


def _record(
    found: Branches, stops: list[Stop], modes: ModeSet, indices: list[np.ndarray], crossings: np.ndarray
) -> None:
    cells = []
    for stop, own in zip(stops, indices, strict=True):
        live = np.flatnonzero(stop.on != LOST)
        if stop.crossing is not None:
            taken = found.critical_branch[abs(crossings / crossings[stop.crossing] - 1) < 1e-7]
            same = live[abs(modes.values[own] / crossings[stop.crossing] - 1) < 1e-7]
            found.critical_branch[stop.crossing] = next((branch for branch in same if branch not in taken), LOST)
        if stop.column is None or stop.column == _ROUGH_CHOICE:
            continue
        cells.append((live, np.full(len(live), stop.column), own[: len(live)]))
        others = modes.values[own[len(live) :]]
        if stop.column != _JUST_ABOVE_REST and len(others := others[oscillating(others)]):
            found.next_mode[stop.column] = abs(others[abs(others).argmin()].imag)
    if cells:
        branch, column, index = map(np.concatenate, zip(*cells, strict=True))
        listed, at = modes.take(index), (branch, np.maximum(column, 0))
        found.values[at] = np.where(column == _JUST_ABOVE_REST, 0, listed.values)
        for name, values in found_columns(found.method, listed).items():
            found.columns[name][at] = values
