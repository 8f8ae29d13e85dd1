"""The modes that an analysis looks into: the lowest at one speed, or those at the critical speeds."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.methods.free_motion.choice import Choice
from femrotor.methods.free_motion.critical_search import Search
from femrotor.methods.free_motion.lowest import solved_modes
from femrotor.methods.modes import joined
from femrotor.methods.request import MOST_MODES, Request, count_within, range_of, speed_of
from femrotor.results.columns import ModeColumns, mode_cells, range_words, speed_words
from femrotor.results.listed_modes import critical_fields, modal_fields
from femrotor.results.result import measured
from femrotor.tables import fixed
from femrotor.units import RPM

DEFAULT_MODES = 6
CHOSEN_FIELDS = ("speed_rad_s", "speed_rpm", "order", "frequency_rad_s", "frequency_hz", "log_decrement", "whirl")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChosenModes(ModeColumns):
    speed_rad_s: np.ndarray = measured("rad/s")
    speed_rpm: np.ndarray = measured("rpm")
    order: np.ndarray = measured("1")  # NaN unless the modes are at critical speeds

    @property
    def _critical(self) -> bool:
        return "max_speed_rad_s" in self.settings

    def _where(self) -> str:
        if self._critical:
            return f"the critical speeds {range_words(self.settings)}"
        kind, speed = f"{self.settings['motion']} modes".removeprefix("lateral "), self.settings["speed_rad_s"]
        return f"the {kind} at {speed_words(speed) if speed else 'rest'}"

    def _mode_cells(self) -> dict[str, list[str]]:
        cells = {
            name: each for name, each in mode_cells(self).items() if name not in ("frequency (rad/s)", "whirl index")
        }
        return (
            {"no.": [str(k + 1) for k in range(len(self.whirl))]}
            | ({"speed (rpm)": fixed(self.speed_rpm)} if self._critical else {})
            | cells
        )


def mode_labels(result: ChosenModes) -> list[str]:
    figures, unit = (result.speed_rpm, "rpm") if result._critical else (result.frequency_hz, "Hz")
    pairs = enumerate(zip(figures, result.whirl, strict=True), 1)
    return [f"{k}: {figure:.5g} {unit}, {whirl}".removesuffix(", none") for k, (figure, whirl) in pairs]


def chosen(request: Request, speed: Any, modes: Any, max_speed: Any, min_speed: Any, order: Any, shaft: Any) -> Choice:
    if max_speed is None and min_speed is None and order is None and shaft is None:
        spin = speed_of("speed", 0.0 if speed is None else speed)
        count = count_within("modes", DEFAULT_MODES if modes is None else modes, MOST_MODES["fem"])
        solved: Any = solved_modes(request, spin, count)
        found, listed = modal_fields(solved, spin, count), solved.outcome.first(count)
        orders = np.full(len(listed.values), np.nan)
    elif max_speed is None or speed is not None or modes is not None or request.motion != "lateral":
        raise InputError("take modes, with speed, modes and motion, or critical speeds, with max_speed; not both")
    else:
        search = Search.of(
            request.rotor, 1.0 if order is None else order, shaft, *range_of(min_speed or 0.0, max_speed)
        )
        solved = search.solved(request)
        found, rows = critical_fields(search, solved, solved.outcome)
        listed, orders = joined(solved.outcome).take(rows), found["order"]
    speeds = np.broadcast_to(found["speed_rad_s"], orders.shape).copy()
    fields = {entry.name: found[entry.name] for entry in dataclasses.fields(ModeColumns)}
    fields |= {"speed_rad_s": speeds, "speed_rpm": speeds / RPM, "order": orders}
    return Choice(solved.request, solved.method, listed, fields)
