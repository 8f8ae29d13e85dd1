"""A table of mode shapes that a user measured or got from another program."""

import cmath
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from femrotor.errors import InputError, Refusals, brief
from femrotor.io.readings.columns import name_in
from femrotor.io.sheets.cells import Cell
from femrotor.io.sheets.figures import NOTHING, required_figure, stands_for_a_number, text_in, value_in
from femrotor.io.sheets.headers import Header
from femrotor.io.sheets.table import NOTE_HEADER, Table, find_table
from femrotor.model.measurement import ModeShape
from femrotor.results.measurement import MOST_MEASUREMENTS
from femrotor.units import ANGLE, LENGTH, factor_of, is_unit

_POSITION = re.compile(
    r"(axial[ _])?(position|location|distance|coordinate|station|pos\.?)([ _][xz])?|z", re.IGNORECASE
)
_NAME = re.compile(r"(mode|shape|critical([ _]speed)?)[ _]?(no\.?|number|name|#)?|name|label", re.IGNORECASE)
_UNUSED = re.compile(r"tilt|slope|rotation|theta|^(node|station|point)( ?(no|number|id))?$")
_PARTS = {"real": "real|re", "imaginary": "imaginary|imag|im", "amplitude": "amplitude|magnitude|amp|mag|abs"}
_PARTS |= {"phase": "phase|angle|arg"}
_FILLER = re.compile(r"deflection|displacement|motion|part|of|in|along|u|w")
_SHAPE = re.compile(r"\d|\b(mode|shape|critical|phi|first|second|third|fourth|fifth|sixth)\b")
_NO_SHAPE = re.compile(r"\b(frequency|freq|speed|damping|diameter|radius|mass|moment|shear|stress)\b")
_FORMS = ({""}, {"real"}, {"real", "imaginary"}, {"amplitude"}, {"amplitude", "phase"})


class Column(NamedTuple):
    header: Header
    name: str  # of its shape; empty if a column names the shape of each row
    direction: str  # "x", "y" or "deflection"
    part: str  # one of `_PARTS`, or empty for the whole number


def read_shapes(path: Path) -> list[ModeShape]:
    """A row for each position. The shapes stand side by side, or below each other with a column that names them."""
    missing = 'names the positions and their unit; start the table with a line such as "position (m),mode 1,mode 2"'
    table = find_table(path, _heads_positions, missing)
    along = _position_column(table)
    others = [header for header in table.headers if header != along]
    shafts = next((each for each in others if each.name.lower() == "shaft"), None)
    unused = [each for each in others if _UNUSED.search(_words(each.name))]
    others = [each for each in others if each not in (shafts, *unused) and not NOTE_HEADER.fullmatch(each.name)]
    # A lone column "mode" holds a shape. Beside other columns of figures, it names the shape of each row.
    names = next((each for each in others if _NAME.fullmatch(each.name) and len(others) > 1), None)
    columns = [column for each in others if each != names and (column := _column(table, each, names is not None))]
    if not columns:
        raise InputError('no column holds a shape; head them like "mode 1", "mode 1 x real" or "deflection"')
    groups = _grouped(columns)
    with Refusals() as refusals:
        numeric = [along, *(column.header for column in columns)]
        table.check(numeric, numeric, refusals)
        cells = {row: [table.sheet.cell(row, each.column) for each in numeric] for row in table.rows}
        table.drop_notes([row for row in table.rows if not any(map(stands_for_a_number, cells[row]))])
        table.pass_over([*numeric, *unused, *filter(None, (shafts, names))])
        points = _points(table, along, shafts, names, groups, refusals)
    if not 0 < len(points) <= MOST_MEASUREMENTS:
        raise InputError(f"from 1 to {MOST_MEASUREMENTS} shapes must stand below the header, not {len(points)}")
    found = []
    with Refusals() as refusals:
        for name, rows in points.items():
            with refusals.at(f"the shape {brief(name)}"):
                found.append(_shape(name, rows))
    return found


def _heads_positions(name: str, unit: str) -> bool:
    is_length = is_unit(unit, LENGTH)
    return (bool(_POSITION.fullmatch(name)) and (is_length or not unit)) or (name.lower() == "x" and is_length)


def _position_column(table: Table) -> Header:
    """A beam program calls its axis x, so that is the position unless another column is."""
    wanted = [header for header in table.headers if header.is_wanted]
    named = [header for header in wanted if header.name.lower() != "x"]
    fitting = [each for each in named if each.unit] or [each for each in named if each.name.lower() != "station"]
    if len(fitting) > 1:
        raise InputError(f"it is unclear which column has the positions: {', '.join(brief(h.text) for h in fitting)}")
    return (fitting or [each for each in wanted if each.unit] or wanted)[0]


def _words(text: str) -> str:
    return " ".join(re.sub(r"[\W_]", " ", re.sub(r"(?<=\d)(?=[a-z])", " ", text.lower())).split())


def _column(table: Table, header: Header, rows_are_named: bool) -> Column | None:
    is_plain_unit = header.unit in (*NOTHING, "1") or is_unit(header.unit)
    words = _words(header.name if is_plain_unit else header.text).split()
    unit = header.unit if is_plain_unit else ""
    if not unit and len(words) > 1 and words[-1] in ("m", "mm", "um", "deg", "rad"):  # as in "x_phase_deg"
        unit = words.pop()
    words = [word[-1] if re.fullmatch("[ud][xy]", word) else word for word in words]
    directions = [word for word in words if word in ("x", "y")]
    parts = {word: part for word in words for part, pattern in _PARTS.items() if re.fullmatch(pattern, word)}
    name = " ".join(word for word in words if word not in (*directions, *parts) and not _FILLER.fullmatch(word))
    is_other = _NO_SHAPE.search(name.replace("critical speed", "critical")) or (name and not _SHAPE.search(name))
    if is_other or (name and rows_are_named) or not any(map(stands_for_a_number, table.cells(header))):
        return None
    if len(directions) > 1 or len(parts) > 1:
        raise InputError(f"{table.place(header)}: {brief(header.text)} must name one direction and one part at most")
    return Column(
        header._replace(unit=unit), name, next(iter(directions), "deflection"), next(iter(parts.values()), "")
    )


def _grouped(columns: list[Column]) -> dict[str, dict[str, dict[str, Header]]]:
    """By shape, direction and part."""
    groups: dict[str, dict[str, dict[str, Header]]] = defaultdict(lambda: defaultdict(dict))
    for header, name, direction, part in columns:
        if (other := groups[name][direction].setdefault(part, header)) != header:
            raise InputError(f"the columns {brief(other.text)} and {brief(header.text)} hold the same thing; keep one")
    for parts in (parts for directions in groups.values() for parts in directions.values()):
        if set(parts) not in _FORMS:
            listed = ", ".join(brief(header.text) for header in parts.values())
            raise InputError(f"{listed}: give real and imaginary parts, or amplitude and phase, or one column")
    return groups


Point = tuple[float, str | None, dict[str, complex]]  # position, shaft, and the deflection in each direction


def _points(
    table: Table,
    along: Header,
    shafts: Header | None,
    names: Header | None,
    groups: dict[str, dict[str, dict[str, Header]]],
    refusals: Refusals,
) -> dict[str, list[Point]]:
    """A shape whose cells in a row are all empty has no point there."""
    found: dict[str, list[Point]] = defaultdict(list)
    own = shaft = ""
    for row in table.rows:
        with refusals.at(f"row {row + 1}"):
            # A name is often written only in the first row that it holds for.
            own = name_in(table, row, names) or own
            shaft = (text_in(table.sheet.cell(row, shafts.column)) or shaft) if shafts else ""
            position = value_in(table.sheet.cell(row, along.column), along.unit, LENGTH)
            for name, directions in groups.items():
                headers = [header for parts in directions.values() for header in parts.values()]
                if any(table.sheet.cell(row, header.column) not in NOTHING for header in headers):
                    values = {direction: _value(table, row, parts) for direction, parts in directions.items()}
                    found[own or name].append((position, shaft or None, values))
    return found


def _value(table: Table, row: int, parts: dict[str, Header]) -> complex:
    values = {}
    for part, header in parts.items():
        cell = table.sheet.cell(row, header.column)
        values[part] = value_in(cell, header.unit, ANGLE) if part == "phase" else _number(cell, header.unit, not part)
    if "phase" in values:
        return values["amplitude"] * cmath.exp(1j * values["phase"])
    return sum(value * (1j if part == "imaginary" else 1) for part, value in values.items())


def _number(cell: Cell, unit: str, may_be_complex: bool) -> complex:
    """The scale of a shape does not matter, but its columns may be in different units."""
    scale = factor_of(unit, LENGTH) if is_unit(unit, LENGTH) else 1.0
    if may_be_complex and isinstance(cell, str) and re.search(r"\d ?[ij]\)?$", cell):
        try:
            return scale * complex(re.sub(r"i(?=\)?$)", "j", cell.replace(" ", "")).replace("+-", "-"))
        except ValueError:
            raise InputError(f"{brief(cell)} is not a complex number such as 0.5-0.2i") from None
    figure = required_figure(cell)
    return value_in(cell, unit, LENGTH) if figure.unit else scale * figure.number


def _shape(name: str, points: list[Point]) -> ModeShape:
    positions, shafts, values = zip(*points, strict=True)
    if len(set(zip(positions, shafts, strict=True))) <= max(len(points) / 2, 1):
        raise InputError('it needs two positions or more, each once; name several shapes in a column "mode"')
    directions = {direction: [each[direction] for each in values] for direction in values[0]}
    return ModeShape(position=positions, shaft=shafts, name=name, **directions)
