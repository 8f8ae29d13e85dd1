"""What work says while it runs. A progress bar shows on standard error after a second, and only on a terminal."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
_no_bars = ContextVar("no_bars", default=False)


def tracked(items: Iterable[T], label: str, count: int | None = None) -> Iterable[T]:
    if _no_bars.get() or not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    known = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    look = known if count or hasattr(items, "__len__") else "{desc}: {n} steps in {elapsed}"
    return tqdm(items, label, count, delay=1, leave=False, bar_format=look)


@contextmanager
def quietly(also_progress: bool = False) -> Iterator[list[str]]:
    """Analyses inside put their warnings in the list, and raise none. Other threads are not affected."""
    held: list[str] = []
    before = _held.set(held), _no_bars.set(_no_bars.get() or also_progress)
    try:
        yield held
    finally:
        _held.reset(before[0])
        _no_bars.reset(before[1])


def held_back(warnings: Iterable[str]) -> bool:
    if (held := _held.get()) is not None:
        held.extend(warnings)
    return held is not None
