"""The exact solver under loads, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from rotors import JEFFCOTT_FREQUENCY, STEEL, bending_rigidity, jeffcott, journal, shaft, supports
from scipy.integrate import quad

import femrotor as fr

EXACT = {"method": "exact"}
AREA, EI, GRAVITY = np.pi * 0.04**2 / 4, bending_rigidity(0.04), 9.80665


def test_a_tapered_cantilever_sags_as_its_moments_integrate():
    section = fr.Section(length=1, outer_diameter=[0.06, 0.01], material=STEEL)
    found = fr.static(
        fr.Rotor(sections=[section], supports=supports(0, type="clamped"), theory="euler-bernoulli"), **EXACT
    )

    def moment(z):
        return quad(lambda x: 7850 * GRAVITY * np.pi / 4 * (0.06 - 0.05 * x) ** 2 * (x - z), z, 1)[0]

    tip = quad(lambda z: moment(z) * (1 - z) / bending_rigidity(0.06 - 0.05 * z), 0, 1, epsrel=1e-13, epsabs=0)[0]
    assert found.deflection_m[-1] == pytest.approx([0, -tip], rel=1e-11)
    assert found.moment_y_n_m == pytest.approx([moment(0)], rel=1e-12)
    assert found.element_count is None


def test_journals_take_their_loads_from_the_exact_statics():
    bearings = [replace(journal(z), load=None) for z in (0, 0.5, 1)]
    rotor, weight = shaft(theory="euler-bernoulli", bearings=bearings), 7850 * AREA * GRAVITY
    expected = weight * np.array([3, 10, 3]) / 16
    assert fr.static(rotor, **EXACT).part_force_y_n == pytest.approx(expected, rel=1e-12)
    loads = [bearing.load for bearing in fr.modal(rotor, 300, modes=2, **EXACT).rotor.bearings]
    assert loads == pytest.approx(expected, rel=1e-12)


def test_a_rotor_that_is_free_only_sideways_sags():
    rotor = shaft(theory="euler-bernoulli", bearings=[fr.Bearing(position=z, kyy=1e6) for z in (0, 1)])
    weight = 7850 * AREA * GRAVITY
    sag = weight * (0.5 / 1e6 + 5 / 384 / EI)
    assert fr.static(rotor, **EXACT).deflection_m.min(axis=0) == pytest.approx([0, -sag], rel=1e-12)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("damping", [1e-4, 0.1])
def test_jeffcotts_response_and_its_peak(damping, sense):
    rotor, x = replace(jeffcott(damping), shafts=[fr.Shaft(name="a", speed_ratio=sense)]), np.array([0, 0.4, 1.3, 3])
    found = fr.unbalance_response(rotor, x * JEFFCOTT_FREQUENCY, at=rotor.disks[0].position, **EXACT)
    expected = 1e-5 * x**2 / (1 - x**2 + 2j * damping * x)
    assert found.x_amplitude_m * np.exp(1j * found.x_phase_rad) == pytest.approx(expected, rel=1e-12)
    assert found.minor_m == pytest.approx(sense * abs(expected), rel=1e-12)
    assert found.peak_speed_rad_s == pytest.approx([JEFFCOTT_FREQUENCY / np.sqrt(1 - 2 * damping**2)], rel=1e-7)
    assert found.peak_amplitude_m == pytest.approx([1e-5 / (2 * damping * np.sqrt(1 - damping**2))], rel=1e-9)


def test_a_bowed_pinned_shaft_whirls_as_its_sines_add_up():
    bow = fr.Bow(position=0, length=1, amount=1e-4, phase=0.7)
    rotor, speeds = (
        shaft(theory="euler-bernoulli", supports=supports(0, 1), bows=[bow], mass_damping=60),
        [0, 400, 3000],
    )
    found, k = fr.unbalance_response(rotor, speeds, at=0.3, **EXACT), np.pi * np.arange(1, 40_001, 2)
    softening = [7850 * AREA * (60j * w - w * w) / (EI * k**4) for w in speeds]
    expected = (32e-4 / k**3 * np.sin(0.3 * k) / np.add(1, softening)).sum(axis=1) * np.exp(0.7j)
    assert found.x_amplitude_m * np.exp(1j * found.x_phase_rad) == pytest.approx(expected, rel=1e-10)


def test_a_cantilevers_tip_receptance_is_bishop_and_johnsons():
    rotor = shaft(theory="euler-bernoulli", supports=supports(0, type="clamped"))
    frequencies = np.array([30, 900, 2e4, 3e5])
    k = (7850 * AREA * frequencies**2 / EI) ** 0.25
    expected = (np.sin(k) - np.cos(k) * np.tanh(k)) / (EI * k**3 * (1 / np.cosh(k) + np.cos(k)))
    found = fr.frequency_response(rotor, frequencies, force_at=fr.Probe(position=1, angle=0.5), **EXACT)
    assert found.receptance_m_per_n[0] == pytest.approx(expected, rel=1e-11)


def test_an_unstable_rotor_is_said_never_to_settle():
    rotor = jeffcott(0.01)
    rotor = replace(rotor, bearings=[*rotor.bearings, fr.Bearing(position=rotor.disks[0].position, kxy=1e5, kyx=-1e5)])
    assert "never settles" in str(fr.unbalance_response(rotor, 100, **EXACT).warnings)
