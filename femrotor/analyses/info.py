"""What does the model describe? Its size and inertias, by which a slip of units is seen at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.analyses.request import check_rotor
from femrotor.analyses.result import Result, announced, measured
from femrotor.analyses.sketch import sketch
from femrotor.model import Inertia, Rotor, Section
from femrotor.model.doubts import doubts_about
from femrotor.model.rotor import labelled, recorded, section_ends
from femrotor.model.section import profile_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures

_LABELS = {
    "length_m": "length (m)",
    "mass_kg": "mass (kg)",
    "shaft_mass_kg": "of which the shaft (kg)",
    "centre_of_gravity_m": "centre of gravity, from the left end (m)",
    "polar_inertia_kg_m2": "polar inertia (kg m^2)",
    "diametral_inertia_kg_m2": "diametral inertia about the centre of gravity (kg m^2)",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InfoResult(Result):
    """The shaft and disks as one rigid body, whatever the beam theory. Without mass, the centre of gravity is NaN."""

    kind = "info"
    length_m: float = measured("m")
    mass_kg: float = measured("kg")
    shaft_mass_kg: float = measured("kg")
    centre_of_gravity_m: float = measured("m")
    polar_inertia_kg_m2: float = measured("kg m^2")
    diametral_inertia_kg_m2: float = measured("kg m^2")

    def _title(self) -> str:
        groups = {name: len(getattr(self.rotor, name)) for name in ("sections", "disks", "bearings", "supports")}
        counts = [f"{count} {name if count > 1 else name[:-1]}" for name, count in groups.items() if count]
        theories = dict.fromkeys(section.theory or self.rotor.theory for section in self.rotor.sections)
        return f"{', '.join(counts)}; {' and '.join(theory.title() for theory in theories)} theory"

    def _body(self) -> list[Table | str]:
        values = figures(self._content().values(), ".6g")
        return [sketch(self.rotor), Table("", {"quantity": list(_LABELS.values()), "value": values})]

    def _content(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _LABELS}


@single_threaded
def info(rotor: Rotor) -> InfoResult:
    """The rotor's length, mass, centre of gravity and moments of inertia."""
    check_rotor(rotor)
    ends = section_ends(rotor)
    shaft = [_inertia_of(section) for section in rotor.sections]
    mass, polar, diametral = np.array(shaft + [disk.inertia for disk in rotor.disks]).T
    centres = np.append((ends[:-1] + ends[1:]) / 2, [disk.position for disk in rotor.disks])
    centre = float(mass @ centres / mass.sum()) if mass.any() else np.nan
    left_out = [f"{label} is not in these figures" for label, _ in labelled(rotor, "custom_parts")]
    return announced(
        InfoResult(
            rotor=recorded(rotor),
            settings={},
            warnings=(*doubts_about(rotor), *left_out),
            length_m=rotor.length,
            mass_kg=float(mass.sum()),
            shaft_mass_kg=float(mass[: len(shaft)].sum()),
            centre_of_gravity_m=centre,
            polar_inertia_kg_m2=float(polar.sum()),
            diametral_inertia_kg_m2=float(diametral.sum() + mass @ (centres - np.nan_to_num(centre)) ** 2),
        )
    )


def _inertia_of(section: Section) -> Inertia:
    area, moments = profile_of(section)
    mass, polar = (section.material.density * section.length * part for part in (area, sum(moments)))
    return Inertia(mass, polar, polar / 2 + mass * section.length**2 / 12)
