"""Finite-element rotor dynamics, checked against the exact solution. The names here are the public interface."""

from femrotor.analyses.campbell import CampbellResult, campbell
from femrotor.analyses.coefficients import coefficients
from femrotor.analyses.compare import ComparisonResult, compare
from femrotor.analyses.converge import ConvergenceResult, converge
from femrotor.analyses.critical import CriticalSpeedResult, critical_speeds
from femrotor.analyses.energy import EnergyResult, energy
from femrotor.analyses.floquet import FloquetResult, floquet
from femrotor.analyses.frequency_response import FrequencyResponseResult, frequency_response
from femrotor.analyses.info import InfoResult, info
from femrotor.analyses.matrices import assemble
from femrotor.analyses.modal import ModalResult, modal
from femrotor.analyses.report import ReportResult, report
from femrotor.analyses.screening import ScreeningResult, screening
from femrotor.analyses.sensitivity import SensitivityResult, sensitivity
from femrotor.analyses.speed_map import CriticalSpeedMapResult, critical_speed_map
from femrotor.analyses.stability import StabilityResult, stability
from femrotor.analyses.static import StaticResult, static
from femrotor.analyses.transient import TransientResult, transient
from femrotor.analyses.unbalance import UnbalanceResult, unbalance_response
from femrotor.assembly import System
from femrotor.block import Block, Unknown, lateral
from femrotor.errors import FemrotorError, InputError, RotorWarning, SolverError
from femrotor.io import load, load_frequencies, load_result, load_shapes, save
from femrotor.io.benchmark import save_benchmark
from femrotor.mesh import Mesh
from femrotor.model import (
    Bearing,
    Body,
    Bow,
    Coupling,
    Disk,
    Force,
    Material,
    Pedestal,
    Point,
    Rotor,
    Section,
    Shaft,
    Sleeve,
    Support,
    Unbalance,
)
from femrotor.model.changes import with_values
from femrotor.model.measurement import Measurement, ModeShape
from femrotor.model.points import NonlinearForce, Probe
from femrotor.model.theories import with_theory
from femrotor.moved import keep_old_module_names
from femrotor.plots import plot
from femrotor.results.sweep_result import SweepResult
from femrotor.studies.sweep import sweep
from femrotor.version import __version__

keep_old_module_names()

__all__ = [
    "Bearing",
    "Block",
    "Body",
    "Bow",
    "CampbellResult",
    "ComparisonResult",
    "ConvergenceResult",
    "Coupling",
    "CriticalSpeedMapResult",
    "CriticalSpeedResult",
    "Disk",
    "EnergyResult",
    "FemrotorError",
    "FloquetResult",
    "Force",
    "FrequencyResponseResult",
    "InfoResult",
    "InputError",
    "Material",
    "Measurement",
    "Mesh",
    "ModalResult",
    "ModeShape",
    "NonlinearForce",
    "Pedestal",
    "Point",
    "Probe",
    "ReportResult",
    "Rotor",
    "RotorWarning",
    "ScreeningResult",
    "Section",
    "SensitivityResult",
    "Shaft",
    "Sleeve",
    "SolverError",
    "StabilityResult",
    "StaticResult",
    "Support",
    "SweepResult",
    "System",
    "TransientResult",
    "Unbalance",
    "UnbalanceResult",
    "Unknown",
    "__version__",
    "assemble",
    "campbell",
    "coefficients",
    "compare",
    "converge",
    "critical_speed_map",
    "critical_speeds",
    "energy",
    "floquet",
    "frequency_response",
    "info",
    "lateral",
    "load",
    "load_frequencies",
    "load_result",
    "load_shapes",
    "modal",
    "plot",
    "report",
    "save",
    "save_benchmark",
    "screening",
    "sensitivity",
    "stability",
    "static",
    "sweep",
    "transient",
    "unbalance_response",
    "with_theory",
    "with_values",
]
