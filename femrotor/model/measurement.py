"""Frequencies and mode shapes from a test or from another program."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from femrotor.errors import InputError, one_of
from femrotor.model.fields import checked, given, listed, quantity, settle
from femrotor.units import LENGTH, SPEED

MOST_MESHES = 20
WHIRLS = ("forward", "backward")


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """A frequency or a critical speed, with its whirl if that is known."""

    frequency: float = quantity(SPEED, "positive")
    whirl: str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        if self.whirl is not None:
            one_of("whirl", self.whirl, WHIRLS)


@dataclass(frozen=True)
class GivenMesh:
    """A mesh of another program, as its user describes it."""

    measure: str  # "elements", "unknowns", "length" (of an element), "degree", or "label" if it is only numbered
    number: float
    label: str = field(default="", compare=False)

    @property
    def size(self) -> float:
        """In proportion to the length of an element."""
        return self.number if self.measure == "length" else 1 / (self.number + (self.measure == "label"))


@dataclass(frozen=True, kw_only=True)
class MeshFrequency(Measurement):
    """What another program gave on one mesh of a series."""

    mesh: GivenMesh
    rounding: float = 0.0  # half a unit of its last digit, over its value
    row: int | None = None  # the same for the figures that are written as one mode; otherwise the name tells


def roundings(numbers: Sequence[float]) -> list[float]:
    """Half a unit of the last digit of each number of a column, over its value.

    Spreadsheets drop zeros at the end, so a number is taken to have as many decimals or digits as the others, unless it
    has far fewer.
    """
    written = [Decimal(repr(float(number))).normalize() for number in numbers]
    lasts = [int(each.as_tuple().exponent) for each in written]
    most = max((len(each.as_tuple().digits) for each in written), default=0)
    found = []
    for number, each, last in zip(numbers, written, lasts, strict=True):
        usual = max(min(lasts), each.adjusted() + 1 - most)
        found.append(0.5 * 10.0 ** min(last if last - usual > 2 else usual, 0) / number)
    return found


@dataclass(frozen=True, kw_only=True, eq=False)
class ModeShape:
    """Deflections at some positions, real or complex and in any scale.

    Give `x`, `y` or both, or `deflection` for a plane whose direction is not known. `shaft` is a name, or one for each
    position.
    """

    position: Any
    deflection: Any = None
    x: Any = None
    y: Any = None
    shaft: Any = None
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        positions = tuple(checked("position", each, LENGTH) for each in listed("position", self.position) or ())
        names = given(self, "deflection", "x", "y")
        if not positions or not names or (len(names) > 1 and "deflection" in names):
            raise InputError("a shape needs a list of positions, and either deflection or one or both of x and y")
        object.__setattr__(self, "position", positions)
        for name in names:
            try:
                values = np.array(getattr(self, name), dtype=complex)
            except (TypeError, ValueError):
                values = np.zeros(0)
            if values.shape != (len(positions),) or not np.isfinite(values).all():
                raise InputError(f"{name}: must be {len(positions)} finite numbers, one for each position")
            object.__setattr__(self, name, tuple(values.tolist()))
        if not any(any(getattr(self, name)) for name in names):
            raise InputError("the shape is zero everywhere")
        shafts = listed("shaft", self.shaft) or [self.shaft] * len(positions)
        if len(shafts) != len(positions):
            raise InputError(f"shaft: must be one name, or {len(positions)} of them")
        object.__setattr__(self, "shaft", tuple(shafts))
