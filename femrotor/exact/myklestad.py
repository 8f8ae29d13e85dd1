"""Myklestad's model: massless fields between stations, with each segment's mass split between its two ends."""

from dataclasses import replace

import numpy as np

from femrotor.exact.chain import Chain


def lumped(chain: Chain) -> Chain:
    """A theory with rotary inertia has it lumped as the mass is, and one with shear keeps it in the fields."""
    halves = (chain.beams[2:] * np.diff(chain.positions) / 2).T
    shares = np.pad(halves, ((1, 0), (0, 0))) + np.pad(halves, ((0, 1), (0, 0)))
    return replace(
        chain,
        beams=chain.beams * [[1], [1], [0], [0]],
        inertia=chain.inertia + shares,
        polar_inertia=chain.polar_inertia + shares * [0, 2],
    )
