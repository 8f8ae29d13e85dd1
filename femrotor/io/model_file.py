"""The TOML model file. Its keys are the fields of the model's dataclasses."""

import tomllib
from dataclasses import MISSING, fields
from typing import Any

from femrotor.errors import InputError, brief, located, suggestion
from femrotor.model import Bearing, Disk, Material, PartRecord, Rotor, Section, Support
from femrotor.model.rotor import label_of

FORMAT_VERSION = 1
_TABLES: dict[str, type] = {"section": Section, "disk": Disk, "bearing": Bearing, "support": Support}
_PLAIN_KEYS = ("name", "theory")


def parse_model(text: str, stored: bool = False) -> Rotor:
    """The rotor in this text. Only the model `stored` with a result may hold records of custom parts."""
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {_syntax_error(error, text)}") from None
    return rotor_from(document, stored)


def rotor_from(document: dict[str, Any], stored: bool = False) -> Rotor:
    if not document:
        raise InputError("the file is empty; a model needs at least a material and a [[section]]")
    version = document.pop("format_version", 1)
    if type(version) is not int or not 1 <= version <= FORMAT_VERSION:
        raise InputError(f"format_version {brief(version)} is unknown to this femrotor, which reads {FORMAT_VERSION}")
    tables = _TABLES | ({"custom_part": PartRecord} if stored else {})
    _check_keys(document, [*_PLAIN_KEYS, "materials", *tables])

    materials = _materials(document.get("materials", {}))
    groups = {f"{key}s": _parts(key, kind, document.get(key, []), materials) for key, kind in tables.items()}
    if not groups["sections"]:
        raise InputError("there is no [[section]]; a rotor needs at least one (is the file cut short?)")
    return Rotor(**groups, **{key: document[key] for key in _PLAIN_KEYS if key in document})


def model_text(rotor: Rotor) -> str:
    """The model file of a rotor, in SI and to full precision."""
    import tomli_w

    names: dict[Material, str] = {}
    for material in [section.material for section in rotor.sections] + [disk.material for disk in rotor.disks]:
        if material and material not in names:
            name = material.name or "material"
            while name in names.values():
                name += f"-{len(names) + 1}"
            names[material] = name

    def table(part: Any) -> dict[str, Any]:
        values = {f.name: getattr(part, f.name) for f in fields(part) if getattr(part, f.name) != f.default}
        return values | ({"material": names[part.material]} if "material" in values else {})

    materials = {name: {k: v for k, v in table(material).items() if k != "name"} for material, name in names.items()}
    head = {"format_version": FORMAT_VERSION, "name": rotor.name, "theory": rotor.theory, "materials": materials}
    chunks = [tomli_w.dumps(head)]
    for key in (*_TABLES, "custom_part"):
        chunks += [f"[[{key}]]\n{tomli_w.dumps(table(part))}" for part in getattr(rotor, f"{key}s")]
    return "\n".join(chunks)


def _materials(tables: Any) -> dict[str, Material]:
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise InputError("materials: give each its own table, as in [materials.steel]")
    materials = {}
    for name, table in tables.items():
        with located(f"material {brief(name)}"):
            materials[name] = _build(Material, {"name": name} | table)
    return materials


def _parts(key: str, kind: type, tables: Any, materials: dict[str, Material]) -> Any:
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{key}: start each with [[{key}]], in double brackets")
    parts = []
    for number, table in enumerate(tables, 1):
        with located(label_of(key, number, table.get("name"))):
            if "material" in table and kind in (Section, Disk):
                table["material"] = _material_named(table["material"], materials)
            parts.append(_build(kind, table))
    return parts


def _material_named(name: Any, materials: dict[str, Material]) -> Material:
    if isinstance(name, str) and name in materials:
        return materials[name]
    mend = suggestion(name, materials) if materials else "define it in a table such as [materials.steel]"
    raise InputError(f"material: {brief(name)} is not defined; {mend}")


def _build(kind: type, table: dict[str, Any]) -> Any:
    _check_keys(table, [entry.name for entry in fields(kind)])
    for entry in fields(kind):
        if entry.default is MISSING and entry.name not in table:
            raise InputError(f"{entry.name} is missing")
    return kind(**table)


def _check_keys(table: dict[str, Any], known: list[str]) -> None:
    for key in table:
        if key not in known:
            mend = "the rotor's own keys go before the first table" if key in _PLAIN_KEYS else suggestion(key, known)
            raise InputError(f"unknown key {brief(key)}; {mend}")


def _syntax_error(error: Exception, text: str) -> str:
    if isinstance(error, RecursionError):
        return "its brackets are nested too deeply"
    message = str(error)
    if "at end of document" in message:
        return f"{message}; is the file cut short?"
    number = message.partition("(at line ")[2].partition(",")[0]
    if not number.isdigit():
        return message
    hint = '; a value with a unit goes in quotes, as in "20 mm", and decimals take a point'
    return f"{message}: {brief(text.split(chr(10))[int(number) - 1])}{hint if 'after a statement' in message else ''}"
