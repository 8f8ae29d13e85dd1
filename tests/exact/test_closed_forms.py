from dataclasses import replace

import numpy as np
import pytest
from references import assurance
from rotors import STEEL, WEIGHTLESS, bending_rigidity, shaft, supports
from scipy.optimize import brentq

import femrotor as fr


def pinned_whirl(theory, diameter, spin, waves):
    """The signed roots for the shapes sin(k z) of a pinned shaft 1 m long, from the dispersion relation."""
    EI, mass, rotary = bending_rigidity(diameter), 7850 * np.pi * diameter**2 / 4, 7850 * np.pi * diameter**4 / 64
    shear = 6 * 1.3 / 8.8 * 210e9 / 2.6 * np.pi * diameter**2 / 4
    roots = []
    for k in np.pi * np.arange(waves):
        tilting = np.poly1d([-rotary, 2 * rotary * spin, EI * k**2])
        if theory == "timoshenko":  # k = 0 is the pure shear mode at the cut-off
            roots += list((np.poly1d([-mass, 0, shear * k**2]) * (tilting + shear) - (shear * k) ** 2).roots)
        elif k:
            roots += list((tilting * k**2 - np.poly1d([mass, 0, 0])).roots)
    roots = np.real(roots)
    return np.array(sorted(roots[roots != 0], key=abs))


@pytest.mark.parametrize("theory", ["rayleigh", "timoshenko"])
def test_a_spinning_pinned_shaft_to_the_hundredth_mode_and_past_the_cut_off(theory):
    modes = fr.modal(shaft(1, 0.2, theory=theory, supports=supports(0, 1)), 5000, modes=200, method="exact")
    signed = modes.frequency_rad_s * modes.whirl_index
    assert signed == pytest.approx(pinned_whirl(theory, 0.2, 5000, 130)[:200], rel=1e-11)


def test_the_hundredth_shape_is_a_sine():
    modes = fr.modal(shaft(1, 0.01, theory="euler-bernoulli", supports=supports(0, 1)), modes=200, method="exact")
    z = modes.position_m
    assert modes.deflection[-1, :, 0] == pytest.approx(np.sin(100 * np.pi * z), abs=1e-9)
    assert modes.tilt[-1, :, 0] == pytest.approx(100 * np.pi * np.cos(100 * np.pi * z), abs=1e-6)


@pytest.mark.parametrize(
    ("held", "equation", "first"),
    [
        (supports(0, type="clamped"), lambda x: np.cos(x) + 1 / np.cosh(x), 0.5),
        (supports(0, 1, type="clamped"), lambda x: np.cos(x) - 1 / np.cosh(x), 1.5),
        ([], lambda x: np.cos(x) - 1 / np.cosh(x), 1.5),
        (supports(1), lambda x: np.sin(x) - np.cos(x) * np.tanh(x), 1.25),
        (supports(0, type="guided"), lambda x: np.sin(x) + np.cos(x) * np.tanh(x), 0.75),
    ],
)
def test_the_classic_end_conditions(held, equation, first):
    waves = np.array([brentq(equation, x - 0.6, x + 0.6, xtol=1e-14) for x in np.pi * (first + np.arange(30))])
    modes = fr.modal(shaft(theory="euler-bernoulli", supports=held), modes=60, method="exact")
    assert modes.frequency_rad_s[::2] == pytest.approx(waves**2 * 0.01 * np.sqrt(210e9 / 7850), rel=1e-12)


def test_hundreds_of_steps_and_a_hair_thin_one_cost_no_digits():
    lengths = [1 / 300] * 299 + [1e-8, 1 / 300 - 1e-8]
    sections = [fr.Section(length=length, outer_diameter=0.04, material=STEEL) for length in lengths]
    modes = fr.modal(fr.Rotor(sections=sections, supports=supports(0, 1)), 900, modes=4, method="exact")
    assert modes.frequency_rad_s == pytest.approx(abs(pinned_whirl("timoshenko", 0.04, 900, 4))[:4], rel=1e-12)


@pytest.mark.parametrize("how", [{"method": "exact"}, {"elements": 1}, {"elements": 300}])
def test_an_overhung_disk_on_a_massless_shaft_has_four_modes(how):
    disk = fr.Disk(position=0.5, mass=8, polar_inertia=0.1, diametral_inertia=0.06)
    rotor = shaft(0.5, 0.03, WEIGHTLESS, theory="rayleigh", supports=supports(0, type="clamped"), disks=[disk])
    k = bending_rigidity(0.03) / 0.5**3
    quartic = np.poly1d([-8, 0, 12 * k]) * np.poly1d([-0.06, 0.1 * 400, k]) - (3 * k) ** 2
    modes = fr.modal(rotor, 400, modes=10, **how)
    assert modes.frequency_rad_s * modes.whirl_index == pytest.approx(sorted(quartic.roots, key=abs), rel=1e-12)
    assert "has only 4" in modes.warnings[0]


@pytest.mark.parametrize("how", [{"method": "exact"}, {"elements": 200}])
def test_twin_spans_give_every_root_four_times_with_one_shape_in_each_span(how):
    rotor = shaft(2, theory="euler-bernoulli", supports=supports(0, 1, 2, type="clamped"))
    modes = fr.modal(rotor, modes=8, **how)
    assert modes.frequency_rad_s[:4] == pytest.approx(4.730040745**2 * 0.01 * np.sqrt(210e9 / 7850), rel=1e-8)
    assert modes.whirl[:4].tolist() == ["backward", "backward", "forward", "forward"]
    left = abs(modes.deflection[:4, modes.position_m < 1, 0]).max(axis=1)
    assert sorted(left) == pytest.approx([0, 0, 1, 1], abs=1e-6)
    assert assurance(modes.deflection[[0, 2]], modes.deflection[[1, 3]]).max() < 1e-10


@pytest.mark.parametrize("how", [{"method": "exact"}, {"elements": 20}])
@pytest.mark.parametrize("pivot", [[], supports(0)])
def test_a_slow_nutation_is_that_of_the_rigid_body(how, pivot):
    rotor = shaft(supports=pivot, disks=[fr.Disk(position=0.3, mass=6, polar_inertia=0.06, diametral_inertia=0.03)])
    info = fr.info(rotor)
    about_pivot = info.diametral_inertia_kg_m2 + bool(pivot) * info.mass_kg * info.centre_of_gravity_m**2
    modes = fr.modal(rotor, 0.01, modes=1, **how)
    assert modes.frequency_rad_s[0] == pytest.approx(0.01 * info.polar_inertia_kg_m2 / about_pivot, rel=1e-8)
    assert modes.whirl[0] == "forward"


@pytest.mark.parametrize(
    ("coefficients", "words"),
    [
        ({"k": 1e6, "c": 1}, "bearing 1 has damping"),
        ({"kxx": 1e6, "kyy": 2e6}, "bearing 1 differs between x and y"),
        ({"k": 1e6, "kxy": 5}, "bearing 1 is cross-coupled"),
        ({"k": -1e9}, "statically unstable"),
    ],
)
def test_what_is_out_of_the_reach_of_myklestads_method_is_refused(coefficients, words):
    rotor = replace(shaft(supports=supports(0, 1)), bearings=[fr.Bearing(position=0.5, **coefficients)])
    with pytest.raises(fr.InputError, match=words):
        fr.modal(rotor, method="myklestad")
