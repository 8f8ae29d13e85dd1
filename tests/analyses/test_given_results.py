"""Another program's frequencies on several meshes, and its mode shapes, against the exact ones."""

import json
from dataclasses import replace

import numpy as np
import pytest
from rotors import EXAMPLES, bending_rigidity, shaft, supports

import femrotor as fr
from femrotor.cli import main

PINNED = shaft(supports=supports(0, 1), theory="euler-bernoulli")
FIRST = np.pi**2 * np.sqrt(bending_rigidity(0.04) / (7850 * np.pi * 0.02**2))
Z = np.linspace(0, 1, 14)


def lumped(elements, modes=(1, 2, 3)):
    """The closed form for a pinned beam whose mass is lumped at evenly spaced nodes. It is of fourth order."""
    angles = np.pi * np.array(modes) / elements
    return FIRST * np.square(modes) * (1 - np.cos(angles)) * np.sqrt(12 / (2 + np.cos(angles))) / angles**2


def test_errors_and_orders_of_a_planar_program():
    study = fr.converge(PINNED, measured={n: lumped(n) for n in (32, 8, 16)})
    assert study.elements.tolist() == [8, 16, 32]
    assert study.exact_rad_s == pytest.approx(FIRST * np.array([1, 4, 9]), rel=1e-10)
    assert study.true_error[:, 0] == pytest.approx(lumped(8) / FIRST / [1, 4, 9] - 1, rel=1e-6)
    assert study.observed_order == pytest.approx(4, abs=0.1)
    assert study.state.tolist() == ["steady"] * 3
    assert not study.warnings


def test_two_meshes_a_missing_mode_and_only_high_modes():
    study = fr.converge(PINNED, measured={40: [*lumped(40, [8]), None], 80: lumped(80, [8, 9])})
    assert study.exact_rad_s == pytest.approx(FIRST * np.array([64, 81]), rel=1e-10)
    assert study.observed_order == pytest.approx([4, np.nan], abs=0.1, nan_ok=True)
    assert np.isnan(study.extrapolated_rad_s).all()


def test_rounding_is_not_taken_for_an_order():
    study = fr.converge(PINNED, measured={n: lumped(n, [1, 3]).round(4) for n in (5, 10, 20, 40, 80, 160)})
    assert study.observed_order == pytest.approx(4, abs=0.15)
    assert "< " in repr(study)
    few = fr.converge(PINNED, measured={n: lumped(n, [1]).round(1) for n in (10, 20, 40)})
    assert np.isnan(few.observed_order).all()
    assert "too few digits" in few.warnings[0] and "write all" in few.warnings[0]
    assert few.state.tolist() == ["unknown"]
    full = fr.converge(PINNED, measured={n: [FIRST] for n in (10, 20, 40)})
    assert (full.state.tolist(), full.warnings) == (["at round-off"], ())


@pytest.mark.parametrize("digits", [2, 9])
def test_a_program_that_converges_to_another_model_is_told_so(digits):
    study = fr.converge(PINNED, measured={n: (1.004 * lumped(n)).round(digits) for n in (8, 16, 32, 64)})
    assert study.state.tolist() == ["other limit"] * 3
    assert "by up to 0.4 %" in study.warnings[0]


def test_modes_that_change_rows_on_a_coarse_mesh():
    """Two clamped spans, of which the program resolves the shorter one far better."""
    rotor = shaft(2.01, supports=supports(0, 1, 2.01, type="clamped"), theory="euler-bernoulli")
    exact = FIRST * (4.730040744862704 / np.pi / np.array([1.01, 1])) ** 2
    table = {n: np.sort(exact * (1 + np.array([0.8, 0.01]) / n**4)) for n in (2, 4, 8)}
    study = fr.converge(rotor, measured=table)
    assert study.true_error[:, 0] == pytest.approx([0.8 / 16, 0.01 / 16], rel=1e-6)
    assert "on the mesh 2 elements the modes seem to come in another order" in study.warnings[0]


def spinning(count, spin=500):
    """The closed form for a pinned Rayleigh shaft: the backward and the forward frequency of each of its sines."""
    r2 = (np.pi * 0.01 * np.arange(1, count + 1)) ** 2
    return np.sort(abs(np.ravel([np.roots([1 + r, -2 * spin * r, -((FIRST * r / r2[0]) ** 2)]) for r in r2])))


def test_modes_that_change_rows_on_the_finest_mesh():
    exact, sizes = spinning(3), np.array([0.5, 0.5, 1, 1, 2.2, 4])
    table = {n: exact * (1 + sizes / n**2) for n in (4, 8, 12)}
    table[12][[4, 5]] = table[12][[5, 4]]
    study = fr.converge(replace(PINNED, theory="rayleigh"), 500, measured=table)
    assert study.true_error == pytest.approx(sizes[:, None] / [16, 64, 144], rel=1e-6)
    assert study.state.tolist() == ["steady"] * 6
    [warning] = study.warnings
    assert "no. 5 and 6 seem to change rows" in warning and '"whirl"' in warning


def test_an_exchange_that_no_other_row_confirms_is_named_as_possible():
    table = {n: spinning(3)[4:] * (1 + np.array([2.2, 4]) / n**2) for n in (4, 8, 12)}
    table[12] = table[12][::-1]
    study = fr.converge(replace(PINNED, theory="rayleigh"), 500, measured=table)
    assert any("may be exchanged" in warning and '"whirl"' in warning for warning in study.warnings)


def test_a_mesh_error_wider_than_the_gap_between_forward_and_backward():
    rotor = replace(PINNED, theory="rayleigh")
    r2, spin = (np.pi * 0.01) ** 2, 500  # (k r)^2, for the closed form of a pinned Rayleigh shaft
    exact = np.sort(abs(np.roots([1 + r2, -2 * r2 * spin, -(FIRST**2)])))
    for counts in ((4, 8), (4, 8, 16)):
        study = fr.converge(rotor, spin, measured={n: exact * (1 + 0.5 / n**2) for n in counts})
        assert study.whirl.tolist() == ["backward", "forward"]
        assert study.observed_order == pytest.approx(2, rel=1e-6)


def test_a_list_of_the_lowest_modes_has_no_gap():
    """The last figure is nearer to the forward mode above its own, which the table does not reach."""
    rotor, r2 = replace(PINNED, theory="rayleigh"), (np.pi * 0.01 * np.array([1, 2])) ** 2
    exact = np.sort(abs(np.ravel([np.roots([1 + r, -1000 * r, -((FIRST * r / r2[0]) ** 2)]) for r in r2])))[:3]
    study = fr.converge(rotor, 500, measured={n: exact * (1 + 0.5 / n**2) for n in (4, 8)})
    assert study.exact_rad_s == pytest.approx(exact, rel=1e-10)


def test_critical_speeds_of_another_program():
    found = fr.compare(PINNED, max_speed=5 * FIRST, measured={n: lumped(n, [1, 2]) for n in (8, 16)}).series
    assert found.quantity.tolist() == ["critical_speed_rad_s"] * 2
    assert found.quantity_exact == pytest.approx([FIRST, 4 * FIRST], rel=1e-10)


def test_both_commands_give_one_study(capsys, tmp_path):
    words = [str(EXAMPLES / "own-series.toml"), "--speed", "4000rpm", "--measured", str(EXAMPLES / "own-series.csv")]
    documents = []
    for command in ("converge", "compare"):
        files = [f"--output={tmp_path / command}.{suffix}" for suffix in ("h5", "csv")]
        assert main([command, *words, "--json", *files]) == 0
        documents.append(json.loads(capsys.readouterr().out))
        assert fr.load_result(tmp_path / f"{command}.h5").to_dict() == documents[-1]
    assert documents[0] == documents[1]["series"]
    assert (tmp_path / "converge.csv").read_text() == (tmp_path / "compare.csv").read_text()
    assert [mode["observed_order"] for mode in documents[0]["modes"]] == pytest.approx([4] * 8, abs=0.05)
    assert documents[1]["modes"][0]["measured_rad_s"] == pytest.approx(13.59854300 * 2 * np.pi, rel=1e-12)
    assert documents[1]["modes"][0]["measured_name"] == "1"
    assert fr.plot(fr.load_result(tmp_path / "compare.h5")).axes[0].get_xscale() == "log"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"measured": [500, 2000]}, "at least two meshes"),
        ({"measured": {4: [5], 8: [5]}}, "no row belongs to a mode"),
        ({"measured": {4: [500], 8: [501]}, "elements": [4, 8, 16]}, "brings its own meshes"),
        ({"measured": {4: [500], 8: [501]}, "follow": "static"}, "measured does not apply"),
        ({"measured": {"fine": [500], 8: [501]}}, "whole number"),
    ],
)
def test_bad_series(options, words):
    with pytest.raises(fr.InputError, match=words):
        fr.converge(PINNED, **options)


@pytest.mark.parametrize(
    "parts", [{"deflection": 1}, {"y": -3e-6}, {"x": 2j}, {"x": 1, "y": 2}, {"x": 1, "y": 0}, {"x": 1, "y": 0.3j}]
)
def test_any_mix_of_a_double_root_is_its_shape(parts):
    shape = fr.ModeShape(position=Z, **{name: size * np.sin(2 * np.pi * Z) for name, size in parts.items()})
    found = fr.compare(PINNED, modes=6, shapes=shape)
    assert found.shape_mac[0] == pytest.approx([0, 0, 1, 1, 0, 0], abs=1e-7)


def test_a_planar_shape_fits_both_whirls_and_a_circular_one_only_its_own():
    sine = np.sin(np.pi * Z)
    shapes = [fr.ModeShape(position=Z, x=sine, y=turn * sine) for turn in (0, -1j, 1j)]
    shapes.append(fr.ModeShape(position=Z, deflection=sine + 0.5 * np.sin(2 * np.pi * Z)))
    found = fr.compare(replace(PINNED, theory="rayleigh"), 500, modes=2, shapes=shapes)
    assert found.whirl.tolist() == ["backward", "forward"]
    assert found.shape_mac == pytest.approx(np.array([[1, 1], [0, 1], [1, 0], [0.8, 0.8]]), abs=1e-4)
    assert found.shape_mode[:3].tolist() == [1, 1, 0]
    assert "its MAC is 0.80 at most" in found.warnings[0]
    assert "Modal assurance criterion" in [axes.get_title() for axes in fr.plot(found).axes]


def test_shapes_on_two_shafts_and_in_the_planes_of_unequal_bearings():
    section = PINNED.sections[0]
    rotor = fr.Rotor(
        shafts=[fr.Shaft(name="a"), fr.Shaft(name="b", start=0.5)],
        sections=[replace(section, shaft="a"), replace(section, shaft="b", outer_diameter=0.05)],
        bearings=[
            fr.Bearing(position=z, shaft=name, kxx=1e9, kyy=1e10)
            for name, z in (("a", 0), ("a", 1), ("b", 0.5), ("b", 1.5))
        ],
        theory="euler-bernoulli",
    )
    where = {"position": [*Z, *Z + 0.5], "shaft": ["a"] * 14 + ["b"] * 14}
    found = fr.compare(rotor, modes=4, shapes=fr.ModeShape(**where, y=[*0 * Z, *np.sin(np.pi * Z)]))
    assert found.shape_mac[0] == pytest.approx([0, 0, 0, 1], abs=1e-5)
    with pytest.raises(fr.InputError, match="shape 1: position: 0 m is off the shaft 'b'"):
        fr.compare(rotor, shapes=fr.ModeShape(position=Z, shaft="b", y=Z))
    with pytest.raises(fr.InputError, match="several shafts are at"):
        fr.compare(rotor, shapes=fr.ModeShape(position=Z, y=Z))


@pytest.mark.parametrize(
    ("factor", "unit", "words"),
    [
        (1, "Hz", "divided by 2 pi; they may be in rad/s, but labelled as Hz"),
        (1 / (2 * np.pi), "rpm", "times 60; they may be in Hz, but labelled as rpm"),
    ],
)
def test_a_wrong_unit_is_named(factor, unit, words):
    table = {n: [f"{value} {unit}" for value in factor * lumped(n)] for n in (8, 16, 32)}
    assert any(words in warning for warning in fr.compare(PINNED, measured=table[32]).warnings)
    try:
        said = fr.converge(PINNED, measured=table).warnings[0]
    except fr.InputError as error:  # no row is near any mode
        said = str(error)
    assert words in said


def test_magnitudes_in_place_of_damped_frequencies_are_named():
    """With damping in proportion to the mass, |s| is the undamped frequency."""
    rotor = replace(PINNED, mass_damping=100.0)
    assert "|s|" in fr.converge(rotor, measured={n: lumped(n) for n in (8, 16, 32)}).warnings[0]
    assert not fr.converge(rotor, measured={n: np.sqrt(lumped(n) ** 2 - 50**2) for n in (8, 16, 32)}).warnings


def test_positions_in_a_wrong_unit_are_named():
    found = fr.compare(PINNED, modes=2, shapes=fr.ModeShape(position=Z / 1000, y=np.sin(np.pi * Z)))
    assert "span only 0.001 m, or 0.1 % of the rotor" in found.warnings[0]


def test_conjugate_shapes_are_named():
    """An overhung disk on a massless shaft, whose forward and backward shapes differ, by its influence numbers."""
    rigidity, mass, polar, diametral, spin = bending_rigidity(0.04), 20.0, 4.0, 2.0, 100.0
    light = replace(PINNED.sections[0], material=replace(PINNED.sections[0].material, density=1e-3))
    disk = fr.Disk(position=1, mass=mass, polar_inertia=polar, diametral_inertia=diametral)
    rotor = replace(PINNED, sections=[light], disks=[disk], supports=supports(0, type="clamped"))
    (a, b), (_, d) = rigidity * np.array([[12, -6], [-6, 4]])
    shapes = {1: [], -1: []}
    for w in np.roots(np.polysub(np.polymul([-mass, 0, a], [-diametral, polar * spin, d]), [b**2])):
        tilt = (mass * w**2 - a) / b
        line = 3 * Z**2 - 2 * Z**3 + tilt * (Z**3 - Z**2)
        for sign, own in shapes.items():
            own.append(fr.ModeShape(position=Z, x=line, y=-1j * sign * np.sign(w) * line))
    for sign, own in shapes.items():
        said = fr.compare(rotor, spin, modes=4, shapes=own).warnings
        assert any("conjugates of the shapes fit far better" in warning for warning in said) == (sign < 0)
