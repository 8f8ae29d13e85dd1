"""By what factor does each mode grow over half a turn, when the coefficients are periodic?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.errors import InputError, SolverError
from femrotor.methods.fem import FemMethod
from femrotor.methods.free_motion.lowest import modal_change
from femrotor.methods.meshing.mesh_forecast import frequency_of_mode, modes_below
from femrotor.methods.meshing.refinement import Method, farthest, solve
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import count_within, request_for, speed_of
from femrotor.model import Rotor
from femrotor.results.columns import SolvedResult, method_words, speed_words
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.speeds.floquet import PeriodicSystem
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, numbered

MOST_MULTIPLIERS = 40
_ROWS = ("modulus", "angle_rad", "growth_rate_per_s", "shape_frequency_rad_s")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FloquetResult(SolvedResult):
    """Multipliers over half a turn, seen from the rotor: one of each conjugate pair, slowest shape first."""

    kind = "floquet"
    listed = _ROWS
    speed_rad_s: float = measured("rad/s")
    multiplier: np.ndarray = measured("1")
    modulus: np.ndarray = measured("1")
    angle_rad: np.ndarray = measured("rad")
    growth_rate_per_s: np.ndarray = measured("1/s")
    shape_frequency_rad_s: np.ndarray = measured("rad/s")

    def _title(self) -> str:
        return f"Floquet multipliers over half a turn at {speed_words(self.speed_rad_s)}"

    def _body(self) -> list[Table | str]:
        columns = {
            "no.": numbered(len(self.modulus)),
            "modulus": fixed(self.modulus),
            "angle (rad)": fixed(self.angle_rad),
            "growth rate (1/s)": figures(self.growth_rate_per_s, ".5g"),
            "frequency of the shape (rad/s)": figures(self.shape_frequency_rad_s, ".4g"),
        }
        return [Table("", columns), method_words(self)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        return field_outputs(self, "multiplier", "modulus", "growth_rate_per_s")

    def _content(self) -> dict[str, Any]:
        return super()._content() | {"speed_rad_s": self.speed_rad_s, "multipliers": rows_of(self, _ROWS)}


@single_threaded
def floquet(
    rotor: Rotor,
    speed: float | str,
    *,
    modes: int = 6,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> FloquetResult:
    """The Floquet multipliers of the lowest `modes` modes of a rotor that is not round. Above 1 in size is unstable."""
    request = request_for(rotor, "fem", elements, degree, tolerance)
    spin, count = speed_of("speed", speed), count_within("modes", modes, MOST_MULTIPLIERS)
    if not spin:
        raise InputError("speed: a rotor at rest has no period; modal solves it")
    size = max(count + 2, modes_below(rotor, 2 * spin))

    def at_rest(on: Method) -> ModeSet:
        if on.frame != "rotating":
            raise InputError("a round rotor has constant coefficients, so Floquet's method adds nothing; use modal")
        return on.lowest(0.0, size)

    solved = solve(
        request.at(spin), size, frequency_of_mode(rotor, size), at_rest, lambda f, on: modal_change(f, 0.0, size, on)
    )
    assert isinstance(solved.method, FemMethod)
    radius = max(3 * spin, 1.2 * abs(solved.outcome.values).max(initial=0))
    before = np.zeros(0, dtype=complex)
    for growth, accuracy in ((1, 1e-4), (1.5, 1e-5), (2.5, 1e-6), (4, 1e-7)):
        values, frequencies = PeriodicSystem(solved.method.solver, growth * radius, spin, accuracy).logarithms(spin)
        order = np.array([k for k in np.argsort(frequencies) if values[k].imag >= 0], dtype=int)
        # A real multiplier is half a mode: a pair that has met and split.
        shares = np.cumsum(np.where(values[order].imag % np.pi, 1, 0.5))
        chosen, largest = order[shares <= count + 0.5], values.real.max()
        if farthest(np.exp(values[chosen] - largest), np.exp(before - largest), floor=1.0) < 1e-6:
            break
        before = values
    else:
        raise SolverError("the multipliers did not settle as the basis grew; ask for fewer modes, or a higher speed")

    growths = np.where(abs(values.real) < 1e-9, 0, values.real)[chosen]
    warnings = []
    if shares[-1] < count:
        reason = "the rest do not exist, or are under a billionth of the largest and lost in round-off"
        warnings.append(f"{count} modes were asked for, but only {shares[-1]:g} have multipliers; {reason}")
    if values.real[frequencies <= radius].max(initial=0) > 1e-7:
        warnings.append(f"the rotor is unstable at {speed_words(spin)}: a multiplier is above 1")
    modulus = np.exp(np.minimum(growths, 700))
    return announced(
        FloquetResult(
            **solved.provenance({"speed_rad_s": spin, "modes": count}, warnings),
            speed_rad_s=spin,
            multiplier=modulus * np.exp(1j * values[chosen].imag),
            modulus=modulus,
            angle_rad=values[chosen].imag,
            growth_rate_per_s=growths * spin / np.pi,
            shape_frequency_rad_s=frequencies[chosen],
        )
    )
