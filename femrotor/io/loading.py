"""A rotor from any file that can describe one."""

import json
from pathlib import Path
from typing import Any

from femrotor.errors import InputError, located
from femrotor.io.documents import Document
from femrotor.io.files import read_text
from femrotor.io.meshes import MESH_SUFFIXES
from femrotor.io.model_file import TABLES, check_keys, check_tables, parsed_toml, rotor_from, tidied
from femrotor.io.part_tables import table_parts
from femrotor.io.ross import is_ross, ross_document
from femrotor.io.sheets import WORKBOOK_SUFFIXES, read_workbook
from femrotor.io.xltrc import xltrc_document
from femrotor.model import Rotor
from femrotor.model.fields import require


def read_rotor(path: Path) -> tuple[Rotor, bool]:
    """And whether any of it came from another program's file or from a table."""
    suffix = path.suffix.lower()
    if suffix in WORKBOOK_SUFFIXES:
        return rotor_from(xltrc_document(read_workbook(path))), True
    if suffix in MESH_SUFFIXES:
        return rotor_from(_with_mesh({}, path, "m")), True
    saved = _parsed_json(read_text(path)) if suffix == ".json" else parsed_toml(read_text(path))
    if is_ross(saved):
        return rotor_from(ross_document(saved)), True
    if suffix == ".json":
        raise InputError("this is not a rotor that ROSS has saved; our own model files are TOML")
    document, imported = tidied(saved), False
    for kind in set(TABLES) & set(document):
        check_tables(kind, document[kind])
        imported |= any("table" in part for part in document[kind])
        document[kind] = [
            each for n, part in enumerate(document[kind], 1) for each in _expanded(kind, n, part, path.parent)
        ]
    if (mesh := document.pop("mesh", None)) is None:
        return rotor_from(document), imported
    with located("mesh"):
        require("[mesh]", mesh, dict, "a table")
        check_keys(mesh, ["file", "unit"])
        require("file", mesh.get("file"), str, "a file's name")
        require("materials", document.get("materials", {}), dict, "tables such as [materials.steel]")
    with located(mesh["file"]):
        document = _with_mesh(document, path.parent / mesh["file"], mesh.get("unit", "m"))
    return rotor_from(document), True


def _expanded(kind: str, number: int, part: Document, folder: Path) -> list[Document]:
    with located(f"{kind} {number}"):
        return [tidied(each) for each in table_parts(kind, part, folder)] if "table" in part else [part]


def _with_mesh(document: Document, path: Path, unit: object) -> Document:
    from femrotor.io.meshes.properties import with_mesh

    return with_mesh(document, path, unit)


def _parsed_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
