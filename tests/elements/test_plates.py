from dataclasses import replace

import numpy as np
import pytest
from agreement import distance
from rotors import STEEL, WEIGHTLESS, random_wheeled_rotor, shaft, supports, wheel
from scipy import special
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import femrotor as fr

METHODS = [{"method": "exact"}, {"elements": 10, "degree": 8}]


def on_fixed_hub(disk):
    return shaft(0.01, 0.2, WEIGHTLESS, supports=supports(0, type="clamped"), disks=[disk])


def bessel_determinant(k, ratio, nu=0.3):
    """Clamped at r = ratio and free at r = 1, for one nodal diameter."""
    columns = []
    for function, sign in ((special.jvp, -1), (special.yvp, -1), (special.ivp, 1), (special.kvp, 1)):
        (a, da), (w, dw) = ([function(1, k * r, n) * k**n for n in (0, 1)] for r in (ratio, 1))
        column = np.array([a, da, sign * k**2 * w - (1 - nu) * (dw - w), sign * k**2 * dw - (1 - nu) * (dw - w)])
        columns.append(column / abs(column).max())
    return np.linalg.det(columns)


@pytest.mark.parametrize("ratio", [0.01, 0.1, 0.3, 0.5, 0.7, 0.9])
def test_a_plate_at_rest_has_the_frequencies_of_the_bessel_solution(ratio):
    grid = np.linspace(0.5, 30, 400) / (1 - ratio)
    signs = np.sign([bessel_determinant(k, ratio) for k in grid])
    waves = np.array(
        [brentq(bessel_determinant, *grid[[i, i + 1]], args=ratio) for i in np.flatnonzero(np.diff(signs))[:8]]
    )
    modes = fr.modal(on_fixed_hub(wheel(outer_diameter=2, inner_diameter=2 * ratio)), modes=16, elements=1)
    assert modes.frequency_rad_s[::2] == pytest.approx(waves**2 * 0.005 * np.sqrt(210e9 / (12 * 0.91 * 7850)), rel=1e-9)
    assert modes.disk_energy_share == pytest.approx(1)
    assert abs(modes.deflection).max() < 1e-6


def shooting_determinant(frequency, speed, a, b, thickness, nu=0.3, E=210e9, rho=7850):
    """The spinning plate's differential equations, integrated from the hub to the rim."""

    def slopes(r, state):
        h = thickness(r)
        (u, radial), (w, slope, moment, force) = state[:2], state[2:].reshape(4, 2)
        hoop, D = E * h * u / r + nu * radial, E * h**3 / (12 * (1 - nu**2))
        twist = (slope - w / r) / r
        curvature = moment / (r * D) - nu * twist
        across = D * ((3 - 2 * nu) * twist + nu * curvature)
        in_plane = [radial * (1 - nu**2) / (E * h) - nu * u / r, (hoop - radial) / r - rho * h * speed**2 * r]
        loads = hoop * w / r - across / r - rho * h * frequency**2 * r * w
        return np.concatenate([in_plane, slope, curvature, across + radial * r * slope - force, loads])

    def rim(radial):
        start = [0, radial, 0, 0, 0, 0, 1, 0, 0, 1]
        return solve_ivp(slopes, (a, b), start, "DOP853", rtol=1e-12, atol=1e-18).y[:, -1]

    slack, taut = rim(0)[1], rim(1e5)[1]
    return np.linalg.det(rim(1e5 * slack / (slack - taut))[6:].reshape(2, 2))


@pytest.mark.parametrize("how", METHODS)
def test_a_spinning_tapered_plate_whirls_at_the_speed_plus_and_minus_its_own_frequency(how):
    backward, forward = fr.modal(on_fixed_hub(wheel(thickness=[0.012, 0.003])), 600, modes=2, **how).frequency_rad_s
    assert forward - backward == pytest.approx(1200)
    arguments = (600, 0.03, 0.25, lambda r: np.interp(r, [0.03, 0.25], [0.012, 0.003]))
    below, above = (shooting_determinant((forward - 600) * (1 + step), *arguments) for step in (-1e-8, 1e-8))
    assert below * above < 0


def test_without_bending_and_hub_it_tends_to_the_spinning_membrane():
    modes = fr.modal(on_fixed_hub(wheel(thickness=2e-4, inner_diameter=0.002)), 5000, modes=5, method="exact")
    seen = np.sort(modes.frequency_rad_s[modes.whirl == "backward"])[:2] / 5000 + 1
    assert seen**2 == pytest.approx([1, 5.95], rel=0.01)  # Lamb & Southwell's values


def test_a_plate_that_is_not_resolved_says_so():
    modes = fr.modal(on_fixed_hub(wheel(thickness=1e-7)), 5000, modes=2, elements=1)
    assert "disk 1 is resolved along its radius only" in modes.warnings[0]


@pytest.mark.parametrize("how", METHODS)
@pytest.mark.parametrize("kind", [{}, {"flexibility": "wu-flowers", "inner_diameter": None}])
def test_a_stiff_plate_tends_to_the_rigid_disk(how, kind):
    def frequencies(**changes):
        rotor = shaft(supports=supports(0, 0.7), disks=[wheel(1.0, **(kind | changes))])
        return fr.modal(rotor, 400, modes=6, **how).frequency_rad_s

    rigid = frequencies(flexibility="rigid")
    errors = [abs(frequencies(material=replace(STEEL, youngs_modulus=E)) / rigid - 1).max() for E in (2e16, 2e18)]
    assert errors[1] < 1e-5
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_both_methods_agree_on_random_rotors_with_plates(seed):
    rotor, speed = random_wheeled_rotor(seed), 400 * (seed % 4)
    exact, found = (fr.modal(rotor, speed, modes=12, **how) for how in METHODS)
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-8)
    assert found.disk_energy_share == pytest.approx(exact.disk_energy_share, abs=1e-5)
    assert found.disk_deflection == pytest.approx(exact.disk_deflection, abs=1e-4 * abs(exact.disk_deflection).max())
    exact, found = (fr.critical_speeds(rotor, 2000, order=1 + seed % 2, **how) for how in METHODS)
    assert found.speed_rad_s == pytest.approx(exact.speed_rad_s, rel=1e-8)
    assert found.whirl.tolist() == exact.whirl.tolist()


@pytest.mark.parametrize("seed", range(10))
def test_both_methods_agree_on_the_wu_flowers_model_also_where_its_roots_grow(seed):
    rotor, speed = random_wheeled_rotor(seed, "wu-flowers"), 300 * (1 + seed % 4)
    exact, found = (fr.modal(rotor, speed, modes=12, **how) for how in METHODS)
    assert distance(found.eigenvalue, exact.eigenvalue) < 1e-8
    if found.damping_ratio.any():
        with pytest.raises(fr.InputError, match="roots that grow or decay"):
            fr.modal(rotor, speed, modes=20, method="myklestad", elements=50)
    exact, found = (fr.critical_speeds(rotor, 2000, order=[1, 1.5, 3][seed % 3], **how) for how in METHODS)
    assert found.speed_rad_s == pytest.approx(exact.speed_rad_s, rel=1e-8)


@pytest.mark.parametrize("how", METHODS)
def test_a_wu_flowers_disk_on_a_fixed_hub_rings_at_equation_52_both_ways(how):
    modes = fr.modal(on_fixed_hub(wheel(flexibility="wu-flowers", inner_diameter=None)), 700, modes=2, **how)
    expected = np.sqrt(700**2 / 16 * 19.3 + 210e9 * 0.005**2 / (4 * 7850 * 0.25**4) * 7.6 / 0.91)
    assert modes.frequency_rad_s == pytest.approx([expected] * 2, rel=1e-11)
    assert modes.whirl.tolist() == ["backward", "forward"]


@pytest.mark.parametrize("how", METHODS)
def test_twin_plates_on_one_hub_and_a_campbell_diagram(how):
    rotor = shaft(supports=supports(0, 1), disks=[wheel(0.3), wheel(0.3)])
    diagram = fr.campbell(rotor, np.linspace(0, 600, 4), modes=6, **how)
    alone = fr.modal(on_fixed_hub(wheel()), 600, modes=2, elements=1).frequency_rad_s
    still_hub = diagram.disk_energy_share[:, -1] > 1 - 1e-9  # the two ring against each other
    assert diagram.frequency_rad_s[still_hub, -1] == pytest.approx(alone, rel=1e-9)
