"""A rotor as tables of plain numbers in SI units, with all that its model file leaves to be worked out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from femrotor.films import curves_of, varies
from femrotor.model import Bearing, Disk, Point, Rotor, Section
from femrotor.model.bearing import held_by
from femrotor.model.coupling import hubs_of
from femrotor.model.disk import thickness_profile
from femrotor.model.fields import pair_of
from femrotor.model.layout import DAMPING_FACTORS
from femrotor.model.material import poisson_ratio_of, shear_modulus_of
from femrotor.model.rotor import labelled, layout_of
from femrotor.model.section import effects_of, is_tapered
from femrotor.model.slices import cowper_coefficient, diameters_at, middle_slice, profile_of

Row = dict[str, Any]
_LATERAL = (("k", "N/m"), ("c", "N s/m"), ("m", "kg"))
_OTHERS = {
    "k_axial": "N/m",
    "c_axial": "N s/m",
    "k_torsion": "N m/rad",
    "c_torsion": "N m s/rad",
}


def data_tables(rotor: Rotor, speed: float) -> dict[str, dict[str, list[Any]]]:
    """A table is empty if the rotor has no such part."""
    kinds = {
        "shafts": ({"shaft": s.name, "start (m)": s.start, "speed ratio": s.speed_ratio} for s in rotor.shafts),
        "sections": _sections(rotor),
        "disks": _disks(rotor),
        "disk-profiles": _disk_profiles(rotor),
        "bearings": _bearings(rotor, speed),
        "supports": _supports(rotor),
        "couplings": _couplings(rotor),
        "unbalances": _unbalances(rotor),
        "bows": _bows(rotor),
        "forces": _forces(rotor),
    }
    return {name: _columns(list(rows)) for name, rows in kinds.items()}


def _columns(rows: list[Row]) -> dict[str, list[Any]]:
    """Without the columns that no row has a value for."""
    found = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        cells = [row.get(name) for row in rows]
        if any(cell is not None for cell in cells):
            blank = "" if any(isinstance(cell, str) for cell in cells) else np.nan
            found[name] = [blank if cell is None else cell for cell in cells]
    return found


def _placed(rotor: Rotor, label: str, part: Any) -> Row:
    return {"part": label, "shaft": _shaft_of(rotor, part), "position (m)": getattr(part, "position", None)}


def _shaft_of(rotor: Rotor, part: Any) -> str | None:
    layout = layout_of(rotor)
    return layout.shafts[layout.number_of(part.shaft)].name or None if hasattr(part, "shaft") else None


def _far_end(rotor: Rotor, end: Point | str | None) -> Row:
    if isinstance(end, Point):
        return {"to": _shaft_of(rotor, end) or "the shaft", "to position (m)": end.position}
    return {"to": f"pedestal {end}" if end else "the ground", "to position (m)": None}


def _sections(rotor: Rotor) -> Iterator[Row]:
    """A taper's area, second moment and shear coefficient are those of its middle."""
    layout = layout_of(rotor)
    ends = [shaft.start for shaft in layout.shafts]
    for label, part in labelled(rotor, "sections", "sleeves"):
        start = getattr(part, "position", ends[number := layout.number_of(part.shaft)])
        if not hasattr(part, "position"):
            ends[number] += part.length
        material, effects, (area, moments, torsion) = (
            part.material,
            effects_of(part, rotor.theory),
            profile_of(part, 0.5),
        )
        row = {"part": label, "shaft": _shaft_of(rotor, part), "start (m)": start, "length (m)": part.length}
        for share, words in ((0.0, ""), (1.0, " at the right end")):
            is_given = part.shape == "circle" and (not share or is_tapered(part))
            outer, inner = diameters_at(part, share) if is_given else (None, None)
            row |= {f"outer diameter{words} (m)": outer, f"inner diameter{words} (m)": inner}
        is_round = part.shape == "circle"
        yield row | {
            "area (m^2)": area,
            "second moment (m^4)": moments[0],
            "second moment for bending along y' (m^4)": None if is_round else moments[1],
            "angle (rad)": None if is_round else part.angle,
            "torsion constant (m^4)": torsion,
            "Young's modulus (Pa)": material.youngs_modulus,
            "shear modulus (Pa)": shear_modulus_of(material),
            "Poisson's ratio": poisson_ratio_of(material),
            "density (kg/m^3)": material.density,
            "shear coefficient": _shear_coefficient(rotor, part) if effects.shear else None,
            **{name.replace("_", " "): "yes" if is_on else "no" for name, is_on in effects._asdict().items()},
            "mass only": "yes" if getattr(part, "mass_only", False) else None,
            "axial force (N)": part.axial_force or None,
            "internal damping (s)": material.internal_damping or None,
            **{
                f"{name.replace('_', ' ')} ({unit})": (getattr(rotor, name) if own is None else own) or None
                for name, unit in zip(DAMPING_FACTORS, ("1/s", "s"), strict=True)
                for own in [getattr(part, name)]
            },
        }


def _shear_coefficient(rotor: Rotor, part: Section) -> float:
    if part.shear_coefficient:
        return pair_of(part.shear_coefficient)[0]
    if part.shape == "circle":
        outer, inner = diameters_at(part, 0.5)
        return cowper_coefficient(inner / outer, poisson_ratio_of(part.material))
    return (
        middle_slice(part, rotor.theory, 0).shear_rigidity / shear_modulus_of(part.material) / profile_of(part, 0.5)[0]
    )


def _disks(rotor: Rotor) -> Iterator[Row]:
    for label, disk in labelled(rotor, "disks"):
        row = _placed(rotor, label, disk) | {
            "mass (kg)": disk.inertia.mass,
            "polar inertia (kg m^2)": disk.inertia.polar,
            "diametral inertia (kg m^2)": disk.inertia.diametral,
            "axial mass (kg)": disk.axial_mass,
            "skew (rad)": disk.skew or None,
            "skew phase (rad)": disk.skew_phase if disk.skew else None,
        }
        yield row if disk.flexibility == "rigid" else row | _flexible(disk)


def _flexible(disk: Disk) -> Row:
    assert disk.material is not None
    return {
        "flexibility": disk.flexibility,
        "outer diameter (m)": disk.outer_diameter,
        "inner diameter (m)": disk.inner_diameter or 0.0,
        "Young's modulus (Pa)": disk.material.youngs_modulus,
        "Poisson's ratio": poisson_ratio_of(disk.material),
        "density (kg/m^3)": disk.material.density,
        "internal damping (s)": disk.material.internal_damping or None,
    }


def _disk_profiles(rotor: Rotor) -> Iterator[Row]:
    for label, disk in labelled(rotor, "disks"):
        for radius, thickness in zip(*thickness_profile(disk), strict=True) if disk.flexibility != "rigid" else ():
            yield {"part": label, "radius (m)": radius, "thickness (m)": thickness}


def _bearings(rotor: Rotor, speed: float) -> Iterator[Row]:
    for label, part in labelled(rotor, "bearings", "pedestals"):
        is_bearing = isinstance(part, Bearing)
        spin = speed * (layout_of(rotor).ratio_of(part) if is_bearing else 1.0)
        matrices = curves_of([part])(np.array([spin]))[0, :, 0] + 0.0
        row = _placed(rotor, label, part) | _far_end(rotor, part.to)
        row |= {
            "pedestal mass (kg)": None if is_bearing else part.mass,
            "at spin (rad/s)": spin if varies(part) else None,
        }
        for (letter, unit), matrix in zip(_LATERAL, matrices, strict=True):
            entries = np.ndenumerate(matrix[:2, :2]) if letter != "m" or matrix.any() else ()
            row |= {f"{letter}{'xy'[i]}{'xy'[j]} ({unit})": value for (i, j), value in entries}
        row |= {"k_tilt (N m/rad)": matrices[0, 2, 2] or None, "c_tilt (N m s/rad)": matrices[1, 2, 2] or None}
        yield row | {f"{name} ({unit})": getattr(part, name, None) for name, unit in _OTHERS.items()}


def _supports(rotor: Rotor) -> Iterator[Row]:
    for label, support in labelled(rotor, "supports"):
        held = ["held" if is_held else "free" for is_held in held_by(support)]
        yield _placed(rotor, label, support) | {"deflection": held[0], "tilt": held[1]}


def _couplings(rotor: Rotor) -> Iterator[Row]:
    for label, part in labelled(rotor, "couplings"):
        row = (
            _placed(rotor, label, part) | _far_end(rotor, part.to) | {"rigid arms": "yes" if part.rigid_arms else "no"}
        )
        for name, unit in (("k", "N/m"), ("k_tilt", "N m/rad"), ("c", "N s/m"), ("c_tilt", "N m s/rad")):
            row |= {
                f"{name} {axis} ({unit})": value for axis, value in zip("xy", pair_of(getattr(part, name)), strict=True)
            }
        row |= {f"{name} ({unit})": getattr(part, name) for name, unit in _OTHERS.items()}
        for end, hub in zip(("", "far "), hubs_of(part), strict=True):
            row[f"{end}mass (kg)"] = hub.mass
            row |= {f"{end}polar inertia (kg m^2)": hub.polar, f"{end}diametral inertia (kg m^2)": hub.diametral}
        yield row


def _unbalances(rotor: Rotor) -> Iterator[Row]:
    for label, part in labelled(rotor, "unbalances"):
        yield _placed(rotor, label, part) | {"amount (kg m)": part.amount, "phase (rad)": part.phase}


def _bows(rotor: Rotor) -> Iterator[Row]:
    for label, part in labelled(rotor, "bows"):
        sizes = {"length (m)": part.length, "amount (m)": part.amount, "phase (rad)": part.phase}
        yield _placed(rotor, label, part) | sizes


def _forces(rotor: Rotor) -> Iterator[Row]:
    """One that changes with time is in none of the answers."""
    for label, part in labelled(rotor, "forces"):
        if part.time is None:
            yield _placed(rotor, label, part) | {"force x (N)": part.fx, "force y (N)": part.fy}
