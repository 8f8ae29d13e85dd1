"""Rotors in and out, and results as HDF5, CSV, a page or a surface."""

from os import PathLike
from pathlib import Path

from femrotor.analyses.report import ReportResult
from femrotor.assembly import System
from femrotor.errors import InputError, brief, located
from femrotor.io.exports import write_matrices, write_surface
from femrotor.io.files import check_destination, write_whole, writing
from femrotor.io.loading import read_rotor
from femrotor.io.meshes import FORMATS
from femrotor.io.model_file import model_text
from femrotor.io.overwriting import note_input
from femrotor.io.readings.frequencies import read_frequencies
from femrotor.io.readings.shapes import read_shapes
from femrotor.io.spreadsheet import csv_bytes
from femrotor.methods.request import checked_mesh
from femrotor.model import Rotor
from femrotor.model.measurement import Measurement, ModeShape
from femrotor.results.result import Result

ROTOR_SUFFIXES, MATRIX_SUFFIXES, SURFACE_SUFFIXES = (".toml", *FORMATS), (".mat", ".mtx"), (".vtu", ".pvd")
RESULT_SUFFIXES = (".h5", ".hdf5", ".csv")
REPORT_SUFFIXES = (*RESULT_SUFFIXES, ".html")


def load(path: str | PathLike[str]) -> Rotor:
    """The rotor in a model file, a line mesh, a file that ROSS has saved, or an XLTRC workbook."""
    with located(str(path)):
        return read_rotor(Path(path))[0]


def load_frequencies(path: str | PathLike[str]) -> list[Measurement]:
    """The frequencies in a CSV file or a workbook, for `compare` or `converge`. Those of a series know their mesh."""
    with located(str(path)):
        return read_frequencies(Path(path))


def load_shapes(path: str | PathLike[str]) -> list[ModeShape]:
    """The mode shapes in a CSV file or a workbook, for `compare`."""
    with located(str(path)):
        return read_shapes(Path(path))


def load_result(path: str | PathLike[str]) -> Result:
    """The result in an HDF5 file that `save` wrote."""
    from femrotor.io.hdf5 import read_result

    with located(str(path)):
        note_input(Path(path))
        return read_result(Path(path))


def save(item: Result | Rotor | System, path: str | PathLike[str], *, elements: int | None = None) -> None:
    """Write a file of the kind that the name's ending says. If this fails, an earlier file of that name stays whole.

    A rotor goes to .toml, or to a line mesh of `elements`. A result goes to .h5, its table to .csv, its shapes to .vtu
    or .pvd, and a report to .html. Matrices go to .mat or .mtx.
    """
    with writing(path):  # some formats pass through a temporary file, which can fail as well
        _save(item, Path(path), elements)


def _save(item: object, path: Path, elements: int | None) -> None:
    suffix = path.suffix.lower()
    if elements is not None and not (isinstance(item, Rotor) and suffix in FORMATS):
        raise InputError("elements goes only with a rotor that is written as a mesh")
    if isinstance(item, Rotor):
        check_destination(path, ROTOR_SUFFIXES)
        with located(str(path)):
            content = _rotor_bytes(item, suffix, 1 if elements is None else elements)
        write_whole(path, content)
    elif isinstance(item, System):
        check_destination(path, MATRIX_SUFFIXES)
        write_matrices(item, path)
    elif isinstance(item, Result) and suffix in SURFACE_SUFFIXES:
        check_destination(path, SURFACE_SUFFIXES)
        write_surface(item, path)
    elif isinstance(item, Result):
        check_destination(path, REPORT_SUFFIXES if isinstance(item, ReportResult) else RESULT_SUFFIXES)
        _write_result(item, path, suffix)
    else:
        raise InputError(f"only a result or a rotor or its matrices can be saved, not {brief(item)}")


def _rotor_bytes(rotor: Rotor, suffix: str, elements: int) -> bytes:
    if suffix in FORMATS:
        from femrotor.io.meshes.writing import line_mesh_bytes

        return line_mesh_bytes(rotor, checked_mesh(rotor, elements, None), suffix)
    if rotor.custom_parts:
        raise InputError("a model file cannot hold custom parts, which are code")
    return model_text(rotor).encode()


def _write_result(result: Result, path: Path, suffix: str) -> None:
    if suffix == ".csv":
        write_whole(path, csv_bytes(result._table()))
    elif suffix == ".html" and isinstance(result, ReportResult):
        from femrotor.io.page import page_text

        write_whole(path, page_text(result).encode())
    else:
        from femrotor.io.hdf5 import write_result

        write_result(path, result)
