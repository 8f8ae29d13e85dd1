"""The continuous rotor's steady response to its turning loads, and to a harmonic force."""

import numpy as np

from femrotor.exact.network.equations import Equations
from femrotor.exact.network.motions import Loads, Motions, forced_motions
from femrotor.exact.search.crossings import OrderLine
from femrotor.mesh import Mesh
from femrotor.methods.exact.holding import part_forces
from femrotor.methods.exact.network import NetworkMethod
from femrotor.methods.forced_motion.cautions import steady_cautions
from femrotor.methods.forced_motion.loads import driving_ratios, skew_moment
from femrotor.methods.forced_motion.response_scan import Readings
from femrotor.methods.forces.holders import holders_of, joints_of
from femrotor.model import Rotor
from femrotor.model.rotor import layout_of
from femrotor.solvers.response.peaks import points_around

_NARROW = 0.06  # the damping ratio of a resonance that even steps of speed might pass over


def exact_receptances(
    method: NetworkMethod, frequencies: np.ndarray, spin: float, place: float, angle: float, places: np.ndarray
) -> np.ndarray:
    """(frequencies, places, 2) the motion for a unit force at a station, along an angle."""
    joints = method.network.joints
    loads = np.zeros((joints.size, len(frequencies)))
    loads[joints.at(place)[:2]] = [[np.cos(angle)], [np.sin(angle)]]
    found = forced_motions(Equations(method.network), 1j * frequencies, np.full(len(frequencies), spin), Loads(loads))
    return np.concatenate([_deflections(motions, places) for motions in found])


def _deflections(motions: Motions, places: np.ndarray) -> np.ndarray:
    """(points, places, 2)"""
    return motions.at(places)[0].transpose(2, 0, 1)


class ExactRig:
    """It answers as a `Rig` of the finite elements does. Its mesh only marks the stations."""

    def __init__(self, method: NetworkMethod, cases: list[Rotor], shape_places: np.ndarray) -> None:
        self.method, self._cases, self.shape_places = method, cases, shape_places
        self.mesh = Mesh(method.network.joints.places, layout_of(method.rotor))
        self.holders = holders_of(method.rotor, self.mesh)
        self.joints = joints_of(self.holders, self.mesh)
        self.rigid_motions = method.rigid_motions

    def cautions(self, low: float, high: float, frequency: float) -> list[str]:
        return steady_cautions(self.method, low, high, frequency)

    def response(self, case: int, orders: list[float], places: np.ndarray) -> "_Response":
        return _Response(self, self._cases[case], orders, places)


class _Response:
    is_prepared, basis_size = True, 0

    def __init__(self, rig: ExactRig, rotor: Rotor, orders: list[float], places: np.ndarray) -> None:
        self._rig, self._rotor, self._orders, self._places = rig, rotor, orders, places
        self._network = rig.method.network
        self._equations, self.corners = Equations(self._network), self._network.corners

    def readings(self, speeds: np.ndarray, checked: bool) -> Readings:
        rig, probes = self._rig, len(self._places)
        places = np.append(self._places, rig.shape_places if checked else [])
        found = np.zeros((len(speeds), len(self._orders), len(places) + len(rig.holders), 2), dtype=complex)
        for ratio in driving_ratios(self._rotor):
            loads, curvature = self._loads(ratio)
            if not len(rows := np.flatnonzero((speeds > 0) | (curvature is not None))):
                continue
            spins = ratio * speeds[rows]
            turning = Loads(np.outer(loads, spins**2), curvature)
            batches = forced_motions(self._equations, 1j * spins, speeds[rows], turning)
            read = np.concatenate([self._read(motions, places) for motions in batches])
            found[rows, self._orders.index(abs(ratio))] += read if ratio > 0 else read.conj()
        read, shape, forces = np.split(found, [probes, len(places)], axis=2)
        return Readings(read, shape, np.concatenate([forces, rig.joints.sums @ forces], axis=2))

    def probe_readings(self, speeds: np.ndarray) -> np.ndarray:
        return self.readings(speeds, False).probes

    def near_poles(self, low: float, high: float) -> np.ndarray:
        poles = []
        for order in self._orders:
            roots, speeds = OrderLine(self._rig.method.spectrum, order, _NARROW).crossings(low, high)
            poles.append(speeds + 1j * roots.real / order)
        return points_around(np.concatenate(poles), low, high)

    def _read(self, motions: Motions, places: np.ndarray) -> np.ndarray:
        """(speeds, places and then holders, 2) the deflections, and the holders' forces."""
        forces = part_forces(self._network, self._rig.holders, motions)[..., :2]
        return np.hstack([_deflections(motions, places), forces])

    def _loads(self, ratio: float) -> tuple[np.ndarray, np.ndarray | None]:
        """Of the shafts of this speed ratio: the loads on the joints over the square of the spin, and the bow."""
        rotor, joints, shafts = self._rotor, self._network.joints, self._network.shafts
        layout, loads, circle = joints.layout, np.zeros(joints.size, dtype=complex), np.array([1, -1j])
        for unbalance in (part for part in rotor.unbalances if layout.ratio_of(part) == ratio):
            loads[joints.of(unbalance)[:2]] += unbalance.amount * np.exp(1j * unbalance.phase) * circle
        for disk in (part for part in rotor.disks if layout.ratio_of(part) == ratio):
            loads[joints.of(disk)[2:]] += skew_moment(disk) @ [1, 1j] * circle
        bows = [part for part in rotor.bows if layout.ratio_of(part) == ratio]
        curvature = np.zeros(len(shafts.starts), dtype=complex)
        for bow in bows:
            shares = (shafts.starts + shafts.lengths / 2 - layout.place_of(bow)) / bow.length
            curvature[abs(shares - 0.5) < 0.5] -= 8 * bow.amount / bow.length**2 * np.exp(1j * bow.phase)
        return loads, np.outer(curvature, circle) if bows else None
