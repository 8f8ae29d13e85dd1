"""The two ways to a pencil's roots: on a basis that grows, or, if it is damped and its mesh short, on its band."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from femrotor.solvers.arrays import product
from femrotor.solvers.banded import Banded, banded_of
from femrotor.solvers.banded_core import BandedCore, CoreFinder, frequency_estimates, sharpened_core
from femrotor.solvers.banded_responses import BandedResponses
from femrotor.solvers.banded_roots import BandedPolisher
from femrotor.solvers.core import FINE_GAIN, Core, covering_core, has_core, known_core, may_have_core
from femrotor.solvers.dense import Projection
from femrotor.solvers.eigen import Roots, diverges, roots_within, start_basis
from femrotor.solvers.harmonic import HarmonicSolver, Points
from femrotor.solvers.pencil import Pencil
from femrotor.solvers.polish import BasisPolisher, Polisher
from femrotor.solvers.subspace import Subspace
from femrotor.solvers.weights import AtSpeeds

_MOST_ENTRIES = 6_000_000
_REACH = 2.2  # a response asks for a core for its resonances, and then for one this much wider for its stability


@dataclass(frozen=True)
class Reading:
    """A matrix, applied to coordinates on the last axis."""

    matrix_for: Callable[[int], Any]  # this many coordinates

    def __call__(self, y: np.ndarray) -> np.ndarray:
        matrix, columns = self.matrix_for(y.shape[-1]), y.reshape(math.prod(y.shape[:-1]), y.shape[-1]).T
        return product(matrix, columns).T.reshape(*y.shape[:-1], matrix.shape[0])


class Route:
    """On a basis. Coordinates may date from when it was smaller."""

    most_modes = 34  # for more, the core grows so large that it saves nothing

    def __init__(self, pencil: Pencil) -> None:
        self.pencil = pencil

    @cached_property
    def space(self) -> Subspace:
        return Subspace(self.pencil)

    @cached_property
    def harmonic_solver(self) -> HarmonicSolver:
        return HarmonicSolver(self.space)

    @property
    def basis_size(self) -> int:
        """While this stays the same, so does a response that is not checked."""
        return len(self.space)

    @property
    def rigid(self) -> int:
        return self.space.projection.rigid

    @property
    def projection(self) -> Projection:
        """On the directions that have mattered so far."""
        return self.space.projection

    @property
    def has_core(self) -> bool:
        return has_core(self.space)

    def is_quick_at_one_speed(self, count: int) -> bool:
        return self.has_core and count <= 24 and self.space.is_short

    def first_frequency(self, count: int, of: int) -> float:
        """About that of mode number `count` without spin or damping, or 0. It makes ready for `of` modes."""
        start_basis(self.space, of)
        inverse_squares = np.linalg.eigvalsh(self.space.projection.mass.real)[::-1]
        index = (count - 1) // (2 if self.pencil.isotropic else 1)
        usable = index < len(inverse_squares) and inverse_squares[index] > 1e-10 * inverse_squares[0] > 0
        return float(inverse_squares[index] ** -0.5) if usable else 0.0

    def covering_core(self, radius: float, low: float, high: float, gain: float = FINE_GAIN) -> Core | None:
        """For all roots up to the radius, at speeds from `low` to `high`. None if there is none that saves time."""
        self.space.grow_to(12)
        return _if_rough(covering_core(self.space, radius, low, high, gain))

    def narrowed_core(self, radius: float, low: float, high: float, gain: float) -> Core | None:
        """For a smaller radius than the last, if roots that were found on that core can be polished with this one."""
        return None

    def known_core(self, radius: float, low: float, high: float) -> Core | None:
        """The latest that will do, or a new one. A basis does not grow for it."""
        return _if_rough(known_core(self.space, radius, low, high))

    def covering(self, radius: float, speed: float) -> Projection:
        """For when there is no core. The responses or roots that were found have made the basis cover them."""
        return self.space.projection

    def polisher(self, core: Core, roots: Roots, leeway: np.ndarray) -> Polisher:
        return BasisPolisher(self.space, core, roots, leeway)

    def polished(self, core: Core, roots: Roots, leeway: np.ndarray) -> Roots:
        return self.polisher(core, roots, leeway).finished()

    def roots_at_a_time(self, core: Core) -> int:
        """To polish: as many as fit in memory, since on a fine mesh each batch may cost full solves."""
        return max(_MOST_ENTRIES // (core.size**2 + 8 * len(self.space)), 1)

    def diverges(self) -> bool:
        return diverges(self.space.projection)

    def responses(self, loads: np.ndarray, points: Points, checked: bool = True) -> np.ndarray:
        """Coordinates as (points, harmonics, coordinates). Unless `checked`, a basis is taken as it is."""
        return self.harmonic_solver.solve(loads, points, checked)

    def reading(self, matrix: sparse.csr_array) -> Reading:
        """A matrix on vectors (q, e), for coordinates on the last axis."""
        return Reading(lru_cache(1)(lambda _: matrix @ self.space.vectors))

    def sharpened(self, core: Core, s: np.ndarray, speeds: np.ndarray) -> Projection:
        """On more than the core, for the roots near these."""
        return core.whole

    def from_basis(self, roots: Roots) -> Roots:
        """Roots that were found on the basis, in this route's coordinates."""
        return roots

    def states(self, y: np.ndarray, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """These rows of the columns (q, e)."""
        return product(self.space.vectors[rows, : len(y)], y.astype(complex))

    def elastic_forces(self, y: np.ndarray) -> np.ndarray:
        pairs = zip(self.pencil.terms, self.space.projection.matrices, strict=True)
        return product(sum(matrix[: len(y), : len(y)] for term, matrix in pairs if term.is_elastic), y)

    def orthonormal(self, y: np.ndarray, core: Core | None) -> tuple[np.ndarray, Projection]:
        """To compare shapes that lie near the core: their coordinates on an orthonormal basis, and its projection."""
        return y, self.space.projection


class BandedRoute(Route):
    """Coordinates are the unknowns themselves. A basis is made only if a solve has to fall back on one."""

    most_modes = 80

    def __init__(self, pencil: Pencil, banded: Banded) -> None:
        super().__init__(pencil)
        self.banded, self._expected = banded, 0
        self._onto_basis = np.zeros((0, banded.size))  # from whitened motions
        self._finder = CoreFinder(banded)
        self._responses: dict[bytes, BandedResponses] = {}

    @property
    def basis_size(self) -> int:
        return 0

    @property
    def rigid(self) -> int:
        return 0

    @property
    def projection(self) -> Projection:
        """That of the widest core, or of the basis if a solve has fallen back on it."""
        known = [core.whole for core in self._finder.cores] + ([self.space.projection] if "space" in vars(self) else [])
        return max(known, key=lambda each: len(each.matrices[0])) if known else self.space.projection

    @property
    def has_core(self) -> bool:
        return True

    def is_quick_at_one_speed(self, count: int) -> bool:
        return count <= self.most_modes

    def first_frequency(self, count: int, of: int) -> float:
        share = 2 if self.pencil.isotropic else 1
        self._expected, wanted = 2 * count // share, (count - 1) // share + 1
        frequencies = frequency_estimates(self.banded, wanted)
        return float(frequencies[-1]) if len(frequencies) == wanted else 0.0

    def covering_core(self, radius: float, low: float, high: float, gain: float = FINE_GAIN) -> Core | None:
        return self._finder.find(radius, low, high, gain, self._expected)

    def narrowed_core(self, radius: float, low: float, high: float, gain: float) -> Core | None:
        return self._finder.find(radius, low, high, gain)

    def known_core(self, radius: float, low: float, high: float) -> Core | None:
        known = (core for core in self._finder.cores if core.serves(radius, low, high))
        return next(known, None) or self._finder.find(
            radius, low, high, FINE_GAIN, reach=1 if self._finder.cores else _REACH
        )

    def covering(self, radius: float, speed: float) -> Projection:
        roots_within(self.space, speed, radius, speed)
        return self.space.projection

    def polisher(self, core: Core, roots: Roots, leeway: np.ndarray) -> Polisher:
        assert isinstance(core, BandedCore)
        widest = max(core, *self._finder.cores, self._finder.searched or core, key=lambda each: each.radius)
        return BandedPolisher(self.banded, widest, roots, leeway)

    def polished(self, core: Core, roots: Roots, leeway: np.ndarray) -> Roots:
        if core.is_rough:
            return super().polished(core, roots, leeway)
        roots = roots._replace(coordinates=self.orthonormal(roots.coordinates, None)[0])
        return self.from_basis(BasisPolisher(self.space, core, roots, leeway).finished())

    def roots_at_a_time(self, core: Core) -> int:
        return _MOST_ENTRIES // (8 * self.banded.size)

    def responses(self, loads: np.ndarray, points: Points, checked: bool = True) -> np.ndarray:
        if (key := loads.tobytes()) not in self._responses:
            self._responses[key] = BandedResponses(self.banded, loads)
        q, passed = self._responses[key].solve(points)
        if not passed.all():
            y = super().responses(loads, points.take(~passed))[:, 0]
            q[:, ~passed] = super().states(y.T, self.banded.order)
        return q.T[:, None]

    def reading(self, matrix: sparse.csr_array) -> Reading:
        on_unknowns = matrix @ self.banded.with_strains
        return Reading(lambda _: on_unknowns)

    def sharpened(self, core: Core, s: np.ndarray, speeds: np.ndarray) -> Projection:
        assert isinstance(core, BandedCore)
        return sharpened_core(self.banded, core, s, speeds)

    def from_basis(self, roots: Roots) -> Roots:
        return roots._replace(coordinates=super().states(roots.coordinates, self.banded.order))

    def states(self, y: np.ndarray, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        return product(self.banded.with_strains, y.astype(complex, copy=False))[rows]

    def elastic_forces(self, y: np.ndarray) -> np.ndarray:
        return self.banded.image(0, y)

    def orthonormal(self, y: np.ndarray, core: Core | None) -> tuple[np.ndarray, Projection]:
        if not isinstance(core, BandedCore):
            if len(self._onto_basis) != len(self.space):
                self._onto_basis = np.linalg.pinv(self.banded.whitened_motions(self.space.vectors[self.banded.order]))
            return product(self._onto_basis, self.banded.whitened_motions(y)), self.space.projection
        return product(core.onto, y), core.whole

    def diverges(self) -> bool:
        at_rest = np.zeros(1)
        if self.banded.is_positive(AtSpeeds(self.banded.pencil, at_rest).weights(at_rest + 0j)):
            return False
        self.space.cover(self.space.projection.shift, 0.0)
        return super().diverges()


Router = Callable[[Pencil], Route]


def route_for(pencil: Pencil) -> Route:
    banded = banded_of(pencil) if may_have_core(pencil) and not pencil.is_periodic else None
    return BandedRoute(pencil, banded) if banded else Route(pencil)


def _if_rough(core: Core) -> Core | None:
    return core if core.is_rough else None
