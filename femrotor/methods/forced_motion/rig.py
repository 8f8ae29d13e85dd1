"""What the responses of one rotor to different turning loads share: its basis, its poles, and how it is read."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import numpy as np
from scipy import sparse

from femrotor.elements import blocks_of
from femrotor.errors import SolverError
from femrotor.methods.forced_motion.driven import Forced, Reading
from femrotor.methods.forced_motion.loads import Excitation, gravity, turning_loads
from femrotor.methods.forced_motion.response_scan import Readings
from femrotor.methods.forces.holders import holders_of, joints_of
from femrotor.methods.forces.part_forces import PartForces
from femrotor.methods.forces.statics import weight_warnings
from femrotor.methods.orbits import without_round_off
from femrotor.model import Rotor
from femrotor.solvers.arrays import product
from femrotor.solvers.response.balance import Points
from femrotor.solvers.response.direct import DirectSolver
from femrotor.solvers.response.peaks import around_poles, filled_grid
from femrotor.solvers.response.poles import Poles
from femrotor.solvers.response.span import Spans

_LARGEST_BASIS = 130  # on which a dense solve is quicker than a banded one on the mesh
_RAISED = 10  # a resonance raises the round-off too
_ROWS_PER_LOAD = 1000  # on a finer mesh, a few loads are solved sooner on a basis
_LONGEST, _MOST_ENTRIES = 15_000, 5_000_000  # of a response on the mesh, and of those at all speeds
Solve = Callable[[Points, bool], np.ndarray]  # gives (points, harmonics, coordinates), and checks them if asked to


class Rig:
    def __init__(
        self, forced: Forced, cases: list[Rotor], shape_places: np.ndarray, scan: tuple[float, float] | None = None
    ) -> None:
        """The cases are rotors that differ only in their loads. Without a range to `scan`, few speeds are solved."""
        self.forced, self.mesh, self.shape_places = forced, forced.mesh, shape_places
        self.rigid_motions = forced.rigid_motions
        self.holders = holders_of(forced.rotor, forced.mesh)
        self.joints = joints_of(self.holders, forced.mesh)
        blocks = blocks_of(forced.rotor, forced.mesh)
        self._forces = PartForces(self.holders, blocks, forced.numbering, forced.own.unit, 2)
        self.is_prepared, self._needs_poles, self._prefers_direct = False, bool(scan), not scan
        self._direct: DirectSolver | None = None
        # A slow free rotor is all but singular, and only a basis keeps its rigid-body motions apart.
        self._may_turn_direct = not (forced.periodic or forced.rigid_motions or forced.pencil.length > _LONGEST)
        self._shape = self.reading(forced.reader(shape_places))
        self._at_parts = self.reading(sparse.eye_array(forced.pencil.length, format="csr")[self._forces.rows])
        self._near_poles: dict[tuple[float, float, float], np.ndarray] = {}
        self._cautions = cache(forced.cautions)
        weight = [gravity(forced)] if forced.turning else []
        self._loads = [turning_loads(forced, case) + weight for case in cases]
        if scan and len(cases) > 1:
            self._prepare([each for loads in self._loads for each in loads], *scan)

    def cautions(self, low: float, high: float, frequency: float) -> list[str]:
        return self._cautions(low, high, frequency) + (weight_warnings(self.forced.own) if self.forced.turning else [])

    def response(self, case: int, orders: list[float], places: np.ndarray) -> "_Response":
        return _Response(self, self._loads[case], orders, places)

    def _prepare(self, excitations: list[Excitation], low: float, high: float) -> None:
        """For many loads. The poles that they share need a basis that holds the response to a random mixture."""
        forced, random, self.is_prepared = self.forced, np.random.default_rng(0), True
        self._prefers_direct = len(excitations) * _ROWS_PER_LOAD >= forced.pencil.length
        for ratio in dict.fromkeys(each.ratio for each in excitations):
            alike = [each for each in excitations if each.ratio == ratio]
            sizes = [forced.basis.deflections(each.loads) @ [1, high**2] or 1 for each in alike]
            turns = np.exp(2j * np.pi * random.random(len(alike)))
            mixture = np.tensordot(turns / sizes, [each.loads for each in alike], 1)
            self.solver(mixture)(alike[0].points(forced, filled_grid(np.zeros(0), low, high)[1:]), True)

    def reading(self, matrix: sparse.csr_array) -> Reading:
        """A matrix on vectors (q, e), as a function of the response that was solved last."""
        on_basis, used = self.forced.reading(matrix), np.unique(matrix.indices)
        picked = cache(lambda: matrix[:, used])
        return lambda y: product(picked(), y[:, 0, used].T).T[:, None] if self._direct else on_basis(y)

    def solver(self, loads: np.ndarray) -> Solve:
        return partial(self._solve, Spans(), loads)

    def _solve(self, spans: Spans, loads: np.ndarray, points: Points, checked: bool) -> np.ndarray:
        """On the basis while that is small, and on the mesh if there are many loads or many resonances."""
        forced = self.forced
        if self._may_turn_direct and checked and len(points.speeds) * forced.pencil.length <= _MOST_ENTRIES:
            loaded = points.take(np.flatnonzero(abs(points.amounts) @ loads.any(axis=0)))
            if self._prefers_direct or not forced.harmonic.explores_within(_LARGEST_BASIS, loads, loaded):
                self._may_turn_direct = False
                if not forced.stiffness.form.is_wide:
                    self._direct = DirectSolver(forced.stiffness, forced.basis, self.is_prepared)
        if self._direct:
            if varying := forced.pencil.varying:
                varying.prepare(points.speeds)
            with suppress(SolverError):  # the basis is slower, but copes with more
                found = self._direct.solve(spans, loads, points)
                if self._needs_poles and not self._near_poles:
                    self._direct.grow_basis(found, points)
                return found[:, None]
            self._direct, checked = None, True
        return forced.harmonic.solve(loads, points, checked)

    def readings(
        self, loads: dict[Excitation, Solve], orders: list[float], probes: Reading, speeds: np.ndarray, checked: bool
    ) -> Readings:
        """Unless `checked`, the basis is taken as it is, and the shape is not read."""
        forced, parts = self.forced, []
        for excitation, solve in loads.items():
            y = solve(points := excitation.points(forced, speeds), checked)
            shape = self._shape(y) if checked else y[..., :0]
            at_parts = self._at_parts(y)
            found = probes(y), shape, at_parts, self._turning_forces(excitation, points, at_parts)
            parts.append([forced.fixed_parts(one, excitation.ratio, orders) for one in found])
            if forced.turning and checked:  # an order that gravity does not drive is left with the sag's round-off
                largest = _RAISED * abs(shape).max(axis=(1, 2))
                parts[-1][0] = without_round_off(parts[-1][0], largest[:, None, None, None])
        read, shape, at_parts, forces = (sum(part[1:], part[0]) for part in zip(*parts, strict=True))
        for k, order in enumerate(orders):
            stationary = self._forces.at(at_parts[:, k].reshape(len(speeds), -1), 1j * order * speeds, speeds)
            forces[:, k] += stationary.reshape(len(speeds), -1, 2)
        return Readings(read, shape, np.concatenate([forces, self.joints.sums @ forces], axis=2))

    def probe_readings(
        self, loads: dict[Excitation, Solve], orders: list[float], probes: Reading, speeds: np.ndarray
    ) -> np.ndarray:
        """Those alone, on the basis as it is."""
        forced = self.forced
        read = ((probes(solve(each.points(forced, speeds), False)), each.ratio) for each, solve in loads.items())
        return np.sum([forced.fixed_parts(values, ratio, orders) for values, ratio in read], axis=0)

    def near_poles(self, excitations: list[Excitation], low: float, high: float) -> np.ndarray:
        """Speeds that resolve each narrow resonance. The basis must hold the response to these loads."""
        forced, known = self.forced, self._near_poles
        steps = (-2, 0, 2) if forced.periodic else (0,)
        keys = {(abs(each.ratio - forced.turning + step), low, high) for each in excitations for step in steps}
        for key in sorted(keys - known.keys()):
            known[key] = around_poles(Poles(forced.solver, *key), low, high, forced.pencil.varying is not None)
        return np.concatenate([known[key] for key in keys])

    def _turning_forces(self, excitation: Excitation, points: Points, at_parts: np.ndarray) -> np.ndarray:
        """(points, harmonics, forces) in the pencil's frame: of the blocks that turn, and of loads on supports."""
        forced, harmonics = self.forced, at_parts.shape[1]
        found = np.zeros((len(at_parts), harmonics, 2 * len(self.holders)), dtype=complex)
        for k in range(harmonics) if forced.turning else ():
            s = 1j * (points.frequencies + 2 * (k - harmonics // 2) * points.speeds)
            found[:, k] = self._forces.at(at_parts[:, k], s, forced.turning * points.speeds, rotating=True)
        rows, keys = self._forces.held_loads
        found[:, harmonics // 2, rows] -= points.amounts @ excitation.on_beams[forced.beams.numbering.rows(keys)].T
        return found


class _Response:
    """To one case's loads, read at some probes."""

    def __init__(self, rig: Rig, excitations: list[Excitation], orders: list[float], places: np.ndarray) -> None:
        loads = {each: rig.solver(each.loads) for each in excitations}
        probes, self._basis = rig.reading(rig.forced.reader(places)), rig.forced.basis
        self.readings = partial(rig.readings, loads, orders, probes)
        self.probe_readings = partial(rig.probe_readings, loads, orders, probes)
        self.near_poles = partial(rig.near_poles, excitations)
        self.corners, self.is_prepared = rig.forced.pencil.corners, rig.is_prepared

    @property
    def basis_size(self) -> int:
        return len(self._basis)
