"""The continuous solution, after Wu, Lin & Shaw (2014), and Myklestad's method. No code of the finite elements."""

from femrotor.exact.asymmetric import Asymmetry, asymmetry_of
from femrotor.exact.chain import Chain, chain_of
from femrotor.exact.myklestad import lumped
from femrotor.exact.rod import rod_of
from femrotor.exact.roots import critical_frequencies, lowest_frequencies
from femrotor.exact.shapes import mode_shapes

__all__ = [
    "Asymmetry",
    "Chain",
    "asymmetry_of",
    "chain_of",
    "critical_frequencies",
    "lowest_frequencies",
    "lumped",
    "mode_shapes",
    "rod_of",
]
