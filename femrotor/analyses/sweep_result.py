"""What a design study found. The studies package makes it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.analyses.result import Result, measured
from femrotor.tables import Table, figures, printable, spread

PERCENTILES = (0, 5, 25, 50, 75, 95, 100)
AS_OUTPUT = "as in output_unit"
_MOST_ROWS, _MOST_COLUMNS, _MOST_REASONS = 30, 8, 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SweepResult(Result):
    """`values` are (cases, paths). Each of the `outputs` has the cases first, and is NaN where a case has none."""

    kind = "sweep"
    options: str = measured("")  # of the analysis, as JSON
    path: np.ndarray = measured("")
    parts: np.ndarray = measured("")
    source: np.ndarray = measured("")  # "grid", "table" or "random"
    unit: np.ndarray = measured("")
    nominal_value: np.ndarray = measured("as in unit")
    values: np.ndarray = measured("as in unit")
    words: Mapping[str, np.ndarray] = measured("")  # by the number of each path that takes words; its values index them
    failure: np.ndarray = measured("")  # the reason, or empty
    case_warning: np.ndarray = measured("")  # one of each kind
    warned: np.ndarray = measured("")  # (cases, kinds)
    output_unit: np.ndarray = measured("")
    output_axis: np.ndarray = measured("")  # for curves, the key in `axes`
    outputs: Mapping[str, np.ndarray] = measured(AS_OUTPUT)
    nominal: Mapping[str, np.ndarray] = measured(AS_OUTPUT)  # of the model as it is
    percentiles: Mapping[str, np.ndarray] = measured(AS_OUTPUT)  # first axis: 0, 5, 25, 50, 75, 95 and 100
    counts: Mapping[str, np.ndarray] = measured("1")  # of the cases that have each entry
    labels: Mapping[str, np.ndarray] = measured("")
    axes: Mapping[str, np.ndarray] = measured("as in its name")

    def _title(self) -> str:
        return f"sweep of {self.settings['analysis']} over {len(self.values):,} case{'s' * (len(self.values) > 1)}"

    def _body(self) -> list[Table | str]:
        names = [name for name in headline(self) if not axis_of(self, name)]
        names = names or [name for name in self.nominal if not axis_of(self, name)][:2]
        tabulate = _percentile_table if "random" in self.source else _case_table
        tables = [tabulate(self, name) for name in names if self.counts[name].any()]
        return [_path_table(self), *tables, *["No case has a figure to list."] * (not tables), *_failure_table(self)]

    def _content(self) -> dict[str, Any]:
        shown, lists = (
            shown_values(self),
            {name: self.outputs[name] for name in self.nominal if not axis_of(self, name)},
        )
        paths = zip(self.path, self.parts, self.source, self.unit, self.nominal_value, strict=True)
        return {
            "paths": [dict(zip(("path", "parts", "source", "unit", "nominal"), row, strict=True)) for row in paths],
            "cases": [
                {"values": {path: column[k] for path, column in shown.items()}, "failure": self.failure[k] or None}
                | {name: values[k] for name, values in lists.items()}
                for k in range(len(self.values))
            ],
            "outputs": {
                name: {"unit": unit_of(self, name), "labels": self.labels[name], "axis": axis_of(self, name) or None}
                | {"nominal": self.nominal[name], "cases": self.counts[name]}
                | {"percentiles": dict(zip(map(str, PERCENTILES), self.percentiles[name], strict=True))}
                for name in self.nominal
            },
            "axes": dict(self.axes),
        }

    def _table(self) -> dict[str, Any]:
        columns = {"case": np.arange(1, len(self.values) + 1)}
        for (path, values), unit in zip(shown_values(self).items(), self.unit, strict=True):
            columns[printable(f"{path} ({unit})" if unit else path)] = values
        for name in (name for name in self.nominal if not axis_of(self, name)):
            values = self.outputs[name]
            columns |= (
                {f"{name}_{k}": each for k, each in enumerate(values.T, 1)} if values.ndim > 1 else {name: values}
            )
        return columns | {"failure": self.failure}


def percentiles_of(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Over the first axis and without its NaN, linear between ranks; and how many there are. Infinity stays so."""
    ranked, counts = np.sort(values, axis=0), np.asarray((~np.isnan(values)).sum(axis=0))
    ranks = np.multiply.outer(np.divide(PERCENTILES, 100), np.maximum(counts - 1, 0))
    low, high = (np.take_along_axis(ranked, rank(ranks).astype(int), axis=0) for rank in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        return np.where(low == high, low, low * (1 - ranks % 1) + high * (ranks % 1)), counts


def unit_of(result: SweepResult, name: str) -> str:
    return str(result.output_unit[list(result.nominal).index(name)])


def axis_of(result: SweepResult, name: str) -> str:
    return str(result.output_axis[list(result.nominal).index(name)])


def headline(result: SweepResult) -> list[str]:
    """The first two outputs, less a damping that no case has."""
    first = list(result.nominal)[:2]
    return first[:1] + [name for name in first[1:] if np.nan_to_num(result.percentiles[name], nan=0).any()]


def output_words(result: SweepResult, name: str) -> str:
    unit = unit_of(result, name)
    suffix = "_" + unit.lower().replace("m/n", "m_per_n").replace("n/m", "n_per_m").replace("1/s", "per_s")
    words = name.removesuffix(suffix.replace("/", "_").replace(" ", "_").replace("^", "")).replace("_", " ")
    return words if unit in ("", "1") else f"{words} ({unit if shown_factor(result, name) == 1 else 'um'})"


def shown_factor(result: SweepResult, name: str) -> float:
    """Tables and figures give vibration and sag in microns."""
    return 1e6 if unit_of(result, name) == "m" and name.startswith(("response", "largest")) else 1.0


def shown_values(result: SweepResult) -> dict[str, np.ndarray]:
    return {
        path: result.words[str(k)][values.astype(int)] if str(k) in result.words else values
        for k, (path, values) in enumerate(zip(result.path.tolist(), result.values.T, strict=True))
    }


def _cells(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "U":
        return list(map(printable, values.tolist()))
    return [
        "unbounded" if np.isinf(value) else cell for value, cell in zip(values, figures(values, ".6g"), strict=True)
    ]


def _path_table(result: SweepResult) -> Table:
    shown = spread(len(result.path), _MOST_ROWS)
    ends = [
        _cells(np.array([each.min(), each.max()]) if each.dtype == float else each[[0, -1]])
        for each in shown_values(result).values()
    ]
    cells = {"value": _cells(result.path), "of": [printable(text)[:44] for text in result.parts.tolist()]}
    cells |= {
        "in the model": _cells(result.nominal_value),
        "from": [low for low, _ in ends],
        "to": [high for _, high in ends],
    }
    cells |= {"unit": result.unit.tolist(), "by": result.source.tolist()}
    title = f"{len(shown)} of the {len(result.path)} values" * (len(shown) < len(result.path))
    return Table(title, {header: [column[k] for k in shown] for header, column in cells.items()})


def _rows(result: SweepResult, name: str) -> Iterator[tuple[str, Any]]:
    """The label of each entry of a list, and its index. A single number is one entry."""
    labels = result.labels[name].tolist()
    return ((printable(label), (..., k)) for k, label in enumerate(labels)) if labels else iter([("", ...)])


def _case_table(result: SweepResult, name: str) -> Table:
    shown, values = spread(len(result.values), _MOST_ROWS), result.outputs[name] * shown_factor(result, name)
    cells = {"case": [str(k + 1) for k in shown]}
    cells |= {printable(path): _cells(each[shown]) for path, each in list(shown_values(result).items())[:4]}
    rows = list(_rows(result, name))
    for label, entry in rows[:_MOST_COLUMNS]:
        header = label.removeprefix("critical speed ") or "found"
        cells[header + "'" * (header in cells)] = _cells(values[shown][entry])
    notes = [", in some of the cases"] * (len(shown) < len(values)) + [f", the first {_MOST_COLUMNS}"] * (
        len(rows) > _MOST_COLUMNS
    )
    title = output_words(result, name)
    return Table(title[0].upper() + title[1:] + "".join(notes), cells)


def _percentile_table(result: SweepResult, name: str) -> Table:
    labels, entries = zip(*list(_rows(result, name))[:_MOST_ROWS], strict=True)
    levels, nominal = (
        shown_factor(result, name) * np.array([each[name][entry] for entry in entries]).T
        for each in (result.percentiles, result.nominal)
    )
    cells = {"": list(labels), "model": _cells(nominal)}
    cells |= {
        header: _cells(levels[k]) for header, k in (("least", 0), ("5 %", 1), ("median", 3), ("95 %", 5), ("most", 6))
    }
    title = output_words(result, name)
    return Table(
        title[0].upper() + title[1:], cells | {"cases": [str(result.counts[name][entry]) for entry in entries]}
    )


def _failure_table(result: SweepResult) -> list[Table | str]:
    reasons = Counter(filter(None, result.failure.tolist()))
    lines = [
        f"case {(result.failure == reason).argmax() + 1}{f' and {count - 1} more' * (count > 1)}: {printable(reason)}"
        for reason, count in reasons.most_common(_MOST_REASONS)
    ]
    return ["\n".join(["Failed:", *lines, *["..."] * (len(reasons) > _MOST_REASONS)])] if reasons else []
