"""The lowest roots at many speeds: first roughly, on a small model, and then exactly for those that are wanted."""

import numpy as np

from femrotor.solvers.arrays import padded
from femrotor.solvers.core import Core, covering_core, has_core, whole_core
from femrotor.solvers.dense import Eigenpairs
from femrotor.solvers.eigen import Roots, distinct_roots, lowest_roots, oscillating, roots_within, start_basis
from femrotor.solvers.polish import ROUGHNESS, Polisher, leeways
from femrotor.solvers.subspace import Subspace

_GAIN, _HEADROOM, _MOST_ENTRIES = 0.35, 1.05, 6_000_000
_MOST_AT_ONE_SPEED, _MOST_IN_A_RANGE = 24, 34  # modes; for more, the core grows so large that it saves nothing


class RoughRoots:
    """For speeds from `low` to `high`. No root is missing out to `radius`."""

    def __init__(self, space: Subspace, low: float, high: float) -> None:
        self._space, self._low, self._high = space, low, high
        self.radius, self._core, self._by_core = 0.0, whole_core(space), False
        self._solved: dict[tuple[Core, float], Eigenpairs] = {}  # the latest few

    @property
    def is_rough(self) -> bool:
        return self._core.is_rough

    def lowest(self, speed: float, count: int, spare: int) -> Roots:
        """As `lowest_roots`, without the residuals. Among the last `spare` modes, some may be missing."""
        sure = max(count - spare, 1)
        if not self.radius:
            start_basis(self._space, count)
            self._by_core = has_core(self._space) and count <= _MOST_IN_A_RANGE
            self.widen(self._first_guess(sure) if self._by_core else 0.0)
        for _ in range(4):
            values, coordinates = self._roots(speed)
            modes = abs(values[oscillating(values)])
            if len(modes) >= count and modes[sure - 1] <= self.radius:
                kept = abs(values) <= modes[count - 1] * (1 + 1e-5)
                speeds = np.full(kept.sum(), speed)
                return Roots(values[kept], speeds, self._core.lifted(coordinates[:, kept]), speeds + np.nan)
            if not self.is_rough:
                break
            self.widen(modes[sure - 1] if len(modes) >= sure and modes[sure - 1] > self.radius else 1.3 * self.radius)
        roots = lowest_roots(self._space, speed, count, self._high)
        self.widen(abs(roots.values).max(initial=0))
        return roots

    def roughness(self, values: np.ndarray) -> np.ndarray:
        """How far each root may be off."""
        sizes = abs(values)
        return ROUGHNESS * sizes * np.clip(sizes / self.radius, 0.15, 1) ** 2 if self.is_rough else 1e-5 * sizes

    def may_mislead(self, roots: Roots) -> bool:
        """Whether two modes are so near each other that the exact ones could mix, or part, in another way."""
        modes = (abs(roots.values) <= self.radius) & (abs(roots.values.imag) > 0.3 * abs(roots.values))
        if not self.is_rough or modes.sum() < 2:
            return False
        values, errors = roots.values[modes], self.roughness(roots.values[modes])
        distances = abs(values[:, None] - values) + np.diag(np.full(len(values), np.inf))
        if (distances > 3 * errors).all():
            return False
        leeway = leeways(values, roots.coordinates[:, modes], isotropic=True)
        return bool((distances < 0.1 * errors).any() or (leeway < 0.5 * errors).any())

    def widen(self, radius: float) -> bool:
        """Make sure of the roots out to this radius. True if that has changed the small model."""
        if radius <= self.radius:
            return False
        self.radius = _HEADROOM * radius
        if self._by_core:
            self._core = covering_core(self._space, self.radius, self._low, self._high, _GAIN)
        for speed in () if self.is_rough else dict.fromkeys([self._low, self._high, (self._low + self._high) / 2]):
            roots_within(self._space, speed, self.radius, self._high)
        return True

    @property
    def roots_at_a_time(self) -> int:
        """For `polished`: as many as fit in memory, since on a fine mesh each batch may cost full solves."""
        return max(_MOST_ENTRIES // (self._core.size**2 + 8 * len(self._space)), 1)

    def polished(self, rough: Roots, leeway: np.ndarray) -> Roots:
        """With an infinite residual where that fails."""
        todo = np.flatnonzero(np.isnan(rough.residuals))
        some = rough.take(todo)
        polisher = Polisher(self._space, self._core, some.values, some.speeds, some.coordinates, leeway[todo])
        polisher.finish()
        values, y, residuals = rough.values.copy(), padded(rough.coordinates, len(self._space)), rough.residuals.copy()
        values[todo], y[:, todo], residuals[todo] = polisher.s, polisher.y, polisher.residuals
        return Roots(values, rough.speeds, y, residuals)

    def _roots(self, speed: float) -> tuple[np.ndarray, np.ndarray]:
        if not self.is_rough:
            self._core = whole_core(self._space)
        if (self._core, speed) not in self._solved:
            self._solved = dict([*self._solved.items()][-8:]) | {(self._core, speed): distinct_roots(self._core, speed)}
        return self._solved[self._core, speed]

    def _first_guess(self, count: int) -> float:
        """From the frequencies without spin or damping."""
        inverse_squares = np.linalg.eigvalsh(self._space.projection.mass.real)[::-1]
        index = (count - 1) // (2 if self._space.pencil.isotropic else 1)
        usable = index < len(inverse_squares) and inverse_squares[index] > 1e-10 * inverse_squares[0] > 0
        return float(inverse_squares[index] ** -0.5) if usable else 0.0


def quick_lowest_roots(space: Subspace, speed: float, count: int) -> Roots:
    """As `lowest_roots`, but by way of a core if that is quicker and Newton's method finds every root from it."""
    if has_core(space) and count <= _MOST_AT_ONE_SPEED and space.is_short:
        solver = RoughRoots(space, speed, speed)
        rough = solver.lowest(speed, count + 2, spare=2)
        if solver.is_rough and np.isnan(rough.residuals).all():
            sizes = abs(rough.values)
            near = sizes <= (1 + ROUGHNESS) * sizes[oscillating(rough.values)][count - 1]
            if not near.all():
                roots = solver.polished(
                    rough.take(near), leeways(rough.values, rough.coordinates, space.pencil.isotropic)[near]
                )
                roots = roots.take(np.argsort(abs(roots.values), kind="stable"))
                modes = abs(roots.values[oscillating(roots.values)])
                if np.isfinite(roots.residuals).all() and len(modes) >= count:
                    return roots.take(abs(roots.values) <= modes[count - 1] * (1 + 1e-5))
    return lowest_roots(space, speed, count)
