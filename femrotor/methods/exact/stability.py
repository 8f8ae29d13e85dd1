"""The unstable ranges of speed, from the exact roots."""

import numpy as np

from femrotor.errors import SolverError
from femrotor.exact.conservative import Asymmetry
from femrotor.exact.network.freedom import is_passive
from femrotor.methods.exact import ExactMethod
from femrotor.methods.exact.conservative import AsymmetricMethod, ChainMethod
from femrotor.methods.exact.network import NetworkMethod
from femrotor.solvers.eigen.roots import oscillating
from femrotor.solvers.speeds.instability import Band, InstabilitySearch, Spectrum
from femrotor.solvers.speeds.stability import Findings, findings_of

_STEPS, _RESOLUTION, _SLOPE_STEP, _ROUND_OFF = 24, 1e-11, 1e-6, 1e-10
_FURTHER = 4  # radii; at the ends and the middle of the range, roots out to here are looked at too


def exact_ranges(method: ExactMethod, low: float, high: float, radius: float) -> Findings:
    """The roots up to this |s| are watched, or further if a higher one grows while none of them does."""
    if isinstance(method, ChainMethod):
        return _closed_form(method, low, high)
    radius = _widened(method, np.linspace(low, high, 3).tolist(), radius)

    def spectrum(speed: float) -> Spectrum:
        roots = method.spectrum.within(speed, radius)
        roots = roots if method.network.is_isotropic else np.append(roots, roots[oscillating(roots)].conj())
        floors = _ROUND_OFF * np.maximum(abs(roots), speed)
        return Spectrum(roots, floors, np.full(len(roots), not is_passive(method.network, speed)))

    search = InstabilitySearch(lambda speeds: [*map(spectrum, speeds.tolist())], _RESOLUTION, _SLOPE_STEP, False)
    bands = search.bands(np.union1d(np.linspace(low, high, _STEPS + 1), method.network.corners(low, high)))
    return findings_of(search, bands, np.ones_like, radius)


def _widened(method: NetworkMethod, speeds: list[float], radius: float) -> float:
    speeds = [speed for speed in speeds if not is_passive(method.network, speed)]
    for _ in range(4):
        found = (method.spectrum.within(speed, _FURTHER * radius) for speed in speeds)
        growing = [abs(roots[roots.real > 10 * _ROUND_OFF * abs(roots)]).min(initial=np.inf) for roots in found]
        if not (alone := [size for size in growing if radius < size < np.inf]):
            return radius
        radius = 1.2 * max(alone)
    raise SolverError("ever higher modes seem unstable; check the signs of the bearings' coefficients")


def _closed_form(method: ChainMethod, low: float, high: float) -> Findings:
    if isinstance(method, AsymmetricMethod):
        mean, asymmetry = method.mean_frequencies(high), method.asymmetry
    else:  # round and undamped, so its energy is conserved and positive
        mean, asymmetry = np.zeros(0), Asymmetry(0.0, 0.0)

    merged: list[list[float]] = []
    for start, end in np.clip(asymmetry.principal_frequencies(mean), low, high):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = end
        elif end > start:
            merged.append([start, end])

    def growth(speeds: np.ndarray) -> np.ndarray:
        return asymmetry.growth(mean, speeds[:, None]).max(axis=1, initial=0)

    bands = []
    for start, end in merged:
        candidates = np.clip(asymmetry.fastest_speeds(mean), start, end)
        bands.append(Band(start, end, candidates[growth(candidates).argmax()]))
    speeds = np.unique(np.concatenate([[low, high], *(np.linspace(start, end, 81) for start, end in merged)]))
    return Findings(bands, growth(np.array([band.peak_speed for band in bands])) + 0j, speeds, growth(speeds), np.inf)
