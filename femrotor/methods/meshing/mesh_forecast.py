"""What the bending waves of the bare shaft foretell: how many modes there are, and which mesh will be cheapest."""

import math
from operator import mul

import numpy as np

from femrotor.mesh import CLASSIC_DEGREE, Mesh, element_counts
from femrotor.model import Rotor
from femrotor.model.rotor import beams_between, layout_of, rods_between, section_ends, stations_of

DEGREES = range(CLASSIC_DEGREE, 11)
_FREQUENCIES = np.geomspace(1e-4, 1e10, 200)


def _waves(rotor: Rotor, frequency: float | np.ndarray, motion: str) -> tuple[np.ndarray, np.ndarray]:
    """For each section (the last axis), in its softer plane: a bound on the wave number, and the share of shear."""
    if motion != "lateral":  # a rod is all shear
        rigidity, inertia = rods_between(rotor, section_ends(rotor), motion)
        return np.asarray(frequency)[..., None] * np.sqrt(inertia / rigidity), np.ones(len(inertia))
    planes = np.array(
        [beams_between(rotor, section_ends(rotor), k) for k in range(1 + layout_of(rotor).has_two_planes)]
    )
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


def cheapest_mesh(rotor: Rotor, frequency: float, error: float, degrees: range, motion: str) -> tuple[int, int]:
    """The elements and degree with the fewest unknowns whose foretold error at this frequency is small enough.

    Those of the mesh that checks it, two degrees higher, count too.

    Degree P fits the curvature by n = P - 1 Legendre terms, which leaves  (n! / (2n)!)^2 (k h)^2n / (4n + 2)  in the
    frequency. The classic element's constant shear strain adds (k h)^2 / 24 of the share of shear.
    """
    (k, shear), stretches = _waves(rotor, frequency, motion), np.diff(stations_of(rotor))
    largest, with_shear, has_tapers = float(k.max()), bool(shear.any()), bool(layout_of(rotor).tapers)
    elements = []
    for degree in degrees:
        n = degree - 1
        constant = (math.factorial(n) / math.factorial(2 * n)) ** 2 / (4 * n + 2)
        per_metre = largest * (constant / error) ** (1 / (2 * n))
        if degree == CLASSIC_DEGREE:
            per_metre = max(per_metre, (k * np.sqrt(shear / (24 * error))).max())
        least = math.ceil(0.3 * error ** (-1 / (2 * n))) if has_tapers else 1  # a taper bends shapes without waves
        elements.append(max(math.ceil(per_metre * rotor.length), least))
    counts = element_counts(stretches, rotor.length / np.array(elements, dtype=float)[:, None]).sum(axis=1).tolist()
    unknowns = [sum(_unknowns_of_element(each, with_shear) for each in (degree, degree + 2)) for degree in degrees]
    return min(zip(map(mul, counts, unknowns), elements, degrees, strict=True))[1:]


def _unknowns_of_element(degree: int, with_shear: bool) -> int:
    return 4 + (0 if degree == CLASSIC_DEGREE else 2 * degree - 3 if with_shear else degree - 3)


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
