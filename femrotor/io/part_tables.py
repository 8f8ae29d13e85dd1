"""Sections, disks and bearing coefficients from the tables that a model file refers to."""

import re
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from femrotor.errors import InputError, brief, located, suggestion
from femrotor.io import sheets
from femrotor.io.documents import tidy
from femrotor.model import Bearing, Disk, Section
from femrotor.units import NUMBER, Kind

_KINDS: dict[str, Any] = {"section": Section, "disk": Disk, "bearing": Bearing}
_TEXTS = {"section": ("material", "name", "shaft", "theory"), "disk": ("material", "name", "shaft", "flexibility")}
_ALIASES = {
    "section": {
        "l": "length",
        "od": "outer_diameter",
        "id": "inner_diameter",
        "od_right": "outer_diameter_right",
        "id_right": "inner_diameter_right",
    },
    "disk": {"od": "outer_diameter", "ip": "polar_inertia", "it": "diametral_inertia", "z": "position"},
    "bearing": {},
}
_COUNTERS = (*sheets.NOTE_HEADERS, "element", "station", "section", "disk")
_HEADER = re.compile(r"([^(\[]*)(?:[(\[](.*)[)\]])?", re.DOTALL)
_FIGURE = re.compile(r"[+-]?[.,]?\d|#[A-Z]")  # or a spreadsheet's error in place of one


class Column(NamedTuple):
    place: int
    key: str
    factor: float | None  # None for text


def table_parts(kind: str, given: dict[str, Any], folder: Path) -> list[dict[str, Any]]:
    """The parts that a [[kind]] with a `table` stands for. Its other keys hold wherever the table is silent."""
    rest = {key: value for key, value in given.items() if key not in ("table", "sheet")}
    if kind not in _KINDS or not isinstance(given["table"], str):
        raise InputError(f"table: must be a file's name, and goes with {', '.join(_KINDS)} only")
    with located(given["table"]):
        rows = _rows(kind, folder / given["table"], given.get("sheet"))
    if kind != "bearing":
        return [_with_tapers(rest | row) for row in rows]
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    if repeated := set(columns) & set(rest):
        raise InputError(f"{min(repeated)} is in the table too; give it once")
    return [
        rest | (columns if len(rows) > 1 else {key: values[0] for key, values in columns.items() if key != "speed"})
    ]


def _with_tapers(part: dict[str, Any]) -> dict[str, Any]:
    for key in ("outer_diameter", "inner_diameter"):
        if (right := part.pop(f"{key}_right", None)) is not None and right != part.get(key, 0):
            part[key] = [part.get(key, 0), right]
    return part


def _quantities(kind: str) -> dict[str, Kind]:
    found = {f.name: f.metadata["kind"] for f in fields(_KINDS[kind]) if "kind" in f.metadata}
    if kind == "section":
        found |= {f"{key}_right": found[key] for key in ("outer_diameter", "inner_diameter")}
    return {f.name: found[f.name] for f in fields(Bearing) if "several" in f.metadata} if kind == "bearing" else found


def _key_and_unit(kind: str, cell: Any) -> tuple[str, str]:
    match = _HEADER.fullmatch(str(cell))
    words, unit = match.groups("") if match else (str(cell), "")
    key = re.sub(r"[\s_-]+", "_", words.strip().lower()).removesuffix("_left")
    return _ALIASES[kind].get(key, key), unit.strip()


def _rows(kind: str, path: Path, sheet: object) -> list[dict[str, Any]]:
    quantities, found = _quantities(kind), []
    is_book = path.suffix.lower() in sheets.WORKBOOK_SUFFIXES
    for name, grid in sheets.read_workbook(path).items() if is_book else sheets.read_csv(path):
        for start, row in enumerate(grid[: sheets.MOST_TITLE_ROWS] if sheet in (None, name) or not is_book else []):
            if sum(_key_and_unit(kind, cell)[0] in quantities for cell in row) >= 2:
                found.append((name, grid, start))
                break
        if found and not is_book:
            break
    if not found:
        where = "" if sheet is None else f" on a sheet named {brief(sheet)}"
        raise InputError(f"no header{where} names two of the columns {', '.join(list(quantities)[:6])}, ...")
    if len(found) > 1:
        raise InputError(f"the sheets {brief(found[0][0])} and {brief(found[1][0])} both fit; choose one with sheet")
    name, grid, start = found[0]
    width = max(map(len, grid))
    if width * len(grid) > 5_000_000:
        raise InputError("the table is past the limit of 5,000,000 cells")
    if name == "," and (
        long := [r for r in range(start, len(grid)) if any(map(sheets.NUMBER.fullmatch, grid[r][len(grid[start]) :]))]
    ):
        raise InputError(f"line {long[0] + 1} has more numbers than the header has cells; use decimal points")
    return _read(kind, [row + [""] * (width - len(row)) for row in grid], start, "" if is_book else name)


def _read(kind: str, grid: sheets.Grid, start: int, delimiter: str) -> list[dict[str, Any]]:
    columns, first = _columns(kind, grid, start)
    numeric = [column for column in columns if column.factor is not None]
    body = [r for r in range(first, len(grid)) if not _is_note(grid[r], columns)]
    if body:  # amid the values, words where a number belongs may stand for a row that is still to come
        amid = [r for r in range(body[0], body[-1]) if not str(grid[r][0]).startswith("#")]
        body = sorted({*body, *(r for r in amid if any(grid[r][column.place] != "" for column in numeric))})
    cells = [(sheets.cell_name(r, c.place), grid[r][c.place]) for r in body for c in numeric]
    sheets.check_decimal_marks([(place, cell) for place, cell in cells if isinstance(cell, str)], delimiter)
    rows = []
    for r in body:
        if summary := next((cell for cell in grid[r] if sheets.SUMMARY.fullmatch(str(cell))), None):
            raise InputError(f"row {r + 1}: {brief(summary)} looks like a summary; remove the row or start it with #")
        row: dict[str, Any] = {}
        for place, key, factor in columns:
            with located(sheets.cell_name(r, place)):
                if (cell := grid[r][place]) not in ("", "-") or kind == "bearing":
                    row[key] = str(cell).removesuffix(".0") if factor is None else tidy(sheets.number_in(cell) * factor)
        rows.append(row)
    if not rows:
        raise InputError("the table has no rows")
    return rows


def _is_note(row: list[Any], columns: list[Column]) -> bool:
    """Nothing in the table's columns, or one cell of words, or a comment."""
    filled = [row[column.place] for column in columns if row[column.place] != ""]
    words = len(filled) == 1 and isinstance(filled[0], str) and filled[0][0].isalpha()
    first = str(row[0])  # but "#2" is a name, and "#REF!" an error
    marked = first.startswith("#") and (not first[1:2].strip() or not any(map(_is_number, filled)))
    return not filled or words or marked


def _columns(kind: str, grid: sheets.Grid, start: int) -> tuple[list[Column], int]:
    """And the first row of values. The units may have a row of their own."""
    quantities, headers = _quantities(kind), [_key_and_unit(kind, cell) for cell in grid[start]]
    below = grid[start + 1] if start + 1 < len(grid) else [""] * len(headers)
    own_row = not any(unit for key, unit in headers if key in quantities) and not any(
        _is_number(below[k]) for k, (key, _) in enumerate(headers) if key in quantities
    )
    known = [k for k, (key, _) in enumerate(headers) if key in quantities]
    columns: list[Column] = []
    for place, (key, unit) in enumerate(headers):
        joined = all(name for name, _ in headers[min(place, known[-1]) : max(place, known[0])])
        with located(sheets.cell_name(start, place)):
            unit = str(below[place]).strip("()[] ") if own_row else unit
            if key in [column.key for column in columns]:
                raise InputError(f"{key} heads two columns")
            if key in _TEXTS.get(kind, ()):
                columns.append(Column(place, key, None))
            elif key in quantities and quantities[key] is NUMBER:
                columns.append(Column(place, key, 1.0))
            elif key in quantities and not unit:
                raise InputError(f"{key} has no unit; write it as {key} ({quantities[key].si})")
            elif key in quantities:
                columns.append(Column(place, key, sheets.factor_of(unit, quantities[key])))
            elif key not in _COUNTERS and joined and any(_FIGURE.match(str(row[place])) for row in grid[start + 1 :]):
                mend = f"{suggestion(key, quantities)} (an empty column sets notes apart)"
                raise InputError(f"unknown column {brief(key)}; {mend}")
    return columns, start + 1 + own_row


def _is_number(cell: Any) -> bool:
    return isinstance(cell, float) or bool(sheets.NUMBER.fullmatch(cell))
