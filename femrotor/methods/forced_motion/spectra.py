"""Amplitude spectra of sampled motions."""

import numpy as np

_PADDING = 4  # so that a line between two bins loses under 1 % of its height


def spectrum(signals: np.ndarray, step: float, top_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in Hz, and amplitudes zero to peak along axis -2, under Hann's window and without the mean."""
    count = signals.shape[-2]
    window = np.hanning(count + 2)[1:-1, None]
    varying = signals - (signals * window).sum(axis=-2, keepdims=True) / window.sum()
    frequencies = np.fft.rfftfreq(_PADDING * count, step)
    lines = np.fft.rfft(varying * window, _PADDING * count, axis=-2)[..., frequencies <= top_hz, :]
    return frequencies[frequencies <= top_hz], 2 * abs(lines) / window.sum()


def waterfall(signals: np.ndarray, step: float, top_hz: float, slices: int = 37) -> tuple[np.ndarray, ...]:
    """The spectra of overlapping tenths of (points, times, 2): their middle times, frequencies and amplitudes."""
    length = max(signals.shape[1] // 10, 2)
    starts = np.linspace(0, signals.shape[1] - length, slices).astype(int)
    found = [spectrum(signals[:, start : start + length], step, top_hz) for start in starts]
    return (starts + (length - 1) / 2) * step, found[0][0], np.stack([lines for _, lines in found], axis=1)
