"""Holds the results of the analyses against the rules, one check a row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from femrotor.analyses.stability import StabilityResult
from femrotor.analyses.unbalance import UnbalanceResult
from femrotor.design import rules
from femrotor.design.judged_modes import Damping
from femrotor.design.resonances import Peak, Resonances
from femrotor.mesh import Mesh
from femrotor.messages import suspects_instability
from femrotor.methods.senses import against, senses_of
from femrotor.model import Rotor
from femrotor.units import RPM

HOLDS, FAILS, OPEN = "holds", "fails", "not checked"


class Check(NamedTuple):
    check: str
    found: str
    rule: str
    outcome: str


def margin_checks(
    rotor: Rotor, mesh: Mesh, responses: Sequence[UnbalanceResult], low: float, high: float
) -> list[Check]:
    """A row for each resonance, from the probe and the case that leave the least to spare. All are on this mesh."""

    def margin_of(peak: Peak) -> rules.Margin:
        return rules.separation(peak.speed, peak.factor, low, high)

    kept = Resonances(rotor, mesh, responses).distinct(
        lambda peak: (margin_of(peak).holds, margin_of(peak).spare, -peak.factor)
    )
    if not kept:
        found = f"no resonance up to {responses[0].settings['max_speed_rad_s'] / RPM:.5g} rpm"
        found += "; the response has maxima, but no mode is near them" * any(len(each.peak_probe) for each in responses)
        return [Check("Separation margins", found, "a margin is needed only from a resonance", HOLDS)]
    kept.sort(key=lambda peak: peak.speed)
    return [_margin_check(peak, margin_of(peak), low <= peak.speed <= high, rotor) for peak in kept]


def _margin_check(peak: Peak, margin: rules.Margin, is_within: bool, rotor: Rotor) -> Check:
    found = "AF unbounded" if np.isinf(peak.factor) else f"AF {'at most ' * peak.bounded}{peak.factor:.3g}"
    if is_within:
        found += ", within the range"
    else:
        found += f", margin {margin.actual:.1f} %"
        found += f" where {margin.required:.1f} % is needed" * bool(margin.required >= 0)
    found += f"; {1e6 * peak.amplitude:.3g} um" * bool(np.isfinite(peak.amplitude))
    if peak.root is not None:
        found += f", from {_mode_words(rotor, peak.whirl, peak.root)}"
    name = f"Peak at {peak.speed / RPM:.5g} rpm" + f", order {peak.order:g}" * bool(peak.order != 1)
    return Check(f"{name} ({peak.where})", found, margin.rule, HOLDS if margin.holds else FAILS)


def _mode_words(rotor: Rotor, whirl: str, root: complex) -> str:
    words = f"the {whirl} mode at {root.imag / (2 * np.pi):.5g} Hz"
    if senses_of(rotor) == [-1] and whirl in ("forward", "backward"):
        words += f", which whirls {'against' if whirl == against(-1) else 'with'} the spin"
    return words


def _decrement_words(value: float) -> str:
    return f"{round(value, 8) + 0.0:.3g}"


def damping_check(rotor: Rotor, least: Damping, at_top: Damping) -> Check:
    """`at_top` has the modes that the report lists, of which the last may be too high to be judged."""
    found = (
        f"{_decrement_words(least.least)}, of {_mode_words(rotor, least.whirl[least.worst], least.roots[least.worst])}"
    )
    if (light := ~at_top.judged & (at_top.decrements < rules.LEAST_LOG_DECREMENT)).any():
        first = int(light.argmax())
        frequency, decrement = at_top.roots[first].imag / (2 * np.pi), _decrement_words(at_top.decrements[first])
        found += f"; a mode at {frequency:.5g} Hz has {decrement}, but is too high to be judged"
    rule = f"at least {rules.LEAST_LOG_DECREMENT}, for every mode up to {least.bound / (2 * np.pi):.4g} Hz"
    rule += ", and for each shaft's first modes" * bool((least.bounds > least.bound).any())
    return Check(
        f"Least log decrement, at {least.speed / RPM:.5g} rpm",
        found,
        rule,
        HOLDS if least.least >= rules.LEAST_LOG_DECREMENT else FAILS,
    )


def stability_check(found: StabilityResult, growing: list[float], is_doubted: bool) -> Check:
    """The other analyses have met a root that grows at these speeds of the range, or suspect one."""
    ranges = ", ".join(f"{a:.5g} to {b:.5g} rpm" for a, b in zip(found.start_rpm[:4], found.end_rpm, strict=False))
    if ranges:
        more = f", and {len(found.start_rpm) - 4} more" * (len(found.start_rpm) > 4)
        words, outcome = f"unstable from {ranges}{more}", FAILS
    elif growing:
        words, outcome = f"unstable at {min(growing) / RPM:.5g} rpm", FAILS
    elif is_doubted or suspects_instability(found.warnings):
        words, outcome = "in doubt: see the warnings", OPEN
    else:
        words, outcome = "no speed is unstable", HOLDS
    return Check("Stability in the operating range", words, "no motion may grow", outcome)


def overall(checks: Sequence[Check]) -> str:
    outcomes = {check.outcome for check in checks}
    return FAILS if FAILS in outcomes else "incomplete" if OPEN in outcomes else HOLDS
