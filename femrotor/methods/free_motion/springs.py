"""The undamped critical speeds on springs of many stiffnesses, from one assembly and one basis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from femrotor.assembly.numbering import HELD
from femrotor.block import DEFLECTION, SHAFT, lateral
from femrotor.errors import SolverError
from femrotor.methods.fem import FemMethod
from femrotor.model import Bearing
from femrotor.solvers.eigen.count import RootCounter
from femrotor.solvers.eigen.roots import WIDE_GUARD, Roots, joined_roots
from femrotor.solvers.eigen.solve import Solver, passed
from femrotor.solvers.factor import DynamicStiffness
from femrotor.solvers.pencil import Term
from femrotor.solvers.speeds.synchronous import hermitian_pairs, is_one_eigenproblem, quotients

WIDEST_SPAN = 2e4  # of the stiffnesses on one basis, and so the factor by which their sums may lose accuracy
_MOST_ROUNDS = 80


def stiffened_speeds(
    method: FemMethod, springs: Sequence[Bearing], added: np.ndarray, ratio: float, high: float
) -> list[np.ndarray]:
    """The speeds W up to `high` with a root i ratio W, as each of the ascending stiffnesses is added to the springs.

    It raises a SolverError unless they are a Hermitian eigenproblem whose residuals pass and whose count agrees.
    """
    if not is_one_eigenproblem(method.pencil):
        raise SolverError("the critical speeds are not one eigenproblem")
    # On the order line the spin is s / (i ratio), which leaves the place of the speed to the added stiffness.
    spring = _spring_term(method, springs)
    terms = sorted(method.pencil.terms, key=lambda term: term.speed_power)
    pencil = replace(method.pencil, terms=(*(_on_line(term, ratio) for term in terms), spring))
    solver, radius = Solver(DynamicStiffness(pencil)), abs(ratio) * high
    solver.basis.grow_to(12)
    solver.basis.add_responses([spring])  # so nothing outside the basis moves a spring, however stiff
    solver.basis.cover(radius, 0.0)
    ends = np.unique(added[[0, -1]]).tolist()
    _check_count(solver, ends, radius)
    found = _checked(solver, added.tolist(), radius, real_too=False)
    return [abs(found.values[found.speeds == each].imag / ratio) for each in added]


def _spring_term(method: FemMethod, springs: Sequence[Bearing]) -> Term:
    numbering, pencil = method.numbering, method.pencil
    rows = numbering.rows(numbering.keys(SHAFT, lateral(DEFLECTION, method.mesh.nodes_of(springs))))
    rows = rows[:, 0] if pencil.isotropic else rows.ravel()
    rows = rows[rows != HELD] // method.multiplicity
    return Term(sparse.csr_array((np.ones(len(rows)), (rows, rows)), (pencil.length,) * 2), 0, 1, 1, 1)


def _on_line(term: Term, ratio: float) -> Term:
    if not term.speed_power:
        return term
    factor = complex(term.unit / (1j * ratio) ** term.speed_power)
    unit = -1 if term.symmetry == 1 else 1j  # a unit of 1 would pass it off as the mass, which must be positive
    return Term((factor / unit).real * term.matrix, 2, 0, unit, term.symmetry)


def _solved(solver: Solver, added: float, radius: float, real_too: bool) -> tuple[Roots, np.ndarray]:
    """One of each pair +s and -s out to the guard, and the same of all roots of the basis without their shapes."""
    projection = solver.basis.projection
    K, A = projection.coefficient(0, added), projection.coefficient(2, added)
    values, y = hermitian_pairs(projection, K, A)
    y = y[:, (abs(values) if real_too else values) > (WIDE_GUARD * radius) ** -2]
    roots, places = 1j * np.sqrt(quotients(K, A, y, projection.rigid) + 0j), np.full(y.shape[1], added)
    return Roots(roots, places, y, places), 1j / np.sqrt(values[values != 0] + 0j)


def _checked(solver: Solver, added: list[float], radius: float, real_too: bool) -> Roots:
    """The roots on the line. The place of their speeds holds the added stiffness."""
    done = []
    for _ in range(_MOST_ROUNDS):
        roots, size = joined_roots([_solved(solver, each, radius, real_too)[0] for each in added]), len(solver.basis)
        wanted = (roots.values.imag > 0) & (roots.values.imag <= radius * (1 + 1e-5))
        roots, outside = solver.with_residuals(roots, goals := solver.goals(wanted))
        added = np.unique(roots.speeds[outside > goals]).tolist() if len(solver.basis) > size else []
        done.append(passed(roots.take(wanted & ~np.isin(roots.speeds, added))))
        if not added:
            return joined_roots(done)
    raise SolverError("the critical speeds did not settle")


def _check_count(solver: Solver, added: list[float], radius: float) -> None:
    """Where gyroscopic moments outweigh the inertia there are real roots, which a count takes in too."""
    _checked(solver, added, radius, real_too=True)
    counter = RootCounter(solver.stiffness)
    for each in added if counter.can_count(radius) and not solver.basis.complete else ():
        roots = _solved(solver, each, radius, real_too=False)[1]
        sizes = np.sort(np.clip(np.append(abs(roots) / radius, [1, WIDE_GUARD]), 1, WIDE_GUARD))
        widest = np.diff(sizes).argmax()
        listed = np.concatenate([roots, -roots, np.zeros(2 * solver.basis.projection.rigid)])
        if counter.unlisted(each, radius * sizes[widest : widest + 2].mean(), listed) != 0:
            raise SolverError("the critical speeds are not as many as the determinant has")
