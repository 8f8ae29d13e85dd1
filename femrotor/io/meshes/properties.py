"""A line mesh as a rotor: its own data, and what a model file gives to its groups."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from femrotor.errors import InputError, RotorWarning, brief, located, suggestion
from femrotor.io.documents import Document, material_name, tidy
from femrotor.io.files import read_text
from femrotor.io.meshes import DECK_SUFFIXES, MESH_SUFFIXES
from femrotor.io.meshes.decks import read_deck
from femrotor.io.meshes.lines import Chain, LineMesh, chain_of
from femrotor.model.fields import checked, listed
from femrotor.model.section import THEORIES
from femrotor.units import LENGTH

MATERIAL_DATA = ("youngs_modulus", "density", "shear_modulus", "poisson_ratio", "internal_damping")
DIAMETERS = ("outer_diameter", "inner_diameter")
SECTION_DATA = ("shear_coefficient", "axial_force")
DISK_DATA = ("mass", "polar_inertia", "diametral_inertia")
BEARING_DATA = (
    *(letter + axes for letter in "kcm" for axes in ("xx", "xy", "yx", "yy")),
    *(letter + motion for letter in "kc" for motion in ("", "_tilt", "_axial", "_torsion")),
)
SUPPORTS = ("pinned", "clamped", "guided")
_CELL_DATA = (*MATERIAL_DATA, *DIAMETERS, *(f"{key}_end" for key in DIAMETERS), *SECTION_DATA, "theory")
_POINT_DATA = (*DISK_DATA, *BEARING_DATA, "support", "unbalance_x", "unbalance_y")
_AT_POINTS = ("disk", "bearing", "support", "force", "unbalance")


def with_mesh(document: Document, path: Path, unit: object) -> Document:
    """The document with a section for each cell, and with positions in place of groups."""
    scale, suffix = checked("unit", f"1 {unit}", LENGTH), path.suffix.lower()
    if suffix not in MESH_SUFFIXES:
        raise InputError(f"a mesh's name must end in {' or '.join(MESH_SUFFIXES)}")
    if suffix in DECK_SUFFIXES:
        mesh = read_deck(read_text(path), suffix)
    else:
        from femrotor.io.meshes.formats import read_mesh

        mesh = read_mesh(path)
    chain = chain_of(mesh)
    chain = Chain(scale * chain.positions, chain.stretch, scale * chain.ends)
    unused = [
        f"the data {brief(name)}"
        for name in _set_aside(mesh.cell_data, _CELL_DATA) + _set_aside(mesh.point_data, _POINT_DATA)
    ]
    document = {"own_mesh": True, **document, "materials": dict(document.get("materials", {}))}
    named = {str(part.get("group")).lower() for kind in ("section", *_AT_POINTS) for part in document.get(kind, [])}
    unused += [
        f"the group {brief(name)}" for name in (*mesh.cell_groups, *mesh.point_groups) if name.lower() not in named
    ]
    document["section"] = _sections(document, mesh, chain, scale)
    for kind in _AT_POINTS:
        document[kind] = [placed for part in document.get(kind, []) for placed in _placed(kind, part, mesh, chain)]
    _add_point_data(document, mesh, chain)
    for words in unused:
        warnings.warn(f"{words} of the mesh is not used", RotorWarning, stacklevel=2)
    return document


def _set_aside(data: dict[str, np.ndarray], known: tuple[str, ...]) -> list[str]:
    """Leaves the known arrays under their own spelling, and returns the other names."""
    given = dict(data)
    data.clear()
    for name in list(given):
        if (key := name.strip().lower().replace(" ", "_")) in known:
            if given[name].ndim != 1 or key in data:
                raise InputError(f"the data {brief(name)} must be given once, with one number for each cell or node")
            data[key] = given.pop(name)
    return list(given)


def _group(name: object, groups: dict[str, np.ndarray], of: str) -> np.ndarray:
    found = [members for key, members in groups.items() if key.lower() == str(name).lower()]
    if not found:
        mend = suggestion(name, groups) if groups else "it has none"
        raise InputError(f"the mesh has no group of {of} named {brief(name)}; {mend}")
    return np.unique(np.concatenate(found))


def _sections(document: Document, mesh: LineMesh, chain: Chain, scale: float) -> list[Document]:
    lengths = np.diff(chain.ends)
    sections: list[Document] = [{} for _ in lengths]
    for number, given in enumerate(document.get("section", []), 1):
        with located(f"section {number}"):
            if "length" in given:
                raise InputError("length: the mesh gives it; name a group of lines instead, or none for all of them")
            cells = _group(given["group"], mesh.cell_groups, "lines") if "group" in given else slice(None)
            for k, values in _shares(given, np.unique(chain.stretch[cells]), chain.ends):
                _merge(sections[k], values, chain.ends[k])
    for cell, k in enumerate(chain.stretch.tolist()):
        data = {key: float(values[cell]) for key, values in mesh.cell_data.items() if not np.isnan(values[cell])}
        rising = 1 if np.diff(chain.positions[mesh.lines[cell]])[0] > 0 else -1
        values = {key: data[key] for key in SECTION_DATA if data.get(key)}
        for key in (key for key in DIAMETERS if key in data or f"{key}_end" in data):
            ends = [scale * data.get(key, 0), scale * data.get(f"{key}_end", data.get(key, 0))][::rising]
            values[key] = ends[0] if ends[0] == ends[1] else ends
        if data.get("theory"):
            values["theory"] = _coded("theory", data["theory"], THEORIES)
        if material := {key: data[key] for key in MATERIAL_DATA if key in data}:
            values["material"] = material_name(document, "mesh", {"density": 0.0} | material)
        _merge(sections[k], values, chain.ends[k])
    for section, start, length in zip(sections, chain.ends.tolist(), lengths.tolist(), strict=False):
        if "material" not in section:
            mend = "give the cells data, or name the mesh under [mesh] in a model file, and its groups in [[section]]"
            raise InputError(f"the cell at {start:.6g} m has no properties; {mend}")
        section["length"] = tidy(length)
    return sections


def _shares(given: Document, stretches: np.ndarray, ends: np.ndarray) -> list[tuple[int, Document]]:
    """A taper runs over the whole group."""
    rest, (first, last) = (
        {key: value for key, value in given.items() if key != "group"},
        ends[[stretches[0], stretches[-1] + 1]],
    )
    tapers = {key: pair for key in DIAMETERS if (pair := _pair(key, rest.get(key)))}
    return [
        (k, rest | {key: np.interp(ends[k : k + 2], [first, last], pair).tolist() for key, pair in tapers.items()})
        for k in stretches.tolist()
    ]


def _pair(key: str, value: Any) -> list[float] | None:
    values = listed(key, value)
    return [checked(key, each, LENGTH) for each in values] if values and len(values) == 2 else None


def _merge(section: Document, values: Document, start: float) -> None:
    for key, value in values.items():
        if section.setdefault(key, value) != value:
            raise InputError(f"the cell at {start:.6g} m is given two values of {key}")


def _placed(kind: str, part: Document, mesh: LineMesh, chain: Chain) -> list[Document]:
    if "group" not in part:
        return [part]
    with located(kind):
        if "position" in part:
            raise InputError("give position or group, not both")
        positions = sorted(_position(chain, node) for node in _group(part["group"], mesh.point_groups, "points"))
    return [{key: value for key, value in part.items() if key != "group"} | {"position": z} for z in positions]


def _add_point_data(document: Document, mesh: LineMesh, chain: Chain) -> None:
    data = {key: np.where(np.isnan(values), 0, values) for key, values in mesh.point_data.items()}
    loaded = np.flatnonzero(np.any([np.zeros(len(mesh.points)), *data.values()], axis=0))
    for node in loaded[np.argsort(chain.positions[loaded])]:
        at, here = {"position": _position(chain, node)}, {key: float(v[node]) for key, v in data.items() if v[node]}
        if inertias := {key: here[key] for key in DISK_DATA if key in here}:
            document["disk"].append(at | {"mass": 0} | inertias)
        if coefficients := {key: here[key] for key in BEARING_DATA if key in here}:
            document["bearing"].append(at | coefficients)
        if "support" in here:
            document["support"].append(at | {"type": _coded("support", here["support"], SUPPORTS)})
        if unbalance := complex(here.get("unbalance_x", 0), here.get("unbalance_y", 0)):
            document["unbalance"].append(at | {"amount": abs(unbalance), "phase": float(np.angle(unbalance))})


def _position(chain: Chain, node: int) -> float:
    if not 0 <= node < len(chain.positions) or np.isnan(chain.positions[node]):
        raise InputError(f"node {node + 1} in the file's order carries a part, but is on no line")
    return tidy(chain.positions[node])


def _coded(key: str, code: float, words: tuple[str, ...]) -> str:
    if code not in range(1, len(words) + 1):
        raise InputError(
            f"the data {key} has {code:g}; use {', '.join(f'{k} for {w}' for k, w in enumerate(words, 1))}"
        )
    return words[int(code) - 1]
