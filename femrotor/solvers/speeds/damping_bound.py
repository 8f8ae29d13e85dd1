"""How far out a root can lie and still have a low frequency, which only a heavily damped one does.

A root's shape gives  m s^2 + (c + i g) s + k + i h = 0,  so its damping ratio is at most
(c |s| + |h|) / (k + m |s|^2).  The worst shape is a deflection of K + |s|^2 M under forces at the dampers.
"""

import numpy as np

from femrotor.solvers.eigen.projected import is_semidefinite
from femrotor.solvers.factor import DynamicStiffness
from femrotor.solvers.operator import Operator, Weights, weights_at

_STEP, _NEAREST, _MARGIN = 1.4, 1.15, 0.9  # between radii, the least radius over the frequency, and on the bound
_MOST_DAMPED_UNKNOWNS = 300


def radius_of_frequency(
    stiffness: DynamicStiffness, frequency: float, largest: float, low: float, high: float
) -> float:
    """A radius up to the `largest`, between which and that no root has a lower frequency, at these speeds."""
    pencil = stiffness.pencil
    losing = [not (term.conservative or term.viscous) for term in pencil.terms]
    terms = [term for term, loses in zip(pencil.terms, losing, strict=True) if loses]
    rows = np.union1d(pencil.touched_by(terms), pencil.varying.rows if pencil.varying else []).astype(int)
    on_strains = any(term.matrix.indptr[-1] > term.matrix.indptr[pencil.size] for term in terms)
    if on_strains or len(rows) > _MOST_DAMPED_UNKNOWNS or pencil.has_states or any(t.s_power == 2 for t in terms):
        return largest
    matrices = [
        term.matrix[rows][:, rows].toarray() if loses else np.zeros((len(rows),) * 2)
        for term, loses in zip(pencil.terms, losing, strict=True)
    ]
    on_varying = np.eye(len(rows))[rows.searchsorted(pencil.varying.rows if pencil.varying else rows[:0])]
    speeds = np.array(pencil.sample_speeds(low, high))
    K, C, M = Operator(pencil, matrices, on_varying).coefficients(speeds, np.eye(3)).swapaxes(0, 1)
    radius = largest
    while radius > _NEAREST * frequency:
        inner = max(radius / _STEP, _NEAREST * frequency)
        allowed = _MARGIN * np.sqrt(1 - (frequency / inner) ** 2) - 2 * radius * pencil.relaxation_time
        middle = np.sqrt(inner * radius)
        if allowed <= 0 or (len(rows) and (held := _held(stiffness, rows, middle, low)) is None):
            break
        if len(rows) and held is not None:
            size = np.sqrt(abs(held.diagonal()))
            margin = allowed * (held + K + middle**2 * M) - middle * C
            margins = np.vstack([margin + 1j * K, margin - 1j * K]) / np.outer(size, size)
            if (M.mT.conj() != M).any() or not is_semidefinite(*margins):
                break
        radius = inner
    return radius


def _held(stiffness: DynamicStiffness, rows: np.ndarray, radius: float, speed: float) -> np.ndarray | None:
    """K + radius^2 M as it is felt at these rows, without what varies. At a higher speed the disks are only stiffer."""
    pencil, form = stiffness.pencil, stiffness.form
    weights: Weights = weights_at(pencil, np.array([radius + 0j]), np.array([speed]))
    storing = [term.conservative and term.s_power != 1 for term in pencil.terms]
    if (factors := form.factors(np.append(weights.terms[:, 0] * storing, 0 * weights.entries))) is None:
        return None
    loads = np.zeros((pencil.length, len(rows)), dtype=complex)
    loads[rows, np.arange(len(rows))] = 1
    return np.linalg.inv(form.vectors(factors.solve(form.forces(loads)))[rows])
