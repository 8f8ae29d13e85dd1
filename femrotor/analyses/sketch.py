"""A rotor in a few lines of text: to scale along the axis, and roughly so across it."""

import numpy as np

from femrotor.model import Rotor
from femrotor.model.custom import positions_of
from femrotor.model.rotor import section_ends
from femrotor.model.section import outer_size

_WIDTH, _HALF_HEIGHT = 73, 3
_MARKS = {"pinned": "^", "clamped": "#", "guided": "o", "bearing": "W", "custom part": "*"}


def sketch(rotor: Rotor) -> str:
    ends = section_ends(rotor)

    def column(position: float) -> int:
        return round(position / ends[-1] * (_WIDTH - 1))

    canvas = np.full((2 * _HALF_HEIGHT + 2, _WIDTH), " ")
    height = abs(np.arange(len(canvas)) - _HALF_HEIGHT)
    diameters = np.array([outer_size(section) for section in rotor.sections])
    under = np.searchsorted(ends[1:-1], np.linspace(0, ends[-1], _WIDTH), side="right")
    thick = diameters[under] > 1.001 * diameters.min()
    canvas[height[:, None] <= thick.astype(int) + (diameters[under] > 2.5 * diameters.min())] = "="
    for disk in rotor.disks:
        canvas[height <= _HALF_HEIGHT, column(disk.position)] = "|"

    marks = [(bearing.position, "bearing") for bearing in rotor.bearings]
    marks += [(support.position, support.type) for support in rotor.supports]
    marks += [(z, "custom part") for part in rotor.custom_parts for z in positions_of(part)]
    for position, kind in marks:
        canvas[-1, column(position)] = _MARKS[kind]
    key = ["= shaft", *["| disk"] * bool(rotor.disks), *dict.fromkeys(f"{_MARKS[kind]} {kind}" for _, kind in marks)]
    lines = [line for row in canvas if (line := "".join(row).rstrip())]
    return "\n".join([*lines, "0" + f"{ends[-1]:.6g} m".rjust(_WIDTH - 1), "   ".join(key)])
