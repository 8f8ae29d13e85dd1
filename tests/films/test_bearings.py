from dataclasses import replace

import numpy as np
import pytest
from references import dense_modes, integrated_multipliers
from rotors import STEEL, THEORIES, WEIGHTLESS, journal, random_flat_rotor, shaft
from scipy.integrate import quad
from scipy.optimize import fsolve

import femrotor as fr

# Lund & Thomsen (1978), as quoted in the tests of petrobras/ross: eccentricity, attitude, Kxx Kxy Kyx Kyy, Bxx Bxy Byy.
LUND_AND_THOMSEN = {
    1.656: [0.244, 65.85, 1.69, 5.06, -2.20, 1.95, 9.93, 2.15, 4.80],
    0.580: [0.477, 51.01, 2.67, 3.70, -0.78, 1.75, 6.96, 1.94, 2.40],
    0.244: [0.655, 40.25, 4.21, 3.74, -0.13, 1.64, 6.87, 1.82, 1.54],
}


@pytest.mark.parametrize("sommerfeld", LUND_AND_THOMSEN)
def test_a_two_groove_bearing_against_lund_and_thomsen(sommerfeld):
    load = 0.1 * 50 * 0.05 * 0.1 * 500**2 / sommerfeld
    point = fr.coefficients(journal(type="journal", length=0.05, grooves=2, load=load), "50 Hz")
    theirs = np.array([[0, -1], [1, 0]])  # their x is along the load
    K, B = (theirs @ matrix @ theirs.T * 1e-4 / load for matrix in (point.stiffness, point.damping * 100 * np.pi))
    found = [point.eccentricity, np.degrees(point.attitude_rad), *K.ravel(), *B[[0, 0, 1], [0, 1, 1]]]
    assert point.sommerfeld == pytest.approx(sommerfeld)
    assert found == pytest.approx(LUND_AND_THOMSEN[sommerfeld], rel=0.05, abs=0.05)


@pytest.mark.parametrize("speed", [20, 157, 3000])
def test_the_short_bearing_is_the_derivative_of_ocvirks_force(speed):
    def force(state):
        x, y, u, v = state

        def pressure(angle):
            film = 1 - x * np.cos(angle) - y * np.sin(angle)
            return max(-(x - 2 * v) * np.sin(angle) + (y + 2 * u) * np.cos(angle), 0) / film**3

        start = np.arctan2(y + 2 * u, x - 2 * v) - np.pi
        parts = (
            quad(lambda a, f=f: pressure(a) * f(a), start, start + np.pi, epsabs=1e-13)[0] for f in (np.cos, np.sin)
        )
        return -0.1 * speed * 0.05 * 0.03**3 / 2e-8 * np.array(list(parts))

    centre = np.append(fsolve(lambda xy: force([*xy, 0, 0]) - [0, 525], [0.3, -0.3], xtol=1e-12), [0, 0])
    slopes = np.array([force(centre - step) - force(centre + step) for step in 1e-6 * np.eye(4)]).T / 2e-10
    point = fr.coefficients(journal(load=525), speed)
    assert point.eccentricity == pytest.approx(np.hypot(*centre[:2]))
    assert np.hstack([point.stiffness, point.damping * speed]) == pytest.approx(slopes, rel=1e-5)


def test_a_narrow_plain_bearing_tends_to_the_short_one():
    short, finite = (
        fr.coefficients(journal(type=kind, length=0.005, load=3), 157) for kind in ("short-journal", "journal")
    )
    assert finite.eccentricity == pytest.approx(short.eccentricity, rel=0.01)
    for name in ("stiffness", "damping"):
        assert getattr(finite, name) == pytest.approx(getattr(short, name), abs=0.03 * abs(getattr(short, name)).max())


def test_tables_by_pchip_and_linearly_and_beyond_their_ends():
    table = fr.Bearing(position=0, speed={"unit": "Hz", "values": [1, 2, 3]}, kxx=[1, 2, 5], kyy=7)
    # Fritsch and Butland's slopes are 0 and 1.5 at the first two rows, so Hermite's cubic has 1.3125 midway.
    assert fr.coefficients(table, "1.5 Hz").stiffness == pytest.approx(np.diag([1.3125, 7]))
    assert fr.coefficients(replace(table, interpolation="linear"), "1.5 Hz").stiffness[0, 0] == pytest.approx(1.5)
    assert [fr.coefficients(table, speed).stiffness[0, 0] for speed in (0, 100)] == pytest.approx([1, 5])


def mass_on(**coefficients):
    parts = {"disks": [fr.Disk(position=0, mass=10)], "supports": [fr.Support(position=0, type="guided")]}
    return shaft(0.1, material=WEIGHTLESS, bearings=[fr.Bearing(position=0, name="seal", **coefficients)], **parts)


def test_a_stiffening_bearing_is_crossed_three_times_and_named_outside_its_table():
    rotor = mass_on(speed=[150, 200, 400], k=[1e5, 9e5, 9e5], interpolation="linear")
    found = fr.critical_speeds(rotor, 400)
    assert found.speed_rad_s == pytest.approx(np.repeat([100, min(np.roots([10, -16000, 23e5])), 300], 2))
    assert "bearing 1 ('seal') is tabulated from 150 to 400 rad/s" in found.warnings[0]
    assert not fr.modal(rotor, 160, modes=2).warnings


def test_added_mass_and_cross_coupling_that_grow_with_speed():
    rotor = mass_on(speed=[0, 1000], k=1e5, c=100, kxy=[0, 5e4], kyx=[0, -5e4], mxx=[0, 10], myy=[0, 10])
    diagram = fr.campbell(rotor, [0, 500, 1000], modes=2)
    for speed, roots in zip(diagram.speeds_rad_s, diagram.eigenvalue.T, strict=True):
        expected = np.roots([10 + speed / 100, 100, 1e5 - 50j * speed])
        assert sorted(roots.real) == pytest.approx(sorted(expected.real))
    onset = max(np.roots([0.25 / 100, 0.25 * 10, 0, -1e5]).real)  # where the whirl frequency is half the speed
    assert fr.stability(rotor, 1000).start_rad_s == pytest.approx([onset])


def on_journals(**changes):
    return shaft(1, 0.06, disks=[fr.Disk(position=0.4, mass=60)], bearings=[journal(z, **changes) for z in (0, 1)])


def test_loads_come_from_the_static_analysis():
    weight = 9.80665 * np.array([36, 24]) + 9.80665 * 7850 * np.pi * 0.03**2 / 2
    assert [bearing.load for bearing in fr.modal(on_journals(), 300).rotor.bearings] == pytest.approx(weight)


@pytest.mark.parametrize("kind", ["short-journal", "journal"])
def test_a_journal_at_rest_says_so_and_spoils_no_diagram(kind):
    rotor = on_journals(type=kind)
    with pytest.raises(fr.InputError, match="no oil film at rest"):
        fr.modal(rotor)
    diagram = fr.campbell(rotor, np.linspace(0, 600, 5), modes=4, elements=6)
    assert "no oil film at rest" in diagram.warnings[0]
    assert np.isnan(diagram.frequency_rad_s[:, 0]).all()
    for speed, roots in zip(diagram.speeds_rad_s[1:], diagram.eigenvalue.T[1:], strict=True):
        assert abs(roots[:, None] / dense_modes(rotor, speed, 6) - 1).min(axis=1).max() < 1e-7
    onset = fr.stability(rotor, 1500, elements=6).start_rad_s[0]
    assert dense_modes(rotor, onset * 0.9999, 6).real.max() < 0 < dense_modes(rotor, onset * 1.0001, 6).real.max()


def test_a_journal_that_turns_backwards_is_the_mirror_image():
    rotor = on_journals(type="journal", grooves=2)
    forwards = fr.modal(rotor, 400, modes=6, elements=6)
    backwards = fr.modal(replace(rotor, shafts=[fr.Shaft(name="a", speed_ratio=-2)]), 200, modes=6, elements=6)
    assert backwards.eigenvalue == pytest.approx(forwards.eigenvalue)
    assert backwards.whirl_index == pytest.approx(-forwards.whirl_index, abs=1e-6)


@pytest.mark.parametrize("anisotropy", [0, 0.4])
def test_a_table_under_a_rotor_that_is_not_round(anisotropy):
    source = random_flat_rotor(1, anisotropy, 0.3)

    def scaled(factors, **more):
        bearings = [
            replace(b, kxx=b.kxx * factors, kyy=b.kyy * factors, cxx=b.cxx * factors, cyy=b.cyy * factors, **more)
            for b in source.bearings
        ]
        return replace(source, bearings=bearings)

    found = fr.stability(scaled(np.array([0.5, 2]), speed=[0, 300]), 300, min_speed=200, elements=1)
    assert len(found.start_rad_s)
    for speed, rate in zip(found.peak_speed_rad_s, found.growth_rate_per_s, strict=True):
        multipliers = integrated_multipliers(scaled(0.5 + speed / 200), speed)
        assert np.log(abs(multipliers).max()) * speed / np.pi == pytest.approx(rate, rel=1e-4)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("speed = [1, 3, 2]\nk = [1, 2, 3]", r"speed: must rise, but value 3 \(2 rad/s\) is below"),
        ("speed = [1, 2, 2]\nk = [1, 2, 3]", "value 3 .* repeats"),
        ("speed = [1, 2]\nkxx = [1, 2, 3]", "kxx has 3 values, but speed has 2"),
        ("k = [1, 2]", "speed must list"),
        ("speed = [1, 2]\nk = 1", "coefficients that are lists"),
        ('k = 1\nto = "plinth"', "'plinth' is no other pedestal"),
        ('k = 1\nto = { shaft = "outer", position = 0 }', "to: shaft: 'outer' is not defined"),
        ("k = 1\nto = { position = 7 }", "to: position: 7 m is off the shaft"),
        ("k = 1\nto = { position = 0 }", "the point that it starts from"),
        ("k = 1\nto = 5", "write a point"),
        ('type = "journal"\ndiameter = 0.1', "length is missing"),
        ("k = 1\nviscosity = 0.1", "goes with type"),
    ],
)
def test_bad_bearings_are_named(table, words, tmp_path):
    fr.save(shaft(material=STEEL, theory=THEORIES[0]), tmp_path / "rotor.toml")
    with (tmp_path / "rotor.toml").open("a") as file:
        file.write(f'[[bearing]]\nname = "left"\nposition = 0\n{table}\n')
    with pytest.raises(fr.InputError, match=rf"bearing 1 \('left'\): .*{words}"):
        fr.load(tmp_path / "rotor.toml")


def on_tables(*more, **table):
    disk = fr.Disk(position=0.5, mass=20, polar_inertia=0.2, diametral_inertia=0.1)
    return shaft(diameter=0.05, disks=[disk], bearings=[*(fr.Bearing(position=z, **table) for z in (0, 1)), *more])


@pytest.mark.parametrize("damping", [0, 100])
def test_a_table_without_stiffness_at_rest_leaves_the_rotor_free_there(damping):
    rotor, free = on_tables(speed=[0, 500], k=[0, 1e7], c=damping), on_tables(c=damping)
    with pytest.raises(fr.InputError, match="nothing holds the rotor"):
        fr.static(rotor)
    assert fr.modal(rotor, modes=4).eigenvalue == pytest.approx(fr.modal(free, modes=4).eigenvalue)
    found = fr.critical_speeds(rotor, 1000, elements=8)
    assert len(found.speed_rad_s) >= 2
    for speed, root in zip(found.speed_rad_s, found.eigenvalue, strict=True):
        assert abs(fr.modal(rotor, speed, elements=8).eigenvalue / root - 1).min() < 1e-6


def test_a_sweep_goes_on_where_a_table_loses_its_stiffness():
    diagram = fr.campbell(on_tables(speed=[0, 500, 1000], k=[1e7, 0, 0]), [0, 300, 600], modes=2)
    assert diagram.frequency_rad_s[:, 0] == pytest.approx(fr.modal(on_tables(k=1e7), modes=2).frequency_rad_s, rel=1e-4)
    assert diagram.frequency_rad_s[:, -1].max() < 0.1


def test_searches_see_a_narrow_feature_of_a_table():
    speeds, peak = [0, 685, 705, 725, 2000], np.array([0, 0, 1e6, 0, 0])
    swirling = on_tables(fr.Bearing(position=0.5, c=100, speed=speeds, kxy=peak, kyx=-peak), k=1e7, c=100)
    found = fr.stability(swirling, 2000, elements=4)
    assert 685 < found.start_rad_s[0] < 705 < found.end_rad_s[0] < 725
    stiffening = on_tables(fr.Bearing(position=0.5, speed=speeds, k=100 * peak), k=1e7, c=100)
    found = fr.critical_speeds(stiffening, 2000, elements=4).speed_rad_s
    assert ((found > 685) & (found < 725)).sum() == 4


def test_a_seal_takes_no_load_from_journals_and_an_unmarked_one_is_warned_of():
    seal = fr.Bearing(position=0.5, speed=[300, 600], k=[2e6, 4e7])
    rotor = shaft(diameter=0.05, bearings=[journal(0.0), journal(1.0), seal])
    assert "mark seals" in fr.modal(rotor, 500, elements=2).warnings[0]
    marked = fr.modal(replace(rotor, bearings=[*rotor.bearings[:2], replace(seal, seal=True)]), 500, elements=2)
    assert marked.rotor.bearings[0].load == pytest.approx(fr.info(rotor).mass_kg * 9.80665 / 2)


def test_a_journal_may_run_in_a_casing_that_does_not_spin():
    def rotor(ratio):
        return fr.Rotor(
            shafts=[fr.Shaft(name="rotor"), fr.Shaft(name="casing", speed_ratio=ratio)],
            sections=[*shaft().sections, replace(shaft().sections[0], shaft="casing")],
            supports=[fr.Support(position=z, type="pinned", shaft="casing") for z in (0, 1)],
            bearings=[journal(z, to=fr.Point(position=z, shaft="casing")) for z in (0, 1)],
        )

    grounded = fr.modal(shaft(bearings=[journal(0.0), journal(1.0)]), 300, modes=2, degree=6, elements=4)
    found = fr.modal(rotor(0), 300, degree=6, elements=8).eigenvalue
    assert abs(found[:, None] / grounded.eigenvalue - 1).min(axis=0).max() < 1e-5
    with pytest.raises(fr.InputError, match="shell cannot turn"):
        rotor(1)
