"""At which speeds does a whirl frequency meet a multiple of the spin?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.methods.free_motion.critical_search import Search
from femrotor.methods.request import range_of, request_for
from femrotor.model import Rotor
from femrotor.model.fields import require
from femrotor.model.parts import parts_of
from femrotor.results.columns import (
    MODE_FIELDS,
    ShapedModes,
    method_words,
    mode_cells,
    range_words,
)
from femrotor.results.heavy_modes import HEAVY_WORDS, set_apart, skips_heavy
from femrotor.results.listed_modes import critical_fields
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.speeds.levels import MOST_DAMPING
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, numbered


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CriticalSpeedResult(ShapedModes):
    """The critical speeds, ascending, each with the mode that whirls there at `order` times the spin."""

    kind = "critical"
    listed = ("speed_rad_s", "speed_rpm", "order", *MODE_FIELDS)
    speed_rad_s: np.ndarray = measured("rad/s")
    speed_rpm: np.ndarray = measured("rpm")
    order: np.ndarray = measured("1")

    def _title(self) -> str:
        return f"critical speeds {range_words(self.settings)}"

    def _body(self) -> list[Table | str]:
        damped = any(part.has_damping() for part in parts_of(self.rotor)) or self.damping_ratio.any()
        bound = f"\nCrossings with a damping ratio above {MOST_DAMPING} are not listed."
        return [
            *critical_tables(self, "", {}),
            method_words(self) + bound * bool(damped and not skips_heavy(self.settings)),
        ]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        names = ("speed_rpm", "log_decrement", "speed_rad_s", "damping_ratio", "whirl_index", "order")
        return field_outputs(self, "critical speed", *names)

    def _content(self) -> dict[str, Any]:
        rows = rows_of(self, self.listed)
        return super()._content() | {"critical_speeds": rows}


def critical_outputs(result: CriticalSpeedResult | None) -> list[Output]:
    """The outputs of critical speeds that are part of another result."""
    return [each._replace(name=f"critical_{each.name}") for each in result._outputs(False)] if result else []


def critical_tables(result: CriticalSpeedResult, title: str, more: dict[str, list[str]]) -> Sequence[Table | str]:
    if not len(result.order):
        return [
            f"There is no critical speed in this range{', unless it is heavily damped' * skips_heavy(result.settings)}."
        ]
    cells = mode_cells(result)
    del cells["frequency (rad/s)"]
    speeds = {"speed (rad/s)": fixed(result.speed_rad_s), "speed (rpm)": fixed(result.speed_rpm)}
    leading = {"no.": numbered(len(result.order)), **speeds, "order": figures(result.order, "g")}
    return set_apart(Table(title, leading | cells | more), result.heavily_damped, f"Critical speeds of {HEAVY_WORDS}")


@single_threaded
def critical_speeds(
    rotor: Rotor,
    max_speed: float | str,
    *,
    min_speed: float | str = 0.0,
    order: float | list[float] = 1.0,
    shaft: str | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
    method: str = "fem",
    skip_heavily_damped: bool = False,
) -> CriticalSpeedResult:
    """All speeds W in the range at which a mode, forward or backward, has the frequency  Im s = order * W.

    With a `shaft`, the order is of that shaft's own spin. Crossings with a damping ratio above 0.95 are left out,
    and with `skip_heavily_damped` those above 0.7.
    """
    request = request_for(rotor, method, elements, degree, tolerance)
    search = Search.of(request.rotor, order, shaft, *range_of(min_speed, max_speed))
    require("skip_heavily_damped", skip_heavily_damped, bool, "true or false")
    solved = search.solved(request)
    return announced(CriticalSpeedResult(**critical_fields(search, solved, solved.outcome, skip_heavily_damped)[0]))
