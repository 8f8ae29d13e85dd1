"""An exact solution as a folder of plain tables, with the model, for checking another program."""

import shutil
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from femrotor.analyses.critical import critical_speeds
from femrotor.analyses.modal import modal
from femrotor.analyses.static import static
from femrotor.analyses.unbalance import unbalance_response
from femrotor.errors import InputError, RotorWarning, SolverError
from femrotor.io.benchmark.answers import answer_tables, static_tables
from femrotor.io.benchmark.data import data_tables
from femrotor.io.benchmark.notes import notes_text
from femrotor.io.files import reading, write_together, writing
from femrotor.io.model_file import model_text
from femrotor.io.spreadsheet import csv_bytes
from femrotor.messages import WithAdvice, without_advice
from femrotor.methods.bearing_speeds import film_speed
from femrotor.methods.request import count_within, request_for, speed_of
from femrotor.model import Rotor
from femrotor.progress import quietly

MOST_MODES = 100  # so that their shapes are within what `load_shapes` reads


def save_benchmark(
    rotor: Rotor,
    folder: str | PathLike[str],
    speed: float | str = 0.0,
    *,
    modes: int = 10,
    motion: str = "lateral",
    max_speed: float | str | None = None,
    speeds: Iterable[float | str] | float | str | None = None,
    at: Any = None,
) -> list[Path]:
    """Write the exact modes at `speed` and the static sag into a new or empty folder, and return the files.

    `max_speed` adds the critical speeds, and `speeds` the unbalance response `at` some probes. The model goes with
    them, as its file and as tables of plain numbers, and README.txt states the conventions.
    """
    folder = Path(folder)
    _check_folder(folder)
    count_within("modes", modes, MOST_MODES)
    if motion != "lateral" and (max_speed is not None or speeds is not None):
        raise InputError("max_speed and speeds go only with lateral motion")
    if at is not None and speeds is None:
        raise InputError("at says where the unbalance response is read; give speeds too")
    if motion == "lateral":
        _check_speed(rotor, speed)
    omitted = []
    with quietly() as doubts, _exact_only():
        found = modal(rotor, speed, modes=modes, motion=motion, method="exact")
        tables = data_tables(found.rotor, found.speed_rad_s) | answer_tables(found)
        if max_speed is not None:
            tables |= answer_tables(critical_speeds(rotor, max_speed, method="exact"))
        if speeds is not None:
            response = unbalance_response(rotor, speeds, at=at, method="exact")
            peaks = response.to_dict()["peaks"]
            tables["unbalance-response"] = response._table()
            tables["unbalance-peaks"] = {name: getattr(response, name) for name in peaks[0]} if peaks else {}
        try:
            tables |= static_tables(static(rotor, speed, method="exact")) if motion == "lateral" else {}
        except (InputError, SolverError) as error:  # a free rotor has modes, but no sag
            omitted.append(f"the static sag is left out: {without_advice(error)}")
    tables, doubts = {name: table for name, table in tables.items() if table}, list(dict.fromkeys(doubts + omitted))
    files = {
        "README.txt": notes_text(found, list(tables), doubts).encode(),
        "model.toml": model_text(found.rotor).encode(),
    }
    files |= {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    _write(folder, files)
    for doubt in doubts:
        warnings.warn(doubt, RotorWarning, stacklevel=2)
    return [folder / name for name in files]


def _check_speed(rotor: Rotor, speed: float | str) -> None:
    """There are three options for speeds here, so the refusal must say which it means."""
    least, words = film_speed(request_for(rotor, "exact", None, None, None).rotor)
    if speed_of("speed", speed) < least:
        raise InputError(f"{words}; a benchmark always has the modes at speed (--speed, 0 by default), so raise that")


@contextmanager
def _exact_only() -> Iterator[None]:
    """The solver's advice to take another method cannot be followed here."""
    try:
        yield
    except InputError as error:
        if not isinstance(error.args[0], WithAdvice):
            raise
        advice = "a benchmark holds only exact solutions, so use converge for a reference from fine meshes"
        raise InputError(f"{without_advice(error)}; {advice}") from None


def _check_folder(folder: Path) -> None:
    """Its files have everyday names, such as sections.csv, which a user's own may have too."""
    if "\0" in str(folder):
        raise InputError(f"{str(folder)!r}: a folder's name cannot hold a zero byte")
    with reading():
        if not folder.absolute().parent.is_dir():
            raise InputError(f"{folder}: the folder {folder.parent} does not exist")
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder}: this exists already, and nothing is written over; name a new or empty folder")


def _write(folder: Path, files: dict[str, bytes]) -> None:
    _check_folder(folder)  # again, since solving takes a while
    is_new = not folder.exists()
    with writing(folder):
        folder.mkdir(exist_ok=True)
    try:
        write_together((folder / name, content) for name, content in files.items())
    except BaseException:
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        raise
