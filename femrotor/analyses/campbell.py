"""How do the whirl frequencies change with speed, and where do they cross the order lines?"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femrotor.analyses.critical import CriticalSpeedResult, critical_outputs, critical_tables
from femrotor.errors import InputError
from femrotor.methods.fem import NO_CRITICAL_SPEEDS, FemMethod
from femrotor.methods.free_motion.branches import Branches, Diagram, followed
from femrotor.methods.free_motion.critical_search import Search
from femrotor.methods.free_motion.heavy_damping import check_frame, heavily_damped, kept, lowest_holding
from femrotor.methods.free_motion.lowest import root_change, shortfall
from femrotor.methods.meshing.mesh_forecast import frequency_of_mode
from femrotor.methods.meshing.radial_shapes import Extent, extent_of_modes
from femrotor.methods.meshing.refinement import Method, solve
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import MOST_MODES, count_within, request_for, speeds_of
from femrotor.model import Rotor
from femrotor.model.fields import require
from femrotor.results.columns import (
    MODE_FIELDS,
    ModeColumns,
    method_words,
    root_columns,
    root_warnings,
    speed_words,
)
from femrotor.results.heavy_modes import HEAVY_WORDS, shortfall_without_heavy, skip_setting
from femrotor.results.listed_modes import critical_fields
from femrotor.results.output import Output, field_unit
from femrotor.results.result import announced, long_table, measured, rows_of
from femrotor.solvers.eigen.carried import slopes_of
from femrotor.solvers.eigen.roots import oscillating
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, fixed, numbered

_FURTHER = "further_"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CampbellResult(ModeColumns):
    """A mode's fields are (branches, speeds), and NaN where a branch has no root.

    The same fields after `further_` are of the curves through the critical speeds that are on no branch.
    """

    kind = "campbell"
    speeds_rad_s: np.ndarray = measured("rad/s")
    next_mode_rad_s: np.ndarray = measured("rad/s")  # the frequency of the lowest mode that is on no branch
    critical_speeds: CriticalSpeedResult | None  # None in the rotating frame
    critical_branch: np.ndarray = measured("1")  # the branch of each critical speed, or -1
    # The rest is None in a result that was stored without it.
    critical_curve: np.ndarray | None = measured("1")  # among the branches and then the further curves, or -1
    critical_slope: np.ndarray | None = measured("1")  # of a curve with no root at the speeds on either side, or NaN
    further_eigenvalue: np.ndarray | None = measured("1/s")
    further_frequency_rad_s: np.ndarray | None = measured("rad/s")
    further_frequency_hz: np.ndarray | None = measured("Hz")
    further_natural_frequency_rad_s: np.ndarray | None = measured("rad/s")
    further_damping_ratio: np.ndarray | None = measured("1")
    further_log_decrement: np.ndarray | None = measured("1")
    further_whirl: np.ndarray | None = measured("")
    further_whirl_index: np.ndarray | None = measured("1")
    further_disk_energy_share: np.ndarray | None = measured("1")
    further_residual: np.ndarray | None = measured("1")

    @property
    def further_heavily_damped(self) -> np.ndarray | None:
        return None if self.further_eigenvalue is None else heavily_damped(self.further_eigenvalue, self.frame)

    def _title(self) -> str:
        return f"Campbell diagram, {len(self.speeds_rad_s)} speeds up to {speed_words(self.speeds_rad_s.max())}"

    def _body(self) -> list[Table | str]:
        on = [str(curve + 1) if curve >= 0 else "-" for curve in critical_curves(self)]
        return [
            *_frequency_tables(self),
            "\n".join([*_curve_notes(self), method_words(self)]),
            *(
                critical_tables(self.critical_speeds, "Critical speeds", {"curve": on})
                if self.critical_speeds
                else [f"{NO_CRITICAL_SPEEDS.capitalize()}."]
            ),
        ]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        for name in ("frequency_hz", "log_decrement", "frequency_rad_s"):
            yield Output(name, getattr(self, name), field_unit(self, name), "branch", "speed_rad_s", self.speeds_rad_s)
        yield from critical_outputs(self.critical_speeds)

    def _content(self) -> dict[str, Any]:
        crossings = self.critical_speeds._content()["critical_speeds"] if self.critical_speeds else None
        for row, branch, curve in zip(crossings or [], self.critical_branch, critical_curves(self), strict=True):
            row |= {"branch": branch if branch >= 0 else None, "curve": curve if curve >= 0 else None}
        return super()._content() | {
            "speeds_rad_s": self.speeds_rad_s,
            "branches": rows_of(self, MODE_FIELDS),
            "further_curves": None if self.further_eigenvalue is None else rows_of(self, MODE_FIELDS, _FURTHER),
            "next_mode_rad_s": self.next_mode_rad_s,
            "critical_speeds": crossings,
        }

    def _table(self) -> dict[str, Any]:
        keys = {"branch": np.arange(len(self.whirl))[:, None], "speed_rad_s": self.speeds_rad_s}
        return long_table(keys | {name: getattr(self, name) for name in MODE_FIELDS})


def of_all_curves(result: CampbellResult, name: str) -> np.ndarray:
    """(curves, speeds) a mode's field, for the branches and then the further curves."""
    further = getattr(result, _FURTHER + name)
    return getattr(result, name) if further is None else np.concatenate([getattr(result, name), further])


def critical_curves(result: CampbellResult) -> np.ndarray:
    return result.critical_branch if result.critical_curve is None else result.critical_curve


def _frequency_tables(result: CampbellResult) -> Iterator[Table]:
    """A curve that is heavily damped at only some of the speeds has a row in both tables."""
    speeds = result.speeds_rad_s
    ascending = np.argsort(speeds)
    shown = ascending[np.unique(np.linspace(0, len(ascending) - 1, 5).round().astype(int))]
    frequencies, whirl, heavy = (of_all_curves(result, n) for n in ("frequency_rad_s", "whirl", "heavily_damped"))
    for title, own in (("at some of the speeds", ~heavy), (f"of {HEAVY_WORDS}", heavy)):
        cells = np.where(own, frequencies, np.nan)
        columns = {f"{speeds[i]:.6g} rad/s": fixed(cells[:, i]) for i in shown}
        whirls = [", ".join(dict.fromkeys(filter(None, words))) for words in np.where(own, whirl, "")[:, ascending]]
        table = Table(f"Whirl frequencies (rad/s) {title}", {"curve": numbered(len(cells)), **columns, "whirl": whirls})
        if any(listed := [bool(np.isfinite(row).any()) for row in cells[:, shown]]):
            yield table.rows(listed)


def _curve_notes(result: CampbellResult) -> Iterator[str]:
    first, last = len(result.whirl) + 1, len(of_all_curves(result, "whirl"))
    if first <= last:
        which = f"Curve {last} is" if first == last else f"Curves {first} to {last} are"
        yield f"{which} added to the modes asked for, so that every critical speed has a curve."
    if heavy := result.critical_speeds and int(result.critical_speeds.heavily_damped.sum()):
        yield (
            "1 critical speed comes from a heavily damped mode, which is drawn dotted."
            if heavy == 1
            else f"{heavy} critical speeds come from heavily damped modes, which are drawn dotted."
        )


@single_threaded
def campbell(
    rotor: Rotor,
    speeds: Iterable[float | str],
    *,
    modes: int = 10,
    order: float | list[float] = 1.0,
    shaft: str | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
    method: str = "fem",
    skip_heavily_damped: bool = False,
) -> CampbellResult:
    """The lowest `modes` modes at the lowest speed, each followed by its shape through all the `speeds`.

    The critical speeds are all those in the range, as `critical_speeds` finds them. Each that is on none of these
    branches gets a further curve. With `skip_heavily_damped`, roots with a damping ratio above 0.7 are neither listed
    nor counted.
    """
    request = request_for(rotor, method, elements, degree, tolerance)
    count = count_within("modes", modes, MOST_MODES[method])
    require("skip_heavily_damped", skip := skip_heavily_damped, bool, "true or false")
    given = speeds_of("speeds", speeds)
    ascending, back = np.unique(given, return_inverse=True)
    if len(ascending) < 2:
        raise InputError("speeds: a Campbell diagram needs at least two different speeds; modal solves at one")
    top = float(ascending[-1])
    search = Search.of(request.rotor, order, shaft, float(ascending[0]), top)
    filmless = int((ascending < search.low).sum())

    def modes_held(on: Method) -> int:
        return len(kept(lowest_holding(on, ascending[filmless], count, skip), skip).first(count).values)

    def run(on: Method) -> tuple[list[ModeSet], Branches, int]:
        check_frame(on, skip)
        found = search.run(on) if on.frame == "fixed" else []
        sweep = followed(on, Diagram(ascending, filmless, count, [kept(each, skip) for each in found], skip))
        # A mode that hardly swings gets no branch, so the branches may be fewer than the modes.
        return found, sweep, modes_held(on) if sweep.count < count else count

    def change(outcome: tuple[list[ModeSet], Branches, int], finer: Method) -> float:
        found, sweep, held = outcome
        crossings = search.change(found, finer) if found else 0.0
        # A mesh's error grows with the frequency, so each curve is judged where that is highest in the fixed frame.
        sizes = np.where(oscillating(sweep.values), abs(sweep.values) + ascending * (finer.frame == "rotating"), 0)
        curves = np.flatnonzero(sizes.any(axis=1))
        columns = sizes[curves].argmax(axis=1)
        change = root_change(sweep.values[curves, columns], ascending[columns], sweep.rank, finer)
        return np.inf if held < count and held < modes_held(finer) else max(change, crossings)

    size = max(count, request.modes_within(search.frequency))
    frequency = max(frequency_of_mode(rotor, count + 2), search.root_size(rotor)) if request.tolerance else 0.0
    extent = Extent(max(extent_of_modes(rotor, count + 2, top).frequency, 1.3 * search.frequency), top)
    solved = solve(request, size, frequency, run, change, extent=extent)
    found, sweep, _ = solved.outcome
    fields, rows = critical_fields(search, solved, found, skip) if found else ({}, np.zeros(0, dtype=int))

    warnings = search.warnings + shortfall_without_heavy(shortfall(sweep.count, count, solved.method), skip)
    warnings += root_warnings(solved.method, sweep.values, ascending, top)
    on_curve = sweep.critical_curve[rows]
    if (on_curve < 0).any():
        where = ", ".join(map(speed_words, fields["speed_rad_s"][on_curve < 0]))
        warnings.append(f"no curve is drawn through a critical speed whose mode could not be followed: {where}")
    if sweep.doubtful_speeds:
        warnings.append(f"near {speed_words(sweep.doubtful_speeds[0])} shapes do not tell which branch is which")
    settings = {"min_speed_rad_s": search.low, "max_speed_rad_s": top, "modes": count, "order": search.orders}
    sweep = _without_heavy_roots(sweep) if skip else sweep
    columns: dict[str, Any] = {}
    for name, array in (root_columns(sweep.values) | sweep.columns).items():
        columns |= {name: array[: sweep.count, back], _FURTHER + name: array[sweep.count :, back]}
    return announced(
        CampbellResult(
            **solved.provenance(settings | skip_setting(skip), warnings),
            **columns,
            speeds_rad_s=given,
            next_mode_rad_s=sweep.next_mode[back],
            critical_speeds=CriticalSpeedResult(**fields) if fields else None,
            critical_branch=np.where(on_curve < sweep.count, on_curve, -1),
            critical_curve=on_curve,
            critical_slope=_lone_slopes(solved.method, sweep, ascending)[rows],
        )
    )


def _without_heavy_roots(sweep: Branches) -> Branches:
    heavy = heavily_damped(sweep.values)
    columns = {name: np.where(heavy, "" if name == "whirl" else np.nan, each) for name, each in sweep.columns.items()}
    return replace(sweep, values=np.where(heavy, complex(np.nan, np.nan), sweep.values), columns=columns)


def _lone_slopes(method: Method, sweep: Branches, speeds: np.ndarray) -> np.ndarray:
    """The slope at each critical speed whose curve has no root at the speeds on either side, to draw it by."""
    slopes, drawn = np.full(len(sweep.critical_curve), np.nan), np.flatnonzero(sweep.critical_curve >= 0)
    if not len(drawn):
        return slopes
    roots, at = (np.concatenate([getattr(each, name) for each in sweep.critical]) for name in ("values", "speeds"))
    after = speeds.searchsorted(at[drawn]).clip(1, len(speeds) - 1)
    lone = drawn[np.isnan(sweep.values[sweep.critical_curve[drawn], [after - 1, after]]).all(axis=0)]
    if len(lone) and isinstance(method, FemMethod):
        slopes[lone] = np.sign(roots[lone].imag) * slopes_of(method.basis, roots[lone], at[lone]).imag
    return slopes
