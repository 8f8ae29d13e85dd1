"""From the unknowns of a mesh that was chosen locally to those of the uniform mesh that contains it."""

from dataclasses import replace

import numpy as np

from femrotor.assembly.numbering import HELD, Nodes, Numbering
from femrotor.block import SHAFT
from femrotor.elements.quadrature import gauss
from femrotor.mesh import Mesh, mesh_of
from femrotor.methods.sampler import interpolation_of, shape_matrix
from femrotor.model import Rotor
from femrotor.model.rotor import nearest
from femrotor.solvers.arrays import product


def nodes_of(mesh: Mesh) -> Nodes:
    shafts = mesh.layout.shaft_at(mesh.places)
    return Nodes(mesh.places, mesh.layout.positions(mesh.places), shafts, mesh.layout.ratios[shafts])


def on_uniform_mesh(
    vectors: np.ndarray, rotor: Rotor, mesh: Mesh, numbering: Numbering, motion: str
) -> tuple[np.ndarray, Numbering]:
    """The same shapes as rows of the uniform mesh's unknowns, and the numbering of those."""
    if mesh.cut_from is None:
        return vectors, numbering
    uniform = replace(mesh_of(rotor, mesh.cut_from, mesh.degree), layout=mesh.layout)
    nodes = nearest(uniform.places, mesh.places)
    whole, rows = numbering.filled_in(nodes_of(uniform), nodes)
    found = np.zeros((len(vectors), len(whole)), dtype=vectors.dtype)
    found[:, rows] = vectors
    if len(uniform.places) == len(mesh.places) or not len(vectors):
        return found, whole

    # The pieces of a longer element can take its shape exactly, so a fit at enough points finds their unknowns.
    pieces, xi = np.flatnonzero(np.repeat(np.diff(nodes) > 1, np.diff(nodes))), gauss(mesh.degree + 1).points
    lengths = np.diff(uniform.places)[pieces, None]
    places = (uniform.places[pieces, None] + lengths * xi).ravel()
    samples = shape_matrix(interpolation_of(mesh, places, motion, (motion,)), numbering, len(places))
    shapes = product(samples, np.ascontiguousarray(vectors.T)).reshape(len(places), 4, -1)
    for which, unknowns, weights in interpolation_of(uniform, places, motion, (motion,)):
        count, components = len(which) // len(xi), weights.shape[1]
        scales = (lengths[which // len(xi)] ** [0, 0, 1, 1])[:, :components, None]  # a tilt counts times the length
        A, b = ((each * scales).reshape(count, -1, each.shape[2]) for each in (weights, shapes[which, :components]))
        Q, R = np.linalg.qr(A)
        targets = whole.rows(whole.keys(SHAFT, unknowns))[:: len(xi)]
        found[:, targets[targets != HELD]] = np.linalg.solve(R, Q.mT @ b)[targets != HELD].T
    return found, whole
