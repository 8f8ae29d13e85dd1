"""A bearing's coefficients at a speed: constant, from its table, or from its oil film."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.films.reynolds import FiniteFilm, finite_film
from femrotor.films.short import ShortFilm
from femrotor.films.tables import interpolant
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


def sample_spins(part: Coefficients) -> np.ndarray:
    """Spins that show what kind of matrices a varying part has."""
    if isinstance(part, Bearing) and is_journal(part):
        # Searches stop at these spins. As powers of two, those of many bearings coincide.
        return 2 ** np.log2(np.array([0.1, 0.3, 1]) / _sommerfeld_per_spin(part)).round()
    return np.array(part.speed)


def least_spin(bearing: Bearing, sense: float) -> float:
    """Below this, a journal that spins in the sense of this sign is too near its shell for the film's theory."""
    return _film(bearing, sense).least_sommerfeld / _sommerfeld_per_spin(bearing)


def film_point(bearing: Bearing, spin: float) -> OperatingPoint:
    """A spin from y towards x is negative. The attitude is measured from the load, in the sense of the spin."""
    matrices, numbers = _film_points(bearing, np.array([abs(spin)]), spin)
    stiffness, damping = matrices[0]
    sommerfeld, eccentricity, attitude = numbers[:, 0].tolist()
    return OperatingPoint(stiffness, damping, np.zeros((2, 2)), sommerfeld, eccentricity, attitude)


def _film_points(bearing: Bearing, speeds: np.ndarray, sense: float) -> tuple[np.ndarray, np.ndarray]:
    """(speeds, 2, 2, 2) K and C, and (3, speeds) the Sommerfeld number, the eccentricity and the attitude."""
    assert bearing.load and bearing.radial_clearance
    sommerfeld, scale = speeds * _sommerfeld_per_spin(bearing), abs(bearing.load) / bearing.radial_clearance
    eccentricity, attitude, stiffness, damping = _film(bearing, sense).at(sommerfeld)
    mirror = np.array([[1, -1], [-1, 1]]) if np.signbit(sense) else 1
    matrices = scale * np.stack([stiffness, damping / speeds[:, None, None]], axis=1) * mirror
    return matrices, np.array([sommerfeld, eccentricity, attitude])


def _sommerfeld_per_spin(bearing: Any) -> float:
    """mu N L D (R / c)^2 / W, for N in turns a second."""
    if bearing.load is None:
        raise InputError("load is missing; it is taken from the static analysis only within a rotor")
    geometry = bearing.length * bearing.diameter * (bearing.diameter / (2 * bearing.radial_clearance)) ** 2
    return bearing.viscosity * geometry / (2 * np.pi * abs(bearing.load))


def _film(bearing: Any, sense: float) -> ShortFilm | FiniteFilm:
    """Films are solved for a load along -y and a spin from x towards y, so the bore is moved to suit."""
    slenderness = bearing.length / bearing.diameter
    if bearing.type == "short-journal":
        return ShortFilm(slenderness)
    width = np.radians(20) if bearing.groove_angle is None else bearing.groove_angle
    # Half a turn reverses the load, and a mirror across y the spin. Each moves the first groove to the other side.
    other_side = (bearing.load < 0) != np.signbit(sense)
    return finite_film(slenderness, bearing.grooves, width, np.pi * other_side * (bearing.grooves % 2))


def curves_of(parts: Sequence[Coefficients], size: int = 4) -> Callable[[np.ndarray], np.ndarray]:
    """From spins of the parts' own shaft to (spins, 3, parts, size, size): K, C and M on x, y and then their tilts.

    The parts are one journal bearing, or share the speeds and the interpolation of their tables.
    """
    first = parts[0]
    if isinstance(first, Bearing) and is_journal(first):
        return lambda spins: _film_matrices(first, spins)[:, :, None, :size, :size]
    table = np.array([table_of(part)[..., :size, :size] for part in parts]).transpose(1, 2, 0, 3, 4)
    curve = interpolant(np.array(first.speed or [0.0]), table, first.interpolation)
    return lambda spins: curve(abs(spins))


def _film_matrices(bearing: Bearing, spins: np.ndarray) -> np.ndarray:
    matrices = np.zeros((len(spins), 3, 4, 4))
    for sense in (1.0, -1.0):
        if (own := np.copysign(1, spins) == sense).any():
            speeds = np.maximum(abs(spins[own]), least_spin(bearing, sense))
            matrices[own, :2, :2, :2] = _film_points(bearing, speeds, sense)[0]
    return matrices
