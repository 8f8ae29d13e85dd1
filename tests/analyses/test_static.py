from dataclasses import replace

import numpy as np
import pytest
from rotors import STEEL, THEORIES, WEIGHTLESS, bar, bending_rigidity, machine, random_damped_rotor, shaft, supports

import femrotor as fr

G, EI = 9.80665, bending_rigidity(0.04)
LINE_WEIGHT = G * 7850 * np.pi * 0.02**2


@pytest.mark.parametrize("how", [{}, {"elements": 1, "degree": 4}, {"elements": 20_000}])
def test_a_timoshenko_beam_under_its_own_weight(how):
    found = fr.static(shaft(supports=supports(0, 1)), **how)
    z, shear_rigidity = found.along_m, 6 * 1.3 / 8.8 * 210e9 / 2.6 * np.pi * 0.02**2
    moment = LINE_WEIGHT * z * (1 - z) / 2
    sag = LINE_WEIGHT * z * (1 - 2 * z**2 + z**3) / (24 * EI) + moment / shear_rigidity
    assert found.force_y_n == pytest.approx([LINE_WEIGHT / 2] * 2, rel=1e-10)
    assert found.deflection_m[:, 1] == pytest.approx(-sag, abs=1e-9 * sag.max())
    assert found.shear_force_n[:, 1] == pytest.approx(LINE_WEIGHT * (0.5 - z), abs=1e-8)
    assert found.bending_moment_n_m[:, 1] == pytest.approx(moment, abs=1e-8)
    assert found.stress_pa.max() == pytest.approx(LINE_WEIGHT / 8 / (np.pi * 0.04**3 / 32))


def test_a_cantilever_with_a_force_across_both_planes():
    parts = {"supports": supports(0, type="clamped"), "forces": [fr.Force(position=1, fx=30, fy=-40)]}
    found = fr.static(shaft(material=WEIGHTLESS, theory=THEORIES[0], **parts))
    assert found.deflection_m[-1] == pytest.approx(np.array([30, -40]) / (3 * EI))
    assert [found.force_x_n[0], found.force_y_n[0], found.moment_x_n_m[0], found.moment_y_n_m[0]] == pytest.approx(
        [-30, 40, -30, 40]
    )
    assert found.bending_moment_n_m[0] == pytest.approx([30, -40])
    flat = fr.static(fr.Rotor(sections=[bar(1, 0.02, 0.04, WEIGHTLESS, angle="90 deg")], **parts))
    assert flat.stress_pa[0] == pytest.approx(30 / (0.02 * 0.04**2 / 6) + 40 / (0.04 * 0.02**2 / 6))


def test_compression_magnifies_the_moment_as_the_beam_column_formula_says():
    column = replace(shaft(material=WEIGHTLESS).sections[0], axial_force=-4 * EI)
    rotor = fr.Rotor(
        sections=[column], supports=supports(0, 1), forces=[fr.Force(position=0.5, fy=-100)], theory=THEORIES[0]
    )
    assert fr.static(rotor).bending_moment_n_m.max() == pytest.approx(25 * np.tan(1))


@pytest.mark.parametrize("seed", range(12))
def test_reactions_balance_the_weight_even_with_a_disk_on_a_bearing(seed):
    rotor = random_damped_rotor(seed)
    stiff = fr.Bearing(position=rotor.length / 2, k=1e18, mxx=5, myy=5)
    rotor = replace(
        rotor, bearings=[*rotor.bearings, stiff], disks=[*rotor.disks, fr.Disk(position=stiff.position, mass=7)]
    )
    found, info = fr.static(rotor), fr.info(rotor)
    weight = G * info.mass_kg
    assert [found.force_x_n.sum(), found.force_y_n.sum()] == pytest.approx([0, weight], abs=1e-9 * weight)
    assert found.force_y_n @ found.position_m + found.moment_y_n_m.sum() == pytest.approx(
        weight * info.centre_of_gravity_m, rel=1e-9
    )


def test_on_a_machine_all_reactions_carry_all_the_weight_and_free_ends_no_moment():
    rotor = replace(machine(), sections=[replace(section, axial_force=0) for section in machine().sections])
    found = fr.static(rotor)
    assert found.force_y_n.sum() == pytest.approx(
        G * (fr.info(rotor).mass_kg + 1) + 300, rel=1e-9
    )  # 1 kg is the absorber
    between = found.force_y_n[np.isclose(found.position_m, 0.6)]
    assert between[0] == pytest.approx(-between[1])
    assert found.bending_moment_n_m[-1] == pytest.approx([0, 0], abs=1e-7)


def test_a_pedestal_sinks_under_its_own_weight_too():
    parts = {
        "bearings": [fr.Bearing(position=z, k=1e6, to="p") for z in (0, 1)],
        "pedestals": [fr.Pedestal(name="p", mass=50, k=4e6)],
    }
    assert fr.static(shaft(**parts)).deflection_m[0, 1] == pytest.approx(
        -LINE_WEIGHT / 2e6 - (LINE_WEIGHT + 50 * G) / 4e6
    )


def test_a_rotor_that_nothing_holds_up_is_refused_but_one_that_is_free_sideways_is_not():
    with pytest.raises(fr.InputError, match="nothing holds"):
        fr.static(shaft(material=STEEL, supports=supports(0)))
    assert fr.static(
        shaft(bearings=[fr.Bearing(position=z, kyy=1e6) for z in (0, 1)])
    ).force_y_n.sum() == pytest.approx(LINE_WEIGHT)
