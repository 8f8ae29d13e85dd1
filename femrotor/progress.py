"""A progress bar on standard error, for work that has gone on for a second, and only on a terminal."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_hidden = ContextVar("hidden", default=False)


def tracked(items: Iterable[T], label: str, count: int | None = None) -> Iterable[T]:
    if _hidden.get() or not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    known = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    look = known if count or hasattr(items, "__len__") else "{desc}: {n} steps in {elapsed}"
    return tqdm(items, label, count, delay=1, leave=False, bar_format=look)


@contextmanager
def untracked() -> Iterator[None]:
    token = _hidden.set(True)
    try:
        yield
    finally:
        _hidden.reset(token)
