"""What the bending waves of the bare shaft foretell: how many modes there are, and the error of an element."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from femrotor.mesh import CLASSIC_DEGREE, Mesh
from femrotor.model import Rotor
from femrotor.model.rotor import beams_between, layout_of, middles, rods_between, section_ends, stations_of

_FREQUENCIES = np.geomspace(1e-4, 1e10, 200)
_LEAST_PHASE = 1e-3  # so that a stretch without mass can be refined too
_STEEPEST = 8  # a taper that ends nearer to a point carries little load there


def _waves(
    rotor: Rotor, frequency: float | np.ndarray, motion: str, places: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """A bound on the wave number in the softer plane, and the share of shear.

    The last axis is for the pieces between the places, which are the sections by default.
    """
    places = section_ends(rotor) if places is None else places
    if motion != "lateral":  # a rod is all shear
        rigidity, inertia = rods_between(rotor, places, motion)
        return np.asarray(frequency)[..., None] * np.sqrt(inertia / rigidity), np.ones(len(inertia))
    planes = np.array([beams_between(rotor, places, k) for k in range(1 + layout_of(rotor).has_two_planes)])
    EI, (_, compliance, line_mass, rotary_inertia) = planes[:, 0].min(axis=0), planes.max(axis=0)
    f = np.asarray(frequency)[..., None]
    squares = f * np.sqrt(line_mass / EI) + f**2 * (line_mass * compliance + rotary_inertia / planes[:, 0].max(axis=0))
    return np.sqrt(squares), 1 - 1 / (1 + EI * compliance * squares)


def modes_below(rotor: Rotor, frequency: float) -> int:
    """About how many: one each way for each half wave along the shaft."""
    return 2 * math.ceil(_waves(rotor, frequency, "lateral")[0] @ np.diff(section_ends(rotor)) / np.pi) + 2


def frequency_of_mode(rotor: Rotor, number: int, motion: str = "lateral") -> float:
    half_waves = _waves(rotor, _FREQUENCIES, motion)[0] @ np.diff(section_ends(rotor)) / np.pi
    return (
        float(np.interp(number / (2 if motion == "lateral" else 1) + 0.5, half_waves, _FREQUENCIES))
        if half_waves.any()
        else 0.0
    )


class Stretches(NamedTuple):
    """The stretches of shaft between stations, at one frequency.

    An element fits its strains by n Legendre terms. A wave then leaves  (n! / (2n)!)^2 (k h)^2n / (4n + 2)  in the
    frequency, and a taper leaves what the same terms miss of 1 / d^4. The classic element has two terms in bending,
    but one in shear, which counts by the share of shear.
    """

    numbers: np.ndarray  # among the intervals between stations, of which some are gaps between shafts
    lengths: np.ndarray
    phases: np.ndarray  # k times the length
    shear: np.ndarray  # its share
    tapers: np.ndarray  # the rise of the diameter over the smaller one
    shares: np.ndarray  # of a mode's energy, roughly
    is_rod: bool

    @property
    def per_node(self) -> int:
        """Unknowns, in one plane."""
        return 1 if self.is_rod else 2

    def interior_counts(self, terms: np.ndarray) -> np.ndarray:
        """Of an element with this many terms, in one plane."""
        return np.where(self.shear > 0, self.per_node * (terms - 1), np.maximum(terms - 2, 0))

    def errors(self, counts: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """With this many elements in each stretch, if all of a mode's energy is there."""
        return np.maximum(*((self._size(n) / counts) ** (2 * n) for n in self._fits(terms)))

    def elements_for(self, errors: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """The fewest in each stretch whose `errors` are at most these."""
        return np.ceil(np.maximum(*(self._size(n) * errors ** (-0.5 / n) for n in self._fits(terms))))

    def _fits(self, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The terms in bending and in shear."""
        bending = terms if self.is_rod else np.maximum(terms, 2)
        return bending, np.where(self.shear > 0, terms, bending)

    def _size(self, terms: np.ndarray) -> np.ndarray:
        """The 2n-th root of the error of a single element."""
        wave, taper = _constants()[:, terms - 1]
        return wave * self.phases * np.where(terms == 1, np.sqrt(self.shear), 1) + taper * self.tapers


@cache
def _constants() -> np.ndarray:
    """For 1, 2, ... terms: the factors on a stretch's phase and on its taper."""
    n = np.arange(1, 20)
    misses = [(math.factorial(k) / math.factorial(2 * k), math.comb(k + 3, 3) / 4**k) for k in n.tolist()]
    return (np.transpose(misses) ** 2 / (4 * n + 2)) ** (0.5 / n)


def stretches_of(rotor: Rotor, frequency: float, motion: str) -> Stretches:
    layout, stations = layout_of(rotor), stations_of(rotor)
    centres = middles(stations)
    numbers = np.flatnonzero(~layout.in_gap(centres))
    (k, shear), lengths = (
        (each[numbers] for each in _waves(rotor, frequency, motion, stations)),
        np.diff(stations)[numbers],
    )
    ends = layout.slices(stations[[numbers, numbers + 1]], within=centres[numbers])
    rigidity = getattr(ends, f"{'bending' if motion == 'lateral' else motion}_rigidity")
    least, most = rigidity.min(axis=0), rigidity.max(axis=0)
    tapers = (most / np.maximum(least, most / (1 + _STEEPEST) ** 4)) ** 0.25 - 1
    flexibility = lengths / (most + least) * (1 + tapers) ** 2
    if motion == "lateral":  # an axial force bends shapes without waves, as a taper does
        k = np.sqrt(k**2 + 2 * abs(ends.axial_force).max(axis=0) / (most + least))
    phases = np.maximum(k * lengths, _LEAST_PHASE * lengths / rotor.length)
    # An error from waves goes with the kinetic energy, and one from a taper with the strain energy.
    shares = np.maximum(phases / phases.sum(), (tapers > 0) * flexibility / flexibility.sum())
    return Stretches(numbers, lengths, phases, shear, tapers, shares, motion != "lateral")


def expected_order(rotor: Rotor, mesh: Mesh, motion: str) -> int:
    with_shear = rotor.lumped_mass or motion != "lateral" or beams_between(rotor, section_ends(rotor))[1].any()
    return 2 if with_shear and mesh.degree == CLASSIC_DEGREE else 2 * mesh.degree - 2


def mesh_sizes(
    rotor: Rotor, meshes: list[Mesh], positions: np.ndarray, shape: np.ndarray, frequency: float, motion: str
) -> np.ndarray:
    """A mean length of the elements of each mesh, for meshes that are not halved exactly.

    The end functions solve the static equations, so an element's error comes from the inertia load inside it. Each
    length is weighted by that, from the mode's `shape`: x, y and their tilts at these positions.
    """
    EI, compliance, line_mass, rotary_inertia = beams_between(rotor, positions)
    w2, t2 = (abs((shape[1:] + shape[:-1]).reshape(-1, 2, 2)) ** 2).sum(axis=2).T
    if (order := expected_order(rotor, meshes[0], motion)) == 2 and (motion != "lateral" or rotor.lumped_mass):
        density = line_mass * w2
    elif order == 2:
        density = line_mass**2 * w2 * compliance + rotary_inertia**2 * t2 / EI
    else:
        squares = np.sqrt(line_mass / EI) + frequency * line_mass * compliance
        density = line_mass * w2 * (squares / (squares.max() or 1)) ** (order / 2)
    running = np.append(0, np.cumsum((density if density.any() else 1) * np.diff(positions)))
    sizes = []
    for mesh in meshes:
        lengths, weights = np.diff(mesh.places), np.diff(np.interp(mesh.places, positions, running))
        sizes.append(lengths.max() * np.average((lengths / lengths.max()) ** order, weights=weights) ** (1 / order))
    return np.array(sizes)
