"""The exact solver keeps every radial shape of a wheel, so it shows what leaving some out costs."""

from dataclasses import replace

import numpy as np
import pytest
from rotors import random_wheeled_rotor, shaft, supports, wheel

import femrotor as fr
from femrotor.methods.free_motion import lowest
from femrotor.methods.meshing.radial_shapes import Extent, radial_shapes


def with_wheels(*thicknesses):
    disks = [wheel(0.2 + 0.25 * k, thickness=each) for k, each in enumerate(thicknesses)]
    return shaft(1.0, 0.08, supports=supports(0, 1), disks=disks)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-8])
@pytest.mark.parametrize("seed", range(4))
def test_modes_on_few_shapes_are_within_their_estimated_error(seed, tolerance):
    rotor = random_wheeled_rotor(seed)
    found, exact = (fr.modal(rotor, 700, modes=14, **how) for how in ({"tolerance": tolerance}, {"method": "exact"}))
    assert abs(found.frequency_rad_s / exact.frequency_rad_s - 1).max() <= 1.25 * found.estimated_error <= tolerance
    assert found.disk_energy_share == pytest.approx(exact.disk_energy_share, abs=10 * tolerance**0.5)


def test_a_wheel_that_spin_makes_a_membrane_keeps_its_critical_speeds_and_its_deflection():
    rotor = with_wheels(0.001, 0.004, 0.02)
    found, exact = (fr.critical_speeds(rotor, 1500, order=[1, 3], method=each) for each in ("fem", "exact"))
    assert found.speed_rad_s == pytest.approx(exact.speed_rad_s, rel=1e-4)
    sizes = abs(exact.disk_deflection).max(axis=(1, 2, 3), keepdims=True)
    assert abs(found.disk_deflection) / sizes == pytest.approx(abs(exact.disk_deflection) / sizes, abs=0.01)


def test_a_wider_range_takes_more_shapes():
    rotor = with_wheels(0.008)
    counts = [radial_shapes(rotor, Extent(top, 900), 1e-5)["disk 1"].shape[1] for top in (1e3, 2e4, 2e5)]
    assert counts[0] <= 5
    assert (np.diff(counts) > 0).all()


def test_modes_beyond_the_forecast_are_not_lost(monkeypatch):
    monkeypatch.setattr(lowest, "extent_of_modes", lambda rotor, count, speed: Extent(1.0, speed))
    found, exact = (fr.modal(with_wheels(0.002, 0.003), 10, modes=24, method=each) for each in ("fem", "exact"))
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-4)


@pytest.mark.parametrize("key", ["thickness", "outer_diameter"])
def test_a_derivative_by_a_wheels_size_is_that_of_the_exact_frequencies(key):
    rotor = with_wheels(0.006, 0.01)
    first, second = rotor.disks
    moved = (replace(first, **{key: getattr(first, key) * factor}) for factor in (1.0001, 0.9999))
    up, down = (fr.modal(replace(rotor, disks=[disk, second]), 600, modes=8, method="exact") for disk in moved)
    expected = (up.frequency_rad_s - down.frequency_rad_s) / (2e-4 * getattr(first, key))
    found = fr.sensitivity(rotor, 600, to=f"disk.1.{key}", modes=8).frequency_derivative[0]
    assert found == pytest.approx(expected, abs=1e-3 * abs(expected).max())


@pytest.mark.parametrize("second_position", [0.2, 0.7])
def test_vectors_are_in_the_order_of_assemble(second_position):
    disks = [wheel(0.2, thickness=0.01), wheel(second_position, thickness=0.006)]
    bearings = [fr.Bearing(position=z, kxx=1e8, kyy=2e8, c=1e3) for z in (0, 1)]
    rotor = shaft(1.0, 0.08, bearings=bearings, disks=disks)
    found = fr.modal(rotor, 500, tolerance=1e-8)
    whole = fr.modal(rotor, 500, elements=found.settings["elements"], degree=found.settings["degree"])
    assert found.vectors == pytest.approx(whole.vectors, abs=1e-4 * abs(whole.vectors).max())
