"""The report as one HTML page, with no script and nothing to fetch. Every piece of text passes through `escape`."""

from base64 import b64encode
from collections.abc import Iterator
from html import escape
from importlib.resources import files

import numpy as np

from femrotor.analyses.report import REACH, ReportResult, verdict_words
from femrotor.analyses.unbalance import UnbalanceResult, force_table, peak_table
from femrotor.design import rules
from femrotor.io.model_file import model_text
from femrotor.methods.forced_motion.probes import point_words
from femrotor.model.rotor import layout_of
from femrotor.plots import figure_bytes
from femrotor.progress import tracked
from femrotor.results.columns import SolvedResult
from femrotor.results.result import Result, heading_of
from femrotor.tables import Table, figures, printable
from femrotor.version import __version__

_SCOPE = (
    "The rules are the usual ones of API 617 and API 684, as public sources give them. This report claims no "
    "compliance with either standard. It covers linear lateral vibration of the model as given; torsion, clearances "
    "and vibration limits are not judged."
)
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page_text(report: ReportResult) -> str:
    title, style = escape(heading_of(report)), files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    sections = [
        f"<section><h2>{number}. {heading}</h2>\n{''.join(parts)}</section>\n"
        for number, (heading, parts) in enumerate(tracked(_sections(report), "pages"), 1)
    ]
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>\n{''.join(sections)}"
        f"<footer>Computed with femrotor {__version__}.</footer>\n</html>\n"
    )


def _sections(report: ReportResult) -> list[tuple[str, Iterator[str]]]:
    return [
        ("Verdict", _verdict(report)),
        ("Warnings", _warnings(report)),
        ("Model and mesh", _model(report)),
        ("Static sag", _analyses(report.static)),
        ("Modes at the top speed", _analyses(report.modal)),
        ("Campbell diagram", _analyses(report.campbell)),
        ("Critical speed map", _analyses(report.map)),
        ("Unbalance response", _responses(report)),
        ("Stability", _analyses(report.stability, report.screening)),
        ("The model in full, in SI units", iter([f'<pre class="model">{_lines(model_text(report.rotor))}</pre>'])),
    ]


def _verdict(report: ReportResult) -> Iterator[str]:
    yield f'<p class="verdict {escape(report.verdict)}">{verdict_words(report)}.</p>'
    yield '<table class="checks"><tr><th>check</th><th>found</th><th>rule</th><th>outcome</th></tr>'
    for *cells, outcome in zip(report.check, report.found, report.rule, report.outcome, strict=True):
        yield "<tr>" + "".join(f"<td>{_lines(cell)}</td>" for cell in cells)
        yield f'<td class="{escape(outcome.replace("not checked", "incomplete"))}">{_lines(outcome)}</td></tr>\n'
    yield "</table>"
    yield _paragraph(f"{rules.FACTOR_RULE}. Nc is the speed of the peak, and Nmin to Nmax the operating range.")
    yield _figure(report)
    yield _paragraph(_SCOPE)


def _warnings(report: ReportResult) -> Iterator[str]:
    items = [
        f"<li>{_lines(printable(text[0].upper() + text[1:]))}.</li>" for text in (*report.omitted, *report.warnings)
    ]
    yield f"<ul>{''.join(items)}</ul>" if items else _paragraph("There are none.")


def _model(report: ReportResult) -> Iterator[str]:
    yield _figure(report.info)
    yield from (part.html() for part in report.info._body() if isinstance(part, Table))
    named = {name: getattr(report, name) for name in ("static", "modal", "campbell", "map", "stability", "screening")}
    named |= {f"unbalance, case {number}": case for number, case in enumerate(report.unbalance, 1)}
    solved: dict[str, SolvedResult] = {name: part for name, part in named.items() if part}
    errors = [np.nan if part.estimated_error is None else part.estimated_error for part in solved.values()]
    cells = {
        "analysis": list(solved),
        "elements": [str(part.element_count) for part in solved.values()],
        "degree": [str(part.settings["degree"]) for part in solved.values()],
        "mesh error of the frequencies (relative)": figures(errors, ".1e"),
    }
    yield Table("Meshes. A dash means that the mesh was fixed, and its error not estimated.", cells).html()


def _analyses(*results: Result | None) -> Iterator[str]:
    for result in filter(None, results):
        yield _figure(result)
        yield from map(_part, result._body())
    if not all(results):
        yield _paragraph("Something is left out here; the warnings say why.")


def _responses(report: ReportResult) -> Iterator[str]:
    yield _paragraph(
        f"The residual unbalance is {rules.UNBALANCE_RULE}. It is placed in turn where each mode that has a critical "
        f"speed below {REACH:g} times the top speed is large. Amplitudes are absolute, and zero to peak. "
        "The tables list every maximum, but the verdict judges only those that a mode makes."
    )
    for number, case in enumerate(report.unbalance, 1):
        yield f"<h3>Case {number}: {_lines(_case_words(case, report))}</h3>"
        yield _figure(case)
        yield from map(_part, (*peak_table(case), *force_table(case)))
    if not report.unbalance:
        yield from _analyses(None)


def _case_words(case: UnbalanceResult, report: ReportResult) -> str:
    if case.rotor == report.rotor:
        return "the model's own loads"
    (unbalance,) = case.rotor.unbalances
    where = point_words(case.rotor, unbalance.position, layout_of(case.rotor).number_of(unbalance.shaft))
    return f"a residual unbalance of {1e6 * unbalance.amount:.4g} g mm at {where}"


def _figure(result: Result) -> str:
    data = b64encode(figure_bytes(result, ".png")).decode()
    return f'<img alt="{escape(heading_of(result))}" src="data:image/png;base64,{data}">\n'


def _part(part: Table | str) -> str:
    return part.html() if isinstance(part, Table) else _paragraph(part)


def _paragraph(text: str) -> str:
    return f"<p>{_lines(text)}</p>\n"


def _lines(text: str) -> str:
    return escape("\n".join(map(printable, text.split("\n"))))
