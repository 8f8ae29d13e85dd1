"""The way to the roots and responses of a damped pencil whose mesh is short."""

import numpy as np
from scipy import sparse

from femrotor.solvers.arrays import product
from femrotor.solvers.banded.core import BandedCore, CoreFinder, frequency_estimates, sharpened_core
from femrotor.solvers.banded.matrices import Banded, banded_of
from femrotor.solvers.banded.responses import BandedResponses
from femrotor.solvers.banded.roots import BandedPolisher
from femrotor.solvers.core import FINE_GAIN, Core, may_have_core
from femrotor.solvers.dense import Projection
from femrotor.solvers.eigen import Roots, roots_within
from femrotor.solvers.harmonic import Points
from femrotor.solvers.pencil import Pencil
from femrotor.solvers.polish import BasisPolisher, Polisher
from femrotor.solvers.routes import MOST_ENTRIES, Reading, Route
from femrotor.solvers.weights import AtSpeeds

_REACH = 2.2  # a response asks for a core for its resonances, and then for one this much wider for its stability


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
        return MOST_ENTRIES // (8 * self.banded.size)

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


def route_for(pencil: Pencil) -> Route:
    banded = banded_of(pencil) if may_have_core(pencil) and not pencil.is_periodic else None
    return BandedRoute(pencil, banded) if banded else Route(pencil)
