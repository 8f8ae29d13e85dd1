"""Frequencies from a test or from another program, and the computed modes they belong to."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from femrotor.errors import InputError, brief
from femrotor.methods.meshing.matching import FARTHEST, UNMATCHED
from femrotor.methods.request import count_within, list_of
from femrotor.methods.senses import against
from femrotor.model.measurement import MOST_MESHES, GivenMesh, Measurement, MeshFrequency, roundings
from femrotor.results.columns import speed_words

MOST_MEASUREMENTS = 190
_FAR = 0.1  # a pair that is further apart than this share gets a warning
_SPLIT = 0.03  # a test may well find two equal frequencies this far apart
_ALIKE = 1e-3  # frequencies that differ by less than this share cannot be told apart by a test
_TIE = 1.25  # two modes are about as near if their distances are within this ratio


def measurements_of(values: Iterable[Any] | None) -> list[Measurement]:
    """From a list, or from a dict that has one for each number of elements."""
    if isinstance(values, Mapping):
        return _on_meshes(values)
    entries = [] if values is None else list_of("measured", values, MOST_MEASUREMENTS * MOST_MESHES)
    if max(Counter(getattr(entry, "mesh", None) for entry in entries).values(), default=0) > MOST_MEASUREMENTS:
        raise InputError(f"measured: give no more than the limit of {MOST_MEASUREMENTS} for one mesh or test")
    return list(map(_measurement, entries))


def _on_meshes(lists: Mapping[Any, Any]) -> list[Measurement]:
    """None or NaN stands for a mode that a mesh lacks."""
    columns = {}
    for elements in list_of("measured", list(lists), MOST_MESHES):
        count = count_within("measured: the number of elements", elements, 10**12)
        entries = enumerate(list_of("measured", lists[elements], MOST_MEASUREMENTS))
        own = {row: (entry, _measurement(entry)) for row, entry in entries if entry is not None and entry == entry}
        columns[GivenMesh("elements", count, f"{count} elements")] = own
    rounding = roundings([[_as_typed(*pair) for pair in column.values()] for column in columns.values()])
    return [
        MeshFrequency(frequency=each.frequency, whirl=each.whirl, name=each.name, mesh=mesh, rounding=share, row=row)
        for (mesh, column), shares in zip(columns.items(), rounding, strict=True)
        for (row, (_, each)), share in zip(column.items(), shares, strict=True)
    ]


def _measurement(entry: Any) -> Measurement:
    return entry if isinstance(entry, Measurement) else Measurement(frequency=entry)


def _as_typed(entry: object, measurement: Measurement) -> float:
    """The number in "12.5 Hz", since a change of unit hides how many digits it had."""
    match = re.match(r"\s*(\d+\.?\d*(e[+-]?\d+)?)(?![\d,])", str(entry))
    return (match and float(match[1])) or measurement.frequency


def opposite_whirls(measurements: Sequence[Measurement]) -> np.ndarray:
    """The whirl that each measurement's mode cannot have."""
    return np.array([{"forward": "backward", "backward": "forward"}.get(m.whirl or "", "") for m in measurements])


def modes_measured(
    measurements: list[Measurement],
    values: np.ndarray,
    whirl: np.ndarray,
    listed: int,
    sense: int,
    slack: np.ndarray | float = 0.0,
) -> tuple[np.ndarray, list[str]]:
    """For each measurement the index of its mode, no two the same, and warnings about all that are in doubt.

    A measurement never moves to a mode much further off in order to make room for another. Only the first `listed`
    modes are given out; the others are there so that a measurement of one of them is not taken for a listed one.
    `sense` is that of the spin, and `slack` the share by which each measurement is known to be uncertain.
    """
    from scipy.optimize import linear_sum_assignment

    given = np.array([measurement.frequency for measurement in measurements])
    possible = (opposite_whirls(measurements)[:, None] != whirl) & (abs(given[:, None] / values - 1) <= FARTHEST)
    distances = np.where(possible, abs(np.log(given[:, None] / values)), np.inf)
    near = possible & (
        distances <= 2 * distances.min(axis=1, initial=np.inf, keepdims=True) + _ALIKE + np.reshape(slack, (-1, 1))
    )
    # Of two equal frequencies, a measurement prefers a listed one, and then the one that unbalance excites.
    costs = distances**2 + 1e-9 * (whirl == against(sense)) + 2e-9 * (np.arange(len(values)) >= listed)
    rows, columns = linear_sum_assignment(np.where(near, costs, 1.0))
    found = np.full(len(given), UNMATCHED)
    found[rows] = np.where(near[rows, columns], columns, UNMATCHED)
    is_free = ~np.isin(np.arange(len(values)), found)
    closest = distances.min(axis=0, initial=np.inf)
    warnings = []
    for k, (measurement, mode) in enumerate(zip(measurements, found.tolist(), strict=True)):
        found[k], doubt = _judged(mode, distances[k], closest, near[k] & is_free, values, listed)
        name = f" ({brief(measurement.name)})" if measurement.name else ""
        warnings += [f"the measured {speed_words(measurement.frequency)}{name} {doubt}"] if doubt else []
    return found, warnings


def _judged(
    mode: int, distances: np.ndarray, closest: np.ndarray, others: np.ndarray, values: np.ndarray, listed: int
) -> tuple[int, str]:
    """The mode that a measurement keeps, and words on any doubt.

    `distances` are its own from each mode, `closest` are the least of any measurement, and `others` marks the free
    modes that are about as near as its own.
    """
    if mode == UNMATCHED and np.isinf(distances).all():
        return UNMATCHED, f"belongs to no mode: it has no partner within {FARTHEST:.0%}"
    # Modes of one frequency come in pairs, so the second would take any stray reading that the first has left.
    is_outdone = mode != UNMATCHED and distances[mode] > 3 * closest[mode] + _SPLIT
    if mode == UNMATCHED or (is_outdone and distances[mode] > _FAR):
        return UNMATCHED, f"belongs to no mode: another reading is closer to mode {distances.argmin() + 1}, its nearest"
    if mode >= listed:
        return UNMATCHED, "is nearest to a mode beyond those listed; ask for more modes or a higher speed"
    # It matters little which of two modes is taken if they are much closer to each other than to the measurement.
    rivals = np.flatnonzero(others & (abs(np.log(values / values[mode])) > distances[mode] / 2 + _ALIKE))
    if len(rivals):
        rival = rivals[distances[rivals].argmin()]
        if distances[rival] < _TIE * distances[mode]:
            return (
                UNMATCHED,
                f"is about as near to mode {mode + 1} as to mode {rival + 1}, so it is left unpaired",
            )
        return mode, f"is paired with mode {mode + 1}, but could belong to mode {rival + 1}"
    if is_outdone or distances[mode] > _FAR:
        return mode, f"is far from mode {mode + 1}, its nearest, and may belong to no mode of the rotor"
    return mode, ""
