"""Files for other programs: surfaces for ParaView, and matrices for MATLAB or in Matrix Market's format."""

import io
from html import escape
from pathlib import Path

import numpy as np

from femrotor.analyses.result import Result
from femrotor.assembly import System
from femrotor.block import MATRICES
from femrotor.errors import InputError
from femrotor.io.files import write_whole
from femrotor.io.spreadsheet import csv_bytes


def write_surface(result: Result, path: Path) -> None:
    """A .vtu has each shape's real and imaginary part. A .pvd lists the frames of one cycle, in a folder beside it."""
    from femrotor.io.meshes.formats import mesh_bytes
    from femrotor.io.meshes.surface import FRAMES, surface_of

    mesh, motions = surface_of(result)
    if path.suffix.lower() == ".vtu":
        mesh.point_data = {
            f"{name} {word}": part(motion)
            for name, motion in motions.items()
            for word, part in (("real", np.real), ("imaginary", np.imag))
        }
        return write_whole(path, mesh_bytes(mesh, ".vtu"))
    folder, entries = path.with_name(f"{path.stem}-frames"), []
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror or error}") from None
    for frame in range(FRAMES):
        turn = np.exp(2j * np.pi * frame / FRAMES)
        mesh.point_data = {name: (motion * turn).real.astype(np.float32) for name, motion in motions.items()}
        write_whole(folder / f"{frame:02d}.vtu", mesh_bytes(mesh, ".vtu"))
        entries.append(f'<DataSet timestep="{frame / FRAMES:.6g}" file="{escape(folder.name)}/{frame:02d}.vtu"/>\n')
    text = f'<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n<Collection>\n{"".join(entries)}'
    return write_whole(path, f"{text}</Collection>\n</VTKFile>\n".encode())


def write_matrices(system: System, path: Path) -> None:
    """A .mat holds everything. Matrix Market takes a file for each matrix, and the unknowns go in a CSV file."""
    from scipy import io as formats

    matrices, unknowns = {name: getattr(system, name) for name in MATRICES}, vars(system.unknowns)
    if path.suffix.lower() == ".mat":
        cells = {
            name: values.astype(object) if values.dtype.kind == "U" else values for name, values in unknowns.items()
        }
        formats.savemat(buffer := io.BytesIO(), matrices | {"unknowns": cells, "frame": system.frame}, oned_as="column")
        return write_whole(path, buffer.getvalue())
    for name, matrix in matrices.items():
        formats.mmwrite(
            buffer := io.BytesIO(),
            matrix,
            comment=f" {name}, in SI units and the {system.frame} frame",
            symmetry="general",
        )
        write_whole(path.with_name(f"{path.stem}-{name}.mtx"), buffer.getvalue())
    rows = {"row": np.arange(1, len(system.unknowns) + 1)} | unknowns
    return write_whole(path.with_name(f"{path.stem}-unknowns.csv"), csv_bytes(rows))
