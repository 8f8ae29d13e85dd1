"""How wide are the unstable ranges of an oval shaft? The chart of Vatta & Vigliani (2007), figure 2."""

import matplotlib.pyplot as plt
import numpy as np

import femrotor as fr

STEEL = fr.Material(youngs_modulus="210 GPa", density="7850 kg/m^3")
DIAMETER, TOP = 0.02, 12.0  # of the round shaft, and the top speed over its first natural frequency


def shaft(asymmetry: float) -> fr.Rotor:
    """A pinned ellipse with (I1 - I2) / (I1 + I2) = asymmetry, and the round shaft's mean radius of gyration."""
    width, height = DIAMETER * np.sqrt([1 + asymmetry, 1 - asymmetry])
    section = fr.Section(length=1.0, shape="ellipse", width=width, height=height, material=STEEL)
    supports = [fr.Support(position=z, type="pinned") for z in (0.0, 1.0)]
    return fr.Rotor(sections=[section], supports=supports, theory="euler-bernoulli")


def unstable_ranges(asymmetry: float, method: str) -> np.ndarray:
    found = fr.stability(shaft(asymmetry), TOP * first, method=method)
    return np.stack([found.start_rad_s, found.end_rad_s], axis=1) / first


first = fr.modal(shaft(0), modes=1, method="exact").frequency_rad_s[0]
figure, axes = plt.subplots(figsize=(8, 4.8), layout="constrained")
step = 0.008
for asymmetry in np.arange(step / 2, 0.8, step):
    ranges = unstable_ranges(asymmetry, "exact")
    exact = axes.barh(asymmetry, np.diff(ranges)[:, 0], step, ranges[:, 0], color="#f0b892")

print("asymmetry  unstable ranges of speed, over the round shaft's first frequency")
for asymmetry in (0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7):
    ranges = unstable_ranges(asymmetry, "fem")
    print(f"{asymmetry:9}  " + ", ".join(f"{start:.4f} to {end:.4f}" for start, end in ranges))
    edges = ranges[ranges < TOP * (1 - 1e-9)]
    (dots,) = axes.plot(edges, np.full(len(edges), asymmetry), "o", color="0.1", markersize=3.5)

axes.set(xlim=(0, TOP), ylim=(0, 0.8), title="Instability of a pinned elliptic shaft")
axes.set(xlabel="spin speed over the round shaft's first frequency", ylabel="asymmetry (I1 - I2) / (I1 + I2)")
labels = ["unstable, by the closed form", "edges by finite elements"]
figure.legend([exact, dots], labels, loc="outside lower center", ncols=2, frameon=False)
figure.savefig("asymmetry-chart.png", dpi=150)
