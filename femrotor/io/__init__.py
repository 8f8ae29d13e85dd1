"""Model files, and results as HDF5, CSV or a page."""

from os import PathLike
from pathlib import Path

from femrotor.analyses.measurement import Measurement
from femrotor.analyses.report import ReportResult
from femrotor.analyses.result import Result
from femrotor.errors import InputError, brief, located
from femrotor.io.files import check_destination, read_text, write_whole
from femrotor.io.frequencies import parse_frequencies
from femrotor.io.model_file import model_text, parse_model
from femrotor.io.spreadsheet import csv_bytes
from femrotor.model import Rotor

RESULT_SUFFIXES = (".h5", ".hdf5", ".csv")
REPORT_SUFFIXES = (*RESULT_SUFFIXES, ".html")


def load(path: str | PathLike[str]) -> Rotor:
    """The rotor in a TOML model file."""
    with located(str(path)):
        return parse_model(read_text(Path(path)))


def load_frequencies(path: str | PathLike[str]) -> list[Measurement]:
    """The frequencies in a CSV file, for `compare`."""
    with located(str(path)):
        return parse_frequencies(read_text(Path(path)))


def load_result(path: str | PathLike[str]) -> Result:
    """The result in an HDF5 file that `save` wrote."""
    from femrotor.io.hdf5 import read_result

    with located(str(path)):
        return read_result(Path(path))


def save(item: Result | Rotor, path: str | PathLike[str]) -> None:
    """Store a rotor as .toml; or a result as .h5, its table as .csv, or a report as .html.

    If this fails, an earlier file of that name stays whole.
    """
    path = Path(path)
    if isinstance(item, Rotor):
        check_destination(path, [".toml"])
        if item.custom_parts:
            raise InputError(f"{path}: a model file cannot hold custom parts, which are code")
        write_whole(path, model_text(item).encode())
    elif isinstance(item, Result):
        check_destination(path, REPORT_SUFFIXES if isinstance(item, ReportResult) else RESULT_SUFFIXES)
        write_whole(path, _content(item, path.suffix.lower()))
    else:
        raise InputError(f"only a result or a rotor can be saved, not {brief(item)}")


def _content(result: Result, suffix: str) -> bytes:
    if suffix == ".csv":
        return csv_bytes(result)
    if suffix == ".html" and isinstance(result, ReportResult):
        from femrotor.io.page import page_text

        return page_text(result).encode()
    from femrotor.io.hdf5 import result_bytes

    return result_bytes(result)
