"""What the parts add to the shafts: links, which have a dynamic stiffness, and rigid bodies.

A new kind of part joins the exact solver by giving its links here.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femrotor.errors import needs_fem
from femrotor.films import curves_of, is_journal
from femrotor.model import Bearing, Coupling, Pedestal, Point, Rotor
from femrotor.model.bearing import held_by, table_of
from femrotor.model.bodies import bodies_of
from femrotor.model.disk import axial_mass_of
from femrotor.model.fields import pair_of
from femrotor.model.rotor import first_not_round, labelled, layout_of, nearest


class Joints:
    """Numbers the motions that parts act on: x, y and the two tilts of each node, and then each pedestal's x and y.

    In torsional and axial motion a node has one, and so has a pedestal that can slide.
    """

    def __init__(self, rotor: Rotor, places: np.ndarray, motion: str) -> None:
        self.places, self.motion, self.layout = places, motion, layout_of(rotor)
        self.width, self.planes = (4, 2) if motion == "lateral" else (1, 1)
        slides = [each for each in rotor.pedestals if motion == "axial" and each.k_axial is not None]
        self.pedestals = list(rotor.pedestals) if motion == "lateral" else slides
        self.on_shafts = self.width * len(places)
        self.size = self.on_shafts + self.planes * len(self.pedestals)
        self.is_tilt = (np.arange(self.size) % self.width >= 2) & (np.arange(self.size) < self.on_shafts)

    def of(self, end: object) -> np.ndarray:
        """Those of anything with a position on a shaft, of a pedestal's name, or of None, which is the ground."""
        if not isinstance(end, str | None):
            return self.at(self.layout.place_of(end))
        numbers = [k for k, pedestal in enumerate(self.pedestals) if pedestal.name == end]
        return (self.on_shafts + self.planes * np.array(numbers, dtype=int)[:, None] + np.arange(self.planes)).ravel()

    def at(self, places: np.ndarray | float) -> np.ndarray:
        return self.width * nearest(self.places, places)[..., None] + np.arange(self.width)


@dataclass(frozen=True, eq=False)
class Link:
    """Forces  f = (K + s C + s^2 M) B u  that resist the stretches B u of some joints. Without them it is rigid."""

    label: str
    joints: np.ndarray
    stretches: np.ndarray  # B
    coefficients: Callable[[np.ndarray], np.ndarray] | None  # from speeds to (speeds, 3, stretches, stretches)
    is_isotropic: bool = True  # whether it is the same in every direction, at every speed
    corners: tuple[float, ...] = ()  # the speeds of its table's rows


class Bodies(NamedTuple):
    """Arrays with an entry for each deflection or tilt that has inertia."""

    joints: np.ndarray  # (entries, planes)
    inertia: np.ndarray
    drag: np.ndarray
    polar_inertia: np.ndarray  # times the speed ratio


def check_reach(rotor: Rotor, motion: str) -> None:
    for label, _ in labelled(rotor, "custom_parts"):
        raise needs_fem(f"{label} is known only by its finite-element blocks, so it has no exact solution")
    if motion == "lateral" and (uneven := first_not_round(rotor)):
        raise needs_fem(f"{uneven} is not round, and the exact solver puts loads only on round rotors")


def links_of(rotor: Rotor, joints: Joints) -> Iterator[Link]:
    for label, support in labelled(rotor, "supports") if joints.motion == "lateral" else ():
        yield rigid_link(label, joints.of(support)[np.repeat(held_by(support), 2)])
    for label, part in labelled(rotor, "bearings", "pedestals"):
        if len(own := joints.of(part if isinstance(part, Bearing) else part.name)):
            yield _mount(label, part, own, joints)
    for label, coupling in labelled(rotor, "couplings"):
        yield _coupling(label, coupling, joints, rotor.stiffness_damping)


def rigid_link(label: str, joints: np.ndarray) -> Link:
    return Link(label, joints, np.eye(len(joints)), None)


def _mount(label: str, part: Bearing | Pedestal, own: np.ndarray, joints: Joints) -> Link:
    """It acts on its own motion less the other end's. What the other end lacks is held."""
    tilting = getattr(part, "k_tilt", None) or getattr(part, "c_tilt", None)
    size = len(own) if tilting else joints.planes
    other = joints.of(part.to)[:size]
    stretches = np.eye(size, size + len(other)) - np.eye(size, size + len(other), size)
    ends = np.append(own[:size], other)
    if joints.motion != "lateral":
        suffix = "torsion" if joints.motion == "torsional" else "axial"
        k, c = (getattr(part, f"{letter}_{suffix}") or 0.0 for letter in "kc")
        return Link(label, ends, stretches, _springs([k], [c]))
    ratio = joints.layout.ratio_of(part) if isinstance(part, Bearing) else 1.0
    curves, table = curves_of([part], size), table_of(part)
    alike = (table[..., 0, 0] == table[..., 1, 1]) & (table[..., 0, 1] == -table[..., 1, 0])
    corners = tuple(np.divide(part.speed, abs(ratio)).tolist()) if part.speed and ratio else ()
    is_isotropic = bool(alike.all()) and not is_journal(part)
    return Link(label, ends, stretches, lambda speeds: curves(ratio * speeds)[:, :, 0], is_isotropic, corners)


def _coupling(label: str, coupling: Coupling, joints: Joints, stiffness_damping: float) -> Link:
    far: Point = coupling.to
    if joints.motion == "lateral":
        arm = (far.position - coupling.position) / 2 * coupling.rigid_arms
        stretches = np.kron([[1, arm, -1, arm], [0, 1, 0, -1]], np.eye(2))
        k, c = ([*pair_of(getattr(coupling, name)), *pair_of(getattr(coupling, f"{name}_tilt"))] for name in "kc")
    else:
        suffix, stretches = "torsion" if joints.motion == "torsional" else "axial", np.array([[1.0, -1.0]])
        k, c = ([getattr(coupling, f"{name}_{suffix}")] for name in "kc")
    damping = [own + stiffness_damping * spring for spring, own in zip(k, c, strict=True)]
    ends = np.append(joints.of(coupling), joints.of(far))
    return Link(label, ends, stretches, _springs(k, damping), k[::2] == k[1::2] and c[::2] == c[1::2])


def _springs(stiffness: list[float], damping: list[float]) -> Callable[[np.ndarray], np.ndarray]:
    return constant(np.array([np.diag(stiffness), np.diag(damping), 0 * np.diag(damping)], dtype=float))


def constant(matrices: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The coefficients of a link whose K, C and M are the same at every speed."""
    return lambda speeds: np.broadcast_to(matrices, (len(speeds), *matrices.shape))


def bodies_on(rotor: Rotor, joints: Joints) -> Bodies:
    """Disks, the hubs of couplings, and pedestals. Proportional damping leaves the pedestals out."""
    places, inertias = bodies_of(rotor)
    mass, polar, diametral = inertias.T.copy()
    if joints.motion == "axial":
        mass[: len(rotor.disks)] = [axial_mass_of(disk) for disk in rotor.disks]
    spinning = polar * joints.layout.ratios[joints.layout.shaft_at(places)]
    inertia = {"lateral": [mass, diametral], "torsional": [polar], "axial": [mass]}[joints.motion]
    on_shafts, standing = np.ravel(inertia, "F"), np.array([pedestal.mass for pedestal in joints.pedestals])
    return Bodies(
        joints=np.append(joints.at(places), np.arange(joints.on_shafts, joints.size)).reshape(-1, joints.planes),
        inertia=np.append(on_shafts, standing),
        drag=np.append(rotor.mass_damping * on_shafts, 0 * standing),
        polar_inertia=np.append(np.ravel([0 * polar, spinning][: len(inertia)], "F"), 0 * standing),
    )
