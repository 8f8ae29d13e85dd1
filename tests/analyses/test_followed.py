"""What a convergence study follows besides frequencies, against closed forms for a pinned shaft."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from rotors import STEEL, bending_rigidity, shaft, supports

import femrotor as fr
from femrotor.convergence import our_meshes
from femrotor.errors import SolverError
from femrotor.methods.meshing.matching import nearest_partners

PINNED = shaft(supports=supports(0, 1), theory="euler-bernoulli")
DAMPED = replace(PINNED, mass_damping=20.0)
LINE_MASS = 7850 * np.pi * 0.02**2
FIRST = np.pi**2 * np.sqrt(bending_rigidity(0.04) / LINE_MASS)
MESHES = {"elements": [4, 8, 16]}


def rows(study, quantity):
    return [row for row in study.to_dict()["quantities"] if row["quantity"] == quantity]


def check(row, expected, order=4):
    assert row["exact"] == pytest.approx(expected, rel=1e-8)
    assert (row["state"], row["observed_order"]) == ("steady", pytest.approx(order, abs=0.15))
    error = abs(row["value"][-1] / expected - 1)
    assert row["estimated_error"] == pytest.approx(error, rel=0.15)
    assert abs(row["true_error"][-1]) == pytest.approx(error, rel=0.01)
    assert abs(row["extrapolated"] / expected - 1) < 0.15 * error


def test_log_decrements(tmp_path):
    study = fr.converge(DAMPED, modes=1, **MESHES)
    check(rows(study, "log_decrement")[0], 20 * np.pi / np.sqrt(FIRST**2 - 100))
    fr.save(study, tmp_path / "study.csv")
    with (tmp_path / "study.csv").open() as file:
        assert [float(row["log_decrement"]) for row in csv.DictReader(file)] == study.quantity_value[0].tolist()
    assert not rows(fr.converge(PINNED, modes=1, **MESHES), "log_decrement")


def test_critical_speeds_and_one_that_the_mesh_puts_out_of_range():
    study = fr.converge(PINNED, max_speed=4.00001 * FIRST, **MESHES)
    found = rows(study, "critical_speed_rad_s")
    assert len(found) == 2
    check(found[0], FIRST)
    assert "the exact solution has a critical speed at 2041.9 rad/s" in study.warnings[0]


def test_the_onset_of_instability():
    """With internal damping alone, a shaft is unstable from its first critical speed."""
    section = replace(PINNED.sections[0], material=replace(STEEL, internal_damping=1e-4))
    study = fr.converge(replace(PINNED, sections=[section]), follow="stability", max_speed=900, modes=2, **MESHES)
    [row] = study.to_dict()["quantities"]
    check(row, FIRST)


def test_a_response_peak():
    """The response is a sum over the sines, each damped alike."""
    rotor = replace(DAMPED, unbalances=[fr.Unbalance(position=0.5, amount=1e-4)])
    speeds, odd = np.linspace(490, 530, 40001), np.arange(1, 200, 2)[:, None]
    sums = (1 / (FIRST**2 * odd**4.0 - speeds**2 + 20j * speeds)).sum(axis=0)
    curve = abs(2e-4 * speeds**2 / LINE_MASS * sums)
    study = fr.converge(rotor, speeds=[100, 900], at=0.5, elements=[2, 4, 8])
    amplitude, speed, factor = study.to_dict()["quantities"]
    band = np.ptp(speeds[curve > curve.max() / np.sqrt(2)])
    assert amplitude["exact"] == pytest.approx(curve.max(), rel=1e-7)
    assert speed["exact"] == pytest.approx(speeds[curve.argmax()], abs=1e-3)
    assert factor["exact"] == pytest.approx(speeds[curve.argmax()] / band, rel=2e-4)
    for row in (speed, factor):
        assert row["observed_order"] == pytest.approx(4, abs=0.15)
    single = fr.converge(rotor, speeds=490, at=0.5, **MESHES)
    check(rows(single, "response_m")[0], curve[0])


def test_sag_is_exact_at_the_nodes_and_converges_between_them():
    study = fr.converge(PINNED, follow="static", at=[0.5, 1 / 3], elements=[4, 8, 16, 32])
    weight, (middle, third) = LINE_MASS * 9.80665, rows(study, "deflection_y_m")
    assert middle["value"] == pytest.approx([-5 * weight / 384 / bending_rigidity(0.04)] * 4, rel=1e-11)
    assert (middle["state"], middle["observed_order"]) == ("same on every mesh", None)
    assert "differ by less than the solver is trusted to" in repr(study)
    z = 0.3325  # the nearest point of the diagrams
    assert third["label"] == f"{z} m"
    assert third["exact"] == pytest.approx(-weight * z * (1 - 2 * z**2 + z**3) / 24 / bending_rigidity(0.04), rel=1e-10)
    assert 0.3 < abs(third["true_error"][-1]) / third["estimated_error"] < 2
    assert [row["exact"] for row in rows(study, "force_y_n")] == pytest.approx([weight / 2] * 2)


def test_things_are_paired_by_nearness_where_a_mesh_lacks_one():
    assert nearest_partners(np.array([100, 200, 210.0]), np.array([212, 990, 101.0])).tolist() == [2, -1, 0]


def test_the_error_comes_from_the_coarse_span():
    piece = shaft(0.01).sections[0]
    sections = [piece] * 50 + [replace(piece, length=0.5)]
    study = fr.converge(replace(PINNED, sections=sections), modes=1, elements=[2, 4, 8])
    errors, is_right = study.element_error[0], study.element_m[:, 0] > 0.499
    assert errors[is_right].sum() == pytest.approx(study.frequency_rad_s[0, -1] / FIRST - 1, rel=0.01)
    assert "0.5 m to 0.625 m" in repr(study)


def test_a_failure_of_the_exact_solver_does_not_lose_the_study(monkeypatch):
    def failing(question, request, mesh, followed_modes=our_meshes.followed_modes):
        def on(request, mesh):
            if request.method == "exact":
                raise SolverError("no count")
            return followed.on(request, mesh)

        return (followed := followed_modes(question, request, mesh))._replace(on=on)

    monkeypatch.setattr(our_meshes, "followed_modes", failing)
    study = fr.converge(PINNED, modes=1, **MESHES)
    assert study.why_not_exact == "the exact solver failed (no count)"
    assert study.extrapolated_rad_s == pytest.approx(FIRST, rel=1e-7)


@pytest.mark.parametrize(
    "options",
    [{"max_speed": 900}, {"max_speed": 9}, {"follow": "static"}, {"follow": "stability", "max_speed": 9, "modes": 2}],
    ids=["critical", "no critical", "static", "stable"],
)
def test_a_study_is_stored_drawn_and_swept(options, tmp_path):
    study = fr.converge(DAMPED, **options, **MESHES)
    for name in ("study.csv", "study.h5"):
        fr.save(study, tmp_path / name)
    assert fr.load_result(tmp_path / "study.h5") == study
    fr.plot(study).savefig(io.BytesIO(), format="png", dpi=20)
    assert not any(fr.sweep(DAMPED, "converge", grid={"mass_damping": [10]}, **options, **MESHES).failure)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"follow": "stability"}, "needs max_speed"),
        ({"max_speed": 900, "speed": 10}, "speed does not apply to a study that follows critical"),
        ({"follow": "static", "method": "myklestad"}, "method does not apply"),
        ({"at": 0.5}, "goes with follow unbalance or static"),
        ({"follow": "statics"}, "did you mean 'static'"),
        ({"max_speed": 1e7}, "past the limit"),
    ],
)
def test_bad_questions(options, words):
    with pytest.raises(fr.InputError, match=words):
        fr.converge(shaft(10), **options)


def test_a_point_that_a_disk_and_a_force_share_is_listed_once():
    rotor = replace(PINNED, disks=[fr.Disk(position=0.5, mass=10)], forces=[fr.Force(position=0.5, fy=-100)])
    [row] = rows(fr.converge(rotor, follow="static", **MESHES), "deflection_y_m")
    sag = (5 * LINE_MASS * 9.80665 / 384 + (10 * 9.80665 + 100) / 48) / bending_rigidity(0.04)
    assert row["exact"] == pytest.approx(-sag, rel=1e-10)


def test_critical_speeds_come_before_their_log_decrements():
    study = fr.converge(DAMPED, max_speed=2 * FIRST, **MESHES)
    assert repr(study).index("Critical speed (rad/s)") < repr(study).index("Log decrement")
    assert [axes.get_title()[:8] for axes in fr.plot(study).axes[:2]] == ["Critical", "Log decr"]
