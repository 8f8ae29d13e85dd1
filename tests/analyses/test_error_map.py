from dataclasses import replace

import numpy as np
import pytest
from rotors import STEEL, random_damped_rotor, random_flat_rotor, random_rotor, shaft, supports

import femrotor as fr
from femrotor.mesh import mesh_of
from femrotor.methods.meshing.error_map import error_by_element
from femrotor.methods.request import request_for


def mapped(rotor, elements, degree, speed=0.0, motion="lateral", method="fem"):
    """The roots of four modes, and their errors by element."""
    how = {"elements": elements, "degree": degree, "motion": motion, "method": method}
    values = fr.modal(rotor, speed, modes=4, **how).eigenvalue
    request = request_for(rotor, method, elements, degree, None, motion).at(speed)
    return values, error_by_element(request, mesh_of(rotor, elements, degree or 3), values, np.full(len(values), speed))


def check_sums(rotor, elements, degree, speed=0.0, motion="lateral", method="fem"):
    values, errors = mapped(rotor, elements, degree, speed, motion, method)
    true = fr.modal(rotor, speed, modes=4, motion=motion, method="exact").eigenvalue
    assert errors.sum(axis=1) == pytest.approx(abs(true / values - 1), rel=0.1, abs=1e-12)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("elements", "degree"), [(12, 3), (4, 4), (3, 5)])
def test_the_elements_add_up_to_the_true_error(seed, elements, degree):
    check_sums(random_rotor(seed), elements, degree, 400.0)


@pytest.mark.parametrize("motion", ["torsional", "axial"])
@pytest.mark.parametrize(("elements", "degree", "lumped"), [(20, 3, False), (20, 3, True), (5, 4, False)])
def test_rods(motion, elements, degree, lumped):
    rotor = shaft(disks=[fr.Disk(position=0.3, mass=5, polar_inertia=0.01, diametral_inertia=0.005)])
    check_sums(replace(rotor, lumped_mass=lumped), elements, degree, motion=motion)


@pytest.mark.parametrize("degree", [3, 4])
def test_sleeves(degree):
    sleeve = fr.Sleeve(position=0.2, length=0.4, inner_diameter=0.1, outer_diameter=0.16, material=STEEL)
    check_sums(shaft(1, 0.1, supports=supports(0, 1), sleeves=[sleeve]), 10, degree, 500.0)


@pytest.mark.parametrize(("method", "lumped"), [("fem", True), ("fem", "transfer-matrix"), ("myklestad", False)])
def test_lumped_mass(method, lumped):
    check_sums(shaft(supports=supports(0, type="clamped"), lumped_mass=lumped), 20, None, 300.0, method=method)


def two_cones():
    shafts = [fr.Shaft(name="a"), fr.Shaft(name="b", speed_ratio=-1.5)]
    sections = [
        fr.Section(length=1, outer_diameter=(0.04, d), material=STEEL, shaft=on) for on, d in (("a", 0.06), ("b", 0.09))
    ]
    bearings = [fr.Bearing(position=z, shaft=on, k=1e7, c=500) for on in "ab" for z in (0, 1)]
    link = fr.Bearing(position=0.5, shaft="a", to=fr.Point(position=0.5, shaft="b"), k=1e6)
    return fr.Rotor(shafts=shafts, sections=sections, bearings=[*bearings, link])


@pytest.mark.parametrize("rotor", [two_cones(), random_damped_rotor(1), random_flat_rotor(2, anisotropy=0)])
@pytest.mark.parametrize(("elements", "degree"), [(16, 3), (6, 4)])
def test_cones_damping_and_flats_against_a_fine_mesh(rotor, elements, degree):
    values, errors = mapped(rotor, elements, degree, 200.0)
    true = fr.modal(rotor, 200, modes=4, elements=30, degree=8).eigenvalue
    assert errors.sum(axis=1) == pytest.approx(abs(true / values - 1), rel=0.1, abs=1e-12)


def test_the_error_of_a_pinned_beam_follows_the_square_of_its_deflection():
    # Hermite's cubic leaves (k h)^4 / 1440 in the frequency, from the inertia load inside each element.
    errors = mapped(shaft(supports=supports(0, 1), theory="euler-bernoulli"), 20, 3)[1][0]
    shares = np.sin(np.pi * (np.arange(20) + 0.5) / 20) ** 2 / 10
    assert errors == pytest.approx((np.pi / 20) ** 4 / 1440 * shares, rel=0.05)


def test_a_value_that_is_no_root_is_refused():
    rotor = shaft(supports=supports(0, 1))
    with pytest.raises(fr.SolverError, match="no root"):
        error_by_element(request_for(rotor, "fem", 4, 3, None), mesh_of(rotor, 4), np.array([1j]), np.zeros(1))
