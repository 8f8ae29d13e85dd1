"""The columns of a table of frequencies: which they are, and what they hold."""

import re
from collections import defaultdict

from femrotor.errors import InputError, Refusals, brief
from femrotor.io.readings.mesh_names import is_only_a_mesh
from femrotor.io.sheets.figures import NOTHING, stands_for_a_number, text_in, value_in
from femrotor.io.sheets.headers import Header
from femrotor.io.sheets.table import Table
from femrotor.model.measurement import Measurement
from femrotor.units import SPEED, factor_of, is_unit, plainly_typed

NAME_HEADER = re.compile(r"(mode|critical( speed)?)[ _]?(no\.?|number|name|#)?|name|label|no\.?|number", re.IGNORECASE)
WHIRL_HEADER = re.compile(r"whirl([ _]direction)?|direction", re.IGNORECASE)
WHIRLS = dict.fromkeys(("forward", "fw", "fwd", "f"), "forward")
WHIRLS |= dict.fromkeys(("backward", "bw", "bwd", "b"), "backward")
_NO_WHIRL = (*NOTHING, "mixed", "planar", "none")
COUNT = re.compile(r"\d+(st|nd|rd|th)?|first|second|third|fourth|fifth|sixth", re.IGNORECASE)
FREQUENCY = re.compile(r"(measured |natural )?(f|fn|nc|freq\.?|frequency)")
_DAMPING_HEADER = re.compile(r"log[ _]decrement|damping[ _]ratio", re.IGNORECASE)
_SAME_FIGURE = 0.01  # of a value that is given in two units

Series = dict[Header, dict[int, float]]  # each column's frequencies in rad/s, by row


def heads_frequencies(name: str, unit: str) -> bool:
    """A column that is headed by a mesh alone may have the unit in its cells."""
    is_mesh = not unit and is_only_a_mesh(name)
    return not name.startswith("#") and (is_unit(unit, SPEED) or bool(FREQUENCY.fullmatch(name.lower())) or is_mesh)


def kind_of(name: str) -> str:
    return " ".join(re.sub(r"[^\w=]|_", " ", COUNT.sub(" ", name.lower())).split())


def listed(columns: list[Header]) -> str:
    return ", ".join(brief(header.text) for header in columns[:5])


def column_like(table: Table, pattern: re.Pattern[str]) -> Header | None:
    return next((each for each in table.headers if not each.is_wanted and pattern.fullmatch(each.name)), None)


def damping_columns(table: Table) -> list[Header]:
    """A benchmark writes these beside its frequencies, so they need no warning that they are not read."""
    return [each for each in table.headers if _DAMPING_HEADER.fullmatch(each.name)]


def notes_among(table: Table, columns: list[Header]) -> list[int]:
    """The rows with no frequency, those that a # switches off, and sentences below the last figure."""
    cells = {row: [table.sheet.cell(row, header.column) for header in columns] for row in table.rows}
    last = max((row for row in table.rows if any(map(stands_for_a_number, cells[row]))), default=-1)
    found = []
    for row in table.rows:
        first = str(table.sheet.cell(row, 0))
        is_sentence = row > last and len(table.sheet.rows[row]) == 1 and " " in first
        if is_sentence or set(cells[row]) <= set(NOTHING) or re.match("#[a-z]", first):
            found.append(row)
    return found


def frequencies_in(table: Table, columns: list[Header], refusals: Refusals) -> Series:
    """Columns of one name in different units must agree, and count as one."""
    found: Series = defaultdict(dict)
    for header in columns:
        twins = (each for each in columns if each.name.lower() == header.name.lower() and each.unit != header.unit)
        twin = next(twins, header)
        own = found[min(twin, header)]
        for row, cell in zip(table.rows, table.cells(header), strict=True):
            with refusals.at(table.place(header, row)):
                if cell not in NOTHING:
                    value = Measurement(frequency=value_in(cell, header.unit, SPEED)).frequency
                    rounding = 0.5 * max(factor_of(each.unit or "Hz", SPEED) for each in (twin, header))
                    if abs(own.setdefault(row, value) - value) > _SAME_FIGURE * value + rounding:
                        raise InputError(f"it is not the figure under {brief(twin.text)} in another unit; keep one")
    return found


def unclear(columns: list[Header]) -> InputError:
    return InputError(f"it is unclear which column to take: {listed(columns)}; start the others' headers with #")


def name_in(table: Table, row: int, header: Header | None) -> str:
    """Programs may write the number of a mode as 1.0."""
    name = text_in(table.sheet.cell(row, header.column)) if header else ""
    return f"{float(name):g}" if re.fullmatch(r"\d\.\d+e\+\d+|\d{1,3}\.0+", name) else name


def whirl_in(table: Table, row: int, header: Header | None) -> str | None:
    word = plainly_typed(text_in(table.sheet.cell(row, header.column)) if header else "").rstrip(".")
    if word.lower() not in (*WHIRLS, *_NO_WHIRL):
        raise InputError(f"whirl: {brief(word)} is neither forward nor backward")
    return WHIRLS.get(word.lower())
