"""How far a steady response moves on a finer mesh, and a mesh on which that is within the tolerance."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from femrotor.errors import FemrotorError
from femrotor.mesh import halved, raised
from femrotor.methods.forced_motion.driven import Forced
from femrotor.methods.forced_motion.probes import as_read
from femrotor.methods.forced_motion.response_scan import Readings, Response
from femrotor.methods.meshing.radial_shapes import Extent, radial_shapes
from femrotor.methods.meshing.refinement import Solved
from femrotor.methods.orbits import major
from femrotor.methods.request import Request
from femrotor.solvers.response.harmonic import RESPONSE_GOAL
from femrotor.solvers.response.peaks import UNDAMPED, Peaks

T = TypeVar("T")
_MOST_RETRIES, _MARGIN = 2, 1.25
_LEAST_ERROR = 10 * RESPONSE_GOAL  # which the solves may leave in a single reading
_FAINT = 1e-6  # a reading below this share of the largest is at a node, and is judged against that share


def finer_than(forced: Forced, request: Request, extent: Extent) -> Forced:
    mesh = halved(forced.mesh) if request.rotor.lumped_mass else raised(forced.mesh)
    if mesh.radial_shapes and request.tolerance:
        mesh = replace(mesh, radial_shapes=radial_shapes(request.rotor, extent, request.tolerance / 1000))
    return Forced(request, mesh)


def relative_change(coarse: np.ndarray, fine: np.ndarray, largest: np.ndarray) -> float:
    """The largest of any reading over its own size. They are (points, ..., 2), and `largest` is at each point."""
    changes, sizes = (major(each).reshape(len(each), -1).T for each in (fine - coarse, fine))
    changes = np.maximum(changes - RESPONSE_GOAL / 10 * largest, 0)  # the solves themselves leave that much
    return float((changes / np.maximum(np.maximum(sizes, _FAINT * largest), 1e-300)).max(initial=0))


def scan_change(
    finer: Response, angles: np.ndarray, given: np.ndarray, scan: np.ndarray, found: Readings, peaks: Peaks
) -> float:
    """Of the probes and the forces at the given speeds, and of the height of each peak that has one."""
    rows, bounded = scan.searchsorted(given), ~(peaks.amplification > UNDAMPED)
    tops, curves = scan.searchsorted(peaks.place[bounded]), peaks.curve[bounded]
    distinct, back = np.unique(np.append(rows, tops), return_inverse=True)
    fine, at_rows, at_tops = finer.readings(scan[distinct], True), *np.split(back, [len(rows)])
    probes, fine_probes = (as_read(angles, each.probes) for each in (found, fine))
    largest, strongest = (major(each).max(axis=(1, 2), initial=0) for each in (found.shape, found.forces))
    heights = [
        major(each).reshape(len(each), -1)[own, curves, None] * [1, 0]
        for each, own in ((probes, tops), (fine_probes, at_tops))
    ]
    return max(
        relative_change(probes[rows], fine_probes[at_rows], largest[rows]),
        relative_change(found.forces[rows], fine.forces[at_rows], strongest[rows]),
        relative_change(heights[0], heights[1], largest[tops]) if len(tops) else 0.0,
    )


class Checked(NamedTuple, Generic[T]):
    """A response, with its change on a finer mesh if that was looked at."""

    solved: Solved[Any]
    outcome: T
    change: float | None = None

    def provenance(self, request: Request, settings: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
        """With the response's error in place of the frequencies', and a warning if that is above the tolerance."""
        solved = replace(self.solved, request=request)
        if self.change is None:
            return solved.provenance(settings, warnings)
        # The places of the resonances are only as good as the frequencies.
        change = self.change * (4 / 3 if request.rotor.lumped_mass else 1)
        error = float(max(change, solved.estimated_error or 0.0, _LEAST_ERROR))
        if error > _allowed(request):
            warnings = [*warnings, f"a reading by a sharp peak or dip may be off by {error:.1e}, above the tolerance"]
        return replace(solved, estimated_error=error).provenance(settings | {"error_of": "the response"}, warnings)


def within_tolerance(request: Request, solve: Callable[[Request], Checked[T]]) -> Checked[T]:
    """Near a resonance a response is less exact than the frequencies, so those may need a tighter tolerance."""
    found = solve(request)
    with suppress(FemrotorError):  # a mesh that is too fine leaves the last response, with its warning
        for _ in range(_MOST_RETRIES):
            if not (found.change and found.solved.estimated_error) or _MARGIN * found.change <= _allowed(request):
                break
            aim = found.solved.estimated_error * max(_allowed(request) / found.change / 2, 1e-3)
            found = solve(replace(request, tolerance=aim))
    return found


def _allowed(request: Request) -> float:
    """The solves themselves leave an error, which no mesh removes."""
    return max(request.tolerance or np.inf, 100 * RESPONSE_GOAL)
