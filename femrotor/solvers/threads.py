"""Keeps BLAS on one thread. On matrices this small more threads only wait, and they make round-off vary."""

from collections.abc import Callable
from functools import cache, wraps
from threading import Lock
from typing import Any, ParamSpec, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

P = ParamSpec("P")
T = TypeVar("T")


@cache
def _controller() -> ThreadpoolController:
    # Once it has freed a block this large, glibc keeps such blocks and does not fault in every temporary array afresh.
    np.empty(2**21)
    return ThreadpoolController()


class _Limit:
    """The limit is the whole process's, so it is lifted only when the last of its Python threads is done."""

    def __init__(self) -> None:
        self._lock, self._users = Lock(), 0
        self._limiter: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limiter = _controller().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limiter.restore_original_limits()


_limit = _Limit()


def single_threaded(function: Callable[P, T]) -> Callable[P, T]:
    @wraps(function)
    def limited(*args: P.args, **kwargs: P.kwargs) -> T:
        with _limit:
            return function(*args, **kwargs)

    return limited
