"""Meshes through meshio."""

import contextlib
import io
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from femrotor.errors import InputError, brief
from femrotor.io.files import read_bytes
from femrotor.io.meshes import FORMATS
from femrotor.io.meshes.lines import LineMesh

_BOOKKEEPING = ("gmsh:", "cell_tags", "point_tags", "vtkOriginal", "CellEntityIds")
_WRITING: dict[str, dict[str, Any]] = {"gmsh": {"fmt_version": "2.2", "binary": True}, "xdmf": {"data_format": "XML"}}


def read_mesh(path: Path) -> LineMesh:
    read_bytes(path)
    name, complaints = FORMATS[path.suffix.lower()], io.StringIO()
    try:
        with contextlib.redirect_stderr(complaints):
            mesh = _line_mesh(getattr(meshio, name).read(str(path)))
    except InputError:
        raise
    except Exception as error:  # its readers raise whatever a damaged file makes NumPy raise
        cause = f"this is not a {name} mesh that can be read ({brief(str(error) or type(error).__name__)})"
        raise InputError(f"{cause}; if Gmsh wrote it, save it as .msh and without Mesh.SaveAll") from None
    if complaints.getvalue().strip():  # it has skipped something
        raise InputError(f"the mesh could not be read whole: {' '.join(complaints.getvalue().split())[:200]}")
    return mesh


def mesh_bytes(mesh: meshio.Mesh, suffix: str) -> bytes:
    name = FORMATS[suffix]
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        getattr(meshio, name).write(str(path := Path(folder, f"mesh{suffix}")), mesh, **_WRITING.get(name, {}))
        return path.read_bytes()


def _line_mesh(mesh: Any) -> LineMesh:
    if others := {block.type for block in mesh.cells} - {"line", "vertex"}:
        why = (
            "of higher order; save it with two nodes a cell"
            if others <= {"line3", "line4"}
            else "a surface or a solid, not a line"
        )
        raise InputError(f"the mesh has {min(others)} cells, so it is {why}")
    points = np.zeros((len(mesh.points), 3))
    points[:, : mesh.points.shape[1]] = mesh.points
    lines = [k for k, block in enumerate(mesh.cells) if block.type == "line"]
    found = LineMesh(
        points, np.concatenate([np.zeros((0, 2), dtype=int), *(mesh.cells[k].data for k in lines)]).astype(int)
    )
    found.point_data = {
        name: _flat(values) for name, values in mesh.point_data.items() if not name.startswith(_BOOKKEEPING)
    }
    for name, blocks in mesh.cell_data.items():
        if name.startswith(_BOOKKEEPING):
            continue
        if lines and np.nan_to_num(values := np.concatenate([_flat(blocks[k]) for k in lines])).any():
            found.cell_data[name] = values
        for k in set(range(len(blocks))) - set(lines):
            if np.nan_to_num(_flat(blocks[k])).any():
                values = found.point_data.setdefault(name, np.zeros(len(points)))
                np.add.at(values, mesh.cells[k].data.ravel(), np.nan_to_num(_flat(blocks[k])))
    offsets = dict(zip(lines, np.cumsum([0, *(len(mesh.cells[k]) for k in lines)]).tolist(), strict=False))
    cell_groups: dict[str, list[int]] = defaultdict(list)
    point_groups: dict[str, list[int]] = defaultdict(list)
    for name, block, members in _members(mesh):
        if block in offsets:
            cell_groups[name] += (offsets[block] + members).tolist()
        else:
            point_groups[name] += (members if block is None else mesh.cells[block].data[members].ravel()).tolist()
    found.cell_groups, found.point_groups = (
        {name: np.unique(members) for name, members in groups.items() if members}
        for groups in (cell_groups, point_groups)
    )
    return found


def _flat(values: Any) -> np.ndarray:
    values = np.asarray(values, dtype=float)
    return values.ravel() if values.size == len(values) else values


def _members(mesh: Any) -> list[tuple[str, int | None, np.ndarray]]:
    """A group's name, a block of cells (None for the nodes), and the indices there. Each format has its own way."""
    found: list[Any] = [(name, None, members) for name, members in mesh.point_sets.items()]
    for name, blocks in mesh.cell_sets.items():
        found += [(name, k, members) for k, members in enumerate(blocks) if members is not None and "gmsh:" not in name]
    names = {
        (int(value[0]), int(value[1])): name
        for name, value in mesh.field_data.items()
        if np.shape(value) == (2,) and "gmsh:physical" in mesh.cell_data
    }
    for k, tags in enumerate(mesh.cell_data.get("gmsh:physical", [])):
        for tag in set(tags.tolist()) - {0}:
            found.append((names.get((tag, mesh.cells[k].dim), str(tag)), k, np.flatnonzero(tags == tag)))
    families: list[Any] = [
        (k, tags, getattr(mesh, "cell_tags", {})) for k, tags in enumerate(mesh.cell_data.get("cell_tags", []))
    ]
    for block, tags, groups in [*families, (None, mesh.point_data.get("point_tags"), getattr(mesh, "point_tags", {}))]:
        found += [(name, block, np.flatnonzero(tags == tag)) for tag, each in groups.items() for name in each]
    return [(name.strip(), k, np.asarray(members, dtype=int)) for name, k, members in found]
