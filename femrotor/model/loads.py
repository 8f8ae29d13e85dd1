from dataclasses import dataclass

from femrotor.model.fields import quantity, settle
from femrotor.units import ANGLE, FORCE, LENGTH, UNBALANCE


@dataclass(frozen=True, kw_only=True)
class Force:
    """A steady force on a shaft, for the static analysis."""

    position: float = quantity(LENGTH)
    fx: float = quantity(FORCE, default=0.0)
    fy: float = quantity(FORCE, default=0.0)
    shaft: str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)


@dataclass(frozen=True, kw_only=True)
class Unbalance:
    """Mass times radius, at the angle `phase` from x. It has no effect on free vibration."""

    position: float = quantity(LENGTH)
    amount: float = quantity(UNBALANCE, "zero or positive")
    phase: float = quantity(ANGLE, default=0.0)
    shaft: str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
