"""The few mixes of a plate's modes that an analysis needs, within its range of frequencies and speeds."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from femrotor.methods.meshing.mesh_forecast import frequency_of_mode
from femrotor.model import Rotor
from femrotor.model.rotor import layout_of
from femrotor.plate import Plate, plates_of

_SPIN_STEP, _SLOW_SPIN = 0.65, 0.4  # between the sampled spins, and the last of them over the plate's first frequency
_BEYOND, _SQUARES = 1.1, np.cos(np.linspace(0, np.pi, 9))  # of the highest frequency, and of its square


class Extent(NamedTuple):
    """The largest |s| and the highest speed of an analysis."""

    frequency: float
    speed: float


def extent_of_modes(rotor: Rotor, count: int, speed: float) -> Extent:
    """A forecast for the lowest modes. Holding the hubs would only raise them, and leave the plates' own, in pairs."""
    if not (plates := plates_of(rotor)):
        return Extent(np.inf, speed)
    held = np.sort(np.concatenate([np.sqrt(plate.bending / plate.mass) for _, _, plate in plates]))
    at_rest = held[count // 2 :].min(initial=frequency_of_mode(rotor, count + 2))
    return Extent(1.3 * at_rest + 2 * speed * abs(layout_of(rotor).ratios).max(), speed)


def radial_shapes(rotor: Rotor, extent: Extent, error: float) -> dict[str, np.ndarray]:
    """By label, for each disk that can do with fewer: orthonormal columns of its plate's coordinates.

    Within the extent, they change no frequency of the rotor by more than about this share.
    """
    found = {}
    for label, disk, plate in plates_of(rotor):
        spin = abs(layout_of(rotor).ratio_of(disk)) * extent.speed
        if (shapes := _shapes(plate, extent.frequency + spin, spin, error)).shape[1] < len(plate.bending):
            found[label] = shapes
    return found


@lru_cache(maxsize=256)  # wheels are often alike
def _shapes(plate: Plate, frequency: float, spin: float, error: float) -> np.ndarray:
    """The frequency is as the plate sees it. A Ritz value's error is the share of strain energy that is left out."""
    size, own = len(plate.bending), plate.bending**-0.5
    spins = [spin]
    while spins[-1] ** 2 * plate.mass > _SLOW_SPIN**2 * plate.bending[0]:
        spins.append(_SPIN_STEP * spins[-1])
    samples = [_deflections(plate, frequency, each) for each in {*spins, spins[-1] / 2, 0.0}]
    directions = own[:, None] * np.linalg.svd(np.hstack([q for _, q in samples]) / own[:, None], False)[0]
    count = 1
    for K, q in samples:
        forces = K @ directions
        held = np.linalg.solve(np.linalg.cholesky(directions.T @ forces), forces.T @ q) ** 2
        left_out = (np.vecdot(q.T, (K @ q).T) - held.cumsum(axis=0)).max(axis=1)
        count = max(count, 1 + int((left_out > error).sum()))
    if count > min(directions.shape[1], size // 2):
        return np.eye(size)
    # The directions are orthonormal in bending, so these are the modes at rest within their span.
    shapes = np.linalg.svd(directions[:, :count], full_matrices=False)[0]
    return shapes * np.copysign(1, plate.shapes[-1] @ shapes)


def _deflections(plate: Plate, frequency: float, spin: float) -> tuple[np.ndarray, np.ndarray]:
    """The stiffness, and columns that span what a tilting hub can make the plate do up to the frequency.

    They are its modes in that range, with a strain energy of 1, and what all other modes add to responses that have at
    least that energy. A response is least where the square of the frequency is negative.
    """
    K, own = plate.stiffness(spin), plate.bending**-0.5
    root = own[:, None] * np.linalg.inv(np.linalg.cholesky(own[:, None] * K * own)).T
    inverse_squares, modes = np.linalg.eigh(plate.mass * root.T @ root)
    within, static = inverse_squares * (_BEYOND * frequency) ** 2 > 1, (plate.coupling @ root @ modes)[:, None]
    squares = inverse_squares[:, None] * frequency**2 * _SQUARES
    others = static * ~within[:, None] / np.where(within[:, None], 1, 1 - squares)
    amounts = np.hstack([np.eye(len(K))[:, within], others / np.linalg.norm(static / (1 + abs(squares)), axis=0)])
    # A backward whirl is a small difference of the plate's frequency and the spin, and so more sensitive.
    weight = np.sqrt(1 + spin**2 * plate.mass / plate.bending[0])
    return K, root @ modes @ amounts * weight
