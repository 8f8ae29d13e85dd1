"""A rotor that ROSS 2 or 3 has saved, as TOML or JSON. It is in SI units, with parts on numbered nodes."""

import warnings
from collections import defaultdict
from typing import Any

from femrotor.errors import InputError, RotorWarning, brief, located
from femrotor.io.documents import Document, add_layers, material_name, new_document, tidy, tube
from femrotor.model.fields import checked, require
from femrotor.units import NUMBER

_THEORIES = {
    (True, True, True): "timoshenko",
    (False, True, True): "rayleigh",
    (False, False, False): "euler-bernoulli",
}
_DAMPING = ("alpha", "beta", "modal_damping_ratio", "default_damping_ratio")
_COEFFICIENTS = [letter + axes for letter in "kcm" for axes in ("xx", "xy", "yx", "yy")]
_KNOWN = ("ShaftElement", "DiskElement", "PointMass")


def is_ross(saved: Any) -> bool:
    return isinstance(saved, dict) and any(key == "ross_version" or key.startswith("ShaftElement_") for key in saved)


def ross_document(saved: dict[str, Any]) -> Document:
    parameters, version = saved.get("parameters", {}), str(saved.get("ross_version", "2"))
    require("parameters", parameters, dict, "a table")
    _refuse_any(parameters, _DAMPING)
    groups: dict[str, dict[str, Any]] = defaultdict(dict)
    for name, element in saved.items():
        if name not in ("parameters", "ross_version") and not name.startswith("_"):
            require(brief(name), element, dict, "a table")
            kind = name.partition("_")[0]
            if kind not in _KNOWN and ("kxx" not in element or "Magnetic" in kind):
                raise InputError(f"{brief(name)} cannot be represented: it is no shaft, disk, mass or passive bearing")
            groups[kind if kind in _KNOWN else "bearings"][brief(name)] = element | {"kind": kind}
    document = new_document()
    positions = _add_shaft(document, groups["ShaftElement"])
    pedestals = _add_masses(document, groups, positions)
    grounded = set()
    for name, element in groups["bearings"].items():
        with located(name):
            node, link = _node(element, "n"), None if element.get("n_link") is None else _node(element, "n_link")
            if node not in positions and link in positions:  # it acts on the difference, so either end may come first
                node, link = link, node
            values = _coefficients(name, element, version)
            for end in {node, link} - {None, *positions, *pedestals}:
                raise InputError(f"node {end} is neither on the shaft nor a PointMass")
            if link is not None:
                values["to"] = {"position": positions[link]} if link in positions else f"node {link}"
            if node in positions:
                seal = {"seal": True} if "Seal" in element["kind"] else {}
                document["bearing"].append({"name": _tag(element), "position": positions[node], **seal, **values})
            elif node in grounded:
                raise InputError(f"the PointMass at node {node} already stands on a bearing; merge the two")
            else:
                grounded.add(node)
                pedestals[node] |= values
    return dict(document, pedestals={f"node {node}": pedestal for node, pedestal in pedestals.items()})


def _add_shaft(document: Document, elements: dict[str, Any]) -> dict[int, float]:
    """Returns the position of each node."""
    layers = defaultdict(list)
    for name, element in elements.items():
        with located(name):
            layers[_node(element, "n")].append(_layer(document, element))
    if not layers:
        raise InputError("there is no ShaftElement")
    positions = {min(layers): 0.0}
    for node in sorted(layers):
        with located(f"the ShaftElement at node {node}"):
            if node not in positions:
                raise InputError(
                    "none leads up to it; a file does not say how several shafts lie, or how fast they spin"
                )
            add_layers(document, layers[node], positions[node])
        positions[node + 1] = tidy(positions[node] + layers[node][0]["length"])
    return positions


def _layer(document: Document, element: dict[str, Any]) -> Document:
    _refuse_any(element, ("torque", *_DAMPING))
    require("material", material := element.get("material"), dict, "a table")
    assert material is not None
    flags = tuple(bool(element.get(key, True)) for key in ("shear_effects", "rotary_inertia", "gyroscopic"))
    if flags not in _THEORIES:
        raise InputError("no beam theory here has this choice of shear_effects, rotary_inertia and gyroscopic")
    E, G = (checked(key, material.get(key), NUMBER, "positive") for key in ("E", "G_s"))
    properties = {"youngs_modulus": E, "shear_modulus": G, "density": _number(material, "rho")}
    outer, inner = ((_number(element, f"{side}dl"), _number(element, f"{side}dr")) for side in "oi")
    layer = tube(
        _number(element, "L"),
        outer,
        inner,
        material_name(document, str(material.get("name") or "material"), properties),
    )
    layer |= {"axial_force": element.get("axial_force", 0)} | ({} if all(flags) else {"theory": _THEORIES[flags]})
    method = element.get("shear_method_calc", "cowper")
    if method not in ("cowper", "hutchinson"):
        raise InputError(f"shear_method_calc {brief(method)} is unknown")
    if method == "hutchinson" and sum(outer) > sum(inner) >= 0:  # ROSS's value, which has one factor 1 + nu less
        nu, m2 = E / (2 * G) - 1, (sum(inner) / sum(outer)) ** 2
        rest = 7 + 12 * nu + 4 * nu**2 + 4 * m2 / (1 + m2) ** 2 * (5 + 6 * nu + 2 * nu**2)
        layer["shear_coefficient"] = 6 * (1 + nu) / (rest or 1e-300)
    return layer


def _add_masses(document: Document, groups: dict[str, Any], positions: dict[int, float]) -> dict[int, Document]:
    """Returns the masses that are off the shaft, as pedestals."""
    pedestals: dict[int, Document] = {}
    for name, element in (groups["DiskElement"] | groups["PointMass"]).items():
        with located(name):
            node = _node(element, "n")
            if element["kind"] == "DiskElement":
                keys = {"mass": "m", "polar_inertia": "Ip", "diametral_inertia": "Id"}
                body = {ours: _number(element, theirs) for ours, theirs in keys.items()}
            elif element.get("mx") != element.get("my"):
                raise InputError("mx and my differ, which a mass here cannot")
            else:
                body = {"mass": _number(element, "m" if element.get("mx") is None else "mx")}
            if node in positions:
                document["disk"].append({"name": _tag(element), "position": positions[node], **body})
            elif element["kind"] == "DiskElement":
                raise InputError(f"node {node} is not on the shaft")
            else:
                pedestals[node] = {"mass": body["mass"] + pedestals.get(node, {}).get("mass", 0)}
    return pedestals


def _coefficients(name: str, element: dict[str, Any], version: str) -> Document:
    columns = {key: _column(element, key) for key in (*_COEFFICIENTS, "kzz", "czz", "mzz")}
    values = {key: column if len(set(column)) > 1 else column[0] for key, column in columns.items()}
    found = {key: values[key] for key in _COEFFICIENTS if values[key] or (key[1] == key[2] and key[0] != "m")}
    if any(isinstance(value, list) for value in found.values()):
        old = version.partition(".")[0] in ("0", "1", "2")
        if not old and element.get("frequency") is not None and len(_column(element, "frequency")) > 1:
            raise InputError("its coefficients depend on the frequency of whirl; only those against speed can be read")
        found["speed"] = _column(element, "speed" if element.get("speed") or not old else "frequency")
        found["interpolation"] = element.get("interpolation", "pchip")
    for theirs, ours in (("kzz", "k_axial"), ("czz", "c_axial"), ("mzz", None)):
        if values[theirs] and (ours is None or isinstance(values[theirs], list)):
            words = f"{name}: {theirs} is left out, so axial modes will be wrong; lateral results are not affected"
            warnings.warn(words, RotorWarning, stacklevel=2)
        elif values[theirs]:
            found[str(ours)] = values[theirs]
    return found


def _column(element: dict[str, Any], key: str) -> list[float]:
    """ROSS saves every coefficient, but older files lack the masses and the axial ones."""
    value = element.get(key, None if key[0] in "kc" and "z" not in key else 0)
    if isinstance(value, list) and value and isinstance(value[0], list):
        raise InputError("its coefficients depend on the frequency of whirl; only those against speed can be read")
    return [checked(key, entry, NUMBER) for entry in (value if isinstance(value, list) and value else [value])]


def _refuse_any(table: dict[str, Any], keys: tuple[str, ...]) -> None:
    for key in keys:
        if any(table[key]) if isinstance(table.get(key), list) else table.get(key):
            raise InputError(f"{key} = {brief(table[key])} cannot be represented; save the rotor without it")


def _number(element: dict[str, Any], key: str) -> float:
    return checked(key, element.get(key), NUMBER)


def _node(element: dict[str, Any], key: str) -> int:
    if not (node := _number(element, key)).is_integer():
        raise InputError(f"{key}: must be a node's number, not {node:g}")
    return int(node)


def _tag(element: dict[str, Any]) -> str:
    return str(element.get("tag") or "")
