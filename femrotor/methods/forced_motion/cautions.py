"""Why a steady response may never be seen, or be less exact than it looks."""

from femrotor.methods.exact.network import NetworkMethod
from femrotor.methods.fem import FemMethod
from femrotor.methods.free_motion.disks import resolution_warnings
from femrotor.units import RPM


def steady_cautions(method: FemMethod | NetworkMethod, low: float, high: float, frequency: float) -> list[str]:
    """For a round rotor's response between these speeds, up to this frequency."""
    found = resolution_warnings(method.rotor, frequency, high)
    if method.diverges():
        return [*found, "the rotor is statically unstable, so it never settles on a steady response"]
    if (speed := method.seems_unstable_at(low, high, frequency)) is None:
        return found
    words = f"the rotor seems unstable at {speed / RPM:.5g} rpm, and then never settles on a steady response"
    return [*found, f"{words}; stability will tell"]
