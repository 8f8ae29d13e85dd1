import shutil

import meshio
import numpy as np
import pytest
from rotors import EXAMPLES, ROOT, random_damped_rotor

import femrotor as fr

MATRICES = ("mass", "damping", "gyroscopic", "stiffness", "circulatory")
STEEL = "[materials.steel]\nyoungs_modulus = 2e11\ndensity = 7800\n"


def assert_same_matrices(one, other, elements=1):
    a, b = fr.assemble(one, elements=elements), fr.assemble(other, elements=1)
    for name in MATRICES:
        assert abs(getattr(a, name) - getattr(b, name)).max() <= 1e-10 * abs(getattr(a, name)).max()


@pytest.mark.parametrize("name", ["three-disks", "overhung-fan"])
def test_a_mesh_that_gmsh_wrote_is_the_example_and_is_used_as_it_is(name, recwarn):
    meshed, plain = (fr.load(ROOT / folder / f"{name}.toml") for folder in ("meshes", "examples"))
    assert not recwarn
    found = fr.modal(meshed, 300, modes=4, tolerance=1e-9).eigenvalue
    assert found == pytest.approx(fr.modal(plain, 300, modes=4, tolerance=1e-9).eigenvalue, rel=1e-8)
    assert fr.modal(meshed).element_count == len(meshed.sections) > 30


@pytest.mark.parametrize("suffix", [".msh", ".vtu", ".vtk", ".xdmf", ".med"])
@pytest.mark.parametrize("seed", range(3))
def test_a_written_mesh_reads_back_to_the_same_matrices(suffix, seed, tmp_path):
    fr.save(random_damped_rotor(seed), tmp_path / f"rotor{suffix}", elements=9)
    assert_same_matrices(random_damped_rotor(seed), fr.load(tmp_path / f"rotor{suffix}"), 9)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_survives_or_is_told_what_would_be_lost(path, tmp_path):
    rotor = fr.load(path)
    if path.stem in ("three-disks", "overhung-fan", "laboratory-shaft", "own-series"):
        fr.save(rotor, tmp_path / "rotor.vtu")
        assert_same_matrices(rotor, fr.load(tmp_path / "rotor.vtu"))
    else:
        with pytest.raises(fr.InputError, match=r"a mesh cannot carry .*\d|several shafts"):
            fr.save(rotor, tmp_path / "rotor.vtu")


def test_any_direction_and_any_order_give_the_same_tapered_rotor(tmp_path):
    steel, random = fr.Material(youngs_modulus=2e11, density=7800, internal_damping=1e-5), np.random.default_rng(0)
    section = fr.Section(
        length=1, outer_diameter=[0.08, 0.03], inner_diameter=[0.02, 0.01], material=steel, axial_force=1e3
    )
    rotor = fr.Rotor(
        sections=[section], disks=[fr.Disk(position=0.3, mass=5)], bearings=[fr.Bearing(position=1, k=1e6)]
    )
    fr.save(rotor, tmp_path / "a.vtu", elements=7)
    mesh = meshio.read(tmp_path / "a.vtu")
    nodes, cells = random.permutation(len(mesh.points)), random.permutation(len(mesh.points) - 1)
    data = {name: values[cells] for name, (values,) in mesh.cell_data.items()}
    for name in ("outer_diameter", "inner_diameter"):
        data[name], data[f"{name}_end"] = data[f"{name}_end"], data[name]
    points, lines = (
        np.outer(mesh.points[nodes, 2], [-0.36, 0.8, 0.48]) + 5,
        np.argsort(nodes)[mesh.cells[0].data[cells, ::-1]],
    )
    point_data = {name: values[nodes] for name, values in mesh.point_data.items()} | {"spring": np.ones(len(nodes))}
    meshio.write(
        tmp_path / "b.vtu", meshio.Mesh(points, [("line", lines)], point_data, {k: [v] for k, v in data.items()})
    )
    with pytest.warns(fr.RotorWarning, match="'spring' of the mesh is not used"):
        assert_same_matrices(rotor, fr.load(tmp_path / "b.vtu"), 7)


@pytest.mark.parametrize(
    ("points", "cells", "words"),
    [
        ([[0, 0], [1, 0.1], [2, 0]], ("line", [[0, 1], [1, 2]]), "bent"),
        ([[0, 0], [1, 0], [2, 0], [1, 1]], ("line", [[0, 1], [1, 2], [1, 3]]), "branched"),
        ([[0, 0], [1, 0], [1.1, 0], [2, 0]], ("line", [[0, 1], [2, 3]]), "in 2 pieces"),
        ([[0, 0], [2, 0], [1, 0]], ("line", [[0, 1], [1, 2]]), "doubles back"),
        ([[0, 0], [1, 0], [0, 1]], ("line", [[0, 1], [1, 2], [2, 0]]), "closed loop"),
        ([[0, 0], [1, 0], [0, 1], [1, 1]], ("tetra", [[0, 1, 2, 3]]), "solid"),
        ([[0, 0], [1, 0]], ("line", [[0, 1]]), "no properties"),
    ],
)
def test_a_mesh_that_is_no_shaft_is_refused_with_the_reason(points, cells, words, tmp_path):
    meshio.write(tmp_path / "mesh.vtu", meshio.Mesh(np.pad(np.array(points, dtype=float), ((0, 0), (0, 1))), [cells]))
    with pytest.raises(fr.InputError, match=words):
        fr.load(tmp_path / "mesh.vtu")


def test_damaged_files_end_in_a_rotor_or_our_own_error(tmp_path):
    shutil.copytree(ROOT / "meshes", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "tests/fixtures/ross", tmp_path, dirs_exist_ok=True)
    targets = {name: name for name in ("version-3.toml", "version-3.json", "overhung-fan.toml")}
    targets["overhung-fan.msh"] = "overhung-fan.toml"
    targets |= {name: name for name in ("pump.bdf", "pump.inp")}
    (tmp_path / "a.csv").write_text("length (mm);OD (mm);ID (mm);name\n150,5;45;;a\n420;80;56;b\n")
    (tmp_path / "table.toml").write_text(f'{STEEL}[[section]]\nmaterial = "steel"\ntable = "a.csv"\n')
    random, scraps = (
        np.random.default_rng(0),
        [b"", b"0", b"-", b",", b"\n", b'"', b"[]", b"null", b"1e999", b"\xff", b"*"],
    )
    for name, model in (targets | {"a.csv": "table.toml"}).items():
        whole, refused = (tmp_path / name).read_bytes(), 0
        for start, width, scrap in random.integers([len(whole), 6, len(scraps)], size=(150, 3)):
            (tmp_path / name).write_bytes(whole[:start] + scraps[scrap] + whole[start + width :])
            try:
                assert isinstance(fr.load(tmp_path / model), fr.Rotor)
            except fr.InputError:
                refused += 1
        assert refused
        (tmp_path / name).write_bytes(whole)
