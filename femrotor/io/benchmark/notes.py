"""The page that goes with a benchmark's tables: what each holds, and the conventions."""

import textwrap

from femrotor.analyses.modal import ModalResult
from femrotor.methods.forces.statics import GRAVITY
from femrotor.results.columns import FRAME_WORDS
from femrotor.results.result import heading_of
from femrotor.tables import printable
from femrotor.version import __version__

_FILES = {
    "shafts": "Where each shaft starts on the common axis, and its spin over the speed of the analysis.",
    "sections": "The beams, and the effects that each has beside bending. A sleeve bends with the shaft under it. "
    "Diameters are linear along a taper, whose other figures are those of its middle. A shear coefficient that "
    "model.toml does not give is Cowper's, and changes with the bore ratio along a hollow taper.",
    "disks": "Rigid bodies at a point, unless a flexibility is named. Inertias are about the disk's own centre. "
    "A skew is the angle by which a disk's axis leans off the shaft's, towards the angle spin x time + skew phase "
    "from x. It drives the unbalance response. A flexible disk has its diameters and material here.",
    "disk-profiles": "The thickness of each flexible disk from bore to rim. It is linear between the radii.",
    "bearings": "Bearings, seals and pedestals, with their coefficients at this speed. Those with an entry under "
    "'at spin' have others at other speeds, which the critical speeds and the response use.",
    "supports": "Exact lateral constraints.",
    "couplings": "Springs and dampers between two points, midway between them if they have rigid arms.",
    "unbalances": "The force is amount x spin^2, at the angle spin x time + phase from x towards y.",
    "bows": "An even curvature of the unloaded shaft, over a length from the position. The middle of that stretch "
    "stands off its chord by the amount, at the angle spin x time + phase from x. It drives the unbalance response.",
    "forces": "The steady forces on the shafts, which the static sag includes.",
    "modes": "The oscillating roots s by rising |s|. Forward and backward count separately.",
    "mode-shapes": "Their shapes. The largest orbit has a major semi-axis of 1, and tilts are in 1/m. In torsional or "
    "axial motion the deflection is the twist or the axial displacement. "
    "Any mix of the shapes of a double root is a mode.",
    "critical-speeds": "The speeds at which a mode whirls once a revolution, up to a damping ratio of 0.95.",
    "critical-shapes": "The shapes of those modes.",
    "unbalance-response": "The steady motion, as amplitude x cos(order x speed x time + phase), zero to peak.",
    "unbalance-peaks": "Its peaks, with probes counted from 0. The amplification factor is by the half-power points.",
    "static-sag": f"Under a gravity of {GRAVITY} m/s^2 along -y and any steady forces, with journal bearings "
    "taken as rigid. Each position comes twice, so that jumps show. A sagging moment is positive.",
    "static-forces": "The force of each part on its own shaft or pedestal.",
}
_CONVENTIONS = (
    "The axis is z, and x, y, z are right-handed with y up. A positive spin turns from x towards y, and so does a "
    "forward whirl. In the tables of the model, an empty cell is zero or does not apply.",
    "A free motion is the real part of shape x exp(s t). The frequency is Im s, the damping ratio is -Re s / |s|, and "
    "the log decrement is -2 pi Re s / Im s. A tilt is that of the cross-section, and is positive where the deflection "
    "rises along z.",
    "A bearing's force on the shaft is Fx = -(kxx x + kxy y) - (cxx x' + cxy y') - (mxx x'' + mxy y''), and likewise "
    "in y, where x and y are measured from its other end.",
    "A gyroscopic section has a polar inertia of twice its rotary inertia. Axial force is positive in tension. With "
    "internal damping, stress = E (strain + damping x strain rate), in the rotating frame. Mass and stiffness damping "
    "act in the fixed frame.",
)


def notes_text(found: ModalResult, tables: list[str], doubts: list[str]) -> str:
    def wrapped(text: str, indent: str = "") -> str:
        return textwrap.fill(printable(text), 100, initial_indent=indent, subsequent_indent=indent)

    speed, motion = f"{found.speed_rad_s!r}rad/s", found.settings["motion"]
    options = f"--speed {speed}" + f" --motion {motion}" * (motion != "lateral")
    parts = [
        wrapped(heading_of(found)),
        wrapped(
            f"The exact solution of the continuous beam model, with no mesh, by femrotor {__version__}. The speed is "
            f"{found.speed_rad_s!r} rad/s. Numbers are written in full; expect about ten digits to hold."
        ),
        "FILES",
        "model.toml\n" + wrapped("The whole model, in SI units. It has all that the tables leave out.", "    "),
        *(f"{name}.csv\n{wrapped(_FILES[name], '    ')}" for name in tables),
        "CONVENTIONS",
        *map(wrapped, [*_CONVENTIONS, *[FRAME_WORDS] * (found.frame == "rotating")]),
        "CHECKING YOUR PROGRAM",
        wrapped('Write its results as in modes.csv and mode-shapes.csv. For several meshes, add a column "elements".'),
        f"    femrotor compare model.toml {options} --measured modes.csv --shapes mode-shapes.csv",
        *["WARNINGS"] * bool(doubts),
        *(wrapped(f"{doubt[0].upper()}{doubt[1:]}.") for doubt in doubts),
    ]
    return "\n\n".join(parts) + "\n"
