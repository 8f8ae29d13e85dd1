"""Follows frequencies, log decrements and critical speeds from mesh to mesh, by the shapes of their modes."""

import numpy as np

from femrotor.convergence.question import Question
from femrotor.convergence.tracks import Followed, Track
from femrotor.mesh import Mesh
from femrotor.methods.free_motion.lowest import shortfall
from femrotor.methods.meshing.matching import partners, picked
from femrotor.methods.meshing.refinement import method_on, model_warnings
from femrotor.methods.meshing.richardson import ROUND_OFF
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import Request
from femrotor.results.columns import root_columns, speed_words
from femrotor.results.convergence_rows import CRITICAL_SPEED, FREQUENCY, LOG_DECREMENT

_UNDAMPED = 1e-9  # a smaller log decrement is round-off
_DECREMENT_NOISE = 1e-11  # absolute, since the real part of a root is only as exact as the whole root
_CROSSING_NOISE = 1e-11


def mode_label(question: Question, number: int, whirl: str) -> str:
    return f"{'critical speed' if question.follow == 'critical' else 'mode'} {number}, {whirl}".removesuffix(", none")


def whirl_words(modes: ModeSet, motion: str) -> np.ndarray:
    return modes.whirl()[0] if motion == "lateral" else np.full(len(modes.values), "none")


def followed_modes(question: Question, request: Request, mesh: Mesh) -> Followed:
    finest = method_on(request, mesh)
    reference = question.listed(question.modes_on(finest, spare=False))
    warnings = [*model_warnings(request, question.settings), *question.warnings]
    warnings += shortfall(len(reference.values), question.modes or 0, finest)
    is_critical = question.follow == "critical"
    quantity, noise = (CRITICAL_SPEED, _CROSSING_NOISE) if is_critical else (FREQUENCY, ROUND_OFF)
    pairs = zip(question.figures(reference), whirl_words(reference, request.motion).tolist(), strict=True)
    tracks = [
        Track(quantity, mode_label(question, number, whirl), value, noise, number, whirl)
        for number, (value, whirl) in enumerate(pairs, 1)
    ]
    decrements = _decrements(reference)
    damped = np.flatnonzero(abs(decrements) > _UNDAMPED)
    for mode, value in zip(damped, decrements[damped], strict=True):
        own_noise = _DECREMENT_NOISE * (1 / abs(value) + abs(value))
        tracks.append(tracks[mode]._replace(quantity=LOG_DECREMENT, finest=value, noise=own_noise))

    def on(request: Request, mesh: Mesh | None) -> tuple[np.ndarray, list[str]]:
        found = question.modes_on(method_on(request, mesh))
        which = partners(reference, found, request.rotor)
        values = np.append(picked(question.figures(found), which), picked(_decrements(found), which[damped]))
        others = question.listed(found.take(np.setdiff1d(np.arange(len(found.values)), which))).speeds
        return values, [f"a critical speed at {speed_words(speed)}" for speed in others if is_critical]

    return Followed(tracks, on, finest.frame, warnings, reference)


def _decrements(modes: ModeSet) -> np.ndarray:
    return root_columns(modes.values)["log_decrement"]
