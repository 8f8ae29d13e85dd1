import tomllib

import pytest
from rotors import ROOT

from femrotor import validation
from femrotor.cli import main
from femrotor.validation.benchmarks import run_benchmark


def test_every_benchmark_holds_and_the_docs_page_is_the_output(capsys):
    assert main(["validate"]) == 0

    def without_figures(text):  # which may differ in their last digit from machine to machine
        return [line.split("|")[1:3] or line for line in text.splitlines()]

    assert without_figures(capsys.readouterr().out) == without_figures((ROOT / "docs/validation.md").read_text("utf-8"))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda check: check["values"].__setitem__(1, 188.39835778 * (1 + 2e-8)),
        lambda check: check["values"].pop(),
        lambda check: check["run"].update(modes=0),
    ],
)
def test_a_value_that_is_off_a_spare_root_or_an_error_fails_the_command(spoil, capsys, monkeypatch):
    benchmark = tomllib.loads((ROOT / "femrotor/validation/cases/18-massless-cantilever.toml").read_text())
    spoil(benchmark["check"][-1])
    monkeypatch.setattr(validation, "run_benchmarks", lambda: run_benchmark(benchmark))
    assert main(["validate", "--all"]) == 1
    assert "4 of 5 checks hold" in capsys.readouterr().out
