"""What does the flexibility of its wheels do to a rotor? The findings of Wu & Flowers (1992), on a rotor of our own."""

from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq

import femrotor as fr

ROTOR = fr.load(Path(__file__).parent / "flexible-wheels.toml")
MODULI = {"a quarter as stiff": 0.25, "as stiff as steel": 1.0, "four times as stiff": 4.0}
TOP = 3000.0  # rad/s


def with_wheels(stiffness: float | None, which: tuple[int, ...] = (0, 1, 2)) -> fr.Rotor:
    """The rotor with these wheels flexible, at this multiple of steel's modulus, and the rest rigid."""
    disks = [replace(disk, flexibility="rigid") for disk in ROTOR.disks]
    for k in which if stiffness else ():
        material = replace(disks[k].material, youngs_modulus=stiffness * disks[k].material.youngs_modulus)
        disks[k] = replace(disks[k], flexibility="plate", material=material)
    return replace(ROTOR, disks=disks)


def at_rest(rotor: fr.Rotor) -> tuple[np.ndarray, np.ndarray]:
    """Each frequency below the top once, and the share of its strain energy that is in the wheels."""
    modes = fr.modal(rotor, modes=30, tolerance=1e-8)
    kept = (modes.whirl == "forward") & (modes.frequency_rad_s < TOP)
    return modes.frequency_rad_s[kept], modes.disk_energy_share[kept]


def listed(frequencies: np.ndarray, shares: np.ndarray) -> str:
    return ", ".join(f"{f:.1f} ({share:.0%})" for f, share in zip(frequencies, shares, strict=True))


rigid, _ = at_rest(with_wheels(None))
print(f"1. Flexible wheels add frequencies. At rest, below {TOP:g} rad/s, with the share of energy in the wheels:")
print(f"   {'rigid':20} {listed(rigid, 0 * rigid)}")
for words, stiffness in MODULI.items():
    print(f"   {words:20} {listed(*at_rest(with_wheels(stiffness)))}")

print("2. A wheel where the shaft has no slope does nothing. With only the middle one flexible, the first mode stays:")
for words, stiffness in MODULI.items():
    frequencies, _ = at_rest(with_wheels(stiffness, (1,)))
    print(f"   {words:20} {frequencies[abs(frequencies - rigid[0]).argmin()]:.6f} against {rigid[0]:.6f} rad/s")


def own_frequency(stiffness: float) -> float:
    """Of the middle wheel on a fixed hub."""
    alone = replace(with_wheels(stiffness, (1,)), supports=[fr.Support(position=0.45, type="clamped")])
    modes = fr.modal(alone, modes=14)
    return modes.frequency_rad_s[modes.disk_energy_share > 0.999][0]


tuned = brentq(lambda stiffness: own_frequency(stiffness) - rigid[1], 0.25, 16, rtol=1e-4)
print(f"3. A wheel tuned to a mode absorbs it. At {tuned:.2f} times steel's modulus the middle wheel rings at")
print(f"   {rigid[1]:.1f} rad/s, and that mode gives way to one on either side:")
print(f"   {listed(*at_rest(with_wheels(tuned, (1,))))}")

speeds = np.linspace(0, 1500, 31)
figure, panels = plt.subplots(1, 3, figsize=(11, 4.6), sharey=True, layout="constrained")
reference = fr.campbell(with_wheels(None), speeds, modes=14)
for axes, (words, stiffness) in zip(panels, MODULI.items(), strict=True):
    diagram = fr.campbell(with_wheels(stiffness), speeds, modes=22)
    lines = axes.plot(speeds, reference.frequency_rad_s.T, color="0.55", linewidth=1)
    everywhere = np.broadcast_to(speeds, diagram.frequency_rad_s.shape)
    dots = axes.scatter(
        everywhere, diagram.frequency_rad_s, 9, 100 * diagram.disk_energy_share, vmin=0, vmax=100, zorder=3
    )
    axes.set(title=f"wheels {words}", xlabel="spin speed (rad/s)", xlim=(0, speeds[-1]), ylim=(0, TOP))
panels[0].set_ylabel("whirl frequency (rad/s)")
figure.colorbar(dots, label="strain energy in the wheels (%)")
figure.legend([lines[0], dots], ["rigid wheels", "flexible wheels"], loc="outside lower center", ncols=2, frameon=False)
figure.savefig("disk-flexibility.png", dpi=150)
