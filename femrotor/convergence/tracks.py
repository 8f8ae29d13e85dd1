"""What a study follows, before it is known how that converges."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from femrotor.errors import InputError, SolverError
from femrotor.mesh import Mesh
from femrotor.messages import without_advice
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import Request


class Track(NamedTuple):
    quantity: str
    label: str
    finest: float  # its value on the finest mesh
    noise: float  # the relative error that the solver leaves in it, whatever the mesh
    number: int = 0  # of its mode, critical speed, part or point, from 1
    whirl: str = ""


class Followed(NamedTuple):
    """The tracks that the finest mesh has, and how to find them again on another mesh, or on none."""

    tracks: list[Track]
    # Their values there, with NaN for a missing one, and the names of what is found there but is on no track.
    on: Callable[[Request, Mesh | None], tuple[np.ndarray, list[str]]]
    frame: str
    warnings: list[str]
    modes: ModeSet | None = None  # those that the tracks' numbers count


def why_not_exact(error: InputError | SolverError) -> str:
    words = without_advice(error)
    return words if isinstance(error, InputError) else f"the exact solver failed ({words})"
