"""The automatic mesh, whose elements differ in length and degree."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from rotors import STEEL, machine, random_awkward_rotor, random_tabled_rotor, shaft, supports, with_cones_cut

import femrotor as fr
from femrotor.mesh import mesh_of, raised
from femrotor.methods.free_motion.lowest import solved_modes
from femrotor.methods.meshing import local_mesh
from femrotor.methods.request import request_for

pytestmark = pytest.mark.filterwarnings("ignore::femrotor.RotorWarning")


def drum_and_quill(**more):
    """A stout half, a slender one that needs shorter elements, and short steps between them."""
    sizes = [(1, 0.3), (0.002, 0.2), (0.002, 0.1), (1, 0.01)]
    sections = [fr.Section(length=length, outer_diameter=diameter, material=STEEL) for length, diameter in sizes]
    return fr.Rotor(sections=sections, supports=[*supports(0, type="clamped"), *supports(2.004)], **more)


def chosen_mesh(rotor, modes, tolerance=None, degree=None):
    return solved_modes(request_for(rotor, "fem", None, degree, tolerance), 0.0, modes).method.mesh


def test_each_stretch_gets_what_it_needs():
    mesh = chosen_mesh(drum_and_quill(), 24)
    assert np.histogram(mesh.places[:-1], [0, 0.999, 1.003, 3])[0].tolist()[:2] == [1, 2]
    assert len(mesh.elements) > 4
    assert mesh.terms[1:3].tolist() == [1, 1]
    assert mesh.terms[-1] > 4
    assert (raised(mesh).terms >= mesh.terms + 2).all()


def test_a_given_degree_keeps_the_mesh_uniform():
    found = fr.modal(rotor := drum_and_quill(), degree=5)
    same = fr.modal(rotor, elements=found.settings["elements"], degree=5)
    assert found.settings["unknowns"] == same.vectors.shape[1]
    assert found.eigenvalue == pytest.approx(same.eigenvalue, rel=1e-12)


def with_flats(rotor):
    bar = fr.Section(length=1, shape="rectangle", width=0.2, height=0.3, angle=0.4, material=STEEL)
    return replace(rotor, sections=[bar, *rotor.sections[1:]])


def with_soft_quill(rotor):
    rubber = fr.Material(youngs_modulus=1e9, density=7850)
    return replace(rotor, sections=[*rotor.sections[:3], replace(rotor.sections[3], material=rubber)])


@pytest.mark.parametrize(
    ("rotor", "motion", "merges"),
    [
        (drum_and_quill(), "lateral", True),
        (drum_and_quill(theory="euler-bernoulli"), "lateral", True),
        (with_flats(drum_and_quill()), "lateral", True),
        (with_soft_quill(drum_and_quill()), "torsional", True),
        (with_soft_quill(drum_and_quill()), "axial", True),
        (machine(), "lateral", False),
        (replace(machine(), custom_parts=[]), "lateral", None),
        *((random_awkward_rotor(seed), "lateral", None) for seed in range(8)),
    ],
)
def test_vectors_are_the_same_shapes_on_the_uniform_mesh(rotor, motion, merges):
    speed = 300.0 if any(bearing.type for bearing in rotor.bearings) else 0.0
    found = fr.modal(rotor, speed, modes=24, motion=motion)
    mesh = {name: found.settings[name] for name in ("elements", "degree")}
    assert merges in (None, found.element_count < len(mesh_of(rotor, **mesh).elements))
    system, s, v = fr.assemble(rotor, speed=speed, motion=motion, **mesh), found.eigenvalue, found.vectors
    assert found.settings["unknowns"] < v.shape[1] == len(system.unknowns)
    # The shapes are Ritz vectors of the uniform mesh, so each balances the forces of all the others.
    stiffness = system.stiffness + speed * system.circulatory + speed**2 * system.centrifugal
    matrices = system.mass, system.damping + speed * system.gyroscopic, stiffness
    M, C, K = (v.conj() @ (matrix @ v.T) for matrix in matrices)
    sizes = np.sqrt(abs(K.diagonal()) + abs(M.diagonal() * s**2))
    assert abs((M * s**2 + C * s + K) / np.outer(sizes, sizes)).max() < 1e-5


@pytest.mark.parametrize("seed", range(8))
def test_damped_roots_are_within_the_tolerance_and_twice_the_estimate(seed):
    rotor, tolerance = (random_awkward_rotor if seed % 3 else random_tabled_rotor)(seed), 10.0 ** -(3 + seed % 4)
    for analysis in (partial(fr.modal, speed=700), partial(fr.critical_speeds, max_speed=1500)):
        found, fine = analysis(rotor, tolerance=tolerance), analysis(with_cones_cut(rotor), elements=12, degree=9)
        assert found.eigenvalue == pytest.approx(fine.eigenvalue, rel=min(tolerance, 2 * found.estimated_error + 1e-11))


def test_the_estimate_of_many_modes_finds_the_worst_though_it_is_not_the_highest():
    rotor = random_awkward_rotor(47)
    found, fine = fr.modal(rotor, 300, modes=72), fr.modal(with_cones_cut(rotor), 300, modes=72, elements=20, degree=10)
    assert found.eigenvalue == pytest.approx(fine.eigenvalue, rel=2 * found.estimated_error)


def test_a_failed_check_refines_only_where_the_error_is(monkeypatch):
    rotor, forecast, plans, cheapest = drum_and_quill(), local_mesh.stretches_of, [], local_mesh.Planner.cheapest

    def blind_to_the_quill(*arguments):
        stretches = forecast(*arguments)
        return stretches._replace(phases=stretches.phases * [1, 1, 1, 0.3])

    monkeypatch.setattr(local_mesh, "stretches_of", blind_to_the_quill)
    monkeypatch.setattr(local_mesh.Planner, "cheapest", lambda self: plans.append(cheapest(self)) or plans[-1])
    found = fr.modal(rotor, tolerance=1e-6)
    assert found.frequency_rad_s == pytest.approx(fr.modal(rotor, method="exact").frequency_rad_s, rel=1e-6)
    first, last = (plan.counts * plan.terms for plan in (plans[0], plans[-1]))
    assert last[3] > first[3]
    assert last[:3].tolist() == first[:3].tolist()


def test_a_short_nose_that_carries_no_load_is_not_cut():
    rotor = shaft(2, 0.1, supports=supports(0, 1.8))
    nose = fr.Section(length=0.005, outer_diameter=[0.1, 0.005], material=STEEL)
    assert fr.modal(replace(rotor, sections=[*rotor.sections, nose])).settings["elements"] < 10


def test_a_symmetric_rotor_gets_a_symmetric_mesh():
    half = drum_and_quill().sections
    rotor = fr.Rotor(sections=[*half, *half[::-1]], supports=supports(0, 4.008))
    mesh = chosen_mesh(rotor, 60)
    assert mesh.places == pytest.approx(4.008 - mesh.places[::-1])
    assert mesh.terms.tolist() == mesh.terms[::-1].tolist()


def test_a_disk_that_leaves_a_step_keeps_the_degrees_around_it():
    disk = fr.Disk(position=0.3, mass=10, polar_inertia=0.1, diametral_inertia=0.05)
    rotor = shaft(supports=supports(0, 1), disks=[disk, replace(disk, mass=3)])
    found, fine = (
        fr.sensitivity(rotor, 500, to="disk.1.position", **how) for how in ({}, {"elements": 10, "degree": 9})
    )
    assert found.found_by.tolist() == ["differences"]
    assert found.frequency_derivative == pytest.approx(fine.frequency_derivative, rel=1e-3)
