"""The unstable ranges of speed of a pencil, by its roots or, with periodic terms, by its Floquet multipliers."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from femrotor.errors import SolverError
from femrotor.solvers.eigen.dominant import Dominant
from femrotor.solvers.eigen.growth import damped_beyond, growing_sizes
from femrotor.solvers.eigen.projected import Projection
from femrotor.solvers.eigen.roots import oscillating
from femrotor.solvers.eigen.solve import Reach, Solver
from femrotor.solvers.residuals import RESIDUAL_GOAL
from femrotor.solvers.speeds.floquet import PeriodicSystem
from femrotor.solvers.speeds.instability import Band, InstabilitySearch, Spectrum
from femrotor.solvers.speeds.monodromy import TooSlowError

# Parametric resonances are sought among modes up to these multiples of the speed at hand, and of the top speed.
HIGHEST_ORDER, _HIGHEST_AT_TOP = 12, 6
_ROUND_OFF, _FLOQUET_ROUND_OFF = 1e-10, 1e-7
_RESOLUTION, _SLOPE_STEP = 1e-9, 1e-5  # of the speed; the second is for roots that come from Newton's method
_GUESS_ERROR = 0.03
_GOAL_IF_PASSIVE = 1e-4  # for the residuals, where the roots only give the curve of the slowest decay
_STEPS, _AFFORDABLE_PHASES = 24, 100


class Findings(NamedTuple):
    bands: list[Band]
    peak_roots: np.ndarray  # the fastest root of each band
    speeds: np.ndarray  # all that were solved, ascending
    growth: np.ndarray  # the largest real part at each
    radius: float  # the largest |s| that was watched
    beyond: float = np.inf  # the smallest |s| beyond that of a root that seems to grow


def unstable_ranges(solver: Solver, low: float, high: float, radius: float) -> Findings:
    basis, pencil = solver.basis, solver.pencil
    for _ in range(8):
        solver.model(radius, low, high)
        is_passive = _is_passive(basis.projection, low, high, radius)
        goal = _GOAL_IF_PASSIVE if is_passive else RESIDUAL_GOAL
        solver.within(np.array([low, (low + high) / 2, high]), radius, goal=goal)
        growing = growing_sizes(solver, pencil.sample_speeds(low, high), 30 * radius)
        if alone := [sizes.min() for sizes in growing if sizes.min(initial=np.inf) > radius and sizes.size]:
            radius = 1.2 * min(alone)
            continue
        if pencil.is_periodic:
            found = _by_multipliers(solver, low, high, max(radius, _HIGHEST_AT_TOP * high))
            return found._replace(beyond=_lowest_beyond(growing, found.radius))
        if is_passive and not _is_passive(basis.projection, low, high, radius):  # the basis has grown since
            continue
        model, size = solver.model(radius, low, high), len(basis)
        spectra = partial(_spectra, solver, model, radius, is_passive)
        search = InstabilitySearch(spectra, _RESOLUTION, _SLOPE_STEP if model else _RESOLUTION, logarithms=False)
        edges = _divergence_edges(basis.projection, low, high)
        stops = np.append((edges[:-1] + edges[1:]) / 2, pencil.corners(low, high))
        bands = search.bands(np.union1d(np.linspace(low, high, _STEPS + 1), stops))
        if bands:  # this confirms them, or enriches the basis
            peaks = np.array([band.peak_speed for band in bands])
            solver.checked(solver.estimates(peaks, model), _least_damped(radius))
        if len(basis) == size:
            return findings_of(search, bands, np.ones_like, radius)._replace(beyond=_lowest_beyond(growing, radius))
    raise SolverError("ever higher modes seem unstable; check the signs of the bearings' coefficients")


def _lowest_beyond(sizes: list[np.ndarray], radius: float) -> float:
    return min(each.min(initial=np.inf, where=each > radius) for each in sizes)


def _is_passive(projection: Projection, low: float, high: float, radius: float) -> bool:
    """Whether the rotor stores and loses energy, but cannot draw any from its spin, so that no root can grow."""
    pencil = projection.pencil
    if pencil.rotating or (pencil.varying and not pencil.conservative):
        return False
    speeds = pencil.sample_speeds(low, high) if pencil.varying else [low, high]
    return not any(damped_beyond(projection, speed, radius) for speed in speeds)


def _least_damped(radius: float, is_passive: bool = False) -> Reach:
    """The roots up to the radius that could grow, or grow fastest, for all that a guess can tell."""

    def reach(values: np.ndarray, _: float) -> np.ndarray:
        sizes = abs(values)
        fastest = values.real.max(initial=-np.inf, where=sizes <= 0.97 * radius)
        least = 1.5 * fastest if is_passive and fastest < 0 else min(fastest, 0) - _GUESS_ERROR * sizes
        return np.where(values.real >= least, sizes / radius, np.inf)

    return reach


def _spectra(
    solver: Solver, model: Dominant | None, radius: float, is_passive: bool, speeds: np.ndarray
) -> list[Spectrum]:
    projection, pencil, found = solver.basis.projection, solver.pencil, []
    if model:
        estimates = solver.settled(solver.estimates(speeds, model), _least_damped(radius, is_passive), RESIDUAL_GOAL)
        roots = [each.values[solver.distinct(each.values)] for each in estimates]
        roots = roots if pencil.isotropic else [np.append(s, s[oscillating(s)].conj()) for s in roots]
    else:
        roots = solver.guessed(speeds, None)
    for speed, values in zip(speeds.tolist(), roots, strict=True):
        values = values[(values != 0) & (abs(values) <= radius)]
        is_safe = is_passive or (pencil.conservative and _is_passive(projection, speed, speed, radius))
        # Roots are found as distances from the shift, so a free rotor's slow nutation has the round-off of that.
        floors = _ROUND_OFF * np.maximum(abs(values), max(speed, 1e-3 * projection.shift))
        found.append(Spectrum(values, floors, np.full(len(values), not is_safe)))
    return found


def _divergence_edges(projection: Projection, low: float, high: float) -> np.ndarray:
    """The speeds at which the stiffness K + W H + W^2 S is singular, which are eigenvalues themselves."""
    if not projection.pencil.rotating or projection.pencil.varying:
        return np.zeros(0)
    K, plus, minus = (projection.coefficient(0, speed) for speed in (0.0, high, -high))
    H, S, one = (plus - minus) / 2, (plus + minus) / 2 - K, np.eye(len(K))
    inverses = linalg.eigvals(np.block([[-np.linalg.solve(K, H), -np.linalg.solve(K, S)], [one, 0 * one]]))
    speeds = np.sort(high / inverses.real[~oscillating(inverses) & (inverses.real > 0.5)])
    return np.clip(speeds, low, high)


def _by_multipliers(solver: Solver, low: float, high: float, radius: float) -> Findings:
    system = PeriodicSystem(solver, radius, high, 1e-3)
    lowest = system.frequencies[0]

    def spectrum(speed: float, of: PeriodicSystem = system) -> Spectrum:
        values, frequencies = of.logarithms(speed)
        kept = frequencies <= 1.5 * radius
        watched = (frequencies <= min(HIGHEST_ORDER * speed, _HIGHEST_AT_TOP * high)) & (values.real > -1)
        return Spectrum(values[kept], np.full(kept.sum(), _FLOQUET_ROUND_OFF), watched[kept])

    # Each step turns a watched multiplier by less than a radian.
    first = min(max(low, 0.8 * lowest / HIGHEST_ORDER), high / 2 + low / 2)
    grid = np.geomspace(first, high, 3 + int(np.log(high / first) * np.pi * HIGHEST_ORDER * 1.3))
    # Below that nothing resonates, but bearings may still feed a mode. Go down for as long as it is affordable.
    with suppress(TooSlowError):
        while grid[0] > max(low, 1e-4 * lowest):
            system.logarithms(slower := max(grid[0] / 1.5, low), _AFFORDABLE_PHASES)
            grid = np.append(slower, grid)
    search = InstabilitySearch(lambda speeds: [*map(spectrum, speeds.tolist())], 1e-7, 1e-7, logarithms=True)
    bands = search.bands(np.union1d(grid, solver.pencil.corners(grid[0], high)))

    if bands:
        finer = PeriodicSystem(solver, 1.5 * radius, high, 1e-4)
        widest = max(bands, key=lambda band: band.end - band.start).peak_speed
        values = search.at(widest).values
        fastest, others = values[values.real.argmax()], spectrum(widest, finer).values
        if abs(others.real - fastest.real).min() > 1e-2 * fastest.real + 1e-4:
            raise SolverError("the Floquet multipliers changed on a larger basis; watch more modes")
        if bands[0].start == grid[0]:
            bands[0] = bands[0]._replace(start=low)
    return findings_of(search, bands, lambda speeds: speeds / np.pi, radius)


def findings_of(
    search: InstabilitySearch, bands: list[Band], rate: Callable[[np.ndarray], np.ndarray], radius: float
) -> Findings:
    def fastest(speed: float) -> complex:
        values = search.solved[speed].values
        return values[values.real.argmax()] if len(values) else np.nan

    speeds, peaks = np.array(sorted(search.solved)), np.array([band.peak_speed for band in bands])
    roots, peak_roots = (np.array([fastest(speed) for speed in some], dtype=complex) for some in (speeds, peaks))
    return Findings(bands, peak_roots * rate(peaks), speeds, roots.real * rate(speeds), radius)
