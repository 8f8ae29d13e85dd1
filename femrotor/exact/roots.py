"""Finds the k-th root by narrowing the interval in which the count passes k, so none is missed however close."""

from dataclasses import dataclass

import numpy as np

from femrotor.errors import InputError, SolverError
from femrotor.exact.chain import Chain
from femrotor.exact.count import count_below


@dataclass(frozen=True)
class Whirl:
    """A line through the Campbell diagram: whirl `direction` * f at spin `speed` + `speed_per_frequency` * f."""

    direction: int  # 1 is forward, -1 backward
    speed: float = 0.0
    speed_per_frequency: float = 0.0

    def at(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.direction * frequencies, self.speed + self.speed_per_frequency * frequencies


def lowest_frequencies(chain: Chain, speed: float, count: int) -> np.ndarray:
    """All the signed whirl frequencies up to a bound that takes in `count` of them, if there are so many."""
    _check_stable(chain)
    lines = [Whirl(-1, speed), Whirl(1, speed)]
    zeros = [_zero_roots(chain, line) for line in lines]
    count = int(min(count, sum(_all_roots(chain, line) for line in lines) - sum(zeros)))
    EI, _, line_mass, _ = chain.beams
    lengths, total = np.diff(chain.positions), chain.positions[-1]
    inertia = (line_mass @ lengths + chain.inertia[:, 0].sum()) * total**2 + chain.inertia[:, 1].sum()
    top = 1 / np.sqrt(inertia * (lengths @ (1 / EI))) if inertia else 1.0
    while sum(_count(chain, line, top) for line in lines) - sum(zeros) < count:
        top *= 1.5
        if top > 1e40:
            raise SolverError("the exact solver could not bracket the modes; check the model's values")
    return np.concatenate([line.direction * _roots_below(chain, line, top * (1 + 1e-9)) for line in lines])


def critical_frequencies(chain: Chain, order: float, top_speed: float) -> np.ndarray:
    """The signed whirl frequencies that equal order times a speed up to `top_speed`."""
    _check_stable(chain)
    lines = [Whirl(direction, speed_per_frequency=1 / order) for direction in (-1, 1)]
    return np.concatenate([line.direction * _roots_below(chain, line, order * top_speed) for line in lines])


def _count(chain: Chain, line: Whirl, frequency: float) -> int:
    return int(count_below(chain, *line.at(np.array([frequency])))[0])


def _roots_below(chain: Chain, line: Whirl, top: float) -> np.ndarray:
    numbers = np.arange(_zero_roots(chain, line), _count(chain, line, top))
    low, high = np.zeros(len(numbers)), np.full(len(numbers), top)
    # A trial costs little more than its share of the loop over pieces, so few roots get many trials a pass.
    cuts = np.linspace(0, 1, 2 + np.clip(128 // max(len(numbers), 1), 3, 31))
    while len(open_ := np.flatnonzero(high - low > 2e-15 * high)):
        grid = low[open_, None] + (high - low)[open_, None] * cuts
        counts = count_below(chain, *line.at(grid[:, 1:-1].ravel())).reshape(len(open_), -1)
        below = (counts <= numbers[open_, None]).cumprod(axis=1).sum(axis=1)
        rows = np.arange(len(open_))
        low[open_], high[open_] = grid[rows, below], grid[rows, below + 1]
        if high.min() < 1e-40 * top:
            raise SolverError("the exact solver cannot tell a root from zero; check the model's values")
    return (low + high) / 2


def _zero_roots(chain: Chain, line: Whirl) -> int:
    """The count just above zero frequency: the rigid motions on which inertia outweighs the gyroscopic moment."""
    inertia, polar = chain.rigid_inertias()
    if line.speed and line.direction > 0 and polar.any():
        return len(inertia) - 1  # the tilt has become the nutation
    return int((np.linalg.eigvalsh(inertia - line.direction * line.speed_per_frequency * polar) > 0).sum())


def _all_roots(chain: Chain, line: Whirl) -> float:
    """The count at infinite frequency, which is finite on a massless shaft."""
    if chain.beams[2].any():
        return np.inf
    gyroscopic = (chain.polar_inertia > 0) & (line.direction * line.speed < 0)
    return int((((chain.inertia > 0) | gyroscopic) & ~chain.held).sum())


def _check_stable(chain: Chain) -> None:
    if (chain.stiffness < 0).any() and _count(chain, Whirl(1), 0.0):
        raise InputError(
            "a negative stiffness makes the rotor statically unstable, which only the method fem can solve"
        )
