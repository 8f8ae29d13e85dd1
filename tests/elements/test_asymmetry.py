from dataclasses import replace

import numpy as np
import pytest
from references import integrated_multipliers
from rotors import STEEL, THEORIES, WEIGHTLESS, bar, random_flat_rotor, shaft, supports, wheel
from scipy import linalg
from tuned_absorber import TunedAbsorber

import femrotor as fr

FINE = {"elements": 8, "degree": 8}


def pinned_roots(width, height, kappas, speed):
    """A pinned rectangular Timoshenko shaft 1 m long has shapes sin(k z) and cos(k z) in both its planes."""
    area, roots = width * height, []
    mass, moments, shear = (
        7850 * area,
        area * np.array([width, height]) ** 2 / 12,
        np.array(kappas) * 210e9 / 2.6 * area,
    )
    for k in np.pi * np.arange(1, 8):
        M, G = np.diag([mass, mass, *7850 * moments]), np.zeros((4, 4))
        G[0, 1], G[1, 0] = -2 * mass * speed, 2 * mass * speed
        K = np.diag([*(shear * k**2 - mass * speed**2), *(shear + moments * (210e9 * k**2 + 7850 * speed**2))])
        K[[0, 1, 2, 3], [2, 3, 0, 1]] = -np.tile(shear, 2) * k
        roots += list(linalg.eigvals(np.block([[0 * M, np.eye(4)], [-linalg.solve(M, K), -linalg.solve(M, G)]])).imag)
    return np.sort([root for root in roots if root > 1])


def test_a_timoshenko_bar_at_any_angle_follows_the_dispersion_relation():
    expected = pinned_roots(0.12, 0.07, [10 * 1.3 / 15.3] * 2, 2500)[:6]
    for angle in (0, 0.7):
        modes = fr.modal(
            fr.Rotor(sections=[bar(1, 0.12, 0.07, angle=angle)], supports=supports(0, 1)), 2500, modes=6, **FINE
        )
        assert modes.frequency_rad_s == pytest.approx(expected, rel=1e-9)
        assert modes.frame == "rotating"
        assert "rotating frame" in repr(modes)
    classic = fr.converge(
        fr.Rotor(sections=[bar(1, 0.12, 0.07)], supports=supports(0, 1)), 2500, elements=[40, 80, 160]
    )
    assert classic.extrapolated_rad_s == pytest.approx(expected, rel=1e-6)


def test_a_general_section_with_a_shear_coefficient_for_each_direction():
    moments = [0.12 * 0.07**3 / 12, 0.07 * 0.12**3 / 12]
    general = fr.Section(
        length=1, shape="general", area=0.0084, second_moments=moments, shear_coefficient=[0.9, 0.4], material=STEEL
    )
    modes = fr.modal(fr.Rotor(sections=[general], supports=supports(0, 1)), 2500, modes=6, **FINE)
    assert modes.frequency_rad_s == pytest.approx(pinned_roots(0.12, 0.07, [0.9, 0.4], 2500)[:6], rel=1e-9)


@pytest.mark.parametrize("how", [{"method": "exact"}, FINE])
def test_the_angle_turns_the_soft_direction(how):
    rotor = fr.Rotor(
        sections=[bar(width=0.02, height=0.03, angle="30 deg")], supports=supports(0, 1), theory=THEORIES[0]
    )
    modes = fr.modal(rotor, modes=1, **how)
    assert modes.frequency_rad_s[0] == pytest.approx(np.pi**2 * 0.02 * np.sqrt(210e9 / (12 * 7850)))
    assert modes.deflection[0, 200] == pytest.approx([np.sqrt(3) / 2, 0.5])


@pytest.mark.parametrize("theory", THEORIES)
def test_a_nearly_round_rotor_has_the_round_ones_frequencies_less_the_spin(theory):
    parts = {"disks": [wheel(0.3)], "custom_parts": [TunedAbsorber(0.6, 1, 1e5, 20)], "theory": theory}
    parts["bearings"] = [fr.Bearing(position=z, k=1e7, c=300, kxy=1e5, kyx=-1e5, k_tilt=1e3) for z in (0, 1)]
    fixed = fr.modal(shaft(**parts), 300, modes=14, **FINE)
    oval = fr.Rotor(sections=[bar(1, 0.04, 0.04 * (1 + 1e-11), shape="ellipse", angle=1)], **parts)
    seen = fixed.eigenvalue.real + 1j * abs(fixed.frequency_rad_s * fixed.whirl_index - 300)
    assert fr.modal(oval, 300, modes=8, **FINE).eigenvalue == pytest.approx(seen[np.argsort(abs(seen))][:8], rel=1e-8)


def test_a_square_section_is_round():
    assert fr.modal(fr.Rotor(sections=[bar(1, 0.03, 0.03, angle=0.3)]), 100).frame == "fixed"


@pytest.mark.parametrize("speed", [0, 250, 900, 3000])
def test_the_closed_form_holds_for_any_supports_and_point_masses(speed):
    sections = [bar(0.7, 0.036, 0.028, angle=0.5), bar(0.6, 0.021, 0.027, angle=0.5 + np.pi / 2)]
    held = [*supports(0, type="clamped"), *supports(1.0)]
    rotor = fr.Rotor(sections=sections, supports=held, disks=[fr.Disk(position=1.3, mass=3)], theory=THEORIES[0])
    exact, found = fr.modal(rotor, speed, modes=7, method="exact"), fr.modal(rotor, speed, modes=7, **FINE)
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-9)
    assert sorted(found.real_roots) == pytest.approx(sorted(exact.real_roots), rel=1e-8)
    assert found.deflection == pytest.approx(exact.deflection, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_multipliers_and_rotating_roots_are_those_of_integration_in_time(seed):
    speed = 150 * (1 + seed)
    periodic, steady = random_flat_rotor(seed), random_flat_rotor(seed, anisotropy=0)
    found = fr.floquet(periodic, speed, elements=1).multiplier
    assert len(found) >= 6
    assert abs(found[:, None] - integrated_multipliers(periodic, speed)).min(axis=1).max() < 1e-6
    found = np.exp(fr.modal(steady, speed, modes=6, elements=1).eigenvalue * np.pi / speed)
    assert abs(found[:, None] - integrated_multipliers(steady, speed)).min(axis=1).max() < 1e-6


@pytest.mark.parametrize("material", [STEEL, WEIGHTLESS])
@pytest.mark.parametrize("damping", [0, 1])
def test_multipliers_tend_to_the_isotropic_limit(material, damping):
    def rotor(anisotropy):
        source = random_flat_rotor(3, anisotropy, damping)
        return replace(source, theory="timoshenko", sections=[replace(s, material=material) for s in source.sections])

    limit = np.exp(fr.modal(rotor(0), 700, modes=12, elements=6, degree=5).eigenvalue * np.pi / 700)
    found = fr.floquet(rotor(1e-8), 700, modes=4, elements=6, degree=5).multiplier
    assert len(found) == 4
    assert abs(found[:, None] - np.append(limit, limit.conj())).min(axis=1).max() < 1e-6


def test_a_campbell_diagram_in_the_rotating_frame_passes_through_the_unstable_range():
    rotor = fr.Rotor(sections=[bar()], supports=supports(0, 1), theory=THEORIES[0])
    speeds = np.linspace(0, 900, 13)
    for how in ({"method": "exact"}, {}):
        diagram = fr.campbell(rotor, speeds, modes=2, **how)
        a, b = (np.pi**4 * side**2 * 210e9 / (12 * 7850) - speeds**2 for side in (0.036, 0.028))
        middle = (a + b) / 2 + 2 * speeds**2
        expected = np.sqrt(np.maximum([middle + sign * np.sqrt(middle**2 - a * b) for sign in (-1, 1)], 0))
        assert diagram.frequency_rad_s == pytest.approx(expected, rel=1e-4)
        assert diagram.to_dict()["critical_speeds"] is None


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: fr.modal(random_flat_rotor(0), 100), "periodic coefficients"),
        (lambda: fr.campbell(random_flat_rotor(0), [0, 100]), "periodic coefficients"),
        (lambda: fr.assemble(random_flat_rotor(0), elements=2), "periodic coefficients"),
        (lambda: fr.critical_speeds(random_flat_rotor(0, 0), 100), "stability finds them"),
        (lambda: fr.modal(random_flat_rotor(0, 0, 0), method="exact"), "bearing 1 is a spring"),
        (lambda: fr.modal(random_flat_rotor(0, 0, 0), method="myklestad"), "only round rotors"),
        (lambda: fr.modal(fr.Rotor(sections=[bar()]), 100), "free drift"),
        (lambda: fr.floquet(shaft(supports=supports(0, 1)), 100), "use modal"),
        (lambda: fr.floquet(random_flat_rotor(0), 0), "no period"),
    ],
)
def test_what_a_method_cannot_do_is_refused_with_the_reason(ask, words):
    with pytest.raises(fr.InputError, match=words):
        ask()


def test_at_rest_any_rotor_that_is_not_round_has_modes():
    assert fr.modal(fr.Rotor(sections=[bar()]), modes=2).rigid_body_motions == 4
    assert len(fr.modal(random_flat_rotor(0), modes=4).whirl) == 4
