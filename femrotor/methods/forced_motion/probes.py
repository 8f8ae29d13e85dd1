"""Where a response is read."""

import numpy as np

from femrotor.errors import located
from femrotor.methods.request import list_of
from femrotor.model import Point, Rotor
from femrotor.model.points import Probe
from femrotor.model.rotor import labelled, layout_of
from femrotor.tables import printable

MOST_PROBES = 100


def probes_of(rotor: Rotor, at: object, name: str = "at", more: tuple[Point, ...] = ()) -> list[Probe]:
    """From positions, points or probes. By default: wherever the rotor is driven, and at its bearings."""
    layout = layout_of(rotor)
    if at is None:
        places = [layout.place_of(point) for point in more] + list(usual_places(rotor, bool(more)).values())
        return [probe_at(rotor, place) for place in dict.fromkeys(places)][:MOST_PROBES]
    entries = list_of(name, at, MOST_PROBES)
    with located(name):
        probes = [
            Probe(position=entry.position, shaft=entry.shaft, angle=getattr(entry, "angle", None))
            if isinstance(entry, Point)
            else Probe(position=entry)
            for entry in entries
        ]
        probe_places(rotor, probes)
    return probes


def usual_places(rotor: Rotor, driven: bool = False) -> dict[str, float]:
    """Those of the default probes, by the part that each is at. A rotor that nothing drives is read at its middle."""
    layout, parts = layout_of(rotor), list(labelled(rotor, "unbalances"))
    parts += [(label, disk) for label, disk in labelled(rotor, "disks") if disk.skew]
    parts += [(label, force) for label, force in labelled(rotor, "forces") if force.time]
    places = {label: layout.place_of(part) for label, part in parts}
    places |= {label: layout.place_of(bow) + bow.length / 2 for label, bow in labelled(rotor, "bows")}
    if not (places or driven):
        places = {"the middle": (layout.starts[0] + layout.stops[0]) / 2}
    return places | {label: layout.place_of(part) for label, part in labelled(rotor, "bearings") if not part.seal}


def probe_at(rotor: Rotor, place: float) -> Probe:
    layout = layout_of(rotor)
    return Probe(position=round(layout.positions(place), 12), shaft=layout.shafts[layout.shaft_at(place)].name or None)


def probe_places(rotor: Rotor, probes: list[Probe]) -> np.ndarray:
    return np.array([layout_of(rotor).place_of(probe) for probe in probes])


def probe_columns(rotor: Rotor, probes: list[Probe]) -> dict[str, np.ndarray]:
    return {
        "position_m": np.array([probe.position for probe in probes]),
        "shaft": np.array([layout_of(rotor).number_of(probe.shaft) for probe in probes]),
        "angle_rad": np.array([np.nan if probe.angle is None else probe.angle for probe in probes]),
    }


def along(angles: np.ndarray, motions: np.ndarray) -> np.ndarray:
    """The component of x, y on the last axis. Without an angle it is x."""
    angles = np.nan_to_num(angles)
    return motions[..., 0] * np.cos(angles) + motions[..., 1] * np.sin(angles)


def point_words(rotor: Rotor, position: float, shaft: int, angle: float = np.nan) -> str:
    name = f"{printable(rotor.shafts[shaft].name)[:20]}, " if len(rotor.shafts) > 1 else ""
    return f"{name}{position:.4g} m" + ("" if np.isnan(angle) else f", {np.degrees(angle):.4g} deg")


def as_read(angles: np.ndarray, motions: np.ndarray) -> np.ndarray:
    """What each probe sees of x and y: the orbit, or with an angle only the motion along it, in the place of x."""
    return np.where(np.isnan(angles)[:, None], motions, along(angles, motions)[..., None] * [1, 0])
