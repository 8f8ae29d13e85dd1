"""The fields that describe modes, which the modal, critical-speed and Campbell results share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.mesh import CLASSIC_DEGREE
from femrotor.messages import SuspectedInstability
from femrotor.methods.free_motion.disks import (
    artefact_warnings,
    disk_deflections,
    disk_radii,
    resolution_warnings,
)
from femrotor.methods.free_motion.heavy_damping import heavily_damped
from femrotor.methods.free_motion.mode_fields import found_columns
from femrotor.methods.meshing.refinement import Method
from femrotor.methods.modes import ModeSet
from femrotor.methods.senses import senses_of
from femrotor.model import Rotor
from femrotor.model.rotor import layout_of
from femrotor.plate import plates_of
from femrotor.results.heavy_modes import HEAVY_WORDS, skips_heavy
from femrotor.results.result import Result, measured
from femrotor.solvers.eigen.roots import oscillating
from femrotor.tables import figures, fixed
from femrotor.units import RPM

FRAME_WORDS = "The rotor is not round: frequencies and whirl are those seen in the rotating frame."
MODE_FIELDS = (
    "frequency_rad_s",
    "frequency_hz",
    "natural_frequency_rad_s",
    "damping_ratio",
    "log_decrement",
    "whirl",
    "whirl_index",
    "disk_energy_share",
    "residual",
    "heavily_damped",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SolvedResult(Result):
    element_count: int | None = measured("1")
    estimated_error: float | None = measured("1")
    frame: str = measured("")

    def _content(self) -> dict[str, Any]:
        return {"element_count": self.element_count, "estimated_error": self.estimated_error, "frame": self.frame}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ModeColumns(SolvedResult):
    eigenvalue: np.ndarray = measured("1/s")
    frequency_rad_s: np.ndarray = measured("rad/s")
    frequency_hz: np.ndarray = measured("Hz")
    natural_frequency_rad_s: np.ndarray = measured("rad/s")
    damping_ratio: np.ndarray = measured("1")
    log_decrement: np.ndarray = measured("1")
    whirl: np.ndarray = measured("")
    whirl_index: np.ndarray = measured("1")
    disk_energy_share: np.ndarray = measured("1")
    residual: np.ndarray = measured("1")

    @property
    def heavily_damped(self) -> np.ndarray:
        """Whether each damping ratio is above 0.7. In the rotating frame it is always false."""
        return heavily_damped(self.eigenvalue, self.frame)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ShapedModes(ModeColumns):
    """Shapes are (modes, positions, 2), for x and y. The motion is the real part of shape * exp(eigenvalue * t)."""

    position_m: np.ndarray = measured("m")
    shaft: np.ndarray = measured("1")
    deflection: np.ndarray = measured("1")
    tilt: np.ndarray = measured("1/m")
    disk_radius_m: np.ndarray = measured("m")
    disk_deflection: np.ndarray = measured("1")
    vectors: np.ndarray = measured("1 for a deflection, 1/m for a tilt")


def root_columns(values: np.ndarray) -> dict[str, Any]:
    frequency = np.where(oscillating(values) | np.isnan(values), abs(values.imag), 0.0)
    size, decay = abs(values), -values.real + 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        damping_ratio, log_decrement = (np.where(size == 0, 0, decay / part) for part in (size, frequency / np.pi / 2))
    return {
        "eigenvalue": values.real + 1j * frequency,
        "frequency_rad_s": frequency,
        "frequency_hz": frequency / (2 * np.pi),
        "natural_frequency_rad_s": size,
        "damping_ratio": damping_ratio,
        "log_decrement": log_decrement,
    }


def presented(modes: ModeSet, array: np.ndarray) -> np.ndarray:
    """An array that is linear in each mode's shape, in the scale and phase that results give."""
    scaled = array.T * modes.scale_factors
    return np.ascontiguousarray(np.conjugate(scaled, out=scaled, where=modes.values.imag < 0).T)


def shaped_columns(method: Method, modes: ModeSet) -> dict[str, Any]:
    shapes = presented(modes, modes.shapes[:, : len(modes.sampling.places)])
    return {
        **root_columns(modes.values),
        **found_columns(method, modes),
        "deflection": shapes[..., :2],
        "tilt": shapes[..., 2:],
        "disk_deflection": presented(modes, disk_deflections(method.rotor, modes, method.motion)),
        "vectors": presented(modes, method.vectors(modes)),
    }


def sample_columns(rotor: Rotor, modes: ModeSet) -> dict[str, Any]:
    layout, places = layout_of(rotor), modes.sampling.places
    return {
        "position_m": layout.positions(places),
        "shaft": layout.shaft_at(places),
        "disk_radius_m": disk_radii(rotor),
    }


def is_growing(values: np.ndarray) -> np.ndarray:
    return values.real > 1e-9 * abs(values)


def root_warnings(
    method: Method, values: np.ndarray, speeds: np.ndarray | float, top_speed: float, complete: bool = False
) -> list[str]:
    """The roots are `complete` if none at the top speed is missing below the largest."""
    largest = np.nan_to_num(abs(values)).max(initial=0)
    found = resolution_warnings(method.rotor, largest, top_speed) if method.motion == "lateral" else []
    growing = is_growing(values)
    if method.diverges():
        found.append(
            "the rotor is statically unstable: compression or a negative stiffness pushes it away from the axis"
        )
    elif growing.any():
        lowest = np.broadcast_to(speeds, values.shape)[growing].min()
        found.append(f"the rotor is unstable at {speed_words(lowest)}: a root grows with time")
        found += artefact_warnings(method.rotor)
    elif method.may_grow(top_speed, 20 * max(largest, top_speed), largest * complete):
        words = f"a root that is not listed seems to grow at {speed_words(top_speed)}; stability will tell"
        found.append(SuspectedInstability(words))
    return found


def mode_cells(result: ModeColumns) -> dict[str, list[str]]:
    cells = {"frequency (rad/s)": fixed(result.frequency_rad_s), "frequency (Hz)": fixed(result.frequency_hz)}
    if result.damping_ratio.any():
        cells["damping ratio"] = figures(result.damping_ratio, ".4g")
        cells["log decrement"] = figures(result.log_decrement, ".4g")
    if "none" in result.whirl:
        return cells
    if plates_of(result.rotor):
        cells["energy in disks (%)"] = figures(100 * result.disk_energy_share, ".1f")
    words = result.whirl.tolist()
    if (abs(result.whirl_index) != 1).any():
        return cells | {"whirl": words, "whirl index": figures(result.whirl_index.round(2), "+.2f")}
    return cells | {"whirl": words}


def method_words(result: SolvedResult) -> str:
    settings, words = result.settings, "Exact solution of the continuous rotor"
    if result.element_count is not None:
        degree = settings.get("degree", CLASSIC_DEGREE)
        options = f"--elements {settings['elements']}" + f" --degree {degree}" * (degree != CLASSIC_DEGREE)
        options += " --lumped-mass" * (result.rotor.lumped_mass is True)
        kind = "segments of Myklestad's method" if settings["method"] == "myklestad" else "finite elements"
        words = f"{result.element_count} {kind} (as {options} gives)"
        if "unknowns" in settings:
            words = f"{result.element_count} {kind} with {settings['unknowns']} unknowns (at most as {options} gives)"
    if result.estimated_error is not None:
        words += f", for a tolerance of {settings['tolerance']:g}" if "tolerance" in settings else ""
        words += f"; mesh error in {settings.get('error_of', 'frequency')} {result.estimated_error:.1e}"
    lines = [f"{words}.", *[FRAME_WORDS] * (result.frame == "rotating")]
    if hasattr(result, "whirl") and settings.get("motion", "lateral") == "lateral" and -1 in senses_of(result.rotor):
        lines.append("Forward whirl is from x towards y, so a shaft of negative speed_ratio spins backward.")
    if skips_heavy(settings):
        lines.append(f"{HEAVY_WORDS.capitalize()} are left out.")
    return "\n".join(lines)


def range_words(settings: dict[str, Any]) -> str:
    low, high = settings["min_speed_rad_s"], settings["max_speed_rad_s"]
    return f"{f'from {speed_words(low)} ' if low else 'up '}to {speed_words(high)}"


def speed_words(speed: float) -> str:
    return f"{speed:.6g} rad/s ({speed / RPM:.6g} rpm)"
