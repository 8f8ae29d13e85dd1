"""A convergence study of another program: a user's frequencies or critical speeds on several meshes."""

from dataclasses import replace

import numpy as np

from femrotor.convergence.by_shape import mode_label, whirl_words
from femrotor.convergence.given_modes import GIVE_WHIRL, GivenTable, limits_of, modes_given, table_of
from femrotor.convergence.question import MOST_FOLLOWED, SPARE_MODES, Question
from femrotor.convergence.slips import slips_in
from femrotor.convergence.tracks import why_not_exact
from femrotor.errors import InputError, SolverError, brief
from femrotor.methods.meshing.refinement import method_on, model_warnings
from femrotor.methods.meshing.richardson import CLEAR, ROUND_OFF, finest_error, richardson
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import Request
from femrotor.methods.senses import leading_shaft, sense_of
from femrotor.model.measurement import Measurement, MeshFrequency
from femrotor.model.rotor import recorded
from femrotor.results.convergence_result import ConvergenceResult
from femrotor.results.convergence_rows import (
    AT_ROUND_OFF,
    CRITICAL_SPEED,
    FREQUENCY,
    OTHER_LIMIT,
    STEADY,
    UNKNOWN,
    UNSTEADY,
    Row,
    fields_of,
    names_of,
)

_EXACT_NOISE = 1e-11  # what is not asked of the exact solver
_LEAST_ORDER = 0.5


def study_of_given_meshes(question: Question, request: Request, given: list[Measurement]) -> ConvergenceResult:
    table, rotor = table_of(given), request.rotor
    if question.follow == "modal":
        request = request.at(question.speed)
    try:
        (asked, found, frame), reason = _reference(question, replace(request, method="exact"), table), ""
    except (InputError, SolverError) as error:  # the finite elements then only say which mode is which
        (asked, found, frame), reason = _reference(question, request, table), why_not_exact(error)
    found = found.take(np.flatnonzero(found.speeds >= question.low))  # so that the numbers count from the range's start
    reference, whirl = asked.figures(found), whirl_words(found, request.motion)
    sense = sense_of(rotor, leading_shaft(rotor))
    modes, warnings = modes_given(table, reference, whirl, len(asked.listed(found).values), sense)
    warnings = slips_in(*limits_of(table), asked, found) + warnings
    if not modes:
        raise InputError(f"measured: no row belongs to a mode of this rotor; check the units and speed ({warnings[0]})")
    rows = []
    for mode, figures in modes.items():
        name = figures[max(figures)].name
        own = f" ({brief(name)})" * (name.lower().removeprefix("mode").strip() not in ("", str(mode + 1)))
        row = _row(figures, table, np.nan if reason else reference[mode])
        quantity = CRITICAL_SPEED if question.follow == "critical" else FREQUENCY
        label = mode_label(question, mode + 1, whirl[mode]) + own
        rows.append(row._replace(quantity=quantity, label=label, number=mode + 1, whirl=whirl[mode]))

    if short := [row for row in rows if _lacks_digits(row)]:
        rows = [row._replace(state=UNKNOWN) if _lacks_digits(row) else row for row in rows]
        words = f"the figures have too few digits to show an order in {names_of(short)}; write all that you have"
        warnings += [words] * (table.meshes[0].measure != "label")
    if not any(each.whirl for each in given):
        warnings += _may_be_exchanged(rows)
    measure, numbers = table.meshes[0].measure, np.array([mesh.number for mesh in table.meshes])
    unknown = np.full(len(numbers), np.nan)
    counts = numbers.astype(int) if measure == "elements" else unknown
    settings = asked.settings | ({"modes": max(modes) + 1} if question.follow == "modal" else {})
    return ConvergenceResult(
        rotor=recorded(rotor),
        settings=settings | {"method": "given", "motion": request.motion, "mesh_measure": measure},
        warnings=(*model_warnings(request, settings), *question.warnings, *warnings, *_doubts(rows, measure, reason)),
        speed_rad_s=question.speed,
        frame=frame,
        elements=counts,
        degree=numbers.astype(int) if measure == "degree" else unknown,
        element_count=counts,
        why_not_exact=reason,
        mesh_label=np.array([mesh.label for mesh in table.meshes]),
        mesh_size=numbers,
        **fields_of(rows, len(numbers)),
        element_error=None,
        element_m=None,
        element_shaft=None,
    )


def _reference(question: Question, request: Request, table: GivenTable) -> tuple[Question, ModeSet, str]:
    """Without a number of modes, as many are taken as it needs to pass the highest row of the table."""
    top = max(row[max(row)].frequency for row in table.rows)
    is_open = question.follow == "modal" and question.modes is None
    asked = replace(question, modes=min(len(table.rows) + SPARE_MODES, MOST_FOLLOWED)) if is_open else question
    request.modes_within(top if is_open else question.order * question.high)
    while True:
        method = method_on(request, None) if request.method == "exact" else asked.solved(request).method
        found, count = asked.modes_on(method), asked.modes or 0
        listed = asked.figures(asked.listed(found))
        # Of a forward and a backward mode at one frequency, both must be listed.
        if not is_open or len(listed) < count or listed[-2] > 1.1 * top or count == MOST_FOLLOWED:
            return asked, found, method.frame
        asked = replace(asked, modes=min(2 * count, MOST_FOLLOWED))


def _row(figures: dict[int, MeshFrequency], table: GivenTable, exact: float) -> Row:
    values, rounding = np.full((2, len(table.meshes)), np.nan)
    for mesh, figure in figures.items():
        values[mesh], rounding[mesh] = figure.frequency, max(figure.rounding, _EXACT_NOISE)
    errors, has_sizes = values / exact - 1, table.meshes[0].measure != "label"
    own = np.array(sorted(figures))
    sizes, last = table.sizes, own[-1]

    # Richardson's fit needs no exact value, so it tells what the user's figures tend to.
    changes = abs(np.diff(values[own]) / values[last])
    ends = [k + 2 for k in range(1, len(changes)) if changes[k] > CLEAR * rounding[own[k : k + 2]].sum()]
    fitted, limit, estimate = np.nan, np.nan, np.nan
    if ends and has_sizes:
        three = own[ends[-1] - 3 : ends[-1]]
        fitted, limit = richardson(sizes[three], values[three], ROUND_OFF)
        estimate = finest_error(sizes[three], values[three], fitted, fitted, ROUND_OFF)
        if three[-1] != last:
            estimate = estimate * (sizes[last] / sizes[three[-1]]) ** np.nan_to_num(fitted) + rounding[last]
        limit = np.nan if np.isnan(fitted) else limit

    order, is_lost = fitted, bool(len(changes)) and changes[-1] <= CLEAR * rounding[own[-2:]].sum()
    state = (
        STEADY if fitted > _LEAST_ORDER else UNSTEADY if ends and has_sizes else AT_ROUND_OFF if is_lost else UNKNOWN
    )
    if np.isfinite(exact):
        clear = own[abs(errors[own]) > CLEAR * rounding[own]]
        order, is_lost = _slope(errors[clear[-2:]], sizes[clear[-2:]]) if has_sizes else np.nan, last not in clear
        if is_lost:
            state = STEADY if order > _LEAST_ORDER else AT_ROUND_OFF
        elif (state == AT_ROUND_OFF and abs(errors[last]) > 10 * changes[-1]) or (
            state == STEADY and abs(limit / exact - 1) > max(3 * estimate, changes[-1], abs(errors[last]) / 2)
        ):
            state, limit = OTHER_LIMIT, values[last] if np.isnan(limit) else limit
        elif len(clear) > 1 and has_sizes:
            disagrees = state == UNSTEADY or abs(order - fitted) > max(fitted / 4, _LEAST_ORDER)
            state = STEADY if order > _LEAST_ORDER and not disagrees else UNSTEADY
        else:
            state = UNKNOWN
    return Row("", "", 0, "", values, rounding, exact, errors, order, limit, estimate, state)


def _slope(errors: np.ndarray, sizes: np.ndarray) -> float:
    """An error that changes its sign between two meshes shows no order."""
    if len(errors) < 2 or errors[0] * errors[1] <= 0:
        return np.nan
    return float(np.log(errors[0] / errors[1]) / np.log(sizes[0] / sizes[1]))


def _lacks_digits(row: Row) -> bool:
    """Whether it is the rounding of the table that hides the order, which says nothing of the program's round-off."""
    finest = row.rounding[np.isfinite(row.rounding)][-1]
    return bool(row.state == AT_ROUND_OFF and np.isnan(row.observed_order) and finest > _EXACT_NOISE)


def _may_be_exchanged(rows: list[Row]) -> list[str]:
    """Where the mesh error spans the gap to a neighbour, a row may miss its limit by holding figures of that one."""

    def has_rival(row: Row) -> bool:
        errors = abs(row.true_error[np.isfinite(row.true_error)])
        gaps = (abs(other.exact / row.exact - 1) for other in rows if other.whirl != row.whirl)
        return any(_EXACT_NOISE < gap < np.ptp(errors) for gap in gaps)

    doubted = [row for row in rows if row.state == OTHER_LIMIT and has_rival(row)]
    words = f"the figures of {names_of(doubted)} may be exchanged with those of a close mode on some mesh"
    return [f"{words}; {GIVE_WHIRL}"] * bool(doubted)


def _doubts(rows: list[Row], measure: str, reason: str) -> list[str]:
    found = [f"there are no true errors, since {reason}"] * bool(reason)
    if measure == "label":
        found.append('the meshes are only numbered, so no order can be found; give their sizes, as in "N=8 (Hz)"')
    if measure == "unknowns":
        found.append("the elements are taken to be as many as the unknowns over a constant, so the orders are rough")
    if astray := [row for row in rows if row.state == OTHER_LIMIT]:
        worst = max(abs(row.extrapolated / row.exact - 1) for row in astray)
        found.append(
            f"the figures settle at other values than the exact ones, by up to {100 * worst:.2g} %, in "
            f"{names_of(astray)}; either the models differ, as in the theory, shear coefficient, inertias or speed, "
            "or some part of the shaft is not refined from mesh to mesh"
        )
    if unsteady := [row for row in rows if row.state == UNSTEADY]:
        found.append(f"no steady convergence yet in {names_of(unsteady)}")
    return found
