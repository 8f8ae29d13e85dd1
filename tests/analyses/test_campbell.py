from dataclasses import replace

import numpy as np
import pytest
from machines import random_machine
from references import dense_modes
from rotors import EXAMPLES, random_damped_rotor, shaft, wheel

import femrotor as fr

THREE_DISKS = fr.load(EXAMPLES / "three-disks.toml")
ONE_DISK = replace(THREE_DISKS, disks=THREE_DISKS.disks[1:2])


@pytest.mark.parametrize("how", [{"method": "exact"}, {"elements": 40}])
def test_branches_pass_through_each_other(how):
    """Symmetric modes do not tilt a central disk, so they stay level while the others cross them."""
    diagram = fr.campbell(ONE_DISK, np.linspace(0, 6000, 5), modes=8, **how)
    frequencies = diagram.frequency_rad_s
    level = np.ptp(frequencies, axis=1) < 1e-6
    assert level.tolist() == [True, True, False, False, True, True, False, False]
    assert frequencies[2, -1] < frequencies[0, -1]
    assert frequencies[6, -1] < frequencies[4, -1]
    assert (diagram.whirl.T == ["backward", "forward"] * 4).all()


@pytest.mark.parametrize("seed", range(4))
def test_every_point_is_a_mode_and_every_crossing_a_critical_speed(seed):
    rotor, speeds = random_damped_rotor(seed), np.linspace(0, 2000, 9)
    diagram = fr.campbell(rotor, speeds, modes=6, elements=12)
    for column in (0, 4, 8):
        modes = fr.modal(rotor, speeds[column], modes=20, elements=12).eigenvalue
        distances = abs(diagram.eigenvalue[:, column, None] / modes - 1)
        assert distances.min(axis=1).max() < 1e-9
        assert len(set(distances.argmin(axis=1))) == 6
    alone = fr.critical_speeds(rotor, 2000, elements=12)
    assert diagram.critical_speeds.speed_rad_s == pytest.approx(alone.speed_rad_s, rel=1e-9)
    crossed = np.flatnonzero((diagram.frequency_rad_s[:, -1] < 2000) & (diagram.damping_ratio[:, 0] < 0.5))
    assert set(crossed) <= set(diagram.critical_branch)


def test_a_coarse_grid_gives_the_branches_of_a_fine_one():
    coarse, fine = (fr.campbell(THREE_DISKS, np.linspace(0, 1000, n), elements=20) for n in (2, 41))
    assert coarse.frequency_rad_s[:, -1] == pytest.approx(fine.frequency_rad_s[:, -1], rel=1e-10)
    assert coarse.critical_branch.tolist() == fine.critical_branch.tolist()


def test_a_veering_is_followed_on_any_grid():
    sections = [shaft(0.5, diameter).sections[0] for diameter in (0.076, 0.021)]
    disks = [
        fr.Disk(position=0.8, mass=1.1, polar_inertia=0.165, diametral_inertia=0.11),
        fr.Disk(position=1, mass=5.1),
    ]
    rotor = fr.Rotor(sections=sections, disks=disks, theory="euler-bernoulli")
    coarse, fine = (fr.campbell(rotor, np.linspace(0, 3000, n), modes=8, elements=12) for n in (3, 101))
    assert coarse.frequency_rad_s[:, -1] == pytest.approx(fine.frequency_rad_s[:, -1], rel=1e-9)


def test_roots_that_are_overdamped_at_rest_take_no_branch():
    fan = fr.load(EXAMPLES / "overhung-fan.toml")
    rotor = replace(fan, bearings=[fr.Bearing(position=bearing.position, k=1e6, c=1e5) for bearing in fan.bearings])
    at_rest, diagram = fr.modal(rotor, modes=2, elements=8), fr.campbell(rotor, [0, 500, 1000], modes=2, elements=8)
    assert len(at_rest.real_roots) == 4
    assert diagram.frequency_rad_s[:, 0] == pytest.approx(at_rest.frequency_rad_s)


def test_crossings_off_the_branches_get_further_curves():
    diagram = fr.campbell(THREE_DISKS, [0, 400], modes=2, elements=20)
    assert diagram.critical_branch.tolist() == [0, 1, -1, -1]
    assert diagram.critical_curve.tolist() == [0, 1, 2, 3]
    assert diagram.further_eigenvalue[:, 1] == pytest.approx(dense_modes(THREE_DISKS, 400, 20)[2:4], rel=1e-8)
    assert not diagram.warnings
    assert diagram.next_mode_rad_s[0] == pytest.approx(290.8641, rel=1e-4)


@pytest.mark.parametrize("how", [{"method": "exact"}, {"elements": 20}])
def test_the_nutation_of_a_free_rotor_starts_from_zero(how):
    diagram = fr.campbell(shaft(), [0, 100, 200], modes=3, **how)
    info = fr.info(shaft())
    ratio = info.polar_inertia_kg_m2 / info.diametral_inertia_kg_m2
    assert diagram.frequency_rad_s[0] == pytest.approx(ratio * diagram.speeds_rad_s, rel=1e-4)


def test_speeds_may_come_in_any_order_and_with_units():
    mixed = fr.campbell(THREE_DISKS, ["600 rpm", 0, "5 Hz"], modes=2, elements=8)
    ascending = fr.campbell(THREE_DISKS, np.pi * np.array([0, 10, 20]), modes=2, elements=8)
    assert mixed.frequency_rad_s == pytest.approx(ascending.frequency_rad_s[:, [2, 0, 1]])


@pytest.mark.parametrize(
    ("speeds", "words"), [([5], "at least two"), (range(10**9), "limit of 10,000"), ([], "at least")]
)
def test_bad_speeds(speeds, words):
    with pytest.raises(fr.InputError, match=words):
        fr.campbell(THREE_DISKS, speeds)


def wheeled_turbine():
    """Near 700 rad/s two overdamped roots meet, and their guesses are too far off for Newton's method."""
    steel = fr.Material(youngs_modulus=207e9, density=7830)
    film = {"kxx": [70, 95, 120, 150], "kyy": [210, 190, 195, 215], "kxy": [5, 10, 16, 22], "kyx": [-20, -22, -27, -33]}
    film |= {"cxx": [0.22, 0.15, 0.12, 0.1], "cyy": [0.4, 0.25, 0.18, 0.15]}
    bearings = [
        fr.Bearing(position=z, speed=[100, 350, 650, 1000], **{key: size * np.array(row) for key, row in film.items()})
        for z, size in ((0.12, 1e6), (1.98, 1.2e6))
    ]
    disks = [
        wheel(0.55 + 0.2 * k, outer_diameter=0.7 + 0.05 * k, inner_diameter=0.16, thickness=thickness, material=steel)
        for k, thickness in enumerate([0.035, 0.028, 0.008, [0.05, 0.025, 0.012], 0.03, 0.022])
    ]
    sections = [shaft(*size, steel).sections[0] for size in ((0.35, 0.12), (1.4, 0.16), (0.35, 0.12))]
    return fr.Rotor(sections=sections, disks=disks, bearings=bearings)


@pytest.mark.parametrize("count", [4, 21, 81])
def test_further_curves_among_wheels_and_heavily_damped_modes_are_distinct_roots(count):
    rotor, speeds = wheeled_turbine(), np.linspace(0, 900, count)
    diagram = fr.campbell(rotor, speeds, order=2)
    assert diagram.critical_speeds.heavily_damped.any()
    assert (diagram.critical_curve >= 0).all()
    for column in range(1, count, count // 3):
        found = np.append(diagram.eigenvalue[:, column], diagram.further_eigenvalue[:, column])
        found, expected = found[found.imag > 1], fr.modal(rotor, speeds[column], modes=40, elements=8, degree=6)
        nearest = abs(expected.eigenvalue - found[:, None]).argmin(axis=1)
        assert found == pytest.approx(expected.eigenvalue[nearest], rel=1e-4)
        assert len(set(nearest)) == len(found)


def test_a_massless_shaft_whose_journals_hardly_swing_has_a_diagram_on_the_automatic_mesh():
    _, rotor, low, top = random_machine(78)
    found, exact = (fr.campbell(rotor, np.linspace(low, top, 5), modes=6, method=each) for each in ("fem", "exact"))
    assert found.eigenvalue == pytest.approx(exact.eigenvalue, rel=1e-4, nan_ok=True)
