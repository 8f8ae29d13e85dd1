"""The exact modes of any round rotor, behind the calls that all methods share."""

from functools import cached_property

import numpy as np

from femrotor.exact.network.energy import Strains
from femrotor.exact.network.freedom import diverges, is_passive, rigid_motions
from femrotor.exact.network.motions import Motions, free_motions
from femrotor.exact.network.network import Network
from femrotor.exact.search.crossings import OrderLine
from femrotor.exact.search.spectrum import Spectrum
from femrotor.methods.modes import ModeSet, Sampling, circular, in_order, shape_places
from femrotor.model import Rotor
from femrotor.model.rotor import labelled, layout_of, pedestal_places
from femrotor.plate import plates_of
from femrotor.solvers.speeds.levels import MOST_DAMPING


class NetworkMethod:
    mesh, frame = None, "fixed"

    def __init__(self, rotor: Rotor, motion: str, speed: float) -> None:
        """Rigid-body motions and buckling are judged with the bearings as they are at this speed."""
        self.rotor, self.motion, self._speed = rotor, motion, speed
        self.network = network = Network(rotor, motion)
        self.spectrum = Spectrum(network)
        self.rigid_motions = rigid_motions(network, speed)
        self.multiplicity = 2 if network.is_isotropic else 1  # of each real root
        self.has_creeping_roots = bool(len(network.shafts.along.singularities(np.zeros(1))))

    def lowest(self, speed: float, count: int) -> ModeSet:
        roots = self.spectrum.lowest(speed, count)
        return self._modes(roots, np.full(len(roots), speed))

    def critical(self, order: float, low: float, high: float) -> ModeSet:
        return self._modes(*OrderLine(self.spectrum, order, MOST_DAMPING).crossings(low, high))

    def carried(self, values: np.ndarray, speeds: np.ndarray) -> np.ndarray | None:
        return None

    def diverges(self) -> bool:
        return diverges(self.network, self._speed)

    def may_grow(self, speed: float, radius: float, known: float = 0.0) -> bool:
        """Only the roots that the search has met are looked at."""
        roots = self.spectrum.known(speed)
        return bool((roots.real > 1e-9 * abs(roots)).any())

    def seems_unstable_at(self, low: float, high: float, frequency: float) -> float | None:
        """The first of some speeds of a range at which a root up to three times the frequency grows."""
        for speed in np.union1d(np.linspace(low, high, 9), self.network.corners(low, high)).tolist():
            if not is_passive(self.network, speed):
                roots = self.spectrum.within(speed, 3 * max(frequency, self.network.scale))
                if (roots.real > 1e-9 * abs(roots)).any():
                    return speed
        return None

    def similarity(self, first: ModeSet, second: ModeSet) -> np.ndarray:
        return first.likeness(second, self.rotor)

    def strain_energy(self, modes: ModeSet) -> np.ndarray:
        """Only a rotor with flexible disks needs it, and has its strains as the modes' coordinates."""
        strains = modes.coordinates.T.reshape(-1, self.spectrum.equations.planes, len(modes.values))
        return self._strains.elastic(strains, modes.speeds)

    def vectors(self, modes: ModeSet) -> np.ndarray:
        return np.zeros((len(modes.values), 0), dtype=complex)

    def _modes(self, roots: np.ndarray, speeds: np.ndarray) -> ModeSet:
        shapes, strains = [np.zeros((0, len(self._sampling), 4), dtype=complex)], []
        for motions in free_motions(self.spectrum.equations, roots, speeds) if len(roots) else ():
            shapes.append(self._shapes(motions))
            strains += [self._strains.of(motions).reshape(-1, len(shapes[-1])).T] if self.network.wheels else []
        coordinates = np.vstack(strains) if strains else np.zeros((len(roots), 0))
        residuals = np.full(len(roots), np.nan)
        return in_order(ModeSet(roots, speeds, residuals, np.concatenate(shapes), coordinates, self._sampling))

    def _shapes(self, motions: Motions) -> np.ndarray:
        """In torsional and axial motion, the one component takes the place of x."""
        joints, along = self.network.joints, motions.at(self._sampling.places)
        own = np.concatenate([motions.joints[joints.on_shafts // joints.planes :], *motions.plates()])
        samples = np.hstack([along, [own, 0 * own]]).transpose(3, 1, 0, 2)
        if self.motion != "lateral":
            return samples[..., 0, :] * [1, 0, 0, 0]
        samples = samples.reshape(*samples.shape[:2], -1)
        return circular(samples) if self.network.is_isotropic else samples

    @cached_property
    def _strains(self) -> Strains:
        return Strains(self.network)

    @cached_property
    def _sampling(self) -> Sampling:
        rotor, carrying = self.rotor, pedestal_places(self.rotor)
        own = [(carrying[each.name], label) for label, each in labelled(rotor, "pedestals")]
        own = [pair for pair, each in zip(own, rotor.pedestals, strict=True) if each in self.network.joints.pedestals]
        for label, disk, plate in plates_of(rotor) if self.network.wheels else ():
            own += [(layout_of(rotor).place_of(disk), label)] * len(plate.bending)
        return Sampling(shape_places(rotor), np.array([z for z, _ in own]), np.array([o for _, o in own], dtype=str))
