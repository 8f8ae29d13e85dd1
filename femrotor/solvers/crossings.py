"""The speeds W at which a root whirls at order * W."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from femrotor.errors import SolverError
from femrotor.progress import tracked
from femrotor.solvers.dense import Projection, real_if_possible, triangular_inverse
from femrotor.solvers.eigen import GUARD, Candidates, Roots, converged, distinct_roots
from femrotor.solvers.subspace import Subspace

# Some bound is needed, since a nearly overdamped root of any size can cross the line. These are far from resonant.
MOST_DAMPING = 0.95
_LEAST_SINE = np.sqrt(1 - MOST_DAMPING**2)
_LONGEST_NEAR_ZERO, _NARROWEST, _MOST_SOLVES = 0.1, 1e-7, 20_000


def crossings(space: Subspace, order: float, low: float, high: float) -> Roots:
    """All crossings from speed `low` to `high`, ascending, each confirmed by its residual at that speed."""
    space.grow_to(12)
    roots = None
    if _is_one_eigenproblem(space):
        # Its accuracy falls with the square of the ratio of the speeds, so very soft bearings need the scan.
        with suppress(SolverError):
            space.cover(order * high, high)
            roots = converged(space, lambda: _synchronous_roots(space.projection, order, high), high)
    if roots is None:
        radius = order * high / _LEAST_SINE
        space.cover(radius, high)
        for speed in (high, low, *np.linspace(low, high, 9 if space.pencil.varying else 3)[1:-1]):
            converged(space, partial(_roots_near_line, space, speed, order * high), high)
        roots = converged(space, lambda: _scanned_roots(space.projection, order, low, high), high)
    ascending = np.argsort(roots.speeds, kind="stable")
    speeds = roots.speeds[ascending]
    return roots.take(ascending[(speeds >= low) & (speeds <= high)])


def _is_one_eigenproblem(space: Subspace) -> bool:
    even = all(term.s_power + term.speed_power in (0, 2) for term in space.pencil.terms)
    return (
        even
        and not space.pencil.varying
        and space.pencil.conservative
        and not space.projection.rigid
        and len(space) > 0
    )


def _synchronous_roots(projection: Projection, order: float, high: float) -> Candidates:
    """With s = i order W the pencil is K - W^2 A, for a Hermitian A."""
    K, pairs = projection.coefficient(0, 0.0), list(zip(projection.pencil.terms, projection.matrices, strict=True))
    inverse = triangular_inverse(np.linalg.cholesky(K))
    found = []
    for ratio in (-order, order) if projection.pencil.isotropic else (order,):
        parts = [term.factor(1j * ratio, 1.0) * matrix for term, matrix in pairs if term.s_power + term.speed_power]
        A = -real_if_possible(sum(parts, np.zeros(K.shape)))
        inverse_squares, states = np.linalg.eigh(inverse @ A @ inverse.conj().T)
        y = inverse.conj().T @ states[:, inverse_squares > (GUARD * high) ** -2]
        speeds = np.sqrt(abs(np.vecdot(y.T, (K @ y).T) / np.vecdot(y.T, (A @ y).T)))
        found.append((1j * ratio * speeds, speeds, y))
    values, speeds, y = map(np.hstack, zip(*found, strict=True))
    return Candidates(values, speeds, y, speeds / high, order * high)


def _level(values: np.ndarray) -> np.ndarray:
    """|Im s| for roots damped up to the bound. It is continuous and grows with |s|, so sorted levels are continuous."""
    return np.maximum(abs(values.imag), _LEAST_SINE * abs(values))


def _roots_near_line(space: Subspace, speed: float, top: float) -> Candidates:
    values, coordinates = distinct_roots(space.projection, speed)
    return Candidates(values, np.full(len(values), speed), coordinates, _level(values) / top, 0.0)


def _scanned_roots(projection: Projection, order: float, low: float, high: float) -> Candidates:
    """Crossings of the sorted levels with the line. Sorting needs no tracking, so none can be lost to a swap."""
    step = 1 if projection.pencil.isotropic else 2  # one of each conjugate pair

    @cache
    def levels(speed: float) -> np.ndarray:
        if levels.cache_info().currsize > _MOST_SOLVES:
            raise SolverError("a whirl frequency runs along the order line; search a narrower range, or another order")
        found, values = np.full(2 * len(projection.mass), np.inf), projection.roots(speed, vectors=False)[0]
        found[: len(values)] = np.sort(_level(values))
        return found[::step]

    def gaps(speed: float) -> np.ndarray:
        """About the logarithm of level over line, and never above zero by round-off in a slow nutation."""
        round_off = 1e-13 * projection.shift * bool(projection.rigid)
        ratios = np.minimum((levels(speed) - round_off) / (order * speed), 1e6)
        return 2 * (ratios - 1) / (abs(ratios) + 1)

    # Nothing crosses far below the slowest root, unless that is a rigid-body one.
    slowest = 1e-5 * projection.shift if projection.rigid else levels(0.0).min(initial=np.inf) / 30
    start = max(low, min(slowest / order, high / 30), 1e-9 * high)
    speeds = np.sort(_zeros(gaps, start, high, projection.pencil.corners(start, high)))
    found = [(np.zeros(0, dtype=complex), np.zeros(0), np.zeros((len(projection.mass), 0)))]
    for tied in np.split(speeds, np.flatnonzero(np.diff(speeds) > 1e-10 * speeds[1:]) + 1) if len(speeds) else []:
        values, coordinates = distinct_roots(projection, tied[0])
        nearest = np.argsort(abs(_level(values) - order * tied[0]))[: len(tied)]
        nearest = nearest[abs(abs(values[nearest].imag) / (order * tied[0]) - 1) < 1e-7]
        found.append((values[nearest], np.full(len(nearest), tied[0]), coordinates[:, nearest]))
    values, speeds, coordinates = map(np.hstack, zip(*found, strict=True))
    return Candidates(values, speeds, coordinates, np.zeros(len(values)), 0.0)


def _zeros(functions: Callable[[float], np.ndarray], low: float, high: float, stops: ArrayLike = ()) -> list[float]:
    """The zeros of each of a sorted vector of continuous functions of a positive variable."""
    from scipy.optimize import brentq

    octaves = 2.0 ** np.arange(np.floor(np.log2(low)) + 1, np.log2(high))  # the same steps whatever the range
    steps, zeros = list(pairwise([low, *np.union1d(octaves, stops).tolist(), high])), []
    for _ in tracked(iter(steps.__len__, 0), "critical speeds"):
        left, right = steps.pop()
        middle, length = np.sqrt(left * right), np.log(right / left)
        a, m, b = functions(left), functions(middle), functions(right)
        if length > _NARROWEST and _may_hide_zeros(a, m, b, length):
            steps += [(left, middle), (middle, right)]
            continue
        for start, end in ((left, middle), (middle, right)):
            for j in np.flatnonzero((functions(start) > 0) != (functions(end) > 0)):
                zeros.append(brentq(lambda x, j=j: functions(x)[j], start, end, xtol=1e-300, rtol=1e-13, disp=False))
    return zeros


def _may_hide_zeros(a: np.ndarray, m: np.ndarray, b: np.ndarray, length: float) -> bool:
    """From the functions at the start, middle and end of a step."""
    bend, change = abs(m - (a + b) / 2), abs(b - a)
    distance = np.where((a * m > 0) & (m * b > 0), np.minimum(abs(a), abs(b)), 0)
    too_long = length > max(_LONGEST_NEAR_ZERO, distance.min(initial=np.inf))
    too_bent = ((distance < 3 * bend) & (change < 10 * bend) & (bend > 1e-8)).any()
    # One root may rise through the line as another falls through it, which sorting turns into two near misses.
    near = distance < change[distance < length].max(initial=0) / 2
    two_near = near.any() and max(np.ptp(a[near]), np.ptp(b[near])) > 1e-9
    return bool(too_long or too_bent or two_near)
