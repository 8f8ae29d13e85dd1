"""Damped rotors of many kinds, against dense solves of the assembled matrices."""

from dataclasses import replace

import numpy as np
import pytest
from references import dense_modes, dense_response
from rotors import EXAMPLES, STEEL, shaft, supports, wheel
from tuned_absorber import TunedAbsorber

import femrotor as fr
from femrotor.methods.forced_motion import rig
from femrotor.solvers.eigen import dominant
from femrotor.solvers.response import balance, direct, harmonic, span


def bearings(*positions, **values):
    return [fr.Bearing(position=position, **values) for position in positions]


def tapered():
    sections = [
        fr.Section(length=0.5, outer_diameter=ends, material=STEEL, axial_force=-2e4)
        for ends in ([0.03, 0.07], [0.07, 0.04])
    ]
    return fr.Rotor(sections=sections, bearings=bearings(0, 1, kxx=2e7, kyy=3e7, c=900))


def slender():
    """On soft bearings, so that its modes span a wide range."""
    return shaft(2, 0.05, theory="euler-bernoulli", bearings=bearings(0.3, 1.6, kxx=2e5, kyy=3e5, c=80))


KINDS = {
    "linked shafts": (lambda: fr.load(EXAMPLES / "two-spool-engine.toml"), 30),
    "tapered": (tapered, 20),
    "slender": (slender, 40),
    "isotropic": (lambda: shaft(bearings=bearings(0, 1, k=2e7, kxy=1e5, kyx=-1e5, c=900)), 20),
}


@pytest.mark.parametrize("kind", KINDS)
def test_modes_and_critical_speeds(kind):
    rotor, elements = KINDS[kind][0](), KINDS[kind][1]
    assert fr.modal(rotor, 400, modes=6, elements=elements).eigenvalue == pytest.approx(
        dense_modes(rotor, 400, elements)[:6], rel=1e-8
    )
    critical = fr.critical_speeds(rotor, 700, min_speed=50, elements=elements)
    assert critical.eigenvalue.imag == pytest.approx(critical.speed_rad_s, rel=1e-9)
    assert len(critical.eigenvalue)
    for root, speed in zip(critical.eigenvalue, critical.speed_rad_s, strict=True):
        assert abs(dense_modes(rotor, speed, elements) / root - 1).min() < 1e-8


@pytest.mark.parametrize("kind", KINDS)
def test_a_diagram(kind):
    rotor, elements = KINDS[kind][0](), KINDS[kind][1]
    diagram = fr.campbell(rotor, np.linspace(300, 700, 41), modes=4, elements=elements)
    for speed, roots in zip(diagram.speeds_rad_s[::10], diagram.eigenvalue.T[::10], strict=True):
        expected = dense_modes(rotor, speed, elements)
        nearest = abs(expected - roots[:, None]).argmin(axis=1)
        assert roots == pytest.approx(expected[nearest], rel=1e-8)
        assert len(set(nearest)) == 4


def test_forty_modes():
    rotor = shaft(1, 0.12, bearings=bearings(0, 1, kxx=2e9, kyy=3e9, c=1e4))
    assert fr.modal(rotor, 500, modes=40, elements=40).eigenvalue == pytest.approx(
        dense_modes(rotor, 500, 40)[:40], rel=1e-8
    )


def test_a_mode_of_a_microgram_is_in_the_small_model():
    mass, frequency, ratio = 1e-9, 1000, 0.05
    absorber = TunedAbsorber(0.0, mass, mass * frequency**2, 2 * ratio * mass * frequency)
    rotor = shaft(supports=supports(0, 1), custom_parts=[absorber])
    root = frequency * (-ratio + 1j * np.sqrt(1 - ratio**2))
    assert fr.modal(rotor, modes=4, elements=40).eigenvalue[2:] == pytest.approx(root, rel=1e-9)


def test_every_copy_of_a_root_is_found():
    rotor = shaft(6, supports=supports(*range(7), type="clamped"), bearings=bearings(*np.arange(6) + 0.5, c=50))
    roots = fr.modal(rotor, modes=13, elements=48).eigenvalue
    assert roots[:12] == pytest.approx(dense_modes(rotor, 0, 48)[0], rel=1e-8)
    assert abs(roots[12]) > 2 * abs(roots[0])


def test_a_diagram_on_the_whole_basis(monkeypatch):
    rotor, speeds = slender(), np.linspace(300, 700, 21)
    monkeypatch.setattr(dominant, "_LARGEST_GAIN", 0)
    assert np.sort_complex(fr.campbell(rotor, speeds, modes=4, elements=20).eigenvalue[:, -1]) == pytest.approx(
        np.sort_complex(dense_modes(rotor, 700, 20)[:4]), rel=1e-8
    )


@pytest.mark.parametrize("span_fails", [False, True])
def test_a_response_over_many_resonances(span_fails, monkeypatch):
    rotor, frequencies = slender(), np.linspace(10, 5000, 700)
    if span_fails:
        monkeypatch.setattr(span, "INSIDE_GOAL", 1e-17)
    found = fr.frequency_response(rotor, frequencies, force_at=0.3, speed=300, elements=20)
    expected = [dense_response(rotor, 300, frequency, 20, 0.3, [1, 0]) for frequency in frequencies[::19]]
    assert found.receptance_m_per_n[0, ::19] == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("mesh_fails", [False, True])
@pytest.mark.parametrize("tabled", [False, True])
def test_a_response_on_the_mesh_itself(tabled, mesh_fails, monkeypatch):
    table = {"speed": [0, 2000, 5000], "kxx": [2e5, 9e5, 4e6], "kxy": [0, 1e4, 5e4]} if tabled else {"kxx": 2e5}
    rotor = replace(
        slender(),
        bearings=bearings(0.3, 1.6, kyy=3e5, c=80, **table),
        unbalances=[fr.Unbalance(position=0.3, amount=1e-4)],
    )
    monkeypatch.setattr(rig, "_LARGEST_BASIS", 0)
    if mesh_fails:
        monkeypatch.setattr(direct, "RESPONSE_GOAL", 0)
    counts, solve = [], balance.Balance.solve
    monkeypatch.setattr(balance.Balance, "solve", lambda *given: counts.append(len(given[2].speeds)) or solve(*given))
    speeds = np.linspace(50, 5000, 300)
    found = fr.unbalance_response(rotor, speeds, at=0.3, elements=20)
    expected = [dense_response(rotor, W, W, 20, 0.3, 1e-4 * W**2 * np.array([1, -1j])) for W in speeds[::13]]
    assert (found.x_amplitude_m * np.exp(1j * found.x_phase_rad))[::13] == pytest.approx(expected, rel=1e-7, abs=0)
    assert (len(counts) > 1) == mesh_fails


def test_a_slow_free_rotor_keeps_its_centre_of_gravity(monkeypatch):
    """It stays at rest, although hardly any force would show that it does not."""
    monkeypatch.setattr(rig, "_LARGEST_BASIS", 0)
    monkeypatch.setattr(harmonic, "_SMALL_BASIS", 0)
    rotor = shaft(unbalances=[fr.Unbalance(position=0.5, amount=1e-4)])
    found = fr.unbalance_response(rotor, [0.01, 0.1, 500], at=0.5)
    mass = STEEL.density * np.pi * 0.02**2
    assert found.major_m[:2] == pytest.approx(1e-4 / mass, rel=1e-7)


@pytest.mark.parametrize("largest_basis", [0, np.inf])
def test_a_very_narrow_peak_is_at_its_critical_speed(largest_basis, monkeypatch):
    monkeypatch.setattr(rig, "_LARGEST_BASIS", largest_basis)
    unbalances = [fr.Unbalance(position=0.5, amount=1e-5)]
    rotor = shaft(bearings=bearings(0, 1, k=2e7, c=0.5), unbalances=unbalances)
    root = dense_modes(rotor, 490, 20)[1]
    for _ in range(3):
        root = dense_modes(rotor, root.imag, 20)[1]
    found = fr.unbalance_response(rotor, [100, 900], at=0.5, elements=20)
    assert found.peak_speed_rad_s == pytest.approx([root.imag], rel=1e-8)
    assert found.amplification_factor == pytest.approx([root.imag / -root.real / 2], rel=2e-3)


def test_on_the_whole_basis_a_growing_root_above_the_speed_is_noticed(monkeypatch):
    seal = bearings(0.25, kxy=1e5, kyx=-1e5) + bearings(0.5, c=2000)
    rotor = shaft(bearings=bearings(0, 1, k=2e8) + seal)
    roots = dense_modes(rotor, 0, 20)
    assert roots[:2].real.max() < 0 < roots[2:4].real.max()
    monkeypatch.setattr(dominant, "_LARGEST_GAIN", 0)
    found = fr.frequency_response(rotor, [100, 2500], force_at=0.25, elements=20)
    assert any("seems unstable" in text for text in found.warnings)


@pytest.mark.parametrize("tabulated", [False, True])
def test_a_seal_that_overcomes_the_shaft_is_noticed(tabulated):
    seal = {"speed": [0, 1000], "k": [-3e6, -4e6]} if tabulated else {"k": -3e6}
    rotor = shaft(bearings=[*bearings(0, 1, k=2e7, c=500), *bearings(0.5, seal=True, **seal)])
    rotor = replace(rotor, unbalances=[fr.Unbalance(position=0.5, amount=1e-5)])
    assert any("statically unstable" in text for text in fr.unbalance_response(rotor, [300], elements=20).warnings)


@pytest.mark.parametrize("damping", [0, 1e-3])
def test_the_share_of_a_disk_counts_the_energy_of_a_taper(damping):
    sections = [fr.Section(length=0.6, outer_diameter=[0.06, 0.03], material=STEEL)]
    held = {"supports": supports(0, type="clamped"), "bearings": bearings(0.6, c=damping)}
    rotor = fr.Rotor(sections=sections, disks=[wheel(0.6)], **held)
    coarse, fine = (fr.modal(rotor, modes=4, **mesh) for mesh in ({"elements": 2, "degree": 9}, {"elements": 400}))
    assert coarse.disk_energy_share == pytest.approx(fine.disk_energy_share, abs=1e-5)


def test_each_of_many_critical_speeds_is_listed_once():
    disk = fr.Disk(position=0.3, mass=50, polar_inertia=0.5, diametral_inertia=0.25)
    rotor = shaft(disks=[disk], bearings=bearings(0, 1, k=1e8, c=1000))
    below = (dense_modes(rotor, 5000, 30).imag < 2 * 5000).sum()
    assert len(fr.critical_speeds(rotor, 5000, order=2).speed_rad_s) == below


def test_nearly_equal_modes_at_rest_are_planar():
    table = {"speed": [0, 1000], "kxx": [1e5, 1e7], "kyy": [1.01e5, 1.01e7], "c": 1000}
    disk = fr.Disk(position=0.18, mass=5, polar_inertia=0.05, diametral_inertia=0.025)
    rotor = shaft(0.6, 0.1, disks=[disk], bearings=[*bearings(0, **table), *bearings(0.6, k=1e8, c=1000)])
    assert set(fr.campbell(rotor, np.linspace(0, 1000, 21), modes=8, elements=16).whirl[:, 0]) == {"planar"}


def test_a_bow_at_rest_on_a_bearing_whose_table_starts_from_nothing():
    held = [*bearings(0, k=1e7, c=1e3), *bearings(1, speed=[0, 500], k=[0, 1e6], c=1e3)]
    rotor = shaft(1, 0.08, bearings=held, bows=[fr.Bow(position=0, length=1, amount=1e-5)])
    found = fr.unbalance_response(rotor, [0, 500], at=[0.5, 1], elements=12)
    assert found.major_m[found.speed_rad_s == 0] == pytest.approx([1e-5, 0], abs=1e-10)


@pytest.mark.parametrize("steps", [-3, -2, -1, 1, 2, 3])
@pytest.mark.parametrize("speed", [911.0, 914.0])
def test_speeds_that_differ_by_round_off_do_not_hold_a_peak(speed, steps):
    disk = fr.Disk(position=0.8, mass=17, polar_inertia=0.17, diametral_inertia=0.085)
    held, unbalance = bearings(0, 2, kxx=3e6, kyy=4.5e6, c=300), fr.Unbalance(position=0.8, amount=1e-4)
    rotor = shaft(2, disks=[disk], bearings=held, unbalances=[unbalance])
    speeds = [100, speed, speed + steps * np.spacing(speed), 1200]
    found = fr.unbalance_response(rotor, speeds, at=fr.Probe(position=0.8, angle=0), elements=10)
    for peak, height in zip(found.peak_speed_rad_s, found.peak_amplitude_m, strict=True):
        for W in (peak - 0.05, peak + 0.05):
            assert abs(dense_response(rotor, W, W, 10, 0.8, 1e-4 * W**2 * np.array([1, -1j]))) < height
    assert abs(found.peak_speed_rad_s - speed).min() < 5


def test_a_guess_that_is_too_high_is_not_cut_off(monkeypatch):
    rotor, values_of = shaft(bearings=bearings(0, 1, k=2e7, c=300)), dominant.Dominant._values
    absorbers = [TunedAbsorber(0.1 * k, 1e-3, 1e-3 * (1000 + 5 * k) ** 2, 0.01) for k in (1, 2, 3)]
    rotor = replace(rotor, custom_parts=absorbers)
    expected = dense_modes(rotor, 0, 16)

    def raised(*given):
        values = values_of(*given)
        values[abs(abs(values) / abs(expected[2]) - 1) < 2e-3] *= 1.03
        return values

    monkeypatch.setattr(dominant.Dominant, "_values", raised)
    assert fr.modal(rotor, modes=3, elements=16).eigenvalue[:3] == pytest.approx(expected[:3], rel=1e-8)
