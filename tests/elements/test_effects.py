"""Shear, rotary inertia and gyroscopic moments each on or off, and proportional damping."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from rotors import STEEL, WEIGHTLESS, bending_rigidity, random_rotor, shaft, supports
from scipy import linalg

import femrotor as fr
from femrotor.model.rotor import without_own_damping

E, G, DENSITY, KAPPA, SPIN = 210e9, 210e9 / 2.6, 7850, 0.85, 900.0
CHOICES = [
    dict(zip(("shear", "rotary_inertia", "gyroscopic"), each, strict=True)) for each in product([True, False], repeat=3)
]
J = np.array([[0, -1], [1, 0]])


def pinned(width, height, alpha=0.0, beta=0.0, **switches):
    sizes = {"outer_diameter": width} if width == height else {"shape": "ellipse", "width": width, "height": height}
    section = fr.Section(length=1, material=STEEL, shear_coefficient=KAPPA, angle=0.4, **sizes, **switches)
    return fr.Rotor(sections=[section], supports=supports(0, 1), mass_damping=alpha, stiffness_damping=beta)


def sine_roots(width, height, alpha=0.0, beta=0.0, *, shear, rotary_inertia, gyroscopic):
    """Of the pinned shaft's first sine, in the rotating frame. The unknowns are two deflections and their tilts."""
    area, k = np.pi / 4 * width * height, np.pi
    moments = area * np.array([width, height]) ** 2 / 16
    rotary = DENSITY * moments * rotary_inertia
    polar = DENSITY * moments.sum() * gyroscopic
    sliding = np.kron([[k, -1]], np.eye(2))
    M = np.diag([DENSITY * area] * 2 + list(rotary))
    K = np.diag([0, 0, *(E * moments * k**2)]) + KAPPA * G * area * sliding.T @ sliding
    C = alpha * M + beta * K
    # The tilts obey Euler's equations.
    coriolis = SPIN * linalg.block_diag(2 * DENSITY * area * J, (rotary.sum() - polar) * J)
    centrifugal = SPIN**2 * np.diag([-DENSITY * area] * 2 + list(polar - rotary[::-1]))
    kept = np.eye(4) if shear else np.kron([[1], [k]], np.eye(2))
    M, C, K = (kept.T @ A @ kept for A in (M, C + coriolis, K + centrifugal + SPIN * C @ np.kron(np.eye(2), J)))
    inverses = linalg.eigvals(np.block([[0 * M, np.eye(len(M))], [-linalg.solve(K, M), -linalg.solve(K, C)]]))
    roots = 1 / inverses[np.argsort(-abs(inverses))[:4]]
    return np.sort(roots[roots.imag > 0] * 1j)[::-1] / 1j


def in_fixed_frame(roots):
    """Below its first critical speed, a round shaft's forward whirl looks the slower from the rotating frame."""
    return [roots[1] - 1j * SPIN, roots[0] + 1j * SPIN]


@pytest.mark.parametrize("how", [{"method": "exact"}, {"elements": 3, "degree": 8}])
@pytest.mark.parametrize("switches", CHOICES)
def test_each_effect_on_or_off(switches, how):
    found = fr.modal(pinned(0.1, 0.1, **switches), SPIN, modes=2, **how)
    expected = np.sort(np.imag(in_fixed_frame(sine_roots(0.1, 0.1, **switches))))
    assert found.frequency_rad_s == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("switches", CHOICES)
def test_proportional_damping_acts_in_the_fixed_frame(switches):
    found = fr.modal(pinned(0.1, 0.1, 20, 3e-5, **switches), SPIN, modes=2, elements=3, degree=8)
    for root in in_fixed_frame(sine_roots(0.1, 0.1, 20, 3e-5, **switches)):
        assert abs(found.eigenvalue - root).min() < 1e-9 * abs(root)


@pytest.mark.parametrize("damping", [(0, 0), (20, 3e-5)])
@pytest.mark.parametrize("switches", CHOICES)
def test_a_shaft_that_is_not_round(switches, damping):
    found = fr.modal(pinned(0.1, 0.14, *damping, **switches), SPIN, modes=2, elements=3, degree=8)
    assert found.eigenvalue == pytest.approx(sine_roots(0.1, 0.14, *damping, **switches), rel=1e-8)


def test_a_switch_overrides_the_theory():
    plain = replace(pinned(0.1, 0.1, shear=True, gyroscopic=True), theory="euler-bernoulli")
    same = pinned(0.1, 0.1, rotary_inertia=False)
    assert fr.modal(plain, SPIN, elements=4).eigenvalue == pytest.approx(fr.modal(same, SPIN, elements=4).eigenvalue)
    with pytest.raises(fr.InputError, match="shear: must be true or false"):
        pinned(0.1, 0.1, shear="no")
    with pytest.raises(fr.InputError, match="its theory is not euler-bernoulli"):
        fr.modal(pinned(0.1, 0.14, shear=False, rotary_inertia=False), method="exact")


@pytest.mark.parametrize("seed", range(8))
def test_both_methods_agree_on_random_rotors_with_mixed_switches(seed):
    rotor = random_rotor(seed)
    sections = [replace(section, **CHOICES[(seed + 3 * k) % 8]) for k, section in enumerate(rotor.sections)]
    rotor = replace(rotor, sections=sections)
    exact = fr.modal(rotor, SPIN, modes=6, method="exact")
    assert fr.modal(rotor, SPIN, modes=6, tolerance=1e-8).frequency_rad_s == pytest.approx(exact.frequency_rad_s, 1e-7)


@pytest.mark.parametrize("mesh", [{"elements": 6, "degree": 5}, {"elements": 2000}])
@pytest.mark.parametrize("motion", ["lateral", "torsional", "axial"])
def test_every_mode_at_rest_has_rayleighs_damping_ratio(motion, mesh):
    sections = [
        fr.Section(length=0.5, outer_diameter=[0.04, 0.06], material=STEEL, axial_force=-2e4),
        fr.Section(length=0.5, outer_diameter=0.05, material=STEEL, shaft="b"),
    ]
    springs = {"k": [1e7, 2e7], "k_tilt": 1e4, "k_axial": 1e7, "k_torsion": 1e5}
    rotor = fr.Rotor(
        shafts=[fr.Shaft(name="a"), fr.Shaft(name="b", start=0.6)],
        sections=sections,
        sleeves=[fr.Sleeve(position=0.1, length=0.2, outer_diameter=0.07, inner_diameter=0.06, material=STEEL)],
        disks=[fr.Disk(position=0.4, mass=9, polar_inertia=0.1, diametral_inertia=0.06, axial_mass=4)],
        couplings=[fr.Coupling(position=0.5, to=fr.Point(shaft="b", position=0.6), mass=[1, 2], **springs)],
        supports=[fr.Support(position=0, type="clamped"), fr.Support(shaft="b", position=1.1, type="pinned")],
        mass_damping="7 1/s",
        stiffness_damping="20 us",
    )
    natural = fr.modal(without_own_damping(rotor), modes=2, motion=motion, **mesh).frequency_rad_s
    roots = fr.modal(rotor, modes=2, motion=motion, **mesh).eigenvalue
    assert abs(roots) == pytest.approx(natural, rel=1e-9)
    assert -2 * roots.real == pytest.approx(7 + 2e-5 * natural**2, rel=1e-8)


def test_a_section_overrides_the_rotors_factors():
    rotor = replace(pinned(0.1, 0.1, mass_damping=4, stiffness_damping=0), mass_damping=50, stiffness_damping=1e-5)
    assert fr.modal(rotor, modes=4).eigenvalue.real == pytest.approx(-2)


def test_mass_damping_of_a_disk_that_is_not_round():
    """On a pivot with a tilt spring, the rotor is the disk alone, and obeys Euler's equations."""
    disk = fr.Disk(position=0, mass=1, polar_inertia=0.3, diametral_inertia=[0.1, 0.25], angle=0.7)
    pivot = {"supports": supports(0), "bearings": [fr.Bearing(position=0, k_tilt=1e4)]}
    rotor = shaft(material=WEIGHTLESS, disks=[disk], mass_damping=12, **pivot)
    M = np.diag([0.25, 0.1])
    C = 12 * M + 80 * (0.35 - 0.3) * J
    K = 1e4 * np.eye(2) + 80**2 * np.diag([0.3 - 0.1, 0.3 - 0.25]) + 80 * 12 * M @ J
    roots = linalg.eigvals(np.block([[0 * M, np.eye(2)], [-linalg.solve(M, K), -linalg.solve(M, C)]]))
    expected = sorted(roots[roots.imag > 0], key=abs)
    assert fr.modal(rotor, 80, modes=2, elements=1).eigenvalue == pytest.approx(expected, rel=1e-9)


def test_myklestads_method_refuses_proportional_damping():
    with pytest.raises(fr.InputError, match="it has mass_damping"):
        fr.modal(pinned(0.1, 0.1, alpha=1), method="myklestad")
    with pytest.raises(fr.InputError, match="it has stiffness_damping"):
        fr.modal(pinned(0.1, 0.1, stiffness_damping=1e-5), method="myklestad")


@pytest.mark.parametrize("how", [{"method": "exact"}, {"elements": 1}])
def test_a_disk_may_have_its_own_mass_in_axial_motion(how):
    disk = fr.Disk(position=0, mass=9, axial_mass=4)
    rotor = shaft(material=WEIGHTLESS, disks=[disk], bearings=[fr.Bearing(position=0, k_axial=1e6)])
    assert fr.modal(rotor, modes=1, motion="axial", **how).frequency_rad_s == pytest.approx([500])


def test_paths_reach_the_new_keys():
    values = {"mass_damping": "3 1/s", "section.*.shear": "false", "section.1.stiffness_damping": 1e-5}
    changed = fr.with_values(pinned(0.1, 0.1, beta=2e-5), values | {"stiffness_damping": "50%"})
    assert changed == pinned(0.1, 0.1, 3, 1e-5, shear=False, stiffness_damping=1e-5)


def test_the_sensitivity_to_mass_damping():
    """At rest a root's real part is minus half the factor, and its size does not change."""
    found = fr.sensitivity(pinned(0.1, 0.1, alpha=4), to="mass_damping", modes=2, elements=4)
    frequency = found.frequency_rad_s
    assert found.log_decrement_derivative[0] == pytest.approx(np.pi / frequency * (1 + (2 / frequency) ** 2), rel=1e-6)


def test_the_unbalance_response_of_a_jeffcott_rotor_with_proportional_damping():
    parts = {"disks": [fr.Disk(position=0.5, mass=10)], "unbalances": [fr.Unbalance(position=0.5, amount=1e-3)]}
    rotor = shaft(material=WEIGHTLESS, supports=supports(0, 1), theory="euler-bernoulli", **parts)
    k, speeds = 48 * bending_rigidity(0.04), np.array([200.0, 356.0, 900.0])
    found = fr.unbalance_response(replace(rotor, mass_damping=8, stiffness_damping=1e-4), speeds, at=[0.5])
    expected = 1e-3 * speeds**2 / abs(k - 10 * speeds**2 + 1j * speeds * (8 * 10 + 1e-4 * k))
    assert found.major_m.ravel() == pytest.approx(expected, rel=1e-8)
