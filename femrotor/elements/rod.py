"""The shaft element in torsion or along its axis: linear if it is the classic one, and otherwise of degree P - 1.

Its coordinates are the two ends, interior functions whose slopes are Legendre polynomials, and the ends' difference.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import legendre

from femrotor.block import Block, OmittedBlock, Unknown, along_axis
from femrotor.elements.quadrature import gauss, integral, rules_for
from femrotor.mesh import CLASSIC_DEGREE, Mesh
from femrotor.model import Rotor
from femrotor.model.rotor import check_rods
from femrotor.model.slices import Slice


def rod_blocks(rotor: Rotor, mesh: Mesh, motion: str, motions: tuple[str, ...]) -> Iterator[Block]:
    """`motions` are all that are solved together."""
    check_rods(rotor, motion)
    left, (for_inertia, rule) = mesh.elements, rules_for(rotor, mesh)
    h, unknowns = np.diff(mesh.places)[left], _unknowns(mesh, left, motion, motions)
    shapes, slopes = _shapes(mesh, for_inertia.points)[0], _shapes(mesh, rule.points)[1]
    rigidity, viscosity, _ = _coefficients(rule.slices(mesh, left), motion)
    middle = _coefficients(gauss(1).slices(mesh, left), motion)[0]
    if mesh.layout.has_damping("stiffness_damping"):
        viscosity = viscosity + _coefficients(rule.slices(mesh, left, times="stiffness_damping"), motion)[0]
    yield Block(
        unknowns,
        motion=motion,
        mass=integral(shapes, shapes, _coefficients(for_inertia.slices(mesh, left), motion)[2] * for_inertia.spans(h)),
        stiffness=integral(slopes, slopes, (rigidity - middle) * rule.spans(1 / h)),
        damping=integral(slopes, slopes, viscosity * rule.spans(1 / h)),
        strain=[[-1, 1, *[0] * (len(unknowns) - 2)]],
        rigidity=middle / h[:, None],
    )
    for order, unknown in enumerate(unknowns[2:], 1):
        yield Block([unknown], motion=motion, stiffness=(middle / h[:, None] / (2 * order + 1))[..., None])
    if unknowns[2:] and mesh.terms is not None:
        yield OmittedBlock(unknowns[2:], motion=motion, where=np.arange(1, len(unknowns) - 1) >= mesh.terms[left, None])
    if mesh.layout.has_damping("mass_damping"):
        # It has a block of its own, since damping in a block with strains is taken to be in step with the stiffness.
        drag = _coefficients(for_inertia.slices(mesh, left, times="mass_damping"), motion)[2]
        moving = shapes[:, :-1]
        yield Block(unknowns, motion=motion, damping=integral(moving, moving, drag * for_inertia.spans(h)))


def rod_interpolation(
    mesh: Mesh, places: np.ndarray, motion: str, motions: tuple[str, ...]
) -> Iterator[tuple[np.ndarray, list[Unknown], np.ndarray]]:
    """As the shaft's interpolation, with the one component first."""
    left = mesh.element_under(places)
    shapes = _shapes(mesh, (places - mesh.places[left]) / np.diff(mesh.places)[left])[0]
    yield np.arange(len(places)), _unknowns(mesh, left, motion, motions), shapes[:, None, :-1]


def _coefficients(at: Slice, motion: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if motion == "torsional":
        return at.torsional_rigidity, at.torsional_viscosity, at.polar_inertia
    return at.axial_rigidity, at.axial_viscosity, at.line_mass


def _interior_count(mesh: Mesh) -> int:
    return 0 if mesh.degree == CLASSIC_DEGREE else mesh.degree - 2


def _unknowns(mesh: Mesh, left: np.ndarray, motion: str, motions: tuple[str, ...]) -> list[Unknown]:
    name = f"{motion} interior" if len(motions) > 1 else "interior"  # both rods have theirs in direction z
    interior = [Unknown(f"{name} {k + 1}", "z", left) for k in range(_interior_count(mesh))]
    return [along_axis(motion, left), along_axis(motion, left + 1), *interior]


def _shapes(mesh: Mesh, xi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values and slopes on an element of unit length, as (points, coordinates)."""
    series, zero = np.eye(1 + _interior_count(mesh)), np.zeros_like(xi)
    values = legendre.legval(2 * xi - 1, legendre.legint(series, lbnd=-1, scl=0.5))
    slopes = legendre.legval(2 * xi - 1, series)
    return np.stack([1 - xi, xi, *values[1:], zero], axis=-1), np.stack([zero, zero, *slopes[1:], slopes[0]], axis=-1)
