"""A round rotor's modes near one frequency at one speed, for many such pairs. One small model serves them all."""

import numpy as np

from femrotor.design.range_modes import FEWEST_MODES, more_modes
from femrotor.mesh import Mesh
from femrotor.methods.fem import FemMethod
from femrotor.methods.modes import ModeSet, in_order
from femrotor.model import Rotor
from femrotor.solvers.eigen.projected import Projection
from femrotor.solvers.eigen.refine import Estimate
from femrotor.solvers.eigen.roots import Lowest, oscillating
from femrotor.solvers.eigen.solve import Reach

_ALIKE = 0.01  # a change of Q over which guesses stay as good as new ones
_TRIED = 4  # of the speeds that have been solved, from the nearest on


class NearModes:
    def __init__(self, rotor: Rotor, mesh: Mesh, radius: float, span: tuple[float, float]) -> None:
        """Modes are sought on to the first with an |s| beyond the radius, at speeds within the span."""
        self._method, self._radius, self._span = FemMethod(rotor, mesh, "lateral", None, parked=False), radius, span
        self._count = FEWEST_MODES
        self._edge = 0.0  # the largest |s| that the last of those modes has had
        self._anchors: list[_Anchor] = []

    def at(self, speed: float, frequency: float, reach: Reach, slack: float) -> tuple[ModeSet, np.ndarray]:
        """The modes in `reach`, which are refined and checked, and estimates of the others' roots.

        They may be those of another speed, if that moves them by less than the `slack`, a share of the frequency.
        """
        nearest = min(self._anchors, key=lambda each: abs(each.speed - speed), default=None)
        if nearest and nearest.change(nearest.speed, speed, frequency) <= _ALIKE:
            for other in sorted(nearest.solved, key=lambda each: abs(each - speed))[:_TRIED]:
                if (reach(nearest.solved[other][1], speed) > 1).all() and nearest.change(
                    other, speed, frequency
                ) <= slack:
                    return nearest.solved[other]
            nearest.estimate.move(speed)
        else:
            self._anchors.append(nearest := _Anchor(self._estimated(speed), self._method.basis.projection, frequency))
        estimate, solver = nearest.estimate, self._method.solver
        lowest = Lowest(solver.pencil, self._count)
        (roots,) = solver.checked([estimate], lambda s, _: np.maximum(reach(s, speed), lowest.reach(s, speed)))
        values = estimate.values[solver.distinct(estimate.values) & oscillating(estimate.values)]
        others = values[~np.isin(values, roots.values) & (lowest.reach(values, speed) <= 1)]
        modes = in_order(self._method.modes_of(roots.take(oscillating(roots.values))))
        nearest.solved[speed] = modes, others.real + 1j * abs(others.imag)
        return nearest.solved[speed]

    def _estimated(self, speed: float) -> Estimate:
        solver, speeds = self._method.solver, np.array([speed])
        while True:
            lowest = Lowest(solver.pencil, self._count)
            (estimate,), _ = solver.estimates_of_lowest(speeds, lowest, max(self._radius, self._edge), self._span)
            edge, enough = lowest.edge(estimate.values)
            self._edge = max(self._edge, edge * enough)
            if enough and edge <= self._radius:
                self._count = more_modes(self._count)
            elif not solver.basis.cover(edge, self._span[1]):
                return estimate


class _Anchor:
    """The guesses at one speed, and the modes that have been refined from them at speeds nearby."""

    def __init__(self, estimate: Estimate, whole: Projection, frequency: float) -> None:
        self.estimate, self.speed, self._frequency, self._pencil = estimate, estimate.speed, frequency, whole.pencil
        self.solved: dict[float, tuple[ModeSet, np.ndarray]] = {}
        # The stiffness is that at this speed, since a table may make it far softer than the basis takes it to be.
        compliance = np.linalg.inv(whole.coefficient(0, self.speed) + frequency**2 * whole.mass)
        pairs = zip(whole.pencil.terms, whole.matrices, strict=True)
        self._gains = [(term, np.linalg.norm(compliance @ matrix, 2)) for term, matrix in pairs if term.speed_power]
        self._at_varying = whole.on_varying @ compliance @ whole.on_varying.T

    def change(self, first: float, second: float, frequency: float) -> float:
        """Of Q between two speeds, in energy. A root near the frequency moves by about that share at most."""
        s, speeds = 1j * frequency, np.array([first, second])
        change = sum(gain * abs(np.diff(term.factor(s, speeds))[0]) for term, gain in self._gains)
        if varying := self._pencil.varying:
            entries = s ** np.arange(3) @ np.diff(varying.each(speeds), axis=1)[:, 0]
            change += np.linalg.norm(self._at_varying @ varying.projected(entries, np.eye(len(varying.rows))), 2)
        return float(change * max(self._frequency / frequency, 1) ** 2)
