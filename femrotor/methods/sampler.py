"""From a mesh's unknowns to a shape at places that do not depend on the mesh."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from femrotor.assembly.numbering import HELD, Numbering, OwnPoints
from femrotor.block import SHAFT
from femrotor.elements.plate import shapes_on
from femrotor.elements.rod import rod_interpolation
from femrotor.elements.shaft import interpolation
from femrotor.mesh import Mesh
from femrotor.methods.modes import Sampling, circular, shape_places
from femrotor.model import Rotor
from femrotor.plate import plates_of
from femrotor.solvers.arrays import product


def interpolation_of(mesh: Mesh, places: np.ndarray, motion: str, motions: tuple[str, ...]) -> Iterable[Any]:
    return interpolation(mesh, places) if motion == "lateral" else rod_interpolation(mesh, places, motion, motions)


def shape_matrix(groups: Iterable[Any], numbering: Numbering, places: int) -> sparse.csr_array:
    """An interpolation as a matrix on the unknowns, with four rows a place."""
    groups = list(groups)
    shape = (places, 4, max(weights.shape[2] for _, _, weights in groups))
    values, columns = np.zeros(shape), np.zeros(shape, dtype=np.int32)
    for which, unknowns, weights in groups:
        under = numbering.rows(numbering.keys(SHAFT, unknowns))[:, None]
        held = under == HELD
        values[which, : weights.shape[1], : len(unknowns)] = weights * ~held if held.any() else weights
        columns[which, :, : len(unknowns)] = np.maximum(under, 0)
    ends = np.arange(0, values.size + 1, shape[2], dtype=np.int32)
    matrix = sparse.csr_array((values.ravel(), columns.ravel(), ends), (4 * places, len(numbering)))
    matrix.eliminate_zeros()
    return matrix


def _own_samples(rotor: Rotor, mesh: Mesh, own: OwnPoints) -> tuple[np.ndarray, sparse.csr_array | None]:
    """For each sample of the parts' own unknowns a point of that part, and the matrix from the points, if any.

    A flexible disk is sampled in its plate's modes, whichever mixes of them the mesh has.
    """
    if not mesh.radial_shapes.keys() & set(own.owners):
        return np.arange(len(own.owners)), None
    shapes = {label: shapes_on(mesh, label, plate) for label, _, plate in plates_of(rotor)}
    firsts = np.flatnonzero(np.append(True, own.owners[1:] != own.owners[:-1]))
    runs = np.split(np.arange(len(own.owners)), firsts[1:])
    blocks = [shapes.get(own.owners[run[0]], sparse.eye_array(len(run))) for run in runs]
    points = [np.resize(run, block.shape[0]) for run, block in zip(runs, blocks, strict=True)]
    return np.concatenate(points), sparse.csr_array(sparse.block_diag([sparse.coo_array(each) for each in blocks]))


def with_all_shapes(vectors: np.ndarray, mesh: Mesh, numbering: Numbering) -> np.ndarray:
    """From rows of a mesh's unknowns, to those that it has when every flexible disk keeps all its plate's modes."""
    if not mesh.radial_shapes:
        return vectors
    own, parts, start = numbering.own_points(), [], 0
    runs = {label: own.rows[own.owners[own.point] == label] for label in mesh.radial_shapes}
    for label, rows in sorted(runs.items(), key=lambda run: run[1][0]):
        parts += [vectors[:, start : rows[0]], vectors[:, rows] @ np.kron(mesh.radial_shapes[label].T, np.eye(2))]
        start = rows[-1] + 1
    return np.hstack([*parts, vectors[:, start:]])


def sampling_of(rotor: Rotor, mesh: Mesh, numbering: Numbering, motions: tuple[str, ...]) -> Sampling:
    """A motion that is joined to the leading one is sampled at the same places, as if it were a part of that name."""
    places, own, joined = shape_places(rotor), numbering.own_points(), motions[1:]
    points = _own_samples(rotor, mesh, own)[0]
    owners = np.concatenate([own.owners[points], *(np.full(len(places), motion) for motion in joined)])
    return Sampling(places, np.concatenate([own.places[points], *[places] * len(joined)]), owners)


class Sampler:
    """Takes shapes at the samples of `sampling_of`."""

    def __init__(
        self,
        rotor: Rotor,
        mesh: Mesh,
        numbering: Numbering,
        places: np.ndarray,
        motions: tuple[str, ...],
        isotropic: bool,
    ) -> None:
        """If `isotropic`, the pencil's unknowns are x + iy."""
        self._isotropic = isotropic
        leading, *joined = (
            shape_matrix(interpolation_of(mesh, places, motion, motions), numbering, len(places)) for motion in motions
        )
        own = numbering.own_points()
        ends = np.append(0, np.bincount(4 * own.point + own.component, minlength=4 * len(own.places)).cumsum())
        parts = sparse.csr_array((np.ones(len(own.rows)), own.rows, ends), (len(ends) - 1, len(numbering)))
        if (to_samples := _own_samples(rotor, mesh, own)[1]) is not None:
            parts = sparse.kron(to_samples, sparse.eye_array(4), format="csr") @ parts
        pieces = [(each.data, each.indices, each.indptr[1:] - each.indptr[:-1]) for each in (leading, parts, *joined)]
        values, columns, counts = map(np.concatenate, zip(*pieces, strict=True))
        self._count = len(counts) // 4
        if isotropic:  # the rows of x alone
            kept = np.tile([True, False], len(counts) // 2).repeat(counts)
            values, columns, counts = values[kept], columns[kept] >> 1, counts[::2]
        is_used = np.bincount(columns) > 0
        self.rows = is_used.nonzero()[0]  # the pencil's unknowns that the samples depend on
        columns = (is_used.cumsum() - 1)[columns]
        self._matrix = sparse.csr_array((values, columns, np.append(0, counts.cumsum())), (len(counts), len(self.rows)))

    def shapes(self, states: np.ndarray) -> np.ndarray:
        """(modes, samples, 4) from (`rows`, modes)."""
        shapes = product(self._matrix, states).T
        return (circular(shapes) if self._isotropic else shapes).reshape(len(shapes), self._count, 4)
