import csv
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from rotors import EXAMPLES, jeffcott, shaft, supports, wheel
from scipy import io

import femrotor as fr
from femrotor.cli import main


def test_a_pinned_shafts_surface_moves_as_a_sine_with_plane_sections(tmp_path):
    modes = fr.modal(shaft(supports=supports(0, 1), theory="euler-bernoulli"), modes=2, method="exact")
    fr.save(modes, tmp_path / "whirl.pvd")
    frames = [entry.get("file") for entry in ElementTree.parse(tmp_path / "whirl.pvd").iter("DataSet")]
    first, quarter = (meshio.read(tmp_path / frames[k]) for k in (0, len(frames) // 4))
    x, y, z = first.points.T
    assert np.hypot(x, y).max() == pytest.approx(0.02)
    sine, slope = np.sin(np.pi * z), np.pi * np.cos(np.pi * z)
    assert first.point_data["mode 2"] == pytest.approx(np.stack([sine, 0 * z, -slope * x], axis=1), abs=1e-4)
    assert quarter.point_data["mode 2"] == pytest.approx(np.stack([0 * z, sine, -slope * y], axis=1), abs=1e-4)


def test_a_disk_on_a_clamp_bends_about_one_diameter(tmp_path):
    modes = fr.modal(shaft(0.05, supports=supports(0, 0.05, type="clamped"), disks=[wheel(0.05)]), modes=1)
    fr.save(modes, tmp_path / "mode.vtu")
    mesh = meshio.read(tmp_path / "mode.vtu")
    axial = abs(mesh.point_data["mode 1 real"][:, 2] + 1j * mesh.point_data["mode 1 imaginary"][:, 2])
    radius = np.hypot(*mesh.points[:, :2].T)
    assert axial[radius < 0.0301] == pytest.approx(0, abs=1e-9 * axial.max())
    assert axial[radius > 0.2499] == pytest.approx(axial.max())


def test_the_real_vtk_reads_our_files(tmp_path):
    vtk = pytest.importorskip("vtk")
    engine = fr.load(EXAMPLES / "two-spool-engine.toml")
    items = {
        "mode 1 real": fr.modal(engine, 300, modes=2, elements=2),
        "mode 2 real": fr.modal(engine, modes=2, elements=2, motion="torsional"),
        "954.93 rpm, order 1 imaginary": fr.unbalance_response(jeffcott(), 100),
        "mass": jeffcott(),
    }
    for array, item in items.items():
        fr.save(item, tmp_path / "out.vtu")
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(tmp_path / "out.vtu"))
        reader.Update()
        assert reader.GetOutput().GetNumberOfCells() == len(meshio.read(tmp_path / "out.vtu").cells[0])
        assert reader.GetOutput().GetPointData().GetArray(array).GetMaxNorm() > 0


def test_matrices_go_out_whole_with_their_unknowns(tmp_path):
    model = str(EXAMPLES / "compressor.toml")
    system = fr.assemble(fr.load(model), elements=5, speed="9000 rpm")
    for name in ("out.mat", "out.mtx"):
        assert main(["convert", model, str(tmp_path / name), "--elements", "5", "--speed", "9000rpm"]) == 0
    matlab = io.loadmat(tmp_path / "out.mat", simplify_cells=True)
    for name in ("mass", "damping", "gyroscopic", "stiffness"):
        assert (matlab[name] != getattr(system, name)).nnz == 0
        assert (io.mmread(tmp_path / f"out-{name}.mtx").tocsr() != getattr(system, name)).nnz == 0
    assert list(matlab["unknowns"]["direction"]) == list(system.unknowns.direction)
    with (tmp_path / "out-unknowns.csv").open(newline="") as file:
        assert [float(row["position_m"]) for row in csv.DictReader(file)] == list(system.unknowns.position_m)


def test_convert_never_writes_over_what_it_reads(tmp_path, capsys):
    fr.save(jeffcott(), tmp_path / "model.toml")
    assert main(["convert", *[str(tmp_path / "model.toml")] * 2]) == 2
    assert "give another name" in capsys.readouterr().err
