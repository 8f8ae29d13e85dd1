"""Which roots are so heavily damped that results set them apart, and the modes without them."""

import numpy as np

from femrotor.errors import InputError
from femrotor.methods.meshing.refinement import Method
from femrotor.methods.modes import ModeSet
from femrotor.solvers.eigen.roots import oscillating

HEAVY_DAMPING = 0.7  # a damping ratio; from 1 / sqrt(2) on, the response to a harmonic force has no peak


def heavily_damped(values: np.ndarray, frame: str = "fixed") -> np.ndarray:
    """A growing root never is, nor is NaN, nor is any in the rotating frame, for the reason in `check_frame`."""
    return (-values.real > HEAVY_DAMPING * abs(values)) & (frame == "fixed")


def check_frame(method: Method, skip_heavy: bool) -> None:
    if skip_heavy and method.frame == "rotating":
        raise InputError(
            "skip_heavily_damped: a rotor that is not round is solved in the rotating frame, where even a lightly "
            "damped mode seems heavily damped when it whirls with the spin; leave the option out"
        )


def kept(modes: ModeSet, skip_heavy: bool) -> ModeSet:
    return modes.take(np.flatnonzero(~heavily_damped(modes.values))) if skip_heavy else modes


def skipped_modes(modes: ModeSet, skip_heavy: bool) -> int:
    """How many of the oscillating roots are not kept."""
    return int((heavily_damped(modes.values) & oscillating(modes.values)).sum()) if skip_heavy else 0


def lowest_holding(method: Method, speed: float, count: int, skip_heavy: bool) -> ModeSet:
    """The lowest roots, out to where `count` of the modes among them are kept, or the rotor has no more."""
    check_frame(method, skip_heavy)
    asked = count
    while True:
        found = method.lowest(speed, asked)
        listed, needed = oscillating(found.values).sum(), count + skipped_modes(found, skip_heavy)
        if listed < asked or listed >= needed:
            return found
        asked = needed
