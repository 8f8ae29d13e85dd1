"""Runs an analysis by the method asked for, on a mesh that is given or is refined until it meets the tolerance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from femrotor.analyses.exact_method import ExactMethod
from femrotor.analyses.fem_method import FemMethod
from femrotor.analyses.request import Request
from femrotor.errors import SolverError, located
from femrotor.mesh import halved, mesh_of
from femrotor.model.doubts import doubts_about
from femrotor.model.rotor import beams_between, recorded

Method = FemMethod | ExactMethod
T = TypeVar("T")

# Halving the elements removes at least three quarters of the error; the rest of this factor is margin.
_ERROR_PER_CHANGE = 1.5
_MOST_MESHES = 12


@dataclass(frozen=True)
class Solved(Generic[T]):
    request: Request
    method: Method
    outcome: T
    elements: int | None = None
    estimated_error: float | None = None

    def provenance(self, settings: dict[str, Any], warnings: list[str]) -> dict[str, Any]:
        """The fields of a result that say how it was made."""
        request = self.request
        how = {"method": request.method, "elements": self.elements, "tolerance": request.tolerance}
        return {
            "rotor": recorded(request.rotor),
            "settings": settings | {name: value for name, value in how.items() if value is not None},
            "warnings": (*doubts_about(request.rotor), *warnings),
            "element_count": len(self.method.mesh.positions) - 1 if isinstance(self.method, FemMethod) else None,
            "estimated_error": self.estimated_error,
        }


def solve(request: Request, modes: int, run: Callable[[Method], T], change: Callable[[T, Method], float]) -> Solved[T]:
    """`run` the analysis, for about this many modes. `change` tells how far an outcome moves on a finer mesh."""
    request.check_size(modes)
    rotor = request.rotor
    if request.method == "exact" or request.elements:
        method = FemMethod(rotor, mesh_of(rotor, request.elements)) if request.elements else ExactMethod(rotor)
        return Solved(request, method, run(method), request.elements)

    assert request.tolerance
    elements = max(3 * modes, 12)
    for _ in range(_MOST_MESHES):
        with located(f"a tolerance of {request.tolerance:g} needs too fine a mesh"):
            request.check_size(modes, 2 * elements)
        mesh = mesh_of(rotor, elements)
        method = FemMethod(rotor, mesh)
        outcome = run(method)
        error = _ERROR_PER_CHANGE * change(outcome, FemMethod(rotor, halved(mesh)))
        if error <= request.tolerance:
            return Solved(request, method, outcome, elements, error)
        order = 2 if beams_between(rotor, mesh.positions)[1].any() else 4
        growth = 1.05 * (min(error, 0.1) / request.tolerance) ** (1 / order)
        elements = int(np.ceil(rotor.length / np.diff(mesh.positions).max() * max(growth, 1.1)))
    raise SolverError(f"no mesh was found that meets the tolerance of {request.tolerance:g}; give the elements")


def farthest(values: np.ndarray, others: np.ndarray) -> float:
    """The largest relative distance from a value to the nearest of the others."""
    distances = abs(values[:, None] - others).min(axis=1, initial=np.inf) / abs(values)
    return float(distances.max(initial=0))
