import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrotor.errors import InputError, brief, located, one_of
from femrotor.model.bearing import Bearing, Support
from femrotor.model.custom import CustomPart, check_custom_part, positions_of, record_of
from femrotor.model.disk import Disk, inertia_difference
from femrotor.model.fields import require, settle
from femrotor.model.section import THEORIES, Section, beam_of

# Positions nearer than this share of the shaft's length differ by round-off alone.
SAME_POSITION = 1e-9

_GROUPS = {"sections": Section, "disks": Disk, "bearings": Bearing, "supports": Support, "custom_parts": object}


@dataclass(frozen=True, kw_only=True)
class Rotor:
    """A shaft of sections, left to right from z = 0, and the parts placed along it."""

    sections: Sequence[Section]
    disks: Sequence[Disk] = ()
    bearings: Sequence[Bearing] = ()
    supports: Sequence[Support] = ()
    custom_parts: Sequence[CustomPart] = ()
    theory: str = "timoshenko"
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        one_of("theory", self.theory, THEORIES)
        for group, kind in _GROUPS.items():
            require(group, getattr(self, group), Iterable, "a list")
            object.__setattr__(self, group, tuple(getattr(self, group)))
            for label, part in labelled(self, group):
                require(label, part, kind, f"a {kind.__name__}")
        if not self.sections:
            raise InputError("a rotor needs at least one section")
        self._check_places()

    @property
    def length(self) -> float:
        return math.fsum(section.length for section in self.sections)

    def _check_places(self) -> None:
        length = self.length
        slack = SAME_POSITION * length
        for label, section in labelled(self, "sections"):
            if section.length <= 2 * slack:
                raise InputError(f"{label}: length: {section.length:g} m is lost beside the shaft's {length:g} m")
            with located(label):
                beam_of(section, self.theory, 0)  # which only now knows its theory
        for label, part in labelled(self, "disks", "bearings", "supports", "custom_parts"):
            with located(label):
                if not isinstance(part, Disk | Bearing | Support):
                    check_custom_part(part)
                for z in positions_of(part):
                    if not -slack <= z <= length + slack:
                        raise InputError(f"position: {z:.10g} m is off the shaft, which runs from 0 to {length:.10g} m")


def label_of(kind: str, number: int, name: object) -> str:
    """How messages name a part, such as "disk 2 ('impeller')"."""
    return f"{kind} {number}" + (f" ({brief(name)})" if name else "")


def labelled(rotor: Rotor, *groups: str) -> Iterator[tuple[str, Any]]:
    for group in groups:
        for number, part in enumerate(getattr(rotor, group), 1):
            yield label_of(group[:-1].replace("_", " "), number, getattr(part, "name", "")), part


def section_ends(rotor: Rotor) -> np.ndarray:
    return np.cumsum([0.0, *(section.length for section in rotor.sections)])


def stations_of(rotor: Rotor) -> np.ndarray:
    """The ascending positions where anything changes: the ends of sections, and parts."""
    ends = section_ends(rotor)
    slack = SAME_POSITION * ends[-1]
    parts = (*rotor.disks, *rotor.bearings, *rotor.supports, *rotor.custom_parts)
    places = np.sort([z for part in parts for z in positions_of(part)])
    places = places[abs(ends[nearest(ends, places)] - places) > slack]
    return np.union1d(ends, places[np.diff(places, prepend=-np.inf) > slack])


def nearest(ascending: np.ndarray, positions: np.ndarray | float) -> np.ndarray:
    """The index of the entry nearest to each position."""
    right = np.clip(np.searchsorted(ascending, positions), 1, len(ascending) - 1)
    return right - (positions - ascending[right - 1] < ascending[right] - positions)


def beams_between(rotor: Rotor, positions: np.ndarray, plane: int = 0) -> np.ndarray:
    """The four coefficients of `Beam`, as rows, on each interval between positions that include every section's end."""
    table = np.array([beam_of(section, rotor.theory, plane) for section in rotor.sections])
    return table[_sections_between(rotor, positions)].T


def angles_between(rotor: Rotor, positions: np.ndarray) -> np.ndarray:
    return np.array([section.angle for section in rotor.sections])[_sections_between(rotor, positions)]


def _sections_between(rotor: Rotor, positions: np.ndarray) -> np.ndarray:
    return np.searchsorted(section_ends(rotor), (positions[:-1] + positions[1:]) / 2) - 1


def first_not_round(rotor: Rotor) -> str | None:
    """The label of the first part whose stiffness or inertia depends on the direction."""
    for label, section in labelled(rotor, "sections"):
        if beam_of(section, rotor.theory, 0) != beam_of(section, rotor.theory, 1):
            return label
    return next((label for label, disk in labelled(rotor, "disks") if inertia_difference(disk)), None)


def recorded(rotor: Rotor) -> Rotor:
    """The rotor as a result keeps it."""
    if not rotor.custom_parts:
        return rotor
    return replace(rotor, custom_parts=[record_of(part) for part in rotor.custom_parts])
