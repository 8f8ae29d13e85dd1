"""The values of options, from text."""

import warnings
from argparse import ArgumentTypeError
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from femrotor.errors import InputError, RotorWarning, brief, one_of
from femrotor.io import load_frequencies, load_shapes
from femrotor.methods.request import MOST_SPEEDS, count_within
from femrotor.model.fields import checked
from femrotor.model.measurement import Measurement, ModeShape
from femrotor.model.points import Probe
from femrotor.model.section import THEORIES
from femrotor.units import SPEED, STIFFNESS, TIME, to_si
from femrotor.units.numbers import doubt_about_point

T = TypeVar("T")


def _option(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Wrap a parser so that its message reaches the user, since argparse replaces that of a ValueError."""

    @wraps(parse)
    def parsed(text: str) -> T:
        try:
            return parse(text.strip())
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None

    return parsed


@_option
def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{brief(text)} is not a number") from None


@_option
def count(text: str) -> int:
    value = number(text)
    if not value.is_integer():
        raise InputError(f"{brief(text)} is not a whole number")
    if doubt := doubt_about_point(text):
        warnings.warn(doubt, RotorWarning, stacklevel=2)
    return int(value)


@_option
def counts(text: str) -> list[int]:
    return [count(part) for part in text.split(",")]


@_option
def numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def words(text: str) -> list[str]:
    return text.split(",")


@_option
def theory(text: str) -> str:
    if "," in text:
        raise InputError("give one theory; compare sets several side by side with --theories")
    one_of("theory", text.lower(), THEORIES)
    return text.lower()


@_option
def frequencies(text: str) -> list[Measurement]:
    return load_frequencies(text)


@_option
def shapes(text: str) -> list[ModeShape]:
    return load_shapes(text)


@_option
def speed(text: str) -> float:
    try:
        bare = float(text)
    except ValueError:
        if text.startswith("-"):
            raise InputError(f"{brief(text)} is negative; the shaft always spins from x towards y") from None
        return to_si(text, SPEED)
    if bare:
        raise InputError(f"a speed needs its unit: write {text}rpm, {text}Hz or {text}rad/s")
    return 0.0


@_option
def speeds(text: str) -> list[float]:
    return _series(text, speed, np.linspace, "0:6000rpm:31")


@_option
def stiffness(text: str) -> float:
    return checked("a stiffness", _bare_or_text(text), STIFFNESS, "positive")


@_option
def stiffnesses(text: str) -> list[float]:
    return _series(text, stiffness, np.geomspace, "1e6:1e10:33")


@_option
def time(text: str) -> float:
    return to_si(_bare_or_text(text), TIME)


@_option
def probes(text: str) -> list[Probe]:
    """Parse a comma list of probes, each written as [SHAFT:]POSITION[@ANGLE]."""
    found = []
    for part in text.split(","):
        shaft, _, rest = part.rpartition(":")
        position, turned, angle = rest.partition("@")
        if turned and isinstance(_bare_or_text(angle), float) and float(angle):
            raise InputError(f"an angle needs its unit: write {angle}deg or {angle}rad")
        direction = _bare_or_text(angle) if turned else None
        found.append(Probe(position=_bare_or_text(position), angle=direction, shaft=shaft.strip() or None))
    return found


def _bare_or_text(text: str) -> Any:
    try:
        return float(text)
    except ValueError:
        return text


def _series(text: str, one: Callable[[str], float], spacing: Callable[..., np.ndarray], example: str) -> list[float]:
    if ":" not in text:
        return [one(part) for part in text.split(",")]
    if text.count(":") != 2:
        raise InputError(f"{brief(text)} is not START:STOP:COUNT, such as {example}")
    start, stop, steps = text.split(":")
    return spacing(one(start), one(stop), count_within("COUNT", count(steps), MOST_SPEEDS, 2)).tolist()
