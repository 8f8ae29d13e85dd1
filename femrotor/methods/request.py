"""Checks what an analysis is asked for, against the documented limits, before any memory is taken."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from femrotor.block import MOTIONS
from femrotor.elements.joins import joined_to
from femrotor.errors import InputError, brief, one_of
from femrotor.mesh import CLASSIC_DEGREE, Mesh, mesh_of
from femrotor.methods.bearing_speeds import check_film
from femrotor.methods.exact.statics import ExactEquilibrium
from femrotor.methods.forces.statics import with_journal_loads
from femrotor.methods.meshing.mesh_forecast import modes_below
from femrotor.model import Force, Point, Rotor
from femrotor.model.fields import SMALLEST, checked, require
from femrotor.model.rotor import labelled, stations_of
from femrotor.units import NUMBER, SPEED

METHODS = ("fem", "exact", "myklestad")
FORCED_METHODS = ("fem", "exact")  # those that take loads
DEFAULT_TOLERANCE = 1e-4
MOST_ELEMENTS = 250_000
MOST_DEGREE = 16
MOST_MODES = {"fem": 400, "exact": 1000, "myklestad": 400}
MOST_WORK = 6_000_000  # elements times (modes + 10) times (degree - 2)^2, which memory follows
MOST_SPEEDS = 10_000
TOP_SPEED = 1e7
MOST_ORDERS = 20


@dataclass(frozen=True)
class Request:
    """How to solve: by which method, and on a given mesh or to a tolerance."""

    rotor: Rotor
    method: str
    elements: int | None
    degree: int | None
    tolerance: float | None
    motion: str = "lateral"
    speed: float | None = None  # the one speed at which to take coefficients that vary
    parked: bool = False
    warnings: tuple[str, ...] = ()

    def at(self, speed: float) -> "Request":
        """For an analysis at this one speed."""
        if self.motion == "lateral":
            check_film(self.rotor, speed)
        return replace(self, speed=speed, parked=not speed)

    def modes_within(self, frequency: float) -> int:
        """About how many modes lie below a frequency. Too many are refused, before any work is done."""
        modes = modes_below(self.rotor, frequency)
        if self.elements:  # no more than the mesh has
            elements = self.elements + len(stations_of(self.rotor))
            modes = min(modes, 4 * elements * ((self.degree or CLASSIC_DEGREE) - 2))
        self.check_size(modes)
        return modes

    def check_size(self, modes: int, elements: int | None = None, degree: int | None = None) -> None:
        if modes > (most := MOST_MODES[self.method]):
            raise InputError(f"about {modes:,} modes lie below the frequencies asked for, past the limit of {most}")
        elements = max(elements or self.elements or 0, len(self.rotor.sections))
        degree = degree or self.degree or CLASSIC_DEGREE
        if self.method != "exact" and (
            elements > MOST_ELEMENTS or elements * (modes + 10) * (degree - 2) ** 2 > MOST_WORK
        ):
            raise InputError(
                f"{elements:,} elements of degree {degree} with {modes} modes are past the limits: "
                f"{MOST_ELEMENTS:,} elements, and {MOST_WORK:,} for elements x (modes + 10) x (degree - 2)^2"
            )


def request_for(
    rotor: Rotor, method: str, elements: object, degree: object, tolerance: object, motion: str = "lateral"
) -> Request:
    check_rotor(rotor)
    check_method(method, METHODS, elements, degree, tolerance)
    one_of("motion", motion, MOTIONS)
    if method == "myklestad" and (degree is not None or motion != "lateral"):
        raise InputError("Myklestad's method has no degree, and is for lateral motion only")
    if elements is not None and tolerance is not None:
        raise InputError("give elements or tolerance, not both: a tolerance chooses the elements")
    if rotor.own_mesh and method != "exact" and elements is None and tolerance is None:
        elements = 1
    count = None if elements is None else count_within("elements", elements, MOST_ELEMENTS)
    error = None
    if count is None and method != "exact":
        error = number_within("tolerance", DEFAULT_TOLERANCE if tolerance is None else tolerance, 1e-10, 0.1)
    degree = _degree_of(rotor, degree)
    notes: tuple[str, ...] = ()
    if rotor.custom_parts and method == "fem":
        motion, notes = leading_motion(rotor, mesh_of(rotor, count or 1, degree or CLASSIC_DEGREE), motion)
    warnings: tuple[str, ...] = ()
    if motion == "lateral":
        rotor, warnings = (
            with_journal_loads(rotor, ExactEquilibrium) if method == "exact" else with_journal_loads(rotor)
        )
    return Request(rotor, method, count, degree, error, motion, warnings=notes + warnings)


def check_method(method: str, choices: Iterable[str], *mesh_options: object) -> None:
    one_of("method", method, choices)
    if method == "exact" and any(option is not None for option in mesh_options):
        raise InputError("the method exact has no mesh; leave out elements, degree and tolerance")


def leading_motion(rotor: Rotor, mesh: Mesh, motion: str) -> tuple[str, tuple[str, ...]]:
    """The motion under which this one is solved, and a warning if parts join it to others."""
    joined = joined_to(rotor, mesh, motion)
    if not joined.joiners:
        return motion, ()
    for label, bearing in labelled(rotor, "bearings") if "lateral" in joined.motions else ():
        if bearing.type and bearing.load is None:
            raise InputError(f"{joined.words}, so the static analysis cannot find the load of {label}; give its load")
    return joined.motions[0], (f"{joined.words}, so they are solved together, and the modes are those of them all",)


def with_nodes_at(request: Request, points: Iterable[Point]) -> Request:
    """A force of nothing gives each point a node."""
    marks = [Force(position=point.position, shaft=point.shaft) for point in points]
    return replace(request, rotor=replace(request.rotor, forces=[*request.rotor.forces, *marks]))


def checked_mesh(rotor: Rotor, elements: object, degree: object) -> Mesh:
    """For an analysis that needs no modes."""
    check_rotor(rotor)
    request = Request(rotor, "fem", count_within("elements", elements, MOST_ELEMENTS), _degree_of(rotor, degree), None)
    request.check_size(0)
    return mesh_of(rotor, request.elements or 1, request.degree or CLASSIC_DEGREE)


def _degree_of(rotor: Rotor, degree: object) -> int | None:
    found = None if degree is None else count_within("degree", degree, MOST_DEGREE, CLASSIC_DEGREE)
    if rotor.lumped_mass and found not in (None, CLASSIC_DEGREE):
        raise InputError(f"degree: lumped mass goes only with the classic element, of degree {CLASSIC_DEGREE}")
    return found


def check_rotor(rotor: object) -> None:
    require("rotor", rotor, Rotor, "a Rotor, such as femrotor.load returns")


def count_within(name: str, value: object, most: int, least: int = 1) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name}: must be a whole number of at least {least}, not {brief(value)}")
    if int(value) > most:
        raise InputError(f"{name}: {brief(value)} is past the limit of {most:,}")
    return int(value)


def number_within(name: str, value: object, least: float, most: float) -> float:
    number = checked(name, value, NUMBER)
    if not least <= number <= most:
        raise InputError(f"{name}: must be from {least:g} to {most:g}, not {number:g}")
    return number


def speed_of(name: str, value: object) -> float:
    speed = checked(name, value, SPEED, "zero or positive")
    if speed > TOP_SPEED:
        raise InputError(f"{name}: {speed:g} rad/s is past the limit of {TOP_SPEED:g} rad/s")
    return speed + 0.0


def speeds_of(name: str, values: Any) -> np.ndarray:
    plain = (
        isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype == float and 0 < len(values) <= MOST_SPEEDS
    )
    if plain and (((values >= SMALLEST) & (values <= TOP_SPEED)) | (values == 0)).all():
        return values + 0.0
    return np.array([speed_of(name, value) for value in list_of(name, values, MOST_SPEEDS)])


def list_of(name: str, values: Any, most: int) -> list[Any]:
    """The entries of a list, or a single value as a list."""
    single = isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
    entries = [values] if single else list(islice(values, most + 1))
    if not 0 < len(entries) <= most:
        raise InputError(f"{name}: give at least one, and no more than the limit of {most:,}")
    return entries


def orders_of(order: object) -> list[float]:
    return sorted({number_within("order", value, 1e-3, 1e3) for value in list_of("order", order, MOST_ORDERS)})


def range_of(min_speed: object, max_speed: object) -> tuple[float, float]:
    low, high = speed_of("min_speed", min_speed), speed_of("max_speed", max_speed)
    if high <= low:
        raise InputError(f"max_speed ({high:g} rad/s) must be above min_speed ({low:g} rad/s)")
    return low, high
