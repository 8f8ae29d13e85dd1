"""Is the machine fit to run between two speeds? All the analyses that bear on it, and a verdict."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from femrotor.analyses.campbell import CampbellResult, campbell, of_all_curves
from femrotor.analyses.critical import critical_outputs
from femrotor.analyses.info import InfoResult, info
from femrotor.analyses.modal import ModalResult, modal
from femrotor.analyses.screening import ScreeningResult, screening
from femrotor.analyses.speed_map import CriticalSpeedMapResult, critical_speed_map
from femrotor.analyses.stability import StabilityResult, stability
from femrotor.analyses.static import StaticResult, static
from femrotor.analyses.unbalance import UnbalanceCases, UnbalanceResult
from femrotor.design import verdict
from femrotor.design.judged_modes import Damping, damping_of
from femrotor.design.least_damping import least_damped
from femrotor.design.range_modes import RangeModes, modes_guessed_below
from femrotor.design.unbalance_cases import unbalance_cases
from femrotor.errors import FemrotorError, InputError
from femrotor.mesh import mesh_of
from femrotor.messages import suspects_instability, without_advice
from femrotor.methods.beam_error import one_beam_estimate
from femrotor.methods.bearing_speeds import check_film
from femrotor.methods.request import MOST_MODES, request_for, speed_of
from femrotor.model import Rotor
from femrotor.model.rotor import first_not_round, layout_of, recorded
from femrotor.progress import quietly, tracked
from femrotor.results.columns import ShapedModes, is_growing
from femrotor.results.output import Output
from femrotor.results.result import Result, announced, measured, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, printable
from femrotor.units import RPM

REACH = 1.5  # of the top speed: past the widest margin, with room for a half-power point
_ROWS = ("check", "found", "rule", "outcome")
_COUNTS = (6, 10, 16, 32, 64, 128, 256, MOST_MODES["fem"])  # of modes, to try in turn
_NEEDED = {"static": "Static support", "campbell": "Critical speeds"}
_VERDICTS = {
    verdict.HOLDS: "Every check holds",
    verdict.FAILS: "At least one check fails",
    "incomplete": "No check fails, but not all could be made",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReportResult(Result):
    """The checks, and the results behind them. One that the rotor does not allow is None, and is named in `omitted`."""

    kind = "report"
    listed = _ROWS
    verdict: str = measured("")  # "holds", "fails" or "incomplete"
    check: np.ndarray = measured("")
    found: np.ndarray = measured("")
    rule: np.ndarray = measured("")
    outcome: np.ndarray = measured("")
    omitted: np.ndarray = measured("")
    info: InfoResult
    static: StaticResult | None
    modal: ModalResult | None
    campbell: CampbellResult | None
    map: CriticalSpeedMapResult | None
    unbalance: tuple[UnbalanceResult, ...]
    stability: StabilityResult | None
    screening: ScreeningResult | None

    def _title(self) -> str:
        low, high = (self.settings[f"{end}_speed_rad_s"] / RPM for end in ("min", "max"))
        return f"lateral report for {f'{low:.6g} to ' * (low < high)}{high:.6g} rpm"

    def _body(self) -> list[Table | str]:
        rows = zip(self.check, self.outcome, self.found, self.rule, strict=True)
        lines = [f"{printable(a)}: {b}\n    {printable(c)}\n    rule: {d}" for a, b, c, d in rows]
        return ["\n".join(lines), *(printable(text) for text in self.omitted.tolist()), f"{verdict_words(self)}."]

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        yield Output("holds", np.array(self.verdict == "holds"), "1")
        yield Output("failed_checks", (self.outcome == "fails").sum(), "1")
        yield from critical_outputs(self.campbell.critical_speeds if self.campbell else None)

    def _content(self) -> dict[str, Any]:
        names = ("info", "static", "modal", "campbell", "map", "stability", "screening")
        parts = {name: part.to_dict() if (part := getattr(self, name)) else None for name in names}
        head = {"verdict": self.verdict, "checks": rows_of(self, _ROWS), "omitted": self.omitted}
        return head | parts | {"unbalance": [case.to_dict() for case in self.unbalance]}


def verdict_words(result: ReportResult) -> str:
    return _VERDICTS[result.verdict]


@single_threaded
def report(
    rotor: Rotor,
    max_speed: float | str,
    *,
    min_speed: float | str | None = None,
    elements: int | None = None,
    degree: int | None = None,
    tolerance: float | None = None,
) -> ReportResult:
    """The lateral design checks for running from `min_speed` to `max_speed`; by default, at that alone.

    Saved under a name that ends in .html, it is one page with every figure.
    """
    request, high = request_for(rotor, "fem", elements, degree, tolerance), speed_of("max_speed", max_speed)
    low = high if min_speed is None else speed_of("min_speed", min_speed)
    if not 0 < low <= high:
        raise InputError("the operating range needs a min_speed above 0, and a max_speed that is not below it")
    check_film(request.rotor, low)
    request.modes_within(_top_frequency(rotor, high))
    with quietly(), one_beam_estimate(request.rotor):
        study = _Study(request.rotor, low, high, {"elements": elements, "degree": degree, "tolerance": tolerance})
        checks = study.checks()
    parts = [part for part in (*study.parts.values(), *study.responses) if part]
    columns: dict[str, Any] = dict(zip(_ROWS, map(np.array, zip(*checks, strict=True)), strict=True))
    return announced(
        ReportResult(
            rotor=recorded(request.rotor),
            settings={"min_speed_rad_s": low, "max_speed_rad_s": high},
            warnings=tuple(
                dict.fromkeys([*request.warnings, *(without_advice(text) for part in parts for text in part.warnings)])
            ),
            verdict=verdict.overall(checks),
            omitted=np.array([f"{name} is left out: {why}" for name, why in study.refusals.items()], dtype=str),
            unbalance=tuple(study.responses),
            **columns,
            **study.parts,
        )
    )


def _top_frequency(rotor: Rotor, high: float) -> float:
    return float(REACH * high * max(abs(layout_of(rotor).ratios)))


class _Study:
    def __init__(self, rotor: Rotor, low: float, high: float, mesh: dict[str, Any]) -> None:
        self.rotor, self.low, self.high, self._mesh = rotor, low, high, mesh
        self._request = request_for(rotor, "fem", mesh["elements"], mesh["degree"], mesh["tolerance"])
        self.top_frequency = _top_frequency(rotor, high)
        self.refusals: dict[str, str] = {}
        orders = sorted({*abs(layout_of(rotor).ratios).tolist()} - {0.0}) or [1.0]
        jobs: dict[str, tuple[str, Callable[[], Result]]] = {
            "info": ("The model", partial(info, rotor)),
            "static": ("The static analysis", partial(static, rotor, high)),
            "modal": ("The modal analysis", self._modes),
            "campbell": (
                "The Campbell diagram",
                lambda: campbell(rotor, np.linspace(0, REACH * high, 31), modes=self._count(), order=orders, **mesh),
            ),
            "map": ("The critical speed map", partial(critical_speed_map, rotor, 3 * high, **mesh)),
            "stability": (
                "The search for unstable speeds",
                lambda: stability(
                    rotor, high, min_speed=min(low, high * (1 - 1e-6)), modes=max(self._count(), 10), **mesh
                ),
            ),
            "screening": (
                "The stability screening",
                lambda: screening(rotor, high, modes=self._judged_count(), **mesh),
            ),
        }
        self.parts: dict[str, Any] = {}
        for key, (name, job) in tracked(jobs.items(), "analyses"):
            self.parts[key] = self._tried(name, job)
        self.responses = self._tried("The unbalance response", self._responses) or []

    def checks(self) -> list[verdict.Check]:
        def missing(name: str, why: str = "its analysis is left out") -> verdict.Check:
            return verdict.Check(name, why, "", verdict.OPEN)

        found = self._tried("The separation margins", self._margins) or [missing("Separation margins")]
        least = None
        if first_not_round(self.rotor):
            found.append(missing("Log decrement", "a rotor that is not round has none in the fixed frame"))
        elif (top := self._at_top()) and (least := self._tried("The log decrement", self._least_damped)):
            found.append(verdict.damping_check(self.rotor, least, top))
        else:
            found.append(missing("Log decrement"))
        found += [missing(name) for key, name in _NEEDED.items() if not self.parts[key]]
        if not self.parts["stability"]:
            return [*found, missing("Stability in the operating range")]
        at_top = self.parts["modal"].warnings if self.parts["modal"] else ()
        is_doubted = suspects_instability(at_top)
        if least:  # as the unbalance responses do, but within the range
            is_doubted |= bool(self._range_modes.method.seems_unstable_at(self.low, self.high, self.top_frequency))
        return [*found, verdict.stability_check(self.parts["stability"], self._growing(least), is_doubted)]

    def _tried(self, name: str, job: Callable[[], Any]) -> Any:
        try:
            return job()
        except FemrotorError as error:
            self.refusals[name] = str(error)
            return None

    def _count(self) -> int:
        return self.parts["modal"].settings["modes"] if self.parts["modal"] else 6

    def _judged_count(self) -> int:
        """How many of the lowest modes at the top speed it takes to hold all that are judged."""
        top = self._at_top()
        return int(np.flatnonzero(top.judged).max(initial=0)) + 1 if top else self._count()

    def _at_top(self) -> Damping | None:
        modes = self.parts["modal"]
        return self._damping(modes) if modes and len(modes.whirl) else None

    def _damping(self, modes: ModalResult) -> Damping:
        shapes = np.concatenate([modes.deflection, modes.tilt], axis=2)
        return damping_of(self.rotor, self.high, modes.eigenvalue, modes.whirl, shapes, self.top_frequency)

    def _modes(self) -> ModalResult:
        """At the top speed, up to past the top frequency and all modes that are judged."""
        speed, mesh, radius = self.high, self._mesh, 1.05 * self.top_frequency
        guessed = min(modes_guessed_below(self._request, speed, radius), _COUNTS[-1] - 1)
        for count in (each for each in _COUNTS if each > guessed):
            found = modal(self.rotor, speed, modes=count, **mesh)
            below = int((found.natural_frequency_rad_s <= radius).sum())
            damping = self._damping(found)
            needed = max(below // 2 * 2 + 2, np.flatnonzero(damping.judged).max(initial=0) // 2 * 2 + 2, 6)
            if needed <= count and (damping.is_complete or len(found.whirl) < count):
                return found if needed == count else modal(self.rotor, speed, modes=int(needed), **mesh)
        raise InputError("too many modes lie within the range")

    def _responses(self) -> list[UnbalanceResult]:
        diagram = self.parts["campbell"]
        modes: ShapedModes = diagram and diagram.critical_speeds
        if not (modes and len(modes.whirl)):
            modes = modal(
                self.rotor, 0 if first_not_round(self.rotor) else self.high, modes=self._count(), **self._mesh
            )
        cases, speeds = unbalance_cases(self.rotor, modes, self.high), np.linspace(0, REACH * self.high, 16)
        self._cases = UnbalanceCases(self._request, [case for case, _ in cases], speeds)
        return [self._cases.response(k, at) for k, (_, at) in tracked(list(enumerate(cases)), "unbalance cases")]

    def _margins(self) -> list[verdict.Check]:
        if not self.responses:
            return []
        return verdict.margin_checks(self.rotor, self._cases.mesh, self.responses, self.low, self.high)

    @cached_property
    def _range_modes(self) -> RangeModes:
        settings = self.parts["modal"].settings
        return RangeModes(self.rotor, mesh_of(self.rotor, settings["elements"], settings["degree"]), settings["modes"])

    def _least_damped(self) -> Damping | None:
        found = least_damped(self._range_modes, self.low, self.high, self.top_frequency)
        return found if np.isfinite(found.least) else None

    def _growing(self, least: Damping | None) -> list[float]:
        """The speeds within the range at which any part of the report shows a root that grows."""
        modes, diagram = self.parts["modal"], self.parts["campbell"]
        seen = [(least.speed, least.roots)] if least else []
        seen += [(self.high, np.append(modes.eigenvalue, modes.real_roots))] if modes else []
        seen += zip(diagram.speeds_rad_s, of_all_curves(diagram, "eigenvalue").T, strict=True) if diagram else []
        return [speed for speed, roots in seen if self.low <= speed <= self.high and is_growing(roots).any()]
