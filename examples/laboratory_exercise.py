"""How near do Myklestad's method and a test rig come to the critical speeds of a continuous shaft?

The laboratory exercise "Critical speeds of the rotating shaft", with made-up readings in place of a student's.
"""

from pathlib import Path

import femrotor as fr

HERE = Path(__file__).parent
rig = fr.load(HERE / "laboratory-shaft.toml")
readings = fr.load_frequencies(HERE / "laboratory-readings.csv")

print(fr.converge(rig, modes=6, elements=[4, 8, 16, 32], method="myklestad"), end="\n\n")
print(fr.compare(rig, max_speed="7000 rpm", elements=8, measured=readings))
fr.plot(fr.critical_speeds(rig, "7000 rpm", method="exact"), modes=[1, 3, 5]).savefig("laboratory-shapes.png", dpi=150)
