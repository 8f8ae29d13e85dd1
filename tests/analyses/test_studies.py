"""Convergence studies, automatic meshes and comparisons."""

from dataclasses import replace

import numpy as np
import pytest
from rotors import EXAMPLES, random_rotor, shaft, supports

import femrotor as fr
from femrotor.methods.meshing.richardson import richardson

THREE_DISKS, FAN, LAB = (
    fr.load(EXAMPLES / f"{name}.toml") for name in ("three-disks", "overhung-fan", "laboratory-shaft")
)
# A damped rotor that is not round has no exact solution.
ODD_FAN = replace(FAN, disks=[*FAN.disks, fr.Disk(position=0.4, mass=1e-3, diametral_inertia=(1e-6, 2e-6))])


def test_richardson_with_uneven_steps_and_without_convergence():
    sizes = np.array([0.3, 0.1, 0.07])
    assert richardson(sizes, 5 + 2 * sizes**2.5) == pytest.approx((2.5, 5))
    for values in ([5.1, 5.0, 5.05], [5.0, 5.0, 5.0], [np.nan, 5.1, 5.0]):
        assert richardson(sizes, np.array(values)) == pytest.approx((np.nan, values[2]), nan_ok=True)


@pytest.mark.parametrize("seed", range(6))
def test_the_estimate_is_near_the_true_error_and_extrapolation_gains_digits(seed):
    rotor = random_rotor(seed)
    study = fr.converge(
        rotor, 600, modes=4, elements=[25, 50, 100] if rotor.theory != "timoshenko" else [150, 300, 600]
    )
    true = abs(study.true_error[:, -1])
    clear = true > 1e-11
    assert study.estimated_error[clear] == pytest.approx(true[clear], rel=0.2)
    assert (abs(study.extrapolated_rad_s / study.exact_rad_s - 1) < 0.2 * true + 1e-12).all()


def test_modes_are_followed_when_their_order_changes_with_the_mesh():
    """One span is cut into many elements by its sections, so on a coarse mesh only the other is too stiff."""
    piece = shaft(0.1).sections[0]
    sections = [piece] * 10 + [replace(piece, length=1.001)]
    rotor = fr.Rotor(sections=sections, supports=supports(0, 1, 2.001, type="clamped"), theory="euler-bernoulli")
    study = fr.converge(rotor, modes=4, elements=[4, 40, 80, 160])
    coarse, fine = study.frequency_rad_s[:, 0], study.frequency_rad_s[:, -1]
    assert fine[0] < fine[2]
    assert coarse[0] > coarse[2]
    assert (study.true_error > 0).all()


def test_without_an_exact_solution_the_reason_is_given():
    study = fr.converge(ODD_FAN, modes=2)
    assert study.observed_order == pytest.approx(2, rel=0.05)
    assert study.to_dict()["modes"][0]["exact_rad_s"] is None
    assert f"There is no exact solution: {study.why_not_exact}." in repr(study)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"elements": [8, 16]}, "at least three"),
        ({"elements": [1, 2, 8]}, "1 and 2 give the same mesh"),
        ({"elements": [8, 16, 32], "degree": [3, 4, 5]}, "by elements or by degree"),
        ({"elements": [8, 16, 10**9]}, "past the limit"),
        ({"degree": [2, 3, 4]}, "at least 3"),
        ({"method": "exact"}, "no mesh to refine"),
    ],
)
def test_bad_studies(options, words):
    with pytest.raises(fr.InputError, match=words):
        fr.converge(THREE_DISKS, **options)


@pytest.mark.parametrize("seed", range(100, 124))
def test_the_automatic_mesh_meets_its_tolerance(seed):
    rotor, tolerance = random_rotor(seed), 10.0 ** -(2 + seed % 8)
    exact, found = fr.modal(rotor, 700, method="exact"), fr.modal(rotor, 700, tolerance=tolerance)
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=tolerance)


def test_the_automatic_mesh_raises_the_degree_where_that_is_cheaper_and_keeps_one_that_is_given():
    stubby = shaft(1, 0.1, supports=supports(0, 1))
    free, classic = fr.modal(stubby, tolerance=1e-6), fr.modal(stubby, tolerance=1e-6, degree=3)
    assert free.vectors.shape[1] < classic.vectors.shape[1] / 10
    many_steps = replace(stubby, sections=[replace(stubby.sections[0], length=0.005)] * 200)
    assert fr.modal(many_steps, modes=2, tolerance=1e-3).settings["degree"] == 3


def test_a_comparison_of_all_methods_with_measurements():
    table = fr.compare(LAB, modes=6, elements=4, measured=["730 rpm", fr.Measurement(frequency=300, whirl="backward")])
    angles = np.pi * np.repeat([1, 2, 3], 2) / 4  # the lumped pinned beam has a closed form too
    lumped = (1 - np.cos(angles)) * np.sqrt(12 / (2 + np.cos(angles))) / angles**2
    assert table.myklestad_error == pytest.approx(lumped - 1, rel=1e-9)
    assert (table.fem_error > 0).all()
    assert table.fem_mac == pytest.approx(1, abs=3e-3)
    assert table.measured_rad_s == pytest.approx([np.nan, 730 * np.pi / 30, 300, np.nan, np.nan, np.nan], nan_ok=True)
    assert table.measured_error[2] == pytest.approx(300 / 306.2529967 - 1, rel=1e-5)


def test_a_comparison_of_critical_speeds():
    table = fr.compare(THREE_DISKS, max_speed=400, order=2)
    assert table.exact_rad_s == pytest.approx(fr.critical_speeds(THREE_DISKS, 400, order=2, method="exact").speed_rad_s)
    assert abs(np.append(table.fem_error, table.myklestad_error)).max() < 1e-4


def test_a_comparison_says_what_it_leaves_out():
    table = fr.compare(ODD_FAN, modes=2, measured=[510, 5000])
    assert table.reference == "fem"
    for words, warning in zip(
        ("exact is left out", "myklestad is left out", "no partner"), table.warnings, strict=True
    ):
        assert words in warning
