from dataclasses import replace

import numpy as np
import pytest
from references import dense_modes
from rotors import EXAMPLES, STEEL, WEIGHTLESS, random_damped_rotor, shaft, supports

import femrotor as fr

THREE_DISKS = fr.load(EXAMPLES / "three-disks.toml")


@pytest.mark.parametrize("how", [{"method": "exact"}, {"elements": 600}])
@pytest.mark.parametrize("order", [0.5, 1, 3])
def test_a_rayleigh_shaft_follows_its_closed_form(order, how):
    k, r2 = np.pi * np.arange(1, 40), 0.1**2 / 16
    squares = [210e9 / 7850 * r2 * k**4 / (1 + r2 * k**2 * (1 + sign * 2 / order)) for sign in (1, -1)]
    expected = np.sort(np.sqrt(np.concatenate([square[square > 0] for square in squares]))) / order
    found = fr.critical_speeds(shaft(1, 0.1, theory="rayleigh", supports=supports(0, 1)), 15_000, order=order, **how)
    assert found.speed_rad_s == pytest.approx(expected[expected < 15_000], rel=1e-8)
    assert found.speed_rpm == pytest.approx(found.speed_rad_s * 30 / np.pi)


def test_the_scan_for_damped_rotors_separates_close_and_equal_crossings():
    """A trace of damping sends a rotor down the other path. Two of its speeds differ by 0.03 %, two not at all."""
    one_disk = replace(THREE_DISKS, disks=THREE_DISKS.disks[1:2])
    for rotor in (THREE_DISKS, one_disk):
        exact = fr.critical_speeds(rotor, 1200, method="exact")
        for damper in ({"c": 1e-4}, {"cxx": 1e-4, "cyy": 1.0000001e-4}):
            found = fr.critical_speeds(
                replace(rotor, bearings=[fr.Bearing(position=0.2, **damper)]), 1200, elements=300
            )
            assert found.speed_rad_s == pytest.approx(exact.speed_rad_s, rel=1e-8)
            assert found.whirl.tolist() == exact.whirl.tolist()


@pytest.mark.parametrize("seed", range(5))
def test_damped_crossings_are_all_those_of_a_dense_solution(seed):
    rotor = random_damped_rotor(seed)
    found = fr.critical_speeds(rotor, 2500, elements=6)
    for speed, s in zip(found.speed_rad_s, found.eigenvalue, strict=True):
        assert s.imag == pytest.approx(speed, rel=1e-9)
        assert abs(dense_modes(rotor, speed, 6) / s - 1).min() < 1e-7
    roots = dense_modes(rotor, 2500, 6)
    assert len(found.speed_rad_s) == ((roots.imag < 2500) & (-roots.real < 0.95 * abs(roots))).sum()


def test_crossings_far_below_the_top_speed_are_not_stepped_over():
    """Soft, heavily damped bearings make a branch cross the line three times between 160 and 230 rad/s."""
    bearings = [
        fr.Bearing(position=0, kxx=1.3e4, kyy=1.8e5, cxx=690, cyy=110),
        fr.Bearing(position=0.3, kxx=3.3e5, kyy=1.2e5, cxx=35, cyy=21),
    ]
    disk = fr.Disk(position=0.3, mass=5, polar_inertia=0.4, diametral_inertia=0.2)
    rotor = shaft(0.3, 0.03, WEIGHTLESS, theory="euler-bernoulli", bearings=bearings, disks=[disk])
    speeds = np.arange(100, 300.0)
    below = [(dense_modes(rotor, speed, 1).imag > speed).sum() for speed in speeds]
    expected = speeds[np.flatnonzero(np.diff(below))] + 0.5
    assert len(expected) == 5
    for top in (300, 1e4):
        assert fr.critical_speeds(rotor, top).speed_rad_s[:5] == pytest.approx(expected, abs=0.5)


def test_a_nutation_that_starts_along_the_order_line_is_no_crossing():
    disk = fr.Disk(position=0.3, mass=5, polar_inertia=0.1, diametral_inertia=0.1)
    assert len(fr.critical_speeds(shaft(material=WEIGHTLESS, disks=[disk]), 500).order) == 0


def test_an_instability_in_a_mode_that_is_not_listed_is_pointed_out():
    fan = fr.load(EXAMPLES / "overhung-fan.toml")
    rotor = replace(fan, bearings=[replace(fan.bearings[0], kxy=5e6, kyx=-5e6), fan.bearings[1]])
    found = fr.critical_speeds(rotor, "8000 rpm")
    assert (found.log_decrement > 0).all()
    assert "not listed seems to grow" in found.warnings[0]


def test_a_range_and_several_orders():
    both = fr.critical_speeds(THREE_DISKS, 600, min_speed=200, order=[2, 1], elements=30)
    for order in (1, 2):
        speeds = fr.critical_speeds(THREE_DISKS, 600, order=order, elements=30).speed_rad_s
        assert both.speed_rad_s[both.order == order] == pytest.approx(speeds[speeds >= 200], rel=1e-11)
    assert (np.diff(both.speed_rad_s) >= 0).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_speed": 10, "min_speed": 20}, "must be above"),
        ({"max_speed": 10, "order": 0}, "order: must be from"),
        ({"max_speed": 1e7}, "modes lie below"),
        ({"max_speed": 1e12}, "past the limit"),
    ],
)
def test_bad_requests(options, words):
    with pytest.raises(fr.InputError, match=words):
        fr.critical_speeds(THREE_DISKS, **options)


@pytest.mark.parametrize("passing", [103.3, 104.1, 105.2, 106.4])
def test_a_mode_that_rises_through_the_line_is_found_among_many_that_fall_through_it(passing):
    """Masses on their own springs, along a thread. One stiffens so fast that its frequency overtakes the spin."""
    steady, slope, ends = 97 * 1.006 ** np.arange(24), 3.0, np.array([80.0, 130.0])
    table = (passing**2 + 2 * slope * passing * (ends - passing)).clip(100)
    springs = [{"k": each**2} for each in steady] + [{"speed": ends.tolist(), "k": table.tolist()}]
    thread = shaft(
        25.0,
        1e-4,
        replace(STEEL, density=1e-3),
        disks=[fr.Disk(position=k + 0.5, mass=1.0) for k in range(25)],
        bearings=[fr.Bearing(position=k + 0.5, c=0.01, **spring) for k, spring in enumerate(springs)],
    )
    # The table is a straight line a W + b, which equals W^2 at the crossing.
    rising = np.roots([-1, *np.polyfit(ends, table, 1)]).min()
    found = fr.critical_speeds(thread, 130, min_speed=80, elements=25).speed_rad_s
    assert found == pytest.approx(np.sort([*steady, rising]).repeat(2), rel=1e-6)
