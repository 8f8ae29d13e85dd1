"""Seeded properties: the two methods agree, and the invariants hold."""

from dataclasses import replace

import numpy as np
import pytest
from references import assurance, dense_modes
from rotors import random_damped_rotor, random_rotor, turned_end_for_end

import femrotor as fr


@pytest.mark.parametrize("seed", range(30))
def test_finite_elements_converge_to_the_exact_frequencies_and_shapes(seed):
    rotor, speed = random_rotor(seed), [0, 300, 4000][seed // 3 % 3]
    exact = fr.modal(rotor, speed, modes=8, method="exact")
    coarse, fine = (fr.modal(rotor, speed, modes=8, elements=elements) for elements in (30, 1500))
    errors = [abs(modes.frequency_rad_s / exact.frequency_rad_s - 1).max() for modes in (coarse, fine)]
    assert errors[1] < (1e-5 if rotor.theory == "timoshenko" else 1e-9)
    assert errors[1] < errors[0] / 100 + 1e-12
    assert fine.whirl.tolist() == exact.whirl.tolist()
    assert fine.rigid_body_motions == exact.rigid_body_motions
    assert fine.deflection == pytest.approx(exact.deflection, abs=1e-3 if rotor.theory == "timoshenko" else 1e-5)
    assert assurance(fine.tilt, exact.tilt).min() > 1 - 1e-6


@pytest.mark.parametrize("seed", range(30, 54))
def test_both_methods_find_the_same_critical_speeds_and_the_tolerance_holds(seed):
    rotor, order = random_rotor(seed), [1, 2, 0.5, 3][seed % 4]
    exact = fr.critical_speeds(rotor, 6000, order=order, method="exact")
    found = fr.critical_speeds(rotor, 6000, order=order, tolerance=1e-5)
    assert found.whirl.tolist() == exact.whirl.tolist()
    assert found.speed_rad_s == pytest.approx(exact.speed_rad_s, rel=1e-5)
    assert found.frequency_rad_s == pytest.approx(order * found.speed_rad_s, rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_damped_modes_are_those_of_a_dense_solution(seed):
    rotor = random_damped_rotor(seed)
    modes = fr.modal(rotor, 800, modes=10, elements=16)
    assert modes.eigenvalue == pytest.approx(dense_modes(rotor, 800, 16)[:10], rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_turning_the_rotor_end_for_end_changes_nothing(seed):
    rotor = random_damped_rotor(seed)
    modes, turned = (fr.modal(either, 900, elements=20) for either in (rotor, turned_end_for_end(rotor)))
    assert turned.eigenvalue == pytest.approx(modes.eigenvalue, rel=1e-10)
    assert turned.whirl_index == pytest.approx(modes.whirl_index, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_turning_all_bearings_about_the_axis_changes_nothing(seed):
    rotor, angle = random_damped_rotor(seed), 0.4 + seed
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])

    def turned(bearing):
        values = {}
        for letter in "kc" if bearing.kxx else "":
            names = [letter + suffix for suffix in ("xx", "xy", "yx", "yy")]
            matrix = turn @ np.reshape([getattr(bearing, name) for name in names], (2, 2)) @ turn.T
            values |= dict(zip(names, matrix.ravel(), strict=True))
        return replace(bearing, **values)

    modes = fr.modal(rotor, 900, elements=20)
    other = fr.modal(replace(rotor, bearings=map(turned, rotor.bearings)), 900, elements=20)
    assert other.eigenvalue == pytest.approx(modes.eigenvalue, rel=1e-10)
    assert other.whirl.tolist() == modes.whirl.tolist()


@pytest.mark.parametrize("make", [random_rotor, random_damped_rotor])
@pytest.mark.parametrize("seed", range(4))
def test_the_first_modes_depend_neither_on_the_run_nor_on_how_many_are_asked_for(make, seed):
    rotor, speed = make(seed), 500 * (seed % 2)
    few, many = (fr.modal(rotor, speed, modes=count, elements=40) for count in (3, 17))
    assert few == fr.modal(rotor, speed, modes=3, elements=40)
    assert few.eigenvalue == pytest.approx(many.eigenvalue[:3], rel=1e-11)
    assert few.whirl.tolist() == many.whirl[:3].tolist()
    assert few.deflection == pytest.approx(many.deflection[:3], abs=1e-5)
