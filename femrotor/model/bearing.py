"""What holds the shaft: bearings, which yield, and supports, which do not."""

from dataclasses import dataclass, fields

import numpy as np

from femrotor.errors import InputError, one_of
from femrotor.model.fields import given, quantity, settle
from femrotor.units import DAMPING, LENGTH, MASS, STIFFNESS, TILT_DAMPING, TILT_STIFFNESS


@dataclass(frozen=True, kw_only=True)
class Bearing:
    """A bearing or seal to ground: Fx = -(kxx x + kxy y) - (cxx x' + cxy y') - (mxx x'' + mxy y''), and so in y.

    `k` and `c` stand for both direct coefficients. A coefficient that is left out is zero.
    """

    position: float = quantity(LENGTH)
    k: float | None = quantity(STIFFNESS, default=None)
    kxx: float | None = quantity(STIFFNESS, default=None)
    kxy: float | None = quantity(STIFFNESS, default=None)
    kyx: float | None = quantity(STIFFNESS, default=None)
    kyy: float | None = quantity(STIFFNESS, default=None)
    c: float | None = quantity(DAMPING, default=None)
    cxx: float | None = quantity(DAMPING, default=None)
    cxy: float | None = quantity(DAMPING, default=None)
    cyx: float | None = quantity(DAMPING, default=None)
    cyy: float | None = quantity(DAMPING, default=None)
    mxx: float | None = quantity(MASS, default=None)
    mxy: float | None = quantity(MASS, default=None)
    myx: float | None = quantity(MASS, default=None)
    myy: float | None = quantity(MASS, default=None)
    k_tilt: float | None = quantity(TILT_STIFFNESS, default=None)
    c_tilt: float | None = quantity(TILT_DAMPING, default=None)
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        if not given(self, *(entry.name for entry in fields(self) if entry.default is None)):
            raise InputError("no coefficient is given; add k or c, or any of kxx ... cyy")
        for both in given(self, "k", "c"):
            if direct := given(self, both + "xx", both + "yy"):
                raise InputError(f"{both} and {direct[0]} cannot go together; {both} sets {both}xx and {both}yy")


def coefficients_of(bearing: Bearing, letter: str) -> np.ndarray:
    """The stiffness ("k"), damping ("c") or mass ("m") matrix on x, y, tilt in x and tilt in y."""

    def value(suffix: str) -> float:
        return getattr(bearing, letter + suffix, None) or 0.0

    matrix = np.diag([value(""), value(""), value("_tilt"), value("_tilt")])
    matrix[:2, :2] += [[value("xx"), value("xy")], [value("yx"), value("yy")]]
    return matrix


@dataclass(frozen=True, kw_only=True)
class Support:
    """An exact constraint. `pinned` holds the deflection, `guided` the tilt, and `clamped` both."""

    position: float = quantity(LENGTH)
    type: str
    name: str = ""

    def __post_init__(self) -> None:
        settle(self)
        one_of("type", self.type, ["pinned", "clamped", "guided"])


def held_by(support: Support) -> tuple[bool, bool]:
    """Whether the deflection is held, and whether the tilt is."""
    return support.type != "guided", support.type != "pinned"
