"""Finds the k-th root by narrowing the interval in which the count passes k, so none is missed however close."""

from collections.abc import Callable
from functools import partial

import numpy as np

from femrotor.errors import SolverError, needs_fem
from femrotor.exact.conservative.chain import Chain
from femrotor.exact.conservative.count import count_below
from femrotor.exact.conservative.line import Whirl
from femrotor.exact.conservative.wheels import wheel_of

_MOST_INTERVALS = 20_000


def lowest_frequencies(chain: Chain, speed: float, count: int) -> np.ndarray:
    """All the signed whirl frequencies up to a bound that takes in `count` of them, if there are so many."""
    _check_stable(chain)
    lines = [Whirl(-1, speed), Whirl(1, speed)]
    zeros, contrary = sum(_zero_roots(chain, line) for line in lines), _contrary_wheels(chain, lines[1])
    count = int(min(count, sum(_all_roots(chain, line) for line in lines) - zeros - 2 * contrary))
    EI, _, line_mass, _ = chain.beams
    lengths, total = np.diff(chain.positions), chain.positions[-1]
    inertia = (line_mass @ lengths + chain.inertia[:, 0].sum()) * total**2 + chain.inertia[:, 1].sum()
    top = 1 / np.sqrt(inertia * (lengths @ (1 / EI))) if inertia else 1.0
    top = min([top, *(np.sqrt(plate.bending[0] / plate.mass) for _, plate in chain.plates)])
    top = max(top, 4 * speed * bool(contrary))  # no root above this can lower the count
    while sum(_count(chain, line, top) for line in lines) - zeros < count:
        top *= 1.5
        if top > 1e40:
            raise SolverError("the exact solver could not bracket the modes; check the model's values")
    backward, forward = (_roots_below(chain, line, top * (1 + 1e-9)) for line in lines)
    if (
        contrary
        and len(forward) != _count(chain, lines[1], top * (1 + 1e-9)) - _zero_roots(chain, lines[1]) + 2 * contrary
    ):
        raise needs_fem(
            f"at {speed:g} rad/s the wu-flowers model has roots that grow or decay, "
            "and Myklestad's method finds only steady whirl",
            "the flexibility 'plate'",
        )
    return np.concatenate([-backward, forward])


def critical_frequencies(chain: Chain, order: float, top_speed: float) -> np.ndarray:
    """The signed whirl frequencies that equal order times a speed up to `top_speed`."""
    _check_stable(chain)
    lines = [Whirl(direction, speed_per_frequency=1 / order) for direction in (-1, 1)]
    return np.concatenate([line.direction * _roots_below(chain, line, order * top_speed) for line in lines])


def _count(chain: Chain, line: Whirl, frequency: float) -> int:
    return int(count_below(chain, line, np.array([frequency]))[0])


def _contrary_wheels(chain: Chain, line: Whirl) -> int:
    return sum(wheel_of(plate, line).contrary for _, plate in chain.plates)


def _roots_below(chain: Chain, line: Whirl, top: float) -> np.ndarray:
    if _contrary_wheels(chain, line):
        return _roots_of_a_count_that_may_fall(chain, line, top)
    # On a short chain a trial costs little beside the loop over its pieces, so few roots get many trials a pass.
    trials = min(128, 4000 // len(chain.positions))
    return counted_roots(partial(count_below, chain, line), _zero_roots(chain, line), top, trials)


def counted_roots(count: Callable[[np.ndarray], np.ndarray], zeros: int, top: float, trials: int) -> np.ndarray:
    """The frequencies up to `top` at which a rising count steps, after its first `zeros`."""
    numbers = np.arange(zeros, count(np.array([top]))[0])
    low, high = np.zeros(len(numbers)), np.full(len(numbers), top)
    cuts = np.linspace(0, 1, 2 + np.clip(trials // max(len(numbers), 1), 1, 31))
    while len(open_ := np.flatnonzero(high - low > 2e-15 * high)):
        grid = low[open_, None] + (high - low)[open_, None] * cuts
        counts = count(grid[:, 1:-1].ravel()).reshape(len(open_), -1)
        below = (counts <= numbers[open_, None]).cumprod(axis=1).sum(axis=1)
        rows = np.arange(len(open_))
        low[open_], high[open_] = grid[rows, below], grid[rows, below + 1]
        if high.min() < 1e-40 * top:
            raise SolverError("the exact solver cannot tell a root from zero; check the model's values")
    return (low + high) / 2


def _roots_of_a_count_that_may_fall(chain: Chain, line: Whirl, top: float) -> np.ndarray:
    """The count rises with the frequency and falls with the frozen one. So an interval's ends bound it in between."""
    edges = np.geomspace(1e-7 * top, top, 60)
    low, high = edges[:-1], edges[1:]
    for _ in range(14):
        if len(low) > _MOST_INTERVALS:
            raise SolverError("two roots of the wu-flowers model are too close to tell apart")
        grid = np.linspace(low, high, 9, axis=1)
        low, high = grid[:, :-1].ravel(), grid[:, 1:].ravel()
        possible = count_below(chain, line, low, high) != count_below(chain, line, high, low)
        low, high = low[possible], high[possible]
        if not len(low):
            return low
    # Neighbouring intervals belong to one root, in which round-off may flicker.
    first = np.diff(low, prepend=0) > 1e-11 * low
    low, high = low[first], high[np.append(first[1:], True)]
    return np.repeat((low + high) / 2, abs(count_below(chain, line, high) - count_below(chain, line, low)))


def _zero_roots(chain: Chain, line: Whirl) -> int:
    """The count just above zero frequency: the rigid motions on which inertia outweighs the gyroscopic moment."""
    inertia, polar = chain.rigid_inertias()
    if line.speed and line.direction > 0 and polar.any():
        return len(inertia) - 1  # the tilt has become the nutation
    return int((np.linalg.eigvalsh(inertia - line.direction * line.speed_per_frequency * polar) > 0).sum())


def _all_roots(chain: Chain, line: Whirl) -> float:
    """The number of roots in all, which is finite on a massless shaft."""
    if chain.beams[2].any():
        return np.inf
    gyroscopic = (chain.polar_inertia > 0) & (line.direction * line.speed < 0)
    in_plates = sum(len(plate.bending) for _, plate in chain.plates)
    return int((((chain.inertia > 0) | gyroscopic) & ~chain.held).sum()) + in_plates


def _check_stable(chain: Chain) -> None:
    if (chain.stiffness < 0).any() and _count(chain, Whirl(1), 0.0):
        raise needs_fem("a negative stiffness makes the rotor statically unstable")
