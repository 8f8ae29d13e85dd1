"""Holds the results of the analyses against the rules, one check a row."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from femrotor.analyses import rules
from femrotor.analyses.modal import ModalResult
from femrotor.analyses.stability import StabilityResult, is_in_doubt
from femrotor.analyses.unbalance import UnbalanceResult, probe_labels
from femrotor.units import RPM

HOLDS, FAILS, OPEN = "holds", "fails", "not checked"
_SAME_PEAK = 0.03  # peaks this near, at other probes or under other unbalances, are one resonance


class Check(NamedTuple):
    check: str
    found: str
    rule: str
    outcome: str


class _Peak(NamedTuple):
    order: float
    speed: float
    factor: float
    bounded: bool  # the factor is only an upper bound
    margin: rules.Margin
    where: str


def margin_checks(responses: Sequence[UnbalanceResult], low: float, high: float) -> Iterator[Check]:
    """For each resonance, the probe and the case that leave the least to spare."""
    peaks = sorted(
        (peak for k, each in enumerate(responses, 1) for peak in _peaks(each, k, low, high)),
        key=lambda p: (p.margin.holds, p.margin.spare, -p.factor),
    )
    kept: list[_Peak] = []
    for peak in peaks:
        if not any(peak.order == other.order and abs(peak.speed / other.speed - 1) < _SAME_PEAK for other in kept):
            kept.append(peak)
    for peak in sorted(kept, key=lambda peak: peak.speed):
        margin = peak.margin
        found = "AF unbounded" if np.isinf(peak.factor) else f"AF {'at most ' * peak.bounded}{peak.factor:.3g}"
        if low <= peak.speed <= high:
            found += ", within the range"
        else:
            found += f", margin {margin.actual:.1f} %" + f" where {margin.required:.1f} % is needed" * bool(
                margin.required >= 0
            )
        name = f"Peak at {peak.speed / RPM:.5g} rpm" + f", order {peak.order:g}" * bool(peak.order != 1)
        yield Check(f"{name} ({peak.where})", found, margin.rule, HOLDS if margin.holds else FAILS)
    if responses and not kept:
        top = responses[0].settings["max_speed_rad_s"] / RPM
        yield Check("Separation margins", f"no peak up to {top:.5g} rpm", "a margin is needed only from a peak", HOLDS)


def _peaks(response: UnbalanceResult, case: int, low: float, high: float) -> Iterator[_Peak]:
    """A half-power point that is not within the scan lies beyond its end, which bounds the factor."""
    first, last = response.scan_speed_rad_s[[0, -1]]
    width = np.nan_to_num(response.upper_half_power_rad_s, nan=last) - np.nan_to_num(
        response.lower_half_power_rad_s, nan=first
    )
    probes = probe_labels(response)
    for k, speed in enumerate(response.peak_speed_rad_s.tolist()):
        bounded = bool(np.isnan(response.amplification_factor[k]))
        factor = speed / width[k] if bounded else response.amplification_factor[k]
        where = f"case {case}, at {probes[response.peak_probe[k]]}"
        yield _Peak(response.peak_order[k], speed, factor, bounded, rules.separation(speed, factor, low, high), where)


def damping_check(sweep: Sequence[ModalResult], top_frequency: float) -> Check:
    """Of the modes up to this frequency, and in any case up to the lowest that does not whirl backward."""
    found = []
    for modes in (each for each in sweep if len(each.whirl)):
        first = modes.frequency_rad_s[(modes.whirl != "backward").argmax()]
        watched = np.flatnonzero(modes.frequency_rad_s <= max(top_frequency, first * (1 + 1e-6)))
        found.append((modes, first, watched[modes.log_decrement[watched].argmin()]))
    modes, first, worst = min(found, key=lambda each: each[0].log_decrement[each[2]])
    least = modes.log_decrement[worst]
    return Check(
        f"Least log decrement, at {modes.speed_rad_s / RPM:.5g} rpm",
        f"{least + 0.0:.3g}, of the {modes.whirl[worst]} mode at {modes.frequency_hz[worst]:.5g} Hz",
        f"at least {rules.LEAST_LOG_DECREMENT}, for every mode up to {max(top_frequency, first) / (2 * np.pi):.4g} Hz",
        HOLDS if least >= rules.LEAST_LOG_DECREMENT else FAILS,
    )


def stability_check(found: StabilityResult) -> Check:
    ranges = ", ".join(f"{a:.5g} to {b:.5g} rpm" for a, b in zip(found.start_rpm[:4], found.end_rpm, strict=False))
    more = f", and {len(found.start_rpm) - 4} more" * (len(found.start_rpm) > 4)
    doubtful = is_in_doubt(found)
    words = (
        f"unstable from {ranges}{more}"
        if ranges
        else "in doubt: see the warnings"
        if doubtful
        else "no speed is unstable"
    )
    outcome = FAILS if ranges else OPEN if doubtful else HOLDS
    return Check("Stability in the operating range", words, "no motion may grow", outcome)


def overall(checks: Sequence[Check]) -> str:
    outcomes = {check.outcome for check in checks}
    return FAILS if FAILS in outcomes else "incomplete" if OPEN in outcomes else HOLDS
