"""The shaft element's shape functions in one plane, for all three beam theories and any degree.

The end functions solve the static Timoshenko equations, and are Hermite's cubics when shear is left out. With end
deflections w, end tilts t and length h they are written in w1, t1, w2, t2 and the natural strains  a = t2 - t1  and
b = t1 + t2 - 2 (w2 - w1) / h,  so that no entry of a matrix is a difference of large numbers.

Interior functions raise the deflection to degree P and the tilt to P - 1. The shear strain can then vanish everywhere,
so nothing locks. Each has one Legendre polynomial for its curvature or shear strain, so their stiffness is diagonal.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from femrotor.elements.quadrature import Rule


@dataclass(frozen=True, eq=False)
class Plane:
    """A batch of elements in one plane, all with shear or all without. Arrays are (elements,)."""

    h: np.ndarray
    EI: np.ndarray
    compliance: np.ndarray
    degree: int

    @cached_property
    def has_shear(self) -> bool:
        return bool(self.compliance.any())

    @property
    def interior_count(self) -> int:
        return len(_interior(self.degree, self.has_shear).mean_squares)

    @property
    def interior_orders(self) -> np.ndarray:
        """Of the highest Legendre polynomial in each interior function's curvature or shear strain."""
        return _interior(self.degree, self.has_shear).orders

    def interior_within(self, degree: int) -> np.ndarray:
        """Where each interior function is among those of a higher degree, which has more that bend before the rest."""
        own = np.arange(self.interior_count)
        return own + (degree - self.degree) * (own >= self.degree - 3)

    def shapes(self, rule: Rule) -> tuple[np.ndarray, np.ndarray]:
        """Deflection and tilt as (elements, points, coordinates): w1, t1, w2, t2, interior, a, b."""
        w, t = _at_points(rule, self.degree, self.has_shear)[:2, None] * self._factors[:2, :, None]
        return w, t

    def strain_shapes(self, rule: Rule) -> tuple[np.ndarray, np.ndarray]:
        """The curvature and the shear strain, laid out as `shapes` is."""
        curvature, shear = _at_points(rule, self.degree, self.has_shear)[2:, None] * self._factors[2:, :, None]
        return curvature, shear

    def shapes_at(self, elements: np.ndarray, xi: np.ndarray) -> np.ndarray:
        """(points, 2, unknowns) deflection and tilt, each point at xi in [0, 1] of one of the elements."""
        shapes = _unit_shapes(xi, self.degree, self.has_shear)[:2] * self._factors[:2].take(elements, axis=1)
        a, b = shapes[..., -2], shapes[..., -1]
        chord = b * (2 / self.h[elements])
        shapes[..., 0] += chord
        shapes[..., 1] += b - a
        shapes[..., 2] -= chord
        shapes[..., 3] += b + a
        return shapes[..., :-2].swapaxes(0, 1)

    @cached_property
    def _factors(self) -> np.ndarray:
        """(4, elements, coordinates) what turns `_unit_shapes` into those of each element."""
        h, bending = self.h, self._bending_share
        factors = np.ones((4, len(h), 6 + self.interior_count))
        factors[1:, :, 4:-2] = np.array([1 / h, 1 / h**2, 1 / h])[..., None]
        factors[::2, :, -2] = h, 1 / h
        factors[:, :, -1] = bending * h, bending, bending / h, bending - 1
        return factors

    def strains(self) -> np.ndarray:
        """(elements, 2, unknowns): a and b from w1, t1, w2, t2 and the interior unknowns."""
        strains = np.zeros((len(self.h), 2, 4 + self.interior_count))
        strains[:, :, 1], strains[:, :, 3] = (-1, 1), 1
        strains[:, 1, 0], strains[:, 1, 2] = 2 / self.h, -2 / self.h
        return strains

    def on_unknowns(self, shapes: np.ndarray) -> np.ndarray:
        """These shape functions with the strains a and b written out in the unknowns."""
        return shapes[..., :-2] + shapes[..., -2:] @ self.strains()

    def rigidities(self) -> np.ndarray:
        return np.array([self.EI / self.h, 3 * self._bending_share * self.EI / self.h]).T

    def interior_stiffness(self) -> np.ndarray:
        """(elements, interior functions)"""
        shear = 1 / (self.compliance * self.h) if self.has_shear else 0 * self.h
        return (_interior(self.degree, self.has_shear).mean_squares @ [self.EI / self.h**3, shear]).T

    @cached_property
    def _bending_share(self) -> np.ndarray:
        """The part of the strain b that is bending; the rest is shear."""
        return 1 / (1 + 12 * self.EI * self.compliance / self.h**2)


def _unit_shapes(xi: np.ndarray, degree: int, with_shear: bool) -> np.ndarray:
    """(4, points, coordinates) deflection, tilt, curvature and shear strain, less the factors of each element."""
    shapes = legendre.legvander(2 * xi - 1, degree) @ _interior(degree, with_shear).series
    w, t, curvature, shear = shapes.mT
    bubble = xi * (1 - xi)
    w[0] = t[1] = 1 - xi
    w[2] = t[3] = xi
    w[-2] = -bubble / 2
    w[-1] = bubble * (1 - 2 * xi) / 2
    t[-1] = -3 * bubble
    curvature[-2] = 1
    curvature[-1] = 3 * (2 * xi - 1)
    shear[-1] = 0.5
    return shapes


@cache
def _at_points(rule: Rule, degree: int, with_shear: bool) -> np.ndarray:
    return _unit_shapes(rule.points, degree, with_shear)


class _Interior(NamedTuple):
    """The interior functions of an element of unit length."""

    series: np.ndarray  # (4, terms, coordinates) the Legendre coefficients of `_unit_shapes`; zero for an end function
    mean_squares: np.ndarray  # (functions, 2) of the curvature and of the shear strain
    orders: np.ndarray  # (functions,)


@cache
def _interior(degree: int, with_shear: bool) -> _Interior:
    unit, zero = np.eye(degree + 1), np.zeros(degree + 1)
    functions = [(unit[j], zero) for j in range(2, degree - 1)]
    if with_shear and degree > 3:
        functions += [(unit[1], unit[0] / 6), *((zero, unit[j]) for j in range(1, degree))]
    integrate = legendre.legint(unit, lbnd=-1, scl=0.5)[:-1]
    series = np.zeros((4, degree + 1, 6 + len(functions)))
    for k, (curvature, shear) in enumerate(functions, 4):
        tilt = integrate @ curvature
        series[..., k] = integrate @ (tilt + shear), tilt, curvature, shear
    orders = np.array([(curvature + shear).nonzero()[0][-1] for curvature, shear in functions], dtype=int)
    return _Interior(series, (1 / (2 * np.arange(degree + 1) + 1) @ series[2:, :, 4:-2] ** 2).T, orders)
