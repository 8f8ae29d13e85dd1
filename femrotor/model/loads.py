"""What drives a rotor. None of it has an effect on free vibration."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.errors import InputError
from femrotor.model.fields import quantities, quantity, settle
from femrotor.units import ANGLE, FORCE, LENGTH, TIME, UNBALANCE


@dataclass(frozen=True, kw_only=True)
class Force:
    """A force on a shaft. With a list of `time`s it is linear between its values and zero outside; otherwise steady."""

    position: float = quantity(LENGTH)
    fx: Any = quantities(FORCE, "any", 0.0)
    fy: Any = quantities(FORCE, "any", 0.0)
    time: Any = quantities(TIME, "zero or positive")
    shaft: str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        if self.time is not None and not (isinstance(self.time, tuple) and (np.diff(self.time) > 0).all()):
            raise InputError("time: must be a list that rises")
        for name, values in (("fx", self.fx), ("fy", self.fy)):
            if isinstance(values, tuple) and len(values) != len(self.time or ()):
                raise InputError(f"{name} has {len(values)} values, so time must list as many")


@dataclass(frozen=True, kw_only=True)
class Unbalance:
    """Mass times radius, at the angle `phase` from x."""

    position: float = quantity(LENGTH)
    amount: float = quantity(UNBALANCE, "zero or positive")
    phase: float = quantity(ANGLE, default=0.0)
    shaft: str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)


@dataclass(frozen=True, kw_only=True)
class Bow:
    """An even curvature of the unloaded shaft, over a `length` from `position`.

    The middle of that stretch stands off its chord by `amount`, at the angle `phase` from x.
    """

    position: float = quantity(LENGTH)
    length: float = quantity(LENGTH, "positive")
    amount: float = quantity(LENGTH, "zero or positive")
    phase: float = quantity(ANGLE, default=0.0)
    shaft: str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
