from dataclasses import replace

import numpy as np
import pytest
from rotors import (
    EXAMPLES,
    JEFFCOTT_FREQUENCY,
    JEFFCOTT_MASS,
    STEEL,
    WEIGHTLESS,
    bending_rigidity,
    jeffcott,
    machine,
    random_flat_rotor,
    random_tabled_rotor,
    shaft,
    supports,
    wheel,
)

import femrotor as fr
from femrotor.methods.sensitivities.derivatives import Derivatives


def differences(rotor, found, solve, step=0.03):
    """Of (frequency, log decrement, speed), by differences of whole analyses, `step` of one percent apart."""

    def figures(row, steps):
        value, unit = found.value[row] + steps * step * found.one_percent[row], found.unit[row]
        result = solve(fr.with_values(rotor, {found.path[row]: f"{100 * value}%" if "times" in unit else value}))
        return np.array(np.broadcast_arrays(result.frequency_rad_s, result.log_decrement, result.speed_rad_s))

    rows = [
        (8 * (figures(row, 1) - figures(row, -1)) - figures(row, 2) + figures(row, -2)) / (12 * step)
        for row in range(len(found.path))
    ]
    return np.swapaxes(rows, 0, 1)


def agrees(rotor, found, solve, tolerance=1e-5, step=0.03):
    ours = np.array([found.frequency_derivative, found.log_decrement_derivative, found.speed_derivative])
    sizes = np.array([found.frequency_rad_s, 1 + found.log_decrement, 1 + found.speed_rad_s])[:, None] / 100
    theirs = differences(rotor, found, solve, step) / sizes
    assert ours * found.one_percent[:, None] / sizes == pytest.approx(theirs, rel=tolerance, abs=tolerance / 10)


def test_the_jeffcott_rotor_against_its_closed_form():
    zeta, w, m = 0.05, JEFFCOTT_FREQUENCY, JEFFCOTT_MASS
    found = fr.sensitivity(jeffcott(zeta), to=["disk.1.mass", "bearing.1.c", "section.1.outer_diameter"], modes=2)
    root = np.sqrt(1 - zeta**2)
    by_w, by_zeta = (
        np.array([-w / (2 * m), 0, 2 * w / 0.03]),
        np.array([-zeta / (2 * m), 1 / (2 * m * w), -2 * zeta / 0.03]),
    )
    for mode in (0, 1):
        assert found.frequency_derivative[:, mode] == pytest.approx(root * by_w - w * zeta / root * by_zeta, rel=1e-7)
        assert found.log_decrement_derivative[:, mode] == pytest.approx(2 * np.pi * by_zeta / root**3, rel=1e-7)
    assert set(found.found_by) == {"eigenvectors"}
    assert not found.warnings


@pytest.mark.parametrize("elements", [10, 10_000])
def test_a_fine_mesh_costs_no_digits_even_as_its_nodes_move(elements):
    """w^2 = 3 E I L / (m a^2 b^2) for a mass at a from one pin and b from the other."""
    disks = [fr.Disk(position=0.3, mass=5)]
    rotor = shaft(1.0, 0.03, WEIGHTLESS, theory="euler-bernoulli", supports=supports(0, 1), disks=disks)
    found = fr.sensitivity(
        rotor, to=["disk.1.position", "materials.weightless.youngs_modulus"], modes=1, elements=elements
    )
    w = np.sqrt(3 * bending_rigidity(0.03) / 5) / (0.3 * 0.7)
    assert found.frequency_derivative[:, 0] == pytest.approx([w * (1 / 0.7 - 1 / 0.3), w / (2 * 210e9)], rel=2e-6)
    assert set(found.found_by) == {"eigenvectors"}


@pytest.mark.parametrize("seed", range(1, 5))
def test_modes_and_critical_speeds_of_a_turbomachine_against_differences(seed):
    rotor = random_tabled_rotor(seed)
    paths = [
        "bearing.1.k",
        "bearing.2.c",
        "bearing.3.kxy",
        "disk.3.mass",
        "disk.1.polar_inertia",
        "section.1.outer_diameter",
    ]
    agrees(
        rotor,
        fr.sensitivity(rotor, 700, to=paths, modes=4, elements=7),
        lambda r: fr.modal(r, 700, modes=4, elements=7),
    )
    how = {"max_speed": 1200, "min_speed": 100, "order": 1 + seed % 2, "elements": 7}
    found = fr.sensitivity(rotor, to=paths[::2], **how)
    assert len(found.whirl)
    agrees(rotor, found, lambda r: fr.critical_speeds(r, **how))


def test_every_kind_of_part_against_differences():
    paths = [
        *("materials.lossy.internal_damping", "section.1.axial_force", "sleeve.1.outer_diameter", "disk.1.thickness"),
        *("coupling.1.k_tilt", "pedestals.block.mass", "bearing.2.radial_clearance", "shafts.drum.speed_ratio"),
        *("disk.2.mass", "bearing.3.position"),
    ]
    found = fr.sensitivity(machine(), 500, to=paths[:-1], modes=5, elements=3)
    assert set(found.found_by) == {"eigenvectors"}
    agrees(machine(), found, lambda r: fr.modal(r, 500, modes=5, elements=3))


def train(shafts, housing):
    """Its journals take their loads from the static analysis, so each mass and diameter acts on all of them."""
    names, starts = [f"s{k}" for k in range(shafts)], 1.3 * np.arange(shafts)
    film = {"type": "short-journal", "diameter": 0.06, "length": 0.03, "radial_clearance": 6e-5, "viscosity": 0.01}
    plate = {"outer_diameter": 0.5, "inner_diameter": 0.07, "material": STEEL, "flexibility": "plate"}
    own = list(zip(names, starts, strict=True))
    return fr.Rotor(
        shafts=[fr.Shaft(name=name, start=start) for name, start in own],
        sections=[
            fr.Section(length=0.6, outer_diameter=d, material=STEEL, shaft=name)
            for d in (0.06, (0.07, 0.08))
            for name in names
        ],
        disks=[fr.Disk(position=start + 0.5, shaft=name, thickness=0.01 + start / 400, **plate) for name, start in own],
        pedestals=[fr.Pedestal(name=name, mass=30, k=2e9) for name in names if housing],
        bearings=[
            fr.Bearing(position=start + z, shaft=name, to=name if housing else None, **film)
            for name, start in own
            for z in (0.1, 1.1)
        ],
        couplings=[
            fr.Coupling(position=start - 0.1, shaft=before, to=fr.Point(position=start, shaft=name), k=1e8, k_tilt=1e5)
            for before, (name, start) in zip(names, own[1:], strict=False)
        ],
    )


@pytest.mark.parametrize("housing", [False, True])
def test_values_that_share_an_assembly_against_differences(housing):
    rotor, how = train(2, housing), {"modes": 3, "elements": 4}
    paths = ["section.*.outer_diameter", "disk.*.thickness", *["pedestals.*.k"] * housing]
    # The differences take a longer step, since the static load of a journal in a pedestal has only eight digits.
    agrees(rotor, fr.sensitivity(rotor, 400, to=paths, **how), lambda r: fr.modal(r, 400, **how), step=0.1)


@pytest.mark.parametrize("housing", [False, True])
def test_more_parts_take_no_more_assemblies(housing, monkeypatch):
    def counted(*arguments, assemble=Derivatives._assembled):
        counts[-1] += 1
        return assemble(*arguments)

    counts = []
    monkeypatch.setattr(Derivatives, "_assembled", counted)
    for shafts in (2, 4):
        counts.append(0)
        found = fr.sensitivity(train(shafts, housing), 400, modes=2, elements=4)
        assert set(found.found_by) == {"eigenvectors"}
    assert counts[1] <= counts[0]


def test_one_value_that_cannot_change_is_named_among_many():
    disks = [fr.Disk(position=z, mass=2, diametral_inertia=(0.01, 0.01)) for z in (0.3, 0.6)]
    with pytest.raises(fr.InputError, match=r"'disk.1.diametral_inertia.1' decides whether the rotor is round"):
        fr.sensitivity(replace(jeffcott(), disks=disks), to="disk.*.diametral_inertia.1", modes=2)


def test_the_rotating_frame_and_torsion_against_differences():
    flat = random_flat_rotor(1, anisotropy=0)
    found = fr.sensitivity(flat, 150, to=["section.1.width", "section.2.angle", "bearing.1.k"], modes=4, elements=3)
    agrees(flat, found, lambda r: fr.modal(r, 150, modes=4, elements=3))
    fan, how = fr.load(EXAMPLES / "overhung-fan.toml"), {"modes": 2, "motion": "torsional", "elements": 3}
    agrees(fan, fr.sensitivity(fan, **how), lambda r: fr.modal(r, **how))


def test_the_orders_of_a_named_shaft_follow_its_speed_ratio():
    """Its own critical spin cannot change, so the speed goes with one over the ratio."""
    rotor = replace(jeffcott(), shafts=[fr.Shaft(name="only", speed_ratio=-1.5)])
    for path in ("shafts.only.speed_ratio", "disk.1.mass"):
        found = fr.sensitivity(rotor, to=path, max_speed=400, shaft="only")
        agrees(rotor, found, lambda r: fr.critical_speeds(r, 400, shaft="only"))
    found = fr.sensitivity(rotor, to="shafts.only.speed_ratio", max_speed=400, shaft="only")
    assert found.speed_derivative[0] == pytest.approx(found.speed_rad_s / 1.5)


def test_a_value_that_can_go_one_way_only():
    """A pinned beam's frequencies go with 1 / L^2, and an overhang of next to nothing has no effect."""
    rotor = shaft(theory="euler-bernoulli", supports=supports(0, 1))
    found = fr.sensitivity(rotor, to=["support.2.position", "section.1.length"], modes=4, elements=4, degree=8)
    assert found.frequency_derivative / found.frequency_rad_s == pytest.approx(np.outer([-2, 0], [1] * 4), abs=1e-5)
    assert list(found.found_by) == ["differences"] * 2


def test_damping_that_is_not_there_yet():
    rotor = replace(jeffcott(), bearings=[fr.Bearing(position=0.5, k=0)])
    found = fr.sensitivity(rotor, to="bearing.1.c", modes=1)
    assert found.log_decrement_derivative[0] == pytest.approx(np.pi / (JEFFCOTT_MASS * JEFFCOTT_FREQUENCY), rel=1e-7)


def test_a_value_that_parts_equal_modes_says_so():
    rotor = replace(jeffcott(), bearings=[fr.Bearing(position=0.5, k=1e5)])
    found = fr.sensitivity(rotor, to="bearing.1.kxx", modes=2)
    assert found.frequency_derivative[0] == pytest.approx(
        [0, 1 / (2 * JEFFCOTT_MASS * found.frequency_rad_s[0])], abs=1e-12
    )
    assert "parts modes of equal frequency" in found.warnings[0]


def test_a_corner_is_told():
    sections = [fr.Section(length=0.5, outer_diameter=d, material=STEEL) for d in (0.02, 0.06)]
    disk = fr.Disk(position=0.5, mass=1, polar_inertia=0.6, diametral_inertia=0.3)
    rotor = fr.Rotor(sections=sections, disks=[disk], supports=supports(0, 1))
    assert "two sides differ" in fr.sensitivity(rotor, 10, to="disk.1.position", modes=4).warnings[0]


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"to": "theory"}, "not a quantity"),
        ({"to": "section.1.shear_coefficient"}, "does not give it"),
        ({"to": []}, "at least one"),
        ({"speed": 10, "max_speed": 100}, "not both"),
    ],
)
def test_bad_requests(how, words):
    with pytest.raises(fr.InputError, match=words):
        fr.sensitivity(jeffcott(), **how)


def test_energy_of_a_mass_between_a_shaft_and_a_spring():
    spring = 0.25 * JEFFCOTT_MASS * JEFFCOTT_FREQUENCY**2
    found = fr.energy(replace(jeffcott(), bearings=[fr.Bearing(position=0.5, k=spring)]), modes=2, elements=2)
    assert list(found.part) == ["section 1", "disk 1", "bearing 1"]
    assert found.strain_share == pytest.approx(np.tile([0.8, 0, 0.2], (2, 1)))
    assert found.kinetic_share == pytest.approx(np.tile([0, 1, 0], (2, 1)))


def test_energy_along_a_pinned_beam_follows_the_square_of_a_sine():
    found = fr.energy(shaft(theory="euler-bernoulli", supports=supports(0, 1)), modes=3, elements=8, degree=6)
    for mode, n in ((0, 1), (2, 2)):
        expected = np.diff(found.element_m - np.sin(2 * n * np.pi * found.element_m) / (2 * n * np.pi))[:, 0]
        assert found.element_strain_share[mode] == pytest.approx(expected, abs=1e-6)
        assert found.element_kinetic_share[mode] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("motion", ["lateral", "axial"])
def test_shares_are_twice_the_relative_derivatives_of_an_undamped_rotor(motion):
    """Rayleigh's quotient, on shafts whose sections are given out of order."""
    soft = fr.Material(youngs_modulus=70e9, density=2700, name="soft")
    rotor = fr.Rotor(
        shafts=[fr.Shaft(name="a"), fr.Shaft(name="b", start=0.7)],
        sections=[
            fr.Section(length=0.3, outer_diameter=0.04, material=m, shaft=s)
            for m, s in ((STEEL, "a"), (soft, "b"), (STEEL, "a"))
        ],
        couplings=[fr.Coupling(position=0.6, to=fr.Point(position=0.7, shaft="b"), k=3e6, k_axial=2e7, mass=1)],
        pedestals=[fr.Pedestal(name="p", mass=4, k=2e7, k_axial=3e7)],
        bearings=[
            fr.Bearing(position=0, k=1e7, k_axial=5e7, to="p"),
            *(fr.Bearing(position=z, shaft=s, k=2e7) for z, s in ((0.5, "a"), (1.0, "b"))),
        ],
    )
    how, k = {"modes": 3, "motion": motion, "elements": 4}, "k" if motion == "lateral" else "k_axial"
    found, names = fr.energy(rotor, **how), ["section 2", "bearing 1", "pedestal 1 ('p')", "coupling 1"]
    for shares, sign, parts, paths in (
        (
            found.strain_share,
            2,
            names,
            ["materials.soft.youngs_modulus", f"bearing.1.{k}", f"pedestals.p.{k}", f"coupling.1.{k}"],
        ),
        (
            found.kinetic_share,
            -2,
            [names[0], *names[2:]],
            ["materials.soft.density", "pedestals.p.mass", "coupling.1.mass"],
        ),
    ):
        slopes = fr.sensitivity(rotor, to=paths, **how)
        relative = slopes.frequency_derivative * slopes.value[:, None] / slopes.frequency_rad_s
        assert pytest.approx(sign * relative, abs=1e-6) == shares[:, [list(found.part).index(part) for part in parts]].T
    assert (found.start_m[:3], found.end_m[:3]) == (pytest.approx([0, 0.7, 0.3]), pytest.approx([0.3, 1.0, 0.6]))


def test_a_flexible_disk_at_its_critical_speeds_has_the_share_of_the_exact_solution():
    rotor = shaft(supports=supports(0, 1), disks=[wheel(0.3)])
    found, exact = fr.energy(rotor, max_speed=900, tolerance=1e-8), fr.critical_speeds(rotor, 900, method="exact")
    assert found.speed_rad_s == pytest.approx(exact.speed_rad_s)
    assert found.strain_share[:, 1] == pytest.approx(exact.disk_energy_share, abs=1e-6)
