"""The curves of a Campbell diagram: the branches that were asked for, and one for every other critical speed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femrotor.errors import SolverError
from femrotor.methods.free_motion.branch_modes import BranchModes, branch_modes
from femrotor.methods.free_motion.heavy_damping import heavily_damped
from femrotor.methods.free_motion.mode_fields import found_columns
from femrotor.methods.meshing.refinement import Method
from femrotor.methods.modes import ModeSet, joined
from femrotor.progress import tracked
from femrotor.solvers.eigen.roots import oscillating
from femrotor.solvers.speeds.sweep import may_be_within
from femrotor.solvers.speeds.tracking import LOST, SPARE, Tracker

_SHAPES_AT_A_TIME, _MOST_ATTEMPTS = 64, 100
_NEIGHBOUR = 0.05  # of |s|
_SAME, _SAME_IF_UNCHECKED = 1e-7, 1e-5
# A further curve ends where it all but stops oscillating, or rises this far above the branches and the order lines.
_LEAST_SWING, _HIGHEST = 0.02, 1.2


class Stop(NamedTuple):
    """The curves at one speed."""

    speed: float
    modes: ModeSet
    on: np.ndarray  # the index of each curve among the modes


class Diagram(NamedTuple):
    """What is asked for."""

    speeds: np.ndarray  # ascending
    skipped: int  # this many of the first are left empty
    branches: int
    critical: list[ModeSet]
    skip_heavy: bool  # whether no branch starts on a heavily damped root

    @property
    def start(self) -> float:
        """Choosing just above rest takes in a free rotor's nutation, and cuts a double root as the spin will."""
        return self.speeds[self.skipped] or min(self.speeds[1], 1e-3 * self.speeds[-1])


@dataclass
class Branches:
    """The first `count` curves are the branches. The others follow the modes of critical speeds that are on none."""

    count: int
    values: np.ndarray  # (curves, speeds)
    columns: dict[str, np.ndarray]  # the same
    next_mode: np.ndarray
    critical: list[ModeSet]
    critical_curve: np.ndarray
    doubtful_speeds: list[float]
    rank: int = 0  # how many modes hold all the curves at any speed


def followed(method: Method, diagram: Diagram) -> Branches:
    while True:
        source = branch_modes(method, np.union1d(diagram.speeds[diagram.skipped :], diagram.start))
        if source.has_guesses:  # a walk on those shows which roots matter, so that they can be checked all at once
            _Walk(method, source, diagram).finished()
            source.check()
        found = _Walk(method, source, diagram).finished()
        if source.is_complete():
            return found


def _first_stop(source: BranchModes, diagram: Diagram) -> Stop:
    count, asked, from_rest = diagram.branches, diagram.branches + 1, not diagram.speeds[diagram.skipped]
    while True:
        found = source.lowest(diagram.start, asked)
        sizes, modes = abs(found.values), oscillating(found.values)
        # A trace of spin makes overdamped roots creep round the axis. They are no modes at rest, so they get no branch.
        swinging = modes & (abs(found.values.imag) > _LEAST_SWING * from_rest * sizes)
        on = np.flatnonzero(swinging & ~(diagram.skip_heavy & heavily_damped(found.values)))[:count]
        if len(on) < count and modes.sum() >= asked:
            asked += count - len(on) + SPARE
        elif source.confirms(diagram.start, found.take(may_be_within(found.values, sizes[on].max(initial=0)))):
            return Stop(diagram.start, found, on)


class _Walk:
    def __init__(self, method: Method, source: BranchModes, diagram: Diagram) -> None:
        self._method, self._source, self._diagram, self._speeds = method, source, diagram, diagram.speeds
        self._crossings = joined(diagram.critical) if diagram.critical else None
        roots = self._crossings.values if self._crossings else np.zeros(0)
        self._top_frequency = abs(roots.imag).max(initial=0)
        self._first = first = _first_stop(source, diagram)
        self._tracker = Tracker(source.lowest, method.similarity, len(first.on))
        shape = (len(first.on) + len(roots), len(self._speeds))
        empty = {} if source.has_guesses else found_columns(method, first.modes.take(first.on[:1]))
        self._found = Branches(
            count=len(first.on),
            values=np.full(shape, complex(np.nan, np.nan)),
            columns={
                name: np.full(shape, "" if name == "whirl" else np.nan, each.dtype) for name, each in empty.items()
            },
            next_mode=np.full(len(self._speeds), np.nan),
            critical=diagram.critical,
            critical_curve=np.full(len(roots), LOST),
            doubtful_speeds=self._tracker.doubtful_speeds,
        )
        self._pending: list[tuple[ModeSet, np.ndarray, int]] = []  # modes to record, their curves and their column
        self._starts: dict[int, list[Stop]] = {}  # of further curves, under the column before them

    def finished(self) -> Branches:
        found = self._found
        if len(found.values):
            self._forwards()
            self._backwards()
            self._flush()
        kept = np.union1d(np.arange(found.count), found.critical_curve[found.critical_curve != LOST])
        found.values, found.columns = found.values[kept], {name: each[kept] for name, each in found.columns.items()}
        found.critical_curve = np.where(found.critical_curve == LOST, LOST, kept.searchsorted(found.critical_curve))
        return found

    def _forwards(self) -> None:
        speeds, skipped, last, found = self._speeds, self._diagram.skipped, self._first, self._found
        crossing_speeds = self._crossings.speeds if self._crossings else np.zeros(0)
        rising = np.argsort(crossing_speeds, kind="stable")
        before = np.clip(speeds.searchsorted(crossing_speeds[rising]), max(skipped, 1), len(speeds) - 1)
        for column in tracked(range(skipped, len(speeds)), "speeds"):
            stop = self._confirmed(last, speeds[column], is_whole=True)
            for crossing in rising[before == column].tolist():
                last, stop = self._placed(crossing, last, stop, column)
            self._record(stop, column)
            if len(others := self._off_branches(stop)):
                found.next_mode[column] = abs(stop.modes.values[others[0]].imag)
            if not speeds[column] and self._method.rigid_motions and found.count and stop.on[0] == LOST:
                # At rest the nutation is a rigid-body root, which no solve lists.
                self._record(last._replace(on=last.on[:1]), 0)
                found.values[0, 0] = 0
            last = self._without_ended(stop, column) if speeds[column] else last

    def _backwards(self) -> None:
        """Follows each further curve down from where it was taken up."""
        stops: list[Stop] = []
        for column in range(max(self._starts, default=-1), self._diagram.skipped - 1, -1):
            if not (before := [*stops, *self._starts.get(column, ())]):
                continue
            stops = [self._confirmed(each, self._speeds[column], is_whole=False) for each in before]
            if len(stops) > 1:  # a later one may have had modes checked, and so changed their order
                stops = [self._step(each, self._speeds[column]) for each in before]
            modes = max(stops, key=lambda each: len(each.modes.values)).modes
            on = np.full(len(self._found.values), LOST)
            for each in stops:
                on[: len(each.on)] = np.maximum(on[: len(each.on)], each.on)
            stop = self._on_free_modes(Stop(self._speeds[column], modes, on), column)
            if not self._source.confirms(stop.speed, modes.take(stop.on[stop.on != LOST])):
                stop = self._confirmed(stop, stop.speed, is_whole=False)
            self._record(stop, column)
            stop = self._without_ended(stop, column)
            stops = [stop] * bool((stop.on != LOST).any())

    def _on_free_modes(self, stop: Stop, column: int) -> Stop:
        """A curve that has run into another takes the neighbour which that one has left, or else ends."""
        values, on = stop.modes.values, stop.on.copy()
        free, displaced = np.ones(len(values), dtype=bool), []
        for taken in self._found.values[:, column]:
            free[np.flatnonzero(free & (abs(values - taken) <= _SAME * abs(values)))[:1]] = False
        for curve in np.flatnonzero(on != LOST):
            displaced += [] if free[on[curve]] else [curve]
            free[on[curve]] = False
        for curve in displaced:
            distances = np.where(free, abs(values / values[on[curve]] - 1), np.inf)
            on[curve] = distances.argmin() if distances.min() < _NEIGHBOUR else LOST
            free[distances.argmin()] &= on[curve] == LOST
        return stop._replace(on=on)

    def _placed(self, crossing: int, last: Stop, stop: Stop, column: int) -> tuple[Stop, Stop]:
        """Finds the curve of a crossing between two stops, or takes one up. Gives the stops with that curve."""
        assert self._crossings
        own, curves = self._crossings.take(np.array([crossing])), self._found.critical_curve
        root, speed = own.values[0], own.speeds[0]
        taken = curves[np.hypot(abs(self._crossings.values / root - 1), self._crossings.speeds / speed - 1) < _SAME]
        if len(taken) == 1:  # its shape may tell its mode at both stops, with no solve at its own speed
            (before, sure), (after, also_sure) = (self._likest(own, each.modes) for each in (last, stop))
            if sure and also_sure and before in last.on and stop.on[curve := last.on.tolist().index(before)] == after:
                curves[crossing] = curve
                return last, stop
            if sure and also_sure and before not in last.on and after not in stop.on:
                curves[crossing], last = len(last.on), self._taken_up(last, before, column)
                return last, self._confirmed(last, stop.speed, is_whole=True)
        count = self._source.reaching(speed, 1.001 * abs(root), max(int(oscillating(last.modes.values).sum()) - 1, 1))
        here = self._step(last, speed, count)
        distances = abs(here.modes.values / root - 1)
        same = np.flatnonzero(distances < min(2 * distances.min(initial=1) + _SAME, _SAME_IF_UNCHECKED))
        free = [k for k in np.flatnonzero(np.isin(here.on, same)).tolist() if k not in taken]
        if not free and len(new := same[~np.isin(same, here.on)]):
            free, here = [len(here.on)], self._taken_up(here, new[0], column)
        curves[crossing] = free[0] if free else LOST
        return here, self._confirmed(here, stop.speed, is_whole=True)

    def _taken_up(self, stop: Stop, mode: int, column: int) -> Stop:
        """With a further curve, which is later followed down from the column before this one."""
        self._starts.setdefault(column - 1, []).append(stop._replace(on=np.append(0 * stop.on + LOST, mode)))
        return stop._replace(on=np.append(stop.on, mode))

    def _likest(self, own: ModeSet, modes: ModeSet) -> tuple[int, bool]:
        matched, sure, _ = self._tracker.match(own, np.zeros(1, dtype=int), modes)
        return int(matched[0]), bool(sure[0])

    def _step(self, last: Stop, speed: float, least: int = 0) -> Stop:
        """With at least this many modes."""
        return Stop(speed, *self._tracker.step(last.speed, last.modes, last.on, speed, least))

    def _confirmed(self, last: Stop, speed: float, is_whole: bool) -> Stop:
        """A step to a column, with exact modes on the curves. A whole one has the lowest that is on no branch too."""
        least = 0
        for _ in range(_MOST_ATTEMPTS + len(last.modes.values)):
            stop = self._step(last, speed, least)
            sizes, needed = abs(stop.modes.values), np.zeros(len(stop.modes.values), dtype=bool)
            if is_whole:
                others = self._off_branches(stop)
                if not len(others) and (listed := int(oscillating(stop.modes.values).sum())) >= least:
                    least = listed + 1
                    continue
                needed = may_be_within(stop.modes.values, sizes[others].min(initial=np.inf))
            needed[stop.on[stop.on != LOST]] = True
            if self._source.confirms(speed, stop.modes.take(needed)):
                return stop
        raise SolverError(f"the curves did not settle at {speed:.6g} rad/s; try other speeds, or more modes")

    def _off_branches(self, stop: Stop) -> np.ndarray:
        """The indices of the modes that count and are on no branch."""
        values, branches = stop.modes.values, stop.on[: self._found.count]
        off = oscillating(values) & ~heavily_damped(values) if self._diagram.skip_heavy else oscillating(values)
        off[branches[branches != LOST]] = False
        return off.nonzero()[0]

    def _without_ended(self, stop: Stop, column: int) -> Stop:
        count = self._found.count
        if not (live := stop.on[count:] != LOST).any():
            return stop
        values, branches = stop.modes.values[stop.on[count:]], self._found.values[:count, column]
        highest = np.fmax.reduce(abs(branches.imag), initial=_HIGHEST * self._top_frequency)
        live &= (abs(values.imag) > _LEAST_SWING * abs(values)) & (abs(values.imag) < highest)
        live &= abs(values) < 4 * highest
        return stop._replace(on=np.append(stop.on[:count], np.where(live, stop.on[count:], LOST)))

    def _record(self, stop: Stop, column: int) -> None:
        found, live = self._found, (stop.on != LOST).nonzero()[0]
        found.values[live, column] = stop.modes.values[stop.on[live]]
        if found.columns and len(live):
            found.rank = max(found.rank, int(oscillating(stop.modes.values[: stop.on.max() + 1]).sum()))
            self._pending.append((stop.modes.take(stop.on[live]), live, column))
            if sum(len(curves) for _, curves, _ in self._pending) >= _SHAPES_AT_A_TIME:
                self._flush()

    def _flush(self) -> None:
        if self._pending:
            modes, curves, columns = zip(*self._pending, strict=True)
            at = np.concatenate(curves), np.repeat(columns, [len(each) for each in curves])
            for name, values in found_columns(self._method, joined(list(modes))).items():
                self._found.columns[name][at] = values
            self._pending.clear()
