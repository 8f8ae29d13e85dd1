from dataclasses import replace

import numpy as np
import pytest
from rotors import JEFFCOTT_FREQUENCY as WN
from rotors import JEFFCOTT_MASS as MASS
from rotors import JEFFCOTT_STIFFNESS as STIFFNESS
from rotors import STEEL, WEIGHTLESS, bar, bending_rigidity, jeffcott, machine, random_damped_rotor, shaft, supports

import femrotor as fr


def motions(result):
    return np.stack(
        [
            result.x_amplitude_m * np.exp(1j * result.x_phase_rad),
            result.y_amplitude_m * np.exp(1j * result.y_phase_rad),
        ],
        axis=1,
    )


def close(expected, rel):
    return pytest.approx(expected, rel=0, abs=rel * np.abs(expected).max())


def dense_response(rotor, speed, frequency, elements, force, source, target):
    """x and y at the target for a force (fx, fy) exp(i w t) at the source. Each point is (position, shaft number)."""
    s = fr.assemble(rotor, elements=elements, speed=speed)
    u = s.unknowns

    def rows(point):
        return np.flatnonzero((abs(u.position_m - point[0]) < 1e-9) & (u.shaft == point[1]) & (u.name == "deflection"))

    A = s.stiffness + speed * s.circulatory + speed**2 * s.centrifugal - frequency**2 * s.mass
    loads = np.zeros(len(u), dtype=complex)
    loads[rows(source)] = force
    return np.linalg.solve((A + 1j * frequency * (s.damping + speed * s.gyroscopic)).toarray(), loads)[rows(target)]


@pytest.mark.parametrize("ratio", [1e-5, 0.002, 0.05, 0.3])
def test_the_jeffcott_rotor_and_its_peak_from_a_grid_that_misses_it(ratio):
    r = np.array([0, 0.4, 1.7, 6])
    found = fr.unbalance_response(jeffcott(ratio), r * WN, at=0.5)
    x = 1e-5 * r**2 / (1 - r**2 + 2j * ratio * r)
    assert motions(found) == close(np.outer(x, [1, -1j]), 1e-9)
    assert found.minor_m == close(found.major_m, 1e-9)
    peak, spread = (1 - 2 * ratio**2) ** -0.5, 2 * ratio * np.sqrt(1 - ratio**2)
    lower, upper = ((1 - 2 * ratio**2 + side * spread) ** -0.5 for side in (1, -1))
    assert found.peak_speed_rad_s == pytest.approx([peak * WN], rel=1e-6)
    assert found.peak_amplitude_m == pytest.approx([1e-5 / spread], rel=1e-7)
    assert found.amplification_factor == pytest.approx([peak / (upper - lower)], rel=1e-6)
    assert found.bearing_force_n[0, 0] == close(STIFFNESS * abs(x) / 2, 1e-9)
    assert found.largest_force_n[0] == pytest.approx(STIFFNESS * 1e-5 / spread / 2, rel=1e-7)


def test_an_undamped_peak_is_unbounded_and_backward_modes_make_none():
    disk = fr.Disk(position=0.3, mass=10, polar_inertia=0.2, diametral_inertia=0.12)
    rotor = shaft(disks=[disk], supports=supports(0, 1), unbalances=[fr.Unbalance(position=0.4, amount=1e-4)])
    found, exact = (
        fr.unbalance_response(rotor, [0, 4000], at=[0.4, 0], tolerance=1e-7),
        fr.critical_speeds(rotor, 4000, method="exact"),
    )
    assert found.peak_speed_rad_s == pytest.approx(exact.speed_rad_s[exact.whirl == "forward"], rel=1e-7)
    assert np.isinf([*found.peak_amplitude_m, *found.amplification_factor, *found.largest_force_n]).all()
    assert "unbounded" in found.warnings[0]


def test_a_narrow_peak_is_found_on_bearings_that_change_with_speed():
    spring = fr.Bearing(position=0.5, speed=[0, 1000], k=[0, 2e6], c=0.5, interpolation="linear")
    found = fr.unbalance_response(jeffcott(bearings=[spring]), [0, 1000], at=0.5)
    assert found.peak_speed_rad_s == pytest.approx([np.roots([MASS, -2e3, -STIFFNESS]).max()], rel=1e-7)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 7])  # in 6, a clamp parts the two points
def test_eight_different_coefficients_against_a_dense_solution(seed):
    rotor = random_damped_rotor(seed)
    source, target, speeds = 0.37 * rotor.length, rotor.bearings[-1].position, [90.0, 700.0, 2500.0]
    rotor = replace(rotor, unbalances=[fr.Unbalance(position=source, amount=1e-4, phase=0.7)])
    found = fr.unbalance_response(rotor, speeds, at=fr.Probe(position=target, angle="30 deg"), elements=8)
    force = 1e-4 * np.exp(0.7j) * np.array([1, -1j])
    expected = np.array([dense_response(rotor, W, W, 8, W**2 * force, (source, 0), (target, 0)) for W in speeds])
    assert motions(found) == close(expected, 1e-6)
    assert found.amplitude_m * np.exp(1j * found.phase_rad) == close(expected @ [0.75**0.5, 0.5], 1e-6)

    shaken = fr.frequency_response(
        rotor,
        speeds,
        force_at=fr.Probe(position=source, angle=1),
        at=[fr.Probe(position=target, angle=a) for a in (0, np.pi / 2)],
        speed=400,
        elements=8,
    )
    expected = [dense_response(rotor, 400, w, 8, [np.cos(1), np.sin(1)], (source, 0), (target, 0)) for w in speeds]
    assert close(np.array(expected), 1e-6) == shaken.receptance_m_per_n.T


def test_each_unbalance_turns_with_its_own_shaft():
    rotor = replace(machine(), bows=[])
    found = fr.unbalance_response(rotor, 400, at=0.75, elements=4)
    core = dense_response(rotor, 400, 400, 4, 1e-4 * 400**2 * np.array([1, -1j]), (0.75, 0), (0.75, 0))
    drum = dense_response(rotor, 400, 600, 4, 2e-5 * 600**2 * np.array([1, 1j]), (0.4, 1), (0.75, 0))
    assert list(found.order) == [1, 1.5]
    assert motions(found) == close(np.array([core, drum]), 1e-6)


def test_a_bearings_force_is_its_dynamic_stiffness_times_the_motion():
    K, C = np.array([[3e6, 4e5], [-2e5, 5e6]]), np.array([[900, 50], [80, 400]])
    values = {f"{n}{'xy'[i]}{'xy'[j]}": A[i, j] for n, A in (("k", K), ("c", C)) for i in (0, 1) for j in (0, 1)}
    rotor = shaft(
        bearings=[fr.Bearing(position=z, **values) for z in (0.1, 1)],
        unbalances=[fr.Unbalance(position=0.1, amount=1e-4)],
        bows=[fr.Bow(position=0, length=0.6, amount=1e-5)],
    )
    found = fr.unbalance_response(rotor, 600, at=[0.1, 1])
    assert found.scan_force_n[0, 0] == close(-motions(found) @ (K + 600j * C).T, 1e-7)


@pytest.mark.parametrize("how", [{}, {"elements": 20_000}])
def test_a_bowed_jeffcott_rotor(how):
    r, bow = np.array([0, 0.8, 2.5]), fr.Bow(position=0, length=1, amount="20 um", phase="120 deg")
    rotor = jeffcott(bows=[bow])
    found = np.concatenate([motions(fr.unbalance_response(rotor, [W or 1e-6], at=0.5, **how)) for W in r * WN])
    assert found[:, 0] == close((1e-5 * r**2 + 2e-5 * np.exp(2j * np.pi / 3)) / (1 - r**2 + 0.1j * r), 1e-8)


def test_a_bow_in_part_of_a_tapered_shaft_shows_as_it_is_at_slow_roll():
    section = fr.Section(length=1, outer_diameter=[0.06, 0.03], material=STEEL)
    rotor = fr.Rotor(
        sections=[section], supports=supports(0, type="clamped"), bows=[fr.Bow(position=0.2, length=0.4, amount=1e-5)]
    )
    curvature = 8e-5 / 0.4**2
    found = fr.unbalance_response(rotor, 1e-4, at=[0.1, 0.6, 1])
    assert motions(found)[:, 0] == close(-curvature * np.array([0, 0.08, 0.08 + 0.16]), 1e-8)


def test_a_skewed_disk_on_a_weightless_shaft():
    disk = fr.Disk(position=0.5, mass=10, polar_inertia=0.3, diametral_inertia=0.16, skew="2 mrad", skew_phase=0.5)
    found = fr.unbalance_response(jeffcott(eccentricity=0, disks=[disk]), [100, 900], at=0.25)
    inertia = (0.16 - 0.3) * found.speed_rad_s**2
    tilt = inertia * 2e-3 * np.exp(0.5j) / (12 * bending_rigidity(0.03) - inertia)
    assert motions(found)[:, 0] == close(-tilt * 3 / 32, 1e-9)  # the shape is 2 tilt z (z^2 - 1 / 4)


def test_a_free_rotor_turns_about_its_centre_of_gravity():
    rotor = shaft(unbalances=[fr.Unbalance(position=0.5, amount=1e-4)])
    found = fr.unbalance_response(rotor, [0, 0.01], at=0.2)
    assert motions(found)[:, 0] == close(np.array([0, -1e-4 / fr.info(rotor).mass_kg]), 1e-7)
    assert not len(fr.unbalance_response(rotor, [0, 100], at=0).peak_probe)
    with pytest.raises(fr.InputError, match="free to move"):
        fr.transient(rotor, 0.01, gravity=True)


def test_a_flat_jeffcott_rotor_under_unbalance_and_gravity():
    rotor, W, g = replace(jeffcott(), sections=[bar(material=WEIGHTLESS)]), 120.0, 9.80665
    k1, k2 = (4 * 210e9 * a**3 * b for a, b in ((0.036, 0.028), (0.028, 0.036)))
    c, mean, half = rotor.bearings[0].c, (k1 + k2) / 2, (k1 - k2) / 2
    u, v = np.linalg.solve([[k1 - MASS * W**2, -c * W], [c * W, k2 - MASS * W**2]], [1e-4 * W**2, 0])
    # With r = r0 + r2 exp(2 i W t), the shaft pushes with -(mean r + half conj(r) exp(2 i W t)).
    twice = mean - 4 * MASS * W**2 + 2j * c * W
    r0 = -1j * MASS * g / (mean - half**2 / twice.conjugate())
    found = fr.unbalance_response(rotor, W, at=0.5)
    assert list(found.order) == [1, 2]
    assert motions(found) == close(np.outer([u + 1j * v, -half * r0.conjugate() / twice], [1, -1j]), 1e-8)

    shaken = fr.frequency_response(rotor, 70, force_at=0.5, speed=W).receptance_m_per_n

    def circle(w):
        own, other = (mean - MASS * f**2 + 1j * c * f for f in (w, 2 * W - w))
        return 0.5 / (own - half**2 / other.conjugate())

    assert shaken[0] == close(np.array([circle(70) + circle(-70).conjugate()]), 1e-8)


def test_a_hammer_test_at_rest_has_no_gyroscopic_effect_and_is_reciprocal():
    rotor, w = shaft(supports=supports(0, 1), theory="euler-bernoulli"), np.array([0, 300, 2500])
    n = np.arange(1, 3000)[:, None] * np.pi
    terms = 2 * np.sin(0.3 * n) * np.sin(0.55 * n) / (bending_rigidity(0.04) * n**4 - 7850 * np.pi * 4e-4 * w**2)
    for source, target in ((0.3, 0.55), (0.55, 0.3)):
        found = fr.frequency_response(rotor, w, force_at=source, at=target, tolerance=1e-9)
        assert found.receptance_m_per_n[0] == close(terms.sum(axis=0), 1e-7)


def test_speeds_without_a_film_are_empty_and_an_unstable_rotor_is_warned_of():
    found = fr.unbalance_response(machine(), [300, 0], at=0.75, elements=1)
    assert np.isnan(found.major_m).tolist() == [False, True] * 2
    swirl = fr.Bearing(position=0.5, c=10, kxy=1e5, kyx=-1e5)
    assert "unstable" in fr.unbalance_response(jeffcott(bearings=[swirl]), [50, 90]).warnings[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fr.unbalance_response(shaft(), [100]), "nothing drives"),
        (lambda: fr.unbalance_response(jeffcott(), [0]), "above zero"),
        (lambda: fr.unbalance_response(jeffcott(), [100], at=3), "at: position: 3 m is off the shaft"),
        (lambda: fr.unbalance_response(jeffcott(), [100], at="3 kg"), "not a unit of a length"),
        (lambda: fr.frequency_response(jeffcott(), [100], force_at=[0.1, 0.2]), "one point"),
        (lambda: jeffcott(bows=[fr.Bow(position=0.5, length=1, amount=1e-5)]), "bow 1: its right end"),
        (lambda: fr.Disk(position=0, mass=1, skew=2), "skew"),
        (lambda: fr.Force(position=0, time=[0, 1], fx=[1, 2, 3]), "fx has 3 values"),
        (lambda: fr.Force(position=0, time=[1, 1], fx=[1, 2]), "rises"),
    ],
)
def test_bad_requests_name_their_cause(call, words):
    with pytest.raises(fr.InputError, match=words):
        call()


def test_a_top_just_before_the_antiresonance_of_a_faint_undamped_pole_is_found():
    """The top is 1 % below the pole, and the even grid's steps are 2.6 % there."""
    steps = [(0.1365, 0.06067), (0.2275, 0.0394), (0.1365, 0.0654), (0.4095, 0.04281)]
    rotor = fr.Rotor(
        sections=[fr.Section(length=length, outer_diameter=diameter, material=STEEL) for length, diameter in steps],
        disks=[fr.Disk(position=0.02275, mass=4.615, polar_inertia=0.07478, diametral_inertia=0.05093)],
        bearings=[fr.Bearing(position=0, kxx=1.08e7, kyy=6.7e6), fr.Bearing(position=0.6825, kxx=4.08e6, kyy=8.7e6)],
        unbalances=[fr.Unbalance(position=0.02275, amount=3.4e-5)],
    )
    few, many = (fr.unbalance_response(rotor, np.linspace(70, 3521, n), at=0.02275, elements=6) for n in (2, 5000))
    assert np.isfinite(many.peak_amplitude_m).any()
    assert few.peak_speed_rad_s == pytest.approx(many.peak_speed_rad_s, rel=1e-6)


def test_gravity_makes_no_peaks_through_an_uneven_disk():
    """A round shaft sags steadily, and a steady tilt takes no moment, whatever the disk's inertias."""
    disk = fr.Disk(position=0.3, mass=10, polar_inertia=0.2, diametral_inertia=(0.08, 0.12))
    rotor = shaft(disks=[disk], bearings=[fr.Bearing(position=z, k=5e7, c=2e4) for z in (0, 1)])
    found = fr.unbalance_response(rotor, np.linspace(10, 600, 16), at=[0.3, 0.5])
    assert not len(found.peak_probe) and not found.major_m.any()


def test_a_probe_at_the_very_start_of_a_second_shaft_reads_that_shaft():
    """Its position is a hair below the start, as rounding leaves it. Nothing drives that shaft."""
    driven, start = jeffcott(), 1 / 3
    rotor = replace(
        driven,
        shafts=[fr.Shaft(name="driven"), fr.Shaft(name="idle", start=start)],
        sections=[*driven.sections, fr.Section(length=1, outer_diameter=0.04, material=STEEL, shaft="idle")],
        supports=[*supports(0, 0.9), fr.Support(position=1, type="clamped", shaft="idle")],
    )
    found = fr.unbalance_response(rotor, 100, at=[1, fr.Probe(position=round(start, 12), shaft="idle")])
    assert found.major_m[0] > 1e-7
    assert found.major_m[1] == 0
