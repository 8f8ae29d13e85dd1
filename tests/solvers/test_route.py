"""The route by a small model and Newton's method, against dense solves of the assembled matrices."""

from dataclasses import replace

import numpy as np
import pytest
from references import dense_modes, dense_response
from rotors import STEEL, random_tabled_rotor, shaft

import femrotor as fr
from femrotor.mesh import mesh_of
from femrotor.methods.fem import FemMethod
from femrotor.solvers.eigen import dominant, refine
from femrotor.solvers.eigen.projected import Projection
from femrotor.solvers.restraint import MixedSolver

ELEMENTS = 9


def all_modes(rotor, speed):
    return dense_modes(rotor, speed, ELEMENTS)


@pytest.mark.parametrize("seed", range(8))
def test_every_column_of_a_diagram_and_the_lowest_mode_off_it(seed):
    rotor, speeds = random_tabled_rotor(seed), np.linspace(500, 1400, 40)
    diagram = fr.campbell(rotor, speeds, modes=5, elements=ELEMENTS)
    assert diagram.eigenvalue[:, 0] == pytest.approx(all_modes(rotor, 500)[:5], rel=1e-8)
    assert np.nanmax(diagram.residual) <= 1e-6
    for column in range(1, len(speeds), 3):
        expected, found = all_modes(rotor, speeds[column]), diagram.eigenvalue[:, column]
        found = found[found.imag > 0]
        nearest = abs(expected - found[:, None]).argmin(axis=1)
        assert found == pytest.approx(expected[nearest], rel=1e-8)
        assert len(set(nearest)) == len(found)
        assert diagram.next_mode_rad_s[column] == pytest.approx(np.delete(expected, nearest)[0].imag, rel=1e-7)


@pytest.mark.parametrize("seed", range(8, 16))
def test_critical_speeds_are_those_of_a_scan_on_the_whole_basis(seed, monkeypatch):
    rotor = random_tabled_rotor(seed)
    quick = fr.critical_speeds(rotor, 1400, min_speed=100, elements=ELEMENTS)
    for root, speed in zip(quick.eigenvalue, quick.speed_rad_s, strict=True):
        assert abs(all_modes(rotor, speed) / root - 1).min() < 1e-8
    monkeypatch.setattr(dominant, "may_have_dominant", lambda _: False)
    assert quick.speed_rad_s == pytest.approx(
        fr.critical_speeds(rotor, 1400, min_speed=100, elements=ELEMENTS).speed_rad_s, rel=1e-9
    )


@pytest.mark.parametrize("offset", [-1e-7, 1e-7])
def test_a_crossing_a_hair_inside_or_outside_the_range(offset):
    rotor = random_tabled_rotor(2)
    every = fr.critical_speeds(rotor, 1400, elements=ELEMENTS).speed_rad_s
    below = fr.critical_speeds(rotor, every[1] * (1 + offset), elements=ELEMENTS)
    above = fr.critical_speeds(rotor, 1400, min_speed=every[1] * (1 + offset), elements=ELEMENTS)
    assert below.speed_rad_s == pytest.approx(every[: 1 + (offset > 0)])
    assert above.speed_rad_s == pytest.approx(every[1 + (offset > 0) :])


@pytest.mark.parametrize("seed", range(4))
def test_a_response_at_many_speeds(seed):
    rotor, speeds = random_tabled_rotor(seed), np.linspace(50, 1400, 300)
    place = rotor.unbalances[0].position
    found = fr.unbalance_response(rotor, speeds, at=place, elements=ELEMENTS)
    for k, W in list(enumerate(speeds))[::23]:
        expected = dense_response(rotor, W, W, ELEMENTS, place, 1e-4 * W**2 * np.array([1, -1j]))
        assert found.x_amplitude_m[k] * np.exp(1j * found.x_phase_rad[k]) == pytest.approx(expected, rel=1e-7)


def test_a_spike_in_a_table_is_followed():
    table = {"speed": [0, 1000, 1010, 1020, 2000], "kxx": [2e7, 2e7, 1e6, 2e7, 2e7], "kyy": 3e7, "c": 500}
    rotor = shaft(bearings=[fr.Bearing(position=0, **table), fr.Bearing(position=1, k=4e7, c=900)])
    diagram = fr.campbell(rotor, np.linspace(900, 1100, 21), modes=2, elements=ELEMENTS)
    assert np.sort_complex(diagram.eigenvalue[:, 11]) == pytest.approx(
        np.sort_complex(all_modes(rotor, 1010)[:2]), rel=1e-8
    )


@pytest.mark.parametrize("top", [1000, 1200, 1300, 1390])
def test_twin_shafts_list_each_critical_speed_twice(top):
    def twins(names):
        return fr.Rotor(
            shafts=[fr.Shaft(name=name) for name in names],
            sections=[fr.Section(length=1, outer_diameter=0.07155, material=STEEL, shaft=name) for name in names],
            disks=[
                fr.Disk(position=0.4, mass=30, polar_inertia=0.4, diametral_inertia=0.3, shaft=name) for name in names
            ],
            bearings=[fr.Bearing(position=z, k=5.271e6, c=1806, shaft=name) for z in (0, 1) for name in names],
        )

    one, two = (fr.critical_speeds(twins(names), top).speed_rad_s for names in ("a", "ab"))
    assert two == pytest.approx(np.repeat(one, 2), rel=1e-4)


def test_when_newton_fails_the_dense_solver_takes_over(monkeypatch):
    rotor, speeds = random_tabled_rotor(2), np.linspace(500, 900, 12)
    expected = fr.campbell(rotor, speeds, modes=4, elements=ELEMENTS)
    monkeypatch.setattr(refine, "_MOST_STEPS", 1)
    found = fr.campbell(rotor, speeds, modes=4, elements=ELEMENTS)
    assert found.eigenvalue == pytest.approx(expected.eigenvalue, rel=1e-8)
    assert found.critical_speeds.speed_rad_s == pytest.approx(expected.critical_speeds.speed_rad_s, rel=1e-8)


def test_a_growing_root_far_above_those_listed_is_still_noticed():
    rotor = random_tabled_rotor(2)
    whirl = fr.Bearing(position=0.0, kxy=3e7, kyx=-3e7, k=1e8)
    rotor = replace(rotor, bearings=[*rotor.bearings, whirl])
    roots = all_modes(rotor, 600)
    assert roots[0].real < 0 < roots[1:12].real.max()
    assert any("seems to grow" in text for text in fr.modal(rotor, 600, modes=1, elements=ELEMENTS).warnings)


@pytest.mark.parametrize("damping", [0, 1])
def test_the_full_solves_of_a_sweep_do_not_grow_with_its_speeds(damping, monkeypatch):
    rotor, solve, counts = random_tabled_rotor(2), MixedSolver.solve, []
    if not damping:
        rotor = replace(rotor, bearings=[fr.Bearing(position=b.position, k=1e8) for b in rotor.bearings[:2]])

    def counted(solver, loads):
        counts[-1] += loads.shape[1]
        return solve(solver, loads)

    monkeypatch.setattr(MixedSolver, "solve", counted)
    for count in (30, 300):
        counts.append(0)
        fr.campbell(rotor, np.linspace(500, 1400, count), modes=4, elements=40)
    assert counts[1] < 2 * counts[0]


def test_where_newton_fails_only_that_speed_is_solved_densely(monkeypatch):
    rotor, speeds, solved = random_tabled_rotor(2), np.linspace(500, 900, 21), set()
    roots, merged = Projection.roots, refine._has_merged_shapes

    def noted(projection, speed, vectors=True):
        solved.update([speed] * vectors)
        return roots(projection, speed, vectors)

    monkeypatch.setattr(Projection, "roots", noted)
    monkeypatch.setattr(refine, "_has_merged_shapes", lambda estimate: estimate.speed == 640 or merged(estimate))
    found = fr.campbell(rotor, speeds, modes=4, elements=ELEMENTS).eigenvalue[:, 7]
    assert solved == {640}
    assert abs(all_modes(rotor, 640) / found[:, None] - 1).min(axis=1).max() < 1e-8


def test_short_cones_add_no_directions_to_a_basis():
    def basis_size(ends):
        sections = [fr.Section(length=0.004, outer_diameter=each, material=STEEL) for each in ends * 8]
        bearings = [fr.Bearing(position=z, kxx=3e7, kyy=5e7, c=500) for z in (0.064, 0.2)]
        sections.append(fr.Section(length=0.2, outer_diameter=0.01, material=STEEL))
        rotor = fr.Rotor(sections=sections, bearings=bearings)
        method = FemMethod(rotor, mesh_of(rotor, 20), "lateral", 0.0, False)
        found = method.lowest(0.0, 6).values
        assert np.sort(abs(found))[:6] == pytest.approx(abs(dense_modes(rotor, 0.0, 20)[:6]), rel=1e-7)
        return len(method.basis)

    assert basis_size([(0.008, 0.01), (0.01, 0.008)]) < 1.3 * basis_size([0.008, 0.01])


@pytest.mark.parametrize("seed", range(4))
def test_the_slopes_of_guesses_are_those_of_the_roots(seed):
    rotor = random_tabled_rotor(seed)
    model = FemMethod(rotor, mesh_of(rotor, ELEMENTS), "lateral", None, False).solver.model(6000, 0, 1400)
    guesses = model.guesses(np.array([700.0]))[0].values
    before, after = (all_modes(rotor, speed)[:2] for speed in (699.99, 700.01))
    upper = guesses.real + 1j * abs(guesses.imag)
    which = abs(upper - before[:, None]).argmin(axis=1)
    slopes = model.slopes(700.0, which)
    assert np.where(guesses[which].imag > 0, slopes, slopes.conj()) == pytest.approx((after - before) / 0.02, rel=0.02)
