"""Myklestad's model: massless fields between stations, with each segment's mass split between its two ends."""

from dataclasses import replace

import numpy as np

from femrotor.exact.conservative.chain import Chain


def lumped(chain: Chain, halves_tilt: bool = False) -> Chain:
    """Rotary and polar inertia are lumped as the mass is, and the fields keep their shear.

    With `halves_tilt`, each half of a segment tilts rigidly with its end, which adds m L^2 / 24 there.
    """
    lengths = np.diff(chain.positions)
    _, _, line_mass, rotary_inertia = chain.beams

    def at_stations(per_length: np.ndarray) -> np.ndarray:
        return np.convolve(per_length * lengths / 2, [1, 1])

    mass = at_stations(line_mass)
    diametral = at_stations(rotary_inertia + halves_tilt * line_mass * lengths**2 / 12)
    return replace(
        chain,
        beams=chain.beams * [[1], [1], [0], [0]],
        gyroscopic_inertia=np.zeros(len(lengths)),
        inertia=chain.inertia + np.stack([mass, diametral], axis=1),
        polar_inertia=chain.polar_inertia + np.outer(at_stations(chain.gyroscopic_inertia), [0, 1]),
    )
