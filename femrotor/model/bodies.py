"""The rigid bodies that the shafts carry."""

import numpy as np

from femrotor.model.rotor import Rotor, layout_of, places_of


def bodies_of(rotor: Rotor) -> tuple[np.ndarray, np.ndarray]:
    """Their places, and rows of mass, polar and diametral inertia: first the disks, then the halves of couplings."""
    places = [layout_of(rotor).place_of(disk) for disk in rotor.disks]
    inertias: list[tuple[float, ...]] = [disk.inertia for disk in rotor.disks]
    for coupling in rotor.couplings:
        places += places_of(rotor, coupling)
        inertias += [(coupling.mass / 2, coupling.polar_inertia / 2, coupling.diametral_inertia / 2)] * 2
    return np.array(places), np.reshape(inertias, (-1, 3))
