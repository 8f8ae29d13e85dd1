"""How a table of frequencies names the meshes of a series: in its headers, or in a column."""

import re

from femrotor.errors import InputError, brief
from femrotor.io.sheets.cells import Cell
from femrotor.io.sheets.figures import required_figure
from femrotor.io.sheets.headers import Header
from femrotor.model.measurement import GivenMesh
from femrotor.units import LENGTH, factor_of, is_unit

_COUNT_OF = r"(?:(?:number|no\.?|num\.?|n) ?(?:of )?)?"
# In the order in which they are preferred, where a table has several.
_WORDS = {
    "elements": rf"{_COUNT_OF}(?:elements?|elems?\.?|els?\.?|segments?|divisions?)|ne|n e|n",
    "length": r"h|dx|dz|le|(?:element|mesh) (?:size|length)(?: h)?",
    "nodes": rf"{_COUNT_OF}nodes?",
    "unknowns": rf"{_COUNT_OF}(?:dofs?|unknowns|degrees of freedom)",
    "degree": r"p|degree",
    "label": r"mesh|refinement",
}
_NUMBER = r"(?:[1l] ?/ ?)?\d*[.,]?\d+(?:e-?\d+)?"
# These may as well be the first critical speed, a probe, a harmonic or the place of a reading.
_NO_MESH = re.compile(r"(n|h|p|node) ?\d+|\d+[ -]?(n|node)", re.IGNORECASE)
_SHARE = re.compile(r"[1l] ?/ ?(\d+)", re.IGNORECASE)


def meshes_in(name: str) -> tuple[dict[str, GivenMesh], str]:
    """The mesh in a header such as "N=8", "8 elements" or "h = 125 mm", by each measure; and the other words."""
    found, rest = _mentions(name)
    return {word: _mesh(word, number, "", label) for word, (number, label) in found.items()}, rest


def is_only_a_mesh(name: str) -> bool:
    found, rest = _mentions(name)
    return bool(found) and not rest


def _mentions(name: str) -> tuple[dict[str, tuple[str, str]], str]:
    text, found = " ".join(re.sub(r"[_()\[\]]", " ", name).split()), {}
    for word, pattern in _WORDS.items():
        unit = r"(?: ?(?:mm|cm|m|in)\b)?" * (word == "length")
        forms = [rf"(?<![a-z])(?:{pattern}) ?[=:]? ?(?P<number>{_NUMBER}{unit})"]
        if word in ("elements", "nodes", "unknowns"):
            forms.insert(0, rf"(?<![\w.,=])(?<!= )(?P<number>{_NUMBER})[ -]?(?:{pattern})(?![a-z]| ?=)")
        matches = (re.search(form, text, re.IGNORECASE) for form in forms)
        if match := next((each for each in matches if each and not _NO_MESH.fullmatch(each[0])), None):
            found[word], text = (match["number"].lower(), match[0]), f"{text[: match.start()]} {text[match.end() :]}"
    return found, " ".join(re.sub(r"\W", " ", text.lower()).split())


def varying(descriptions: list[dict[str, GivenMesh]]) -> str | None:
    """The preferred measure among those in which these meshes differ."""
    words = [word for word in _WORDS if len({each[word] for each in descriptions if word in each}) > 1]
    if "degree" in words and {"elements", "length"} & set(words):
        raise InputError("the meshes differ both in their elements and in their degree; give a series of one kind")
    return next(iter(words), None)


def measure_in(header: Header) -> str | None:
    """What a column with this header tells of each row's mesh, if anything."""
    text = " ".join(header.name.lower().replace("_", " ").replace(",", " ").split())
    if text in ("node", "element"):  # where a reading was taken
        return None
    if header.unit and not is_unit(header.unit, LENGTH) and header.unit not in ("-", "1", "N"):
        return None
    patterns = _WORDS | {"length": rf"(?:{_WORDS['length']})(?: (?:in )?(?:mm|cm|m|in))?"}
    return next((word for word, pattern in patterns.items() if re.fullmatch(pattern, text)), None)


def mesh_of_cell(word: str, header: Header, cell: Cell) -> GivenMesh:
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    if word == "label" and (named := meshes_in(text)[0]):
        return next(iter(named.values()))
    unit = header.unit if word == "length" and is_unit(header.unit, LENGTH) else ""
    has_unit = text[-1:].isalpha()
    return _mesh(word, text, unit, f"{header.name}={text}" + f" {unit}" * bool(unit and not has_unit))


def with_counts(meshes: list[GivenMesh]) -> list[GivenMesh]:
    """ "Mesh 1" and "mesh 2" are only numbered, but "mesh 8" and "mesh 16" have that many elements."""
    numbers = sorted({mesh.number for mesh in meshes})
    if any(mesh.measure != "label" for mesh in meshes) or numbers[0] == 0 or numbers[-1] - numbers[0] < len(numbers):
        return meshes
    return [GivenMesh("elements", mesh.number, mesh.label) for mesh in meshes]


def _mesh(word: str, text: str, unit: str, label: str) -> GivenMesh:
    if word == "length" and (share := _SHARE.fullmatch(text)):
        word, text = "elements", share[1]
    figure = required_figure(text)
    if word == "length":
        unit = figure.unit or unit
        if not 1e-30 < figure.number < 1e30:
            raise InputError(f"{brief(label)} is no length of an element")
        return GivenMesh(word, figure.number * (factor_of(unit, LENGTH) if unit else 1), label)
    least = {"nodes": 2, "label": 0}.get(word, 1)
    if figure.is_doubtful or not (figure.number.is_integer() and least <= figure.number < 1e12) or "/" in text:
        raise InputError(f"{brief(label)} names no mesh; write a whole number of at least {least}, without separators")
    return GivenMesh("elements", figure.number - 1, label) if word == "nodes" else GivenMesh(word, figure.number, label)
