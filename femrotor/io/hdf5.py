"""Results in HDF5. The layout is in docs/results.md: a dataset for each field of the result."""

import io
from dataclasses import Field, fields
from pathlib import Path
from typing import Any, get_origin

import h5py
import numpy as np

from femrotor.analyses.campbell import CampbellResult
from femrotor.analyses.compare import ComparisonResult
from femrotor.analyses.converge import ConvergenceResult
from femrotor.analyses.critical import CriticalSpeedResult
from femrotor.analyses.floquet import FloquetResult
from femrotor.analyses.info import InfoResult
from femrotor.analyses.modal import ModalResult
from femrotor.analyses.receptance import FrequencyResponseResult
from femrotor.analyses.report import ReportResult
from femrotor.analyses.result import Result, plain
from femrotor.analyses.screening import ScreeningResult
from femrotor.analyses.speed_map import CriticalSpeedMapResult
from femrotor.analyses.stability import StabilityResult
from femrotor.analyses.static import StaticResult
from femrotor.analyses.transient import TransientResult
from femrotor.analyses.unbalance import UnbalanceResult
from femrotor.errors import InputError, brief, located
from femrotor.io.files import reading
from femrotor.io.model_file import model_text, parse_model
from femrotor.model import Rotor
from femrotor.version import __version__

FORMAT, FORMAT_VERSION = "femrotor", 1
_KINDS = {
    kind.kind: kind
    for kind in (
        ModalResult,
        CriticalSpeedResult,
        CampbellResult,
        InfoResult,
        StaticResult,
        StabilityResult,
        FloquetResult,
        ConvergenceResult,
        ComparisonResult,
        UnbalanceResult,
        FrequencyResponseResult,
        CriticalSpeedMapResult,
        ScreeningResult,
        TransientResult,
        ReportResult,
    )
}
_MOST_COMPRESSION = 1000


def result_bytes(result: Result) -> bytes:
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver="v108") as file:  # the oldest layout with checksums on its own records
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, femrotor_version=__version__)
        _write(file, result, None)
    return buffer.getvalue()


def read_result(path: Path) -> Result:
    with reading():
        path.open("rb").close()
    if not h5py.is_hdf5(path):
        raise InputError("this is not an HDF5 file; results are stored with --output FILE.h5")
    try:
        with h5py.File(path, "r") as file:
            if str(file.attrs.get("format")) != FORMAT:
                raise InputError("this HDF5 file is not a femrotor result")
            version = int(file.attrs["format_version"])
            if version != FORMAT_VERSION:
                raise InputError(f"format version {version} is unknown to this femrotor, which reads {FORMAT_VERSION}")
            result = _read(file, None)
        repr(result), result.to_dict()  # columns that do not fit together fail here, not in the user's hands
    except InputError:
        raise
    except (OSError, LookupError, TypeError, ValueError, AttributeError, RuntimeError) as error:
        raise InputError(f"the file is damaged or cut short ({' '.join(str(error).split())})") from None
    return result


def _own_fields(kind: Any) -> list[Field[Any]]:
    return [entry for entry in fields(kind) if entry.name not in ("rotor", "settings", "warnings")]


def _write(group: h5py.Group, result: Result, outer: Rotor | None) -> None:
    if result.rotor != outer:
        group["model"] = model_text(result.rotor)
    group.attrs["analysis"] = result.kind
    group.create_group("settings", track_order=True).attrs.update(result.settings)
    _write_array(group, "warnings", np.array(result.warnings, dtype=str))
    for entry in _own_fields(result):
        value = getattr(result, entry.name)
        if isinstance(value, Result):
            _write(group.create_group(entry.name), value, result.rotor)
        elif isinstance(value, tuple):
            series = group.create_group(entry.name)
            for number, each in enumerate(value):
                _write(series.create_group(str(number)), each, result.rotor)
        elif value is not None:
            _write_array(group, entry.name, np.asarray(value)).attrs["units"] = entry.metadata["unit"]


def _write_array(group: h5py.Group, name: str, array: np.ndarray) -> h5py.Dataset:
    if array.dtype.kind == "U":
        return group.create_dataset(name, data=array.astype(object), dtype=h5py.string_dtype())
    return group.create_dataset(name, data=array, fletcher32=bool(array.ndim and array.size))


def _read(group: h5py.Group, rotor: Rotor | None) -> Result:
    if rotor is None or "model" in group:
        with located("its model"):
            rotor = parse_model(_value(group, "model"), stored=True)
    analysis = group.attrs["analysis"]
    if analysis not in _KINDS:
        raise InputError(f"the analysis {brief(analysis)} is unknown to this femrotor; a newer one may read it")
    values: dict[str, Any] = {}
    for entry in _own_fields(_KINDS[analysis]):
        if entry.name not in group and type(None) in getattr(entry.type, "__args__", ()):
            values[entry.name] = None
        elif get_origin(entry.type) is tuple:
            values[entry.name] = tuple(_read(group[entry.name][str(k)], rotor) for k in range(len(group[entry.name])))
        elif "unit" not in entry.metadata:
            values[entry.name] = _read(group[entry.name], rotor)
        else:
            values[entry.name] = _value(group, entry.name)
    settings = plain(dict(group["settings"].attrs))
    return _KINDS[analysis](rotor=rotor, settings=settings, warnings=tuple(plain(_value(group, "warnings"))), **values)


def _value(group: h5py.Group, name: str) -> Any:
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError(f"{name} is missing")
    dataset = group[name]
    if dataset.external or dataset.is_virtual or dataset.nbytes > _MOST_COMPRESSION * group.file.id.get_filesize():
        raise ValueError(f"{name} is not held in the file")
    value = np.array(dataset.asstr()[()], dtype=str) if h5py.check_string_dtype(dataset.dtype) else dataset[()]
    return value if value.ndim else value.item()
