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


def roundings(columns: Sequence[Sequence[float]]) -> list[list[float]]:
    """Half a unit of the last digit of each number of a table, over its value.

    Spreadsheets drop zeros at the end. So a number is taken to have as many decimals as its column has at most, or as
    many digits if the table keeps to those; unless it has far fewer.
    """
    written = [[Decimal(repr(float(number))).normalize().as_tuple() for number in column] for column in columns]
    lasts = [np.array([each.exponent for each in column], dtype=int) for column in written]
    digits = [np.array([len(each.digits) for each in column], dtype=int) for column in written]
    # How many zeros each number would have lost, by either rule.
    by_decimals = [own - own.min(initial=999) for own in lasts]
    by_digits = [own.max(initial=0) - own for own in digits]
    fixed, floating = (sum(own.sum() for own in lost) for lost in (by_decimals, by_digits))
    lost = (
        by_decimals if fixed < floating else by_digits if floating < fixed else map(np.minimum, by_decimals, by_digits)
    )
    return [
        (0.5 * 10.0 ** np.minimum(last - np.where(zeros > 2, 0, zeros), 0) / column).tolist()
        for column, last, zeros in zip(columns, lasts, lost, strict=True)
    ]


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
