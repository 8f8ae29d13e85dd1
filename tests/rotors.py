"""Rotors for the tests: a few by name, and seeded random ones."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import femrotor as fr

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
STEEL = fr.Material(youngs_modulus=210e9, density=7850, name="steel")
WEIGHTLESS = fr.Material(youngs_modulus=210e9, density=0, name="weightless")
THEORIES = ["euler-bernoulli", "rayleigh", "timoshenko"]


def shaft(length=1.0, diameter=0.04, material=STEEL, **parts):
    return fr.Rotor(sections=[fr.Section(length=length, outer_diameter=diameter, material=material)], **parts)


def supports(*positions, type="pinned"):
    return [fr.Support(position=position, type=type) for position in positions]


def bending_rigidity(diameter, modulus=210e9):
    return modulus * np.pi * diameter**4 / 64


def random_rotor(seed):
    """An undamped, isotropic rotor: stepped, hollow, partly massless, and free, overhung or held in any way."""
    random = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    materials = [STEEL, STEEL, fr.Material(youngs_modulus=70e9, density=2700, poisson_ratio=0.33), WEIGHTLESS]
    sections = []
    for number in range(random.integers(1, 6)):
        outer = spread(0.02, 0.12)
        sections.append(
            fr.Section(
                length=spread(0.08, 0.6),
                outer_diameter=outer,
                inner_diameter=outer * random.choice([0, 0, 0.5, 0.85]),
                material=materials[random.integers(4 if number else 3)],
            )
        )
    ends = np.cumsum([0, *(section.length for section in sections)])

    def place():
        return float(random.choice(ends) if random.random() < 0.4 else random.uniform(0, ends[-1]))

    disks = []
    for _ in range(random.integers(0, 4)):
        mass, radius = spread(0.5, 60), spread(0.03, 0.25)
        polar = mass * radius**2 / 2
        disks.append(
            fr.Disk(position=place(), mass=mass, polar_inertia=polar, diametral_inertia=polar * spread(0.5, 1.5))
        )
    bearings = [
        fr.Bearing(position=place(), k=spread(1e5, 1e10), k_tilt=spread(1e2, 1e6) * (random.random() < 0.3))
        for _ in range(random.integers(0, 4))
    ]
    kinds = ["pinned", "pinned", "pinned", "clamped", "guided"]
    held = [fr.Support(position=place(), type=kinds[random.integers(5)]) for _ in range(random.integers(0, 3))]
    return fr.Rotor(sections=sections, disks=disks, bearings=bearings, supports=held, theory=THEORIES[seed % 3])


def random_damped_rotor(seed):
    """A random rotor on two more bearings, whose eight coefficients all differ."""
    rotor, random = random_rotor(seed), np.random.default_rng([seed, 1])
    bearings = []
    for share in (0.1, 0.8):
        k, c = 10 ** random.uniform(6, 8), 10 ** random.uniform(2, 4)
        values = {}
        for letter, size in (("k", k), ("c", c)):
            for suffix in ("xx", "xy", "yx", "yy"):
                values[letter + suffix] = size * (
                    random.uniform(0.6, 1.6) if suffix[0] == suffix[1] else random.uniform(-0.3, 0.3)
                )
        bearings.append(fr.Bearing(position=share * rotor.length, **values))
    return replace(rotor, bearings=[*rotor.bearings, *bearings])


def random_awkward_rotor(seed):
    """A random damped rotor with what a forecast from waves misjudges: steep cones, necks, sleeves and thrust."""
    rotor, random = random_damped_rotor(seed), np.random.default_rng([seed, 5])
    sections = []
    for section in rotor.sections:
        outer, kind = section.outer_diameter, random.integers(5)
        material = replace(section.material, internal_damping=1e-6 * (seed % 4 == 0), name=f"{len(sections)}")
        section = replace(section, material=material)
        if kind == 0:
            ends = outer * random.permutation([1, 10 ** random.uniform(-0.8, 0.6)])
            sections.append(replace(section, outer_diameter=ends.tolist(), inner_diameter=0))
        elif kind == 1:  # many short steps
            sizes = outer * random.uniform(0.9, 1.3, random.integers(3, 12))
            sections += [replace(section, length=section.length / len(sizes), outer_diameter=size) for size in sizes]
        elif kind == 2:
            neck = replace(section, length=0.05 * section.length, outer_diameter=[outer / 3, outer], inner_diameter=0)
            sections += [neck, replace(section, length=0.95 * section.length)]
        else:
            sections.append(replace(section, axial_force=(kind == 3) * random.uniform(0, 2e8) * outer**2))
    start, length = random.uniform(0, 0.5, 2) * rotor.length
    sleeve = fr.Sleeve(position=start, length=length, inner_diameter=0.12, outer_diameter=0.14, material=STEEL)
    return replace(rotor, sections=sections, sleeves=[sleeve] * (seed % 2))


def with_cones_cut(rotor):
    """The same single shaft, with nodes that keep the diameters of each element within a ratio of 1.2."""
    marks, start = [], 0.0
    for section in rotor.sections:
        if isinstance(section.outer_diameter, tuple):
            a, b = section.outer_diameter
            diameters = np.geomspace(a, b, 2 + int(abs(np.log(a / b)) / np.log(1.2)))[1:-1]
            marks += [fr.Force(position=start + section.length * (d - a) / (b - a)) for d in diameters.tolist()]
        start += section.length
    return replace(rotor, forces=[*rotor.forces, *marks])


def random_tabled_rotor(seed):
    """A turbomachine: wheels between two oil bearings, and seals, all against speed. It may be symmetric."""
    random = np.random.default_rng([seed, 4])
    speeds, symmetric, isotropic = np.linspace(0, 1500, random.integers(2, 8)), seed % 3 == 0, seed % 4 == 1

    def table(k, c, cross):
        def column(size, spread=0.5):
            return size * np.exp(np.cumsum(random.uniform(-spread, spread, len(speeds))))

        kxx, cxx = column(k), column(c)
        kxy = cross * cxx * speeds
        if isotropic:
            return {"speed": speeds, "k": kxx, "c": cxx, "kxy": kxy, "kyx": -kxy}
        others = {"kyy": kxx * column(1, 0.2), "cyy": cxx * column(1, 0.2), "cxy": column(0.1 * c)}
        return {"speed": speeds, "kxx": kxx, "cxx": cxx, "kxy": kxy, "kyx": -kxy * random.uniform(0.5, 1), **others}

    def halves(make):
        return [left := make(), left if symmetric else make()]

    length, diameter = random.uniform(1, 2), random.uniform(0.06, 0.16)
    oil = halves(lambda: table(10 ** random.uniform(7, 8.5), 10 ** random.uniform(3.5, 5.6), random.uniform(0, 0.2)))
    bearings = [fr.Bearing(position=z * length, **values) for z, values in zip((0.12, 0.88), oil, strict=True)]
    disks = []
    for share in (0.0, *random.uniform(0.2, 0.48, random.integers(1, 4))):
        for z, mass in zip((share, 1 - share), halves(lambda: random.uniform(5, 40)), strict=True):
            disks.append(fr.Disk(position=z * length, mass=mass, polar_inertia=mass / 80, diametral_inertia=mass / 140))
        if share:
            seals = halves(lambda: table(10 ** random.uniform(5, 6.5), 10 ** random.uniform(2, 3.5), 0.5))
            bearings += [
                fr.Bearing(position=z * length, seal=True, mxx=float(seed % 2), myy=float(seed % 2), **values)
                for z, values in zip((share, 1 - share), seals, strict=True)
            ]
    unbalances = [fr.Unbalance(position=disks[2].position, amount=1e-4)]
    return shaft(length, diameter, disks=disks, bearings=bearings, unbalances=unbalances, theory=THEORIES[seed % 5 % 3])


def turned_end_for_end(rotor):
    """The mirror image in a plane across the axis, which leaves x, y and the spin as they are."""

    def mirrored(parts):
        return [replace(part, position=rotor.length - part.position) for part in parts]

    groups = {name: mirrored(getattr(rotor, name)) for name in ("disks", "bearings", "supports")}
    return replace(rotor, sections=rotor.sections[::-1], **groups)


def bar(length=1.0, width=0.036, height=0.028, material=STEEL, shape="rectangle", **more):
    return fr.Section(length=length, shape=shape, width=width, height=height, material=material, **more)


def random_flat_rotor(seed, anisotropy=0.5, damping=1.0):
    """Two rectangular sections and an uneven disk, each at its own angle, on two bearings."""
    random = np.random.default_rng([seed, 2])
    sections = [bar(*random.uniform([0.3, 0.025, 0.025], [0.5, 0.04, 0.04]), angle=random.uniform(0, 3)) for _ in "ab"]
    ends = np.cumsum([0, *(section.length for section in sections)])
    diametral = tuple(random.uniform(0.03, 0.06, 2))
    disk = fr.Disk(
        position=ends[1], mass=9, polar_inertia=0.07, diametral_inertia=diametral, angle=random.uniform(0, 3)
    )
    bearings = []
    for position in ends[::2]:
        k, c, (a, b, d) = (
            random.uniform(1e6, 4e6),
            damping * random.uniform(50, 300),
            anisotropy * random.uniform(-1, 1, 3),
        )
        stiffness = {"kxx": k * (1 + a), "kyy": k * (1 - a), "kxy": 0.3 * k * b, "kyx": 0.3 * k * b}
        bearings.append(fr.Bearing(position=position, cxx=c * (1 + d), cyy=c * (1 - d), **stiffness))
    return fr.Rotor(sections=sections, disks=[disk], bearings=bearings, theory=THEORIES[seed % 2])


def wheel(position=0.0, **changes):
    dimensions = {"outer_diameter": 0.5, "inner_diameter": 0.06, "thickness": 0.005, "flexibility": "plate"}
    return fr.Disk(position=position, **{"material": STEEL, **dimensions, **changes})


def random_wheeled_rotor(seed, flexibility="plate"):
    rotor, random = random_rotor(seed), np.random.default_rng([seed, 3])
    wheels = []
    for position in random.uniform(0, rotor.length, random.integers(1, 4)):
        outer, thickness = random.uniform(0.25, 0.6), random.uniform(0.003, 0.015, random.integers(2, 4))
        plate = {"inner_diameter": outer * random.uniform(0.05, 0.6), "thickness": thickness}
        solid = {"inner_diameter": None, "thickness": thickness[0]}
        wheels.append(
            wheel(
                position, outer_diameter=outer, flexibility=flexibility, **(plate if flexibility == "plate" else solid)
            )
        )
    return replace(rotor, disks=[*rotor.disks, *wheels])


def journal(position=0.0, **changes):
    film = {"type": "short-journal", "diameter": 0.1, "length": 0.03, "radial_clearance": 1e-4, "viscosity": 0.1}
    return fr.Bearing(position=position, **(film | changes))


JEFFCOTT_MASS, JEFFCOTT_STIFFNESS = 10.0, 48 * bending_rigidity(0.03)
JEFFCOTT_FREQUENCY = np.sqrt(JEFFCOTT_STIFFNESS / JEFFCOTT_MASS)


def jeffcott(damping_ratio=0.05, eccentricity=1e-5, **parts):
    """A point mass in the middle of a pinned, weightless shaft."""
    damper = fr.Bearing(position=0.5, c=2 * damping_ratio * JEFFCOTT_MASS * JEFFCOTT_FREQUENCY)
    unbalances = [fr.Unbalance(position=0.5, amount=JEFFCOTT_MASS * eccentricity)] * bool(eccentricity)
    usual = {"disks": [fr.Disk(position=0.5, mass=JEFFCOTT_MASS)], "bearings": [damper], "unbalances": unbalances}
    return shaft(1.0, 0.03, WEIGHTLESS, theory="euler-bernoulli", supports=supports(0, 1), **(usual | parts))


def machine():
    """A rotor with every kind of part that is round."""
    from tuned_absorber import TunedAbsorber

    lossy = replace(STEEL, internal_damping=1e-5, name="lossy")
    table = {"speed": [0, 400, 1500], "kxx": [2e7, 3e7, 5e7], "kyy": 4e7, "kxy": [0, 1e6, 2e6], "c": [9e3, 7e3, 6e3]}
    return fr.Rotor(
        shafts=[
            fr.Shaft(name="core", start=-0.1),
            fr.Shaft(name="drum", start=0.2, speed_ratio=-1.5),
            fr.Shaft(name="drive", start=0.95),
        ],
        sections=[
            fr.Section(length=0.3, outer_diameter=[0.05, 0.06], material=STEEL, axial_force=3e3),
            fr.Section(length=0.4, outer_diameter=0.12, inner_diameter=0.1, material=STEEL, shaft="drum"),
            fr.Section(length=0.7, outer_diameter=0.06, material=lossy, theory="rayleigh"),
            fr.Section(length=0.4, outer_diameter=0.05, material=STEEL, shaft="drive"),
        ],
        sleeves=[
            fr.Sleeve(position=0.0, length=0.1, outer_diameter=0.08, inner_diameter=0.06, material=STEEL),
            fr.Sleeve(
                position=1.05,
                length=0.2,
                outer_diameter=0.1,
                inner_diameter=0.05,
                material=STEEL,
                shaft="drive",
                mass_only=True,
            ),
        ],
        disks=[
            wheel(0.4, inner_diameter=0.12, thickness=0.012, shaft="drum"),
            fr.Disk(position=0.75, mass=20, polar_inertia=0.2, diametral_inertia=0.12),
        ],
        couplings=[
            fr.Coupling(
                position=0.9,
                to=fr.Point(position=0.95, shaft="drive"),
                k=1e6,
                k_tilt=2e3,
                k_axial=1e6,
                k_torsion=3e4,
                mass=2,
                polar_inertia=0.004,
            )
        ],
        pedestals=[
            fr.Pedestal(name="block", mass=30, k=2e8, c=5e3, k_axial=3e8, to="base"),
            fr.Pedestal(name="base", mass=200, k=9e8),
        ],
        bearings=[
            fr.Bearing(position=-0.05, to="block", k_axial=1e8, mxx=[0, 1, 2], myy=1, **table),
            journal(0.85, to="base", diameter=0.06, viscosity=0.01),
            fr.Bearing(position=0.2, shaft="drum", k=2e7, c=2e3, k_tilt=1e3),
            fr.Bearing(position=0.6, shaft="drum", to=fr.Point(position=0.6), k=3e7, c=300, k_axial=5e7),
            fr.Bearing(position=1.0, shaft="drive", k=5e7, c=1e3),
        ],
        supports=[fr.Support(position=1.35, type="pinned", shaft="drive")],
        forces=[fr.Force(position=0.75, fx=5, fy=-300)],
        unbalances=[
            fr.Unbalance(position=0.75, amount="100 g*mm"),
            fr.Unbalance(position=0.4, amount=2e-5, shaft="drum"),
        ],
        bows=[fr.Bow(position=0.0, length=0.75, amount="5 um", phase=1)],
        custom_parts=[TunedAbsorber(0.7, 1, 1e5, 50)],
    )
