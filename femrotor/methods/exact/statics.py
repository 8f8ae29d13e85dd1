"""The continuous rotor at rest, under its weight and its steady forces."""

import numpy as np
from scipy import linalg

from femrotor.errors import InputError
from femrotor.exact.network.equations import Equations
from femrotor.exact.network.freedom import diverges, unresisted_motions
from femrotor.exact.network.motions import Loads, forced_motions
from femrotor.exact.network.network import Network
from femrotor.exact.network.parts import rigid_link
from femrotor.mesh import Mesh
from femrotor.methods.exact.holding import part_forces
from femrotor.methods.forces.holders import holders_of
from femrotor.methods.forces.statics import GRAVITY, without_films
from femrotor.model import Rotor


class ExactEquilibrium:
    """It answers as an `Equilibrium` of the finite elements does. Its mesh only marks the stations."""

    warnings: tuple[str, ...] = ()

    def __init__(self, rotor: Rotor, speed: float) -> None:
        network = Network(without_films(rotor)).parked(speed)
        joints, bodies = network.joints, network.bodies
        self.mesh = Mesh(joints.places, joints.layout)
        self.holders = holders_of(rotor, self.mesh, at_rest=True)
        pins = [rigid_link(each.label, joints.of(each.mount.at)[list(each.held)]) for each in self.holders]
        network = network.with_links([*network.links, *pins])
        # A motion that nothing resists is held at one joint, which then must carry nothing.
        free = unresisted_motions(network, 0.0)
        anchors = linalg.qr(free.T, mode="r", pivoting=True)[1][: free.shape[1]] if free.size else np.zeros(0, int)
        network = network.with_links([*network.links, rigid_link("", anchors)])

        loads, down = np.zeros(joints.size), np.array([0, -GRAVITY])
        np.add.at(loads, bodies.joints, bodies.inertia[:, None] * down * ~joints.is_tilt[bodies.joints])
        for force in rotor.forces:
            loads[joints.of(force)[:2]] += (0, 0) if force.time else (force.fx, force.fy)
        rest = np.zeros(1)
        (self._motions,) = forced_motions(Equations(network), rest + 0j, rest, Loads(loads[:, None], None, down))
        allowed = 1e-9 * (abs(loads).sum() + GRAVITY * network.mass) * network.length ** joints.is_tilt[anchors]
        if free.size and (abs(self._motions.link_forces()[-1][:, 0]) > allowed).any():
            raise InputError("nothing holds the rotor against its loads; add bearings or supports")
        self.part_forces = part_forces(network, self.holders, self._motions)[0].real
        self.on_beams = self._motions.on_shafts().real.reshape(-1, 4)
        self.unstable = diverges(network, 0.0)

    def shape_at(self, places: np.ndarray) -> np.ndarray:
        return self._motions.at(places).real.swapaxes(0, 1).reshape(-1, 4)
