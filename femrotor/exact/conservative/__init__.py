"""One undamped, isotropic shaft of uniform steps, after Wu, Lin & Shaw (2014), and Myklestad's method.

Such a rotor conserves its energy, so Wittrick and Williams's count finds a thousand modes along one line.
"""

from femrotor.exact.conservative.asymmetric import Asymmetry, asymmetry_of
from femrotor.exact.conservative.chain import Chain, chain_of, obstacle_to_chain
from femrotor.exact.conservative.myklestad import lumped
from femrotor.exact.conservative.roots import critical_frequencies, lowest_frequencies
from femrotor.exact.conservative.shapes import mode_shapes

__all__ = [
    "Asymmetry",
    "Chain",
    "asymmetry_of",
    "chain_of",
    "critical_frequencies",
    "lowest_frequencies",
    "lumped",
    "mode_shapes",
    "obstacle_to_chain",
]
