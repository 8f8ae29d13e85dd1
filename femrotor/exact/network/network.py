"""A round rotor in one kind of motion, as shafts, links, bodies and flexible disks."""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np

from femrotor.exact.network.parts import Joints, Link, bodies_on, check_reach, constant, links_of
from femrotor.exact.network.plates import Wheel
from femrotor.exact.network.shafts import Shafts
from femrotor.model import Rotor
from femrotor.plate import plates_of


class Network:
    def __init__(self, rotor: Rotor, motion: str = "lateral") -> None:
        check_reach(rotor, motion)
        self.shafts = Shafts(rotor, motion)
        self.joints = joints = Joints(rotor, self.shafts.places, motion)
        self.bodies = bodies_on(rotor, joints)
        self.wheels = [
            Wheel(plate, joints.of(disk)[2:], joints.layout.ratio_of(disk))
            for _, disk, plate in (plates_of(rotor) if motion == "lateral" else ())
        ]
        self._set_links(links_of(rotor, joints))

        beam, lengths = self.shafts.middle, self.shafts.lengths
        self.length = float(lengths.sum())
        is_tilt = joints.is_tilt[self.bodies.joints[:, 0]]
        self.mass = float(beam.line_mass @ lengths + self.bodies.inertia @ np.where(is_tilt, self.length**-2, 1))
        # About the first frequency of the shafts on rigid supports.
        self.scale = float(np.sqrt(self.stiffness_over(self.length / np.pi) * np.pi / self.mass)) if self.mass else 1.0

    @property
    def is_isotropic(self) -> bool:
        """Whether the coordinate x + iy has equations of its own."""
        return self.joints.motion == "lateral" and all(link.is_isotropic for link in self.links)

    def corners(self, low: float, high: float) -> np.ndarray:
        """The speeds within a range at which a table has a row."""
        speeds = np.unique([speed for link in self.links for speed in link.corners])
        return speeds[(speeds > low) & (speeds < high)]

    def with_links(self, links: Iterable[Link]) -> "Network":
        other = copy(self)
        other._set_links(links)
        return other

    def parked(self, speed: float) -> "Network":
        """For the speed 0, but with the links' stiffness as it is at this speed, and no damping or mass in them."""
        return self.with_links(
            replace(link, coefficients=constant(matrices[0] * [[[1]], [[0]], [[0]]])) if link.coefficients else link
            for link, matrices in zip(self.links, self.link_coefficients((speed,)), strict=True)
        )

    def _set_links(self, links: Iterable[Link]) -> None:
        """A joint is held only once, by the first link that holds it."""
        self.links, held = list[Link](), set[int]()
        for link in links:
            if not link.coefficients:
                free = np.array([joint for joint in link.joints.tolist() if joint not in held], dtype=int)
                held.update(free.tolist())
                link = replace(link, joints=free, stretches=np.eye(len(free)))
            self.links += [link] * bool(len(link.joints))
        self.link_coefficients = lru_cache(8)(self._link_coefficients)

    def stiffness_over(self, length: np.ndarray | float) -> np.ndarray:
        """Roughly, of such a length of the average shaft."""
        beam, shares = self.shafts.middle, self.shafts.lengths / self.length
        return 1 / (length**3 * (beam.flexibility @ shares) + length * (beam.compliance @ shares))

    def _link_coefficients(self, speeds: tuple[float, ...]) -> list[np.ndarray]:
        """For each link, (speeds, 3, stretches, stretches). A rigid one has a unit stiffness."""
        return [
            link.coefficients(np.array(speeds))
            if link.coefficients
            else np.tile(np.multiply.outer([1, 0, 0], link.stretches), (len(speeds), 1, 1, 1))
            for link in self.links
        ]
