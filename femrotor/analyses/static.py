"""How far does the rotor sag, what do its bearings carry, and how hard is the shaft stressed?"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.elements.quadrature import gauss
from femrotor.methods.beam_error import beam_warnings
from femrotor.methods.bearing_speeds import table_warnings
from femrotor.methods.exact.statics import ExactEquilibrium
from femrotor.methods.forces.holders import holder_columns, joints_of, undetermined
from femrotor.methods.forces.static_error import checked_equilibrium
from femrotor.methods.forces.statics import (
    GRAVITY,
    Equilibrium,
)
from femrotor.methods.modes import shape_places
from femrotor.methods.request import FORCED_METHODS, check_method, check_rotor, speed_of
from femrotor.model import Rotor
from femrotor.model.doubts import doubts_about
from femrotor.model.parts import mounts_of
from femrotor.model.rotor import labelled, layout_of, middles, nearest, recorded
from femrotor.model.slices import half_sizes
from femrotor.results.columns import SolvedResult, method_words
from femrotor.results.output import Output
from femrotor.results.output_rows import reaction_rows
from femrotor.results.result import announced, measured, part_rows, rows_of
from femrotor.solvers.threads import single_threaded
from femrotor.tables import Table, figures, printable

_ROWS = ("position_m", "shaft", "name", "force_x_n", "force_y_n", "moment_x_n_m", "moment_y_n_m")
_FORCES = {
    "force y (N)": "force_y_n",
    "force x (N)": "force_x_n",
    "moment y (N m)": "moment_y_n_m",
    "moment x (N m)": "moment_x_n_m",
}
_DIAGRAMS = ("along_m", "along_shaft", "deflection_m", "shear_force_n", "bending_moment_n_m", "stress_pa")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StaticResult(SolvedResult):
    """The net reaction at each place, the force of each part, and diagrams, whose two columns are for x and y.

    A moment is in the sense of the tilt in that plane. Shear is the sum of the forces to the left; sagging is positive.
    """

    kind = "static"
    listed = _ROWS
    position_m: np.ndarray = measured("m")
    shaft: np.ndarray = measured("1")
    name: np.ndarray = measured("")
    force_x_n: np.ndarray = measured("N")
    force_y_n: np.ndarray = measured("N")
    moment_x_n_m: np.ndarray = measured("N m")
    moment_y_n_m: np.ndarray = measured("N m")
    along_m: np.ndarray = measured("m")
    along_shaft: np.ndarray = measured("1")
    deflection_m: np.ndarray = measured("m")
    shear_force_n: np.ndarray = measured("N")
    bending_moment_n_m: np.ndarray = measured("N m")
    stress_pa: np.ndarray = measured("Pa")
    # A row for each part on its own. They are None in a result that was stored without them.
    part: np.ndarray | None = measured("")
    part_name: np.ndarray | None = measured("")
    part_position_m: np.ndarray | None = measured("m")
    part_shaft: np.ndarray | None = measured("1")
    part_force_x_n: np.ndarray | None = measured("N")
    part_force_y_n: np.ndarray | None = measured("N")
    part_moment_x_n_m: np.ndarray | None = measured("N m")
    part_moment_y_n_m: np.ndarray | None = measured("N m")

    def _title(self) -> str:
        return "static sag and reactions"

    def _body(self) -> list[Table | str]:
        shafts = [printable(shaft.name) for shaft in self.rotor.shafts]
        tables: list[Table | str] = [Table("Reactions on the shaft", self._force_cells("", self.name))]
        if self.part is not None and has_net_reactions(self):
            tables = [
                Table("Force of each part, on its own shaft or pedestal", self._force_cells("part_", self.part)),
                Table("Net force of all bearings and supports at each place", self._force_cells("", self.name)),
            ]
        peaks = {
            "deflection (mm)": 1e3 * np.hypot(*self.deflection_m.T),
            "shear force (N)": np.hypot(*self.shear_force_n.T),
            "bending moment (N m)": np.hypot(*self.bending_moment_n_m.T),
            "bending stress (MPa)": self.stress_pa / 1e6,
        }
        where = [int(values.argmax()) for values in peaks.values()]
        largest = {"largest": list(peaks), "value": figures(map(np.max, peaks.values()), ".5g")}
        largest["at (m)"] = figures(self.along_m[where], ".4g")
        if len(shafts) > 1:
            largest["on"] = [shafts[number] for number in self.along_shaft[where]]
        return [*tables, Table("", largest), method_words(self)]

    def _force_cells(self, prefix: str, names: np.ndarray) -> dict[str, list[str]]:
        cells = {}
        if len(self.rotor.shafts) > 1:
            cells["shaft"] = [printable(self.rotor.shafts[number].name) for number in getattr(self, f"{prefix}shaft")]
        if any(names):
            cells["part"] = [printable(name) for name in names.tolist()]
        cells["position (m)"] = figures(getattr(self, f"{prefix}position_m"), ".6g")
        for header, name in _FORCES.items():
            if (values := getattr(self, prefix + name)).any() or name == "force_y_n":
                cells[header] = figures(values, ".7g")
        return cells

    def _outputs(self, usual_probes: bool) -> Iterator[Output]:
        assert self.part_force_x_n is not None and self.part_force_y_n is not None
        holders, rows, signs = reaction_rows(self.rotor)
        yield Output("force_y_n", signs * self.part_force_y_n[rows], "N", holders)
        yield Output("largest_deflection_m", np.hypot(*self.deflection_m.T).max(), "m")
        yield Output("largest_stress_pa", np.fmax.reduce(self.stress_pa), "Pa")
        yield Output("force_x_n", signs * self.part_force_x_n[rows], "N", holders)

    def _content(self) -> dict[str, Any]:
        diagrams = {name: getattr(self, name) for name in _DIAGRAMS}
        lists = {"reactions": rows_of(self, _ROWS), "part_forces": part_rows(self, _ROWS)}
        return super()._content() | lists | {"diagrams": diagrams}


def has_net_reactions(result: StaticResult) -> bool:
    """Whether the reactions differ from the parts' own forces, as when two parts share a place."""
    linked = any(mount.far_end for _, mount in mounts_of(result.rotor))
    return linked or (result.part is not None and len(result.part) != len(result.name))


@single_threaded
def static(
    rotor: Rotor,
    speed: float | str = 0.0,
    *,
    elements: int | None = None,
    degree: int | None = None,
    method: str = "fem",
) -> StaticResult:
    """The rotor under gravity, along -y, and its forces. `speed` only picks the row of a bearing's table.

    Journal bearings are taken as rigid, and a rotor that is not round stands at angle zero.
    """
    check_rotor(rotor)
    check_method(method, FORCED_METHODS, elements, degree)
    spin = speed_of("speed", speed)
    settings: dict[str, Any] = {"speed_rad_s": spin, "method": method}
    found: Equilibrium | ExactEquilibrium
    error = None
    if method == "exact":
        found = ExactEquilibrium(rotor, spin)
    else:
        found, count, error = checked_equilibrium(rotor, spin, elements, degree)
        settings |= {"elements": count, "degree": found.mesh.degree, "error_of": "sag and forces"}
    mesh, layout = found.mesh, layout_of(rotor)

    joints = joints_of(found.holders, mesh)
    parts, reactions, places = found.part_forces.copy(), joints.sums @ found.part_forces, mesh.places[joints.nodes]
    for forces in (parts, reactions):
        forces[abs(forces) < 1e-11 * abs(found.part_forces).max(initial=0)] = 0
    unknown, warnings = undetermined(found.holders)
    parts[unknown] = np.nan

    warnings += table_warnings(rotor, spin, spin) + list(found.warnings) + _fibre_warnings(rotor)
    if found.unstable:
        warnings.append("this equilibrium is unstable: compression or a negative stiffness pushes the rotor away")
    return announced(
        StaticResult(
            rotor=recorded(rotor),
            settings=settings,
            warnings=(*doubts_about(rotor), *warnings, *beam_warnings(rotor)),
            element_count=len(mesh.elements) if method == "fem" else None,
            estimated_error=error,
            frame="fixed",
            position_m=layout.positions(places).round(12) + 0.0,
            shaft=layout.shaft_at(places),
            name=joints.names,
            force_x_n=reactions[:, 0],
            force_y_n=reactions[:, 1],
            moment_x_n_m=reactions[:, 2],
            moment_y_n_m=reactions[:, 3],
            **_diagrams(rotor, found),
            **holder_columns(found.holders, mesh),
            part_force_x_n=parts[:, 0],
            part_force_y_n=parts[:, 1],
            part_moment_x_n_m=parts[:, 2],
            part_moment_y_n_m=parts[:, 3],
        )
    )


def _fibre_warnings(rotor: Rotor) -> list[str]:
    labels = [label for label, part in labelled(rotor, "sections") if part.shape == "general" and not part.outer_fibre]
    which = ", ".join(labels[:3]) + f" and {len(labels) - 3} more" * (len(labels) > 3)
    return [
        f"the stress in {which} is a guess, made for a solid ellipse; give outer_fibre, "
        "the distance from the centroid to the farthest fibre"
    ] * bool(labels)


def _diagrams(rotor: Rotor, found: Equilibrium | ExactEquilibrium) -> dict[str, Any]:
    """The fields of the diagrams, found by statics from the left end. Each place comes twice, so that jumps show."""
    layout, places, rule = layout_of(rotor), shape_places(rotor), gauss(3)
    h, centres, shape = np.diff(places), middles(places), found.shape_at(places)
    point_loads = np.zeros((len(places), 4))
    np.add.at(point_loads, nearest(places, found.mesh.places), found.on_beams)
    inside = layout.slices(places[:-1, None] + h[:, None] * rule.points, within=centres[:, None])
    weights = -GRAVITY * inside.line_mass * rule.spans(h)
    weight, lever = (np.outer(part, [0, 1]) for part in (weights.sum(axis=1), h * (weights @ (1 - rule.points))))

    right_shear = np.cumsum(point_loads[:-1, :2] + weight, axis=0)
    rise = (right_shear - weight) * h[:, None] + lever + inside.axial_force[:, :1] * np.diff(shape[:, :2], axis=0)
    right_moment = np.cumsum(rise - point_loads[:-1, 2:], axis=0)

    kept = np.repeat(~layout.in_gap(centres), 2)

    def at_both_ends(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.stack([left, right], axis=1).reshape(-1, *left.shape[1:])[kept]

    ends, moment = at_both_ends(places[:-1], places[1:]), at_both_ends(right_moment - rise, right_moment)
    return {
        "along_m": layout.positions(ends),
        "along_shaft": layout.shaft_at(ends),
        "deflection_m": at_both_ends(shape[:-1, :2], shape[1:, :2]),
        "shear_force_n": at_both_ends(right_shear - weight, right_shear),
        "bending_moment_n_m": moment,
        "stress_pa": _stress(rotor, ends, at_both_ends(centres, centres), moment),
    }


def _stress(rotor: Rotor, places: np.ndarray, within: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """The largest bending stress in the shaft itself, whose sleeves share the moment."""
    layout, stress = layout_of(rotor), np.zeros(len(places))
    rigidities = np.array([layout.slices(places, plane, within=within).bending_rigidity for plane in (0, 1)])
    for k, section in enumerate(layout.pieces):
        if section and (own := layout.piece_at(within) == k).any():
            turned = (moment[own] @ [1, 1j]) * np.exp(-1j * section.angle)
            sizes = half_sizes(section, (places[own] - layout.ends[k]) / section.length)
            first, second = abs(np.array([turned.real, turned.imag])) / rigidities[:, own] * sizes
            # A section that gives its reach along each axis may have corners, where the two stresses add up.
            has_corners = section.shape == "rectangle" or isinstance(section.outer_fibre, tuple)
            strain = first + second if has_corners else np.hypot(first, second)
            stress[own] = section.material.youngs_modulus * strain
    return stress
