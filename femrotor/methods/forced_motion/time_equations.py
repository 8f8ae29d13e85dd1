"""The equations of a rotor whose speed changes evenly with time, on a basis that holds its response."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.assembly.frames import quarter_turn
from femrotor.errors import InputError, brief
from femrotor.methods.forced_motion.driven import Forced
from femrotor.methods.forced_motion.loads import Excitation
from femrotor.methods.forced_motion.pulses import mean_force
from femrotor.model.points import NonlinearForce
from femrotor.solvers.response.balance import Points
from femrotor.solvers.response.time_steps import Equations, integrate, stage_spans

_TABLE_SPEEDS = 1001
_QUARTER_TURN = np.array([[0, -1], [1, 0]])


@dataclass(frozen=True)
class Run:
    duration: float
    first_speed: float
    last_speed: float

    @property
    def acceleration(self) -> float:
        return (self.last_speed - self.first_speed) / self.duration

    def speed(self, time: Any) -> Any:
        return np.maximum(self.first_speed + self.acceleration * time, 0)

    def angle(self, time: np.ndarray) -> np.ndarray:
        return (self.first_speed + self.acceleration * time / 2) * time


class Motion:
    def __init__(self, forced: Forced, run: Run, excitations: list[Excitation], hooks: list[NonlinearForce]) -> None:
        self._forced, self._run, self._excitations, self._hooks = forced, run, excitations, hooks
        self._pulses = [force for force in forced.rotor.forces if force.time]
        places = np.array([forced.mesh.layout.place_of(part) for part in (*hooks, *self._pulses)])
        size = forced.pencil.length
        self._points = forced.reader(places).toarray() if len(places) else np.zeros((0, size))
        self._table = self._tabulated() if forced.pencil.varying else None

    def resolve(self, frequency: float, goal: float) -> None:
        """Grow the basis until it holds the response to each load up to this frequency, and the steady response."""
        forced, run = self._forced, self._run
        speeds = np.unique(np.linspace(run.first_speed, run.last_speed, 9))
        columns = [*self._points, *(column for each in self._excitations for column in each.loads.T if column.any())]
        ends, decaying = np.unique(speeds[[0, -1]]), frequency * np.array([1e-3, 0.1, 0.3, 0.6, 1]) * (1 - 0.05j)
        points = Points(
            np.repeat(ends, len(decaying)), np.tile(decaying, len(ends)), np.ones((len(ends) * len(decaying), 1))
        )
        for column in columns:
            forced.harmonic.solve(column[:, None], points, goal=goal)
        for each in self._excitations:
            forced.harmonic.solve(each.loads, each.points(forced, speeds), goal=goal / 100)

    def steady_state(self, excitations: list[Excitation]) -> np.ndarray:
        """(2, basis) y and y' at time zero, of the steady response at the first speed."""
        forced, speed = self._forced, np.array([self._run.first_speed])
        for each in excitations:
            forced.harmonic.solve(each.loads, each.points(forced, speed), goal=1e-7)
        state = np.zeros((2, len(forced.basis)))
        for each in excitations:
            points = each.points(forced, speed)
            y = forced.harmonic.solve(each.loads, points, checked=False)[0]
            frequencies = points.frequencies + 2 * speed * (np.arange(len(y)) - len(y) // 2)
            state += np.array([y.sum(axis=0), 1j * frequencies @ y]).real
        return state

    def history(self, start: np.ndarray, count: int, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Over this many steps: x and y at the places, and of the nonlinear forces, each as (points, times, 2)."""
        watched = self._forced.reader(places) @ self._forced.basis.vectors
        seen, forces = integrate(self._equations(step := self._run.duration / count), start, step, count, watched)
        turns = self._turns(np.linspace(0, self._run.duration, count + 1))
        seen = seen.reshape(count + 1, -1, 2) @ turns.mT
        return seen.transpose(1, 0, 2), forces.reshape(count + 1, len(self._hooks), 2).transpose(1, 0, 2)

    def _equations(self, step: float) -> Equations:
        forced, run, vectors = self._forced, self._run, self._forced.basis.vectors
        size, hooks, varying = len(forced.basis), len(self._hooks), forced.basis.pencil.varying
        points = (self._points @ vectors).reshape(-1, 2, size)
        turning_loads = [each.loads.T @ vectors for each in self._excitations]
        projection, periodic = forced.basis.projection, forced.basis.pencil.periodic_terms
        terms = [(0, term) for term in projection.pencil.terms] + periodic
        patterns = [
            *projection.matrices,
            *(vectors.T @ (term.matrix @ vectors) for _, term in periodic),
            *(varying.patterns(projection.on_varying) if varying else ()),
            *(run.acceleration * self._acceleration_terms()),
        ]

        def shares(times: np.ndarray) -> np.ndarray:
            """(times, 3, patterns) of each pattern in K, C and M."""
            twice, speeds = 2 * run.angle(times), run.speed(times)
            waves = np.stack([np.ones(len(times)), np.cos(twice), np.sin(twice)], axis=1)
            found = np.zeros((len(times), 3, len(patterns)))
            for k, (wave, term) in enumerate(terms):
                found[:, term.s_power, k] = waves[:, wave] * speeds**term.speed_power
            if self._table:
                values = self._table(speeds)
                found[..., len(terms) : -3] = np.einsum("tw,twke->tke", waves[:, : values.shape[1]], values)
            found[:, 0, -3:] = waves
            return found

        def loads(times: np.ndarray) -> np.ndarray:
            total = np.zeros((len(times), size))
            for each, (steady, inertial) in zip(self._excitations, turning_loads, strict=True):
                phases = np.exp(1j * (each.ratio - forced.turning) * run.angle(times))
                squares = run.speed(times) ** 2 - 1j * run.acceleration / (each.ratio or 1)
                total += (np.outer(phases, steady) + np.outer(phases * squares, inertial)).real
            for pulse, rows in zip(self._pulses, points[hooks:], strict=True):
                force = mean_force(pulse, *np.minimum(stage_spans(times, step), run.duration))
                total += (force[:, None] @ self._turns(times))[:, 0] @ rows
            return total

        def contacts(times: np.ndarray) -> np.ndarray:
            now = self._turns(times)[:, None] @ points[:hooks]
            rates = forced.turning * run.speed(times)[:, None, None, None] * (_QUARTER_TURN @ now)
            return np.stack([now, rates], axis=1).reshape(len(times), 2, 2 * hooks, size)

        constant = not (run.acceleration or forced.periodic or (forced.turning and hooks))
        return Equations(np.array(patterns), shares, loads, constant, contacts, self._nonlinear)

    def _nonlinear(self, time: float, motion: np.ndarray) -> np.ndarray:
        speed, forces = float(self._run.speed(time)), np.empty((len(self._hooks), 2))
        for k, (hook, (displacement, velocity)) in enumerate(
            zip(self._hooks, motion.reshape(2, -1, 2).swapaxes(0, 1).copy(), strict=True)
        ):
            given = hook.function(time, speed, displacement, velocity)
            try:
                force = np.asarray(given)
            except ValueError:
                force = np.zeros(0)
            if force.shape != (2,) or force.dtype.kind not in "iuf" or not np.isfinite(force).all():
                raise InputError(f"nonlinear force {k + 1} gave {brief(given)} at {time:.6g} s, not a finite (fx, fy)")
            forces[k] = force
        return forces.ravel()

    def _turns(self, times: np.ndarray) -> np.ndarray:
        """(times, 2, 2) from the pencil's frame to the fixed one."""
        angles = self._forced.turning * self._run.angle(times)[:, None, None]
        return np.cos(angles) * np.eye(2) + np.sin(angles) * _QUARTER_TURN

    def _acceleration_terms(self) -> np.ndarray:
        """The stiffness for a unit acceleration, as (3, basis, basis) for 1, cos and sin of twice the angle.

        It is G, from the rate of change of W G q. In the rotating frame, G also holds J M from turning the momentum
        and M J from turning the displacement, and only the second has a term in the acceleration. The mass of a
        stationary part brings M J twice, and the two orders differ only where that is anisotropic, and so periodic.
        """
        basis = self._forced.basis
        found, vectors = np.zeros((3, len(basis), len(basis))), basis.vectors
        for wave, term in [(0, term) for term in basis.pencil.terms] + basis.pencil.periodic_terms:
            if (term.s_power, term.speed_power) == (1, 1):
                found[wave] += vectors.T @ (term.matrix @ vectors)
            elif term.s_power == 2 and self._forced.turning:
                turned = self._forced.turning * (quarter_turn(len(vectors)) @ vectors)
                found[wave] -= vectors.T @ (term.matrix @ turned) if wave else -turned.T @ (term.matrix @ vectors)
        return found

    def _tabulated(self) -> Callable[[np.ndarray], np.ndarray]:
        """The coefficients that vary, from a fine table, since a run asks for them at every stage of every step."""
        from scipy.interpolate import make_interp_spline

        pencil, (low, high) = self._forced.pencil, sorted([self._run.first_speed, self._run.last_speed])
        assert pencil.varying
        speeds = np.unique([*np.linspace(low, high, _TABLE_SPEEDS), *pencil.corners(low, high)])
        if low:  # a film changes fastest at low speed
            speeds = np.union1d(speeds, np.geomspace(low, high, _TABLE_SPEEDS // 2))
        return make_interp_spline(speeds, pencil.varying.over(speeds), k=1)
