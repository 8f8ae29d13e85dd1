"""Where does each mode keep its strain energy, and its kinetic energy?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.methods.free_motion.energies import energies_of
from femrotor.methods.request import request_for
from femrotor.model import Rotor
from femrotor.model.parts import STORING_KINDS, parts_of, section_places, sections_of_pieces
from femrotor.model.rotor import labelled, layout_of
from femrotor.results.chosen_modes import CHOSEN_FIELDS, ChosenModes, chosen
from femrotor.results.columns import method_words
from femrotor.results.output import Output
from femrotor.results.result import announced, long_table, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, printable

KINDS = ("shaft", *STORING_KINDS)
_PARTS = ("part", "part_kind", "start_m", "end_m")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EnergyResult(ChosenModes):
    """Each part's share of each mode's energy, as (modes, parts). A section counts with the sleeves on it."""

    kind = "energy"
    part: np.ndarray = measured("")
    part_kind: np.ndarray = measured("")
    start_m: np.ndarray = measured("m")  # NaN for a pedestal
    end_m: np.ndarray = measured("m")
    strain_share: np.ndarray = measured("1")
    kinetic_share: np.ndarray = measured("1")
    element_m: np.ndarray = measured("m")  # (elements, 2) the ends of the shafts' elements
    element_strain_share: np.ndarray = measured("1")  # (modes, elements)
    element_kinetic_share: np.ndarray = measured("1")

    def _title(self) -> str:
        return f"energy in {self._where()}"

    def _body(self) -> list[Table | str]:
        if not len(self.whirl):
            return ["There is no mode to list.", method_words(self)]
        tables: list[Table | str] = [Table("", self._mode_cells())]
        for title, shares in (("Strain energy (%)", self.strain_share), ("Kinetic energy (%)", self.kinetic_share)):
            cells = {"no.": self._mode_cells()["no."]}
            cells |= {kind: figures((100 * each).round(1), ".1f") for kind, each in by_kind(self, shares).items()}
            cells["most in"] = [printable(self.part[k])[:40] for k in shares.argmax(axis=1)]
            tables.append(Table(title, cells | {"with": figures(100 * shares.max(axis=1), ".1f")}))
        return [*tables, method_words(self)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        for name, shares in (("strain", self.strain_share), ("kinetic", self.kinetic_share)):
            for kind, each in by_kind(self, shares).items():
                yield Output(f"{name}_share_of_{kind.replace(' ', '_')}", each, "1", "mode")

    def _content(self) -> dict[str, Any]:
        modes = rows_of(self, (*CHOSEN_FIELDS, "strain_share", "kinetic_share"))
        return super()._content() | {"parts": rows_of(self, _PARTS), "modes": modes}

    def _table(self) -> dict[str, Any]:
        modes = {"mode": np.arange(len(self.whirl))} | {name: getattr(self, name) for name in CHOSEN_FIELDS}
        rest = {name: getattr(self, name) for name in (*_PARTS, "strain_share", "kinetic_share")}
        return long_table({name: column[:, None] for name, column in modes.items()} | rest)


def by_kind(result: EnergyResult, shares: np.ndarray) -> dict[str, np.ndarray]:
    """Sum the shares over each kind of part, and leave out the kinds that hold no energy."""
    sums = {kind: shares[:, result.part_kind == kind].sum(axis=1) for kind in KINDS}
    return {kind: each for kind, each in sums.items() if each.any()}


@single_threaded
def energy(
    rotor: Rotor,
    speed: float | str | None = None,
    *,
    modes: int | None = None,
    motion: str = "lateral",
    max_speed: float | str | None = None,
    min_speed: float | str | None = None,
    order: float | list[float] | None = None,
    shaft: str | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> EnergyResult:
    """Each part's share of q* K q and of q* M q, for the lowest modes at `speed` or at each critical speed.

    Only the symmetric parts of K and M store energy. A negative stiffness has a negative share.
    """
    request = request_for(rotor, "fem", elements, degree, tolerance, motion)
    request, method, found, fields = chosen(request, speed, modes, max_speed, min_speed, order, shaft)
    mesh, section_of_piece = method.mesh, sections_of_pieces(request.rotor)
    labels, kinds, starts, ends = zip(*_rows(request.rotor), strict=True)
    energies = energies_of(method, found, list(labels))
    shares, on_elements = np.split(energies / energies.sum(axis=2, keepdims=True), [len(labels)], axis=2)
    on_elements = on_elements[..., mesh.elements]
    element_places = mesh.places[mesh.elements[:, None] + np.arange(2)]
    sections = section_of_piece[mesh.layout.piece_at(element_places.mean(axis=1))]
    np.add.at(shares.T, sections, on_elements.T)
    return announced(
        EnergyResult(
            **fields,
            part=np.array(labels),
            part_kind=np.array(kinds),
            start_m=np.array(starts),
            end_m=np.array(ends),
            strain_share=shares[0].copy(),
            kinetic_share=shares[1].copy(),
            element_m=mesh.layout.positions(element_places),
            element_strain_share=on_elements[0].copy(),
            element_kinetic_share=on_elements[1].copy(),
        )
    )


def _rows(rotor: Rotor) -> Iterator[tuple[str, str, float, float]]:
    """The label, the kind and the two ends of each section, and then of each part that can store energy."""
    layout = layout_of(rotor)
    for (label, section), (left, _) in zip(labelled(rotor, "sections"), section_places(rotor), strict=True):
        start = left - layout.offsets[layout.number_of(section.shaft)]
        yield label, "shaft", start, start + section.length
    parts = parts_of(rotor)
    for part in (part for kind in STORING_KINDS for part in parts if part.kind == kind):
        positions = part.positions()
        yield part.label, part.kind, min(positions, default=np.nan), max(positions, default=np.nan)
