"""A convergence study on a series of femrotor's own meshes."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from femrotor.convergence.by_nearness import followed_findings
from femrotor.convergence.by_shape import followed_modes
from femrotor.convergence.question import SPARE_MODES, Question
from femrotor.convergence.tracks import Followed, Track, why_not_exact
from femrotor.errors import InputError, SolverError
from femrotor.mesh import CLASSIC_DEGREE, Mesh, mesh_of
from femrotor.messages import without_advice
from femrotor.methods.meshing.error_map import error_by_element
from femrotor.methods.meshing.mesh_forecast import expected_order, mesh_sizes
from femrotor.methods.meshing.richardson import CLEAR, finest_error, richardson
from femrotor.methods.modes import shape_places
from femrotor.methods.request import MOST_DEGREE, Request, list_of, request_for
from femrotor.model.measurement import MOST_MESHES
from femrotor.model.rotor import recorded, stations_of
from femrotor.results.convergence_result import ConvergenceResult
from femrotor.results.convergence_rows import (
    AT_ROUND_OFF,
    SAME_ON_ALL,
    STEADY,
    UNSTEADY,
    Row,
    fields_of,
    names_of,
)

_DEFAULT_MODES = 6
_WRONG = 10  # a true error that is this many times its estimate gets a warning


def study_of_our_meshes(question: Question, base: Request, elements: object, degree: object) -> ConvergenceResult:
    if question.follow == "modal" and question.modes is None:
        question = replace(question, modes=_DEFAULT_MODES)
    requests, meshes = _series(question, base, elements, degree)
    finest = requests[-1]
    if question.follow in ("modal", "critical"):
        followed = followed_modes(question, finest, meshes[-1])
    else:
        followed = followed_findings(question, finest)
    tracks, warnings = followed.tracks, list(dict.fromkeys([*base.warnings, *followed.warnings]))
    coarser = [followed.on(*each)[0] for each in zip(requests[:-1], meshes[:-1], strict=True)]
    table = np.stack([*coarser, np.array([track.finest for track in tracks])], axis=1)
    try:
        (exact, missed), reason = followed.on(replace(finest, method="exact"), None), ""
    except (InputError, SolverError) as error:
        exact, missed, reason = np.full(len(table), np.nan), [], why_not_exact(error)
        warnings += [f"{reason}, so there are no true errors"] * isinstance(error, SolverError)

    if meshes[0].degree != meshes[-1].degree:
        rows = _rows_by_degree(followed, table, exact, finest, meshes)
    else:
        rows = _rows_by_elements(question, followed, table, exact, finest, meshes)
    warnings += [f"the exact solution has {words}, which the finest mesh lacks" for words in missed[:4]]
    by_element, failures = _error_map(followed, finest, meshes[-1])
    warnings += _doubts(rows, has_exact=not reason) + failures
    series = {"elements": [request.elements for request in requests], "degree": [mesh.degree for mesh in meshes]}
    return ConvergenceResult(
        rotor=recorded(finest.rotor),
        settings=question.settings | {"method": base.method, "motion": base.motion, **series},
        warnings=tuple(warnings),
        speed_rad_s=question.speed,
        frame=followed.frame,
        elements=np.array(series["elements"]),
        degree=np.array(series["degree"]),
        element_count=np.array([len(mesh.elements) for mesh in meshes]),
        why_not_exact=reason,
        mesh_label=None,
        mesh_size=None,
        **fields_of(rows, len(meshes)),
        **by_element,
    )


def _series(question: Question, base: Request, elements: object, degree: object) -> tuple[list[Request], list[Mesh]]:
    rotor, degrees = base.rotor, list_of("degree", degree, MOST_MESHES)
    modes = question.modes or 2
    if question.high:  # a mesh that is given holds no more modes than it has unknowns, so only ours is refused here
        modes = max(modes, base.modes_within(question.order * question.high) if elements is None else 0)
    if elements is None:  # fine enough to cut every stretch, so that doubling halves nearly all elements
        first = max(4 * modes if len(degrees) == 1 else modes, 2 * len(stations_of(rotor)))
        elements = [first * 2**step for step in range(4 if len(degrees) == 1 else 1)]
    counts = list_of("elements", elements, MOST_MESHES)
    if min(len(counts), len(degrees)) > 1:
        raise InputError("refine by elements or by degree: give a list for one, and a single value for the other")
    asked = (
        request_for(rotor, base.method, count, each, None, base.motion) for count, each in product(counts, degrees)
    )
    distinct = {(request.elements, request.degree): request for request in asked}.values()  # a part may have no hash
    if len(distinct) < 3 or any(request.elements is None for request in distinct):
        raise InputError("an order of convergence needs at least three meshes, such as elements 8,16,32")
    requests = sorted(distinct, key=lambda request: (request.elements, request.degree))
    for request in requests:
        request.check_size(modes + SPARE_MODES)
        request.modes_within(question.order * question.high)
    if question.follow == "modal":
        requests = [request.at(question.speed) for request in requests]
    meshes = [mesh_of(rotor, request.elements or 1, request.degree or CLASSIC_DEGREE) for request in requests]
    for k in range(len(meshes) - 1):
        if (len(meshes[k].elements), meshes[k].degree) == (len(meshes[k + 1].elements), meshes[k + 1].degree):
            coarse, fine = requests[k].elements, requests[k + 1].elements
            raise InputError(
                f"elements: {coarse} and {fine} give the same mesh on this rotor; choose them further apart"
            )
    return requests, meshes


def _rows_by_elements(
    question: Question, followed: Followed, table: np.ndarray, exact: np.ndarray, finest: Request, meshes: list[Mesh]
) -> list[Row]:
    rotor, motion, modes = finest.rotor, finest.motion, followed.modes
    if modes is None:  # with no one shape to go by, all of the shaft counts alike
        places = shape_places(rotor)
        sizes = [mesh_sizes(rotor, meshes, places, np.ones((len(places), 4)), question.high, motion)]
    else:
        places = modes.sampling.places
        pairs = zip(modes.shapes[:, : len(places)], abs(modes.values.imag), strict=True)
        sizes = [mesh_sizes(rotor, meshes, places, shape, frequency, motion) for shape, frequency in pairs]
    rows, usual = [], expected_order(rotor, meshes[0], motion)
    for track, values, true in zip(followed.tracks, table, exact, strict=True):
        own, expected = sizes[0 if modes is None else track.number - 1], usual
        order, limit = richardson(own[-3:], values[-3:], track.noise)
        if finest.method == "myklestad" or rotor.lumped_mass:  # of second order, but of fourth where no end can move
            expected = 4 if abs(order - 4) < 0.5 else 2
        if track.quantity.startswith(("deflection", "largest_deflection")):  # between nodes it has the element's order
            expected = min(expected, meshes[0].degree + 1)
        error = finest_error(own[-3:], values[-3:], order, expected, track.noise)
        is_steady = 0.6 * expected < order < 1.4 * max(usual, 4)
        if error <= track.noise:  # coarser meshes may still show the order
            ends = [k for k in range(3, len(own)) if abs(values[k - 2] / values[k - 1] - 1) > CLEAR * track.noise]
            order = richardson(own[: ends[-1]][-3:], values[: ends[-1]][-3:])[0] if ends else order
        rows.append(_row(track, values, true, order, limit, error, is_steady))
    return rows


def _rows_by_degree(
    followed: Followed, table: np.ndarray, exact: np.ndarray, finest: Request, meshes: list[Mesh]
) -> list[Row]:
    """A symmetric shape gains nothing from every other degree, which would fool Richardson's estimate of the error."""
    sizes, higher = np.array([1 / (mesh.degree - 1) for mesh in meshes[-3:]]), meshes[-1].degree + 2
    if followed.modes is None and higher > MOST_DEGREE:  # the public analyses stop there
        others = table[:, -3]
    else:
        others = followed.on(replace(finest, degree=higher), replace(meshes[-1], degree=higher))[0]
    rows = []
    for track, values, true, other in zip(followed.tracks, table, exact, others, strict=True):
        error = np.maximum(abs(values[-1] / other - 1), track.noise)
        is_steady = error <= max(abs(values[-3] / values[-1] - 1), track.noise)
        rows.append(_row(track, values, true, *richardson(sizes, values[-3:], track.noise), error, is_steady))
    return rows


def _row(
    track: Track, values: np.ndarray, exact: float, order: float, limit: float, error: float, is_steady: bool
) -> Row:
    unchanged = abs(values / values[-1] - 1) <= track.noise
    state = STEADY if is_steady else UNSTEADY
    if unchanged[-2] and error <= track.noise:
        state = SAME_ON_ALL if unchanged.all() else AT_ROUND_OFF
    return Row(
        quantity=track.quantity,
        label=track.label,
        number=track.number,
        whirl=track.whirl,
        value=values,
        rounding=np.full(len(values), track.noise),
        exact=exact,
        true_error=values / (exact or np.nan) - 1,
        observed_order=order,
        extrapolated=limit,
        estimated_error=error,
        state=state,
    )


def _doubts(rows: list[Row], has_exact: bool) -> list[str]:
    unsteady = [row for row in rows if row.state == UNSTEADY]
    absent = [row for row in rows if has_exact and np.isnan(row.exact)]
    wrong = [row for row in rows if abs(row.true_error[-1]) > _WRONG * row.estimated_error + 100 * row.rounding[-1]]
    doubts = (
        (unsteady, "no steady convergence yet in {}; use finer meshes"),
        (absent, "the exact solution has no counterpart of {}, so that may come from the mesh alone"),
        (wrong, "the true error is far above the estimated mesh error in {}"),
    )
    return [words.format(names_of(which)) for which, words in doubts if which]


def _error_map(followed: Followed, finest: Request, mesh: Mesh) -> tuple[dict[str, Any], list[str]]:
    """The fields that say where the error comes from, and a warning if that fails."""
    modes, none = followed.modes, dict.fromkeys(("element_error", "element_m", "element_shaft"))
    if modes is None or not len(modes.values):
        return none, []
    try:
        finest.check_size(len(modes.values), degree=mesh.degree + 2)
        errors = error_by_element(finest, mesh, modes.values, modes.speeds)
    except (InputError, SolverError) as error:
        return none, [f"it is not known where the error comes from: {without_advice(error)}"]
    ends = mesh.places[mesh.elements[:, None] + [0, 1]]
    shafts = mesh.layout.shaft_at(ends[:, 0])
    return {"element_error": errors, "element_m": mesh.layout.positions(ends), "element_shaft": shafts}, []
