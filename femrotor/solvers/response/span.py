"""Responses to one load at many points, which lie close to the span of those at a few.

A solve on that span costs a small part of one in the whole space, which is a basis or a mesh. Each point is checked.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from femrotor.solvers.arrays import padded, squares_of
from femrotor.solvers.operator import Operator, Weights, weights_at
from femrotor.solvers.response.balance import Points

_FIRST, _MORE, _MOST = 20, 10, 50  # points that are solved to make a span
_IN_CACHE = 30_000  # entries of the responses that are solved at a time
INSIDE_GOAL = 3e-10  # of the response, for the forces that it leaves over in the whole space


class Space(NamedTuple):
    """Responses are its columns."""

    whole: Operator
    loads: np.ndarray  # (size, loads)
    directly: Callable[[Points], np.ndarray]
    residuals: Callable[[Weights, np.ndarray, np.ndarray], np.ndarray]  # of responses, with their amounts of the loads
    scale: np.ndarray | float = 1.0  # of each row, by which the length of a column is about the root of its energy
    tidied: Callable[[np.ndarray], np.ndarray] = np.asarray  # undoes the round-off that a weak direction magnifies


class Spans:
    """For one load. They outlast the growth of a basis, which changes the responses little."""

    def __init__(self) -> None:
        self._spans = list[_Span]()

    def solve(self, space: Space, points: Points) -> np.ndarray:
        """(points, size)"""
        frequencies, rising = points.frequencies, np.argsort(points.frequencies)
        weights = weights_at(space.whole.pencil, points.s(), points.speeds)
        y, left = np.zeros((len(rising), len(space.loads)), dtype=complex), np.ones(len(rising), dtype=bool)
        exact, at_a_time = ~left, max(_IN_CACHE // len(space.loads), 16)

        def attempt(span: _Span) -> np.ndarray:
            """Returns the points of its window that are still left."""
            which = rising[(left & (frequencies >= span.low) & (frequencies <= span.high))[rising]]
            for some in (which[start : start + at_a_time] for start in range(0, len(which), at_a_time)):
                y[some], left[some] = span.solve(space, weights.take(some), points.amounts[some])
            return which[left[which]]

        def snapshots(which: np.ndarray) -> np.ndarray:
            if len(new := which[left[which]]):
                y[new], left[new], exact[new] = space.directly(points.take(new)).T, False, True
            return y[which].T / np.sqrt(squares_of(y[which].T * space.scale) + 1e-300)

        for span, failed in [(span, attempt(span)) for span in self._spans[::-1]]:
            # Close to a sharp resonance a response shows what was too faint to keep from further off.
            if len(failing := failed[left[failed]]) > 1 and span.directions.shape[1] < _MOST:
                span.widen(snapshots(failing[_scattered(len(failing), _MORE)]), space.scale)
                attempt(span)
        windows = [rising[left[rising]]]
        while windows:
            window = windows.pop()
            known, rest = window[exact[window]], window[left[window]]
            if len(known) + len(rest) <= _MOST or len(rest) <= _MORE:
                snapshots(rest)
                continue
            order = np.append(known, rest[_scattered(len(rest), _MOST)])
            for stop in range(max(_FIRST, len(known) + _MORE // 2), _MOST + 1, _MORE):
                directions = _main_directions(snapshots(order[:stop]), space.scale)
                if 0 < directions.shape[1] <= stop - 2:  # more would add nothing
                    self._spans.append(_Span(directions, *frequencies[window[[0, -1]]]))
                    attempt(self._spans[-1])
                    break
            windows += [window[: len(window) // 2 + 1], window[len(window) // 2 :]]
        return y


class _Span:
    def __init__(self, directions: np.ndarray, low: float, high: float) -> None:
        self.directions, self.low, self.high = directions, low, high
        self._whole: Operator | None = None  # that the patterns are taken from

    def widen(self, responses: np.ndarray, scale: np.ndarray | float) -> None:
        self.directions, self._whole = _main_directions(np.hstack([self.directions, responses]), scale), None

    @np.errstate(all="ignore")
    def solve(self, space: Space, weights: Weights, amounts: np.ndarray) -> tuple[np.ndarray | float, np.ndarray]:
        """The responses in rows, and which of them fail their check."""
        size, whole = self.directions.shape[1], space.whole
        if whole is not self._whole:
            self._whole, self.directions = whole, space.tidied(padded(self.directions, len(space.loads)))
            small, varying = whole.on(self.directions), whole.pencil.varying
            patterns = [np.array(small.matrices), *([varying.patterns(small.on_varying)] if varying else [])]
            self._patterns = np.concatenate(patterns).reshape(-1, size**2)
            self._loads = space.loads.T @ self.directions.conj()
        matrices = (np.hstack([weights.terms.T, weights.entries]) @ self._patterns).reshape(-1, size, size)
        try:
            y = self.directions @ np.linalg.solve(matrices, (amounts @ self._loads)[..., None])[..., 0].T
        except np.linalg.LinAlgError:
            return 0.0, np.ones(len(amounts), dtype=bool)
        return y.T, ~(space.residuals(weights, y, amounts) <= INSIDE_GOAL)


def _main_directions(columns: np.ndarray, scale: np.ndarray | float) -> np.ndarray:
    _, sizes, mixes = np.linalg.svd(np.linalg.qr(columns * scale, mode="r"), full_matrices=False)
    kept = sizes > INSIDE_GOAL / 10
    return columns @ (mixes[kept].conj().T / sizes[kept])


def _scattered(length: int, count: int) -> np.ndarray:
    """Distinct indices, of which any first few are spread evenly: both ends, and then steps of the golden section."""
    shares = np.append([0, 1], np.arange(1, 3 * count) * (np.sqrt(5) - 1) / 2 % 1)
    return np.array(list(dict.fromkeys((shares * (length - 1)).round().astype(int).tolist()))[:count])
