import dataclasses
import math

import pytest
from rotors import STEEL, bar, shaft, supports, wheel

import femrotor as fr
from femrotor.model.slices import cowper_coefficient


def test_a_rotor_is_frozen_and_keeps_no_list_of_the_caller():
    disks = [fr.Disk(position="500 mm", mass="2 lb")]
    rotor = shaft(disks=disks)
    disks.clear()
    assert rotor.disks == (fr.Disk(position=0.5, mass=0.90718474),)
    assert hash(rotor) == hash(dataclasses.replace(rotor))
    with pytest.raises(dataclasses.FrozenInstanceError):
        rotor.disks[0].mass = 3


def test_a_disk_from_dimensions_is_a_cylinder_and_follows_a_change():
    disk = fr.Disk(position=0, outer_diameter=0.4, inner_diameter=0.1, thickness=0.01, material=STEEL)
    mass = 7850 * math.pi * (0.2**2 - 0.05**2) * 0.05
    expected = (mass, mass * (0.2**2 + 0.05**2) / 2, mass * (3 * (0.2**2 + 0.05**2) + 0.05**2) / 12)
    assert dataclasses.replace(disk, thickness=0.05).inertia == pytest.approx(expected)


def test_a_tapered_disk_has_the_inertias_of_its_profile():
    cone = fr.Disk(position=0, outer_diameter=2, thickness={"unit": "mm", "values": [100, 1e-9]}, material=STEEL)
    mass = 7850 * math.pi * 0.1 / 3
    assert cone.inertia == pytest.approx((mass, 0.3 * mass, mass * (0.15 + 0.05**2 / 10)))


def test_cowper_coefficient_of_a_rod_and_a_thin_tube():
    assert cowper_coefficient(0, 0.3) == pytest.approx(6 * 1.3 / 8.8)
    assert cowper_coefficient(1, 0.3) == pytest.approx(2 * 1.3 / 4.9)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: shaft(length=-1), "length: must be positive"),
        (lambda: shaft(diameter=math.nan), "outer_diameter: must be a finite number"),
        (lambda: shaft(diameter=1e-200), "outside the limits"),
        (lambda: shaft(material="steel"), "material: must be a Material"),
        (lambda: shaft(theory="timoshenco"), "did you mean 'timoshenko'"),
        (lambda: shaft(disks=[fr.Disk(position=1.1, mass=1, name="fan")]), r"disk 1 \('fan'\): position: 1.1 m is off"),
        (lambda: shaft(disks=supports(0)), "disk 1: must be a Disk"),
        (lambda: shaft(custom_parts=[3]), "custom part 1: 3 needs a position"),
        (lambda: fr.Rotor(sections=[]), "at least one section"),
        (lambda: fr.Section(length=1, outer_diameter=0.1, inner_diameter=0.1, material=STEEL), "less than outer"),
        (lambda: fr.Disk(position=0, mass=1, thickness=0.1), "cannot go together"),
        (lambda: fr.Disk(position=0, outer_diameter=0.3, material=STEEL), "thickness is missing"),
        (lambda: fr.Section(length=1, width=0.1, height=0.2, material=STEEL), "width goes with shape = 'ellipse' or"),
        (lambda: bar(inner_diameter=0.01), "inner_diameter goes with shape = 'circle'"),
        (lambda: bar(angle="3 percent"), "not a unit of an angle"),
        (
            lambda: fr.Rotor(sections=[bar(width=None, height=None, shape="general", area=1, second_moments=1)]),
            "shear_coeff",
        ),
        (lambda: fr.Disk(position=0, mass=1, diametral_inertia=[1, 2, 3]), "one value, or two"),
        (lambda: fr.Disk(position=0, mass=1, flexibility="plate"), "needs outer_diameter"),
        (lambda: wheel(inner_diameter=None), "bonded to a hub"),
        (lambda: wheel(flexibility="wu-flowers"), "solid disk"),
        (lambda: wheel(thickness=[0.01, 0.02], radii=[0.03, 0.2]), "radii must rise from the bore's 0.03 m"),
        (lambda: wheel(thickness={"unit": "mm"}), "write a column"),
        (lambda: fr.Bearing(position=0), "no coefficient"),
        (lambda: fr.Bearing(position=0, k=1, kyy=2), "k and kyy cannot go together"),
        (lambda: fr.Material(youngs_modulus=1e9, density=1, poisson_ratio=0.6), "at most 0.5"),
        (lambda: fr.Material(youngs_modulus=1e9, density=1, poisson_ratio=0.3, shear_modulus=4e8), "not both"),
    ],
)
def test_bad_parts_are_refused(build, words):
    with pytest.raises(fr.InputError, match=words):
        build()


def test_likely_slips_are_warned_of_and_carried():
    rotor = shaft(
        material=fr.Material(youngs_modulus=210e3, density=7850),
        bearings=[fr.Bearing(position=0, kxx=1e7)],
        disks=[fr.Disk(position=1, mass=1, polar_inertia=1)],
    )
    with pytest.warns(fr.RotorWarning) as raised:
        result = fr.info(rotor)
    assert [str(warning.message) for warning in raised] == list(result.warnings)
    assert raised[0].filename == __file__
    for words, warning in zip(("210000 Pa", "more than twice", "kyy is not"), result.warnings, strict=True):
        assert words in warning
