"""One rotor under several beam theories, against the closed forms for a pinned shaft."""

import json
from dataclasses import replace

import numpy as np
import pytest
from rotors import shaft, supports

import femrotor as fr
from femrotor.cli import main

STUBBY = shaft(1, 0.1, supports=supports(0, 1))


def closed_form(theory, number, ratio=0.0):
    """The frequency of a mode whose spin is this multiple of its whirl."""
    k, area, moment, kappa = number * np.pi, np.pi * 0.05**2, np.pi * 0.1**4 / 64, 6 * 1.3 / (7 + 6 * 0.3)
    mass, tilt = 7850 * area, 7850 * moment * (1 - 2 * ratio) * (theory != "euler-bernoulli")
    compliance, EI = (theory == "timoshenko") / (kappa * 210e9 / 2.6 * area), 210e9 * moment
    squares = np.roots([mass * tilt * compliance, -mass - k**2 * (tilt + mass * EI * compliance), EI * k**4])
    return np.sqrt(squares[squares > 0].min())


def test_theories_side_by_side(tmp_path):
    found = fr.compare(STUBBY, modes=6, theories="all")
    expected = [[closed_form(theory, number) for theory in found.theory] for number in (1, 1, 2, 2, 3, 3)]
    assert found.theory.tolist() == ["timoshenko", "rayleigh", "euler-bernoulli"]
    assert found.theory_rad_s == pytest.approx(np.array(expected), rel=1e-9)
    assert found.theory_mac == pytest.approx(1, abs=1e-6)
    fr.save(found, tmp_path / "found.h5")
    assert fr.load_result(tmp_path / "found.h5") == found
    assert "euler_bernoulli_rad_s" in found._table()
    assert fr.plot(found).axes[0].get_title() == "Beam theories"


def test_critical_speeds_are_followed_out_of_the_range():
    found = fr.compare(STUBBY, max_speed=1.001 * closed_form("timoshenko", 2, 1), theories=["rayleigh"])
    expected = [closed_form("rayleigh", number, ratio) for number in (1, 2) for ratio in (-1, 1)]
    assert found.theory_rad_s[:, 0] == pytest.approx(expected, rel=1e-9)


def test_the_option_overrides_what_sections_say(tmp_path, capsys):
    own = replace(STUBBY.sections[0], theory="euler-bernoulli", shear=True)
    fr.save(replace(STUBBY, sections=[own]), model := str(tmp_path / "own.toml"))
    assert main(["modal", model, "--theory", "rayleigh", "--method", "exact", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["modes"][0]["frequency_rad_s"] == pytest.approx(closed_form("rayleigh", 1), rel=1e-9)
    assert "also replaces the own theory or switches of section 1" in document["warnings"][0]

    assert main(["convert", model, str(tmp_path / "new.toml"), "--theory", "rayleigh"]) == 0
    assert fr.load(tmp_path / "new.toml") == replace(STUBBY, theory="rayleigh")
    sweep = ["sweep", model, "modal", "--theory", "rayleigh", "--method", "exact", "--grid"]
    assert main([*sweep, "section.1.outer_diameter=0.1,0.2", "--output", str(tmp_path / "study.h5")]) == 0
    found = fr.load_result(tmp_path / "study.h5").outputs["frequency_rad_s"][0, 0]
    assert found == pytest.approx(closed_form("rayleigh", 1), rel=1e-9)
    assert main([*sweep, "theory=rayleigh,timoshenko"]) == 2


def test_a_section_that_cannot_take_the_theory_is_named():
    general = fr.Section(
        length=1, shape="general", area=1e-3, second_moments=1e-7, material=STUBBY.sections[0].material
    )
    with pytest.raises(fr.InputError, match="with the theory timoshenko: section 1: shear_coefficient is missing"):
        fr.with_theory(fr.Rotor(sections=[general], theory="rayleigh"), "timoshenko")
