import math
from dataclasses import dataclass
from typing import NamedTuple

from femrotor.errors import InputError, one_of
from femrotor.model.fields import check_bore, check_pair, given, pair_of, quantities, quantity, require, settle
from femrotor.model.material import Material, poisson_ratio_of, shear_modulus_of
from femrotor.units import ANGLE, AREA, LENGTH, NUMBER, SECOND_MOMENT

THEORIES = ("timoshenko", "rayleigh", "euler-bernoulli")
_DIMENSIONS = {
    "circle": ["outer_diameter"],
    "ellipse": ["width", "height"],
    "rectangle": ["width", "height"],
    "general": ["area", "second_moments"],
}


@dataclass(frozen=True, kw_only=True)
class Section:
    """A uniform length of shaft. `theory` defaults to the rotor's, `shear_coefficient` to Cowper's.

    The section's own axes x' (along `width`) and y' are x and y turned by `angle`. `second_moments` are about x' and
    y'; a pair of shear coefficients is for shear along x' and y'.
    """

    length: float = quantity(LENGTH, "positive")
    outer_diameter: float | None = quantity(LENGTH, "positive", None)
    inner_diameter: float = quantity(LENGTH, "zero or positive", 0.0)
    material: Material
    shape: str = "circle"
    width: float | None = quantity(LENGTH, "positive", None)
    height: float | None = quantity(LENGTH, "positive", None)
    area: float | None = quantity(AREA, "positive", None)
    second_moments: float | tuple[float, ...] | None = quantities(SECOND_MOMENT, "positive")
    angle: float = quantity(ANGLE, default=0.0)
    theory: str | None = None
    shear_coefficient: float | tuple[float, ...] | None = quantities(NUMBER, "positive")
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        require("material", self.material, Material, "a Material")
        one_of("shape", self.shape, _DIMENSIONS)
        needed = _DIMENSIONS[self.shape]
        takes = f"the shape {self.shape!r} takes {' and '.join(needed)}"
        present = given(self, "outer_diameter", "width", "height", "area", "second_moments")
        for name in present + ["inner_diameter"] * bool(self.inner_diameter and self.shape != "circle"):
            if name not in needed:
                shapes = " or ".join(repr(shape) for shape, names in _DIMENSIONS.items() if name in names)
                raise InputError(f"{name} goes with shape = {shapes or repr('circle')}; {takes}")
        for name in needed:
            if name not in present:
                raise InputError(f"{name} is missing; {takes}")
        if self.outer_diameter:
            check_bore(self.outer_diameter, self.inner_diameter)
        check_pair(self, "second_moments", "shear_coefficient")
        if self.theory is not None:
            one_of("theory", self.theory, THEORIES)


class Beam(NamedTuple):
    """The coefficients of a section's beam equations in one principal plane. What its theory leaves out is zero."""

    bending_rigidity: float  # E I
    shear_compliance: float  # 1 / (kappa G A)
    line_mass: float  # rho A
    rotary_inertia: float  # rho I; the polar inertia per length is the sum over both planes


def beam_of(section: Section, default_theory: str, plane: int) -> Beam:
    """For deflection along x' (plane 0) or y' (plane 1)."""
    theory, material = section.theory or default_theory, section.material
    area, moments = profile_of(section)
    compliance = 0.0
    if theory == "timoshenko":
        compliance = 1 / (_shear_coefficient(section, plane) * shear_modulus_of(material) * area)
    return Beam(
        bending_rigidity=material.youngs_modulus * moments[plane],
        shear_compliance=compliance,
        line_mass=material.density * area,
        rotary_inertia=0.0 if theory == "euler-bernoulli" else material.density * moments[plane],
    )


def profile_of(section: Section) -> tuple[float, tuple[float, float]]:
    """The area, and the second moments that resist deflection along x' and along y'."""
    if section.outer_diameter:
        outer, inner = section.outer_diameter, section.inner_diameter
        area = math.pi / 4 * (outer - inner) * (outer + inner)
        return area, pair_of(area * (outer**2 + inner**2) / 16)
    if section.width and section.height:
        fullness, divisor = (math.pi / 4, 16) if section.shape == "ellipse" else (1, 12)
        area = fullness * section.width * section.height
        return area, (area * section.width**2 / divisor, area * section.height**2 / divisor)
    assert section.area
    return section.area, pair_of(section.second_moments)[::-1]


def outer_size(section: Section) -> float:
    """The diameter, or the largest dimension. A general section has that of the ellipse with its radii of gyration."""
    area, moments = profile_of(section)
    return section.outer_diameter or max(section.width or 0, section.height or 0) or 4 * math.sqrt(max(moments) / area)


def _shear_coefficient(section: Section, plane: int) -> float:
    """As given, or after Cowper (1966)."""
    nu = poisson_ratio_of(section.material)
    if section.shear_coefficient:
        return pair_of(section.shear_coefficient)[plane]
    if section.outer_diameter:
        return cowper_coefficient(section.inner_diameter / section.outer_diameter, nu)
    if section.shape == "rectangle":
        return 10 * (1 + nu) / (12 + 11 * nu)
    if section.width and section.height:
        r2 = (section.width / section.height if plane else section.height / section.width) ** 2  # across over along
        return 12 * (1 + nu) * (3 + r2) / (40 + 37 * nu + (16 + 10 * nu) * r2 + max(nu, 0) * r2**2)
    raise InputError("shear_coefficient is missing; Timoshenko's theory needs it for a general section")


def cowper_coefficient(bore_ratio: float, poisson_ratio: float) -> float:
    """The shear coefficient of a hollow circle."""
    m2, nu = bore_ratio**2, poisson_ratio
    return 6 * (1 + nu) * (1 + m2) ** 2 / ((7 + 6 * nu) * (1 + m2) ** 2 + (20 + 12 * nu) * m2)
