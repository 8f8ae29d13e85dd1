"""How does the rotor whirl at one speed?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.methods.free_motion.lowest import solved_modes
from femrotor.methods.request import MOST_MODES, count_within, request_for, speed_of
from femrotor.model import Rotor
from femrotor.model.fields import require
from femrotor.results.columns import (
    MODE_FIELDS,
    ShapedModes,
    method_words,
    mode_cells,
    speed_words,
)
from femrotor.results.heavy_modes import HEAVY_WORDS, set_apart
from femrotor.results.listed_modes import modal_fields
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, numbered


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModalResult(ShapedModes):
    """The oscillating modes by rising |s|. Rigid-body motions and the real roots among the modes are kept apart."""

    kind = "modal"
    listed = MODE_FIELDS
    speed_rad_s: float = measured("rad/s")
    rigid_body_motions: int = measured("1")
    real_roots: np.ndarray = measured("1/s")
    twist: np.ndarray | None = measured("1")  # (modes, positions), for torsional motion
    axial_displacement: np.ndarray | None = measured("1")

    def _title(self) -> str:
        kind = f"{self.settings['motion']} modes".removeprefix("lateral ")
        return f"{kind} at {speed_words(self.speed_rad_s) if self.speed_rad_s else 'rest'}"

    def _body(self) -> list[Table | str]:
        notes = [method_words(self)]
        if self.rigid_body_motions:
            notes.append(f"Rigid-body motions, which are not listed: {self.rigid_body_motions}.")
        if len(self.real_roots):
            notes.append(f"Roots that do not oscillate (1/s): {', '.join(f'{s:.6g}' for s in self.real_roots)}.")
        table = Table("", {"mode": numbered(len(self.whirl)), **mode_cells(self)})
        return [*set_apart(table, self.heavily_damped, HEAVY_WORDS.capitalize()), "\n".join(notes)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        names = ("frequency_hz", "log_decrement", "frequency_rad_s", "damping_ratio", "whirl_index")
        return field_outputs(self, "mode", *names)

    def _content(self) -> dict[str, Any]:
        return super()._content() | {
            "speed_rad_s": self.speed_rad_s,
            "modes": rows_of(self, MODE_FIELDS),
            "rigid_body_motions": self.rigid_body_motions,
            "real_roots": self.real_roots,
        }


@single_threaded
def modal(
    rotor: Rotor,
    speed: float | str = 0.0,
    *,
    modes: int = 10,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
    method: str = "fem",
    motion: str = "lateral",
    skip_heavily_damped: bool = False,
) -> ModalResult:
    """The `modes` oscillating roots s of smallest |s| of  (s^2 M + s (C + W G) + K) q = 0  at spin W = `speed`.

    Forward and backward modes count separately. Without `elements`, the mesh is chosen to meet `tolerance`.
    With `skip_heavily_damped`, modes with a damping ratio above 0.7 are neither listed nor counted.
    """
    request = request_for(rotor, method, elements, degree, tolerance, motion)
    spin, count = speed_of("speed", speed), count_within("modes", modes, MOST_MODES[method])
    require("skip_heavily_damped", skip_heavily_damped, bool, "true or false")
    solved = solved_modes(request, spin, count, skip_heavily_damped)
    return announced(ModalResult(**modal_fields(solved, spin, count, skip_heavily_damped)))
