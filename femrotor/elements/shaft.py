"""The shaft element in bending. A round one is written in the fixed frame, any other in the rotating one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from femrotor.block import Block, OmittedBlock, Unknown
from femrotor.elements.batches import Batch, batches, element_unknowns
from femrotor.elements.planes import diagonal_matrices, gyroscopic_coupling, in_both_planes, to_own_axes
from femrotor.elements.proportional import damping_on_motion, damping_on_strains
from femrotor.elements.quadrature import Rule, integral, rules_for
from femrotor.elements.shapes import Plane
from femrotor.mesh import CLASSIC_DEGREE, Mesh
from femrotor.model import Rotor
from femrotor.model.layout import SHAFT_ALONE
from femrotor.model.rotor import middles
from femrotor.model.slices import Slice


def shaft_blocks(rotor: Rotor, mesh: Mesh) -> Iterator[Block]:
    """A classic element's sleeves are further beams on its nodes. Interior functions serve all layers together."""
    elements, layers, rules = mesh.elements, _main_layers(mesh, mesh.elements), rules_for(rotor, mesh)
    if layers is not None and rotor.sleeves:
        sleeves, covered = mesh.layout.covered(middles(mesh.places))
        elements, layers = np.append(elements, covered), np.append(layers, sleeves)
    for _, batch in batches(mesh, elements, layers):
        first, second = batch.planes[0], batch.planes[-1]
        strain = in_both_planes(first.strains())
        matrices = _matrices(batch, *rules)
        for name, more in damping_on_strains(batch, rules[1]).items():
            matrices[name] = more if matrices.get(name) is None else matrices[name] + more
        yield Block(
            batch.unknowns,
            strain=strain if batch.is_round else strain @ batch.axes(0),
            rigidity=_side_by_side(first.rigidities(), second.rigidities()),
            rotating=not batch.is_round,
            **matrices,
        )
        if dragging := damping_on_motion(batch, *rules):
            yield Block(batch.unknowns, rotating=not batch.is_round, **dragging)
        if first.interior_count:
            diagonal = _side_by_side(first.interior_stiffness(), second.interior_stiffness())
            yield Block(batch.unknowns[8:], stiffness=diagonal_matrices(diagonal), rotating=not batch.is_round)
        if first.interior_count and mesh.terms is not None:
            yield OmittedBlock(
                batch.unknowns[8:], where=first.interior_orders.repeat(2) >= mesh.terms[batch.left, None]
            )


def _side_by_side(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    both = np.empty((len(x), 2 * x.shape[1]))
    both[:, ::2], both[:, 1::2] = x, y
    return both


def same_interiors(mesh: Mesh, degree: int) -> Iterator[tuple[list[Unknown], list[Unknown]]]:
    """Interior unknowns of the mesh, and those that have the same functions at a higher degree."""
    for _, batch in batches(mesh, mesh.elements, _main_layers(mesh, mesh.elements)):
        if len(within := batch.planes[0].interior_within(degree)):
            higher = element_unknowns(batch.left, within[-1] + 1)[8:]
            yield batch.unknowns[8:], [higher[2 * k + plane] for k in within for plane in range(2)]


def _matrices(batch: Batch, for_inertia: Rule, for_stiffness: Rule) -> dict[str, Any]:
    spans, slices = for_inertia.spans(batch.planes[0].h), batch.slices(for_inertia)
    shapes = [plane.shapes(for_inertia) for plane in batch.planes]
    moving = [integral(w, w, slices[0].line_mass * spans) for w, _ in shapes]
    tilts = [t for _, t in shapes]
    rotary = [integral(t, t, own.rotary_inertia * spans) for t, own in zip(tilts, slices, strict=True)]
    elastic = slices if for_inertia is for_stiffness else batch.slices(for_stiffness)
    further, viscous = zip(
        *(_elastic(*pair, for_stiffness) for pair in zip(batch.planes, elastic, strict=True)), strict=True
    )
    found = {
        "mass": in_both_planes(*map(np.add, moving, rotary)),
        "stiffness": None if further[0] is None else in_both_planes(*further),
        "damping": None if viscous[0] is None else in_both_planes(*viscous),
    }
    if batch.is_round:
        layout = batch.mesh.layout
        ratio = layout.ratios[layout.shaft_at(batch.mesh.places[batch.left]), None, None]
        polar = integral(tilts[0], tilts[0], slices[0].gyroscopic_inertia * spans)
        found["gyroscopic"] = gyroscopic_coupling(ratio * polar) if polar.any() else None
        # Internal damping acts on the rate of strain that the turning shaft sees.
        return found | {"circulatory": None if viscous[0] is None else gyroscopic_coupling(ratio * viscous[0])}

    # A thin slice has no Coriolis moment, since its polar inertia is the sum of its diametral ones. Switching one of
    # them off, or lumping the mass as transfer-matrix programs do, leaves an excess of polar inertia.
    excess = slices[0].gyroscopic_inertia - slices[0].rotary_inertia - slices[1].rotary_inertia
    excess[abs(excess) <= 1e-14 * slices[0].gyroscopic_inertia] = 0
    coriolis, axes = np.zeros_like(in_both_planes(*moving)), batch.axes(4)
    coriolis[:, ::2, 1::2] = -4 * integral(shapes[0][0], shapes[1][0], slices[0].line_mass * spans)
    coriolis[:, ::2, 1::2] += 2 * integral(tilts[0], tilts[1], excess * spans)
    straightening = [own + integral(t, t, excess * spans) for t, own in zip(tilts, rotary, strict=True)]
    found |= {"gyroscopic": coriolis, "centrifugal": in_both_planes(*map(np.subtract, straightening, moving))}
    turned = {name: axes.mT @ matrices @ axes for name, matrices in found.items() if matrices is not None}
    return {name: (A - A.mT if name == "gyroscopic" else A + A.mT) / 2 for name, A in turned.items()}


def _elastic(plane: Plane, at: Slice, rule: Rule) -> tuple[Any, Any]:
    """The stiffness that taper and axial force add to a uniform element's, and the internal damping; or None."""
    uneven = (at.bending_rigidity != at.bending_rigidity[:, :1]).any() or at.axial_force.any()
    if not (uneven or at.bending_viscosity.any()):
        return None, None
    spans, (curvature, shear) = rule.spans(plane.h), plane.strain_shapes(rule)

    def energy(bending: np.ndarray, shearing: Any) -> np.ndarray:
        return integral(curvature, curvature, bending * spans) + integral(shear, shear, shearing * spans)

    more_bending = at.bending_rigidity - plane.EI[:, None]
    more_shear = (at.shear_rigidity - 1 / plane.compliance[:, None]) * (more_bending != 0) if plane.has_shear else 0
    further = energy(more_bending, more_shear) if uneven else None
    if at.axial_force.any():
        slope = plane.shapes(rule)[1] + shear
        further = further + integral(slope, slope, at.axial_force * spans)
    return further, energy(at.bending_viscosity, at.shear_viscosity) if at.bending_viscosity.any() else None


def interpolation(mesh: Mesh, places: np.ndarray) -> Iterator[tuple[np.ndarray, list[Unknown], np.ndarray]]:
    """In groups: which places, the unknowns under each, and (places, 4, unknowns) weights for x, y and the tilts."""
    under = mesh.element_under(places)
    elements = np.bincount(under).nonzero()[0]
    for _, batch in batches(mesh, elements, _main_layers(mesh, elements)):
        own = batch.left.searchsorted(under)
        which = (batch.left.take(own, mode="clip") == under).nonzero()[0]
        own, left = own[which], under[which]
        xi = (places[which] - mesh.places[left]) / batch.planes[0].h[own]
        weights = in_both_planes(*(plane.shapes_at(own, xi) for plane in batch.planes))
        if not batch.is_round:
            weights = to_own_axes(batch.angles[own], pairs=2, size=4).mT @ weights @ batch.axes(0)[own]
        yield which, element_unknowns(left, batch.planes[0].interior_count), weights


def _main_layers(mesh: Mesh, elements: np.ndarray) -> np.ndarray | None:
    return np.full(len(elements), SHAFT_ALONE) if mesh.degree == CLASSIC_DEGREE else None
