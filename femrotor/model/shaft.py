"""Shafts by name, and points on them."""

from dataclasses import dataclass
from typing import Any

from femrotor.errors import InputError, brief, located
from femrotor.model.fields import quantity, settle
from femrotor.units import LENGTH, NUMBER


@dataclass(frozen=True, kw_only=True)
class Shaft:
    """One of several shafts on a common axis. It begins at `start`, and spins at `speed_ratio` times the speed."""

    name: str
    start: float = quantity(LENGTH, default=0.0)
    speed_ratio: float = quantity(NUMBER, default=1.0)

    def __post_init__(self) -> None:
        settle(self)
        if abs(self.speed_ratio) > 1000:
            raise InputError(f"speed_ratio: {self.speed_ratio:g} is past the limit of 1000")


@dataclass(frozen=True, kw_only=True)
class Point:
    position: float = quantity(LENGTH)
    shaft: str | None = None

    def __post_init__(self) -> None:
        settle(self)


def point_from(name: str, value: Any) -> Point:
    with located(name):
        if isinstance(value, dict) and "position" in value and set(value) <= {"shaft", "position"}:
            return Point(**value)
        if not isinstance(value, Point):
            raise InputError(f'write a point as {{ shaft = "NAME", position = 0.4 }}, not {brief(value)}')
    return value
