from dataclasses import dataclass

from femrotor.errors import InputError
from femrotor.model.fields import quantity, settle
from femrotor.model.shaft import Point, point_from
from femrotor.units import DAMPING, INERTIA, LENGTH, MASS, STIFFNESS, TILT_DAMPING, TILT_STIFFNESS


@dataclass(frozen=True, kw_only=True)
class Coupling:
    """Springs and dampers midway between a point of one shaft and a Point of another, which spin together.

    Half of the mass and of each inertia is at either end.
    """

    position: float = quantity(LENGTH)
    shaft: str | None = None
    to: Point
    k: float = quantity(STIFFNESS, "zero or positive", 0.0)
    k_tilt: float = quantity(TILT_STIFFNESS, "zero or positive", 0.0)
    k_axial: float = quantity(STIFFNESS, "zero or positive", 0.0)
    k_torsion: float = quantity(TILT_STIFFNESS, "zero or positive", 0.0)
    c_axial: float = quantity(DAMPING, "zero or positive", 0.0)
    c_torsion: float = quantity(TILT_DAMPING, "zero or positive", 0.0)
    mass: float = quantity(MASS, "zero or positive", 0.0)
    polar_inertia: float = quantity(INERTIA, "zero or positive", 0.0)
    diametral_inertia: float = quantity(INERTIA, "zero or positive", 0.0)
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        object.__setattr__(self, "to", point_from("to", self.to))
        if not (self.k or self.k_tilt or self.k_axial or self.k_torsion):
            raise InputError("no stiffness is given; add k, k_tilt, k_axial or k_torsion")
