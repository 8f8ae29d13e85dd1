"""Richardson's extrapolation from three meshes, whose sizes need not fall by a constant ratio."""

import numpy as np

ROUND_OFF = 2e-13
CLEAR = 30  # a change of this many times the round-off gives the order of halved meshes to about 0.05


def richardson(sizes: np.ndarray, values: np.ndarray, noise: float = ROUND_OFF) -> tuple[float, float]:
    """The order p and the limit f of  values = f + c sizes^p.  If the values do not converge so, p is NaN.

    A relative change below the `noise` counts as none.
    """
    from scipy.optimize import brentq

    first, second = np.diff(values)
    coarse, middle = np.log(sizes[:2] / sizes[2])

    def mismatch(order: float) -> float:
        return np.log(np.expm1(order * coarse) / np.expm1(order * middle) - 1) - np.log(first / second)

    if not coarse > middle > 0:
        return np.nan, values[2]
    least, most = 0.1, min(200, 600 / coarse)
    if not (abs(second) > noise * abs(values[2]) and first * second > 0 and mismatch(least) < 0 < mismatch(most)):
        return np.nan, values[2]
    order = brentq(mismatch, least, most)
    return order, values[2] + second / np.expm1(order * middle)


def finest_error(sizes: np.ndarray, values: np.ndarray, observed: float, expected: float, noise: float) -> float:
    """The relative error of the last value. An order above the expected one is luck, and is not counted on."""
    changes = abs(values[:2] / values[2] - 1)
    if np.isnan(observed):
        return noise if changes[1] <= noise else float(changes.max())
    return float((changes / ((sizes[:2] / sizes[2]) ** min(observed, expected) - 1)).max())
