"""Pairs the modes of two solutions of one rotor, from different meshes or methods, by their shapes or by nearness."""

import numpy as np

from femrotor.methods.modes import ModeSet
from femrotor.model import Rotor

UNMATCHED = -1
FARTHEST = 0.3  # two values that are further apart than this share are not of one thing


def partners(modes: ModeSet, others: ModeSet, rotor: Rotor) -> np.ndarray:
    """For each mode, the index of the same mode among the others."""
    from scipy.optimize import linear_sum_assignment

    found = np.full(len(modes.values), UNMATCHED)
    if len(modes.values) and len(others.values):
        likeness = modes.likeness(others, rotor)
        rows, columns = linear_sum_assignment(0.02 * abs(np.log(abs(others.values / modes.values[:, None]))) - likeness)
        found[rows] = np.where(likeness[rows, columns] > 0.3, columns, UNMATCHED)
    return found


def nearest_partners(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each positive value, the index of its own among the others, where there are no shapes to go by."""
    from scipy.optimize import linear_sum_assignment

    distances, found = abs(np.log(others / values[:, None])), np.full(len(values), UNMATCHED)
    rows, columns = linear_sum_assignment(np.minimum(distances, FARTHEST) ** 2)
    found[rows] = np.where(distances[rows, columns] < FARTHEST, columns, UNMATCHED)
    return found


def picked(values: np.ndarray, which: np.ndarray) -> np.ndarray:
    """The values at these indices, and NaN where there is no partner."""
    return np.append(values, np.nan)[which]


def assurance(modes: ModeSet, others: ModeSet, which: np.ndarray) -> np.ndarray:
    """The modal assurance criterion of each mode's deflections with its partner's, along the length of the shaft."""
    paired, criterion = which != UNMATCHED, np.full(len(which), np.nan)
    a, b = _orbits(modes)[paired], _orbits(others)[which[paired]]
    products = [abs((left.conj() * right).sum(axis=(1, 2))) for left, right in ((a, b), (a, a), (b, b))]
    criterion[paired] = np.minimum(products[0] ** 2 / (products[1] * products[2]), 1)
    return criterion


def _orbits(modes: ModeSet) -> np.ndarray:
    orbits = np.stack(modes.orbits, axis=1) * np.sqrt(modes.sampling.weights)
    return np.where(modes.values.imag[:, None, None] < 0, orbits.conj(), orbits)
