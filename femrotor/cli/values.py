"""The values of options, from text."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

import numpy as np

from femrotor.analyses.measurement import Measurement
from femrotor.analyses.request import MOST_SPEEDS, count_within
from femrotor.errors import InputError, brief
from femrotor.io import load_frequencies
from femrotor.units import SPEED, to_si

T = TypeVar("T")


def _option(parse: Callable[[str], T]) -> Callable[[str], T]:
    """argparse replaces the message of a ValueError by one of its own."""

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
    return int(value)


@_option
def counts(text: str) -> list[int]:
    return [count(part) for part in text.split(",")]


@_option
def numbers(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


@_option
def frequencies(text: str) -> list[Measurement]:
    return load_frequencies(text)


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
    if ":" not in text:
        return [speed(part) for part in text.split(",")]
    if text.count(":") != 2:
        raise InputError(f"{brief(text)} is not START:STOP:COUNT, such as 0:6000rpm:31")
    start, stop, steps = text.split(":")
    return np.linspace(speed(start), speed(stop), count_within("COUNT", count(steps), MOST_SPEEDS, 2)).tolist()
