"""The exact solver and Myklestad's method, behind the calls that all methods share."""

from femrotor.exact.conservative import obstacle_to_chain
from femrotor.mesh import Mesh
from femrotor.methods.exact.conservative import AsymmetricMethod, ChainMethod
from femrotor.methods.exact.network import NetworkMethod
from femrotor.model import Rotor
from femrotor.model.rotor import first_not_round

ExactMethod = ChainMethod | NetworkMethod


def exact_method(rotor: Rotor, motion: str, speed: float, segments: Mesh | None) -> ExactMethod:
    """With segments, it is Myklestad's method."""
    if segments:
        return ChainMethod(rotor, segments)
    if motion == "lateral" and first_not_round(rotor):
        return AsymmetricMethod(rotor)
    if motion == "lateral" and not obstacle_to_chain(rotor, surely_stable=True):
        return ChainMethod(rotor)
    return NetworkMethod(rotor, motion, speed)
