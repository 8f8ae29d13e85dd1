"""How much cross-coupled stiffness can the rotor take at one place before it becomes unstable?"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from femrotor.errors import FemrotorError, InputError
from femrotor.messages import WithAdvice
from femrotor.methods.forced_motion.probes import point_words, probe_at, probes_of
from femrotor.methods.free_motion.cross_coupling import CrossCoupled
from femrotor.methods.free_motion.lowest import modal_change, solved_modes
from femrotor.methods.inertia import mass_of
from femrotor.methods.meshing.mesh_forecast import frequency_of_mode
from femrotor.methods.meshing.radial_shapes import extent_of_modes
from femrotor.methods.meshing.refinement import Method, Solved, method_on, rough_mesh, solve
from femrotor.methods.modes import ModeSet
from femrotor.methods.orbits import major
from femrotor.methods.request import MOST_MODES, Request, count_within, request_for, speed_of, with_nodes_at
from femrotor.methods.senses import sense_of
from femrotor.model import Rotor
from femrotor.model.fields import checked
from femrotor.model.points import Probe
from femrotor.model.rotor import first_not_round, layout_of
from femrotor.results.columns import SolvedResult, method_words, root_columns, root_warnings, speed_words
from femrotor.results.output import Output, field_outputs
from femrotor.results.result import announced, measured, rows_of
from femrotor.solvers.eigen.roots import oscillating
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, fixed, spread
from femrotor.units import STIFFNESS

_POINTS, _GROWTH, _SMALL_SHARE = 26, 1e-10, 0.01
_FEW_MODES, _MORE_MODES, _LEAST_CHECKED = 4, 4, 40
_ROWS = ("stiffness_n_per_m", "log_decrement", "frequency_rad_s", "frequency_hz", "whirl")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScreeningResult(SolvedResult):
    """For each added stiffness, the least stable of the modes watched. The threshold is infinite if none was found."""

    kind = "screening"
    listed = _ROWS
    stiffness_n_per_m: np.ndarray = measured("N/m")
    log_decrement: np.ndarray = measured("1")
    frequency_rad_s: np.ndarray = measured("rad/s")
    frequency_hz: np.ndarray = measured("Hz")
    whirl: np.ndarray = measured("")
    all_log_decrements: np.ndarray = measured("1")  # (stiffnesses, modes), by rising |s|
    threshold_n_per_m: float = measured("N/m")
    threshold_frequency_rad_s: float = measured("rad/s")
    highest_frequency_rad_s: float | None = measured("rad/s")  # of the further modes that were checked for a warning

    def _title(self) -> str:
        where = point_words(self.rotor, self.settings["position_m"], self.settings["shaft"])
        return f"cross-coupling at {where}, at {speed_words(self.settings['speed_rad_s'])}"

    def _body(self) -> list[Table | str]:
        shown = spread(len(self.whirl), 6)
        cells = {
            "added stiffness (N/m)": figures(self.stiffness_n_per_m[shown], ".4e"),
            "log decrement": figures(self.log_decrement[shown].round(7), ".4g"),
            "frequency (Hz)": fixed(self.frequency_hz[shown], 6),
            "whirl": self.whirl[shown].tolist(),
        }
        title = f"The least stable of the lowest {self.settings['modes']} modes"
        lines = [threshold_words(self), method_words(self)]
        if self.highest_frequency_rad_s is not None and np.isfinite(self.highest_frequency_rad_s):
            lines.insert(1, f"Modes above {self.highest_frequency_rad_s / (2 * np.pi):.4g} Hz were not watched at all.")
        return [Table(title, cells), "\n".join(lines)]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        yield from field_outputs(self, "", "threshold_n_per_m")
        yield Output("log_decrement", self.log_decrement[0], "1")
        yield from field_outputs(self, "", "threshold_frequency_rad_s")

    def _content(self) -> dict[str, Any]:
        names = ("threshold_n_per_m", "threshold_frequency_rad_s", "highest_frequency_rad_s")
        threshold = {name: getattr(self, name) for name in names}
        return super()._content() | threshold | {"screening": rows_of(self, _ROWS)}


def threshold_words(result: ScreeningResult) -> str:
    if np.isinf(result.threshold_n_per_m):
        return f"None of these modes becomes unstable up to {result.stiffness_n_per_m[-1]:.4g} N/m."
    mode = f"a mode of {result.threshold_frequency_rad_s / (2 * np.pi):.5g} Hz"
    if not result.threshold_n_per_m:
        return f"The threshold is 0: {mode} has no damping to lose."
    return f"The threshold is {result.threshold_n_per_m:.5g} N/m, where {mode} loses its damping."


@single_threaded
def screening(
    rotor: Rotor,
    speed: float | str,
    *,
    at: Any = None,
    max_stiffness: float | str | None = None,
    modes: int = 10,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> ScreeningResult:
    """The least log decrement as  kxy = Q, kyx = -Q  is added to the ground `at` a point, and where it is zero.

    Q drives whirl in the sense of that shaft's spin. By default it acts where the lowest lightly damped mode that
    whirls with the spin is largest. The threshold is that of the lowest `modes` modes. Four times as many, and at
    least forty, are then checked, and a warning tells if one of those gives way first.
    """
    request, spin = request_for(rotor, "fem", elements, degree, tolerance), speed_of("speed", speed)
    count = count_within("modes", modes, MOST_MODES["fem"])
    top = None if max_stiffness is None else checked("max_stiffness", max_stiffness, STIFFNESS, "positive")
    if label := first_not_round(rotor):
        raise InputError(f"{label} is not round, so the modes have no log decrement in the fixed frame; use stability")
    place, *others = [_antinode(request, spin, count)] if at is None else probes_of(rotor, at)
    if others:
        raise InputError("at: give one point")
    solved, shaft = solved_modes(with_nodes_at(request, [place]), spin, count), layout_of(rotor).number_of(place.shaft)
    _check_some(solved.outcome)
    if solved.method.rigid_motions:
        raise InputError("the rotor is free to move, so any cross-coupling upsets it; hold it in every direction")
    roots = CrossCoupled(solved.method, place, spin, count, solved.outcome)
    growth = partial(_growth, roots)

    least, most = (mass_of(rotor) or 1) * abs(solved.outcome.values[[0, -1]]) ** 2
    first, last = 1e-7 * least, max(1e3 * least, 10 * most, top or 0)
    steps = np.append(0, np.geomspace(first, last, int(2 * np.log10(last / first))))
    if (damping := -growth(0.0)) > 2 * _GROWTH:
        # A damped rotor seldom takes more than its modal stiffness, or much less than that times its damping ratio.
        steps = steps[(steps == 0) | (steps > _SMALL_SHARE * damping * least)]
        roots.at_each(steps[steps <= least])
    threshold = _first_zero(growth, steps)
    top = top or (1.25 * threshold if 0 < threshold < np.inf else last if threshold else 0.05 * least)
    grid = np.linspace(0, top, _POINTS)
    found = roots.at_each(grid)
    if (grid < threshold * (1 - 1e-6)).any():  # a window of instability that the long steps passed over
        threshold = min(threshold, _first_zero(growth, grid[grid < threshold * (1 - 1e-6)]))

    worst = [each.take(np.array([(each.values.real / abs(each.values)).argmax()])) for each in found]
    columns = root_columns(np.concatenate([each.values for each in worst]))
    decrements = np.full((len(grid), count), np.nan)
    for row, each in zip(decrements, found, strict=True):
        values = each.first(count).values
        row[: len(values)] = root_columns(values)["log_decrement"]
    beyond = roots(threshold or grid[1]).values if threshold < np.inf else np.full(1, complex(1, np.nan))
    settings = {"speed_rad_s": spin, "modes": count, "position_m": place.position, "shaft": shaft}
    warnings = root_warnings(solved.method, solved.outcome.values, spin, spin)
    highest, unwatched = _check_higher_modes(solved, place, count, threshold, last)
    return announced(
        ScreeningResult(
            **replace(solved, request=request).provenance(settings, warnings + unwatched),
            **{name: columns[name] for name in _ROWS[1:4]},
            stiffness_n_per_m=grid,
            whirl=np.concatenate([each.whirl()[0] for each in worst]),
            all_log_decrements=decrements,
            threshold_n_per_m=float(threshold),
            highest_frequency_rad_s=highest,
            threshold_frequency_rad_s=float(abs(beyond[np.nan_to_num(beyond.real / abs(beyond)).argmax()].imag)),
        )
    )


def _growth(roots: Callable[[float], ModeSet], added: float) -> float:
    values = roots(added).values
    return float((values.real / abs(values)).max()) - _GROWTH


def _check_higher_modes(
    solved: Solved[ModeSet], place: Probe, count: int, threshold: float, last: float
) -> tuple[float, list[str]]:
    """The highest frequency that was checked, and a warning if a mode gives way below the threshold.

    Some bound is needed: a shaft without damping of its own has ever higher modes with ever less to lose. Without a
    threshold, stiffnesses up to the `last` are tried.
    """
    watched = float(abs(solved.outcome.values).max())
    if oscillating(solved.outcome.values).sum() < count:  # the rotor has no more
        return np.inf, []
    more = min(max(_MORE_MODES * count, _LEAST_CHECKED), MOST_MODES["fem"])
    if not threshold or more == count:
        return watched, []
    roots = CrossCoupled(
        method_on(solved.request, rough_mesh(solved.request, more)), place, solved.request.speed or 0.0, more
    )
    trials = [0.98 * threshold] if threshold < np.inf else (last * np.geomspace(1e-6, 1, 7)).tolist()
    try:
        unstable = next((added for added in trials if _growth(roots, added) > 0), 0.0)
        found = _first_zero(partial(_growth, roots), unstable * np.array([0, 1e-6, 1]), 1e-2) if unstable else 0.0
        values = roots(1.02 * (found or 1e-6 * unstable) or trials[0]).values
    except FemrotorError:
        return watched, [f"modes above the {count} that are watched could not be checked, and may give way sooner"]
    frequency = abs(values[(values.real / abs(values)).argmax()].imag) / (2 * np.pi)
    fate = f"becomes unstable sooner, at about {found:.2g} N/m" if found else "has no damping to lose"
    finding = f"a higher mode near {frequency:.4g} Hz, above those that are watched, {fate}"
    words = WithAdvice(finding, "ask for more modes")
    return float(abs(values).max()) if oscillating(values).sum() >= more else np.inf, [words] * bool(unstable)


def _first_zero(function: Callable[[float], float], points: np.ndarray, tolerance: float = 1e-10) -> float:
    """Where the function first becomes positive. It is 0 if that is before the second point of a geometric series."""
    from scipy.optimize import brentq

    for k, point in enumerate(points.tolist()):
        if function(point) > 0:
            return (
                0.0
                if k == 0 or (function(0.0) > -2 * _GROWTH and k == 1)
                else brentq(function, points[k - 1], point, rtol=tolerance)
            )
    return np.inf


def _check_some(found: ModeSet) -> None:
    if not len(found.values):
        raise InputError("the rotor has no mode, so there is nothing to screen")


def _antinode(request: Request, speed: float, count: int) -> Probe:
    """Of the first of `count` modes that is lightly damped and whirls with the spin, or else comes nearest to that."""
    rotor, layout = request.rotor, layout_of(request.rotor)

    def ranked(modes: ModeSet) -> tuple[np.ndarray, np.ndarray]:
        places = modes.sampling.places
        shafts = layout.shaft_at(places)
        spinning = (layout.ratios[shafts] != 0) | (not layout.ratios.any())
        antinodes = (major(modes.shapes[:, : len(places), :2]) * spinning).argmax(axis=1)
        senses = np.array([sense_of(rotor, shaft) for shaft in shafts[antinodes]])
        light, with_spin = -modes.values.real < 0.3 * abs(modes.values), senses * modes.whirl()[1] > -0.01
        return places[antinodes], 2 * light + with_spin

    def enough_modes(method: Method) -> ModeSet:
        for asked in sorted({min(_FEW_MODES, count), count}):
            _check_some(found := method.lowest(speed, asked))
            if ranked(found)[1].max() == 3:
                break
        return found

    def change(found: ModeSet, finer: Method) -> float:
        return modal_change(found, speed, min(_FEW_MODES, count), finer)

    frequency = frequency_of_mode(rotor, count) if request.tolerance else 0.0
    extent = extent_of_modes(rotor, count, speed)
    places, ranks = ranked(solve(request.at(speed), count, frequency, enough_modes, change, extent=extent).outcome)
    return probe_at(rotor, places[ranks.argmax()])
