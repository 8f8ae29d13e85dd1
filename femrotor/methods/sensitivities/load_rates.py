"""How the static loads of journal bearings change with many values at once, from the journals' influence lines."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from femrotor.assembly import Assembly
from femrotor.assembly.entries import SKEW
from femrotor.mesh import mesh_of
from femrotor.methods.forces.statics import (
    DEFAULT_DEGREE,
    DEFAULT_ELEMENTS,
    RIGID_LINK,
    elastic_forces,
    equilibrium,
    influence_lines,
    journals_without_load,
    selection,
    unheld_assembly,
    weight,
    with_journal_loads,
    without_seals,
)
from femrotor.methods.sensitivities.footprints import LocalValue, has_same_unknowns, rows_by_value, strain_changes
from femrotor.methods.sensitivities.perturbations import slope_and_bend
from femrotor.model import Rotor
from femrotor.model.rotor import layout_of

# The rates of a group must add up to what the static analysis finds: to this share of their sizes, or of the load.
_AGREEMENT, _ROUND_OFF = 1e-6, 1e-11


class LoadRates:
    """With the influence line w of a journal and the sag u, its load changes by  w' (dK u - df)."""

    def __init__(self, rotor: Rotor) -> None:
        self._rotor = rotor
        self._journals = journals_without_load(rotor)
        self._mesh = mesh_of(rotor, DEFAULT_ELEMENTS, DEFAULT_DEGREE)
        self._free = self._assembled(rotor)
        found = equilibrium(without_seals(rotor), self._mesh, 0.0)
        self._loads = found.part_forces[self._journals, 1]
        self._sag = selection(self._free, found.assembly.numbering, len(found.response)) @ found.response
        self._lines = influence_lines(rotor, found, self._free, self._journals)

    @property
    def is_reciprocal(self) -> bool:
        """Whether the static stiffness is symmetric, without which the lines are not those of the loads."""
        skew = self._free.parts.get(("stiffness", SKEW))
        return skew is None or not skew.count_nonzero()

    def of(self, group: Sequence[LocalValue], rotors: dict[int, Rotor]) -> np.ndarray | None:
        """(values, journals) for one step of each value. `rotors` have all of them moved, by the number of steps.

        It is None if the rates do not add up to what the static analysis of those rotors finds.
        """
        sums, changes = rows_by_value(self._rotor, group, self._free), {}
        for steps, rotor in rotors.items():
            if not has_same_unknowns(self._free, other := self._assembled(rotor)):
                return None
            changes[steps] = (sums @ self._row_changes(other))[:-1]
        rates = slope_and_bend(0.0, changes)[0]
        total = slope_and_bend(self._loads, {steps: self._loads_of(rotor) for steps, rotor in rotors.items()})[0]
        allowed = _AGREEMENT * abs(rates).sum(axis=0) + _ROUND_OFF * abs(self._loads) + self._link_round_off()
        return rates if (abs(rates.sum(axis=0) - total) <= allowed).all() else None

    def _link_round_off(self) -> float:
        """A journal in a pedestal is a very stiff link, so its static force comes from two nearly equal motions."""
        has_links = any(self._rotor.bearings[number].to for number in self._journals)
        return has_links * 8 * np.finfo(float).eps * RIGID_LINK * abs(self._sag[self._free.own.translation != 0]).max()

    def _assembled(self, rotor: Rotor) -> Assembly:
        return unheld_assembly(without_seals(rotor), replace(self._mesh, layout=layout_of(rotor)))

    def _row_changes(self, other: Assembly) -> np.ndarray:
        """(rows, journals) each row's term of the change in the load."""
        free, sag, lines = self._free, self._sag, self._lines
        before = elastic_forces(free, sag) - weight(free)
        after = elastic_forces(other, sag) - weight(other)
        change = after - before + elastic_forces(free, strain_changes(free, other, sag))
        return lines * change[:, None] + strain_changes(free, other, lines) * before[:, None]

    def _loads_of(self, rotor: Rotor) -> np.ndarray:
        bearings = list(rotor.bearings)
        for number in self._journals:
            bearings[number] = replace(bearings[number], load=None)
        loaded = with_journal_loads(replace(rotor, bearings=bearings))[0]
        return np.array([loaded.bearings[number].load for number in self._journals])
