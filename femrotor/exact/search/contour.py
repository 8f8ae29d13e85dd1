"""Counts the roots within a circle by the argument principle, and guesses those that are not yet known.

With the known roots divided out of f, the mean of  s^(k+1) f'(s) / f(s)  over n points of the unit circle is the sum of
r^k / (1 + r^n)  over the unknown roots r (Delves and Lyness, 1967). The first of these moments is their number. All
are zero only if none is left, and otherwise Prony's method tells where they are.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from femrotor.errors import needs_fem
from femrotor.exact.search.iterates import Function, Iterates, Ratios

_MOMENTS = 8  # that must vanish; twice as many make the guesses
_NOTHING, _NOISE = 0.02, 1e-6  # in a moment, where a root within the circle adds at least a half to the first
_FEWEST_POINTS = 4 * _MOMENTS
_MOST_IDLE_ROUNDS = 3
# A hole's radius over its distance from the imaginary axis, and the share of that radius which its singularities fill.
_HOLE_SIZES, _WIDEST_HOLE, _CORE = (0.1, 0.04, 0.015), 0.3, 0.6
_FEW_SINGULARITIES = 13  # more may be the samples of a line, as along a taper, which no gaps really divide
_CLEARANCE = 1.5  # radii of a hole, from its centre to any other contour


class Circle(NamedTuple):
    centre: complex
    radius: float


class Region(NamedTuple):
    """A disk about 0, less holes around the singularities at which roots pile up without end."""

    radius: float
    holes: list[Circle]

    def depth(self, s: np.ndarray) -> np.ndarray:
        """How far each point is from the edge; negative outside."""
        return np.min([self.radius - abs(s), *(abs(s - centre) - radius for centre, radius in self.holes)], axis=0)

    def is_far_from(self, s: np.ndarray) -> np.ndarray:
        near = [abs(s - centre) < (1 + _CORE) / 2.2 * radius for centre, radius in self.holes]
        return np.any([~(abs(s) < 1.8 * self.radius), s == 0, *near], axis=0)


def region_of(radius: float, singularities: np.ndarray) -> Region:
    """Of this radius, or larger if its edge would graze a hole."""
    sizes = _HOLE_SIZES[: 1 if len(singularities) > _FEW_SINGULARITIES else None]
    while True:
        holes = _holes(singularities[abs(singularities) * _CORE < radius], sizes)
        grazed = [abs(c) + 1.001 * _CLEARANCE * r for c, r in holes if abs(abs(c) - radius) < _CLEARANCE * r]
        if not grazed:
            return Region(radius, holes)
        radius = max(grazed)


def radius_without_holes(singularities: np.ndarray) -> float:
    return _CORE * abs(singularities).min(initial=np.inf)


def _holes(singularities: np.ndarray, sizes: tuple[float, ...]) -> list[Circle]:
    """Smaller holes keep close singularities apart, but leave more creeping roots to be found."""
    for size in sizes:
        holes = _merged_holes(singularities, size)
        if all(radius <= _WIDEST_HOLE * abs(centre.real) for centre, radius in holes):
            return holes
    raise needs_fem(
        "the shafts' own damping has so many relaxation times that its roots pile up all along a line, from "
        f"{abs(singularities).min():.3g} rad/s on, and the exact solver can count only roots well below that"
    )


def _merged_holes(singularities: np.ndarray, size: float) -> list[Circle]:
    def around(points: np.ndarray) -> Circle:
        centre = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        return Circle(centre, max(size * abs(centre.real), abs(points - centre).max() / _CORE))

    groups: list[tuple[Circle, np.ndarray]] = []
    for points in singularities[:, None]:
        while True:
            centre, radius = hole = around(points)
            close = [abs(centre - c) < max(radius, r) * _CLEARANCE + min(radius, r) for (c, r), _ in groups]
            if not any(close):
                break
            points = np.append(points, groups.pop(close.index(True))[1])
        groups.append((hole, points))
    return [hole for hole, _ in groups]


class _Samples:
    """f' / f around a circle. No point is on a line through its centre along an axis, where roots often are."""

    def __init__(self, ratios: Ratios, circle: Circle, count: int, is_real: bool) -> None:
        self.circle = circle
        self.turns = np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
        self.arms = circle.radius * self.turns
        self.points, self._steps = circle.centre + self.arms, self.arms * 1e-3 / count
        own = slice(count // 2 if is_real and not circle.centre.imag else count)
        found = ratios((self.points - self._steps / 2)[own], self._steps[own])
        self._ratios = np.append(found, found[::-1].conj())[:count]

    def without(self, roots: np.ndarray) -> np.ndarray:
        before = (self.points - self._steps / 2)[:, None] - roots
        return np.log(self._ratios / np.prod(1 + self._steps[:, None] / before, axis=1)) / self._steps


def complete(iterates: Iterates, ratios: Ratios, region: Region, is_real: bool, fineness: int = 1) -> bool:
    """Adds the roots in the region that the iterates lack. False if some are counted that cannot be found."""
    inside = int((abs(iterates.roots) < region.radius).sum())
    count = fineness * max(_FEWEST_POINTS, 4 * (inside // 3))
    rim = _Samples(ratios, Circle(0j, region.radius), count, is_real)
    holes = [_Samples(ratios, hole, fineness * _FEWEST_POINTS, is_real) for hole in region.holes]
    powers, random = rim.turns ** np.arange(2 * _MOMENTS)[:, None], np.random.default_rng(fineness)
    idle, most = 0, len(iterates.roots)
    while idle < _MOST_IDLE_ROUNDS:
        rest = rim.without(iterates.divisors)
        for hole in holes:  # Cauchy's integral gives what all within the hole adds outside it
            residues = hole.without(iterates.divisors) * hole.arms / len(hole.arms)
            rest -= (residues / (rim.points[:, None] - hole.points)).sum(axis=1)
        moments = powers @ (rest * rim.arms) / count
        if not np.isfinite(moments).all():
            break
        if abs(moments[:_MOMENTS]).max() < _NOTHING:
            return True
        guesses = [region.radius * _guesses(moments, count, random)]
        for hole in holes * bool(idle):  # from far away, the roots around a small hole look like one
            inverted = hole.turns ** -np.arange(1, 1 + 2 * _MOMENTS)[:, None] @ (
                hole.without(iterates.divisors) * hole.arms
            )
            guesses.append(hole.circle.centre + hole.circle.radius / _guesses(-inverted / len(hole.arms), 1, random))
        iterates.add(np.concatenate(guesses), region.is_far_from, _drift(rest, rim))
        idle, most = (idle + 1) * (len(iterates.roots) <= most), max(most, len(iterates.roots))
    return False


def _drift(rest: np.ndarray, rim: _Samples) -> Function:
    """The first terms of the power series of what all roots outside the circle add to f' / f."""
    series, radius = rim.turns ** -np.arange(_MOMENTS)[:, None] @ rest / len(rest), rim.circle.radius
    return lambda s: (s / np.maximum(abs(s), radius))[:, None] ** np.arange(_MOMENTS) @ series


def _guesses(moments: np.ndarray, points: int, random: np.random.Generator) -> np.ndarray:
    """Within the unit circle, or just outside it. Several roots that the moments do not tell apart get a ring."""
    hankel = linalg.hankel(moments[:_MOMENTS], moments[_MOMENTS - 1 :])
    left, sizes, right = np.linalg.svd(hankel[:, :-1])
    rank = int((sizes > _NOISE * max(sizes[0], 1)).sum())
    nodes = np.linalg.eigvals(left[:, :rank].conj().T @ hankel[:, 1:] @ right[:rank].conj().T / sizes[:rank])
    growth = np.maximum(abs(nodes), 1) ** (len(moments) - 1)
    weights = np.linalg.lstsq(nodes ** np.arange(len(moments))[:, None] / growth, moments)[0] / growth
    matters = abs(weights) * np.maximum(abs(nodes), 1) ** _MOMENTS > _NOTHING / 20
    copies = np.where(abs(nodes) < 1 - 2 / points, np.clip(weights.real.round(), 1, 64), 1).astype(int) * matters
    which = np.repeat(np.arange(rank), copies)
    turns = np.exp(2j * np.pi * (np.arange(len(which)) / copies[which] + random.random(rank)[which]))
    gaps = np.where(np.eye(rank), abs(nodes), abs(nodes[:, None] - nodes)).min(axis=1, initial=1)
    rings = np.where(abs(weights - copies) < 1e-3, 1e-2, 0.4) * gaps + 1e-5  # a whole weight is a sign of one place
    return nodes[which] + turns * np.where(copies > 1, rings, 1e-9)[which]
