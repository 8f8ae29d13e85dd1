"""Independent answers: a dense QZ solution of the assembled matrices, and a measure of likeness."""

import numpy as np
from scipy import linalg

import femrotor as fr


def dense_roots(rotor, speed, elements):
    """All finite roots with Im s >= 0, by rising |s|. It shares femrotor's matrices, and none of its solver."""
    system = fr.assemble(rotor, elements=elements)
    M = system.mass.toarray()
    C = (system.damping + speed * system.gyroscopic).toarray()
    K = (system.stiffness + speed * system.circulatory + speed**2 * system.centrifugal).toarray()
    size = 1 / np.sqrt(abs(K.diagonal()))
    K, C, M = (matrix * np.outer(size, size) * 1e3**power for power, matrix in enumerate((K, C, M)))
    zero, one = np.zeros_like(M), np.eye(len(M))
    inverses = linalg.eigvals(np.block([[-C, -M], [one, zero]]), np.block([[K, zero], [zero, one]]))
    roots = 1e3 / inverses[abs(inverses) > 1e-6]
    roots = roots[roots.imag >= 0]
    return roots[np.argsort(abs(roots))]


def dense_modes(rotor, speed, elements):
    roots = dense_roots(rotor, speed, elements)
    return roots[roots.imag > 1e-6 * abs(roots)]


def assurance(first, second):
    """The modal assurance criterion of each pair of shapes."""
    a, b = first.reshape(len(first), -1), second.reshape(len(second), -1)
    return abs(np.vecdot(a, b)) ** 2 / (np.vecdot(a, a) * np.vecdot(b, b)).real
