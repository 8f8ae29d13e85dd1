"""What does the automatic mesh cost, and does it keep its promise on damped rotors? Exits with 1 on a miss.

    python validation/accuracy/local_mesh.py [ROTORS]

Seeded random rotors of the tests are solved for their lateral, torsional and axial modes and their critical speeds, at
a tolerance from 1e-2 to 1e-8. Their complex roots and speeds are set beside those of a much finer uniform mesh. A miss
is an error above the tolerance, or above twice the estimate.
"""

import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

import femrotor as fr
from femrotor.methods.meshing import refinement

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from rotors import random_awkward_rotor, random_flat_rotor, random_tabled_rotor, with_cones_cut

ROUND_OFF = 1e-10


class Row(NamedTuple):
    unknowns: int
    uniform: int  # the unknowns of the uniform mesh that contains the chosen one
    meshes: int
    of_tolerance: float
    of_estimate: float


def measured(analysis: Callable[..., Any], rotor: fr.Rotor, tolerance: float) -> Row:
    with patch.object(refinement, "raised", wraps=refinement.raised) as checks:
        found = analysis(rotor, tolerance=tolerance)
    settings = found.settings
    fine = analysis(with_cones_cut(rotor), elements=30, degree=10)
    error = np.inf
    if len(found.eigenvalue) == len(fine.eigenvalue):  # roots that are nearly equal may change places
        floor = settings["speed_rad_s"] if found.frame == "rotating" else 0.0
        error = refinement.farthest(found.eigenvalue, fine.eigenvalue, floor)
        if isinstance(found, fr.CriticalSpeedResult):
            error = max(error, abs(found.speed_rad_s / fine.speed_rad_s - 1).max(initial=0))
    of_estimate = error / found.estimated_error if error > ROUND_OFF else 0.0
    return Row(settings["unknowns"], found.vectors.shape[1], checks.call_count, error / tolerance, of_estimate)


def cases_of(seed: int) -> Iterator[tuple[str, Callable[..., Any], fr.Rotor, float]]:
    random = np.random.default_rng([seed, 6])
    tolerance, modes, speed = 10 ** random.uniform(-8, -2), int(random.integers(1, 21)), random.uniform(0, 1500)
    rotor = (random_awkward_rotor if seed % 5 else random_tabled_rotor)(seed)
    motion, flat = "torsional" if seed % 2 else "axial", random_flat_rotor(seed, anisotropy=0)
    yield "lateral modes", partial(fr.modal, speed=speed, modes=modes), rotor, tolerance
    yield "critical speeds", partial(fr.critical_speeds, max_speed=1500), rotor, tolerance
    yield "torsional and axial modes", partial(fr.modal, modes=modes, motion=motion), rotor, tolerance
    yield "modes of flat shafts", partial(fr.modal, speed=speed / 3, modes=modes), flat, tolerance


if __name__ == "__main__":
    warnings.simplefilter("ignore", fr.RotorWarning)
    table, misses = defaultdict(list), 0
    for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 200):
        for name, *case in cases_of(seed):
            try:
                table[name].append(row := measured(*case))
            except fr.SolverError as error:
                print(f"rotor {seed}, {name}: withheld, since {error}")
                continue
            if row.of_tolerance > 1 or row.of_estimate > 2:
                misses += 1
                print(f"rotor {seed}, {name}: {row}")
    print("| results | median unknowns | on the uniform mesh | second mesh | error / tolerance | error / estimate |")
    for name, rows in table.items():
        unknowns, uniform, meshes, of_tolerance, of_estimate = np.transpose(rows)
        cost = f"{np.median(unknowns):g} | {np.median(uniform):g} | {(meshes > 1).sum()} of {len(rows)}"
        errors = f"median {np.median(of_tolerance):.0e}, at most {of_tolerance.max():.2f}"
        print(f"| {name} | {cost} | {errors} | at most {of_estimate.max():.2f} |")
    sys.exit(int(misses > 0))
