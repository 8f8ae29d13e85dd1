"""The exact modes of a conservative shaft, and Myklestad's method, behind the calls that all methods share."""

import numpy as np

from femrotor.errors import needs_fem
from femrotor.exact import conservative
from femrotor.mesh import Mesh
from femrotor.methods.modes import ModeSet, Sampling, circular, equal_groups, in_order, shape_places
from femrotor.model import Rotor
from femrotor.model.rotor import TRANSFER_MATRIX, first_not_round, layout_of, stations_of
from femrotor.plate import plates_of
from femrotor.solvers.eigen.roots import oscillating


class ChainMethod:
    """With a mesh, the shaft's mass is lumped at its nodes, which is Myklestad's method."""

    multiplicity, has_creeping_roots = 2, False
    frame, motion = "fixed", "lateral"

    def __init__(self, rotor: Rotor, mesh: Mesh | None = None) -> None:
        self.rotor, self.mesh = rotor, mesh
        self._sense = layout_of(rotor).ratios[0]  # the chain spins from x towards y, so the other sense is its mirror
        if mesh and (label := first_not_round(rotor)):
            raise needs_fem(f"Myklestad's method takes only round rotors, and {label} is not")
        self._chain = conservative.chain_of(rotor, mesh.places if mesh else stations_of(rotor))
        if mesh:
            self._chain = conservative.lumped(self._chain, halves_tilt=rotor.lumped_mass == TRANSFER_MATRIX)
        self.rigid_motions = 2 * len(self._chain.rigid_motions())
        own = [
            (layout_of(rotor).place_of(disk), label) for label, disk, plate in plates_of(rotor) for _ in plate.bending
        ]
        self._sampling = Sampling(shape_places(rotor), np.array([z for z, _ in own]), np.array([o for _, o in own]))
        self._bending = np.concatenate([[], *(plate.bending for _, plate in self._chain.plates)])

    def lowest(self, speed: float, count: int) -> ModeSet:
        whirl = conservative.lowest_frequencies(self._chain, speed, count)
        if len(whirl) > count:
            whirl = whirl[abs(whirl) <= np.sort(abs(whirl))[count - 1] * (1 + 1e-5)]
        return in_order(self._modes(whirl, np.full(len(whirl), speed)))

    def carried(self, values: np.ndarray, speeds: np.ndarray) -> np.ndarray | None:
        return None  # a new search is as quick

    def critical(self, order: float, low: float, high: float) -> ModeSet:
        whirl = conservative.critical_frequencies(self._chain, order, high)
        whirl = whirl[abs(whirl) >= order * low]
        return in_order(self._modes(whirl, abs(whirl) / order))

    def diverges(self) -> bool:
        return False  # such a rotor is refused

    def may_grow(self, speed: float, radius: float, known: float = 0.0) -> bool:
        return False

    def similarity(self, first: ModeSet, second: ModeSet) -> np.ndarray:
        return first.likeness(second, self.rotor)

    def strain_energy(self, modes: ModeSet) -> np.ndarray:
        return 2 * (abs(modes.coordinates) ** 2).sum(axis=1)

    def vectors(self, modes: ModeSet) -> np.ndarray:
        return np.zeros((len(modes.values), 0), dtype=complex)

    def _modes(self, whirl: np.ndarray, speeds: np.ndarray) -> ModeSet:
        """A mode's coordinates are its stresses, scaled so that their squares sum to its energy."""
        positions, groups = self._sampling.places, equal_groups(whirl)
        found = [conservative.mode_shapes(self._chain, whirl[g[0]], speeds[g[0]], len(g), positions) for g in groups]
        stresses = [np.hstack([shapes.plates * np.sqrt(self._bending), shapes.stresses]) for shapes in found]
        planar = np.zeros((len(whirl), len(self._sampling), 2))
        coordinates = np.zeros((len(whirl), max((part.shape[1] for part in stresses), default=0)))
        for group, shapes, part in zip(groups, found, stresses, strict=True):
            planar[group, : len(positions)], planar[group, len(positions) :, 0] = shapes.shaft, shapes.plates
            coordinates[group, : part.shape[1]] = part
        values, residuals = 1j * self._sense * whirl, np.full(len(whirl), np.nan)
        return ModeSet(values, speeds, residuals, circular(planar), coordinates, self._sampling)


class AsymmetricMethod(ChainMethod):
    """The closed form for a shaft that is not round, built on the modes of the mean shaft."""

    multiplicity = 1
    frame = "rotating"

    def __init__(self, rotor: Rotor) -> None:
        self.asymmetry = conservative.asymmetry_of(rotor)
        super().__init__(rotor)

    def mean_frequencies(self, top: float) -> np.ndarray:
        """Those of all modes whose lower principal frequency is below `top`."""
        whirl = conservative.critical_frequencies(self._chain, 1.0, top / np.sqrt(1 - abs(self.asymmetry.ratio)))
        return whirl[whirl > 0]

    def may_grow(self, speed: float, radius: float, known: float = 0.0) -> bool:
        return bool(speed and self.asymmetry.growth(self.mean_frequencies(speed), np.array(speed)).any())

    def lowest(self, speed: float, count: int) -> ModeSet:
        # A mode has one oscillating root within the speed of its upper frequency, and none further below its lower.
        last = abs(conservative.lowest_frequencies(self._chain, 0.0, 2 * count)).max(initial=0)
        mean = self.mean_frequencies(1.001 * (np.sqrt(2) * last + 2 * speed))
        planar = self._modes(mean, np.full(len(mean), speed))
        found = [self.asymmetry.roots(frequency, self._sense * speed) for frequency in mean]
        values = np.concatenate([np.zeros(0, dtype=complex), *(s for s, _ in found)])
        amplitudes = np.vstack([np.zeros((0, 2)), *(rows for _, rows in found)])
        parents = planar.take(np.repeat(np.arange(len(mean)), [len(s) for s, _ in found]))
        shapes = (parents.shapes[..., ::2, None] * amplitudes[:, None, None]).reshape(parents.shapes.shape)
        modes = ModeSet(values, parents.speeds, parents.residuals, shapes, parents.coordinates, self._sampling)
        sizes = np.sort(abs(values[oscillating(values)]))
        radius = sizes[count - 1] if len(sizes) >= count else np.inf
        return in_order(modes.take(np.flatnonzero((abs(values) <= radius * (1 + 1e-5)) & (values != 0))))
