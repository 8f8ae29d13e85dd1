"""The strain energy of a motion, and how much of it the shafts' own damping acts on."""

import numpy as np

from femrotor.exact.network.equations import Equations
from femrotor.exact.network.motions import Motions, free_motions
from femrotor.exact.network.network import Network

_INTERVALS = 100
_ABSCISSAE, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class Strains:
    """Numbers that are linear in a motion and give its energy: the joints' motion, then strains along the shafts."""

    def __init__(self, network: Network) -> None:
        self._network, shafts = network, network.shafts
        counts = np.ceil(shafts.lengths / network.length * _INTERVALS).astype(int)
        lengths = np.repeat(shafts.lengths / counts, counts)
        starts = np.repeat(shafts.starts, counts) + lengths * np.concatenate(list(map(np.arange, counts)))
        shares, spans = (_ABSCISSAE + 1) / 2, np.outer(_WEIGHTS / 2, lengths)
        self._places, beam = (starts + lengths * shares[:, None]).ravel(), shafts.sampled(starts, lengths, shares)
        flexibilities = np.array([beam.flexibility, beam.compliance])
        bending, shear = np.divide(spans, flexibilities, out=0 * flexibilities, where=flexibilities > 0)
        times = beam.bending_internal + beam.bending_external, beam.shear_internal + beam.shear_external
        plates = np.concatenate([[], *(wheel.plate.bending for wheel in network.wheels)])
        self._elastic = np.append([bending, shear, beam.tension * spans], plates)
        self._viscous = np.append([bending * times[0], shear * times[1], 0 * spans], 0 * plates)

    def of(self, motions: Motions) -> np.ndarray:
        """(strains, planes, points)"""
        slope, curvature = motions.slopes_at(self._places)
        shear = slope - motions.at(self._places)[1]
        return np.concatenate([motions.joints, curvature, shear, slope, *motions.plates()])

    def elastic(self, strains: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """Twice the strain energy. A single complex coordinate counts as x, with y a quarter turn behind."""
        network, joints = self._network, strains[: -len(self._elastic)]
        energy = self._elastic @ self._squares(strains)
        if joints.shape[1] < network.joints.planes:
            joints = joints * [[1], [-1j]]
        joints = joints.reshape(network.joints.size, -1)
        for link, matrices in zip(network.links, network.link_coefficients(tuple(speeds.tolist())), strict=True):
            stretches = link.stretches @ joints[link.joints] * bool(link.coefficients)
            energy = energy + np.einsum("ip,pij,jp->p", stretches.conj(), matrices[:, 0], stretches).real
        return energy

    def viscous(self, strains: np.ndarray) -> np.ndarray:
        return self._viscous @ self._squares(strains)

    def _squares(self, strains: np.ndarray) -> np.ndarray:
        return (abs(strains[-len(self._elastic) :]) ** 2).mean(axis=1) * self._network.joints.planes


def relaxation_times(equations: Equations, roots: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """Of each root's shape: the shafts' own damping over all the stiffness."""
    measure = Strains(equations.network)
    strains = np.concatenate([measure.of(motions) for motions in free_motions(equations, roots, speeds)], axis=2)
    return measure.viscous(strains) / abs(measure.elastic(strains, speeds))
