"""The critical speed map, stability screening and the report."""

import csv
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from rotors import JEFFCOTT_FREQUENCY as WN
from rotors import JEFFCOTT_MASS as MASS
from rotors import JEFFCOTT_STIFFNESS as STIFFNESS
from rotors import STEEL, WEIGHTLESS, bar, jeffcott, shaft

import femrotor as fr
from femrotor.design.rules import separation
from femrotor.methods.free_motion import springs
from femrotor.solvers.speeds import crossings

HOSTILE = '=cmd|"</pre><script>alert(1)</script><img src=x> $\\frac{$ &amp;;@SUM(A1)'


def test_the_map_of_a_jeffcott_rotor_has_its_supports_in_series():
    found = fr.critical_speed_map(jeffcott(), 2 * WN)
    k = found.stiffness_n_per_m
    assert found.speed_rad_s[0] == pytest.approx((MASS * (1 / STIFFNESS + 1 / (2 * k))) ** -0.5, rel=1e-9)


def test_the_map_against_the_exact_solver_without_seals_damping_or_pedestals():
    disk = fr.Disk(position=1, mass=10, polar_inertia=0.2, diametral_inertia=0.11)
    table = {"speed": [0, 1000], "kxx": [1e7, 3e7], "kyy": 4e7, "c": 1e3, "interpolation": "linear"}
    bearings = [
        fr.Bearing(position=0, to="block", **table),
        fr.Bearing(position=0.7, **table),
        fr.Bearing(position=0.9, k=1e8, seal=True),
    ]
    rotor = shaft(disks=[disk], bearings=bearings, pedestals=[fr.Pedestal(name="block", mass=5, k=1e8)])
    found = fr.critical_speed_map(rotor, 3000, stiffnesses=[1e5, "30 MN/m"], tolerance=1e-7)
    for k, speeds in zip(found.stiffness_n_per_m, found.speed_rad_s.T, strict=True):
        sprung = shaft(disks=[disk], bearings=[fr.Bearing(position=z, k=k) for z in (0, 0.7)])
        exact = fr.critical_speeds(sprung, 3000, method="exact")
        assert speeds[np.isfinite(speeds)] == pytest.approx(exact.speed_rad_s[exact.whirl == "forward"], rel=1e-7)
    W = found.bearing_speed_rad_s
    assert found.kxx_n_per_m[1] == pytest.approx(np.where(W <= 1000, 1e7 + 2e4 * W, np.nan), nan_ok=True)


OVERHUNG = fr.Disk(position=1, mass=10, polar_inertia=0.2, diametral_inertia=0.11)


@pytest.mark.parametrize("positions", [(0, 0.7), (0.3,), (0, 0, 0.7)], ids=["held", "free to pivot", "two at a node"])
@pytest.mark.parametrize("ratio", [1, -1])
def test_the_map_keeps_its_digits_from_very_soft_springs_to_very_stiff_ones(positions, ratio):
    def on(k):
        bearings = [fr.Bearing(position=z, k=k) for z in positions]
        return replace(shaft(disks=[OVERHUNG], bearings=bearings), shafts=[fr.Shaft(name="only", speed_ratio=ratio)])

    found = fr.critical_speed_map(on(1e7), 3000, stiffnesses=np.logspace(-2, 16, 10), tolerance=1e-8)
    for k, speeds in zip(found.stiffness_n_per_m, found.speed_rad_s.T, strict=True):
        exact = fr.critical_speeds(on(k), 3000, method="exact")
        with_spin = exact.whirl == ("forward" if ratio > 0 else "backward")
        assert speeds[np.isfinite(speeds)] == pytest.approx(exact.speed_rad_s[with_spin], rel=3e-8)


def test_the_map_states_the_error_of_its_mesh_on_the_stiffest_springs():
    rotor = shaft(disks=[OVERHUNG], bearings=[fr.Bearing(position=z, k=1e9) for z in (0, 0.7)])
    found = fr.critical_speed_map(rotor, 9000, stiffnesses=[1e7, 1e8, 1e9])
    exact = fr.critical_speeds(rotor, 9000, method="exact")
    speeds = found.speed_rad_s[:, -1]
    error = abs(speeds[np.isfinite(speeds)] / exact.speed_rad_s[exact.whirl == "forward"] - 1).max()
    assert error <= 1.25 * found.estimated_error <= found.settings["tolerance"]


def test_a_map_whose_basis_lacks_a_mode_is_solved_again(monkeypatch):
    solved = springs._solved

    def without_the_lowest(*arguments, **options):
        roots, values = solved(*arguments, **options)
        return roots.take(slice(-1)), values[:-1]

    rotor = shaft(disks=[OVERHUNG], bearings=[fr.Bearing(position=z, k=1e7) for z in (0, 0.7)])
    monkeypatch.setattr(springs, "_solved", without_the_lowest)
    found = fr.critical_speed_map(rotor, 3000, stiffnesses=[1e6, 1e7, 1e8], elements=60).speed_rad_s[:, 1]
    exact = fr.critical_speeds(rotor, 3000, method="exact")
    assert found[np.isfinite(found)] == pytest.approx(exact.speed_rad_s[exact.whirl == "forward"], rel=1e-4)


@pytest.mark.parametrize("pivot", [[], [0.3]], ids=["free", "pivoted"])
def test_the_critical_speeds_of_a_free_rotor_need_no_scan(pivot, monkeypatch):
    rotor = shaft(disks=[OVERHUNG], bearings=[fr.Bearing(position=z, k=1e7) for z in pivot])
    exact = fr.critical_speeds(rotor, 6000, method="exact")
    monkeypatch.setattr(crossings, "LevelScan", None)
    found = fr.critical_speeds(rotor, 6000, tolerance=1e-8)
    assert found.speed_rad_s == pytest.approx(exact.speed_rad_s, rel=3e-8)
    assert found.whirl.tolist() == exact.whirl.tolist()


@pytest.mark.parametrize("ratio", [0.001, 0.05, 0.4, 1.5])
@pytest.mark.parametrize("sense", [1, -1])
def test_the_jeffcott_threshold_is_the_damping_times_the_natural_frequency(ratio, sense):
    rotor = replace(jeffcott(ratio), shafts=[fr.Shaft(name="only", speed_ratio=sense)])
    found, c = fr.screening(rotor, 300), rotor.bearings[0].c
    assert (found.threshold_n_per_m, found.threshold_frequency_rad_s) == pytest.approx((c * WN, WN), rel=1e-6)
    roots = np.array([max(np.roots([MASS, c, STIFFNESS - 1j * q]), key=np.real) for q in found.stiffness_n_per_m])
    assert found.log_decrement[1:] == pytest.approx(-2 * np.pi * roots.real[1:] / abs(roots.imag[1:]), abs=1e-9)
    assert found.whirl[-1] == ("forward" if sense > 0 else "backward")


def test_uneven_supports_hold_off_cross_coupling_even_without_damping():
    found = fr.screening(jeffcott(bearings=[fr.Bearing(position=0.5, kxx=0, kyy=2e5)]), 300, at=0.5)
    assert found.threshold_n_per_m == pytest.approx(1e5, rel=1e-6)


def test_thresholds_of_zero_and_of_infinity():
    assert fr.screening(jeffcott(0), 300).threshold_n_per_m == 0
    assert fr.screening(jeffcott(), 300, at=0).threshold_n_per_m == np.inf


@pytest.mark.parametrize(
    ("peak", "factor", "required", "holds"),
    [
        (110, 2.49, np.nan, True),
        (105, 2.5, 0, False),
        (92, 3.5, 8.5, False),
        (91, 3.5, 8.5, True),
        (85, np.inf, 16, False),
        (142, 3.5, 18.5, False),
        (143, 3.5, 18.5, True),
        (151, 100, 26, False),
        (152, 100, 26, True),
    ],
)
def test_the_separation_margins_from_100_to_120(peak, factor, required, holds):
    margin = separation(peak, factor, 100, 120)
    assert (margin.required, margin.holds) == (pytest.approx(required, nan_ok=True), holds)


@pytest.mark.parametrize(
    ("ratio", "low", "high", "outcomes"),
    [
        (0.05, 1.3, 2.0, ["holds"] * 3),
        (0.05, 1.1, 2.0, ["fails", "holds", "holds"]),
        (0.05, 0.5, 0.82, ["fails", "holds", "holds"]),
        (0.05, 0.5, 0.79, ["holds"] * 3),
        (0.25, 0.8, 1.4, ["holds"] * 3),
        (0.01, 1.3, 2.0, ["holds", "fails", "holds"]),
        (-0.01, 1.3, 2.0, ["holds", "fails", "fails"]),
    ],
)
def test_the_verdict_on_a_jeffcott_rotor(ratio, low, high, outcomes):
    found = fr.report(jeffcott(ratio, 0), high * WN, min_speed=low * WN, elements=1)
    assert list(found.outcome) == outcomes
    assert found.verdict == ("fails" if "fails" in outcomes else "holds")
    assert found.unbalance[0].rotor.unbalances[0].amount == pytest.approx(6350e-6 * MASS / (high * WN * 30 / np.pi))


def test_a_mode_that_the_models_own_unbalance_misses_still_fails_the_rotor():
    bearings = [fr.Bearing(position=z, k=2e7, c=3e3) for z in (0, 1)]
    rotor = shaft(bearings=bearings, unbalances=[fr.Unbalance(position=0.5, amount=1e-4)])
    second = fr.critical_speeds(rotor, 2500).speed_rad_s[-1]
    found = fr.report(rotor, 1.05 * second, min_speed=0.95 * second, elements=8)
    assert found.unbalance[0].peak_speed_rad_s.max() < second / 2
    assert any("within the range" in text for text in found.found[found.outcome == "fails"])


def test_what_cannot_be_checked_is_never_passed():
    found = fr.report(replace(jeffcott(0.3), sections=[bar(material=WEIGHTLESS)]), 50, elements=1)
    assert found.verdict == "incomplete"
    assert (found.map, found.screening) == (None, None)
    assert len(found.omitted) == 2


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_names_stay_text_in_the_page_and_in_every_table(tmp_path):
    rotor = jeffcott(
        shafts=[fr.Shaft(name=HOSTILE)], name=HOSTILE, bearings=[fr.Bearing(position=0.5, k=1e4, c=200, name=HOSTILE)]
    )
    rotor = replace(rotor, sections=[replace(rotor.sections[0], material=replace(STEEL, name=HOSTILE))])
    found = fr.report(rotor, 400, elements=2)
    fr.save(found, tmp_path / "report.html")
    page = Page((tmp_path / "report.html").read_text("utf-8"))
    assert HOSTILE in page.text
    assert "claims no compliance" in page.text
    assert not {tag for tag, _ in page.tags} & {"script", "link", "a", "iframe"}
    assert all(attributes["src"].startswith("data:image/png") for tag, attributes in page.tags if tag == "img")

    fr.save(found.static, tmp_path / "static.csv")
    for delimiter in ",;":
        with (tmp_path / "static.csv").open(newline="") as file:
            cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
        assert any("SUM" in cell for cell in cells)
        assert not any(cell.lstrip(' "')[:1] in ("=", "@", "+") for cell in cells)


def test_a_csv_table_keeps_every_digit(tmp_path):
    diagram = fr.campbell(jeffcott(), [0, 100, 200], modes=2)
    fr.save(diagram, tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["frequency_rad_s"]) for row in rows] == diagram.frequency_rad_s.ravel().tolist()
    assert [(row["branch"], row["speed_rad_s"]) for row in rows[2:4]] == [("0", "200.0"), ("1", "0.0")]
    with pytest.raises(fr.InputError, match="must end in"):
        fr.save(diagram, tmp_path / "page.html")


@pytest.mark.parametrize("turn", [0, 0.7])
def test_two_peaks_of_uneven_bearings_do_not_pass_for_one_blunt_peak(turn):
    R = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    (kxx, kxy), (_, kyy) = R @ np.diag([0, 0.82 * STIFFNESS]) @ R.T
    rotor = jeffcott(bearings=[fr.Bearing(position=0.5, kxx=kxx, kxy=kxy, kyx=kxy, kyy=kyy, c=0.23 * MASS * WN)])
    found = fr.report(rotor, 1.05 * WN, min_speed=0.95 * WN, elements=1)
    assert any(text.startswith("AF 4.") and "within" in text for text in found.found[found.outcome == "fails"])


def test_a_resonance_of_a_shaft_that_does_not_spin_is_seen():
    rotor = fr.Rotor(
        shafts=[fr.Shaft(name="rotor"), fr.Shaft(name="casing", speed_ratio=0)],
        sections=[*shaft(diameter=0.08).sections, replace(shaft().sections[0], shaft="casing")],
        disks=[fr.Disk(position=0.5, mass=20, shaft="casing")],
        supports=[fr.Support(position=z, type="pinned", shaft="casing") for z in (0, 1)],
        bearings=[
            *(fr.Bearing(position=z, k=2e5, c=2500) for z in (0, 1)),
            fr.Bearing(position=0.5, c=400, shaft="casing", seal=True),
            fr.Bearing(position=0.5, k=2e4, to=fr.Point(position=0.5, shaft="casing"), seal=True),
        ],
    )
    found = fr.report(rotor, 240, min_speed=215, elements=4)
    assert any("casing" in text for text in found.check[found.outcome == "fails"])


def test_the_log_decrement_is_checked_across_the_range():
    damper = fr.Bearing(position=0.5, speed=[300, 410, 500], c=[400, 4, 400])
    found = fr.report(jeffcott(bearings=[damper]), 500, min_speed=300, elements=1)
    assert list(found.outcome) == ["holds", "fails", "holds"]
    assert float(found.found[1].split(",")[0]) == pytest.approx(np.pi * 4 / (MASS * WN), rel=5e-3)


def test_the_map_of_a_shaft_that_turns_the_other_way_is_the_same():
    disk = fr.Disk(position=0.2, mass=20, polar_inertia=0.2, diametral_inertia=0.1)
    rotor = shaft(disks=[disk], bearings=[fr.Bearing(position=z, k=1e6) for z in (0, 1)])
    one, other = (replace(rotor, shafts=[fr.Shaft(name="only", speed_ratio=ratio)]) for ratio in (1, -1))
    maps = [fr.critical_speed_map(each, 1000, stiffnesses=[1e6]).speed_rad_s for each in (one, other)]
    assert maps[1] == pytest.approx(maps[0])
