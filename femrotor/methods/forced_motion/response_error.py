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
_MOST_CHECKED, _MOST_RETRIES, _MARGIN = 16, 2, 1.25
_FAINT = 1e-3  # a reading below this share of the largest motion is judged against that share


def finer_than(forced: Forced, request: Request, extent: Extent) -> Forced:
    mesh = halved(forced.mesh) if request.rotor.lumped_mass else raised(forced.mesh)
    if mesh.radial_shapes and request.tolerance:
        mesh = replace(mesh, radial_shapes=radial_shapes(request.rotor, extent, request.tolerance / 1000))
    return Forced(request, mesh)


def telling(sizes: np.ndarray) -> np.ndarray:
    """The indices of a curve's points that show its error best: the last, the tops and their sides, and a spread."""
    tops = np.flatnonzero((sizes[1:-1] >= sizes[:-2]) & (sizes[1:-1] > sizes[2:]))[::-1] + 1
    ranked = np.concatenate([[len(sizes) - 1], tops, np.linspace(0, len(sizes) - 1, 5).astype(int), tops + 1, tops - 1])
    ranked = np.append(ranked, np.arange(len(sizes) * (len(sizes) <= _MOST_CHECKED)))
    return np.sort(list(dict.fromkeys(ranked.tolist()))[:_MOST_CHECKED])


def relative_change(coarse: np.ndarray, fine: np.ndarray, largest: np.ndarray | float = 0.0) -> float:
    """Of readings (points, ..., 2), each over the largest at its point; or over a share of a `largest` motion there."""
    changes, sizes = (major(each).reshape(len(each), -1).max(axis=1, initial=0) for each in (fine - coarse, fine))
    return float((changes / np.maximum(np.maximum(sizes, _FAINT * largest), 1e-300)).max(initial=0))


def scan_change(
    finer: Response, angles: np.ndarray, given: np.ndarray, scan: np.ndarray, found: Readings, peaks: Peaks
) -> float:
    """Of the probes and the forces at some of the given speeds, and of the height of each peak that has one."""
    largest, rows = major(found.shape).max(axis=(1, 2)), scan.searchsorted(given)
    rows, bounded = rows[telling(largest[rows])], ~(peaks.amplification > UNDAMPED)
    tops, curves = scan.searchsorted(peaks.place[bounded]), peaks.curve[bounded]
    distinct, back = np.unique(np.append(rows, tops), return_inverse=True)
    fine, at_rows, at_tops = finer.readings(scan[distinct], True), *np.split(back, [len(rows)])
    found, fine = (each._replace(probes=as_read(angles, each.probes)) for each in (found, fine))
    heights = [
        major(probes).reshape(len(probes), -1)[own, curves]
        for probes, own in ((found.probes, tops), (fine.probes, at_tops))
    ]
    return max(
        relative_change(found.probes[rows], fine.probes[at_rows], largest[rows]),
        relative_change(found.forces[rows], fine.forces[at_rows], _FAINT * major(found.forces[rows]).max(initial=0)),
        (abs(heights[1] - heights[0]) / np.maximum(heights[1], _FAINT * largest[tops])).max(initial=0),
    )


class Checked(NamedTuple, Generic[T]):
    """A response, with its change on the finer mesh if the mesh was automatic."""

    solved: Solved[Any]
    outcome: T
    change: float = 0.0

    def for_result(self, request: Request) -> tuple[Solved[Any], list[str]]:
        """With the response's error in place of the frequencies', and a warning if that is above the tolerance."""
        if not request.tolerance:
            return replace(self.solved, request=request), []
        # The places of the resonances are only as good as the frequencies.
        change = self.change * (4 / 3 if request.rotor.lumped_mass else 1)
        error = float(max(change, self.solved.estimated_error or 0.0, RESPONSE_GOAL))
        words = f"the response may be off by {error:.1e}, above the tolerance; it is most sensitive by a sharp peak"
        return replace(self.solved, request=request, estimated_error=error), [words] * (error > _allowed(request))


def within_tolerance(request: Request, solve: Callable[[Request], Checked[T]]) -> Checked[T]:
    """Near a resonance a response is less exact than the frequencies, so those may need a tighter tolerance."""
    found = solve(request)
    with suppress(FemrotorError):  # a mesh that is too fine leaves the last response, with its warning
        for _ in range(_MOST_RETRIES):
            if _MARGIN * found.change <= _allowed(request) or not found.solved.estimated_error:
                break
            aim = found.solved.estimated_error * max(_allowed(request) / found.change / 2, 1e-3)
            found = solve(replace(request, tolerance=aim))
    return found


def _allowed(request: Request) -> float:
    """The solves themselves leave an error, which no mesh removes."""
    return max(request.tolerance or np.inf, 100 * RESPONSE_GOAL)
