"""Where to put unbalances and probes, so that no mode that could resonate goes undriven or unseen."""

from dataclasses import replace

import numpy as np

from femrotor.design.rules import RESONANT, residual_unbalance
from femrotor.methods.forced_motion.loads import driving_ratios
from femrotor.methods.forced_motion.probes import MOST_PROBES, along, probe_at, probes_of
from femrotor.methods.inertia import mass_of
from femrotor.methods.orbits import major, minor
from femrotor.model import Rotor, Unbalance
from femrotor.model.points import Probe
from femrotor.model.rotor import layout_of
from femrotor.results.columns import ShapedModes

_ENOUGH = 0.7  # a place serves a mode that has this share of its largest orbit there
_FLAT, _ALIGNED = 0.8, 0.95  # an orbit's minor over its major axis; the share of the major axis that a probe reads


def unbalance_cases(rotor: Rotor, modes: ShapedModes, speed: float) -> list[tuple[Rotor, list[Probe]]]:
    """The model's own loads, and then the residual unbalance for this speed at one place after another."""
    layout = layout_of(rotor)
    true = replace(rotor, unbalances=[], bows=[], disks=[replace(disk, skew=0) for disk in rotor.disks])
    cases, places = [rotor] * bool(driving_ratios(rotor)), modes.position_m + layout.offsets[modes.shaft]
    for shaft in np.flatnonzero(layout.ratios).tolist():
        amount = residual_unbalance(mass_of(rotor, shaft), speed * abs(layout.ratios[shaft]))
        own = modes.shaft == shaft
        for place in places[own][_antinodes(modes, own)]:
            at = probe_at(rotor, place)
            cases.append(replace(true, unbalances=[Unbalance(position=at.position, shaft=at.shaft, amount=amount)]))
    watching = [replace(probe_at(rotor, places[sample]), angle=angle) for sample, angle in _watching(modes)]
    return [(case, list(dict.fromkeys(probes_of(case, None) + watching))[:MOST_PROBES]) for case in cases]


def _antinodes(modes: ShapedModes, own: np.ndarray) -> list[int]:
    chosen: list[int] = []
    for size in major(modes.deflection[:, own])[np.argsort(modes.damping_ratio, kind="stable")]:
        if not (size[chosen] >= _ENOUGH * size.max()).any():
            chosen.append(int(size.argmax()))
    return sorted(chosen or [int(own.sum()) // 2])


def _watching(modes: ShapedModes) -> list[tuple[int, float | None]]:
    """Samples and angles. A flat orbit is read along itself, since the major axis merges two peaks into a blunt one."""
    chosen: list[tuple[int, float | None]] = []
    for shape in modes.deflection[modes.damping_ratio < RESONANT]:
        size = major(shape)
        sample = int(size.argmax())
        flat, (x, y) = abs(minor(shape[sample])) < _FLAT * size[sample], shape[sample]
        reads = [
            not flat if angle is None else abs(along(np.array(angle), shape[k])) >= _ALIGNED * size[k]
            for k, angle in chosen
            if size[k] >= _ENOUGH * size[sample]
        ]
        if not any(reads):
            direction = np.degrees(np.arctan2(2 * (x * y.conjugate()).real, abs(x) ** 2 - abs(y) ** 2)) / 2
            chosen.append((sample, float(np.radians(round(direction) % 180)) if flat else None))
    return chosen
