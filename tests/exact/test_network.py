"""The exact solver for any round rotor, against closed forms and against Wittrick and Williams's count."""

from dataclasses import replace

import numpy as np
import pytest
from agreement import distance
from numpy.polynomial import Polynomial
from references import assurance
from rotors import (
    JEFFCOTT_FREQUENCY,
    JEFFCOTT_MASS,
    STEEL,
    WEIGHTLESS,
    bar,
    bending_rigidity,
    jeffcott,
    machine,
    random_rotor,
    random_wheeled_rotor,
    shaft,
    supports,
)
from scipy.optimize import brentq

import femrotor as fr
from femrotor.methods.exact.network import NetworkMethod

EXACT = {"method": "exact"}
DISK = fr.Disk(position=0.3, mass=6, polar_inertia=0.06, diametral_inertia=0.03)


def upper(roots):
    return roots.real + 1j * abs(roots.imag)


@pytest.mark.parametrize(("internal", "modes"), [(0, 60), (2e-6, 20), (1e-4, 4)])
def test_a_pinned_shaft_with_thrust_and_all_kinds_of_damping_follows_its_dispersion_relation(internal, modes):
    spin, thrust, drag, viscous, s = 2000, 5e4, 30, 1e-8, Polynomial([0, 1])
    section = fr.Section(
        length=1, outer_diameter=0.08, axial_force=thrust, material=replace(STEEL, internal_damping=internal)
    )
    rotor = fr.Rotor(sections=[section], supports=supports(0, 1), mass_damping=drag, stiffness_damping=viscous)
    area, soft, inertia = np.pi * 0.08**2 / 4, 1 + internal * (s - 1j * spin) + viscous * s, 7850 * s * (s + drag)
    shear = 6 * 1.3 / 8.8 * 210e9 / 2.6 * area * soft
    tilting = area * 0.08**2 / 16 * (inertia - 2j * 7850 * spin * s) + shear
    roots = [*tilting.roots()]
    for k in np.pi * np.arange(1, 40):
        moving = area * inertia + (shear + thrust * (1 + viscous * s)) * k**2
        roots += [*(moving * (tilting + bending_rigidity(0.08) * soft * k**2) - (shear * k) ** 2).roots()]
    expected = sorted((root for root in roots if root.real * internal > -0.9), key=abs)[:modes]
    assert fr.modal(rotor, spin, modes=modes, **EXACT).eigenvalue == pytest.approx(upper(np.array(expected)), rel=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_the_count_by_turns_finds_what_wittrick_and_williams_count_does(seed):
    rotor = random_rotor(seed) if seed % 4 else random_wheeled_rotor(seed)
    network, expected = NetworkMethod(rotor, "lateral", 0.0), fr.modal(rotor, 800, modes=12, **EXACT)
    found = network.lowest(800.0, 12).first(12)
    assert upper(found.values) == pytest.approx(expected.eigenvalue, rel=1e-11)
    assert found.whirl()[0].tolist() == expected.whirl.tolist()
    shapes = found.shapes[:, : len(expected.position_m), :1]
    assert assurance(shapes, expected.deflection[..., :1]) == pytest.approx(1, abs=1e-10)
    expected = fr.critical_speeds(rotor, 3000, order=2, **EXACT)
    assert network.critical(2.0, 0.0, 3000.0).speeds == pytest.approx(expected.speed_rad_s, rel=1e-10)


def test_a_cone_rings_along_its_axis_as_a_spherical_wave():
    cone = fr.Rotor(sections=[fr.Section(length=0.9, outer_diameter=[0.01, 0.1], material=STEEL)])
    waves = [
        brentq(lambda k: (1 + 0.1 * k * k) * np.sin(0.9 * k) - 0.9 * k * np.cos(0.9 * k), a, a + 1.7, xtol=1e-14)
        for a in np.pi / 0.9 * np.arange(1, 9)
    ]
    modes = fr.modal(cone, modes=8, motion="axial", **EXACT)
    assert modes.frequency_rad_s == pytest.approx(np.multiply(waves, np.sqrt(210e9 / 7850)), rel=1e-12)
    radius, k = 0.1 + modes.position_m, waves[-1]
    expected = (0.1 * k * np.cos(k * modes.position_m) + np.sin(k * modes.position_m)) / radius / k
    assert modes.axial_displacement[-1] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("uneven", [0, 1e-30])
@pytest.mark.parametrize("ratio", [0.99, 1 - 1e-6, 1, 1 + 1e-6, 50])
def test_double_roots_are_found_on_both_sides_of_critical_damping(ratio, uneven):
    rotor = jeffcott(ratio)
    rotor = replace(rotor, bearings=[*rotor.bearings, fr.Bearing(position=0, kxx=uneven)])  # which keeps x and y apart
    modes, swing = fr.modal(rotor, modes=4, **EXACT), np.sqrt(complex(ratio**2 - 1))
    expected = JEFFCOTT_FREQUENCY * np.repeat([swing - ratio] if ratio < 1 else [swing - ratio, -swing - ratio], 2)
    found = np.append(modes.eigenvalue, modes.real_roots)
    assert distance(found, expected) < (1e-7 if ratio == 1 else 1e-11)


def test_equal_spans_give_a_root_many_times_with_shapes_that_differ():
    rotor = shaft(5, theory="euler-bernoulli", supports=supports(*range(6), type="clamped"), mass_damping=40)
    modes, natural = fr.modal(rotor, modes=10, **EXACT), 4.730040744862704**2 * 0.01 * np.sqrt(210e9 / 7850)
    assert modes.eigenvalue == pytest.approx([-20 + 1j * np.sqrt(natural**2 - 400)] * 10, rel=1e-11)
    assert np.linalg.matrix_rank(modes.deflection.reshape(10, -1), tol=0.1) == 10


def test_a_slow_nutation_keeps_its_digits_across_a_stiff_coupling():
    sections = [fr.Section(length=0.5, outer_diameter=0.04, material=STEEL, shaft=name) for name in "ab"]
    coupling = fr.Coupling(position=0.5, shaft="a", to=fr.Point(position=0.6, shaft="b"), k=[1e13, 2e13], k_tilt=1e9)
    shafts = [fr.Shaft(name="a"), fr.Shaft(name="b", start=0.6)]
    rotor = fr.Rotor(shafts=shafts, sections=sections, couplings=[coupling], disks=[DISK])
    info, modes = fr.info(rotor), fr.modal(rotor, 0.01, modes=1, **EXACT)
    expected = 0.01 * info.polar_inertia_kg_m2 / info.diametral_inertia_kg_m2
    assert modes.frequency_rad_s == pytest.approx([expected], rel=1e-10)
    assert modes.rigid_body_motions == 4


def test_hundreds_of_steps_a_hair_thin_one_and_very_stiff_bearings_cost_no_digits():
    sections = [
        fr.Section(length=length, outer_diameter=0.04, material=STEEL)
        for length in [0.005] * 199 + [1e-8, 0.005 - 1e-8]
    ]
    bearings = [fr.Bearing(position=z, kxx=1e22, kyy=3e22) for z in (0, 1)]
    modes = fr.modal(fr.Rotor(sections=sections, bearings=bearings, theory="euler-bernoulli"), modes=4, **EXACT)
    expected = np.repeat([1, 4], 2) * np.pi**2 * 0.01 * np.sqrt(210e9 / 7850)
    assert modes.frequency_rad_s == pytest.approx(expected, rel=1e-12)
    assert not modes.damping_ratio.any()


def test_shapes_and_whirl_of_a_whole_machine_are_those_of_fine_elements():
    rotor = replace(machine(), custom_parts=[])
    exact, found = fr.modal(rotor, 500, **EXACT), fr.modal(rotor, 500, elements=30, degree=9)
    assert found.eigenvalue == pytest.approx(exact.eigenvalue, rel=1e-10)
    assert found.whirl_index == pytest.approx(exact.whirl_index, abs=1e-6)
    assert found.deflection == pytest.approx(exact.deflection, abs=1e-6)
    assert found.tilt == pytest.approx(exact.tilt, abs=1e-5 * abs(exact.tilt).max())
    assert fr.compare(rotor, 500, modes=16).fem_mac == pytest.approx(1, abs=1e-5)


def test_flexible_disks_on_damped_bearings_bend_as_on_fine_elements():
    rotor = random_wheeled_rotor(3)
    rotor = replace(rotor, bearings=[*rotor.bearings, fr.Bearing(position=0, kxx=1e6, c=300)])
    exact, found = fr.modal(rotor, 600, **EXACT), fr.modal(rotor, 600, elements=10, degree=8)
    assert found.disk_energy_share == pytest.approx(exact.disk_energy_share, abs=1e-6)
    assert found.disk_deflection == pytest.approx(exact.disk_deflection, abs=1e-6 * abs(exact.disk_deflection).max())


def test_a_damped_critical_speed_is_the_damped_frequency():
    found = fr.critical_speeds(jeffcott(0.9), 3 * JEFFCOTT_FREQUENCY, **EXACT)
    assert found.speed_rad_s == pytest.approx([JEFFCOTT_FREQUENCY * np.sqrt(0.19)] * 2, rel=1e-12)
    assert found.whirl.tolist() == ["backward", "forward"]
    assert not len(fr.critical_speeds(jeffcott(0.96), 3 * JEFFCOTT_FREQUENCY, **EXACT).order)


def test_a_narrow_peak_in_a_table_gives_two_more_critical_speeds_each_way():
    rotor, w = jeffcott(0), JEFFCOTT_FREQUENCY
    k = 8 * JEFFCOTT_MASS * w**2
    table = {"speed": [1.99 * w, 2 * w, 2.01 * w], "k": [0, k, 0], "interpolation": "linear"}
    rotor = replace(rotor, bearings=[fr.Bearing(position=rotor.disks[0].position, **table)])
    expected = [1, *(brentq(lambda x: 9 - 800 * abs(x - 2) - x * x, 2, end, xtol=1e-15) for end in (1.99, 2.01))]
    found = fr.critical_speeds(rotor, 3 * w, **EXACT)
    assert found.speed_rad_s == pytest.approx(w * np.repeat(expected, 2), rel=1e-11)


def test_internal_damping_overcomes_external_at_smiths_speed():
    rotor, time = jeffcott(0.02), 0.05 / JEFFCOTT_FREQUENCY
    sections = [replace(each, material=replace(WEIGHTLESS, internal_damping=time)) for each in rotor.sections]
    found = fr.stability(replace(rotor, sections=sections), 4 * JEFFCOTT_FREQUENCY, **EXACT)
    assert found.start_rad_s == pytest.approx([JEFFCOTT_FREQUENCY * (1 + 0.04 / 0.05)], rel=1e-7)
    assert found.end_rad_s == pytest.approx([4 * JEFFCOTT_FREQUENCY])


@pytest.mark.parametrize(("share", "buckles"), [(0.999, False), (1.001, True)])
def test_a_shaft_buckles_at_eulers_load(share, buckles):
    load = share * np.pi**2 * bending_rigidity(0.04)
    section = fr.Section(length=1, outer_diameter=0.04, material=STEEL, axial_force=-load)
    rotor = fr.Rotor(sections=[section], supports=supports(0, 1), theory="euler-bernoulli")
    assert ("statically unstable" in str(fr.modal(rotor, modes=2, **EXACT).warnings)) == buckles
    assert ("unstable" in str(fr.static(rotor, **EXACT).warnings)) == buckles
    assert len(fr.stability(rotor, 100, modes=2, **EXACT).start_rpm) == buckles


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: fr.static(fr.Rotor(sections=[bar()], supports=supports(0, 1)), **EXACT), "section 1 is not round"),
        (lambda: fr.modal(shaft(material=WEIGHTLESS, mass_damping=1), **EXACT), "rigid body without any inertia"),
        (lambda: fr.modal(machine(), 500, **EXACT), "custom part 1 is known only by its finite-element blocks"),
        (lambda: fr.static(shaft(supports=supports(0)), **EXACT), "nothing holds the rotor"),
        (lambda: fr.static(shaft(), elements=4, **EXACT), "has no mesh"),
        (lambda: fr.static(shaft(), method="myklestad"), "unknown method"),
        (lambda: fr.unbalance_response(jeffcott(), 100, method="myklestad"), "unknown method"),
        (
            lambda: fr.modal(fr.Rotor(sections=[replace(shaft().sections[0], axial_force=-1e9)]), **EXACT),
            "compression exceeds",
        ),
    ],
)
def test_what_is_out_of_reach_is_refused_with_the_reason(ask, words):
    with pytest.raises(fr.InputError, match=words):
        ask()


def test_damping_whose_time_varies_widely_is_refused_only_where_its_roots_pile_up():
    rubber = fr.Material(youngs_modulus=1e8, density=1200, internal_damping=2e-3)
    sleeve = fr.Sleeve(position=0, length=1, inner_diameter=0.06, outer_diameter=0.2, material=rubber)
    cone = fr.Section(length=1, outer_diameter=[0.03, 0.06], material=STEEL)
    rotor = fr.Rotor(sections=[cone], sleeves=[sleeve], supports=supports(0, 1))
    expected = fr.modal(rotor, 50, modes=2, elements=20, degree=8).eigenvalue
    assert fr.modal(rotor, 50, modes=2, **EXACT).eigenvalue == pytest.approx(expected, rel=1e-9)
    with pytest.raises(fr.InputError, match="many relaxation times"):
        fr.modal(rotor, 50, modes=10, **EXACT)


@pytest.mark.parametrize("spin", [100, 200, 250, 400])
def test_a_casing_and_a_rotor_of_one_damped_material_have_the_roots_of_each(spin):
    """Their creeping roots pile up at three points close together."""
    lossy, names = replace(STEEL, internal_damping=1e-3), {"rotor": 1, "casing": 0}
    rotor = fr.Rotor(
        theory="euler-bernoulli",
        shafts=[fr.Shaft(name=name, speed_ratio=ratio) for name, ratio in names.items()],
        sections=[fr.Section(length=1, outer_diameter=0.02, material=lossy, shaft=name) for name in names],
        supports=[fr.Support(position=z, type="pinned", shaft=name) for name in names for z in (0, 1)],
        bearings=[fr.Bearing(position=0, kxx=1)],  # which keeps x and y apart
    )
    squares = (np.pi * np.arange(1, 3)) ** 4 * 0.005**2 * 210e9 / 7850
    roots = np.ravel([np.roots([1, 1e-3 * w2, w2 * (1 - 1e-3j * own)]) for w2 in squares for own in (0, spin)])
    assert distance(fr.modal(rotor, spin, modes=8, **EXACT).eigenvalue, upper(roots)) < 1e-11


def test_a_free_rotor_whose_links_close_a_loop_has_its_rigid_motion_told_from_its_modes():
    """Two equal rods, joined at both ends. Moving together, they leave the links unstrained."""
    sections = [fr.Section(length=1, outer_diameter=0.04, material=STEEL, shaft=name) for name in "ab"]
    links = [
        fr.Bearing(position=z, shaft="a", to=fr.Point(position=z, shaft="b"), k_axial=7e7, c_axial=c)
        for z, c in ((0, 4e3), (1, 2e5))
    ]
    rotor = fr.Rotor(shafts=[fr.Shaft(name=name) for name in "ab"], sections=sections, bearings=links)
    modes = fr.modal(rotor, modes=4, motion="axial", **EXACT)
    assert modes.rigid_body_motions == 1
    assert modes.frequency_rad_s[modes.damping_ratio == 0][0] == pytest.approx(np.pi * np.sqrt(210e9 / 7850), rel=1e-12)
