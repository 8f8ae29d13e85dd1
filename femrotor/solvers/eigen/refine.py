"""Newton's method from the roots of the small model to those of the whole basis, at many speeds at once.

A step uses the small model's inverse along its own directions, and the diagonal of Q along all others. Roots that lie
near each other move as one block, so a cluster or a multiple root converges as a single root does, and no two guesses
can end on the same root.
"""

from dataclasses import dataclass, field

import numpy as np

from femrotor.solvers.arrays import best_pairs, padded, product, squares_of
from femrotor.solvers.eigen.dominant import Dominant, Guess
from femrotor.solvers.eigen.projected import Projection

_NEIGHBOURHOOD = 0.12  # of |s|; roots this near to a wanted one move with it
_LEAST_DISTANCE = 0.03  # keeps a root at the rim of the block from being thrown by one just outside
_STRONG_MIXING = 0.2  # beyond this, the block's own eigenproblem is solved in place of a first-order step
_CLOSE = 3e-4  # of |s|; the step in a root is judged as if its nearest neighbour were this far away
_MOST_STEPS, _MOST_ENTRIES = 30, 60_000


@dataclass(eq=False)
class Estimate:
    """All roots at one speed. Those that are wanted are made roots of the basis, and the rest stay guesses.

    Without a `model` they come from the dense eigenproblem of the whole basis, and Newton's method has nothing to do.
    """

    speed: float
    model: Dominant | None = None
    guess: Guess | None = None
    values: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=complex))
    wanted: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    block: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))  # the roots that have shapes
    shapes: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))  # in columns, turned if there is a model
    shares: np.ndarray = field(default_factory=lambda: np.zeros((0, 0)))  # from forces to changes in the block's x
    basis_size: int = -1  # on which the wanted roots have settled
    step: float = np.inf  # the last one taken

    def want(self, wanted: np.ndarray) -> None:
        if self.guess is None or not (wanted & ~self.wanted).any():
            self.wanted = wanted
            return
        self.wanted, self.step, guess, own = wanted, np.inf, self.guess, self.values[wanted]
        near = (abs(self.values[:, None] - own) <= _NEIGHBOURHOOD * abs(own)).any(axis=1)
        near[self.block] = False
        new = np.flatnonzero(near)
        sizes = np.sqrt(squares_of(shapes := guess.shapes(new)))
        shapes, shares = shapes / sizes, guess.left[new] * (sizes / guess.inverses[new])[:, None]
        if len(self.block):
            shapes, shares = (
                np.hstack([self.shapes, padded(shapes, len(self.shapes))]),
                np.vstack([self.shares, shares]),
            )
        self.block, self.shapes, self.shares = np.append(self.block, new), shapes, shares

    def move(self, speed: float) -> None:
        """To a nearby speed, where the same guess will steer."""
        self.speed, self.basis_size = speed, -1

    def solve_densely(self, projection: Projection) -> None:
        self.model = self.guess = None
        self.values, self.shapes = projection.roots(self.speed)
        self.block, self.basis_size, self.step = np.arange(len(self.values)), len(self.shapes), 0.0

    def coordinates(self, roots: np.ndarray) -> np.ndarray:
        """On the basis, in columns."""
        if not (self.model and self.guess):
            return self.shapes[:, roots].astype(complex)
        shapes = padded(self.guess.shapes(roots), max(len(self.shapes), self.model.size))
        which, columns = (roots[:, None] == self.block).nonzero()
        shapes[: len(self.shapes), which] = self.shapes[:, columns]
        return self.model.on_basis(shapes)


def refine(estimates: list[Estimate], projection: Projection, tolerance: float) -> None:
    """Until a step changes no wanted shape by more than the tolerance. A speed that fails is solved densely."""
    size = len(projection.matrices[0])
    for model in dict.fromkeys(each.model for each in estimates if each.model):
        moving = [each for each in estimates if each.model is model and each.wanted.any()]
        moving = [each for each in moving if each.basis_size != size or each.step > tolerance]
        moving.sort(key=lambda each: len(each.block))
        at_a_time = _MOST_ENTRIES // size**2 + 1
        for start in range(0, len(moving), at_a_time):
            some, steps = moving[start : start + at_a_time], _MOST_STEPS
            while some and steps:
                steps -= _Newton(some, model, model.turned(projection)).run(tolerance, steps)
                some = [each for each in some if tolerance < each.step < np.inf]
        for each in moving:
            if not each.step <= tolerance or _has_merged_shapes(each):
                each.model, each.basis_size = None, -1
    for each in estimates:
        if each.model is None and each.basis_size != size:
            each.solve_densely(projection)


def _has_merged_shapes(estimate: Estimate) -> bool:
    """Whether two copies of a multiple root have drifted to nearly the same shape."""
    wanted = estimate.wanted[estimate.block]
    values = estimate.values[estimate.block[wanted]]
    tied = abs(values[:, None] - values) < 1e-6 * abs(values)
    if np.count_nonzero(tied) == len(values):
        return False
    shapes = estimate.shapes[:, wanted] / np.linalg.norm(estimate.shapes[:, wanted], axis=0)
    return bool(np.linalg.eigvalsh(tied * (shapes.conj().T @ shapes))[0] < 0.01)


class _Newton:
    """Arrays are (speeds, ..., block), with short blocks filled up by columns that stay zero."""

    def __init__(self, estimates: list[Estimate], model: Dominant, turned: Projection) -> None:
        self._estimates, self._model, size = estimates, model, len(turned.matrices[0])
        count, width = len(estimates), max(len(each.block) for each in estimates)
        self._y = np.zeros((count, size, width), dtype=complex)
        self._s = np.tile(model.radius * 0.1j * (1 + np.arange(width) / width), (count, 1))
        self._shares = np.zeros((count, width, model.moving), dtype=complex)
        self._wanted, outside = np.zeros((count, width), dtype=bool), np.ones((count, len(estimates[0].values), 1))
        for k, each in enumerate(estimates):
            own = slice(len(each.block))
            self._y[k, : len(each.shapes), own], self._shares[k, own] = each.shapes, each.shares
            self._s[k, own], self._wanted[k, own] = each.values[each.block], each.wanted[each.block]
            outside[k, each.block] = 0
        self._filled = max(len(each.shapes) for each in estimates)  # a guess has the model's coordinates only
        guesses = [each.guess for each in estimates if each.guess]
        _, inverses, self._right, self._left, *self._condensation = map(np.array, zip(*guesses, strict=True))
        distances = 1 - inverses[..., None] * ((self._s - model.origin) / model.radius)[:, None]
        self._yielding = outside * distances.conj() / (abs(distances) ** 2 + _LEAST_DISTANCE**2)
        self._coefficients = turned.coefficients(np.array([each.speed for each in estimates]), np.eye(3))
        diagonals = self._coefficients.diagonal(axis1=2, axis2=3)[..., model.size :]
        self._outer_yielding = 1 / (diagonals.mT @ self._s[:, None] ** np.arange(3)[:, None])

    @np.errstate(all="ignore")
    def run(self, tolerance: float, most_steps: int) -> int:
        """Until all have settled, or so many that the rest had better go on alone. Returns the steps taken."""
        taken = 0
        while True:
            steps, taken = self._step(), taken + 1
            steps[~(steps < 1e4)] = np.inf
            left = np.count_nonzero(steps > tolerance)
            if not left or left < len(steps) / 2 - 2 or taken == most_steps or np.isinf(steps).any():
                break
        s = self._s
        s.real[abs(s.real) < 1e-13 * abs(s)] = 0
        s.imag[abs(s.imag) < 1e-9 * abs(s)] = 0
        for k, each in enumerate(self._estimates):
            own, each.values = slice(len(each.block)), each.values.copy()
            each.values[each.block], each.shapes, each.shares = s[k, own], self._y[k, :, own], self._shares[k, own]
            each.step, each.basis_size = steps[k], self._y.shape[1]
        return taken

    def _step(self) -> np.ndarray:
        """Returns its size at each speed."""
        p, y = self._model.size, self._y
        outer, self._filled = self._forces(slice(p, None)) * self._outer_yielding, y.shape[1]
        y[:, p:] -= outer
        forces = self._forces(slice(p))
        forces, on_static = forces[:, : self._model.moving], forces[:, self._model.moving :]
        following, passing, static = self._condensation
        forces = forces + product(passing, on_static) if static.size else forces
        inner = self._right @ (self._left @ forces * self._yielding)
        if static.size:
            inner = np.concatenate([inner, product(following, inner) + product(static, on_static)], axis=1)
        y[:, :p] -= inner
        steps = np.sqrt(squares_of(outer) + squares_of(inner))
        steps = np.maximum(steps, self._mix(self._model.radius * (self._shares @ forces)))
        return steps.max(axis=1, where=self._wanted, initial=0)

    def _forces(self, rows: slice) -> np.ndarray:
        y, s = self._y[:, None, : self._filled], self._s[:, None]
        elastic, viscous, inertial = product(self._coefficients[:, :, rows, : self._filled], y).swapaxes(0, 1)
        return (inertial * s + viscous) * s + elastic

    def _mix(self, changes: np.ndarray) -> np.ndarray:
        """Adds the changes to diag(s), and makes that diagonal again. Returns the size of this step for each root."""
        own = np.arange(self._s.shape[1])
        moves, sizes = changes[:, own, own], abs(changes)
        self._s = s = self._s + moves
        gaps = s[:, None] - s[..., None]
        distances = abs(gaps)
        steps = (sizes / np.maximum(distances, _CLOSE * abs(s)[:, None])).max(axis=1)
        # Between the copies of a multiple root, a coupling within the error of this step would only stir the shapes.
        noise = 0.2 * abs(moves) + 1e-14 * abs(s)
        noise = noise[:, None] + noise[..., None]
        coupled = (sizes > noise) | (distances > 5 * noise)
        coupled[:, own, own] = False
        changes, sizes = changes * coupled, sizes * coupled
        mixes = changes * gaps.conj() / (distances**2 + sizes**2 + 1e-300)
        mixes[:, own, own] = 1
        strong = (sizes > _STRONG_MIXING * distances) & (self._wanted[:, None] | self._wanted[..., None])
        for k in np.flatnonzero(strong.any(axis=(1, 2)) & np.isfinite(steps).all(axis=1)):
            s[k], mixes[k] = _matched_eig(np.diag(s[k]) + changes[k])
        self._y = self._y @ mixes
        try:
            self._shares = np.linalg.solve(mixes, self._shares)
        except np.linalg.LinAlgError:
            steps[:] = np.inf
        return steps


def _matched_eig(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In the order that keeps each eigenvector nearest to its own column of the identity."""
    values, vectors = np.linalg.eig(matrix)
    order = best_pairs(abs(vectors))[1]
    return values[order], vectors[:, order]
