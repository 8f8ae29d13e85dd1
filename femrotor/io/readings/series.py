"""A table of another program's frequencies on several meshes, which have a column or some rows each."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from femrotor.errors import InputError, Refusals, brief
from femrotor.io.readings.columns import (
    NAME_HEADER,
    WHIRL_HEADER,
    WHIRLS,
    column_like,
    damping_columns,
    frequencies_in,
    kind_of,
    listed,
    name_in,
    notes_among,
    unclear,
    whirl_in,
)
from femrotor.io.readings.mesh_names import measure_in, mesh_of_cell, meshes_in, varying, with_counts
from femrotor.io.sheets.figures import NOTHING, figure_in
from femrotor.io.sheets.headers import Header
from femrotor.io.sheets.table import Table
from femrotor.model.measurement import MOST_MESHES, GivenMesh, Measurement, MeshFrequency, roundings
from femrotor.results.measurement import measurements_of

_REFERENCE = re.compile(r"\b(exact|analytic(al)?|reference|ref|theory|theoretical|extrapolated|richardson)\b", re.I)
_WHIRL_WORD = re.compile(r"\b(forward|backward|fwd?|bwd?)\b|(?<=\d)[fb]\b", re.IGNORECASE)
_NO_SUCH_MODE = ("nan", "n/a", "na", "#n/a")  # what programs write for a mode that a coarse mesh lacks
_ONE_MODE = 1.5  # figures that differ by more than this ratio are of different modes


class Spot(NamedTuple):
    """What is known of the figure in one cell."""

    mesh: GivenMesh
    name: str
    whirl: str | None
    mode: object  # the same for the cells that are written as one mode; None if the name tells


def read_series(table: Table, columns: list[Header]) -> list[Measurement] | None:
    """None if the table is not of several meshes."""
    own = [header for header in columns if not _REFERENCE.search(header.name.replace("_", " "))]
    in_headers = [meshes_in(header.name) for header in own]
    measure = varying([meshes for meshes, _ in in_headers if meshes])
    rests = {header: rest for header, (_, rest) in zip(own, in_headers, strict=True)}
    describing = {} if measure else _mesh_columns(table, own)
    if not (own and (measure or describing)):
        return None
    if len({kind_of(_WHIRL_WORD.sub(" ", rest)) for rest in rests.values()}) > 1:
        raise unclear(own)
    if measure and (
        lacking := [each for each, (found, _) in zip(own, in_headers, strict=True) if measure not in found]
    ):
        raise InputError(f"{listed(lacking)} names no mesh as the other columns do; name it, or start it with #")

    names, whirls = column_like(table, NAME_HEADER), column_like(table, WHIRL_HEADER)
    for row, header in product(table.rows, own):
        if str(table.sheet.cell(row, header.column)).lower() in _NO_SUCH_MODE:
            table.sheet.put(row, header.column, NOTHING[1])
    with Refusals() as refusals:
        table.check(table.headers, own, refusals)
        table.drop_notes(notes_among(table, own))
        series = frequencies_in(table, own, refusals)
        by_row = _meshes_by_row(table, describing, refusals)
        labels = {}
        for row in table.rows:
            with refusals.at(f"row {row + 1}"):
                labels[row] = name_in(table, row, names), whirl_in(table, row, whirls)
    if describing and not by_row:
        return None
    if not any(series.values()):
        raise InputError("no frequency stands below the header")
    table.pass_over([*own, *describing, *damping_columns(table), *filter(None, (names, whirls))])
    by_column = {header: found[measure] for header, (found, _) in zip(own, in_headers, strict=True) if measure}
    are_modes = len({rests[header] for header in series}) > 1
    if are_modes and re.search(r"\b(reading|run|trial|test)", rests[own[0]]):
        raise InputError(f"the columns {listed(own)} are repeats, which a series of meshes cannot have; keep one")
    spots = {}
    for header, values in series.items():
        for row in values:
            name, whirl = labels[row]
            if are_modes:
                name = f"{name} {rests[header]}".strip()
                whirl = WHIRLS[word[0].lower()] if (word := _WHIRL_WORD.search(rests[header])) else whirl
            mode = (row, rests[header]) if measure else None
            spots[header, row] = Spot(by_column[header] if measure else by_row[row], name, whirl, mode)
    _check_meshes(spots, bool(measure))
    return measurements_of(list(_figures(table, series, spots, is_whirl_of_row=bool(measure) and not are_modes)))


def _mesh_columns(table: Table, columns: list[Header]) -> dict[Header, str]:
    names = column_like(table, NAME_HEADER)
    if names and len(set(table.cells(names))) == len(table.rows):  # each mode has one row, so it is on one mesh
        return {}
    found = {each: word for each in table.headers if not each.is_wanted and (word := measure_in(each))}
    first = [figure.number for cell in table.cells(columns[0]) if (figure := figure_in(cell))] if columns else []
    for header in [each for each in found if each.name.lower() == "n" and not names]:
        # It numbers the modes as often as it counts the elements.
        is_list = len(columns) == 1 and table.counts_rows(header.column)
        if is_list or max(first, default=0) > _ONE_MODE * min(first, default=0):
            del found[header]
    return {each: word for each, word in found.items() if len(set(table.cells(each)) - set(NOTHING)) > 1}


def _meshes_by_row(table: Table, describing: dict[Header, str], refusals: Refusals) -> dict[int, GivenMesh]:
    """A mesh is often written only in the first of its rows. It returns none if all rows are of one mesh."""
    found: dict[int, dict[str, GivenMesh]] = {}
    last: dict[str, GivenMesh] = {}
    # Beside a column that measures the meshes, one that names them may hold any words.
    measured = {header: word for header, word in describing.items() if word != "label"} or describing
    for row in table.rows:
        for header, word in measured.items():
            with refusals.at(table.place(header, row)):
                if (cell := table.sheet.cell(row, header.column)) not in NOTHING or word not in last:
                    last = last | {word: mesh_of_cell(word, header, cell)}
        found[row] = last
    measure = None if refusals else varying(list(found.values()))
    return {row: meshes[measure] for row, meshes in found.items()} if measure else {}


def _check_meshes(spots: dict[tuple[Header, int], Spot], in_columns: bool) -> None:
    if len({spot.mesh for spot in spots.values()}) > MOST_MESHES:
        raise InputError(f"the table is past the limit of {MOST_MESHES} meshes")
    first: dict[object, tuple[Header, int]] = {}
    for (header, row), spot in spots.items():
        # In rows, one name may stand for a forward and a backward mode, if nothing else tells them apart.
        key = (spot.mesh, spot.mode) if in_columns else (spot.mesh, header, row)
        if (other := first.setdefault(key, (header, row))[0]) != header:
            raise InputError(f"the columns {brief(other.text)} and {brief(header.text)} are of one mesh; keep one")


def _figures(
    table: Table, series: dict[Header, dict[int, float]], spots: dict[tuple[Header, int], Spot], is_whirl_of_row: bool
) -> Iterator[Measurement]:
    """In the order of the table's rows."""
    typed = [
        [(figure_in(table.sheet.cell(row, header.column)) or [value])[0] for row, value in values.items()]
        for header, values in series.items()
    ]
    rounding = dict(zip(spots, (share for column in roundings(typed) for share in column), strict=True))
    meshes = dict(zip(spots, with_counts([spot.mesh for spot in spots.values()]), strict=True))
    numbers: dict[object, int] = {}
    finest: dict[object, float] = {}
    for cell, spot in spots.items():
        finest[spot.mode] = min(finest.get(spot.mode, meshes[cell].size), meshes[cell].size)
    for header, row in sorted(spots, key=lambda cell: (cell[1], cell[0].column)):
        spot, mesh = spots[header, row], meshes[header, row]
        # A coarser mesh may have another mode in this row, so one whirl for the whole row is that of the finest.
        whirl = None if is_whirl_of_row and mesh.size > finest[spot.mode] else spot.whirl
        yield MeshFrequency(
            frequency=series[header][row],
            whirl=whirl,
            name=spot.name,
            mesh=mesh,
            rounding=rounding[header, row],
            row=None if spot.mode is None else numbers.setdefault(spot.mode, len(numbers)),
        )
