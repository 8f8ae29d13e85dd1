"""Analyses for the tests of sweeps, in a module that other processes can import."""

import os
import time
from pathlib import Path

HEAVY = 35


def counted_mass(rotor, log, factor=1):
    mass = rotor.disks[0].mass
    with Path(log).open("a") as file:
        print(f"{mass:g}", file=file)
    if os.environ.get("INTERRUPT_AT") == f"{mass:g}":
        raise KeyboardInterrupt
    if os.environ.get("HANG_AT") == f"{mass:g}":
        print("hanging", flush=True)
        time.sleep(100)
    return {"mass": mass * factor * float(os.environ.get("HIDDEN_FACTOR", 1)), "heavy": mass > HEAVY}


def fatal_mass(rotor):
    if round(rotor.disks[0].mass) == 17:
        os._exit(1)
    return {"mass": rotor.disks[0].mass}
