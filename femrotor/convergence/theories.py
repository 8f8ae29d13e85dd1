"""The modes or the critical speeds of one rotor under several beam theories."""

from dataclasses import replace
from typing import Any

import numpy as np

from femrotor.convergence.question import SPARE_MODES, Question
from femrotor.errors import InputError, SolverError, one_of
from femrotor.methods.meshing.matching import assurance, partners, picked
from femrotor.methods.meshing.refinement import method_on
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import Request, list_of, request_for
from femrotor.model import Rotor
from femrotor.model.section import THEORIES, effects_of
from femrotor.model.theories import under_theory
from femrotor.results.columns import root_columns, speed_words

_FIELDS = ("theory", "theory_method", "theory_rad_s", "theory_difference", "theory_mac", "theory_log_decrement")
_FARTHEST = 2.0  # a critical speed is sought up to this many times the top speed, since a theory may move it far


def theories_of(theories: object) -> list[str]:
    if theories is None:
        return []
    names = list_of("theories", theories, 2 * len(THEORIES))
    for name in names:
        one_of("theory", name, ("all", *THEORIES))
    return list(THEORIES) if "all" in names else list(dict.fromkeys(names))


def theory_fields(
    question: Question,
    rotor: Rotor,
    request: Request,
    theories: list[str],
    reference: ModeSet,
    own: tuple[str, ModeSet],
) -> tuple[dict[str, Any], list[str]]:
    """The fields of a comparison, and warnings. `own` is the method and the modes, with spares, of the model itself."""
    if not theories:
        return dict.fromkeys(_FIELDS), []
    columns, warnings = [], []
    for theory in theories:
        changed, notes = under_theory(rotor, theory)
        wanted = effects_of(changed.sections[0], theory)
        is_own = all(effects_of(part, rotor.theory) == wanted for part in (*rotor.sections, *rotor.sleeves))
        # The loads of journals that have none of their own follow the theory too.
        asked = request_for(changed, "fem", request.elements, request.degree, request.tolerance, request.motion)
        method, found = own if is_own else _solved(question, asked)
        which = partners(reference, found, rotor)
        values, decrements = picked(question.figures(found), which), root_columns(found.values)["log_decrement"]
        differences, criteria = values / question.figures(reference) - 1, assurance(reference, found, which)
        columns.append((theory, method, values, differences, criteria, picked(decrements, which)))
        warnings += notes
        if question.follow == "critical":
            more = question.listed(found.take(np.setdiff1d(np.arange(len(found.values)), which))).speeds
            words = f"with the theory {theory} there are also critical speeds at {', '.join(map(speed_words, more))}"
            warnings += [words] * bool(len(more))
    return {
        name: np.array(column).T for name, column in zip(_FIELDS, zip(*columns, strict=True), strict=True)
    }, warnings


def _solved(question: Question, request: Request) -> tuple[str, ModeSet]:
    if question.follow == "critical":
        wider = replace(question, high=_FARTHEST * question.high)
    else:
        request, count = request.at(question.speed), question.modes or 0
        wider = replace(question, modes=max(count + SPARE_MODES, min(2 * count, 100)))
    try:
        return "exact", wider.modes_on(method_on(replace(request, method="exact"), None), spare=False)
    except (InputError, SolverError):
        return "fem", wider.modes_on(wider.solved(request).method, spare=False)
