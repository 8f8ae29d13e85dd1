"""The shafts laid end to end along one coordinate, so that meshes and shapes are plain ascending arrays.

A *place* is a value of that coordinate; a *position* is on the machine's common axis. For one shaft that starts at
zero they are the same. Between two shafts lies a tiny gap, which holds no element.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np

from femrotor.errors import InputError, brief, suggestion
from femrotor.model.section import Section, Sleeve, is_tapered
from femrotor.model.shaft import Shaft
from femrotor.model.slices import Slice, Tapers, has_two_planes, middle_slice, scaled

SAME_PLACE = 1e-9  # places nearer than this share of the length differ by round-off alone
SHAFT_ALONE = -1
DAMPING_FACTORS = ("mass_damping", "stiffness_damping")
_GAP = 1e-5
_IN_GAP = Slice(1.0, np.inf, 0, 0, 0, 0, 0, 1.0, 0, 1.0, 0, 0, 0)
_NOTHING = Slice(*[0.0] * len(_IN_GAP))


class Layout:
    def __init__(
        self,
        shafts: Sequence[Shaft],
        sections: Sequence[Section],
        sleeves: Sequence[Sleeve],
        theory: str,
        damping: Mapping[str, float] | None = None,
    ) -> None:
        """`theory` and the factors of proportional `damping` hold for the sections that give none of their own."""
        self._damping = damping or {}
        self.shafts, self.sleeves = list(shafts) or [Shaft(name="")], sleeves
        self.length, self._theory = math.fsum(section.length for section in sections), theory
        self._numbers = {shaft.name: number for number, shaft in enumerate(self.shafts)}
        self.pieces: list[Section | None] = []  # None is a gap
        firsts = []
        on_shaft: list[list[Section]] = [[] for _ in self.shafts]
        for section in sections:
            on_shaft[self.number_of(section.shaft)].append(section)
        for number in range(len(self.shafts)):
            self.pieces += [None] * bool(number)
            firsts.append(len(self.pieces))
            self.pieces += on_shaft[number]
        self.ends = np.cumsum([0.0, *(piece.length if piece else _GAP * self.length for piece in self.pieces)])
        self.starts, self.stops = self.ends[firsts], self.ends[[*(first - 1 for first in firsts[1:]), -1]]
        self.offsets = self.starts - [shaft.start for shaft in self.shafts]  # place less position
        self.ratios = np.array([shaft.speed_ratio for shaft in self.shafts])
        self._ranges = np.stack([self.starts - self.offsets, self.stops - self.offsets, self.offsets], axis=1).tolist()
        self._tables: dict[tuple[int, str | None], np.ndarray] = {}

    def number_of(self, shaft: Any) -> int:
        if shaft is None:
            return 0
        if not isinstance(shaft, str) or shaft not in self._numbers:
            names = [name for name in self._numbers if name]
            mend = suggestion(shaft, names) if names else "define it in a table such as [shafts.inner]"
            raise InputError(f"shaft: {brief(shaft)} is not defined; {mend}")
        return self._numbers[shaft]

    def place(self, position: float, shaft: str | None) -> float:
        number, slack = self.number_of(shaft), SAME_PLACE * self.length
        first, last, offset = self._ranges[number]
        if not first - slack <= position <= last + slack:
            which = f"the shaft {brief(self.shafts[number].name)}" if len(self.shafts) > 1 else "the shaft"
            raise InputError(
                f"position: {position:.10g} m is off {which}, which runs from {first:.10g} to {last:.10g} m"
            )
        # Round-off must not put an end of the shaft into the gap, where it would be read on the shaft before.
        return min(max(float(position + offset), float(self.starts[number])), float(self.stops[number]))

    def place_of(self, part: Any) -> float:
        return self.place(part.position, part.shaft)

    def ratio_of(self, part: Any) -> float:
        return float(self.ratios[self.number_of(part.shaft)])

    def shaft_at(self, places: Any) -> Any:
        return np.searchsorted(self.stops[:-1] + _GAP * self.length / 2, places)

    def positions(self, places: Any) -> Any:
        return places - self.offsets[self.shaft_at(places)]

    def piece_at(self, places: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.ends[1:-1], places)

    def in_gap(self, places: np.ndarray) -> np.ndarray:
        return self._is_gap[self.piece_at(places)]

    @cached_property
    def _is_gap(self) -> np.ndarray:
        return np.array([piece is None for piece in self.pieces])

    def covered(self, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each pair of a sleeve that bends and one of these ascending places under it, as two arrays of indices."""
        firsts, lasts = np.searchsorted(centres, self._sleeve_ends).T
        counts = (lasts - firsts) * [not sleeve.mass_only for sleeve in self.sleeves]
        sleeve = np.repeat(np.arange(len(self.sleeves)), counts.astype(int))
        return sleeve, firsts[sleeve] + np.arange(len(sleeve)) - np.searchsorted(sleeve, sleeve)

    @cached_property
    def tapers(self) -> list[tuple[Section, float, int]]:
        """Each tapered section or sleeve, the place of its left end, and its layer."""
        found = [(p, self.ends[k], SHAFT_ALONE) for k, p in enumerate(self.pieces) if p and is_tapered(p)]
        return found + [
            (sleeve, self._sleeve_ends[k, 0], SHAFT_ALONE if sleeve.mass_only else k)
            for k, sleeve in enumerate(self.sleeves)
            if is_tapered(sleeve)
        ]

    def has_damping(self, factor: str) -> bool:
        """Whether any section or sleeve has this factor: "mass_damping" or "stiffness_damping"."""
        return factor in self._factors_in_use

    @cached_property
    def _factors_in_use(self) -> set[str]:
        parts = [part for part in (*self.pieces, *self.sleeves) if part]
        return {name for name in DAMPING_FACTORS if any(self._factor_of(part, name) for part in parts)}

    def slices(
        self,
        places: np.ndarray,
        plane: int = 0,
        layers: np.ndarray | None = None,
        within: np.ndarray | None = None,
        times: str | None = None,
    ) -> Slice:
        """At these places, each in the piece that holds its entry of `within`, which is away from the piece's ends.

        By default all layers are summed. A layer is a sleeve's index, or SHAFT_ALONE with the sleeves of mass alone.
        `times` names a factor of proportional damping, by which each layer is multiplied before they are summed.
        """
        within, count = places if within is None else within, len(self._cuts) - 1
        column = np.searchsorted(self._cuts[1:-1], within)
        if layers is not None:
            column = count + np.where(layers == SHAFT_ALONE, column, count + layers)
        if column.shape != places.shape:
            column = column + np.zeros(places.shape, dtype=int)
        values = self._table(plane, times).take(column, axis=1)
        for over in self._tapers_over if self.tapers else ():
            which = over[column]
            own = which >= 0
            which = which[own]
            table, starts, lengths = self._taper_table
            more = table.slices(which, plane, (places[own] - starts[which]) / lengths[which])
            if times:
                more = scaled(more, self._taper_factors[times][which])
            values[:, own] += more
        return Slice(*values)

    @cached_property
    def _taper_table(self) -> tuple[Tapers, np.ndarray, np.ndarray]:
        """The tapers, the places of their left ends, and their lengths."""
        parts, starts, _ = zip(*self.tapers, strict=True)
        return Tapers(parts, self._theory), np.array(starts), np.array([part.length for part in parts])

    @cached_property
    def _taper_factors(self) -> dict[str, np.ndarray]:
        return {name: np.array([self._factor_of(part, name) for part, _, _ in self.tapers]) for name in DAMPING_FACTORS}

    @cached_property
    def _tapers_over(self) -> np.ndarray:
        """(most tapers at one place, columns of `_table`) the indices of the tapers that each column lacks, or -1."""
        _, starts, lengths = self._taper_table
        count = len(self._cuts) - 1
        spans = np.searchsorted(self._cuts, [starts, starts + lengths]).T.tolist()
        over: list[list[int]] = [[] for _ in range(2 * count + len(self.sleeves))]
        for number, ((_, _, layer), (first, last)) in enumerate(zip(self.tapers, spans, strict=True)):
            own = range(count + first, count + last) if layer == SHAFT_ALONE else [2 * count + layer]
            for column in (*range(first, last), *own):
                over[column].append(number)
        return np.array(list(zip_longest(*over, fillvalue=-1)))

    @cached_property
    def _sleeve_ends(self) -> np.ndarray:
        return np.reshape([(place := self.place_of(sleeve), place + sleeve.length) for sleeve in self.sleeves], (-1, 2))

    @cached_property
    def _cuts(self) -> np.ndarray:
        return np.union1d(self.ends, self._sleeve_ends)

    @cached_property
    def has_two_planes(self) -> bool:
        return any(part and has_two_planes(part) for part in (*self.pieces, *self.sleeves))

    def _table(self, plane: int, times: str | None) -> np.ndarray:
        """Slices in columns, without tapers: between cuts with all layers, then with the shaft's, then each sleeve."""
        plane *= self.has_two_planes
        if (plane, times) not in self._tables:
            rows = np.array([self._uniform_slice(part, plane, times) for part in (*self.pieces, *self.sleeves)])
            sleeves, summed = rows[len(self.pieces) :], rows[self.piece_at((self._cuts[:-1] + self._cuts[1:]) / 2)]
            summed = np.stack([summed, summed])
            spans = np.searchsorted(self._cuts, self._sleeve_ends).tolist()
            for sleeve, row, (first, last) in zip(self.sleeves, sleeves, spans, strict=True):
                summed[: 1 + sleeve.mass_only, first:last] += row
            self._tables[plane, times] = np.vstack([*summed, sleeves]).T.copy()
        return self._tables[plane, times]

    def _uniform_slice(self, part: Section | None, plane: int, times: str | None) -> Slice:
        if part is None:
            return _NOTHING if times else _IN_GAP
        if is_tapered(part):
            return _NOTHING
        middle = middle_slice(part, self._theory, plane)
        return scaled(middle, self._factor_of(part, times)) if times else middle

    def _factor_of(self, part: Section, factor: str) -> float:
        own = getattr(part, factor)
        return self._damping.get(factor, 0.0) if own is None else own
