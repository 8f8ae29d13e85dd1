"""Can a tuned absorber damp the first critical speed? Adds a new kind of element from outside the package."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import femrotor as fr


@dataclass(frozen=True)
class TunedAbsorber:
    """A ring that does not spin, joined to the shaft by a spring and a damper."""

    position: float
    mass: float
    stiffness: float
    damping: float

    def blocks(self, mesh: fr.Mesh) -> list[fr.Block]:
        node = mesh.node_at(self.position)
        unknowns = fr.lateral("deflection", node) + fr.lateral("ring", node)  # shaft x, y, then ring x, y
        link = np.kron([[1, -1], [-1, 1]], np.eye(2))
        ring = np.diag([0, 0, 1, 1])
        return [fr.Block(unknowns, mass=self.mass * ring, stiffness=self.stiffness * link, damping=self.damping * link)]


if __name__ == "__main__":
    bare = fr.load(Path(__file__).parent / "three-disks.toml")
    print(fr.critical_speeds(bare, "1500 rpm"), end="\n\n")

    mass, tuning = 0.5, 0.94 * fr.modal(bare, modes=1).frequency_rad_s[0]
    absorber = TunedAbsorber(position=0.6, mass=mass, stiffness=mass * tuning**2, damping=0.3 * mass * tuning)
    rotor = replace(bare, custom_parts=[absorber], name="Three disks with a tuned absorber")
    diagram = fr.campbell(rotor, np.linspace(0, 160, 33), modes=4)
    print(diagram)
    fr.plot(diagram).savefig("tuned-absorber.png", dpi=150)
