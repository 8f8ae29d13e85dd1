"""Where a value of the model acts, so that values which act on different nodes can be differentiated in one assembly.

This is the colouring of Curtis, Powell and Reid (1974): each row of the changed matrices belongs to one value alone.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femrotor.assembly import Assembly
from femrotor.methods.sensitivities.perturbations import Perturbation
from femrotor.model import Rotor
from femrotor.model.parts import section_places
from femrotor.model.paths import Slot
from femrotor.model.rotor import nearest, pedestal_places, places_of, stations_of

_LOCAL_GROUPS = ("sections", "sleeves", "disks", "bearings", "couplings", "pedestals")
_MOVING_NODES = ("position", "length")


class LocalValue(NamedTuple):
    perturbation: Perturbation
    spans: list[tuple[int, int]]  # the first and the last station of each stretch whose nodes it acts on


def disjoint_groups(rotor: Rotor, perturbations: Sequence[Perturbation]) -> list[list[LocalValue]]:
    """Groups of like values that share no node. A value that moves nodes, or acts everywhere, is in none."""
    stations, sections, pedestals = stations_of(rotor), section_places(rotor), pedestal_places(rotor)

    def spans_of(slot: Slot) -> list[tuple[int, int]]:
        part = getattr(rotor, slot.group)[slot.part]
        if slot.group in ("sections", "sleeves"):
            first, last = nearest(
                stations, np.array(sections[slot.part] if slot.group == "sections" else places_of(rotor, part))
            )
            return [(first, last)]
        places = [pedestals[part.name]] if slot.group == "pedestals" else places_of(rotor, part)
        if isinstance(below := getattr(part, "to", None), str):
            places.append(pedestals[below])
        return [(station, station) for station in nearest(stations, np.array(places))]

    groups: dict[tuple[str, str], list[tuple[list[LocalValue], set[int]]]] = defaultdict(list)
    for each in perturbations:
        slots = each.parameter.slots
        if all(map(_is_local, slots)):
            value = LocalValue(each, [span for slot in slots for span in spans_of(slot)])
            touched = {station for first, last in value.spans for station in range(first, last + 1)}
            alike = groups[slots[0].group, slots[0].key]
            group = next((group for group in alike if group[1].isdisjoint(touched)), None)
            if group is None:
                alike.append(group := ([], set()))
            group[0].append(value)
            group[1].update(touched)
    return [values for alike in groups.values() for values, _ in alike]


def _is_local(slot: Slot) -> bool:
    return slot.group in _LOCAL_GROUPS and slot.key not in _MOVING_NODES and slot.within != "position"


def rows_by_value(rotor: Rotor, group: Sequence[LocalValue], assembly: Assembly) -> sparse.csr_array:
    """(values + 1, rows) sums the rows of a vector (q, e) that belong to each value, and last all the others."""
    places = assembly.numbering.nodes.places
    station_nodes = nearest(places, stations_of(rotor))
    owners = np.full(len(places), len(group))
    for number, value in enumerate(group):
        for first, last in value.spans:
            owners[station_nodes[first] : station_nodes[last] + 1] = number
    of_unknowns = owners[assembly.numbering.describe()[0]]
    # A strain is within one element, so any of its unknowns tells whose it is.
    strain = assembly.strain.tocoo()
    of_strains = np.full(strain.shape[0], len(group))
    of_strains[strain.row] = of_unknowns[strain.col]
    rows = np.append(of_unknowns, of_strains)
    return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), (len(group) + 1, len(rows)))


def has_same_unknowns(assembly: Assembly, other: Assembly) -> bool:
    same_nodes = np.array_equal(assembly.numbering.describe()[0], other.numbering.describe()[0])
    return same_nodes and assembly.strain.shape == other.strain.shape


def strain_changes(assembly: Assembly, other: Assembly, vectors: np.ndarray) -> np.ndarray:
    """What the vectors (q, e) gain as their strains follow from one assembly to the other.

    They keep their own strains and take only this change, so a fine mesh costs no digits.
    """
    unknowns = vectors[: len(assembly.numbering)]
    return np.concatenate([np.zeros_like(unknowns), (other.strain - assembly.strain) @ unknowns])
