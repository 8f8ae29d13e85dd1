"""The static solution with an estimate of its mesh's error."""

import numpy as np

from femrotor.mesh import raised
from femrotor.methods.forces.statics import DEFAULT_DEGREE, DEFAULT_ELEMENTS, Equilibrium, equilibrium
from femrotor.methods.modes import shape_places
from femrotor.methods.request import DEFAULT_TOLERANCE, checked_mesh
from femrotor.model import Rotor

_MOST_CHECKED = 10_000  # elements; the finer mesh has up to six times the unknowns
_ROUND_OFF = 1e-10
_FAINT = 1e-4  # of the largest force times the length; smaller moments may be round-off alone


def checked_equilibrium(
    rotor: Rotor, speed: float, elements: int | None, degree: int | None
) -> tuple[Equilibrium, int, float | None]:
    """The solution, its `elements`, and its change two degrees higher. The default mesh is refined if it must be."""
    counts = [DEFAULT_ELEMENTS * 4**step for step in range(4)] if elements is None else [elements]
    for count in counts:
        mesh = checked_mesh(rotor, count, DEFAULT_DEGREE if elements is None and degree is None else degree)
        found = equilibrium(rotor, mesh, speed)
        if len(mesh.elements) > _MOST_CHECKED:
            return found, int(count), None
        if (error := _change(rotor, found, equilibrium(rotor, raised(mesh), speed))) <= DEFAULT_TOLERANCE / 2:
            break
    return found, int(count), max(error, _ROUND_OFF)


def _change(rotor: Rotor, coarse: Equilibrium, fine: Equilibrium) -> float:
    """Of the deflections, the parts' forces and their moments, each over the largest of its kind."""
    places = shape_places(rotor)
    shapes = [each.shape_at(places)[:, :2] for each in (coarse, fine)]
    (forces, moments), (fine_forces, fine_moments) = (np.hsplit(each.part_forces, 2) for each in (coarse, fine))
    faint = _FAINT * rotor.length * abs(fine_forces).max(initial=0)
    kinds = [(shapes[0], shapes[1], 0.0), (forces, fine_forces, 0.0), (moments, fine_moments, faint)]
    return max(float(abs(b - a).max(initial=0) / (abs(b).max(initial=floor) or 1)) for a, b, floor in kinds)
