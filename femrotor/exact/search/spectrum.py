"""All roots of a network within a circle, at any speed. Each list has passed a count."""

from functools import partial
from typing import NamedTuple

import numpy as np

from femrotor.errors import SolverError
from femrotor.exact.network.energy import relaxation_times
from femrotor.exact.network.equations import Equations, signed_speeds
from femrotor.exact.network.freedom import rigid_motions
from femrotor.exact.network.network import Network
from femrotor.exact.search.contour import Region, complete, radius_without_holes, region_of
from femrotor.exact.search.iterates import Iterates

LEAST_SWING = 1e-4  # |Im s| / |s| of a mode
_CREEP = 0.9  # a root creeps if its decay rate times its shape's relaxation time is above this
_AS_ZERO, _ROUND_OFF = 1e-10, 1e-12
_CARRIED = 1.4  # radii; roots out to here are carried to the next speed, since they would disturb its count
_SPEED_STEP = 1e-6


class _Solved(NamedTuple):
    iterates: Iterates
    region: Region  # in which they are complete
    slopes: np.ndarray  # ds/dW of the first iterates, roughly


class Spectrum:
    """Lists have no zero roots. An isotropic rotor's are those of x + iy, and any other's are one of each pair."""

    def __init__(self, network: Network) -> None:
        self.network, self.equations = network, Equations(network, network.is_isotropic)
        self._solved: dict[float, _Solved] = {}
        self._random = np.random.default_rng(0)

    def within(self, speed: float, radius: float) -> np.ndarray:
        """By rising |s|."""
        solved = self._covering(speed, radius)
        roots = solved.iterates.roots
        roots = roots[(abs(roots) <= radius) & (solved.region.depth(roots) >= 0) & self.is_distinct(roots)]
        roots = self.cleaned(roots[~self.creeps(roots, np.full(len(roots), speed))])
        return roots[np.argsort(abs(roots), kind="stable")]

    def lowest(self, speed: float, count: int) -> np.ndarray:
        """Out to the last of this many modes and any that are tied with it; or all, if the rotor has fewer."""
        radius, network = self.network.scale, self.network
        if self._solved:
            roots = self._solved[self._nearest(speed)].iterates.roots
            sizes = np.sort(abs(roots[self.is_distinct(roots) & swings(roots)]))
            radius = 1.05 * sizes[:count].max(initial=radius * (len(sizes) < count))
        while True:
            roots = self.within(speed, radius)
            sizes = abs(roots[swings(roots)])
            if len(sizes) >= count and sizes[count - 1] * (1 + 1e-5) <= radius:
                return roots[abs(roots) <= sizes[count - 1] * (1 + 1e-5)]
            if radius > self._last_radius(speed, sizes.max(initial=network.scale)):
                return roots
            clear = radius_without_holes(self._singularities(speed))  # no circle goes further unless it must
            radius = min(self._wider(radius, roots), clear if radius < clear else np.inf)

    def known(self, speed: float) -> np.ndarray:
        """All that have been found at this speed, which may be more than were asked for."""
        return self.cleaned(self._solved[speed].iterates.roots) if speed in self._solved else np.zeros(0, dtype=complex)

    def paths(self, speed: float, radius: float) -> tuple[np.ndarray, np.ndarray, Region]:
        """All roots in a region of at least this radius, conjugates and creeping ones too, and their slopes ds/dW."""
        iterates, region, _ = self._covering(speed, radius)
        step = _SPEED_STEP * max(speed, 1e-3 * radius)
        beside = self._polished(speed + step, self._scattered(iterates.values, step), region)
        slopes = np.zeros(len(iterates.values), dtype=complex)
        slopes[beside.origins] = (beside.values - iterates.values[beside.origins]) / step
        self._solved[speed] = _Solved(iterates, region, slopes)
        inside = region.depth(iterates.roots) > 0
        return iterates.roots[inside], np.append(slopes, slopes[iterates.is_paired].conj())[inside], region

    def moved(self, guesses: np.ndarray, speed: float, error: float, region: Region) -> np.ndarray:
        """The roots that guesses of about this error settle on, without a count and without their conjugates."""
        return self._polished(speed, self._scattered(guesses, error), region).values

    def _polished(self, speed: float, guesses: np.ndarray, region: Region) -> Iterates:
        iterates = Iterates(partial(self.equations.ratios, speed=speed), self.equations.is_real, self._zeros(speed))
        iterates.add(guesses, region.is_far_from)
        return iterates

    def is_distinct(self, roots: np.ndarray) -> np.ndarray:
        return (roots.imag >= -LEAST_SWING * abs(roots)) | (not self.equations.is_real)

    def creeps(self, roots: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """Whether each root is one of those that the shafts' own damping gives every fine shape."""
        times = -1 / self._singularities(0.0).real
        creeps = -roots.real * times.max(initial=0) > _CREEP
        if creeps.any():
            creeps[creeps] = (
                -roots.real[creeps] * relaxation_times(self.equations, roots[creeps], speeds[creeps]) > _CREEP
            )
        return creeps

    def cleaned(self, roots: np.ndarray) -> np.ndarray:
        real, imaginary = (np.where(abs(part) > _ROUND_OFF * abs(roots), part, 0) for part in (roots.real, roots.imag))
        return real + 1j * imaginary

    def _covering(self, speed: float, radius: float) -> _Solved:
        if speed in self._solved and self._solved[speed].region.radius >= radius:
            return self._solved[speed]
        singularities = self._singularities(speed)
        for fineness in (1, 2, 4):
            iterates, reached, slopes = self._start(speed, region_of(radius, singularities), afresh=fineness > 1)
            ratios, is_real = partial(self.equations.ratios, speed=speed), self.equations.is_real
            while complete(iterates, ratios, region := region_of(reached, singularities), is_real, fineness):
                if region.radius >= radius:
                    self._solved[speed] = _Solved(iterates, region, slopes)
                    return self._solved[speed]
                reached = min(self._wider(region.radius, iterates.values), radius)
        raise SolverError(
            f"the exact solver counts roots below {reached:.4g} rad/s that it cannot find, at a speed of {speed:.6g} "
            "rad/s; look for a stiffness, damping or mass far out of scale with the rest"
        )

    def _start(self, speed: float, region: Region, afresh: bool) -> tuple[Iterates, float, np.ndarray]:
        """The roots that the nearest speed leads to, the radius of the first count, and the roots' slopes."""
        if afresh or not self._solved:
            nothing = np.zeros(0, dtype=complex)
            return self._polished(speed, nothing, region), min(self.network.scale, region.radius), nothing
        iterates, covered, slopes = self._solved[near := self._nearest(speed)]
        reached = min(self._wider(covered.radius, iterates.values), region.radius)
        if near == speed:
            return iterates, reached, slopes[:0]
        values, step = iterates.values, speed - near
        moves = np.append(slopes, 0 * values[len(slopes) :])[: len(values)] * step
        kept = np.flatnonzero(abs(values) < _CARRIED * region.radius)
        # A pair near the real axis may be about to part into two real roots.
        parting = kept[iterates.is_paired[kept] & (values.imag < 0.3 * abs(values))[kept]]
        guesses = values + moves * (abs(moves) < 0.5 * abs(values) + 3 * abs(step))
        before, guesses = (np.append(each[kept], each[parting].conj()) for each in (values, guesses))
        found = self._polished(speed, self._scattered(guesses, step), region)
        return found, reached, (found.values - before[found.origins]) / step

    def _scattered(self, guesses: np.ndarray, speed_step: float) -> np.ndarray:
        """Equal guesses could not part, nor real ones leave the axis."""
        sizes = np.clip(1e-3 * abs(speed_step), 1e-10 * abs(guesses), 1e-4 * abs(guesses))
        return guesses + sizes * np.exp(2j * np.pi * self._random.random(len(guesses)))

    def _singularities(self, speed: float) -> np.ndarray:
        return self.network.shafts.along.singularities(signed_speeds(speed, self.equations.planes))

    def _nearest(self, speed: float) -> float:
        return min(self._solved, key=lambda other: abs(other - speed))

    def _wider(self, radius: float, roots: np.ndarray) -> float:
        """The next circle, which should hold not too many more roots."""
        return radius * float(np.clip(1 + 12 / max(len(roots), 1), 1.25, 3))

    def _last_radius(self, speed: float, highest: float) -> float:
        """Where the search for more modes ends. Only a shaft that has mass and no damping has modes without end."""
        beam = self.network.shafts.middle
        damped = (beam.bending_internal + beam.bending_external + beam.shear_internal + beam.shear_external) > 0
        if (beam.line_mass * ~damped).any():
            return np.inf
        if not beam.line_mass.any():
            return 1e8 * highest
        return max(10 * abs(self._singularities(speed)).max(), 1e3 * self.network.scale)

    def _zeros(self, speed: float) -> int:
        """The multiplicity of the root at 0, from how fast the determinant falls towards it."""
        if not rigid_motions(self.network, speed):
            return 0
        # Where links close a loop, round-off hides the slowest motions. So the least size that reads true is taken.
        s = np.outer(_AS_ZERO * self.network.scale * 10.0 ** np.arange(7), np.exp(1j * np.array([0.4, 0.9, 2.3])))
        orders = np.log2(abs(self.equations.ratios(s.ravel(), s.ravel(), speed))).reshape(s.shape)
        whole = orders[:, :1].round()
        return int(whole[(abs(orders - whole) < 0.01).all(axis=1).argmax(), 0])


def swings(roots: np.ndarray) -> np.ndarray:
    return abs(roots.imag) > LEAST_SWING * abs(roots)
