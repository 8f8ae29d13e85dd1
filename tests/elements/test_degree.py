import numpy as np
import pytest
from rotors import THEORIES, random_rotor, shaft, supports

import femrotor as fr


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.parametrize("degree", [4, 5, 6])
def test_the_order_of_convergence_is_twice_one_less_than_the_degree(theory, degree):
    study = fr.converge(shaft(theory=theory, supports=supports(0, 1)), 500, modes=8, elements=[6, 9, 13], degree=degree)
    assert study.observed_order[-1] == pytest.approx(2 * (degree - 1), rel=0.05)


@pytest.mark.parametrize("degree", [3, 4, 8])
def test_a_hair_thin_timoshenko_shaft_does_not_lock(degree):
    wires = (shaft(1, 1e-5, theory=theory, supports=supports(0, type="clamped")) for theory in THEORIES[::2])
    without_shear, with_shear = (fr.modal(wire, modes=4, elements=3, degree=degree) for wire in wires)
    assert with_shear.frequency_rad_s == pytest.approx(without_shear.frequency_rad_s, rel=1e-8)


@pytest.mark.parametrize("seed", range(9))
def test_ten_elements_of_degree_eight_give_the_exact_frequencies_and_shapes(seed):
    rotor = random_rotor(seed)
    exact, found = fr.modal(rotor, 900, method="exact"), fr.modal(rotor, 900, elements=10, degree=8)
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-8)
    assert found.deflection == pytest.approx(exact.deflection, abs=1e-5)


def test_each_degree_can_only_lower_a_frequency_at_rest_and_theories_may_mix():
    sections = [
        fr.Section(length=0.4, outer_diameter=0.08, material=shaft().sections[0].material, theory=t) for t in THEORIES
    ]
    rotor = fr.Rotor(sections=sections, supports=supports(0, 0.9))
    study = fr.converge(rotor, modes=12, elements=1, degree=range(3, 17))
    assert (np.diff(study.frequency_rad_s[:6]) < 1e-9).all()
    assert abs(study.true_error[:, -1]).max() < 1e-12


def test_high_degree_on_a_fine_mesh_loses_no_digits():
    rotor = random_rotor(2)
    exact, found = fr.modal(rotor, 900, method="exact"), fr.modal(rotor, 900, elements=2000, degree=5)
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-12)
