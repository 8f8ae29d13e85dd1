"""How far each kernel is from the LAPACK calls that it makes. Matrix products count as the kernel's own work."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any
from unittest import mock

import numpy as np
from scipy.linalg import lapack

from femrotor.methods.forced_motion import time_equations as motion
from femrotor.solvers.eigen import count, dominant, solve
from femrotor.solvers.response.span import Spans
from femrotor.solvers.restraint import MixedSolver

LAPACK = [(np.linalg, name) for name in ["eig", "eigvals", "eigh", "eigvalsh", "inv", "solve", "cholesky", "svd", "qr"]]
LAPACK += [(lapack, name) for name in ["dgbtrf", "dgbtrs", "zgbtrf", "dgetrf", "dgetrs", "dpstrf"]]
KERNELS = {
    "small eigenproblems": [(dominant.Dominant, "guesses"), (dominant.Dominant, "values")],
    "Newton's steps on roots": [(solve, "refine")],
    "counting roots": [(count.RootCounter, "unlisted")],
    "responses": [(Spans, "solve")],
    "solves for a basis": [(MixedSolver, "solve")],
    "time steps": [(motion, "integrate")],
}


def kernel_times(job: Callable[[], object], repeats: int = 5) -> list[str]:
    spent: Counter[tuple[str, bool]] = Counter()
    running: list[str] = []

    def timed(function: Callable[..., Any], kernel: str | None) -> Callable[..., Any]:
        def wrapper(*given: Any, **how: Any) -> Any:
            running.extend([kernel] if kernel else [])
            start = time.perf_counter()
            try:
                return function(*given, **how)
            finally:
                seconds = time.perf_counter() - start
                for name in [running.pop()] if kernel else running:
                    spent[name, kernel is None] += seconds / repeats

        return wrapper

    job()  # which imports what it needs
    with ExitStack() as patches:
        for kernel, places in {None: LAPACK, **KERNELS}.items():
            for owner, name in places:
                patches.enter_context(mock.patch.object(owner, name, timed(getattr(owner, name), kernel)))
        for _ in range(repeats):
            timed(job, "the whole job")()
    return [
        f"{name}: {1e3 * spent[name, False]:.1f} ms, {spent[name, False] / spent[name, True]:.1f} times its LAPACK"
        for name in ("the whole job", *KERNELS)
        if spent[name, True]
    ]
