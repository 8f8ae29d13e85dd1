"""A model with one value moved a little each way, on a mesh that moves with it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from femrotor import units
from femrotor.errors import InputError, brief
from femrotor.mesh import Mesh, with_nodes
from femrotor.model import Rotor
from femrotor.model.changes import Change, How, changed
from femrotor.model.layout import SAME_PLACE
from femrotor.model.paths import Parameter, Slot
from femrotor.model.rotor import layout_of, nearest, stations_of

STEP, _FILM_STEP = 1e-4, 4e-2  # a film that is solved on a grid is only that smooth in its proportions
# Stand in for the size of a value that is zero.
_TYPICAL = {
    units.STIFFNESS.name: 1e6,
    units.DAMPING.name: 1e3,
    units.TILT_STIFFNESS.name: 1e4,
    units.TILT_DAMPING.name: 10.0,
    units.INERTIA.name: 0.01,
    units.FORCE.name: 1e3,
    units.TIME.name: 1e-5,
    units.DENSITY.name: 1e3,
}


class Perturbation(NamedTuple):
    """How a parameter is moved. A derivative is for a unit of its value, or if it is scaled, of the factor."""

    parameter: Parameter
    how: How
    start: float
    size: float  # what counts as a change of 100 %
    step: float


def perturbation_of(rotor: Rotor, parameter: Parameter) -> Perturbation:
    if parameter.kind is None:
        raise InputError(f"{brief(parameter.path)} is not a quantity, so nothing has a derivative by it")
    slots, single = parameter.slots, parameter.single
    parts = [getattr(rotor, slot.group)[slot.part] for slot in slots if slot.group == "bearings"]
    film = slots[0].key in ("length", "diameter", "groove_angle") and any(part.type == "journal" for part in parts)
    unset = all(value is None for value in parameter.nominal)
    placed = slots[0].key in ("position", "start") or slots[0].within == "position"
    typical = rotor.length if parameter.kind is units.LENGTH else _TYPICAL.get(parameter.kind.name, 1.0)
    if unset and slots[0].key[0] in "kcm" and slots[0].group in ("bearings", "pedestals"):
        return Perturbation(parameter, "set", 0.0, typical, STEP * typical)
    if None in parameter.nominal:
        raise InputError(f"{brief(parameter.path)}: the model does not give it; write its value into the model")
    if single is not None:
        size = abs(single) if single and not placed and parameter.kind is not units.ANGLE else typical
        return Perturbation(parameter, "set", single, size, (_FILM_STEP if film else STEP) * size)
    if placed or not any(np.any(value) for value in parameter.nominal):
        return Perturbation(parameter, "add", 0.0, typical, STEP * typical)
    return Perturbation(parameter, "scale", 1.0, 1.0, _FILM_STEP if film else STEP)


def load_perturbation(rotor: Rotor, bearing: int) -> Perturbation:
    """The perturbation of the load of the journal bearing with this index."""
    slots, nominal = (Slot("bearings", bearing, "load"),), (rotor.bearings[bearing].load,)
    return perturbation_of(rotor, Parameter(f"bearing.{bearing + 1}.load", slots, nominal, (), units.FORCE))


def perturbed(
    rotor: Rotor, perturbations: Sequence[Perturbation], finish: Callable[[Rotor], Rotor] = lambda rotor: rotor
) -> dict[int, Rotor]:
    """The rotor with all these values moved together, by the number of steps.

    That is one step each way, or two one way if the model cannot go the other. `finish` completes each rotor.
    """
    found, refusal = {}, None
    for steps in (1, -1, 2, -2):
        try:
            changes = [Change(each.parameter, each.how, each.start + steps * each.step) for each in perturbations]
            found[steps] = finish(changed(rotor, changes))
        except InputError as error:
            refusal = refusal or error
        if len(found) == 2:
            return found
    raise InputError(f"{brief(perturbations[0].parameter.path)} cannot change alone: {refusal}")


def slope_and_bend(start: np.ndarray | float, found: dict[int, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The first and the second difference for one step, from the values at the start and at two numbers of steps."""
    (a, at_a), (b, at_b) = found.items()
    first, second = (at_a - start) / a, (at_b - start) / b
    return (b * first - a * second) / (b - a), 2 * (second - first) / (b - a)


def stretched(mesh: Mesh, rotor: Rotor, moved: Rotor) -> Mesh | None:
    """The same elements between the moved stations. None if stations have parted or met."""
    old, new = stations_of(rotor), stations_of(moved)
    if len(old) != len(new):
        return None
    return replace(mesh, places=mesh.places + np.interp(mesh.places, old, new - old), layout=layout_of(moved))


def with_new_stations(mesh: Mesh, moved: Rotor) -> Mesh:
    """The nodes where they were, as far as the shafts reach, and more at the stations that have moved."""
    layout, stations, shaft = layout_of(moved), stations_of(moved), mesh.layout.shaft_at(mesh.places)
    places = mesh.layout.positions(mesh.places) + layout.offsets[shaft]
    apart = abs(stations[nearest(stations, places)] - places) > SAME_PLACE * layout.length
    kept = places[apart & (places > layout.starts[shaft]) & (places < layout.stops[shaft])]
    return replace(with_nodes(mesh, np.union1d(stations, kept)), layout=layout)
