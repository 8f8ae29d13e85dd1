"""The options of the analyses, as most commands take them."""

from typing import Any

from femrotor.block import MOTIONS
from femrotor.cli import values
from femrotor.methods.free_motion.heavy_damping import HEAVY_DAMPING
from femrotor.methods.request import DEFAULT_TOLERANCE, METHODS
from femrotor.model.section import THEORIES

# Each is passed to the analysis under its own name. One that is left out takes the analysis's default.
OPTIONS: dict[str, dict[str, Any]] = {
    "speed": {"type": values.speed, "help": "the spin, such as 3000rpm, 50Hz or 314rad/s (default 0)"},
    "speeds": {
        "type": values.speeds,
        "help": "START:STOP:COUNT, such as 0:6000rpm:31, or a comma list",
    },
    "max_speed": {
        "type": values.speed,
        "metavar": "SPEED",
        "help": "the top of the range, such as 9000rpm",
    },
    "min_speed": {"type": values.speed, "metavar": "SPEED", "help": "the bottom of the range (default 0)"},
    "modes": {
        "type": values.count,
        "metavar": "N",
        "help": "how many; forward and backward count separately (default 10)",
    },
    "order": {"type": values.numbers, "help": "whirl = order x spin; one order or a comma list (default 1)"},
    "motion": {"choices": MOTIONS, "help": "which vibration (default lateral)"},
    "shaft": {"metavar": "NAME", "help": "take the orders of this shaft's own spin"},
    "skip_heavily_damped": {
        "action": "store_true",
        "default": None,  # a sweep's journal is known by its options, so one that is not given must not be passed
        "help": f"leave out modes with a damping ratio above {HEAVY_DAMPING}, and do not count them",
    },
    "method": {"choices": METHODS, "help": "how to solve (default fem)"},
    "theory": {"type": values.theory, "help": f"for every section, in place of the model's: {', '.join(THEORIES)}"},
    "elements": {"type": values.count, "metavar": "N", "help": "no element is longer than the shaft's length / N"},
    "measured": {
        "type": values.frequencies,
        "metavar": "FILE.csv",
        "help": "frequencies from a test or another program, on one mesh or several",
    },
    "shapes": {"type": values.shapes, "metavar": "FILE.csv", "help": "mode shapes from a test or another program"},
    "theories": {
        "type": values.words,
        "nargs": "?",
        "const": "all",
        "metavar": "LIST",
        "help": "set beam theories side by side: a comma list, or all of them",
    },
    "degree": {"type": values.count, "metavar": "P", "help": "of the elements, 3 to 16 (default 3 with --elements)"},
    "tolerance": {
        "type": values.number,
        "metavar": "ERROR",
        "help": f"without --elements, the relative error to mesh for (default {DEFAULT_TOLERANCE:g})",
    },
    "at": {
        "type": values.probes,
        "metavar": "POINTS",
        "help": "a comma list of [SHAFT:]POSITION[@ANGLE], such as 0.6,180mm@45deg (default: the loads and bearings)",
    },
    "force_at": {
        "type": values.probes,
        "metavar": "POINT",
        "help": "[SHAFT:]POSITION[@ANGLE] of the force (default along x)",
    },
    "frequencies": {
        "type": values.speeds,
        "help": "START:STOP:COUNT, such as 0:200Hz:401, or a comma list",
    },
    "stiffnesses": {
        "type": values.stiffnesses,
        "help": "START:STOP:COUNT in equal ratios, or a comma list (default: around the bearings' own)",
    },
    "max_stiffness": {
        "type": values.stiffness,
        "metavar": "Q",
        "help": "the end of the curve, such as 5MN/m (default: past the threshold)",
    },
    "to": {
        "type": values.words,
        "metavar": "PATHS",
        "help": "a comma list such as bearing.1.kxx,disk.*.mass (default: the main ones of each kind of part)",
    },
    "duration": {"type": values.time, "metavar": "TIME", "help": "such as 2s"},
    "end_speed": {"type": values.speed, "metavar": "SPEED", "help": "run up or coast down evenly to this speed"},
    "sudden": {"action": "store_true", "help": "the unbalances appear at time 0"},
    "gravity": {"action": "store_true", "help": "add the weight and the steady forces"},
    "step": {"type": values.time, "metavar": "TIME", "help": "such as 50us (default: halved until two runs agree)"},
    "max_frequency": {
        "type": values.speed,
        "metavar": "FREQUENCY",
        "help": "resolve the motion up to here (default: four times the spin, and the fourth mode)",
    },
}
