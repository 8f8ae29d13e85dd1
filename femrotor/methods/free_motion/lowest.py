"""The lowest modes at one speed, on a mesh that is fine enough for them."""

from dataclasses import replace

import numpy as np

from femrotor.methods.fem import FemMethod
from femrotor.methods.free_motion.heavy_damping import lowest_holding, skipped_modes
from femrotor.methods.meshing.mesh_forecast import frequency_of_mode, modes_below
from femrotor.methods.meshing.radial_shapes import Extent, extent_of_modes
from femrotor.methods.meshing.refinement import Method, Solved, solve
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import Request
from femrotor.model.rotor import first_not_round
from femrotor.solvers.eigen.roots import oscillating

_MOST_JUDGED, _WORST = 48, 12


def solved_modes(request: Request, speed: float, count: int, skip_heavy: bool = False) -> Solved[ModeSet]:
    rotor = request.rotor
    # Seen from the rotor, the slowest modes are those that whirl at about the spin.
    passed = modes_below(rotor, speed) if speed and first_not_round(rotor) else 0
    return solve(
        request.at(speed),
        count + passed,
        frequency_of_mode(rotor, count + passed, request.motion) if request.tolerance else 0.0,
        lambda on: lowest_holding(on, speed, count, skip_heavy),
        lambda found, finer: modal_change(found, speed, count + skipped_modes(found, skip_heavy), finer),
        counted=True,
        extent=extent_of_modes(rotor, count + passed, speed),
    )


def solved_at_rest(request: Request, count: int, speed: float, extent: Extent | None = None) -> Solved[ModeSet]:
    """For choosing a mesh: the modes without spin, but with the bearings as they are at this speed.

    The `extent` is that of the analysis which the mesh is for.
    """
    return solve(
        replace(request, speed=speed, parked=True),
        count,
        frequency_of_mode(request.rotor, count),
        lambda on: on.lowest(0.0, count if on.mesh else 1),
        lambda found, finer: modal_change(found, 0.0, count, finer),
        extent=extent,
    )


def modal_change(found: ModeSet, speed: float, count: int, finer: Method) -> float:
    """How far the roots move on a finer mesh. It is infinite if they were fewer than `count` and that has more."""
    judged = np.flatnonzero(oscillating(found.values))
    if (rank := len(judged)) < count and rank < oscillating(finer.lowest(speed, rank + 1).values).sum():
        return np.inf
    if rank > _MOST_JUDGED and isinstance(finer, FemMethod):  # each root that is carried costs a dense solve
        judged = finer.worst_resolved(found, judged, _WORST)
    return root_change(found.values[judged], np.full(len(judged), speed), rank, finer)


def root_change(values: np.ndarray, speeds: np.ndarray, rank: int, finer: Method) -> float:
    """How far these roots, each among the lowest `rank` modes at its speed, are from those of a finer mesh."""
    if (carried := finer.carried(values, speeds)) is not None:
        distances = abs(carried[0])
    else:
        distances = np.zeros(len(values))
        for speed in np.unique(speeds).tolist():
            here, fine = values[speeds == speed], finer.lowest(speed, rank + 2).values
            here, fine = (s.real + 1j * abs(s.imag) for s in (here, fine))
            distances[speeds == speed] = abs(here[:, None] - fine).min(axis=1, initial=np.inf)
    # In the rotating frame a frequency is a difference from the spin.
    return float((distances / np.maximum(abs(values), speeds * (finer.frame == "rotating"))).max(initial=0))


def shortfall(found: int, asked: int, method: Method) -> list[str]:
    words = f"{asked} modes were asked for, but the rotor{' on this mesh' * bool(method.mesh)} has only {found}"
    if method.has_creeping_roots:
        words += ", not counting those to which the shaft's own damping gives a damping ratio above 0.67"
    return [words] * (found < asked)
