"""Follows the ends of unstable ranges, the peaks of a response and static values, by what each is and where it lies."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from femrotor.analyses.stability import stability
from femrotor.analyses.static import static
from femrotor.analyses.unbalance import probe_labels, unbalance_response
from femrotor.convergence.question import Question
from femrotor.convergence.tracks import Followed, Track
from femrotor.mesh import Mesh
from femrotor.methods.forced_motion.probes import point_words, probe_places, probes_of
from femrotor.methods.meshing.matching import UNMATCHED, nearest_partners
from femrotor.methods.request import Request
from femrotor.model import Rotor
from femrotor.model.rotor import layout_of
from femrotor.progress import quietly
from femrotor.results.columns import speed_words
from femrotor.units import RPM

# What the searches leave of relative error. The top of a peak is flat, so its speed is the least exact.
_EDGE_NOISE, _PERIODIC_EDGE_NOISE = 1e-9, 1e-6
_RESPONSE_NOISE, _PEAK_SPEED_NOISE, _FACTOR_NOISE = 1e-8, 1e-7, 1e-7
_STATIC_NOISE = 1e-11  # of the largest deflection or force


class Finding(NamedTuple):
    """One thing that an analysis finds. On another mesh it is the one of its kind that is nearest in speed."""

    kind: Hashable
    words: str
    tracks: list[Track]
    speed: float = 1.0  # the same for all that are alone of their kind


def followed_findings(question: Question, request: Request) -> Followed:
    solve, findings_of = _ANALYSES[question.follow]

    def solved(request: Request) -> Any:
        mesh = {} if request.method == "exact" else {"elements": request.elements, "degree": request.degree}
        with quietly():
            return solve(request.rotor, question, method=request.method, **mesh)

    finest = solved(request)
    reference = list(findings_of(finest, question))
    # What is unbounded or unknown has no error, and nor has a value that is only round-off.
    kept = [np.isfinite(track.finest) and track.noise < 0.01 for each in reference for track in each.tracks]

    def on(request: Request, mesh: Mesh | None) -> tuple[np.ndarray, list[str]]:
        found = list(findings_of(solved(request), question))
        which = _partners(reference, found)
        values = [
            np.nan if partner == UNMATCHED else found[partner].tracks[k].finest
            for each, partner in zip(reference, which, strict=True)
            for k in range(len(each.tracks))
        ]
        others = [found[k].words for k in np.setdiff1d(np.arange(len(found)), which)]
        return np.where(np.isfinite(values), values, np.nan)[np.array(kept, dtype=bool)], others

    tracks = [track for each in reference for track in each.tracks]
    tracks = [track for track, is_kept in zip(tracks, kept, strict=True) if is_kept]
    return Followed(tracks, on, finest.frame, [*finest.warnings, *_remarks(question, finest)])


def _partners(reference: list[Finding], found: list[Finding]) -> np.ndarray:
    kinds: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, findings in enumerate((reference, found)):
        for number, each in enumerate(findings):
            kinds[each.kind][side].append(number)
    which = np.full(len(reference), UNMATCHED)
    for own, others in kinds.values():
        speeds = np.array([reference[k].speed for k in own]), np.array([found[k].speed for k in others])
        which[own] = np.array([*others, UNMATCHED])[nearest_partners(*speeds)]
    return which


def _remarks(question: Question, finest: Any) -> list[str]:
    if question.follow != "stability" or not len(finest.start_rad_s) or finest.start_rad_s[0] > finest.speeds_rad_s[0]:
        return []
    return ["the rotor is unstable from the lowest speed of the range, so that is no onset to follow"]


def _stability(rotor: Rotor, question: Question, **how: Any) -> Any:
    watched: dict[str, Any] = {} if question.modes is None else {"modes": question.modes}
    return stability(rotor, question.high, min_speed=question.low, **watched | how)


def _edges(result: Any, question: Question) -> Iterator[Finding]:
    """An end of the range that was searched is no edge."""
    noise = _PERIODIC_EDGE_NOISE if result.periodic else _EDGE_NOISE
    for number, (start, end) in enumerate(zip(result.start_rad_s, result.end_rad_s, strict=True), 1):
        for quantity, words, speed in (
            ("onset_speed_rad_s", "an onset", start),
            ("recovery_speed_rad_s", "an end", end),
        ):
            if result.speeds_rad_s[0] < speed < question.high:
                track = Track(quantity, f"range {number}", speed, noise)
                yield Finding(quantity, f"{words} of instability at {speed_words(speed)}", [track], speed)


def _response(rotor: Rotor, question: Question, **how: Any) -> Any:
    assert question.speeds is not None
    return unbalance_response(rotor, question.speeds, at=question.at, **how)


def _peaks(result: Any, question: Question) -> Iterator[Finding]:
    """A single speed has no peaks, so there it is what the probes read."""
    probes = probe_labels(result)

    def curve(probe: int, order: float) -> str:
        return probes[probe] + f", order {order:g}" * (list(result.orders) != [1])

    for k, speed in enumerate(result.peak_speed_rad_s):
        kind = int(result.peak_probe[k]), float(result.peak_order[k])
        label = f"{speed / RPM:.0f} rpm at {curve(*kind)}"
        tracks = [
            Track("peak_amplitude_m", label, result.peak_amplitude_m[k], _RESPONSE_NOISE),
            Track("peak_speed_rad_s", label, speed, _PEAK_SPEED_NOISE),
            Track("amplification_factor", label, result.amplification_factor[k], _FACTOR_NOISE),
        ]
        yield Finding(kind, f"a peak of {label}", tracks, speed)
    if question.low == question.high:
        readings = np.where(np.isnan(result.angle_rad), result.major_m, result.amplitude_m)
        readings = readings.reshape(len(result.orders), len(probes), -1)[..., 0]
        for (order, probe), value in np.ndenumerate(readings):
            label, noise = curve(probe, result.orders[order]), _noise(_RESPONSE_NOISE, value, readings)
            yield Finding((order, probe, "reading"), label, [Track("response_m", label, value, noise)])


def _static(rotor: Rotor, question: Question, **how: Any) -> Any:
    return static(rotor, question.speed, **how)


def _sag_and_loads(result: Any, question: Question) -> Iterator[Finding]:
    """A probe is read at the nearest point of the diagrams, since values between those would be less exact."""
    rotor, sizes = result.rotor, np.hypot(*result.deflection_m.T)
    layout = layout_of(rotor)
    if question.at is None:
        places = np.array([layout.place_of(part) for part in (*rotor.disks, *rotor.forces)])
    else:
        places = probe_places(rotor, probes_of(rotor, question.at))
    along = result.along_m + layout.offsets[result.along_shaft]
    tracks = [Track("largest_deflection_m", "the rotor", sizes.max(), _noise(_STATIC_NOISE, sizes.max(), sizes))]
    points = [abs(along - place).argmin() for place in places]
    for k in dict.fromkeys(points):  # a disk and a force may share a point
        number = points.index(k) + 1
        label = point_words(rotor, result.along_m[k], result.along_shaft[k])
        for name, value in zip(("deflection_x_m", "deflection_y_m"), result.deflection_m[k], strict=True):
            tracks.append(Track(name, label, value, _noise(_STATIC_NOISE, value, sizes), number))
    forces = np.column_stack([result.part_force_x_n, result.part_force_y_n])
    for (row, axis), value in np.ndenumerate(forces):
        noise = _noise(_STATIC_NOISE, value, forces)
        tracks.append(Track(("force_x_n", "force_y_n")[axis], str(result.part[row]), value, noise, row + 1))
    for number, track in enumerate(tracks):  # every mesh and method has the same points and parts
        yield Finding(number, track.label, [track])


def _noise(share: float, value: float, others: np.ndarray) -> float:
    """A value's relative error, where that is a share of the largest of its kind."""
    return share * np.nan_to_num(abs(others)).max() / abs(value) if value else np.inf


_ANALYSES: dict[str, tuple[Callable[..., Any], Callable[[Any, Question], Iterator[Finding]]]] = {
    "stability": (_stability, _edges),
    "unbalance": (_response, _peaks),
    "static": (_static, _sag_and_loads),
}
