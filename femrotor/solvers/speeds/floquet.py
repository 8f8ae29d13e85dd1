"""Floquet multipliers of a pencil with periodic terms, on a small basis that holds its low modes."""

import numpy as np
from scipy import linalg

from femrotor.errors import InputError
from femrotor.solvers.eigen.solve import Solver
from femrotor.solvers.speeds.monodromy import monodromy


class PeriodicSystem:
    """The coordinates are modes at rest: first those with mass, then those with damping alone, then the static ones."""

    def __init__(self, solver: Solver, radius: float, top_speed: float, accuracy: float) -> None:
        """Takes in the modes up to the frequency `radius`, and what they excite down to the share `accuracy`."""
        whole, pencil = solver.basis, solver.pencil
        if not pencil.mass_rank:
            raise InputError("the rotor has no mass that is free to move")
        solver.within(np.array([0.0, top_speed]), radius)
        whole.add_responses([cosine for cosine, _ in pencil.periodic])
        # Each entry is a term, its matrix on the basis, and whether 1, cos 2Wt or sin 2Wt multiplies it.
        entries = [(term, matrix, 0) for term, matrix in zip(pencil.terms, whole.projection.matrices, strict=True)]
        for pair in pencil.periodic:
            entries += [(term, whole.vectors.T @ (term.matrix @ whole.vectors), k) for k, term in enumerate(pair, 1)]

        mass, restraint = whole.projection.mass, whole.projection.matrices[0]
        inverse_squares, modes = linalg.eigh(mass, restraint)
        basis = newest = linalg.orth(modes[:, inverse_squares >= min(radius**-2, inverse_squares[-2:].min())])
        weighted = [abs(term.factor(max(radius / 3, 2 * top_speed), top_speed)) * A for term, A, _ in entries[1:]]
        on_varying, self._varying = whole.projection.on_varying, pencil.varying
        if pencil.varying:
            weighted.append(np.linalg.pinv(on_varying) @ on_varying)
        while newest.size:
            images = np.hstack([A @ newest for A in weighted])
            for _ in range(2):
                images -= basis @ (basis.T @ images)
            directions, sizes, _ = np.linalg.svd(images, full_matrices=False)
            directions, sizes = directions[:, sizes > accuracy], sizes[sizes > accuracy]
            basis, newest = np.hstack([basis, directions]), directions * np.minimum(sizes, 1)

        inverse_squares, modes = linalg.eigh(basis.T @ mass @ basis, basis.T @ restraint @ basis)
        basis, inverse_squares = basis @ modes[:, ::-1], inverse_squares[::-1]
        self._massive = min(int((inverse_squares > 1e-12 * inverse_squares[0]).sum()), pencil.mass_rank)
        self.frequencies = inverse_squares[: self._massive] ** -0.5
        damping = [A for term, A, _ in entries if term.s_power == 1] or [0 * mass]
        if pencil.varying:
            damping += list(pencil.varying.projected(pencil.varying.at(top_speed)[:, 1], on_varying))
        light = basis[:, self._massive :]
        directions, sizes, _ = np.linalg.svd(np.hstack([light.T @ A @ light for A in damping]))
        self._moving = self._massive + int((sizes * max(top_speed, self.frequencies[0]) > 1e-9).sum())
        basis[:, self._massive :] = light @ directions
        self._on_varying = on_varying @ basis
        self._entries = [(term, basis.T @ A @ basis, wave) for term, A, wave in entries]

    def logarithms(self, speed: float, most_phases: float = np.inf) -> tuple[np.ndarray, np.ndarray]:
        """The logarithms of the multipliers over half a turn, and the frequency that each shape would have at rest.

        Multipliers below a billionth of the largest are round-off, and are left out.
        """
        r, moving, size = self._massive, self._moving, len(self._entries[0][1])
        coefficients = np.zeros((3, 3, size, size))  # by power of s, then for 1, cos and sin
        for term, matrix, wave in self._entries:
            coefficients[term.s_power, wave] += speed**term.speed_power * matrix
        if self._varying:
            coefficients += self._varying.projected(self._varying.at(speed), self._on_varying).swapaxes(0, 1)
        K, C, M = coefficients
        # The state is (displacements that move, velocities over their frequencies). Solve for the highest derivatives.
        leading = np.concatenate([M[..., :r] * self.frequencies, C[..., r:moving], K[..., moving:]], axis=-1)
        trailing = np.concatenate([K[..., :moving], C[..., :r] * self.frequencies], axis=-1)
        if moving > r and np.linalg.cond((leading[0] + leading[1])[r:moving, r:moving]) > 1e10:
            raise InputError("Floquet's method needs a bearing on a massless shaft to be damped in both directions")

        def system(phases: np.ndarray) -> np.ndarray:
            waves = np.stack([np.ones(len(phases)), np.cos(phases), np.sin(phases)], axis=1)
            highest = -np.linalg.solve(np.tensordot(waves, leading, 1), np.tensordot(waves, trailing, 1))
            A = np.zeros((len(phases), moving + r, moving + r))
            A[:, :r, moving:] = np.diag(self.frequencies)
            A[:, r:moving], A[:, moving:] = highest[:, r:moving], highest[:, :r]
            return A

        matrix, logarithm = monodromy(system, np.pi / speed, most_phases)
        values, states = np.linalg.eig(matrix)
        kept = abs(values) > 1e-9 * abs(values).max()
        values, states = np.log(values[kept].astype(complex)) + logarithm, states[:, kept]
        strain = abs(states[:r]) ** 2 + abs(states[moving:]) ** 2 / (1 + (speed / self.frequencies[:, None]) ** 2)
        inertia = (strain / self.frequencies[:, None] ** 2).sum(axis=0)
        energy = (abs(states[r:moving]) ** 2).sum(axis=0) + strain.sum(axis=0)
        return values, np.sqrt(energy) / np.sqrt(inertia + 1e-300)
