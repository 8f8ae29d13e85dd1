"""A progress bar on standard error, for work that has gone on for a second, and only on a terminal."""

import sys
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def tracked(items: Iterable[T], label: str, count: int | None = None) -> Iterable[T]:
    if not (sys.stderr and sys.stderr.isatty()):
        return items
    from tqdm import tqdm

    known = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    look = known if count or hasattr(items, "__len__") else "{desc}: {n} steps in {elapsed}"
    return tqdm(items, label, count, delay=1, leave=False, bar_format=look)
