"""What work says while it runs. A progress bar shows on standard error after a second, and only on a terminal."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_silence = ContextVar("silence", default=0)  # 1 for warnings, and 2 for progress too


def tracked(items: Iterable[T], label: str, count: int | None = None) -> Iterable[T]:
    if _silence.get() > 1 or not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    known = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    look = known if count or hasattr(items, "__len__") else "{desc}: {n} steps in {elapsed}"
    return tqdm(items, label, count, delay=1, leave=False, bar_format=look)


@contextmanager
def quietly(also_progress: bool = False) -> Iterator[None]:
    """Analyses inside raise no warnings, which their results still carry. Other threads are not affected."""
    token = _silence.set(max(_silence.get(), 1 + also_progress))
    try:
        yield
    finally:
        _silence.reset(token)


def is_quiet() -> bool:
    return _silence.get() > 0
