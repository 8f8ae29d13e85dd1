"""How does the rotor whirl at one speed?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.analyses.columns import (
    MODE_FIELDS,
    ShapedModes,
    method_words,
    mode_cells,
    shaped_columns,
    speed_words,
    stability_warnings,
)
from femrotor.analyses.meshing import Method, farthest, solve
from femrotor.analyses.modeset import ModeSet
from femrotor.analyses.request import MOST_MODES, count_within, request_for, speed_of
from femrotor.analyses.result import announced, measured, rows_of
from femrotor.model import Rotor
from femrotor.solvers.eigen import oscillating
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, numbered


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModalResult(ShapedModes):
    """The oscillating modes by rising |s|. Rigid-body motions and the real roots among the modes are kept apart."""

    kind = "modal"
    speed_rad_s: float = measured("rad/s")
    rigid_body_motions: int = measured("1")
    real_roots: np.ndarray = measured("1/s")

    def _title(self) -> str:
        return f"modes at {speed_words(self.speed_rad_s)}" if self.speed_rad_s else "modes at rest"

    def _body(self) -> list[Table | str]:
        notes = [method_words(self)]
        if self.rigid_body_motions:
            notes.append(f"Nothing resists {self.rigid_body_motions} rigid-body motions, which are not listed.")
        if len(self.real_roots):
            notes.append(f"Roots that do not oscillate (1/s): {', '.join(f'{s:.6g}' for s in self.real_roots)}.")
        return [Table("", {"mode": numbered(len(self.whirl)), **mode_cells(self)}), "\n".join(notes)]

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
    tolerance: float | None = None,
    method: str = "fem",
) -> ModalResult:
    """The `modes` oscillating roots s of smallest |s| of  (s^2 M + s (C + W G) + K) q = 0  at spin W = `speed`.

    Forward and backward modes count separately. Without `elements`, the mesh is chosen to meet `tolerance`.
    """
    request = request_for(rotor, method, elements, tolerance)
    spin, count = speed_of("speed", speed), count_within("modes", modes, MOST_MODES[method])
    solved = solve(request, count, lambda on: on.lowest(spin, count), lambda found, on: modal_change(found, spin, on))
    found = solved.outcome
    listed = found.first(count)
    real = ~oscillating(found.values)
    roots = np.append(listed.values, found.values[real])
    warnings = shortfall(len(listed.values), count, method) + stability_warnings(solved.method, roots, np.array([spin]))
    return announced(
        ModalResult(
            **solved.provenance({"speed_rad_s": spin, "modes": count}, warnings),
            **shaped_columns(solved.method, listed),
            position_m=found.sampling.positions,
            speed_rad_s=spin,
            rigid_body_motions=solved.method.rigid_motions,
            real_roots=np.repeat(found.values[real].real, solved.method.multiplicity),
        )
    )


def modal_change(found: ModeSet, speed: float, finer: Method) -> float:
    """How far the roots move on a finer mesh, or how far a root that it adds among them is from any."""
    coarse = found.values[oscillating(found.values)]
    fine = finer.lowest(speed, len(coarse) + 2).values
    coarse, fine = (s.real + 1j * abs(s.imag) for s in (coarse, fine[oscillating(fine)]))
    sizes = abs(abs(fine[: len(coarse)]) / abs(coarse[: len(fine)]) - 1)
    return max(farthest(coarse, fine), sizes.max(initial=0))


def shortfall(found: int, asked: int, method: str) -> list[str]:
    holder = "rotor" if method == "exact" else "rotor on this mesh"
    return [f"{asked} modes were asked for, but the {holder} has only {found}"] if found < asked else []
