"""The parts that hold a shaft or join it to another, each of which has a force of its own."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from femrotor.block import Unknown
from femrotor.elements.bearing import unknowns_at
from femrotor.elements.custom import custom_blocks
from femrotor.elements.planes import node_unknowns
from femrotor.errors import located
from femrotor.mesh import Mesh
from femrotor.model import Point, Rotor
from femrotor.model.parts import Mount, Part, parts_of


class Holder(NamedTuple):
    """A part's mount on a mesh. A custom part has one for each of its positions."""

    part: Part
    mount: Mount
    node: int
    unknowns: list[Unknown]  # of that point: x and y, and then the tilts if it has them
    held: tuple[int, ...]  # the indices of the unknowns that it fixes exactly

    @property
    def label(self) -> str:
        return self.part.label


def holders_of(rotor: Rotor, mesh: Mesh, at_rest: bool = False) -> list[Holder]:
    """All mounts in the parts' order. `at_rest` takes journals on the ground as rigid, as the static analysis does."""
    found = []
    for part in parts_of(rotor):
        fixed = _fixed_by_own_blocks(part, mesh)
        for mount in part.mounts():
            if isinstance(mount.at, Point):
                unknowns = node_unknowns(mesh.node_at(mount.at.position, mount.at.shaft))
            else:
                unknowns = unknowns_at(rotor, mesh, "lateral", [mount.at])
            held = {
                *mount.held,
                *mount.held_at_rest * at_rest,
                *(k for k, each in enumerate(unknowns) if each in fixed),
            }
            found.append(Holder(part, mount, int(unknowns[0].node), unknowns, tuple(sorted(held))))
    return found


def _fixed_by_own_blocks(part: Part, mesh: Mesh) -> set[Unknown]:
    with located(part.label):
        blocks = custom_blocks(part.given, mesh) if part.makes_own_blocks else []
    unknowns = [unknown for block in blocks if block.held for unknown in block.unknowns]
    return {unknown._replace(node=node) for unknown in unknowns for node in np.ravel(unknown.node).tolist()}


def held_unknowns(holder: Holder) -> list[Unknown]:
    return [holder.unknowns[k] for k in holder.held]


def holder_columns(holders: list[Holder], mesh: Mesh) -> dict[str, Any]:
    """The fields of a result that say which part each row is."""
    places = mesh.places[np.array([holder.node for holder in holders], dtype=int)]
    return {
        "part": np.array([holder.label for holder in holders], dtype=str),
        "part_name": np.array([holder.part.name for holder in holders], dtype=str),
        "part_position_m": mesh.layout.positions(places).round(12) + 0.0,
        "part_shaft": mesh.layout.shaft_at(places),
    }


def undetermined(holders: list[Holder]) -> tuple[np.ndarray, list[str]]:
    """A mask (holders, 4) of the forces that rigid parts share indeterminately, and a warning if there are any."""
    counts = Counter((holder.node, k) for holder in holders for k in holder.held)
    shared = [[k in holder.held and counts[holder.node, k] > 1 for k in range(4)] for holder in holders]
    labels = dict.fromkeys(holder.label for holder, own in zip(holders, shared, strict=True) if any(own))
    words = f"{' and '.join(labels)} are rigid at one place, so only their joint force is known"
    return np.array(shared, dtype=bool).reshape(-1, 4), [words] * bool(labels)


class Joints(NamedTuple):
    """The nodes on which reactions act, from left to right."""

    nodes: np.ndarray
    names: np.ndarray  # of the parts at each
    sums: np.ndarray  # (nodes, holders) from the holders' forces to the net force on each node


def joints_of(holders: list[Holder], mesh: Mesh) -> Joints:
    ends: dict[int, list[tuple[int, int]]] = {}
    for number, holder in enumerate(holders):
        if holder.mount.is_reaction:
            ends.setdefault(holder.node, []).append((number, 1))
            if end := holder.mount.far_end:
                ends.setdefault(mesh.node_at(end.position, end.shaft), []).append((number, -1))
    nodes = sorted(ends, key=lambda node: (mesh.layout.positions(mesh.places[node]).round(9), node))
    sums = np.zeros((len(nodes), len(holders)))
    for row, node in zip(sums, nodes, strict=True):
        for number, sign in ends[node]:
            row[number] += sign
    names = [", ".join(filter(None, (holders[number].part.name for number, _ in ends[node]))) for node in nodes]
    return Joints(np.array(nodes, dtype=int), np.array(names, dtype=str), sums)
