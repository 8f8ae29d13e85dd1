import math
from dataclasses import dataclass
from typing import NamedTuple

from femrotor.errors import InputError, one_of
from femrotor.model.fields import check_bore, given, quantity, require, settle
from femrotor.model.material import Material
from femrotor.units import INERTIA, LENGTH, MASS


class Inertia(NamedTuple):
    """The mass of a body of revolution, and its moments of inertia about its own centre."""

    mass: float
    polar: float
    diametral: float


def cylinder_inertia(outer_diameter: float, inner_diameter: float, length: float, density: float) -> Inertia:
    mass = density * math.pi / 4 * (outer_diameter**2 - inner_diameter**2) * length
    polar = mass * (outer_diameter**2 + inner_diameter**2) / 8
    return Inertia(mass, polar, polar / 2 + mass * length**2 / 12)


@dataclass(frozen=True, kw_only=True)
class Disk:
    """A rigid disk, given by its mass and inertias or by its dimensions and material.

    The fields stay as given. `inertia` has the mass and the moments of inertia either way.
    """

    position: float = quantity(LENGTH)
    mass: float | None = quantity(MASS, "zero or positive", None)
    polar_inertia: float | None = quantity(INERTIA, "zero or positive", None)
    diametral_inertia: float | None = quantity(INERTIA, "zero or positive", None)
    outer_diameter: float | None = quantity(LENGTH, "positive", None)
    inner_diameter: float | None = quantity(LENGTH, "zero or positive", None)
    thickness: float | None = quantity(LENGTH, "positive", None)
    material: Material | None = None
    flexibility: str = "rigid"
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        one_of("flexibility", self.flexibility, ["rigid"])
        inertias = given(self, "mass", "polar_inertia", "diametral_inertia")
        dimensions = given(self, "outer_diameter", "inner_diameter", "thickness", "material")
        ways = "give mass and inertias, or outer_diameter, thickness and material"
        if inertias and dimensions:
            raise InputError(f"{inertias[0]} and {dimensions[0]} cannot go together; {ways}")
        for name in ["outer_diameter", "thickness", "material"] if dimensions else ["mass"]:
            if getattr(self, name) is None:
                raise InputError(f"{name} is missing; {ways}")
        if self.outer_diameter:
            require("material", self.material, Material, "a Material")
            check_bore(self.outer_diameter, self.inner_diameter or 0.0)

    @property
    def inertia(self) -> Inertia:
        if self.outer_diameter and self.thickness and self.material:
            bore = self.inner_diameter or 0.0
            return cylinder_inertia(self.outer_diameter, bore, self.thickness, self.material.density)
        return Inertia(self.mass or 0.0, self.polar_inertia or 0.0, self.diametral_inertia or 0.0)
