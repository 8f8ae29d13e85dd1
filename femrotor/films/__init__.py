"""A bearing's coefficients at a speed: constant, from its table, or from its oil film."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.films.reynolds import FiniteFilm, finite_film
from femrotor.films.short import ShortFilm
from femrotor.model import Bearing
from femrotor.model.bearing import Coefficients, table_of


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """The 2 x 2 coefficients on x and y. A journal bearing has the rest too; for another they are None."""

    stiffness: np.ndarray
    damping: np.ndarray
    mass: np.ndarray
    sommerfeld: float | None = None
    eccentricity: float | None = None
    attitude_rad: float | None = None


def is_journal(part: Coefficients) -> bool:
    return isinstance(part, Bearing) and part.type is not None


def varies(part: Coefficients) -> bool:
    return part.speed is not None or is_journal(part)


def matrices_at(part: Coefficients, spin: float) -> np.ndarray:
    """(3, 4, 4) the stiffness, damping and mass on x, y and their tilts, at this spin of the part's own shaft."""
    if not isinstance(part, Bearing) or not is_journal(part):
        return curve_of(part)(spin)
    point, matrices = film_point(part, max(abs(spin), least_spin(part))), np.zeros((3, 4, 4))
    mirror = [[1, -1], [-1, 1]] if np.signbit(spin) else 1
    matrices[:2, :2, :2] = np.array([point.stiffness, point.damping]) * mirror
    return matrices


def sample_spins(part: Coefficients) -> np.ndarray:
    """Spins that show what kind of matrices a varying part has."""
    if isinstance(part, Bearing) and is_journal(part):
        return np.array([0.1, 0.3, 1]) / _sommerfeld_per_spin(part)
    return np.array(part.speed)


def least_spin(bearing: Bearing) -> float:
    """Below this, a journal is too near its shell for the film's theory."""
    return _film(bearing).least_sommerfeld / _sommerfeld_per_spin(bearing)


def film_point(bearing: Bearing, spin: float) -> OperatingPoint:
    assert bearing.load and bearing.radial_clearance
    sommerfeld, scale = spin * _sommerfeld_per_spin(bearing), abs(bearing.load) / bearing.radial_clearance
    eccentricity, attitude, stiffness, damping = _film(bearing).at(sommerfeld)
    return OperatingPoint(
        scale * stiffness, scale / spin * damping, np.zeros((2, 2)), sommerfeld, eccentricity, attitude
    )


def _sommerfeld_per_spin(bearing: Any) -> float:
    """mu N L D (R / c)^2 / W, for N in turns a second."""
    if bearing.load is None:
        raise InputError("load is missing; it is taken from the static analysis only within a rotor")
    geometry = bearing.length * bearing.diameter * (bearing.diameter / (2 * bearing.radial_clearance)) ** 2
    return bearing.viscosity * geometry / (2 * np.pi * abs(bearing.load))


def _film(bearing: Any) -> ShortFilm | FiniteFilm:
    slenderness = bearing.length / bearing.diameter
    if bearing.type == "short-journal":
        return ShortFilm(slenderness)
    width = np.radians(20) if bearing.groove_angle is None else bearing.groove_angle
    # A load upwards is one downwards on a bearing turned by half a turn, which leaves the coefficients as they are.
    return finite_film(slenderness, bearing.grooves, width, np.pi * (bearing.load < 0) * (bearing.grooves % 2))


@lru_cache(maxsize=256)
def curve_of(part: Coefficients) -> Callable[[float], np.ndarray]:
    """`matrices_at` for one part. A sweep holds on to this, since finding it again costs more than using it."""
    if is_journal(part):
        return partial(matrices_at, part)
    table, speeds = table_of(part), np.atleast_1d(part.speed or 0)

    @cache
    def between() -> Any:
        from scipy.interpolate import PchipInterpolator, make_interp_spline

        return (
            PchipInterpolator(speeds, table)
            if part.interpolation == "pchip"
            else make_interp_spline(speeds, table, k=1)
        )

    def at(spin: float) -> np.ndarray:
        return (
            between()(abs(spin))
            if speeds[0] < abs(spin) < speeds[-1]
            else table[0 if abs(spin) <= speeds[0] else -1].copy()
        )

    return at
