"""A user's mode shapes against the computed ones, by the modal assurance criterion (MAC) at the user's points."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from femrotor.errors import InputError, brief, located
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import list_of
from femrotor.methods.senses import against, leading_shaft, sense_of
from femrotor.model import Rotor
from femrotor.model.fields import require
from femrotor.model.measurement import ModeShape
from femrotor.model.rotor import layout_of
from femrotor.results.measurement import MOST_MEASUREMENTS

ALIKE = 0.9  # the usual least MAC of two shapes of one mode
_DOUBLE = 1e-6  # roots this near are one, and any mix of their shapes is a mode
_FLAT = 1e-3  # orbits whose width is at most this share of their length lie in a plane
_STILL = 1e-3  # points that move less than this share of the mode's largest motion tell nothing of it
_VISIBLE = 0.05  # the least share of a mode's squared motion in a plane that a shape of no direction may have seen
_END_SLACK = 1e-3  # of the length, since a typed position is rounded
_TIE = 1e-9
_SHORT = 0.05  # points within this share of the length hint at a wrong unit
_MISFIT, _BETTER = 1e-4, 5  # a mean 1 - MAC above the first is a slip if conjugates make it this many times smaller


def shapes_of(rotor: Rotor, shapes: Iterable[ModeShape] | ModeShape | None) -> list[tuple[ModeShape, np.ndarray]]:
    """Each shape with its places."""
    found, layout = [], layout_of(rotor)
    for number, shape in enumerate([] if shapes is None else list_of("shapes", shapes, MOST_MEASUREMENTS), 1):
        require("shapes", shape, ModeShape, "a list of ModeShape, such as load_shapes returns")
        with located(f"shape {brief(shape.name) if shape.name else number}"):
            shafts = np.array([_shaft_at(rotor, *point) for point in zip(shape.position, shape.shaft, strict=True)])
            places = shape.position + layout.offsets[shafts]
            inside = np.clip(places, layout.starts[shafts], layout.stops[shafts])
            for k in np.flatnonzero(abs(places - inside) > _END_SLACK * rotor.length):
                layout.place(shape.position[k], layout.shafts[shafts[k]].name)  # which refuses it
        found.append((shape, inside))
    return found


def _shaft_at(rotor: Rotor, position: float, name: str | None) -> int:
    """A point that names no shaft is on the only one at its position."""
    layout = layout_of(rotor)
    if name is not None or len(layout.shafts) == 1:
        return layout.number_of(name)
    places = position + layout.offsets
    gaps = np.maximum(layout.starts - places, places - layout.stops)
    if (gaps <= _END_SLACK * rotor.length).sum() > 1:
        raise InputError(f'several shafts are at {position:g} m; name each point\'s own, in a column "shaft"')
    return int(gaps.argmin())


def shape_fields(
    rotor: Rotor, shapes: list[tuple[ModeShape, np.ndarray]], modes: ModeSet, listed: int
) -> tuple[dict[str, Any], list[str]]:
    """The fields of a comparison, and warnings. Modes after the first `listed` only complete a double root."""
    if not shapes:
        return dict.fromkeys(("shape_name", "shape_mode", "shape_mac")), []
    names = [shape.name or str(number) for number, (shape, _) in enumerate(shapes, 1)]
    scale, roots = abs(modes.values), modes.values.real + 1j * abs(modes.values.imag)
    doubles = abs(roots[:, None] - roots) <= _DOUBLE * scale
    is_against = modes.whirl()[0] == against(sense_of(rotor, leading_shaft(rotor)))
    criteria, best, warnings = np.zeros((len(shapes), listed)), np.full(len(shapes), -1), []
    misfits = []
    for row, (shape, places) in enumerate(shapes):
        motions = _motions_at(modes, places)
        together = np.array([_criterion(shape, motions[group]) for group in doubles])
        misfits.append(1 - together.max(initial=0))
        criteria[row], words = together[:listed], f"the shape {brief(names[row])}"
        if listed and criteria[row].max() >= 0.5:
            tied = np.flatnonzero(criteria[row] >= criteria[row].max() - _TIE)
            alone = [round(_criterion(shape, motions[[mode]]), 6) for mode in tied]
            best[row] = tied[np.lexsort([is_against[tied], np.isin(tied, best), np.negative(alone)])[0]]
        if together[listed:].max(initial=0) > max(criteria[row].max(initial=0) + _TIE, ALIKE):
            warnings.append(f"{words} is most like a mode beyond those listed; ask for more modes or a higher speed")
        elif criteria[row].max(initial=0) < ALIKE:
            warnings.append(
                f"{words} is like no mode that is listed: its MAC is {criteria[row].max(initial=0):.2f} at most"
            )
        elif (criteria[row] >= ALIKE).sum() > 2:  # a forward and a backward mode often have one planar shape
            rivals = ", ".join(str(mode + 1) for mode in np.flatnonzero(criteria[row] >= ALIKE))
            warnings.append(f"{words} is like each of the modes {rivals}, so its points may not tell them apart")
    warnings = (_short_span(rotor, shapes) or _other_sign(shapes, modes, doubles, np.array(misfits))) + warnings
    return {"shape_name": np.array(names, dtype=str), "shape_mode": best, "shape_mac": criteria}, warnings


def _short_span(rotor: Rotor, shapes: list[tuple[ModeShape, np.ndarray]]) -> list[str]:
    span = float(np.ptp(np.concatenate([shape.position for shape, _ in shapes])))
    words = f"the points of the shapes span only {span:.3g} m, or {100 * span / rotor.length:.2g} % of the rotor"
    return [f"{words}; check the unit of their positions"] * (0 < span < _SHORT * rotor.length)


def _other_sign(
    shapes: list[tuple[ModeShape, np.ndarray]], modes: ModeSet, doubles: np.ndarray, misfits: np.ndarray
) -> list[str]:
    """The conjugate of a whirl is much like the opposite whirl, so its own MAC may not give it away."""
    own, others = [], []
    for (shape, places), misfit in zip(shapes, misfits, strict=True) if misfits.max() > _MISFIT else ():
        parts = {name: np.conj(part) for name in ("x", "y") if (part := getattr(shape, name)) is not None}
        if any(part.imag.any() for part in parts.values()):
            conjugate, motions = replace(shape, **parts), _motions_at(modes, places)
            own.append(misfit)
            others.append(1 - max((_criterion(conjugate, motions[group]) for group in doubles), default=0.0))
    if not own or np.mean(own) <= max(_MISFIT, _BETTER * float(np.mean(others))):
        return []
    return [
        f"the complex conjugates of the shapes fit far better, with a mean MAC of {1 - np.mean(others):.4f} against "
        f"{1 - np.mean(own):.4f}, so forward and backward may be mixed up; the motion is taken as the real part of "
        "shape x exp(+i w t), so change the sign of the imaginary parts or phases"
    ]


def _motions_at(modes: ModeSet, places: np.ndarray) -> np.ndarray:
    """(modes, places, 2) for a positive frequency, with each mode's largest motion as 1."""
    samples = modes.sampling.places
    shapes = modes.shapes[:, : len(samples), :2]
    right = np.clip(np.searchsorted(samples, places), 1, len(samples) - 1)
    share = ((places - samples[right - 1]) / (samples[right] - samples[right - 1]))[:, None]
    motions = shapes[:, right - 1] * (1 - share) + shapes[:, right] * share
    motions = motions * modes.scale_factors[:, None, None]
    return np.where(modes.values.imag[:, None, None] < 0, motions.conj(), motions)


def _criterion(shape: ModeShape, motions: np.ndarray) -> float:
    """The MAC with the best mix of these motions.

    A shape in one plane is held against what is seen of them in that plane, so that it can match a circular whirl.
    """
    if shape.deflection is not None:
        total = (abs(motions) ** 2).sum()
        views = [motions[..., axis] for axis in (0, 1) if (abs(motions[..., axis]) ** 2).sum() >= _VISIBLE * total]
        given = np.array(shape.deflection)
        # A program that works in x + iy gives the conjugate for a backward mode.
        return max((_in_span(each, view) for view in views for each in (given, given.conj())), default=0.0)
    given = np.array([np.zeros(len(shape.position)) if part is None else part for part in (shape.x, shape.y)]).T
    given = given / abs(given).max()
    _, sizes, axes = np.linalg.svd(np.vstack([given.real, given.imag]), full_matrices=False)
    if sizes[1] > _FLAT * sizes[0]:
        return _in_span(given.ravel(), motions.reshape(len(motions), -1))
    seen = _in_span(given @ axes[0], motions @ axes[0])
    if shape.x is None or shape.y is None:
        return seen
    # With both given, the shape is known to keep to its plane, so a mode that hardly enters that plane is another.
    return seen * float((abs(motions @ axes[0]) ** 2).sum() >= _VISIBLE * (abs(motions) ** 2).sum())


def _in_span(given: np.ndarray, vectors: np.ndarray) -> float:
    """The squared cosine between a vector and the space that the rows span."""
    _, sizes, basis = np.linalg.svd(vectors, full_matrices=False)
    given = given / abs(given).max()
    return min(float((abs(basis[sizes > _STILL].conj() @ given) ** 2).sum() / (abs(given) ** 2).sum()), 1.0)
