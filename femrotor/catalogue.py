"""Every analysis, registered once. The commands, stored files, figures and sweeps all read this list."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from femrotor.analyses.campbell import CampbellResult, campbell
from femrotor.analyses.compare import ComparisonResult, compare
from femrotor.analyses.converge import ConvergenceResult, converge
from femrotor.analyses.critical import CriticalSpeedResult, critical_speeds
from femrotor.analyses.energy import EnergyResult, energy
from femrotor.analyses.floquet import FloquetResult, floquet
from femrotor.analyses.frequency_response import FrequencyResponseResult, frequency_response
from femrotor.analyses.info import InfoResult, info
from femrotor.analyses.modal import ModalResult, modal
from femrotor.analyses.report import ReportResult, report
from femrotor.analyses.screening import ScreeningResult, screening
from femrotor.analyses.sensitivity import SensitivityResult, sensitivity
from femrotor.analyses.speed_map import CriticalSpeedMapResult, critical_speed_map
from femrotor.analyses.stability import StabilityResult, stability
from femrotor.analyses.static import StaticResult, static
from femrotor.analyses.transient import TransientResult, transient
from femrotor.analyses.unbalance import UnbalanceResult, unbalance_response
from femrotor.convergence.question import FOLLOWED
from femrotor.results.result import Result


@dataclass(frozen=True)
class Analysis:
    """One question. Its result class gives its name, its tables, its stored fields and its outputs in a sweep."""

    function: Callable[..., Result]
    result: type[Result]
    summary: str  # completes the sentence "Find ..."
    figure: str  # "module.function" in femrotor.plots; only a name, so that matplotlib is loaded when it is needed
    options: tuple[str, ...] = ()  # the function's arguments that the command takes; one without a default is required
    # Arguments for argparse, where they differ from cli/options.py. A "type" is a name from cli/values.py.
    option_details: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    views: tuple[str, ...] = ()  # of its figure, the default first
    has_shapes: bool = False  # whether it can be saved as a surface
    has_page: bool = False  # whether it can be saved as HTML
    has_dynamics: bool = True  # whether lumping the mass makes a difference
    sweep_axis: str = ""  # an option whose default depends on the model, so that a sweep must fix it for all cases

    @property
    def name(self) -> str:
        return self.result.kind


_MESH = ("elements", "degree", "tolerance")
_METHOD = ("method", *_MESH)
_FEM_OR_EXACT = {"choices": ("fem", "exact")}
_SHAPE_VIEWS = ("plane", "orbits")
_SPIN = {"help": "the spin, such as 3000rpm, 50Hz or 314rad/s"}
_SIX_MODES = {"help": "how many; forward and backward count separately (default 6)"}
_CHOSEN_MODES = ("speed", "modes", "motion", "max_speed", "min_speed", "order", "shaft", *_MESH)
_CHOSEN_MODES_DETAILS = {
    "modes": _SIX_MODES,
    "max_speed": {"help": "take the critical speeds up to here, instead of modes"},
}

_ENTRIES = (
    Analysis(
        modal,
        ModalResult,
        "whirl frequencies, damping and mode shapes at one speed",
        "shapes.draw_shapes",
        options=("speed", "modes", "motion", "skip_heavily_damped", *_METHOD),
        views=_SHAPE_VIEWS,
        has_shapes=True,
    ),
    Analysis(
        critical_speeds,
        CriticalSpeedResult,
        "all critical speeds in a range, up to a damping ratio of 0.95",
        "shapes.draw_shapes",
        options=("max_speed", "min_speed", "order", "shaft", "skip_heavily_damped", *_METHOD),
        views=_SHAPE_VIEWS,
        has_shapes=True,
    ),
    Analysis(
        campbell,
        CampbellResult,
        "whirl frequencies against speed, with critical speeds",
        "campbell.draw_campbell",
        options=("speeds", "modes", "order", "shaft", "skip_heavily_damped", *_METHOD),
    ),
    Analysis(
        stability,
        StabilityResult,
        "the unstable ranges of speed",
        "stability.draw_stability",
        options=("max_speed", "min_speed", "modes", *_METHOD),
        option_details={
            "method": _FEM_OR_EXACT,
            "modes": {"help": "watch at least this many of the lowest modes (default 10)"},
        },
    ),
    Analysis(
        floquet,
        FloquetResult,
        "the Floquet multipliers of a rotor that is not round",
        "stability.draw_multipliers",
        options=("speed", "modes", *_MESH),
        option_details={"speed": _SPIN, "modes": {"help": "how many (default 6)"}},
    ),
    Analysis(
        converge,
        ConvergenceResult,
        "how modes, critical speeds, instability, response peaks or sag converge, on our meshes or on yours",
        "convergence.draw_convergence",
        options=(
            *("follow", "speed", "modes", "motion", "max_speed", "min_speed", "order", "speeds", "at"),
            *("measured", "method", "elements", "degree"),
        ),
        option_details={
            "follow": {
                "choices": FOLLOWED,
                "help": "whose results (default: unbalance with --speeds, critical with --max-speed, or else modal)",
            },
            "max_speed": {"help": "the top of the range, for critical or stability"},
            "order": {"type": "number", "help": "of the critical speeds (default 1)"},
            "at": {"help": "for unbalance or static: a comma list of [SHAFT:]POSITION[@ANGLE]"},
            "measured": {"help": "another program's frequencies or critical speeds on several meshes, to study those"},
            "elements": {"type": "counts", "metavar": "N,N,N", "help": "the meshes (default four doublings)"},
            "degree": {"type": "counts", "help": "one degree, or a comma list to refine by degree instead"},
            "method": {"choices": ("fem", "myklestad")},
            "modes": _SIX_MODES,
        },
    ),
    Analysis(
        compare,
        ComparisonResult,
        "how finite elements, the exact solution, Myklestad's method, beam theories and your own figures agree",
        "comparison.draw_comparison",
        options=("speed", "modes", "motion", "max_speed", "order", "measured", "shapes", "theories", *_MESH),
        option_details={
            "max_speed": {"help": "compare the critical speeds up to here, instead of modes"},
            "order": {"type": "number", "help": "of those critical speeds (default 1)"},
        },
    ),
    Analysis(
        static,
        StaticResult,
        "the sag, reactions, shear, bending moment and stress",
        "static.draw_static",
        options=("speed", "method", "elements", "degree"),
        option_details={
            "method": _FEM_OR_EXACT,
            "speed": {"help": "where to read the bearings' tables (default 0)"},
            "elements": {"help": "no element is longer than the length / N (default 40, of degree 6)"},
        },
        has_dynamics=False,
    ),
    Analysis(
        unbalance_response,
        UnbalanceResult,
        "the steady response to unbalance, skew and bow, with its peaks",
        "response.draw_response",
        options=("speeds", "at", *_METHOD),
        option_details={"method": _FEM_OR_EXACT},
        views=("bode", "polar", "orbits", "shapes", "forces"),
        has_shapes=True,
    ),
    Analysis(
        frequency_response,
        FrequencyResponseResult,
        "the response to a harmonic force at one point",
        "response.draw_receptance",
        options=("frequencies", "force_at", "at", "speed", *_METHOD),
        option_details={
            "method": _FEM_OR_EXACT,
            "at": {"help": "a comma list of such points (default: the force's own)"},
        },
    ),
    Analysis(
        critical_speed_map,
        CriticalSpeedMapResult,
        "the undamped critical speeds against support stiffness",
        "design.draw_map",
        options=("max_speed", "stiffnesses", "shaft", *_MESH),
        option_details={"shaft": {"help": "find the critical speeds of this shaft's unbalance"}},
        sweep_axis="stiffnesses",
    ),
    Analysis(
        screening,
        ScreeningResult,
        "the log decrement against added cross-coupling, and its threshold",
        "design.draw_screening",
        options=("speed", "at", "max_stiffness", "modes", *_MESH),
        option_details={
            "speed": _SPIN,
            "at": {"metavar": "POINT", "help": "[SHAFT:]POSITION (default: where the first forward mode is largest)"},
            "modes": {"help": "watch this many of the lowest modes (default 10)"},
        },
    ),
    Analysis(
        transient,
        TransientResult,
        "the motion in time: sudden unbalance, given forces, run-up or coast-down",
        "transient.draw_transient",
        options=("duration", "speed", "end_speed", "sudden", "gravity", "at", "step", "max_frequency", *_MESH),
        option_details={"speed": {"help": "the spin at time 0, such as 3000rpm (default 0)"}},
    ),
    Analysis(
        sensitivity,
        SensitivityResult,
        "how frequencies, log decrements or critical speeds change with the model's values",
        "causes.draw_sensitivity",
        options=("to", *_CHOSEN_MODES),
        option_details=_CHOSEN_MODES_DETAILS,
    ),
    Analysis(
        energy,
        EnergyResult,
        "where each mode keeps its strain and kinetic energy",
        "causes.draw_energy",
        options=_CHOSEN_MODES,
        option_details=_CHOSEN_MODES_DETAILS,
    ),
    Analysis(
        report,
        ReportResult,
        "a verdict for an operating range; --output FILE.html writes the whole report",
        "design.draw_margins",
        options=("max_speed", "min_speed", *_MESH),
        option_details={
            "max_speed": {"help": "the maximum continuous speed, such as 9000rpm"},
            "min_speed": {"help": "the minimum operating speed (default: the same)"},
        },
        has_page=True,
    ),
    Analysis(
        info,
        InfoResult,
        "mass, centre of gravity, inertias and a sketch of the rotor",
        "rotor.draw_info",
        has_dynamics=False,
    ),
)
ANALYSES = {analysis.name: analysis for analysis in _ENTRIES}


def analysis_of(function: object) -> Analysis | None:
    """The entry of one of femrotor's own functions, or None for a user's."""
    return next((analysis for analysis in _ENTRIES if analysis.function is function), None)
