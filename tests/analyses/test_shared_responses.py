"""What the unbalance cases of a report share, and the fits on which peaks are sought."""

from dataclasses import replace

import numpy as np
import pytest
from references import dense_modes, dense_response
from rotors import JEFFCOTT_FREQUENCY as WN
from rotors import jeffcott, shaft

import femrotor as fr
from femrotor.analyses.unbalance import UnbalanceCases
from femrotor.design.near_modes import NearModes
from femrotor.design.range_modes import upper_roots
from femrotor.mesh import mesh_of
from femrotor.methods.forced_motion import response_scan
from femrotor.methods.forced_motion.local_fits import LocalFits
from femrotor.methods.request import request_for

DISK = fr.Disk(position=0.3, mass=30, polar_inertia=0.4, diametral_inertia=0.22)
GRID = np.linspace(1, 3, 101)


def on_bearings(**values):
    return shaft(1, 0.05, disks=[DISK], bearings=[fr.Bearing(position=z, **values) for z in (0, 1)])


def responses_at(rotor, places, speeds):
    cases = [replace(rotor, unbalances=[fr.Unbalance(position=z, amount=1e-4)]) for z in places]
    shared = UnbalanceCases(request_for(rotor, "fem", 10, None, None), cases, speeds)
    return [shared.response(k, [fr.Probe(position=z)]) for k, z in enumerate(places)]


@pytest.mark.parametrize("table", [{"kxx": 1e7}, {"speed": [0, 900, 3000], "kxx": [2e6, 1e7, 4e7]}])
def test_each_case_has_the_response_to_its_own_load(table):
    rotor, places, speeds = on_bearings(kyy=2e7, c=2000, **table), [0.2, 0.5, 0.9], np.linspace(100, 3000, 12)
    for z, found in zip(places, responses_at(rotor, places, speeds), strict=True):
        expected = [dense_response(rotor, W, W, 10, z, 1e-4 * W**2 * np.array([1, -1j])) for W in speeds]
        assert found.x_amplitude_m * np.exp(1j * found.x_phase_rad) == pytest.approx(expected, rel=1e-7, abs=0)
        assert [part.position for part in found.rotor.unbalances] == [z] and not found.rotor.forces


def test_a_narrow_peak_is_found_in_the_only_case_that_drives_it():
    """The first load is at the node of the second mode."""
    rotor, speed = shaft(bearings=[fr.Bearing(position=z, k=2e7, c=0.5) for z in (0, 1)]), 1800.0
    for _ in range(6):
        speed = dense_modes(rotor, speed, 10)[3].imag
    middle, aside = responses_at(rotor, [0.5, 0.2], np.array([1000.0, 2500.0]))
    assert (len(middle.peak_probe), aside.peak_speed_rad_s) == (0, pytest.approx([speed], rel=1e-7))


@pytest.mark.parametrize("table", [{"k": 1e7}, {"speed": [0, 300, 303, 306, 600], "k": [1e5, 1e5, 1e6, 1e5, 1e11]}])
@pytest.mark.parametrize("slack", [0, 1e-3])
def test_modes_from_a_speed_nearby_are_within_the_slack(table, slack):
    """The table's last row hides how much its first ones change."""
    rotor = on_bearings(c=100, **table)
    modes = NearModes(rotor, mesh_of(rotor, 10), 600, (290, 310))
    for speed in np.linspace(299, 306, 29):
        expected = dense_modes(rotor, speed, 10)[:2]
        found, _ = modes.at(speed, abs(expected[0]), lambda s, _: abs(s) / 600, slack)
        assert upper_roots(found)[:2] == pytest.approx(expected, rel=slack + 1e-7)


def fitted(function, places, corners=()):
    motions = function(GRID)[:, None, None] * np.array([1, -1j])
    fits = LocalFits(GRID, motions, np.array(corners, dtype=float), np.zeros((len(GRID), 1)))
    return fits(places, np.zeros(len(places), dtype=int))[:, 0]


def test_a_fit_follows_a_resonance_up_to_a_corner():
    def kinked(W):
        return W**2 / (4 + abs(W - GRID[50]) - W**2 + 0.2j * W)

    places = np.linspace(1.001, 2.999, 334)
    assert fitted(kinked, places, [GRID[50]]) == pytest.approx(kinked(places), rel=1e-8)


def test_there_is_no_fit_to_noise_or_between_close_corners():
    noise = np.random.default_rng(0).normal(size=len(GRID))
    assert np.isnan(fitted(lambda W: W + 1e-4j * noise, GRID[:-1] + 0.01)).all()
    assert np.isnan(
        fitted(lambda W: 1j + abs(W - GRID[40]) + abs(W - GRID[45]), GRID[[42]] + 0.01, GRID[[40, 45]])
    ).all()


@pytest.mark.parametrize("bias", [0, 1e-2])
def test_a_fit_that_is_wrong_does_not_move_a_peak(bias, monkeypatch):
    def biased(grid, motions, *others):
        return LocalFits(grid, motions * (1 + bias * grid / WN)[:, None, None], *others)

    monkeypatch.setattr(response_scan, "LocalFits", biased)
    ratio = 0.05
    found = fr.unbalance_response(jeffcott(ratio, 1e-5), [WN / 2, 2 * WN], at=0.5)
    assert found.peak_speed_rad_s == pytest.approx([WN / np.sqrt(1 - 2 * ratio**2)], rel=1e-7)
    assert found.peak_amplitude_m == pytest.approx([1e-5 / (2 * ratio * np.sqrt(1 - ratio**2))], rel=1e-7)
