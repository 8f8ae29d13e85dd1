"""The shafts as spans between stations, and the coefficients of their equations at a complex frequency s.

In the coordinate x + iy, a shaft that spins at W has the bending rigidity  E I (1 + internal (s - iW) + external s),
and likewise in shear. The coordinate x - iy obeys the same equations at the spin -W. A rod is a beam that only shears.
"""

from typing import NamedTuple

import numpy as np

from femrotor.errors import needs_fem
from femrotor.exact.network.transfer import POINTS, TO_SERIES, Coefficients
from femrotor.model import Rotor
from femrotor.model.rotor import check_rods, layout_of, middles, stations_of
from femrotor.model.slices import Slice

_SMOOTH = 1e-9  # the last Legendre coefficients of a taper's flexibility, over the first


class Beam(NamedTuple):
    """Arrays with an entry for each slice. Damping is a time, and drag a rate times the inertia."""

    flexibility: np.ndarray  # 1 / (E I)
    bending_internal: np.ndarray
    bending_external: np.ndarray
    compliance: np.ndarray  # 1 / (kappa G A)
    shear_internal: np.ndarray
    shear_external: np.ndarray
    tension: np.ndarray
    tension_rate: np.ndarray  # its share of the proportional damping
    line_mass: np.ndarray
    line_drag: np.ndarray
    rotary_inertia: np.ndarray
    rotary_drag: np.ndarray
    polar_inertia: np.ndarray
    ratio: np.ndarray  # of the spin to the speed

    def coefficients(self, s: np.ndarray, speeds: np.ndarray) -> Coefficients:
        """(slices ..., senses, points), for s as (points,) and signed speeds as (senses, points)."""
        own = Beam(*(each[..., None, None] for each in self))
        spin, tension = 1j * own.ratio * speeds, own.tension + own.tension_rate * s
        shear = 1 + own.shear_internal * (s - spin) + own.shear_external * s
        inverse = 1 / (shear + own.compliance * tension)
        a = shear * inverse
        return Coefficients(
            a=a,
            b=own.compliance * inverse,
            c=own.flexibility / (1 + own.bending_internal * (s - spin) + own.bending_external * s),
            d=(own.line_mass * s + own.line_drag) * s,
            e=(own.rotary_inertia * s + own.rotary_drag - own.polar_inertia * spin) * s + a * tension,
        )

    def singularities(self, speeds: np.ndarray) -> np.ndarray:
        """The s at which a rigidity vanishes. The roots of ever finer shapes pile up there."""
        times = [self.bending_internal + self.bending_external, self.shear_internal + self.shear_external]
        times[1] = times[1] + self.compliance * self.tension_rate
        elastic = [1 + 0 * self.tension, 1 + self.compliance * self.tension]
        turning = np.array([self.bending_internal, self.shear_internal]) * self.ratio
        damped = np.greater(times, 0)
        found = (1j * np.outer(speeds, turning[damped]) - np.array(elastic)[damped]) / np.array(times)[damped]
        return found.ravel()[np.unique(np.log(-found).round(6), return_index=True)[1]]


class Shafts:
    """A span is uniform, or so little tapered that its values at `POINTS` give it to full precision."""

    def __init__(self, rotor: Rotor, motion: str) -> None:
        check_rods(rotor, motion)
        self._layout, self._motion = layout_of(rotor), motion
        self.places = stations_of(rotor)
        while True:
            self.left = np.flatnonzero(~self._layout.in_gap(middles(self.places)))  # the node at each span's start
            self.starts, self.lengths = self.places[self.left], np.diff(self.places)[self.left]
            self.along = self.sampled(self.starts, self.lengths, POINTS)
            series = abs(TO_SERIES @ np.array([self.along.flexibility, self.along.compliance]))
            rough = (series[:, -2:].sum(axis=1) > _SMOOTH * series[:, 0]).any(axis=0)
            if not (rough := rough & (self.lengths > 1e-9 * rotor.length)).any():
                break
            self.places = np.union1d(self.places, (self.starts + self.lengths / 2)[rough])
        self.is_tapered = (np.array(self.along) != np.array(self.along)[:, :1]).any(axis=(0, 1))
        self.middle = Beam(*(each[0] for each in self.sampled(self.starts, self.lengths, np.array([0.5]))))
        if (self.along.compliance * self.along.tension <= -1).any():
            raise needs_fem("a section's compression exceeds its shear rigidity, so it buckles however short it is")

    def sampled(self, starts: np.ndarray, lengths: np.ndarray, shares: np.ndarray) -> Beam:
        """(shares, pieces) at these shares of each piece's length."""
        places, within = starts + lengths * shares[:, None], starts + lengths / 2
        plain, drag, viscous = (
            self._layout.slices(places, within=within, times=factor)
            for factor in (None, "mass_damping", "stiffness_damping")
        )
        ratio = self._layout.ratios[self._layout.shaft_at(places)]
        if self._motion != "lateral":
            return _rod(*(_rod_values(each, self._motion) for each in (plain, drag, viscous)))
        return Beam(
            flexibility=1 / plain.bending_rigidity,
            bending_internal=plain.bending_viscosity / plain.bending_rigidity,
            bending_external=viscous.bending_rigidity / plain.bending_rigidity,
            compliance=1 / plain.shear_rigidity,
            shear_internal=plain.shear_viscosity / plain.shear_rigidity,
            shear_external=viscous.shear_rigidity / plain.shear_rigidity,
            tension=plain.axial_force,
            tension_rate=viscous.axial_force,
            line_mass=plain.line_mass,
            line_drag=drag.line_mass,
            rotary_inertia=plain.rotary_inertia,
            rotary_drag=drag.rotary_inertia,
            polar_inertia=plain.gyroscopic_inertia,
            ratio=ratio,
        )


def _rod_values(at: Slice, motion: str) -> np.ndarray:
    """The rigidity, its viscosity and the inertia."""
    if motion == "torsional":
        return np.array([at.torsional_rigidity, at.torsional_viscosity, at.polar_inertia])
    return np.array([at.axial_rigidity, at.axial_viscosity, at.line_mass])


def _rod(plain: np.ndarray, drag: np.ndarray, viscous: np.ndarray) -> Beam:
    rigidity, viscosity, inertia = plain
    return Beam(*[0 * inertia] * len(Beam._fields))._replace(
        compliance=1 / rigidity,
        shear_external=(viscosity + viscous[0]) / rigidity,
        line_mass=inertia,
        line_drag=drag[2],
    )
