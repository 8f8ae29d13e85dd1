"""The tables of a benchmark's answers. `load_frequencies` and `load_shapes` read those of the modes."""

from typing import Any

import numpy as np

from femrotor.analyses.critical import CriticalSpeedResult
from femrotor.analyses.modal import ModalResult
from femrotor.analyses.static import StaticResult
from femrotor.model import Rotor
from femrotor.results.result import long_table

Tables = dict[str, dict[str, Any]]


def answer_tables(result: ModalResult | CriticalSpeedResult) -> Tables:
    numbers = np.arange(1, len(result.whirl) + 1)
    if isinstance(result, ModalResult):
        names = "modes", "mode-shapes"
        table = {"mode": numbers, "frequency (rad/s)": result.frequency_rad_s, "frequency (Hz)": result.frequency_hz}
    else:
        names = "critical-speeds", "critical-shapes"
        table = {"mode": numbers, "speed (rad/s)": result.speed_rad_s, "speed (rpm)": result.speed_rpm}
    motion = result.settings.get("motion", "lateral")
    if motion == "lateral":
        table["whirl"] = result.whirl
    if result.damping_ratio.any():
        table |= {"log decrement": result.log_decrement, "damping ratio": result.damping_ratio}

    shapes = {"mode": numbers[:, None], **_places(result.rotor, result.shaft, result.position_m)}
    parts: dict[str, Any] = {}
    if isinstance(result, ModalResult) and motion != "lateral":
        parts["deflection"] = result.twist if motion == "torsional" else result.axial_displacement
    else:
        for prefix, values in (("", result.deflection), ("tilt ", result.tilt)):
            parts |= {f"{prefix}x": values[..., 0], f"{prefix}y": values[..., 1]}
    for name, values in parts.items():
        shapes |= {f"{name} real": values.real + 0.0, f"{name} imaginary": values.imag + 0.0}
    return {names[0]: table, names[1]: long_table(shapes) if len(numbers) else {}}


def static_tables(result: StaticResult) -> Tables:
    sag = _places(result.rotor, result.along_shaft, result.along_m)
    diagrams = (
        ("deflection", "m", result.deflection_m),
        ("shear force", "N", result.shear_force_n),
        ("bending moment", "N m", result.bending_moment_n_m),
    )
    for name, unit, values in diagrams:
        sag |= {f"{name} {axis} ({unit})": values[:, k] + 0.0 for k, axis in enumerate("xy")}
    forces = {"part": result.part, **_places(result.rotor, result.part_shaft, result.part_position_m)}
    for name, unit, suffix in (("force", "N", "n"), ("moment", "N m", "n_m")):
        forces |= {f"{name} {axis} ({unit})": getattr(result, f"part_{name}_{axis}_{suffix}") for axis in "xy"}
    return {"static-sag": sag, "static-forces": forces}


def _places(rotor: Rotor, shafts: Any, positions: Any) -> dict[str, Any]:
    names = np.array([shaft.name for shaft in rotor.shafts])
    return ({"shaft": names[shafts]} if len(names) > 1 else {}) | {"position (m)": positions}
