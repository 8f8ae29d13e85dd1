"""The matrix that carries  z' = A(phase) z  through one period, however many oscillations that holds."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from femrotor.errors import SolverError

_FIRST_PHASES, _MOST_ENTRIES = 12, 3e7
_GAUSS = 0.5 + np.array([-1, 1]) * np.sqrt(3) / 6


def monodromy(system: Callable[[np.ndarray], np.ndarray], period: float) -> np.ndarray:
    """`system` gives A at each of an array of phases, which run through 2 pi in a period.

    The propagator over a tiny step is a smooth periodic function of the phase at which the step starts. It is held at
    a few phases and doubled in length, with Fourier interpolation between them, until the rest can be multiplied out.
    So even the fastest mode is resolved, at a cost that grows with the logarithm of its frequency.
    """
    phases = _FIRST_PHASES
    rate = abs(system(np.arange(4) * np.pi / 2)).sum(axis=1).max()
    steps = phases * 2 ** int(np.ceil(np.log2(max(4 * rate * period, 400) / phases)))
    while (spectrum := _resolved(propagators := _magnus(system, phases, steps, period))) is None and phases < steps:
        phases *= 2
    while steps > phases:
        assert spectrum is not None
        later = spectrum * np.exp(2j * np.pi / steps * np.arange(len(spectrum)))[:, None, None]
        doubled = fft.irfft(spectrum, phases, axis=0, norm="forward")
        doubled = fft.irfft(later, phases, axis=0, norm="forward") @ doubled
        if 2 * phases == steps or (resolved := _resolved(doubled)) is not None:
            propagators, steps = doubled, steps // 2
            spectrum = resolved if steps > phases else None
        elif (phases := 2 * phases) * doubled[0].size > _MOST_ENTRIES:
            raise SolverError("the periodic coefficients vary too much for Floquet's method at so low a speed")
        elif phases == steps:
            propagators = fft.irfft(spectrum, phases, axis=0, norm="forward")
    while len(propagators) > 1:
        odd = len(propagators) % 2
        propagators = np.concatenate([propagators[1::2] @ propagators[:-1:2], propagators[len(propagators) - odd :]])
    return propagators[0]


def _magnus(system: Callable[[np.ndarray], np.ndarray], phases: int, steps: int, period: float) -> np.ndarray:
    """The fourth-order Magnus step from each of evenly spaced phases. It keeps a conservative system's multipliers."""
    starts = 2 * np.pi * np.arange(phases) / phases
    first, second = (system(starts + 2 * np.pi / steps * point) * (period / steps) for point in _GAUSS)
    exponent = (first + second) / 2 + np.sqrt(3) / 12 * (second @ first - first @ second)
    square, one = exponent @ exponent, np.eye(exponent.shape[1])
    fourth = square @ square
    even, odd = one + 3 / 28 * square + fourth / 1680, exponent @ (one / 2 + square / 84)
    return np.linalg.solve(even - odd, even + odd)  # Pade's form of degree 4


def _resolved(samples: np.ndarray) -> np.ndarray | None:
    """The Fourier coefficients, or None if the highest are not negligible."""
    spectrum = fft.rfft(samples, axis=0, norm="forward")
    return spectrum[:-1] if abs(spectrum[-1]).max() < 1e-12 * abs(samples[0]).max() else None
