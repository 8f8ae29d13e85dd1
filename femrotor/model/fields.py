"""Dataclass fields that take a value with a unit, keep it in SI and check its range."""

from dataclasses import MISSING, field, fields
from typing import Any, Literal

from femrotor.errors import InputError, brief, located
from femrotor.units import Kind, to_si

Sign = Literal["any", "positive", "zero or positive"]

# Far beyond any machine, and well inside what products of such values can reach in a float.
SMALLEST, LARGEST = 1e-30, 1e30


def quantity(kind: Kind, sign: Sign = "any", default: Any = MISSING) -> Any:
    return field(default=default, metadata={"kind": kind, "sign": sign})


def checked(name: str, value: object, kind: Kind, sign: Sign = "any") -> float:
    """The value in SI, or an error that starts with its name."""
    with located(name):
        number = to_si(value, kind)
        if (sign != "any" and number < 0) or (sign == "positive" and number == 0):
            raise InputError(f"must be {sign}, not {brief(value)}")
        if number and not SMALLEST <= abs(number) <= LARGEST:
            raise InputError(f"{brief(value)} is outside the limits of {SMALLEST:g} to {LARGEST:g} in SI units")
    return number


def settle(part: Any) -> None:
    """Replace each quantity of a frozen dataclass by its checked SI value."""
    for entry in fields(part):
        value = getattr(part, entry.name)
        if "kind" in entry.metadata and not (value is None and entry.default is None):
            object.__setattr__(part, entry.name, checked(entry.name, value, **entry.metadata))
    require("name", getattr(part, "name", ""), str, "text")


def require(name: str, value: object, kind: type, words: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name}: must be {words}, not {brief(value)}")


def given(part: object, *names: str) -> list[str]:
    return [name for name in names if getattr(part, name) is not None]


def check_bore(outer: float, inner: float) -> None:
    if inner >= outer:
        raise InputError(f"inner_diameter ({inner:g} m) must be less than outer_diameter ({outer:g} m)")
