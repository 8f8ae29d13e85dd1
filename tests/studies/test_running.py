"""Where the cases run, and what happens when that goes wrong."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import workers
from rotors import EXAMPLES, jeffcott
from workers import counted_mass, fatal_mass

import femrotor as fr
from femrotor.cli import main
from femrotor.cli import sweep as sweep_command
from femrotor.results.output import Output

MODEL = EXAMPLES / "overhung-fan.toml"
STUDY = {"random": {"bearing.*.k": "+-30%", "disk.1.mass": "-4:9"}, "samples": 14, "max_speed": 900.0, "elements": 3}
MASSES = {"grid": {"disk.1.mass": "1:40:40"}}


@pytest.fixture(scope="module")
def here():
    study = fr.sweep(fr.load(MODEL), "critical", **STUDY)
    assert 0 < (study.failure != "").sum() < 14
    return study


def test_the_same_to_the_last_bit_on_processes_and_on_threads(here):
    assert fr.sweep(here.rotor, "critical", **STUDY, jobs=2) == here
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, get_context("spawn"))):
        with executor:
            assert fr.sweep(here.rotor, "critical", **STUDY, executor=executor) == here


def test_the_same_on_a_dask_cluster(here, tmp_path):
    distributed = pytest.importorskip("distributed")
    how = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**how, local_directory=tmp_path) as cluster, distributed.Client(cluster) as client:
        assert fr.sweep(here.rotor, "critical", **STUDY, executor=client.get_executor()) == here
        line = ["sweep", str(MODEL), "critical", "--max-speed", "900rad/s", "--elements", "3", "--samples", "14"]
        line += [
            "--random",
            "bearing.*.k=+-30%",
            "--random",
            "disk.1.mass=-4:9",
            "--output",
            str(tmp_path / "study.h5"),
        ]
        assert main([*line, "--scheduler", cluster.scheduler_address]) == 0
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 8
    assert fr.load_result(tmp_path / "study.h5") == here


def test_a_cluster_that_loses_its_workers_says_so_and_goes_on_with_new_ones(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    how = {"n_workers": 1, "processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    said, warned = [], threading.Event()
    monkeypatch.setattr(sweep_command, "_WATCH_SECONDS", 0.02)
    monkeypatch.setattr(sweep_command, "tell", lambda _, text: (said.append(text), warned.set()))
    with (
        distributed.LocalCluster(**how, local_directory=tmp_path) as cluster,
        sweep_command._cluster(cluster.scheduler_address) as where,
    ):
        cluster.scale(0)
        assert warned.wait(60)
        cluster.scale(1)
        study = fr.sweep(jeffcott(), "info", grid={"disk.1.mass": [1, 2]}, **where)
    assert said == ["the cluster has lost all its workers; waiting for one"]
    assert list(study.failure) == ["", ""]


def test_a_case_that_kills_its_process_is_found_and_recorded():
    study = fr.sweep(jeffcott(), fatal_mass, **MASSES, jobs=2)
    assert [k + 1 for k, reason in enumerate(study.failure) if "died" in reason] == [17]
    assert study.counts["mass"] == 39


def test_what_cannot_be_sent_to_a_process_is_refused_at_once():
    with pytest.raises(fr.InputError, match="cannot be sent"):
        fr.sweep(jeffcott(), lambda rotor: {"one": 1}, **MASSES, jobs=2)


def interrupted(output, log, **changes):
    with pytest.raises(KeyboardInterrupt):
        fr.sweep(jeffcott(), counted_mass, **MASSES | changes, output=output, log=log)


@pytest.fixture
def cut_short(tmp_path, monkeypatch):
    """A study that was stopped in its 25th case, with an earlier file in the place of its output."""
    (output := tmp_path / "study.h5").write_bytes(b"earlier")
    with monkeypatch.context() as patch:
        patch.setenv("INTERRUPT_AT", "25")
        interrupted(output, tmp_path / "log")
    assert output.read_bytes() == b"earlier"
    (tmp_path / "log").unlink()
    return {"output": output, "log": tmp_path / "log"}


def test_an_interrupted_study_goes_on_where_it_was(cut_short):
    with pytest.warns(fr.RotorWarning, match="going on from the 24 finished cases"):
        study = fr.sweep(jeffcott(), counted_mass, **MASSES, **cut_short)
    assert study.outputs["mass"] == pytest.approx(range(1, 41))
    assert cut_short["log"].read_text().split() == [
        "10",
        "1",
        "7",
        "13",
        "18",
        "24",
        *map(str, range(25, 41)),
    ]  # the model, five checks
    assert sorted(path.name for path in cut_short["log"].parent.iterdir()) == ["log", "study.h5"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rotor": jeffcott(0.06)}, "differs in the model"),
        ({"grid": {"disk.1.mass": "1:40.001:40"}}, "differs in the values"),
        ({"grid": {"bearing.1.c": "1:40:40"}}, "differs in the values"),
        ({"factor": 1.0}, "differs in the options"),
        ({"analysis": lambda rotor, log: {"mass": rotor.disks[0].mass}}, "differs in the analysis"),
    ],
)
def test_a_study_that_has_changed_is_not_resumed_and_nothing_is_lost(cut_short, changes, words):
    study = {"rotor": jeffcott(), "analysis": counted_mass, **MASSES, **cut_short}
    with pytest.raises(fr.InputError, match=f"holds 24 finished cases of another study: it {words}"):
        fr.sweep(**study | changes)
    with pytest.warns(fr.RotorWarning, match="24 finished"):
        fr.sweep(**study)


def test_a_change_that_no_argument_shows_is_caught_too(cut_short, monkeypatch):
    monkeypatch.setenv("HIDDEN_FACTOR", "1.001")
    with pytest.raises(fr.InputError, match="case 1 now comes out differently"):
        fr.sweep(jeffcott(), counted_mass, **MASSES, **cut_short)


def test_a_changed_constant_of_your_function_is_a_changed_study(cut_short, monkeypatch):
    monkeypatch.setattr(workers, "HEAVY", 30)
    with pytest.raises(fr.InputError, match="differs in the analysis"):
        fr.sweep(jeffcott(), counted_mass, **MASSES, **cut_short)


@pytest.mark.parametrize("change", ["gained", "lost"])
def test_an_analysis_may_gain_outputs_before_it_is_resumed_but_not_lose_any(change, tmp_path, monkeypatch):
    study = {"grid": {"disk.1.mass": "1:6:6"}, "output": tmp_path / "study.h5"}
    kind = type(fr.info(jeffcott()))
    usual = kind._outputs

    def extended(result, usual_probes):
        yield from usual(result, usual_probes)
        yield Output("twice", np.array(2.0 * result.rotor.disks[0].mass), "kg")

    before, after = (usual, extended) if change == "gained" else (extended, usual)

    def stopping(result, usual_probes):
        if result.rotor.disks[0].mass == 4:
            raise KeyboardInterrupt
        return before(result, usual_probes)

    monkeypatch.setattr(kind, "_outputs", stopping)
    with pytest.raises(KeyboardInterrupt):
        fr.sweep(jeffcott(), "info", **study)
    monkeypatch.setattr(kind, "_outputs", after)
    if change == "lost":
        with pytest.raises(fr.InputError, match="case 1 now comes out differently"):
            fr.sweep(jeffcott(), "info", **study)
        return
    with pytest.warns(fr.RotorWarning, match="going on from the 3 finished cases"):
        resumed = fr.sweep(jeffcott(), "info", **study)
    assert resumed.outputs["twice"] == pytest.approx([np.nan] * 3 + [8, 10, 12], nan_ok=True)
    assert np.diff(resumed.outputs["mass_kg"]) == pytest.approx(1)


def test_a_file_that_is_no_journal_is_left_alone(tmp_path):
    (other := tmp_path / "study.h5.journal").write_text("my notes " * 50)
    with pytest.raises(fr.InputError, match="is no journal"):
        fr.sweep(jeffcott(), "info", **MASSES, output=tmp_path / "study.h5")
    assert other.read_text() == "my notes " * 50


@pytest.mark.skipif(sys.platform == "win32", reason="there is no kill -9")
@pytest.mark.parametrize("jobs", [1, 2])
def test_after_a_kill_9(jobs, tmp_path):
    study = {**MASSES, "output": str(tmp_path / "study.h5"), "log": str(tmp_path / "log"), "jobs": jobs}
    code = f"import femrotor as fr, rotors, workers; fr.sweep(rotors.jeffcott(), workers.counted_mass, **{study})"
    environment = os.environ | {"HANG_AT": "38", "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"hanging\n"
            time.sleep(0.3)
            with pytest.raises(fr.InputError, match="in use by another run"):
                fr.sweep(jeffcott(), counted_mass, **study)
        finally:
            process.send_signal(signal.SIGKILL)
        assert process.stdout.read() == b""  # which returns only once the workers have gone too
    (tmp_path / "log").unlink()
    with pytest.warns(fr.RotorWarning, match="going on from the 3[0-9] finished cases"):
        resumed = fr.sweep(jeffcott(), counted_mass, **study)
    assert len((tmp_path / "log").read_text().split()) <= 16
    assert resumed == fr.sweep(jeffcott(), counted_mass, **study | {"output": None})
