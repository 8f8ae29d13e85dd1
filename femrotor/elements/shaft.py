"""The shaft element. A round one is written in the fixed frame, any other in the frame that turns with it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femrotor.block import Block, Unknown, lateral
from femrotor.elements.planes import gyroscopic_coupling, in_both_planes, node_unknowns, to_own_axes
from femrotor.elements.shapes import Plane
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.rotor import angles_between, beams_between

_CACHED_ENTRIES = 600_000  # of a batch's matrices, so that they fit in the processor's cache together


@dataclass(frozen=True, eq=False)
class _Batch:
    """Elements of one kind. `beams` is (2 principal planes, the 4 coefficients of Beam, elements)."""

    left: np.ndarray
    beams: np.ndarray
    angles: np.ndarray
    planes: list[Plane]

    @property
    def is_round(self) -> bool:
        return len(self.planes) == 1

    def interior_unknowns(self) -> list[list[Unknown]]:
        return [lateral(f"interior {k + 1}", self.left) for k in range(self.planes[0].interior_count)]

    def unknowns(self) -> list[Unknown]:
        interior = [unknown for pair in self.interior_unknowns() for unknown in pair]
        return node_unknowns(self.left) + node_unknowns(self.left + 1) + interior

    def axes(self, strains: int) -> np.ndarray:
        """From the block's coordinates to those of the principal planes. Only the nodal ones need turning."""
        return to_own_axes(self.angles, pairs=4, size=len(self.unknowns()) + strains)


def shaft_blocks(rotor: Rotor, mesh: Mesh) -> Iterator[Block]:
    points, weights = np.polynomial.legendre.leggauss(mesh.degree + 1)
    for _, batch in _batches(rotor, mesh, np.arange(len(mesh.positions) - 1)):
        first, second = batch.planes[0], batch.planes[-1]
        shapes = [plane.shapes((points + 1) / 2) for plane in batch.planes]
        spans = first.h[:, None] * weights / 2
        moving = [_integral(w, w, batch.beams[0, 2, :, None] * spans) for w, _ in shapes]
        rotary = [_integral(t, t, beam[3, :, None] * spans) for (_, t), beam in zip(shapes, batch.beams, strict=False)]
        strain = in_both_planes(first.strains())
        rigidity = np.stack([first.rigidities(), second.rigidities()], axis=-1).reshape(-1, 4)
        if batch.is_round:
            gyroscopic = gyroscopic_coupling(2 * rotary[0]) if rotary[0].any() else None
            mass = in_both_planes(moving[0] + rotary[0])
            yield Block(batch.unknowns(), mass=mass, gyroscopic=gyroscopic, strain=strain, rigidity=rigidity)
        else:
            # A thin slice has no Coriolis moment, since its polar inertia is the sum of its diametral ones.
            axes, coriolis = batch.axes(4), np.zeros((len(spans), *(strain.shape[2] + 4,) * 2))
            coriolis[:, ::2, 1::2] = -2 * _integral(shapes[0][0], shapes[1][0], batch.beams[0, 2, :, None] * spans)
            moving_both, rotary_both = in_both_planes(*moving), in_both_planes(*rotary)
            yield Block(
                batch.unknowns(),
                mass=_turned(moving_both + rotary_both, axes, 1),
                gyroscopic=_turned(2 * coriolis, axes, -1),
                centrifugal=_turned(rotary_both - moving_both, axes, 1),
                strain=strain @ batch.axes(0),
                rigidity=rigidity,
                rotating=True,
            )
        if first.interior_count:
            stiffness = np.stack([first.interior_stiffness(), second.interior_stiffness()], axis=-1)
            for k, pair in enumerate(batch.interior_unknowns()):
                yield Block(pair, stiffness=stiffness[:, k, :, None] * np.eye(2), rotating=not batch.is_round)


def interpolation(
    rotor: Rotor, mesh: Mesh, positions: np.ndarray
) -> Iterator[tuple[np.ndarray, list[Unknown], np.ndarray]]:
    """In groups: which positions, the unknowns under each, and (positions, 4, unknowns) weights for x, y and tilts."""
    z = mesh.positions
    left = np.clip(np.searchsorted(z, positions, side="right") - 1, 0, len(z) - 2)
    for which, batch in _batches(rotor, mesh, left):
        xi = ((positions[which] - z[batch.left]) / batch.planes[0].h)[:, None]
        shapes = [np.concatenate(plane.shapes(xi), axis=1) for plane in batch.planes]
        weights = in_both_planes(*(N[..., :-2] + N[..., -2:] @ batch.planes[0].strains() for N in shapes))
        if not batch.is_round:
            weights = to_own_axes(batch.angles, pairs=2, size=4).mT @ weights @ batch.axes(0)
        yield which, batch.unknowns(), weights


def _batches(rotor: Rotor, mesh: Mesh, elements: np.ndarray) -> Iterator[tuple[np.ndarray, _Batch]]:
    """The elements in batches, each with its indices into `elements`."""
    z = mesh.positions
    beams = np.stack([beams_between(rotor, z, plane)[:, elements] for plane in (0, 1)])
    angles, lengths = angles_between(rotor, z)[elements], np.diff(z)[elements]
    kinds = (beams[0, 1] > 0) + 2 * (beams[0] != beams[1]).any(axis=0)
    size = _CACHED_ENTRIES // (4 * mesh.degree) ** 2
    for kind in range(4):
        members = np.flatnonzero(kinds == kind)
        for start in range(0, len(members), size):
            which = members[start : start + size]
            own = beams[..., which]
            planes = [Plane(lengths[which], beam[0], beam[1], mesh.degree) for beam in own[: 1 + kind // 2]]
            yield which, _Batch(elements[which], own, angles[which], planes)


def _integral(left: np.ndarray, right: np.ndarray, weights: np.ndarray) -> np.ndarray:
    products = (left * weights[..., None]).mT @ right
    # Symmetric to the last bit, so that no round-off passes for damping.
    return (products + products.mT) / 2 if left is right else products


def _turned(matrices: np.ndarray, axes: np.ndarray, symmetry: int) -> np.ndarray:
    """The symmetric (1) or skew (-1) part, in the block's coordinates."""
    turned = axes.mT @ matrices @ axes
    return (turned + symmetry * turned.mT) / 2
