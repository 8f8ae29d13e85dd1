"""Richardson's extrapolation from three meshes, whose sizes need not fall by a constant ratio."""

import numpy as np

ROUND_OFF = 2e-13


def richardson(sizes: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """The order p and the limit f of  values = f + c sizes^p.  If the values do not converge so, p is NaN."""
    from scipy.optimize import brentq

    first, second = np.diff(values)
    coarse, middle = np.log(sizes[:2] / sizes[2])

    def mismatch(order: float) -> float:
        return np.log(np.expm1(order * coarse) / np.expm1(order * middle) - 1) - np.log(first / second)

    least, most = 0.1, min(200, 600 / coarse)
    if not (abs(second) > ROUND_OFF * values[2] and first * second > 0 and mismatch(least) < 0 < mismatch(most)):
        return np.nan, values[2]
    order = brentq(mismatch, least, most)
    return order, values[2] + second / np.expm1(order * middle)
