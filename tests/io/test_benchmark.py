"""Exact solutions as folders of plain tables."""

import csv
import warnings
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


def test_loads_and_flexible_disks_have_tables(tmp_path):
    rotor = shaft(supports=supports(0, 1), mass_damping=5.0)
    sizes = {"outer_diameter": 0.4, "inner_diameter": 0.04, "thickness": [0.02, 0.01]}
    plate = fr.Disk(position=0.7, **sizes, material=rotor.sections[0].material, flexibility="plate")
    rotor = replace(
        rotor,
        disks=[fr.Disk(position=0.3, mass=5, polar_inertia=0.02, skew=1e-3, skew_phase=0.5), plate],
        bows=[fr.Bow(position=0.2, length=0.5, amount=2e-5, phase=1)],
        forces=[fr.Force(position=0.4, fy=-70), fr.Force(position=0.5, fx=[0, 9], time=[0, 1])],
    )
    fr.save_benchmark(rotor, tmp_path, modes=2)
    expected = {
        "disks": {"skew (rad)": [1e-3, 0], "skew phase (rad)": [0.5, 0], "outer diameter (m)": [0, 0.4]},
        "disk-profiles": {"radius (m)": [0.02, 0.2], "thickness (m)": [0.02, 0.01]},
        "bows": {"position (m)": [0.2], "length (m)": [0.5], "amount (m)": [2e-5], "phase (rad)": [1]},
        "forces": {"position (m)": [0.4], "force x (N)": [0], "force y (N)": [-70]},
    }
    for name, columns in expected.items():
        assert f"{name}.csv" in (tmp_path / "README.txt").read_text()
        for column, values in columns.items():
            assert [float(row[column] or 0) for row in rows(tmp_path / f"{name}.csv")] == values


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


def test_refusals_name_only_what_the_command_has(tmp_path):
    flat = fr.Section(length=1, shape="rectangle", width=0.03, height=0.02, material=shaft().sections[0].material)
    rotor = fr.Rotor(sections=[flat], bearings=[fr.Bearing(position=z, k=1e7, c=100) for z in (0, 1)])
    with pytest.raises(fr.InputError, match="has damping; a benchmark holds only exact solutions"):
        fr.save_benchmark(rotor, tmp_path, 100)
    with pytest.raises(fr.InputError, match=r"no oil film at rest.*--speed,"):
        fr.save_benchmark(fr.load(EXAMPLES / "turbine.toml"), tmp_path, max_speed=300)


def test_a_damped_table_reads_back_without_a_warning(tmp_path):
    rotor = shaft(supports=supports(0, 1), theory="euler-bernoulli", mass_damping=20.0)
    fr.save_benchmark(rotor, tmp_path, modes=1)
    assert "log decrement" in rows(tmp_path / "modes.csv")[0]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        [found] = fr.load_frequencies(tmp_path / "modes.csv")
    undamped = np.pi**2 * np.sqrt(bending_rigidity(0.04) / (7850 * np.pi * 0.02**2))
    assert found.frequency == pytest.approx(np.sqrt(undamped**2 - 100), rel=1e-10)
