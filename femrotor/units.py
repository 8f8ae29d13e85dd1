"""Values with units, to SI floats.

Loading pint takes longer than most analyses, so the usual spellings are tabulated here and pint reads the rest.
"""

import math
import re
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Any

from femrotor.errors import InputError, brief

RPM = math.tau / 60
_INCH, _POUND = 0.0254, 0.45359237
_POUND_FORCE = _POUND * 9.80665


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, with its usual units as multiples of the SI unit, which comes first."""

    name: str
    factors: dict[str, float]

    @property
    def si(self) -> str:
        return next(iter(self.factors), "")

    @property
    def examples(self) -> str:
        return ", ".join(list(self.factors)[:3])


NUMBER = Kind("a plain number", {})
LENGTH = Kind("a length", {"m": 1, "mm": 1e-3, "in": _INCH, "cm": 1e-2, "um": 1e-6, "mil": _INCH / 1000})
AREA = Kind("an area", {"m^2": 1, "mm^2": 1e-6, "in^2": _INCH**2})
SECOND_MOMENT = Kind("a second moment of area", {"m^4": 1, "mm^4": 1e-12, "in^4": _INCH**4})
MASS = Kind("a mass", {"kg": 1, "g": 1e-3, "lb": _POUND, "lbm": _POUND})
INERTIA = Kind("a moment of inertia", {"kg*m^2": 1, "kg*mm^2": 1e-6, "lb*in^2": _POUND * _INCH**2})
MODULUS = Kind("a modulus", {"Pa": 1, "GPa": 1e9, "psi": _POUND_FORCE / _INCH**2, "MPa": 1e6, "N/mm^2": 1e6})
DENSITY = Kind("a density", {"kg/m^3": 1, "g/cm^3": 1e3, "lb/in^3": _POUND / _INCH**3})
STIFFNESS = Kind(
    "a stiffness", {"N/m": 1, "N/mm": 1e3, "lbf/in": _POUND_FORCE / _INCH, "kN/m": 1e3, "MN/m": 1e6, "N/um": 1e6}
)
DAMPING = Kind(
    "a damping coefficient",
    {"N*s/m": 1, "N*s/mm": 1e3, "lbf*s/in": _POUND_FORCE / _INCH, "kN*s/m": 1e3, "Ns/m": 1, "kNs/m": 1e3},
)
TILT_STIFFNESS = Kind("a tilt stiffness", {"N*m/rad": 1, "lbf*in/rad": _POUND_FORCE * _INCH, "Nm/rad": 1})
TILT_DAMPING = Kind("a tilt damping coefficient", {"N*m*s/rad": 1, "lbf*in*s/rad": _POUND_FORCE * _INCH, "Nms/rad": 1})
FORCE = Kind("a force", {"N": 1, "kN": 1e3, "lbf": _POUND_FORCE})
TIME = Kind("a time", {"s": 1, "ms": 1e-3, "us": 1e-6})
VISCOSITY = Kind("a dynamic viscosity", {"Pa*s": 1, "mPa*s": 1e-3, "cP": 1e-3})
UNBALANCE = Kind("an unbalance", {"kg*m": 1, "g*mm": 1e-6, "oz*in": _POUND * _INCH / 16})
# These two are never left to pint, which takes a hertz for a radian per second, and any plain number for an angle.
ANGLE = Kind("an angle", {"rad": 1, "deg": math.pi / 180, "°": math.pi / 180, "degrees": math.pi / 180, "mrad": 1e-3})
SPEED = Kind("a speed", {"rad/s": 1, "rpm": RPM, "Hz": math.tau})

_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)
_DECIMAL_COMMA = re.compile(r"^(?![+-]?[1-9]\d{0,2},\d{3}(?!\d))([+-]?\d+),(?=\d)")  # but not as in 1,250
_FACTOR = r"\(?[^\W\d]+(?:\^-?\d)?\)?"
_PLAIN_UNIT = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,7}}")
_CYCLES = re.compile(r"Hz|hertz|rpm|rps")


def to_si(value: Any, kind: Kind) -> float:
    """A finite SI float from a bare number (already SI), a string such as "20 mm", or a pint quantity."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        value = f"{value.magnitude} {value.units:~C}"
    if isinstance(value, str) and kind is not NUMBER:
        number = _parse(value, kind)
    elif isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
    else:
        raise InputError(f"must be {kind.name}, not {brief(value)}")
    if not math.isfinite(number):
        raise InputError(f"must be a finite number, not {brief(value)}")
    return number


def _parse(text: str, kind: Kind) -> float:
    match = _NUMBER_AND_UNIT.fullmatch(_DECIMAL_COMMA.sub(r"\1.", text.strip())) if len(text) < 200 else None
    if not match:
        raise InputError(f'{brief(text)} is not a number with a unit, such as "2.5 {kind.si}"')
    number, unit = match.groups()
    if not unit:
        raise InputError(f"{brief(text)} has no unit; add one ({kind.examples}), or drop the quotes to mean {kind.si}")
    if unit.startswith(","):
        raise InputError(f"{brief(text)} has a comma; use a decimal point and no thousands separator")
    return float(number) * _factor(unit, kind)


def _factor(unit: str, kind: Kind) -> float:
    if kind is SPEED or kind is ANGLE:
        factor = {name.lower(): factor for name, factor in kind.factors.items()}.get(unit.lower())
    else:
        spelling = _tidy(unit)
        factor = kind.factors.get(spelling) or _factor_from_pint(spelling, kind.si)
    if not factor:
        raise InputError(f"{brief(unit)} is not a unit of {kind.name}; use {kind.examples} or the like")
    return factor


def _tidy(unit: str) -> str:
    unit = unit.replace("**", "^").replace("²", "^2").replace("³", "^3").replace("·", "*")
    unit = re.sub(r"\s*([*/^])\s*", r"\1", unit)
    unit = re.sub(r"(?<=[a-z])([234])\b", r"^\1", unit)
    return re.sub(r"\s+|(?<=[A-Za-z])[-.](?=[A-Za-z])", "*", unit)


def _factor_from_pint(unit: str, si: str) -> float | None:
    if not _PLAIN_UNIT.fullmatch(unit) or _CYCLES.search(unit):
        return None
    try:
        return float(_registry().Quantity(1.0, unit).m_as(si))
    except Exception:  # pint's parser raises errors of many unrelated types
        return None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
