"""A table of cases for a sweep: a column for each path, and a row for each case."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from femrotor.errors import InputError, brief, located
from femrotor.io import sheets
from femrotor.model import Rotor
from femrotor.model.changes import change_of
from femrotor.model.paths import Parameter, parameter_at
from femrotor.units import NUMBER

_HEADER = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]])?", re.DOTALL)
_LIKE_A_PATH = re.compile(r"\w+(\.[^\t;,]+\.|\[\w+\]\.)\s*\w[\w .]*|theory|lumped[_ ]mass", re.IGNORECASE)
_FIGURE_AND_UNIT = re.compile(rf"({sheets.NUMBER.pattern})\s*(?P<unit>[^\d\s.,].*)?", re.DOTALL)
_NOTES = (*sheets.NOTE_HEADERS, "case", "name", "label", "variant")


def read_cases(path: Path, rotor: Rotor) -> dict[str, list[Any]]:
    """Columns by path, of SI numbers, shares and words. A unit is in the header, in a row below it, or in each cell."""
    return _cases(*_table(path), rotor)


def cases_in(columns: Mapping[Any, Any], rotor: Rotor) -> dict[str, list[Any]]:
    """The same, from columns in memory whose headers are as a file's."""
    cells = [[str(header), *map(sheets.plain_cell, column)] for header, column in columns.items()]
    if len(set(map(len, cells))) > 1:
        raise InputError("its columns have different lengths")
    return _cases("", [list(row) for row in zip(*cells, strict=True)], 0, rotor)


def is_like_a_file(columns: Mapping[Any, Any]) -> bool:
    return any(_split(header)[1] or str(header).lower() in _NOTES or str(header).startswith("#") for header in columns)


def _cases(delimiter: str, grid: sheets.Grid, start: int, rotor: Rotor) -> dict[str, list[Any]]:
    headers, below = [_split(cell) for cell in grid[start]], grid[start + 1] if start + 1 < len(grid) else []
    columns: dict[int, tuple[Parameter, str]] = {}
    for place, (name, unit) in enumerate(headers):
        with located(sheets.cell_name(start, place)):
            if _LIKE_A_PATH.fullmatch(name):
                columns[place] = parameter_at(rotor, name), unit
            elif name.lower() not in _NOTES and not name.startswith("#"):
                raise InputError(f"{brief(name)} is no path such as bearing.1.k; start a column of notes with #")
    numeric = [place for place, (parameter, _) in columns.items() if parameter.kind]
    own_row = bool(below and numeric) and all(not columns[p][1] and _is_unit(below[p], columns[p][0]) for p in numeric)
    if own_row:
        columns = {place: (parameter, str(below[place]).strip("()[] ")) for place, (parameter, _) in columns.items()}
    rows = [
        r
        for r in range(start + 1 + own_row, len(grid))
        if any(cell != "" for cell in grid[r]) and not _is_comment(grid[r])
    ]
    if not (filled := [r for r in rows if any(grid[r][place] != "" for place in columns)]):
        raise InputError("the table has no rows")
    body = [r for r in rows if r <= filled[-1]]  # words alone are a note only below the table
    figures = [
        (sheets.cell_name(r, p), _FIGURE_AND_UNIT.fullmatch(str(grid[r][p])))
        for r in body
        for p in numeric
        if isinstance(grid[r][p], str)
    ]
    sheets.check_decimal_marks([(place, match[1]) for place, match in figures if match], delimiter)
    found: dict[str, list[Any]] = {}
    for place, (parameter, unit) in columns.items():
        if parameter.path in found:
            raise InputError(f"{brief(parameter.path)} heads two columns")
        found[parameter.path] = []
        for r in body:
            with located(sheets.cell_name(r, place)):
                found[parameter.path].append(_value(parameter, grid[r][place], unit))
    return found


def _table(path: Path) -> tuple[str, sheets.Grid, int]:
    """The delimiter, the cells, and the first row that names a path."""
    is_book, found = path.suffix.lower() in sheets.WORKBOOK_SUFFIXES, []
    for name, grid in sheets.read_workbook(path).items() if is_book else sheets.read_csv(path):
        named = [
            sum(bool(_LIKE_A_PATH.fullmatch(_split(cell)[0])) for cell in row) for row in grid[: sheets.MOST_TITLE_ROWS]
        ]
        if any(named):
            start = next(r for r, count in enumerate(named) if count)
            found.append((named[start], len(grid[start]), name, grid, start))
    if not found:
        raise InputError('no header names a path; start the table with a line such as "bearing.1.k (N/m)"')
    if is_book and len(found) > 1:
        raise InputError(f"the sheets {brief(found[0][2])} and {brief(found[1][2])} both hold cases; keep one")
    _, width, name, grid, start = max(found, key=lambda each: each[:2])
    percent = sheets.percent_cells(path, name) if is_book else set()
    for r, row in enumerate(grid[start:], start):
        for c, cell in enumerate(row) if percent else ():
            row[c] = f"{100 * cell:.15g}%" if isinstance(cell, float) and sheets.cell_name(r, c) in percent else cell
        if any(sheets.NUMBER.fullmatch(str(cell)) for cell in row[width:]) and not str(row[0]).startswith("#"):
            raise InputError(f"line {r + 1} has more numbers than the header has cells; use decimal points")
        if summary := next((cell for cell in row[:1] if sheets.SUMMARY.fullmatch(str(cell))), None):
            raise InputError(f"row {r + 1}: {brief(summary)} looks like a summary; remove the row or start it with #")
    return "" if is_book else name, [[*row, *[""] * width][:width] for row in grid], start


def _split(cell: Any) -> tuple[str, str]:
    match = _HEADER.fullmatch(str(cell))
    assert match
    return match[1], (match[2] or "").strip()


def _is_comment(row: list[Any]) -> bool:
    """But "#2" is a name, and "#REF!" an error."""
    return bool(re.match(r"#(?!\d|N/A|[A-Z/0 ]+[!?])", str(row[0])))


def _is_unit(cell: Any, parameter: Parameter) -> bool:
    unit = str(cell).strip("()[] ")
    if unit == "%" or not parameter.kind or parameter.kind is NUMBER:
        return unit in ("%", "", "-")
    try:
        return bool(sheets.factor_of(unit, parameter.kind))
    except InputError:
        return False


def _value(parameter: Parameter, cell: Any, unit: str) -> Any:
    if cell == "":
        raise InputError("a value is missing; every case needs one, and 100% stands for the model's own")
    if parameter.kind is None:
        return change_of(parameter, cell).amount
    match = _FIGURE_AND_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    number, unit = sheets.number_in(match[1] if match else cell), (match and match["unit"]) or unit
    if unit == "%":
        value: Any = f"{match[1].replace(',', '.') if match else number}%"
    elif parameter.kind is NUMBER and unit in ("", "-", "1"):
        value = number
    elif not unit:
        raise InputError(f"it has no unit; write the header as {parameter.path} ({parameter.kind.si}) or (%)")
    else:
        value = number * sheets.factor_of(unit, parameter.kind)
    change_of(parameter, value)
    return value
