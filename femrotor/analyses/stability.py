"""At which speeds is the rotor unstable, and how fast does the motion grow there?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.messages import SuspectedInstability
from femrotor.methods.bearing_speeds import running_range
from femrotor.methods.exact.stability import exact_ranges
from femrotor.methods.fem import FemMethod
from femrotor.methods.free_motion.disks import artefact_warnings
from femrotor.methods.free_motion.lowest import solved_at_rest
from femrotor.methods.meshing.mesh_forecast import modes_below
from femrotor.methods.meshing.refinement import Solved, method_on
from femrotor.methods.request import MOST_MODES, count_within, range_of, request_for
from femrotor.model import Rotor
from femrotor.results.columns import SolvedResult, method_words, range_words
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.speeds.stability import unstable_ranges
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, numbered
from femrotor.units import RPM

_ROWS = ("start_rad_s", "end_rad_s", "start_rpm", "end_rpm", "growth_rate_per_s", "peak_speed_rad_s", "frequency_rad_s")

_DIVERGES = "at rest the rotor is statically unstable: a negative stiffness pushes it off the axis"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StabilityResult(SolvedResult):
    """The unstable ranges, each with its fastest growth Re s, and the speed and frequency at which that occurs."""

    kind = "stability"
    listed = _ROWS
    start_rad_s: np.ndarray = measured("rad/s")
    end_rad_s: np.ndarray = measured("rad/s")
    start_rpm: np.ndarray = measured("rpm")
    end_rpm: np.ndarray = measured("rpm")
    growth_rate_per_s: np.ndarray = measured("1/s")
    peak_speed_rad_s: np.ndarray = measured("rad/s")
    frequency_rad_s: np.ndarray = measured("rad/s")
    speeds_rad_s: np.ndarray = measured("rad/s")  # all that the search solved
    largest_growth_per_s: np.ndarray = measured("1/s")  # at each of those
    highest_frequency_rad_s: float = measured("rad/s")  # of the modes that were watched
    periodic: bool = measured("")

    def _title(self) -> str:
        return f"stability {range_words(self.settings)}"

    def _body(self) -> list[Table | str]:
        notes = [method_words(self)]
        if self.periodic:
            notes.append(
                "The coefficients are periodic, so a frequency is known only up to multiples of twice the spin."
            )
            notes.append("Growth of less than a part in 1e7 a half turn is not seen.")
        if self.speeds_rad_s[0] > self.settings["min_speed_rad_s"]:
            notes.append(f"Speeds below {self.speeds_rad_s[0]:.3g} rad/s are taken to behave as that one does.")
        if np.isfinite(self.highest_frequency_rad_s):
            notes.append(f"Modes up to {self.highest_frequency_rad_s:.4g} rad/s were watched.")
        if not len(self.start_rad_s):
            return ["No speed in this range is unstable.", "\n".join(notes)]
        if self.end_rad_s[-1] == self.settings["max_speed_rad_s"]:
            notes.insert(0, "The last range goes on beyond the top speed.")
        columns = {
            "no.": numbered(len(self.start_rad_s)),
            "from (rad/s)": fixed(self.start_rad_s, 8),
            "to (rad/s)": fixed(self.end_rad_s, 8),
            "from (rpm)": fixed(self.start_rpm),
            "to (rpm)": fixed(self.end_rpm),
            "growth rate (1/s)": figures(self.growth_rate_per_s, ".4g"),
            "frequency (rad/s)": figures(self.frequency_rad_s.round(6), ".5g"),
        }
        return [Table("Unstable ranges of speed", columns), "\n".join(notes)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        yield from field_outputs(self, "range", "start_rpm", "end_rpm", "start_rad_s", "end_rad_s", "growth_rate_per_s")
        yield Output("unstable_ranges", np.array(len(self.start_rpm)), "1")

    def _content(self) -> dict[str, Any]:
        extent = {"highest_frequency_rad_s": self.highest_frequency_rad_s, "periodic": self.periodic}
        return super()._content() | {"unstable_ranges": rows_of(self, _ROWS)} | extent


@single_threaded
def stability(
    rotor: Rotor,
    max_speed: float | str,
    *,
    min_speed: float | str = 0.0,
    modes: int = 10,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
    method: str = "fem",
) -> StabilityResult:
    """The ranges of speed in which some motion grows.

    The lowest `modes` modes are watched, and all up to twice the top speed. With periodic coefficients the growth
    rates are Floquet exponents, and that bound is six times the top speed.
    """
    request = request_for(rotor, method, elements, degree, tolerance)
    if method == "myklestad":
        raise InputError("Myklestad's method knows neither damping nor asymmetry; use the method fem or exact")
    (low, high), count = range_of(min_speed, max_speed), count_within("modes", modes, MOST_MODES[method])
    (low, warnings), size = running_range(request.rotor, low, high), max(count, modes_below(rotor, 2 * high))
    request.check_size(size)
    at_rest = solved_at_rest(request, size, (low + high) / 2) if method == "fem" else None
    on, periodic = method_on(request, at_rest.method.mesh if at_rest else None), False
    solved = at_rest or Solved(request, on, on.lowest((low + high) / 2, count))
    radius = max(2 * high, 1.05 * abs(solved.outcome.first(count).values).max(initial=0))
    if isinstance(on, FemMethod):
        found, periodic = unstable_ranges(on.solver, low, high, radius), on.periodic
    else:
        found = exact_ranges(on, low, high, radius)
    start, end, peak = np.reshape(found.bands, (-1, 3)).T
    warnings += artefact_warnings(rotor) if found.bands else []
    if (end - start).sum() < high - low:
        if found.beyond < np.inf:
            words = f"a mode near {found.beyond:.3g} rad/s, above those watched, seems to grow; watch more modes"
            warnings.append(SuspectedInstability(words))
        elif on.diverges():
            warnings.append(SuspectedInstability(_DIVERGES))
    settings = {"min_speed_rad_s": low, "max_speed_rad_s": high, "modes": count}
    return announced(
        StabilityResult(
            **solved.provenance(settings, warnings),
            start_rad_s=start,
            end_rad_s=end,
            start_rpm=start / RPM,
            end_rpm=end / RPM,
            growth_rate_per_s=found.peak_roots.real,
            peak_speed_rad_s=peak,
            frequency_rad_s=abs(found.peak_roots.imag),
            speeds_rad_s=found.speeds,
            largest_growth_per_s=found.growth,
            highest_frequency_rad_s=float(found.radius),
            periodic=periodic,
        )
    )
