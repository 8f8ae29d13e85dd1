import math
from dataclasses import dataclass
from typing import NamedTuple

from femrotor.errors import one_of
from femrotor.model.fields import check_bore, quantity, require, settle
from femrotor.model.material import Material, poisson_ratio_of, shear_modulus_of
from femrotor.units import LENGTH, NUMBER

THEORIES = ("timoshenko", "rayleigh", "euler-bernoulli")


@dataclass(frozen=True, kw_only=True)
class Section:
    """A uniform length of round shaft. `theory` defaults to the rotor's, `shear_coefficient` to Cowper's."""

    length: float = quantity(LENGTH, "positive")
    outer_diameter: float = quantity(LENGTH, "positive")
    inner_diameter: float = quantity(LENGTH, "zero or positive", 0.0)
    material: Material
    theory: str | None = None
    shear_coefficient: float | None = quantity(NUMBER, "positive", None)
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        require("material", self.material, Material, "a Material")
        check_bore(self.outer_diameter, self.inner_diameter)
        if self.theory is not None:
            one_of("theory", self.theory, THEORIES)


class Beam(NamedTuple):
    """The coefficients of a section's beam equations. What its theory leaves out is zero."""

    bending_rigidity: float  # E I
    shear_compliance: float  # 1 / (kappa G A)
    line_mass: float  # rho A
    rotary_inertia: float  # rho I; the polar inertia per length is twice this


def beam_of(section: Section, default_theory: str) -> Beam:
    theory, material = section.theory or default_theory, section.material
    outer, inner = section.outer_diameter, section.inner_diameter
    area = math.pi / 4 * (outer - inner) * (outer + inner)
    second_moment = area * (outer**2 + inner**2) / 16
    kappa = section.shear_coefficient or cowper_coefficient(inner / outer, poisson_ratio_of(material))
    return Beam(
        bending_rigidity=material.youngs_modulus * second_moment,
        shear_compliance=1 / (kappa * shear_modulus_of(material) * area) if theory == "timoshenko" else 0.0,
        line_mass=material.density * area,
        rotary_inertia=0.0 if theory == "euler-bernoulli" else material.density * second_moment,
    )


def cowper_coefficient(bore_ratio: float, poisson_ratio: float) -> float:
    """The shear coefficient of a hollow circle, after Cowper (1966)."""
    m2, nu = bore_ratio**2, poisson_ratio
    return 6 * (1 + nu) * (1 + m2) ** 2 / ((7 + 6 * nu) * (1 + m2) ** 2 + (20 + 12 * nu) * m2)
