"""The exact solver's time beside the finite elements', with default options, from a loaded model.

python validation/speed/exact.py [MODEL TOP_SPEED_RPM]
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np

import femrotor as fr

JOBS = {
    "ten modes": (7, lambda rotor, top, method: fr.modal(rotor, 0.7 * top, method=method)),
    "critical speeds": (3, lambda rotor, top, method: fr.critical_speeds(rotor, top, method=method)),
    "Campbell diagram, 41 speeds": (
        3,
        lambda rotor, top, method: fr.campbell(rotor, np.linspace(0, top, 41), method=method),
    ),
    "stability": (3, lambda rotor, top, method: fr.stability(rotor, top, method=method)),
    "unbalance, 200 speeds": (
        3,
        lambda rotor, top, method: fr.unbalance_response(rotor, np.linspace(top / 10, top, 200), method=method),
    ),
    "static": (7, lambda rotor, top, method: fr.static(rotor, method=method)),
}


def seconds(job, path: str, top: float, method: str) -> float:
    rotor, start = fr.load(path), time.perf_counter()
    job(rotor, top, method)
    return time.perf_counter() - start


if __name__ == "__main__":
    warnings.simplefilter("ignore", fr.RotorWarning)
    path, rpm = sys.argv[1:] or (Path(__file__).parents[2] / "examples" / "compressor.toml", 14000)
    print("| job | finite elements (s) | exact (s) | ratio |", "| --- " * 4 + "|", sep="\n")
    for name, (repeats, job) in JOBS.items():
        runs = [
            [seconds(job, path, float(rpm) * np.pi / 30, each) for each in ("fem", "exact")] for _ in range(1 + repeats)
        ]
        fem, exact = np.transpose(runs[1:])  # the first run pays for imports
        print("|", name, *(f"| {each.min():.2g} to {each.max():.2g}" for each in (fem, exact, exact / fem)), "|")
