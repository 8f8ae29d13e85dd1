"""Is the mesh good enough? Follows each mode through a series of meshes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.mesh import CLASSIC_DEGREE, Mesh, mesh_of
from femrotor.messages import without_advice
from femrotor.methods.free_motion.lowest import shortfall
from femrotor.methods.meshing.matching import partners, picked
from femrotor.methods.meshing.mesh_forecast import expected_order, mesh_sizes
from femrotor.methods.meshing.refinement import method_on, model_warnings
from femrotor.methods.meshing.richardson import ROUND_OFF, finest_error, richardson
from femrotor.methods.request import MOST_MODES, Request, count_within, list_of, request_for, speed_of
from femrotor.model import Rotor
from femrotor.model.rotor import recorded, stations_of
from femrotor.results.columns import FRAME_WORDS, speed_words
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import Result, announced, long_table, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, numbered

MOST_MESHES = 20
_SPARE_MODES = 4  # a mode may come later in the order on another mesh
_ROWS = (
    "whirl",
    "frequency_rad_s",
    "observed_order",
    "extrapolated_rad_s",
    "estimated_error",
    "exact_rad_s",
    "true_error",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConvergenceResult(Result):
    """`frequency_rad_s` and `true_error` are (modes, meshes). `estimated_error` is that of the finest mesh."""

    kind = "converge"
    speed_rad_s: float = measured("rad/s")
    frame: str = measured("")
    elements: np.ndarray = measured("1")
    degree: np.ndarray = measured("1")
    element_count: np.ndarray = measured("1")
    whirl: np.ndarray = measured("")
    frequency_rad_s: np.ndarray = measured("rad/s")
    observed_order: np.ndarray = measured("1")
    extrapolated_rad_s: np.ndarray = measured("rad/s")
    estimated_error: np.ndarray = measured("1")
    exact_rad_s: np.ndarray = measured("rad/s")
    true_error: np.ndarray = measured("1")
    why_not_exact: str = measured("")

    def _title(self) -> str:
        return f"convergence at {speed_words(self.speed_rad_s)}" if self.speed_rad_s else "convergence at rest"

    def _body(self) -> list[Table | str]:
        modes = {"mode": numbered(len(self.whirl)), "whirl": self.whirl.tolist()}
        meshes = zip(self.element_count, self.degree, self.frequency_rad_s.T, strict=True)
        by_degree = len(set(self.degree)) > 1
        steps = {f"degree {p}" if by_degree else f"{n} elements": figures(f, "#.10g") for n, p, f in meshes}
        limits = {
            "observed order": figures(self.observed_order, ".2f"),
            "extrapolated (rad/s)": figures(self.extrapolated_rad_s, "#.10g"),
            "mesh error": figures(self.estimated_error, ".1e"),
        }
        notes = [
            "The mesh error is a relative estimate for the finest mesh. It leaves out the error of the model itself.",
            *[FRAME_WORDS] * (self.frame == "rotating"),
        ]
        if self.why_not_exact:
            notes.append(f"There is no exact solution: {self.why_not_exact}.")
        else:
            limits["exact (rad/s)"] = figures(self.exact_rad_s, "#.10g")
            limits["true error"] = figures(self.true_error[:, -1], ".1e")
        return [Table("Frequencies (rad/s)", modes | steps), Table("", modes | limits), "\n".join(notes)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        return field_outputs(self, "mode", "extrapolated_rad_s", "observed_order")

    def _content(self) -> dict[str, Any]:
        return {
            "speed_rad_s": self.speed_rad_s,
            "frame": self.frame,
            "meshes": rows_of(self, ("elements", "degree", "element_count")),
            "modes": rows_of(self, _ROWS),
            "why_not_exact": self.why_not_exact or None,
        }

    def _table(self) -> dict[str, Any]:
        meshes = {name: getattr(self, name) for name in ("elements", "degree", "element_count")}
        modes = {name: values[:, None] if (values := getattr(self, name)).ndim == 1 else values for name in _ROWS}
        return long_table({"mode": np.arange(len(self.whirl))[:, None]} | meshes | modes)


@single_threaded
def converge(
    rotor: Rotor,
    speed: float | str = 0.0,
    *,
    modes: int = 6,
    elements: int | Sequence[int] | None = None,
    degree: int | Sequence[int] | None = None,
    method: str = "fem",
    motion: str = "lateral",
) -> ConvergenceResult:
    """The lowest modes on each mesh of a series, with their order of convergence and their errors.

    Give at least three values of `elements`, or one of it and three of `degree`. The default is four doublings.
    """
    spin, count = speed_of("speed", speed), count_within("modes", modes, MOST_MODES["fem"] - _SPARE_MODES)
    requests = [request.at(spin) for request in _series(rotor, count, elements, degree, method, motion)]
    rotor = requests[0].rotor
    meshes = [mesh_of(rotor, request.elements or 1, request.degree or CLASSIC_DEGREE) for request in requests]
    by_degree = meshes[0].degree != meshes[-1].degree
    counts = np.array([len(mesh.elements) for mesh in meshes])
    if not by_degree and (same := np.flatnonzero(np.diff(counts) == 0)).size:
        coarse, fine = (requests[same[0] + step].elements for step in (0, 1))
        raise InputError(f"elements: {coarse} and {fine} give the same mesh on this rotor; choose them further apart")

    finest = method_on(requests[-1], meshes[-1])
    reference, frame = finest.lowest(spin, count).first(count), finest.frame
    warnings = shortfall(len(reference.values), count, finest)
    del finest

    def frequencies(request: Request, mesh: Mesh | None) -> np.ndarray:
        found = method_on(request, mesh).lowest(spin, count + _SPARE_MODES).first(count + _SPARE_MODES)
        return picked(abs(found.values.imag), partners(reference, found, rotor))

    table = np.stack([*map(frequencies, requests[:-1], meshes[:-1]), abs(reference.values.imag)], axis=1)
    positions, sizes = (
        reference.sampling.places,
        np.tile([1 / (mesh.degree - 1) for mesh in meshes[-3:]], (len(table), 1)),
    )
    for mode, shape in enumerate([] if by_degree else reference.shapes[:, : len(positions)]):
        sizes[mode] = mesh_sizes(rotor, meshes[-3:], positions, shape, table[mode, -1], motion)
    order, limit = np.reshape(list(map(richardson, sizes, table[:, -3:])), (-1, 2)).T
    if by_degree:  # a symmetric shape gains nothing from every other degree, which would fool Richardson
        error = abs(table[:, -1] / frequencies(requests[-1], replace(meshes[-1], degree=meshes[-1].degree + 2)) - 1)
    else:
        expected = np.full(len(order), expected_order(rotor, meshes[0], motion))
        if method == "myklestad" or rotor.lumped_mass:  # of second order, but of fourth where no end is free to move
            expected = np.where(abs(order - 4) < 0.5, 4, 2)
        error = np.array(list(map(finest_error, sizes, table[:, -3:], order, expected)))
    try:
        exact, reason = frequencies(replace(requests[-1], method="exact"), None), ""
    except InputError as refusal:
        exact, reason = np.full(len(table), np.nan), without_advice(refusal)

    if (unsure := np.flatnonzero(np.isnan(order) & ~(error <= ROUND_OFF)) + 1).size and not by_degree:
        warnings.append(f"no steady convergence yet in mode {', '.join(map(str, unsure))}; use finer meshes")
    series = {"elements": [request.elements for request in requests], "degree": [mesh.degree for mesh in meshes]}
    settings = {"speed_rad_s": spin, "modes": count, "method": method, "motion": motion, **series}
    return announced(
        ConvergenceResult(
            rotor=recorded(rotor),
            settings=settings,
            warnings=(*model_warnings(requests[0], settings), *warnings),
            speed_rad_s=spin,
            frame=frame,
            elements=np.array(series["elements"]),
            degree=np.array(series["degree"]),
            element_count=counts,
            whirl=reference.whirl()[0] if motion == "lateral" else np.full(len(table), "none"),
            frequency_rad_s=table,
            observed_order=order,
            extrapolated_rad_s=limit,
            estimated_error=error,
            exact_rad_s=exact,
            true_error=table / exact[:, None] - 1,
            why_not_exact=reason,
        )
    )


def _series(rotor: Rotor, modes: int, elements: object, degree: object, method: str, motion: str) -> list[Request]:
    if method == "exact":
        raise InputError("the method exact has no mesh to refine; it is the reference for fem and myklestad")
    rotor = request_for(rotor, method, None, None, None, motion).rotor
    degrees = list_of("degree", degree, MOST_MESHES)
    if elements is None:  # fine enough to cut every stretch, so that doubling halves nearly all elements
        first = max(4 * modes if len(degrees) == 1 else modes, 2 * len(stations_of(rotor)))
        elements = [first * 2**step for step in range(4 if len(degrees) == 1 else 1)]
    counts = list_of("elements", elements, MOST_MESHES)
    if min(len(counts), len(degrees)) > 1:
        raise InputError("refine by elements or by degree: give a list for one, and a single value for the other")
    asked = (request_for(rotor, method, count, each, None, motion) for count, each in product(counts, degrees))
    requests = {(request.elements, request.degree): request for request in asked}.values()  # a part may have no hash
    if len(requests) < 3 or any(request.elements is None for request in requests):
        raise InputError("an order of convergence needs at least three meshes, such as elements 8,16,32")
    for request in requests:
        request.check_size(modes + _SPARE_MODES)
    return sorted(requests, key=lambda request: (request.elements, request.degree))
