"""Chooses the length and the degree of the elements in each stretch between stations."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from femrotor.mesh import CLASSIC_DEGREE, Mesh, divided, element_counts
from femrotor.methods.meshing.mesh_forecast import stretches_of
from femrotor.model import Rotor
from femrotor.model.rotor import stations_of

_MOST_TERMS = 9  # in an element's strains, which is degree 10
_ASSEMBLY = 0.3  # the cost of an unknown that is assembled and left out, over that of one that is solved for
_MOST_SLACK, _COARSEST = 100, 1e-3  # for a stretch that holds little of the energy: over the aim, and outright


class Plan(NamedTuple):
    """A mesh before it is made. Arrays have an entry for each stretch."""

    elements: int  # of the uniform mesh that contains it
    degree: int  # of that mesh
    counts: np.ndarray
    terms: np.ndarray
    errors: np.ndarray  # as they are foretold


class Planner:
    """Holds an aim for the error in each stretch, as if all of a mode's energy were there."""

    def __init__(self, rotor: Rotor, frequency: float, error: float, motion: str, degree: int | None) -> None:
        """For about this error up to the frequency. With a `degree`, the mesh is a uniform one of that degree."""
        self._rotor, self._degree = rotor, degree
        self._stretches = stretches = stretches_of(rotor, frequency, motion)
        # Half of the error is dealt out by the share of the energy, and half evenly.
        slack = np.minimum(0.5 + 0.5 / (stretches.shares * len(stretches.shares)), _MOST_SLACK)
        self._aims = np.minimum(error * slack, max(error, _COARSEST))
        self._terms = np.arange(1, _MOST_TERMS + 1)[:, None]
        if degree:
            self._terms = np.array([[1 if degree == CLASSIC_DEGREE else degree - 1]])
        self._interior = stretches.interior_counts(self._terms)
        self._costs = (
            2 * stretches.per_node + self._interior + stretches.interior_counts(np.maximum(self._terms, 2) + 2)
        )

    def cheapest(self) -> Plan:
        """The plan that meets the aims with the fewest unknowns. Those of the mesh that checks it count too."""
        rotor, lengths, each = self._rotor, self._stretches.lengths, np.arange(len(self._aims))
        needed = self._stretches.elements_for(self._aims, self._terms)
        costs = needed * self._costs

        # For each bound on the terms: the best choice in each stretch, and the coarsest uniform mesh that holds it.
        is_best = costs < np.minimum.accumulate(np.vstack([costs[0] + 1, costs[:-1]]))
        best = np.maximum.accumulate(is_best * np.arange(len(costs))[:, None])
        elements = np.floor(((needed[best, each] - 1) / lengths).max(axis=1) * rotor.length * (1 + 1e-6)) + 1
        uniform = element_counts(lengths, rotor.length / elements[:, None])
        row = int((costs[best, each] + _ASSEMBLY * uniform * self._costs).sum(axis=1).argmin())

        # An element must be a whole number of the uniform mesh's. A custom part may put unknowns on any node of that.
        needed, uniform = needed[: row + 1], uniform[row]
        counts = np.where(needed <= uniform, uniform, np.inf)
        for count in () if self._degree or rotor.custom_parts else np.unique(uniform[uniform > 1]).tolist():
            divisors = _divisors(count)
            counts[:, uniform == count] = np.append(divisors, np.inf)[
                divisors.searchsorted(needed[:, uniform == count])
            ]
        chosen = (counts * self._costs[: row + 1]).argmin(axis=0)
        counts, terms = counts[chosen, each].astype(int), self._terms[chosen, 0]
        degree = CLASSIC_DEGREE
        # Classic elements hold neither the shapes of a longer one on a taper, nor those of layers that are summed.
        if self._interior[chosen, each].any() or rotor.sleeves or (counts < uniform).any():
            degree = max(int(terms.max()) + 1, CLASSIC_DEGREE + 1)
        return Plan(int(elements[row]), self._degree or degree, counts, terms, self._stretches.errors(counts, terms))

    def mesh(self, plan: Plan) -> Mesh:
        stations = stations_of(self._rotor)
        counts, terms = np.ones((2, len(stations) - 1), dtype=int)
        counts[self._stretches.numbers], terms[self._stretches.numbers] = plan.counts, plan.terms
        mesh = divided(self._rotor, counts, plan.degree)
        if self._degree or plan.degree == CLASSIC_DEGREE:
            return mesh
        return replace(mesh, terms=terms.repeat(counts), cut_from=plan.elements)

    def tighten(self, plan: Plan, factor: float) -> None:
        """Everywhere, for an error that cannot be traced."""
        self._aims = np.minimum(self._aims, plan.errors.max()) * factor

    def correct(self, plan: Plan, errors: np.ndarray, goal: float) -> None:
        """Tightens the worst stretches, so that each row of these (roots, elements) errors will add up to the goal."""
        sums = np.add.reduceat(abs(errors), plan.counts.cumsum() - plan.counts, axis=1)
        most = goal
        while np.minimum(sums, most).sum(axis=1).max() > goal:
            most /= 1.5
        self._aims = plan.errors * most / np.maximum(sums.max(axis=0), most) * (1 + 1e-9)


@cache
def _divisors(count: int) -> np.ndarray:
    small = np.flatnonzero(count % np.arange(1, math.isqrt(count) + 1) == 0) + 1
    return np.union1d(small, count // small)
