"""Exact solutions as folders of plain tables."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from rotors import EXAMPLES, bending_rigidity, shaft, supports

import femrotor as fr
from femrotor.cli import main


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_tables_hold_the_closed_form_and_the_numbers_behind_it(tmp_path):
    fr.save_benchmark(shaft(supports=supports(0, 1), theory="euler-bernoulli"), tmp_path, modes=2)
    first = np.pi**2 * np.sqrt(bending_rigidity(0.04) / (7850 * np.pi * 0.02**2))
    assert float(rows(tmp_path / "modes.csv")[0]["frequency (rad/s)"]) == pytest.approx(first, rel=1e-12)
    for row in rows(tmp_path / "mode-shapes.csv"):
        assert float(row["x real"]) == pytest.approx(np.sin(np.pi * float(row["position (m)"])), abs=1e-9)
    [section] = rows(tmp_path / "sections.csv")
    assert float(section["second moment (m^4)"]) == pytest.approx(np.pi * 0.04**4 / 64, rel=1e-14)
    assert (section["shear"], "shear coefficient" in section) == ("no", False)


def test_what_is_written_reads_back(tmp_path):
    rotor = fr.load(EXAMPLES / "own-series.toml")
    rotor = replace(rotor, theory="timoshenko", disks=[replace(rotor.disks[0], name="a,=1+1"), rotor.disks[1]])
    fr.save_benchmark(rotor, tmp_path, 400, modes=6, max_speed=400)
    assert fr.load(tmp_path / "model.toml") == rotor
    nu = 211 / 2 / 81.2 - 1
    assert float(rows(tmp_path / "sections.csv")[0]["shear coefficient"]) == pytest.approx(6 * (1 + nu) / (7 + 6 * nu))
    disk = rows(tmp_path / "disks.csv")[0]
    assert float(disk["polar inertia (kg m^2)"]) == pytest.approx(7810 * 0.07 * np.pi * (0.28**4 - 0.05**4) / 32)
    assert ",=" not in disk["part"]
    for values, shapes, how in (
        ("modes", "mode-shapes", {"speed": 400, "modes": 6}),
        ("critical-speeds", "critical-shapes", {"max_speed": 400}),
    ):
        given = {"measured": fr.load_frequencies(tmp_path / f"{values}.csv")}
        found = fr.compare(rotor, **how, **given, shapes=fr.load_shapes(tmp_path / f"{shapes}.csv"))
        assert found.measured_error == pytest.approx(0, abs=1e-12)
        assert np.diag(found.shape_mac) == pytest.approx(1, abs=1e-12)
        assert found.shape_mode.tolist() == list(range(len(found.whirl)))


def test_torsion_reads_back_too(tmp_path):
    model, folder = str(EXAMPLES / "own-series.toml"), tmp_path / "twist"
    assert main(["benchmark", model, str(folder), "--motion", "torsional", "--modes", "3"]) == 0
    found = fr.compare(fr.load(model), modes=3, motion="torsional", shapes=fr.load_shapes(folder / "mode-shapes.csv"))
    assert np.diag(found.shape_mac) == pytest.approx(1, abs=1e-12)


def test_nothing_is_written_over(tmp_path, capsys):
    (tmp_path / "sections.csv").write_text("mine")
    for target in (tmp_path, tmp_path / "sections.csv"):
        assert main(["benchmark", str(EXAMPLES / "own-series.toml"), str(target)]) == 2
        assert "nothing is written over" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
