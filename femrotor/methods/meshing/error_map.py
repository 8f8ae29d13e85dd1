"""Where along the shaft the error of a mesh comes from."""

from dataclasses import replace

import numpy as np

from femrotor.elements.shaft import shaft_blocks
from femrotor.errors import SolverError
from femrotor.mesh import Mesh, raised
from femrotor.methods.fem import FemMethod
from femrotor.methods.request import Request
from femrotor.solvers.arrays import as_real
from femrotor.solvers.eigen.carried import root_forms, root_shapes, shape_forces
from femrotor.solvers.operator import full_operator
from femrotor.solvers.restraint import MixedSolver, with_tapers_restrained

_SAME_ROOT = 0.05


def error_by_element(request: Request, mesh: Mesh, values: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """(roots, elements) what each of `mesh.elements` adds to the relative error of these roots of the mesh.

    The error is a root's change at its own speed when all elements are two degrees higher, to first order. An element
    gets the part of its own complex change that lies along the whole, so a row is real and adds up to |ds / s|. An
    entry is negative where an element offsets the others.

    Lumped mass, and Myklestad's method, are held against consistent mass. What lumping changes at a node is shared
    between the elements on either side. Entries of both signs are then usual, so only their trend has a meaning.
    """
    rotor, how = request.rotor, (request.motion, request.speed, request.parked)
    lumped = rotor.lumped_mass or request.method == "myklestad"
    coarse = FemMethod(replace(rotor, lumped_mass=lumped) if lumped else rotor, mesh, *how)
    finer = FemMethod(replace(rotor, lumped_mass=False) if lumped else rotor, raised(mesh), *how)
    values, speeds = np.asarray(values, dtype=complex), np.broadcast_to(speeds, len(values)).astype(float)
    if not len(values):
        return np.zeros((0, len(mesh.elements)))
    changes = root_changes(coarse, finer, _own_roots(coarse, values, speeds), speeds)
    return (changes * np.exp(-1j * np.angle(changes.sum(axis=1, keepdims=True)))).real


def _own_roots(method: FemMethod, values: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """These roots as the method gives them, with the sign of their whirl. Its basis then holds their shapes."""
    own = values.copy()
    for speed in np.unique(speeds).tolist():
        here = values[speeds == speed, None]
        found = method.solver.within(np.array([speed]), (1 + _SAME_ROOT) * abs(here).max(), False)[0].values
        gaps = np.minimum(abs(found / here - 1), abs(found.conj() / here - 1) + 1e-9)
        if not (gaps.min(axis=1, initial=np.inf) < _SAME_ROOT).all():
            raise SolverError("the error of a value cannot be traced, since it is no root of this mesh")
        own[speeds == speed] = found[gaps.argmin(axis=1)]
    return own


def root_changes(coarse: FemMethod, finer: FemMethod, s: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    """(roots, elements) ds / s, as the terms of the Newton step that carries a root to the finer mesh."""
    rows, pencil = finer.rows_of(coarse), finer.pencil
    on_basis = root_shapes(coarse.basis, s, speeds)
    by_s = root_forms(coarse.basis, s, speeds, *on_basis)[1]
    shapes = np.array([coarse.basis.combine(each) for each in on_basis])
    carried = np.zeros((2, pencil.length, len(s)), dtype=complex)
    carried[:, rows] = shapes[:, : len(rows)]
    same_strains = len(pencil.rigidity) == len(coarse.pencil.rigidity)
    if same_strains:
        carried[:, pencil.size :] = shapes[:, len(rows) :]
    else:  # a classic element's sleeves have strains of their own
        for vectors, of in ((shapes, coarse.pencil), (carried, pencil)):
            vectors[:, of.size :] = [of.strain @ each[: of.size] for each in vectors]
    forces = np.array(shape_forces(full_operator(pencil), s, speeds, carried))
    solver = MixedSolver(with_tapers_restrained(pencil))
    if same_strains:  # only the new unknowns are out of balance
        forces[:, rows] = forces[:, pencil.size :] = 0
    left, right = (solver.solve(as_real(each)).view(complex) for each in forces)
    relieved = forces[0] * right if same_strains else left * (solver.energy @ right)
    changes = _by_node(finer, finer.numbering.describe()[0][:: finer.multiplicity], relieved[: pencil.size])
    if not same_strains:
        changes += _strains_by_element(finer, relieved)
    if coarse.rotor.lumped_mass or not same_strains:
        changes += _form_by_element(coarse, s, speeds, shapes) - _form_by_element(finer, s, speeds, carried)
    return (changes[finer.mesh.elements] / (by_s * s)).T


def _by_node(method: FemMethod, nodes: np.ndarray, terms: np.ndarray) -> np.ndarray:
    sums = np.zeros((len(method.mesh.places), terms.shape[1]), dtype=complex)
    np.add.at(sums, nodes, terms)
    return sums


def _form_by_element(method: FemMethod, s: np.ndarray, speeds: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """The terms of l' Q r, by the left node of their element. Those between nodal unknowns alone are shared out."""
    pencil, mesh, step = method.pencil, method.mesh, method.multiplicity
    size, nodal = pencil.size, shapes.copy()
    nodal[:, size:] = 0
    (_, whole), (g, f) = (shape_forces(full_operator(pencil), s, speeds, each) for each in (shapes, nodal))
    at_nodes = _by_node(method, method.numbering.describe()[0][::step], (shapes[0] * f)[:size])
    left = mesh.elements
    at_nodes /= np.bincount(np.append(left, left + 1))[:, None]
    forms = _by_node(method, left, at_nodes[left] + at_nodes[left + 1])
    if method.motion == "lateral":  # a rod's mass does not act on its strain
        forms += _strains_by_element(method, shapes[0] * whole + shapes[1] * g)
    return forms


def _strains_by_element(method: FemMethod, terms: np.ndarray) -> np.ndarray:
    """The terms on the strains of beam elements, which come before those of other parts."""
    blocks = [block for block in shaft_blocks(method.rotor, method.mesh) if block.strain is not None]
    nodes = np.concatenate([np.repeat(block.unknowns[0].node, 4 // method.multiplicity) for block in blocks])
    return _by_node(method, nodes, terms[method.pencil.size :][: len(nodes)])
