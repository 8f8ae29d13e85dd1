"""What flexible disks do in each mode."""

import numpy as np

from femrotor.methods.meshing.refinement import Method
from femrotor.methods.modes import ModeSet
from femrotor.model import Disk, Rotor
from femrotor.model.rotor import labelled, layout_of
from femrotor.plate import SAMPLES, plate_of, plates_of, resolved_frequency


def disk_energy_share(method: Method, modes: ModeSet) -> np.ndarray:
    """The share of each mode's strain energy that is in flexible disks, their centrifugal stiffening included."""
    bending, centrifugal = np.zeros((2, len(modes.values)))
    for label, disk, plate in plates_of(method.rotor):
        bending += (abs(modes.own_motion(label)) ** 2).sum(axis=2) @ plate.bending
        centrifugal += stiffening_energy(method.rotor, modes, label, disk)
    if not bending.any():
        return bending
    return np.clip((bending + centrifugal) / (method.strain_energy(modes) + centrifugal), 0, 1)


def stiffening_energy(rotor: Rotor, modes: ModeSet, label: str, disk: Disk) -> np.ndarray:
    """What a flexible disk's centrifugal stress adds to each mode's strain energy."""
    q = modes.own_motion(label)
    return (_ratio(rotor, disk) * modes.speeds) ** 2 * (q.conj() * (plate_of(disk).centrifugal @ q)).real.sum(
        axis=(1, 2)
    )


def disk_radii(rotor: Rotor) -> np.ndarray:
    return np.reshape([plate.radii for _, _, plate in plates_of(rotor)], (-1, SAMPLES))


def disk_deflections(rotor: Rotor, modes: ModeSet, motion: str) -> np.ndarray:
    """(modes, flexible disks, radii, 2) the axial motion by bending, along the x and the y axis.

    A plate's coordinates count in the sense of the tilt, which moves the side of positive x towards negative z.
    """
    plates = plates_of(rotor)
    deflections = np.zeros((len(modes.values), len(plates), SAMPLES, 2), dtype=complex)
    for number, (label, _, plate) in enumerate(plates if motion == "lateral" else ()):
        deflections[:, number] = -plate.shapes @ modes.own_motion(label)
    return deflections


def artefact_warnings(rotor: Rotor) -> list[str]:
    """For a result in which a root grows."""
    return [
        f"the wu-flowers equations of {label} can make roots grow that a real disk would not; check with 'plate'"
        for label, disk in labelled(rotor, "disks")
        if disk.flexibility == "wu-flowers"
    ][:1]


def resolution_warnings(rotor: Rotor, frequency: float, speed: float) -> list[str]:
    return [
        f"{label} is resolved along its radius only up to {limit:.4g} rad/s at this speed; higher modes are less exact"
        for label, disk in labelled(rotor, "disks")
        if (limit := resolved_frequency(disk, spin := _ratio(rotor, disk) * speed) - spin) < frequency
    ]


def _ratio(rotor: Rotor, disk: Disk) -> float:
    return abs(layout_of(rotor).ratio_of(disk))
