"""The rows of a sweep's outputs that belong to parts, so that a row means the same part in every case."""

from collections import Counter
from typing import Any

import numpy as np

from femrotor.methods.forced_motion.probes import usual_places
from femrotor.model import Rotor
from femrotor.model.parts import mounts_of
from femrotor.model.rotor import layout_of


def reaction_rows(rotor: Rotor) -> tuple[list[str], list[int], np.ndarray]:
    """For each reaction, and the far end of each link: its label, its row of the part forces, and its sign."""
    rows = []
    reactions = [(number, part, mount) for number, (part, mount) in enumerate(mounts_of(rotor)) if mount.is_reaction]
    totals, seen = Counter(part.label for _, part, _ in reactions), Counter[str]()
    for number, part, mount in reactions:
        seen[part.label] += 1
        label = part.label + f", reaction {seen[part.label]}" * (totals[part.label] > 1)
        rows.append((label, number, 1))
        if mount.far_end:
            rows.append((f"far end of {label}", number, -1))
    return [row[0] for row in rows], [row[1] for row in rows], np.array([row[2] for row in rows])


def probe_output_rows(
    result: Any, first_rows: np.ndarray, labels: list[str], usual: bool
) -> tuple[list[str], list[int]]:
    """The label and the number of each probe that is kept. The `usual` probes are named after their parts."""
    if not usual:
        return labels, list(range(len(labels)))
    rows = _rows_at(result.rotor, usual_places(result.rotor), result.position_m[first_rows], result.shaft[first_rows])
    return list(rows), list(rows.values())


def _rows_at(rotor: Rotor, places: dict[str, float], positions: np.ndarray, shafts: np.ndarray) -> dict[str, int]:
    """The row at each part's place. Rows by position would change their order, or merge, as parts move."""
    distances = abs(np.array(list(places.values()))[:, None] - (positions + layout_of(rotor).offsets[shafts]))
    return {
        label: int(row.argmin())
        for label, row in zip(places, distances, strict=True)
        if row.min() < 1e-6 * rotor.length
    }
