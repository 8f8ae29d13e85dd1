import numpy as np
import pytest
from references import BENDING, MOVING, TILTING
from rotors import THEORIES, bending_rigidity, random_rotor, shaft, supports

import femrotor as fr


def test_one_element_has_the_textbook_matrices():
    h, d = 0.7, 0.05
    system = fr.assemble(shaft(h, d, theory="rayleigh"), elements=1)
    powers = np.outer([1, h, 1, h], [1, h, 1, h])
    bending, moving, tilting = BENDING * powers, MOVING * powers, TILTING * powers
    rotary = 7850 * np.pi * d**4 / 64 / (30 * h) * tilting
    assert system.stiffness.toarray()[::2, ::2] == pytest.approx(bending_rigidity(d) / h**3 * bending)
    assert system.mass.toarray()[1::2, 1::2] == pytest.approx(7850 * np.pi * d**2 / 4 * h / 420 * moving + rotary)
    assert system.gyroscopic.toarray()[::2, 1::2] == pytest.approx(2 * rotary)


def test_one_timoshenko_element_gives_the_exact_tip_deflection():
    system = fr.assemble(shaft(0.2, 0.1, supports=supports(0, type="clamped")), elements=1)
    shear_rigidity = 6 * 1.3 / 8.8 * 210e9 / 2.6 * np.pi * 0.05**2
    expected = 0.2**3 / (3 * bending_rigidity(0.1)) + 0.2 / shear_rigidity
    assert np.linalg.inv(system.stiffness.toarray())[0, 0] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_rigid_motions_have_no_strain_and_the_inertias_of_info(seed):
    source = random_rotor(seed)
    rotor = fr.Rotor(sections=source.sections, disks=source.disks, theory=THEORIES[1 + seed % 2])
    system, info = fr.assemble(rotor, elements=9), fr.info(rotor)
    rows = system.unknowns
    lever = np.where(rows.name == "tilt", 1.0, rows.position_m - info.centre_of_gravity_m)
    shift = 1.0 * (rows.name == "deflection") * (rows.direction == "x")
    turn_x, turn_y = (lever * (rows.direction == direction) for direction in "xy")
    assert shift @ system.mass @ shift == pytest.approx(info.mass_kg)
    assert shift @ system.mass @ turn_x == pytest.approx(0, abs=1e-10)
    assert turn_x @ system.mass @ turn_x == pytest.approx(info.diametral_inertia_kg_m2)
    assert turn_x @ system.gyroscopic @ turn_y == pytest.approx(info.polar_inertia_kg_m2)
    assert abs(system.stiffness @ turn_y).max() < 1e-13 * abs(system.stiffness).max()


def test_all_bearing_coefficients_land_where_the_convention_says():
    names = [letter + suffix for letter in "kcm" for suffix in ("xx", "xy", "yx", "yy")]
    bearing = fr.Bearing(position=0, k_tilt=13, c_tilt=14, **dict(zip(names, range(1, 13), strict=True)))
    bare, held = (fr.assemble(shaft(bearings=bearings), elements=1) for bearings in ([], [bearing]))
    for name, lateral, tilt in (("stiffness", 1, 13), ("damping", 5, 14), ("mass", 9, 0)):
        expected = np.diag([0.0, 0, tilt, tilt, 0, 0, 0, 0])
        expected[:2, :2] = lateral + np.arange(4).reshape(2, 2)
        assert (getattr(held, name) - getattr(bare, name)).toarray() == pytest.approx(expected, abs=1e-8)
