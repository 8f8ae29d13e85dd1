from dataclasses import replace

import numpy as np
import pytest
from rotors import EXAMPLES, STEEL, machine, shaft

import femrotor as fr

FAN, MACHINE = fr.load(EXAMPLES / "overhung-fan.toml"), machine()
PLAIN = shaft(bearings=[fr.Bearing(position=z, k=1e7, name=name) for z, name in ((0, "left"), (1, "v1.2 right"))])


def test_parts_by_number_name_pair_and_star():
    for path, expected in {
        "bearing.2.k": [1e7, 5e6],
        "bearing.left.k": [5e6, 1e7],
        "Bearings. v1.2 right .K": [1e7, 5e6],
        "bearing.left+2.k": [5e6, 5e6],
        "bearing.*.k": [5e6, 5e6],
    }.items():
        assert [bearing.k for bearing in fr.with_values(PLAIN, {path: "5 MN/m"}).bearings] == expected


def test_one_direct_coefficient_parts_from_the_other():
    first = fr.with_values(PLAIN, {"bearing.1.kyy": "50%", "bearing.1.c": 300}).bearings[0]
    assert first == fr.Bearing(position=0, kxx=1e7, kyy=5e6, c=300, name="left")


def test_a_share_scales_every_coefficient_of_a_table():
    before, after = (rotor.bearings[0] for rotor in (MACHINE, fr.with_values(MACHINE, {"bearing.1.k": "150%"})))
    for speed in (0, 300, 2000):
        assert fr.coefficients(after, speed).stiffness == pytest.approx(1.5 * fr.coefficients(before, speed).stiffness)
        assert fr.coefficients(after, speed).damping == pytest.approx(fr.coefficients(before, speed).damping)


def test_entries_far_ends_named_tables_and_words():
    changes = {
        "section.1.outer_diameter.2": "70 mm",
        "bearing.4.to.position": 0.65,
        "pedestals.base.mass": "50%",
        "shafts.drum.speed_ratio": -1.2,
        "section.4.material": "lossy",
        "disk.1.flexibility": "Rigid",
        "theory": "rayleigh",
    }
    rotor = fr.with_values(MACHINE, changes)
    assert rotor.sections[0].outer_diameter == pytest.approx((0.05, 0.07))
    assert (rotor.bearings[3].to.position, rotor.pedestals[1].mass, rotor.shafts[1].speed_ratio) == (0.65, 100, -1.2)
    assert (rotor.sections[3].material.name, rotor.disks[0].flexibility, rotor.theory) == ("lossy", "rigid", "rayleigh")


def test_a_material_changes_in_all_its_parts_and_not_in_its_twin():
    sections = [replace(PLAIN.sections[0], material=each) for each in (STEEL, replace(STEEL, name="twin"), STEEL)]
    rotor = fr.with_values(fr.Rotor(sections=sections), {"materials.steel.density": 8000})
    assert [section.material.density for section in rotor.sections] == [8000, 7850, 8000]


def test_a_disk_given_by_its_dimensions_takes_a_mass_by_its_density():
    rotor = fr.with_values(FAN, {"disk.impeller.mass": "110%"})
    assert rotor.disks[1].inertia == pytest.approx(1.1 * np.array(FAN.disks[1].inertia))
    assert rotor.sections == FAN.sections


def test_changes_are_made_together():
    tube = fr.with_values(PLAIN, {"section.1.inner_diameter": 0.08, "section.1.outer_diameter": 0.1})
    assert fr.info(tube).mass_kg == pytest.approx(7850 * np.pi * (0.1**2 - 0.08**2) / 4)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"bearing.0.k": 1}, "count from 1 to 5"),
        ({"bearing[0].k": 1}, "with a dot"),
        ({"baering.1.k": 1}, "did you mean 'bearing'"),
        ({"disk.2.mas": 1}, "did you mean 'mass'"),
        ({"disk.hub.mass": 1}, "no disk is named 'hub'"),
        ({"disk.mass": 1}, "a table, a part and a key"),
        ({"bearing.1.k": 1e7}, "separate kxx, kyy, kxy"),
        ({"section.1.outer_diameter": 0.05}, "is a list"),
        ({"section.1.outer_diameter.3": 0.05}, "no entry 3"),
        ({"bearing.5.k_tilt": "90%"}, "does not give it"),
        ({"section.2.axial_force": "90%"}, "has it at zero"),
        ({"disk.2.mass": "+10%"}, "a change or a share"),
        ({"disk.2.mass": "3 mm"}, "not a unit of a mass"),
        ({"disk.2.mass": -1}, "disk 2: mass: must be zero or positive"),
        ({"bearing.*.k": "90%", "bearing.3.kxx": 1e6}, "name the same value"),
        ({"section.1.material": "brass"}, "no part is of 'brass'"),
        ({"support.*.k": 1}, "unknown key"),
        ({"bearing.*.groove_angle": 1}, "no bearing has"),
    ],
)
def test_what_cannot_be_done_is_named(values, words):
    with pytest.raises(fr.InputError, match=words):
        fr.with_values(MACHINE, values)
