"""The errors that femrotor raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class FemrotorError(Exception):
    """The base of every error that femrotor raises on purpose."""


class InputError(FemrotorError, ValueError):
    """A model, a file or a request that cannot be used. The message names the cause."""


class SolverError(FemrotorError, RuntimeError):
    """A solution failed its checks, so it is withheld."""


class RotorWarning(UserWarning):
    """Something to know about a result. The result carries the same text in `warnings`."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the file, part or key in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The mend for a word that is not among the choices."""
    choices = list(choices)
    nearest = get_close_matches(str(word).lower()[:100], choices, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"use one of: {', '.join(choices)}"


def one_of(name: str, word: object, choices: Iterable[str]) -> None:
    choices = list(choices)
    if not isinstance(word, str) or word not in choices:
        raise InputError(f"unknown {name} {brief(word)}; {suggestion(word, choices)}")


def brief(value: object) -> str:
    """A value as it is quoted in a message: on one line, and short."""
    try:
        text = " ".join(repr(value).split())
    except ValueError:  # Python refuses to print an integer of thousands of digits
        return "a huge number"
    return text if len(text) <= 60 else text[:57] + "..."
