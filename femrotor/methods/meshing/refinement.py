"""Runs an analysis by the method asked for, on a mesh that is given or is refined until it meets the tolerance."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from femrotor.errors import InputError, SolverError, located
from femrotor.mesh import CLASSIC_DEGREE, Mesh, halved, mesh_of, raised
from femrotor.methods.beam_error import beam_warnings
from femrotor.methods.bearing_speeds import table_warnings
from femrotor.methods.exact import ExactMethod, exact_method
from femrotor.methods.fem import FemMethod
from femrotor.methods.meshing.error_map import root_changes
from femrotor.methods.meshing.local_mesh import Planner
from femrotor.methods.meshing.mesh_forecast import frequency_of_mode
from femrotor.methods.meshing.radial_shapes import Extent, radial_shapes
from femrotor.methods.meshing.richardson import ROUND_OFF
from femrotor.methods.request import Request
from femrotor.model import Rotor
from femrotor.model.doubts import doubts_about
from femrotor.model.rotor import layout_of, not_round, recorded

Method = FemMethod | ExactMethod
T = TypeVar("T")

_MARGIN = 1.25  # on the estimate, which is the change on a finer mesh that has a small error of its own
_FOR_DISKS = 0.1  # of the tolerance
_CORRECTED = 0.25  # of the tolerance: the aim once the error has been measured
_MOST_MESHES = 12


@dataclass(frozen=True)
class Solved(Generic[T]):
    request: Request
    method: Method
    outcome: T
    elements: int | None = None
    estimated_error: float | None = None

    def provenance(self, settings: dict[str, Any], warnings: list[str], given: Rotor | None = None) -> dict[str, Any]:
        """The fields of a result that say how it was made. `given` is the user's rotor, if a changed one was solved."""
        request, mesh = self.request, self.method.mesh
        degree = mesh.degree if mesh and request.method == "fem" else None
        how = {"method": request.method, "elements": self.elements, "degree": degree, "tolerance": request.tolerance}
        if request.tolerance and isinstance(self.method, FemMethod):
            how["unknowns"] = len(self.method.numbering)
        return {
            "rotor": recorded(given or request.rotor),
            "settings": settings | {name: value for name, value in how.items() if value is not None},
            "warnings": (*model_warnings(request, settings, given), *warnings),
            "element_count": len(mesh.elements) if mesh else None,
            "estimated_error": self.estimated_error,
            "frame": self.method.frame,
        }


def model_warnings(request: Request, settings: dict[str, Any], given: Rotor | None = None) -> list[str]:
    """The doubts about the model, for the modes and the speeds in these settings."""
    low, high = (settings.get(f"{end}_speed_rad_s", settings.get("speed_rad_s", 0.0)) for end in ("min", "max"))
    return [
        *doubts_about(request.rotor),
        *request.warnings,
        *(table_warnings(request.rotor, low, high) if request.motion == "lateral" else ()),
        *beam_warnings(
            given or request.rotor, request.motion, settings.get("modes", 0), _reach(request.rotor, settings)
        ),
    ]


def _reach(rotor: Rotor, settings: dict[str, Any]) -> float:
    """The highest frequency that a result covers besides its counted modes. Where the settings do not say, any."""
    if "max_frequency_rad_s" in settings:
        return settings["max_frequency_rad_s"]
    if "max_speed_rad_s" in settings:
        return settings["max_speed_rad_s"] * np.max(settings.get("order", abs(layout_of(rotor).ratios)))
    return 0.0 if "modes" in settings else np.inf


def check_frames(rotor: Rotor) -> None:
    layout = layout_of(rotor)
    for label, part in not_round(rotor):
        if abs(layout.ratio_of(part)) != 1:
            raise InputError(
                f"{label} is not round, so its shaft sets the rotating frame and needs a speed_ratio of 1 or -1"
            )


def method_on(request: Request, mesh: Mesh | None, coarser: FemMethod | None = None) -> Method:
    rotor, motion = request.rotor, request.motion
    method: Method
    if mesh and request.method == "fem":
        method = FemMethod(rotor, mesh, motion, request.speed, request.parked, coarser=coarser)
    else:
        method = exact_method(rotor, motion, request.speed or 0.0, mesh)
    if method.frame == "rotating" and not request.parked:
        check_rotating(request)
    return method


def check_rotating(request: Request) -> None:
    check_frames(request.rotor)
    if FemMethod(request.rotor, mesh_of(request.rotor, 1), request.motion, request.speed, parked=True).rigid_motions:
        raise InputError(
            "a rotor that is not round is solved in the rotating frame, where a free drift cannot be told from an "
            "instability; hold it in every direction, if only by soft bearings"
        )


def solve(
    request: Request,
    modes: int,
    frequency: float,
    run: Callable[[Method], T],
    change: Callable[[T, Method], float],
    counted: bool = False,
    extent: Extent | None = None,
) -> Solved[T]:
    """`run` an analysis of about this many modes, up to about this frequency.

    `change` tells how far an outcome's frequencies move on a finer mesh. If the outcome is the lowest modes, they
    are `counted` there too. With a forecast of its `extent`, flexible disks get only the shapes that this takes.
    """
    request.check_size(modes)
    rotor, tolerance = request.rotor, request.tolerance
    if tolerance is None:
        mesh = mesh_of(rotor, request.elements, request.degree or CLASSIC_DEGREE) if request.elements else None
        method = method_on(request, mesh)
        return Solved(request, method, run(method), request.elements)

    aim, lumped = tolerance / 2, request.method == "myklestad" or rotor.lumped_mass
    planner = None if lumped else Planner(rotor, frequency, aim, request.motion, request.degree)
    for attempt in range(_MOST_MESHES):
        if planner:
            plan = planner.cheapest()
            elements, degree = plan.elements, plan.degree
        else:  # of second order at worst, so halving removes three quarters of the error
            elements, degree = math.ceil(modes * (tolerance / aim) ** 0.5 * 3), CLASSIC_DEGREE
        with located(f"a tolerance of {tolerance:g} needs too fine a mesh"):
            request.check_size(modes, *((2 * elements, degree) if lumped else (elements, degree + 2)))
        mesh = planner.mesh(plan) if planner else mesh_of(rotor, elements, degree)
        if extent and (request.method, request.motion) == ("fem", "lateral"):
            mesh = replace(mesh, radial_shapes=radial_shapes(rotor, extent, _FOR_DISKS * tolerance))
        method = method_on(request, mesh)
        fem = method if isinstance(method, FemMethod) else None
        with fem.solver.leaving_count() if fem and counted and not attempt else nullcontext():
            outcome = run(method)
        if fem and extent and mesh.radial_shapes and fem.largest_root > extent.frequency:
            extent = extent._replace(frequency=1.5 * fem.largest_root)
            continue
        finer = method_on(request, halved(mesh) if lumped else raised(mesh), fem)
        moved = change(outcome, finer) * (4 / 3 if lumped else 1)
        error = moved + _FOR_DISKS * tolerance * bool(mesh.radial_shapes)
        if counted and isinstance(finer, FemMethod) and finer.has_more_roots():
            # A mode was missed, or one beyond those found is resolved far worse.
            error, moved = max(error, 2 * tolerance), np.inf
        if _MARGIN * error <= tolerance:
            return Solved(request, method, outcome, elements, max(error, ROUND_OFF))
        factor = min(tolerance / (2 * min(error, 1.0)), 0.5)
        aim *= factor
        if planner and (errors := _traced(moved, method, finer)) is not None:
            planner.correct(plan, errors, _CORRECTED * tolerance)
        elif planner:
            planner.tighten(plan, factor)
    raise SolverError(f"no mesh was found that meets the tolerance of {tolerance:g}; give the elements")


def _traced(change: float, method: Method, finer: Method) -> np.ndarray | None:
    """(roots, elements) the errors behind the largest change on the finer mesh, if that came from carried roots."""
    if not (isinstance(method, FemMethod) and isinstance(finer, FemMethod) and finer.carried_roots and change < np.inf):
        return None
    values, speeds = np.hstack(finer.carried_roots)
    changes = root_changes(method, finer, values, speeds.real)
    if finer.frame == "rotating":  # a frequency is a difference from the spin
        changes *= np.minimum(1, abs(values / np.maximum(speeds.real, abs(values))))[:, None]
    # A critical speed may move further than its root does.
    largest = abs(changes.sum(axis=1)).max(initial=0)
    return changes * (change / largest) if largest > 0 else None


def rough_mesh(request: Request, modes: int) -> Mesh:
    """The mesh that is given, or one that is foretold to hold this many modes to a per cent. It is not checked."""
    rotor = request.rotor
    if request.elements:
        return mesh_of(rotor, request.elements, request.degree or CLASSIC_DEGREE)
    degree = CLASSIC_DEGREE if rotor.lumped_mass else None
    planner = Planner(rotor, frequency_of_mode(rotor, modes), 0.01, request.motion, degree)
    return planner.mesh(planner.cheapest())


def farthest(values: np.ndarray, others: np.ndarray, floor: float = 0.0) -> float:
    """The largest distance from a value to the nearest of the others, over its size or the floor."""
    distances = abs(values[:, None] - others).min(axis=1, initial=np.inf) / np.maximum(abs(values), floor)
    return float(distances.max(initial=0))
