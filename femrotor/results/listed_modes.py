"""The fields of the lowest modes at one speed, and of the modes at the critical speeds."""

from typing import Any

import numpy as np

from femrotor.methods.free_motion.critical_search import Search
from femrotor.methods.free_motion.heavy_damping import kept
from femrotor.methods.free_motion.lowest import shortfall
from femrotor.methods.meshing.refinement import Solved
from femrotor.methods.modes import ModeSet
from femrotor.results.columns import (
    presented,
    root_warnings,
    sample_columns,
    shaped_columns,
)
from femrotor.results.heavy_modes import shortfall_without_heavy, skip_setting
from femrotor.solvers.eigen.roots import oscillating
from femrotor.units import RPM


def modal_fields(solved: Solved[ModeSet], spin: float, count: int, skip_heavy: bool = False) -> dict[str, Any]:
    motion = solved.request.motion
    found = solved.outcome
    listed = kept(found, skip_heavy).first(count)
    real = ~oscillating(found.values)
    roots = np.append(listed.values, found.values[real])
    warnings = shortfall_without_heavy(shortfall(len(listed.values), count, solved.method), skip_heavy)
    warnings += root_warnings(solved.method, roots, spin, spin, complete=True)
    columns: dict[str, Any] = shaped_columns(solved.method, listed) | {"twist": None, "axial_displacement": None}
    for along, name in (("torsional", "twist"), ("axial", "axial_displacement")):
        if along == motion:
            columns |= {name: columns["deflection"][..., 0], "deflection": 0 * columns["deflection"]}
        elif len(listed.sampling.samples_of(along)):  # a part joins it to the motion asked for
            columns[name] = presented(listed, listed.own_motion(along)[..., 0])
    return dict(
        **solved.provenance(
            {"speed_rad_s": spin, "modes": count, "motion": motion} | skip_setting(skip_heavy), warnings
        ),
        **columns,
        **sample_columns(solved.request.rotor, found),
        speed_rad_s=spin,
        rigid_body_motions=solved.method.rigid_motions,
        real_roots=np.repeat(found.values[real].real, solved.method.multiplicity),
    )


def critical_fields(
    search: Search, solved: Solved[Any], found: list[ModeSet], skip_heavy: bool = False
) -> tuple[dict[str, Any], np.ndarray]:
    """The fields of a critical-speed result, and each row's index into all the kept modes put end to end."""
    found = [kept(modes, skip_heavy) for modes in found]
    values = np.concatenate([modes.values for modes in found])
    orders = np.repeat(search.orders, [len(modes.speeds) for modes in found])
    # Within an order, speeds that are equal but for round-off keep their backward-then-forward order.
    speeds = np.concatenate([np.sort(modes.speeds) for modes in found])
    rows = np.argsort(speeds, kind="stable")
    parts = [shaped_columns(solved.method, modes) for modes in found]
    columns: dict[str, Any] = {name: np.concatenate([part[name] for part in parts])[rows] for name in parts[0]}
    settings = {"min_speed_rad_s": search.low, "max_speed_rad_s": search.high, "order": search.orders}
    settings |= skip_setting(skip_heavy)
    return dict(
        **solved.provenance(settings, search.warnings + root_warnings(solved.method, values, speeds, search.high)),
        **columns,
        **sample_columns(solved.request.rotor, found[0]),
        speed_rad_s=speeds[rows],
        speed_rpm=speeds[rows] / RPM,
        order=orders[rows],
    ), rows
