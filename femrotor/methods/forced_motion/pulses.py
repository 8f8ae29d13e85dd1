"""Forces that are tabulated against time: their means over a step, their histories and their frequencies."""

import numpy as np

from femrotor.methods.forced_motion import spectra
from femrotor.methods.forced_motion.ringing import History
from femrotor.model import Force

_WEAKEST_LINE = 0.05  # of a force's strongest
_FAINTEST = 1e-3  # of its peak. The lines of a very short pulse are all below that.


def table_of(force: Force) -> np.ndarray:
    """(times, 2)"""
    return np.stack(np.broadcast_arrays(force.fx, force.fy, force.time)[:2], axis=1)


def narrowest_of(force: Force) -> float:
    """Half the shortest time in which the force can rise and fall."""
    times = np.array(force.time)
    return float((times[2:] - times[:-2]).min(initial=times[-1] - times[0])) / 2


def mean_force(force: Force, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Means in place of samples keep the impulse right wherever a corner or a jump falls within a step."""
    from scipy.interpolate import make_interp_spline

    impulse = make_interp_spline(force.time, table_of(force), k=1).antiderivative()
    before, after = (impulse(np.clip(times, force.time[0], force.time[-1])) for times in (starts, ends))
    return (after - before) / (ends - starts)[:, None]


def history_of(force: Force, place: float, duration: float) -> History:
    """With its jumps from and to zero, as far as the run goes."""
    times, values = np.pad(force.time, 1, mode="edge"), np.pad(table_of(force), ((1, 1), (0, 0)))
    kept = times < duration
    at_end = [np.interp(duration, times, column) for column in values.T] if kept.any() else [0.0, 0.0]
    return History(place, np.append(times[kept], duration), np.vstack([values[kept], at_end]))


def top_frequency_of(force: Force, duration: float) -> float:
    """The highest that stands out in the force's spectrum, over the whole run or over its second half."""
    count = int(np.clip(2 * duration / narrowest_of(force), 64, 4_000_000))
    edges = np.linspace(0, duration, count + 1)
    samples, top = mean_force(force, edges[:-1], edges[1:]), 0.0
    for window in (samples, samples[count // 2 :]):
        frequencies, lines = spectra.spectrum(window, edges[1], np.inf)
        sizes = np.hypot(*lines.T)
        floor = max(_WEAKEST_LINE * sizes.max(), _FAINTEST * abs(table_of(force)).max())
        top = frequencies[sizes > floor].max(initial=top)
    return 2 * np.pi * float(top)
