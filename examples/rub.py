"""What happens when the compressor throws a deposit near its critical speed, and touches a seal?"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import femrotor as fr


@dataclass(frozen=True)
class Rub:
    """An elastic ring round the shaft, with dry friction."""

    clearance: float
    stiffness: float
    friction: float
    radius: float

    def __call__(self, time: float, speed: float, displacement: np.ndarray, velocity: np.ndarray) -> np.ndarray:
        distance = np.hypot(*displacement)
        if distance <= self.clearance:
            return np.zeros(2)
        outwards = displacement / distance
        along = np.array([-outwards[1], outwards[0]])
        sliding = speed * self.radius + velocity @ along
        # The hyperbolic tangent keeps the force continuous where the sliding turns round.
        drag = self.friction * np.tanh(sliding / 0.01)
        return -self.stiffness * (distance - self.clearance) * (outwards + drag * along)


if __name__ == "__main__":
    rotor = fr.load(Path(__file__).with_name("compressor.toml"))
    rotor = replace(rotor, unbalances=[fr.Unbalance(position="735 mm", amount="3000 g*mm")])
    ring = fr.NonlinearForce(position="735 mm", function=Rub(clearance=1e-4, stiffness=5e7, friction=0.1, radius=0.055))
    motion = fr.transient(rotor, "0.3 s", speed="5000 rpm", sudden=True, nonlinear=ring, at="735 mm")
    print(motion)
    print(f"Largest contact force: {np.hypot(*motion.nonlinear_force_n[0].T).max():.0f} N")
    fr.plot(motion).savefig("rub.png", dpi=150)
