"""The shafts laid end to end along one coordinate, so that meshes and shapes are plain ascending arrays.

A *place* is a value of that coordinate; a *position* is on the machine's common axis. For one shaft that starts at
zero they are the same. Between two shafts lies a tiny gap, which holds no element.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from femrotor.errors import InputError, brief, suggestion
from femrotor.model.section import Section, Sleeve, is_tapered
from femrotor.model.shaft import Shaft
from femrotor.model.slices import Slice, slice_of

SAME_PLACE = 1e-9  # places nearer than this share of the length differ by round-off alone
SHAFT_ALONE = -1
_GAP = 1e-5
_IN_GAP = Slice(1.0, np.inf, 0, 0, 0, 0, 0, 1.0, 0, 1.0, 0, 0)


class Layout:
    def __init__(
        self, shafts: Sequence[Shaft], sections: Sequence[Section], sleeves: Sequence[Sleeve], theory: str
    ) -> None:
        self.shafts, self.sleeves = list(shafts) or [Shaft(name="")], sleeves
        self.length, self._theory = math.fsum(section.length for section in sections), theory
        self._numbers = {shaft.name: number for number, shaft in enumerate(self.shafts)}
        self.pieces: list[Section | None] = []  # None is a gap
        firsts = []
        for number in range(len(self.shafts)):
            self.pieces += [None] * bool(number)
            firsts.append(len(self.pieces))
            self.pieces += [section for section in sections if self.number_of(section.shaft) == number]
        self.ends = np.cumsum([0.0, *(piece.length if piece else _GAP * self.length for piece in self.pieces)])
        self.starts, self.stops = self.ends[firsts], self.ends[[*(first - 1 for first in firsts[1:]), -1]]
        self.offsets = self.starts - [shaft.start for shaft in self.shafts]  # place less position
        self.ratios = np.array([shaft.speed_ratio for shaft in self.shafts])
        self._tables: dict[int, np.ndarray] = {}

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
        first, last = self.starts[number] - self.offsets[number], self.stops[number] - self.offsets[number]
        if not first - slack <= position <= last + slack:
            which = f"the shaft {brief(self.shafts[number].name)}" if len(self.shafts) > 1 else "the shaft"
            raise InputError(
                f"position: {position:.10g} m is off {which}, which runs from {first:.10g} to {last:.10g} m"
            )
        return float(position + self.offsets[number])

    def place_of(self, part: Any) -> float:
        return self.place(part.position, part.shaft)

    def ratio_of(self, part: Any) -> float:
        return float(self.ratios[self.number_of(part.shaft)])

    def shaft_at(self, places: Any) -> Any:
        return np.searchsorted(self.stops[:-1] + _GAP * self.length / 2, places)

    def positions(self, places: Any) -> Any:
        return places - self.offsets[self.shaft_at(places)]

    def piece_at(self, places: np.ndarray) -> np.ndarray:
        return np.clip(np.searchsorted(self.ends, places) - 1, 0, len(self.pieces) - 1)

    def in_gap(self, places: np.ndarray) -> np.ndarray:
        return np.array([piece is None for piece in self.pieces])[self.piece_at(places)]

    def under(self, sleeve: Sleeve, places: np.ndarray) -> np.ndarray:
        return (places > self.place_of(sleeve)) & (places < self.place_of(sleeve) + sleeve.length)

    def slices(
        self, places: np.ndarray, plane: int = 0, layer: int | None = None, within: np.ndarray | None = None
    ) -> Slice:
        """At these places, each in the piece that holds its entry of `within`, which is away from the piece's ends.

        By default all layers are summed. A `layer` is a sleeve's index, or SHAFT_ALONE with the sleeves of mass alone.
        """
        within = np.broadcast_to(places if within is None else within, places.shape)
        values = np.zeros((len(_IN_GAP), *places.shape))
        if layer in (None, SHAFT_ALONE):
            if plane not in self._tables:
                self._tables[plane] = np.array(
                    [slice_of(p, self._theory, plane) if p else _IN_GAP for p in self.pieces]
                ).T
            index = self.piece_at(within)
            values = self._tables[plane][:, index]
            for k, piece in enumerate(self.pieces):
                if piece and is_tapered(piece) and (own := index == k).any():
                    values[:, own] = slice_of(piece, self._theory, plane, (places[own] - self.ends[k]) / piece.length)
        for k, sleeve in enumerate(self.sleeves):
            if layer in (None, SHAFT_ALONE if sleeve.mass_only else k) and (own := self.under(sleeve, within)).any():
                values[:, own] += slice_of(
                    sleeve, self._theory, plane, (places[own] - self.place_of(sleeve)) / sleeve.length
                )
        return Slice(*values)
