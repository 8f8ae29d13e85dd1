"""Finite-element rotor dynamics, checked against the exact solution. The names here are the public interface."""

from femrotor.analyses.bearings import coefficients
from femrotor.analyses.campbell import CampbellResult, campbell
from femrotor.analyses.compare import ComparisonResult, compare
from femrotor.analyses.converge import ConvergenceResult, converge
from femrotor.analyses.critical import CriticalSpeedResult, critical_speeds
from femrotor.analyses.floquet import FloquetResult, floquet
from femrotor.analyses.info import InfoResult, info
from femrotor.analyses.matrices import assemble
from femrotor.analyses.measurement import Measurement
from femrotor.analyses.modal import ModalResult, modal
from femrotor.analyses.stability import StabilityResult, stability
from femrotor.analyses.static import StaticResult, static
from femrotor.assembly import System
from femrotor.block import Block, Unknown, lateral
from femrotor.errors import FemrotorError, InputError, RotorWarning, SolverError
from femrotor.io import load, load_frequencies, load_result, save
from femrotor.mesh import Mesh
from femrotor.model import (
    Bearing,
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
from femrotor.plots import plot
from femrotor.version import __version__

__all__ = [
    "Bearing",
    "Block",
    "CampbellResult",
    "ComparisonResult",
    "ConvergenceResult",
    "Coupling",
    "CriticalSpeedResult",
    "Disk",
    "FemrotorError",
    "FloquetResult",
    "Force",
    "InfoResult",
    "InputError",
    "Material",
    "Measurement",
    "Mesh",
    "ModalResult",
    "Pedestal",
    "Point",
    "Rotor",
    "RotorWarning",
    "Section",
    "Shaft",
    "Sleeve",
    "SolverError",
    "StabilityResult",
    "StaticResult",
    "Support",
    "System",
    "Unbalance",
    "Unknown",
    "__version__",
    "assemble",
    "campbell",
    "coefficients",
    "compare",
    "converge",
    "critical_speeds",
    "floquet",
    "info",
    "lateral",
    "load",
    "load_frequencies",
    "load_result",
    "modal",
    "plot",
    "save",
    "stability",
    "static",
]
