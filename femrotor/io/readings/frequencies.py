"""A table of frequencies that a user measured or got from another program."""

import re
from collections import Counter
from pathlib import Path
from statistics import fmean

from femrotor.errors import InputError, Refusals, brief
from femrotor.io.readings.columns import (
    COUNT,
    FREQUENCY,
    NAME_HEADER,
    WHIRL_HEADER,
    Series,
    column_like,
    damping_columns,
    frequencies_in,
    heads_frequencies,
    kind_of,
    listed,
    name_in,
    notes_among,
    unclear,
    whirl_in,
)
from femrotor.io.readings.series import read_series
from femrotor.io.sheets.headers import Header
from femrotor.io.sheets.table import Table, find_table
from femrotor.model.measurement import Measurement
from femrotor.results.measurement import MOST_MEASUREMENTS

# What the headers of several columns say that they are, once their numbers are taken out.
_REPEATS = re.compile(r"\b(reading|run|trial|test|measurement|attempt|try|repeat|sample|hit|shot|observation)s?\b")
_MODE = r"(mode|critical([ _]speed)?|resonance|peak)"
_NUMBERED_MODE = re.compile(rf"{_MODE}[\W_]*(no\W*)?\d+|({COUNT.pattern})[\W_]*{_MODE}")
_AGREEING, _FAR_APART = 0.05, 0.2  # spreads, as shares of the smallest value


def read_frequencies(path: Path) -> list[Measurement]:
    """One measurement a row, or one a column under headers such as "mode 1 (Hz)" and "mode 2 (Hz)".

    A series of meshes has a column or some rows for each mesh, and gives a measurement for each mode and mesh.
    """
    missing = 'names a unit (Hz, rpm or rad/s); start the table with a line such as "mode,frequency (Hz)"'
    table = find_table(path, heads_frequencies, missing)
    columns = [header for header in table.headers if header.is_wanted]
    if len(table.rows) * len(columns) > 100 * MOST_MEASUREMENTS:
        raise InputError(f"the table is far past the limit of {MOST_MEASUREMENTS} frequencies")
    if (found := read_series(table, columns)) is not None:
        return found
    kind = kind_of(columns[0].name)
    if any(kind_of(header.name) != kind for header in columns):
        raise unclear(columns)
    with Refusals() as refusals:
        table.check(table.headers, columns, refusals)
        table.drop_notes(notes_among(table, columns))
        series = frequencies_in(table, columns, refusals)
        if len(series) > 1 and _are_modes(table, list(series), kind):
            found = _by_column(table, series, refusals)
        else:
            found = _by_row(table, series, kind, refusals)
    if not 0 < len(found) <= MOST_MEASUREMENTS:
        raise InputError(f"from 1 to {MOST_MEASUREMENTS} frequencies must stand below the header, not {len(found)}")
    for (name, _), count in Counter((each.name, each.whirl) for each in found).items():
        if name and count > 1:
            table.warn(f"{count} rows named {brief(name)} are taken for different modes; put repeats side by side")
    return found


def _are_modes(table: Table, columns: list[Header], kind: str) -> bool:
    """Whether the columns stand for different modes, as "mode 1" and "mode 2" do, or "f1" and "f2" over one row."""
    modes = {match and match[0] for match in (_NUMBERED_MODE.search(each.name.lower()) for each in columns)}
    if 1 < len(modes) < len(columns):
        raise InputError(f"the columns {listed(columns)} mix modes and repeats; give each mode a row")
    is_one_row = len(table.rows) == 1 and not column_like(table, NAME_HEADER)
    are_numbered = len({each.name for each in columns}) == len(columns) and bool(FREQUENCY.fullmatch(kind or "f"))
    return len(modes) > 1 or (is_one_row and are_numbered)


def _by_column(table: Table, series: Series, refusals: Refusals) -> list[Measurement]:
    counter = column_like(table, re.compile(rf".*{_REPEATS.pattern}.*", re.IGNORECASE))
    table.pass_over([each for each in table.headers if each.is_wanted or each == counter])
    found = []
    for header, values in series.items():
        with refusals.at(brief(header.text)):
            if values:
                mean = _mean(table, header.text, list(values.values()), counter is not None)
                found.append(Measurement(frequency=mean, name=header.name))
    return found


def _by_row(table: Table, series: Series, kind: str, refusals: Refusals) -> list[Measurement]:
    names = column_like(table, NAME_HEADER)
    whirls = column_like(table, WHIRL_HEADER)
    table.pass_over(
        [each for each in table.headers if each.is_wanted or each in (names, whirls, *damping_columns(table))]
    )
    found = []
    for row in table.rows:
        with refusals.at(f"row {row + 1}"):
            name, whirl = name_in(table, row, names), whirl_in(table, row, whirls)
            if values := [column[row] for column in series.values() if row in column]:
                mean = _mean(table, f"row {row + 1}", values, bool(_REPEATS.search(kind)))
                found.append(Measurement(frequency=mean, whirl=whirl, name=name))
            elif not refusals:
                table.warn(f"row {row + 1} has no frequency in {listed(list(series))}")
    return found


def _mean(table: Table, place: str, values: list[float], are_repeats: bool) -> float:
    """Figures are averaged in silence only if a header calls them repeats, and they agree."""
    spread = max(values) / min(values) - 1
    if spread > (_FAR_APART if are_repeats else _AGREEING):
        raise InputError(
            f"its figures differ by {spread:.0%}, too much for repeats of one reading; give each mode a row, "
            'or a column such as "mode 1 (Hz)"'
        )
    if spread > (_AGREEING if are_repeats else 0):
        table.warn(f"{place}: figures that differ by {spread:.1%} are averaged as repeats of one reading")
    return fmean(values)
