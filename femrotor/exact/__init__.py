"""The continuous solution, after Wu, Lin & Shaw (2014). It shares no numerics with the finite elements."""

from femrotor.exact.chain import Chain, chain_of
from femrotor.exact.roots import Whirl, critical_frequencies, lowest_frequencies
from femrotor.exact.shapes import mode_shapes

__all__ = ["Chain", "Whirl", "chain_of", "critical_frequencies", "lowest_frequencies", "mode_shapes"]
