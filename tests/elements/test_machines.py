from dataclasses import replace

import numpy as np
import pytest
from references import dense_modes
from rotors import STEEL, THEORIES, WEIGHTLESS, bar, bending_rigidity, machine, random_rotor, shaft, supports, wheel
from scipy import special
from scipy.optimize import brentq

import femrotor as fr

FINE = {"elements": 10, "degree": 8}
WAVES = np.pi * np.arange(1, 4)
PINNED = shaft(theory=THEORIES[0], supports=supports(0, 1))
BENDING = WAVES**2 * 0.01 * np.sqrt(210e9 / 7850)


def test_a_truncated_cone_against_its_bessel_solution():
    """Clamped at the wide end. From the apex, w = (Bessel functions of order 2 of 2 k sqrt(x)) / x."""

    def determinant(k):
        def rows(x, orders):
            kinds = ((special.jv, -1), (special.yv, -1), (special.iv, 1), (special.kv, -1))
            return [[sign**n * f(2 + n, 2 * k * np.sqrt(x)) for f, sign in kinds] for n in orders]

        return np.linalg.det(rows(2, (0, 1)) + rows(1, (2, 3)))

    k = np.array([brentq(determinant, *bracket) for bracket in ((2, 4), (5, 7))])
    cone = fr.Section(length=1, outer_diameter=[0.02, 0.04], material=STEEL)
    rotor = fr.Rotor(sections=[cone], supports=supports(1, type="clamped"), theory=THEORIES[0])
    for how in (FINE, {"elements": 1000}, {"tolerance": 1e-9}):
        assert fr.modal(rotor, modes=4, **how).frequency_rad_s[::2] == pytest.approx(
            k**2 * 0.005 * np.sqrt(210e9 / 7850), rel=1e-9
        )


@pytest.mark.parametrize("theory", THEORIES)
def test_a_hollow_taper_is_the_limit_of_steps_either_way_round(theory):
    def rotor(sections):
        return fr.Rotor(sections=sections, supports=supports(0, 1), theory=theory)

    def stepped(count):
        shares = (np.arange(count) + 0.5) / count
        steps = [
            fr.Section(length=1 / count, outer_diameter=0.2 - 0.1 * s, inner_diameter=0.15 * (1 - s), material=STEEL)
            for s in shares
        ]
        return fr.modal(rotor(steps), 2000, modes=4, method="exact").frequency_rad_s

    limit = (4 * stepped(200) - stepped(100)) / 3
    for order in (1, -1):
        taper = fr.Section(
            length=1, outer_diameter=[0.2, 0.1][::order], inner_diameter=[0.15, 0][::order], material=STEEL
        )
        assert fr.modal(rotor([taper]), 2000, modes=4, **FINE).frequency_rad_s == pytest.approx(limit, rel=1e-7)
        assert fr.converge(rotor([taper]), 2000, modes=4).extrapolated_rad_s == pytest.approx(limit, rel=1e-6)


@pytest.mark.parametrize("how", [FINE, {"elements": 3000}])
@pytest.mark.parametrize("share", [3, -0.9])
def test_axial_force_on_a_pinned_shaft(share, how):
    buckling = np.pi**2 * bending_rigidity(0.04)
    rotor = replace(PINNED, sections=[replace(PINNED.sections[0], axial_force=share * buckling)])
    expected = BENDING * np.sqrt(1 + share * (np.pi / WAVES) ** 2)
    assert fr.modal(rotor, modes=6, **how).frequency_rad_s[::2] == pytest.approx(expected, rel=1e-10)


def test_a_buckled_shaft_says_so():
    rotor = replace(
        PINNED, sections=[replace(PINNED.sections[0], axial_force=-1.01 * np.pi**2 * bending_rigidity(0.04))]
    )
    assert "statically unstable" in fr.modal(rotor).warnings[0]
    assert "unstable" in fr.static(rotor).warnings[0]


@pytest.mark.parametrize("how", [FINE, {"elements": 300}, {"method": "exact"}])
def test_a_sleeve_adds_its_stiffness_and_mass_or_its_mass_alone(how):
    sleeve = fr.Sleeve(position=0, length=1, inner_diameter=0.04, outer_diameter=0.06, material=STEEL)
    for mass_only, factor in ((False, 1.5), (True, 1 / 1.5)):
        modes = fr.modal(replace(PINNED, sleeves=[replace(sleeve, mass_only=mass_only)]), modes=6, **how)
        assert modes.frequency_rad_s[::2] == pytest.approx(factor * BENDING, rel=1e-8)


def test_a_timoshenko_sleeve_converges_to_one_limit_by_every_route():
    sleeve = fr.Sleeve(position=0.2, length=0.4, inner_diameter=0.1, outer_diameter=0.16, material=STEEL)
    study = fr.converge(shaft(1, 0.1, supports=supports(0, 1), sleeves=[sleeve]), 900, elements=[100, 200, 400])
    assert study.extrapolated_rad_s == pytest.approx(study.exact_rad_s, rel=1e-8)
    assert abs(fr.converge(study.rotor, 900, elements=6, degree=[6, 7, 8]).true_error[:, -1]).max() < 1e-11


@pytest.mark.parametrize("seed", range(4))
def test_lumped_elements_are_myklestads_method(seed):
    rotor = random_rotor(seed)
    lumped, transfer = (
        fr.modal(replace(rotor, lumped_mass=True), 500, elements=12),
        fr.modal(rotor, 500, elements=12, method="myklestad"),
    )
    assert lumped.frequency_rad_s == pytest.approx(transfer.frequency_rad_s, rel=1e-10)
    chosen, exact = fr.modal(replace(rotor, lumped_mass=True), 500), fr.modal(rotor, 500, method="exact")
    assert chosen.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-4)


@pytest.mark.parametrize("how", [FINE, {"elements": 2000}])
def test_internal_damping_feeds_forward_whirl_above_the_critical_speed(how):
    rotor = replace(PINNED, sections=[replace(PINNED.sections[0], material=replace(STEEL, internal_damping=1e-4))])
    roots = np.concatenate([np.roots([1, 1e-4 * w**2, w**2 * (1 - 1e-4j * 900)]) for w in BENDING[:2]])
    expected = sorted(roots.real + 1j * abs(roots.imag), key=lambda s: s.real)
    assert sorted(fr.modal(rotor, 900, modes=4, **how).eigenvalue, key=lambda s: s.real) == pytest.approx(
        expected, rel=1e-9
    )
    assert fr.stability(rotor, 900, **how).start_rad_s == pytest.approx(BENDING[:1], rel=1e-7)
    assert fr.critical_speeds(rotor, 900, **how).speed_rad_s[-1] == pytest.approx(BENDING[0], rel=1e-8)


def test_internal_damping_is_the_same_seen_from_a_nearly_round_rotor():
    lossy = replace(STEEL, internal_damping=1e-4)
    fixed = fr.modal(shaft(material=lossy, supports=supports(0, 1)), 900, modes=4, **FINE)
    sections = [bar(0.5, 0.04, 0.04 * (1 + 1e-11), lossy, "ellipse"), shaft(0.5, material=lossy).sections[0]]
    rotating = fr.modal(fr.Rotor(sections=sections, supports=supports(0, 1)), 900, modes=4, **FINE)
    assert sorted(rotating.eigenvalue.real) == pytest.approx(sorted(fixed.eigenvalue.real), rel=1e-7)


def test_a_pedestal_is_a_second_mass():
    parts = {"disks": [fr.Disk(position=0, mass=10)], "supports": supports(0, type="guided")}
    parts |= {
        "bearings": [fr.Bearing(position=0, k=1e5, to="p")],
        "pedestals": [fr.Pedestal(name="p", mass=30, kxx=2e5, kyy=7e5)],
    }
    expected = np.sort(np.sqrt([np.roots([300, -(40e5 + 10 * k), 1e5 * k]) for k in (2e5, 7e5)]).ravel())
    assert fr.modal(shaft(material=WEIGHTLESS, **parts), 50, modes=4).frequency_rad_s == pytest.approx(expected)


def test_unlinked_shafts_keep_their_own_modes_and_excite_at_their_own_speeds():
    alone = shaft(theory=THEORIES[1], supports=supports(0, 1), disks=[wheel(0.3)])
    parts = {
        name: [replace(part, shaft="b", position=part.position + 0.4) for part in getattr(alone, name)]
        for name in ("supports", "disks")
    }
    stiff = shaft(0.01).sections[0]
    both = fr.Rotor(
        shafts=[fr.Shaft(name="a"), fr.Shaft(name="b", start=0.4, speed_ratio=-2)],
        sections=[stiff, replace(alone.sections[0], shaft="b")],
        supports=[*supports(0, type="clamped"), *parts["supports"]],
        disks=parts["disks"],
        theory=THEORIES[1],
    )
    exact, found = fr.modal(alone, 600, method="exact"), fr.modal(both, 300, **FINE)
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-8)
    assert found.whirl_index == pytest.approx(-exact.whirl_index)
    assert found.disk_energy_share == pytest.approx(exact.disk_energy_share, abs=1e-6)
    assert found.position_m[found.shaft == 1][[0, -1]] == pytest.approx([0.4, 1.4])
    exact, found = fr.critical_speeds(alone, 1000, method="exact"), fr.critical_speeds(both, 500, shaft="b", **FINE)
    assert found.speed_rad_s == pytest.approx(exact.speed_rad_s / 2, rel=1e-8)


@pytest.mark.parametrize("motion", ["lateral", "torsional", "axial"])
def test_a_coupling_is_a_short_massless_shaft(motion):
    gap, half, EI = 0.1, shaft(0.5).sections[0], bending_rigidity(0.02)
    spacer = fr.Section(length=gap, outer_diameter=0.02, material=WEIGHTLESS, theory=THEORIES[0])
    springs = {
        "k": 12 * EI / gap**3,
        "k_tilt": EI / gap,
        "k_axial": 210e9 * np.pi * 1e-4 / gap,
        "k_torsion": EI / 1.3 / gap,
    }
    hubs = [fr.Disk(position=z, mass=1, polar_inertia=0.002, diametral_inertia=0.001) for z in (0.5, 0.6)]
    coupling = fr.Coupling(
        position=0.5,
        to=fr.Point(position=0.6, shaft="b"),
        mass=2,
        polar_inertia=0.004,
        diametral_inertia=0.002,
        **springs,
    )
    train = fr.Rotor(
        shafts=[fr.Shaft(name="a"), fr.Shaft(name="b", start=0.6)],
        sections=[half, replace(half, shaft="b")],
        couplings=[coupling],
    )
    exact = fr.modal(fr.Rotor(sections=[half, spacer, half], disks=hubs), 400, modes=5, motion=motion, method="exact")
    found = fr.modal(train, 400, modes=5, motion=motion, **FINE)
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-9)
    assert found.rigid_body_motions == exact.rigid_body_motions


def test_every_analysis_runs_on_a_rotor_with_every_kind_of_part(tmp_path):
    rotor = machine()
    modes = fr.modal(rotor, 500, modes=12, elements=12)
    assert modes.eigenvalue == pytest.approx(dense_modes(rotor, 500, 12)[:12], rel=1e-7)
    diagram = fr.campbell(rotor, [0, 250, 500], modes=6, shaft="drum", elements=12)
    assert abs(diagram.eigenvalue[:, -1, None] / dense_modes(rotor, 500, 12) - 1).min(axis=1).max() < 1e-7
    for speed, root in zip(diagram.critical_speeds.speed_rad_s, diagram.critical_speeds.eigenvalue, strict=True):
        assert root.imag == pytest.approx(1.5 * speed)
        assert abs(dense_modes(rotor, speed, 12) / root - 1).min() < 1e-6
    flat = replace(rotor, disks=[rotor.disks[0], replace(rotor.disks[1], diametral_inertia=[0.1, 0.14])])
    results = [
        modes,
        diagram,
        fr.info(rotor),
        fr.static(rotor),
        fr.critical_speeds(rotor, 600, elements=4),
        fr.stability(rotor, 500, elements=4),
        fr.floquet(flat, 500, modes=3, elements=1),
        fr.converge(rotor, 500, modes=2, elements=[20, 40, 80]),
        fr.compare(rotor, 500, modes=2),
        fr.unbalance_response(rotor, [0, 300, 500], elements=2),
        fr.frequency_response(rotor, [0, 300], force_at=0.7, speed=500, elements=2),
        fr.critical_speed_map(rotor, 600, stiffnesses=[1e6, 1e8], shaft="drum", elements=2),
        fr.screening(rotor, 500, modes=4, elements=1),
        fr.energy(rotor, 500, modes=4, elements=1),
        fr.sensitivity(rotor, 500, modes=2, to="pedestals.*.k", elements=1),
        fr.sweep(rotor, fr.modal, grid={"coupling.1.k": "50%,200%"}, speed=500, modes=2, elements=1),
        fr.transient(rotor, 0.02, speed=400, end_speed=410, step=2e-4, max_frequency=800, elements=1),
        *(fr.modal(rotor, modes=3, motion=motion) for motion in ("torsional", "axial")),
    ]
    for result in results:
        fr.save(result, tmp_path / "result.h5")
        assert fr.load_result(tmp_path / "result.h5") == result
        assert fr.plot(result).axes
        fr.save(result, tmp_path / "result.csv")
        assert "," in (tmp_path / "result.csv").read_text()


def test_linked_shafts_lose_no_digits_at_ten_thousand_elements():
    source = machine()
    rotor = replace(source, theory=THEORIES[1])
    fine, high = fr.modal(rotor, 500, modes=6, elements=10_000), fr.modal(rotor, 500, modes=6, elements=16, degree=9)
    assert fine.eigenvalue == pytest.approx(high.eigenvalue, rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pedestals": [fr.Pedestal(name="p", mass=1, k=1)]}, "pedestal 1 \\('p'\\) carries nothing"),
        ({"shafts": [fr.Shaft(name="a"), fr.Shaft(name="b")]}, "shaft 2 \\('b'\\) has no section"),
        ({"shafts": [fr.Shaft(name="a")] * 2}, "a name of its own"),
        ({"disks": [fr.Disk(position=0, mass=1, shaft="b")]}, "disk 1: shaft: 'b' is not defined"),
        (
            {"sleeves": [fr.Sleeve(position=0.9, length=0.2, outer_diameter=0.1, material=STEEL)]},
            "sleeve 1: its right end",
        ),
    ],
)
def test_links_to_nothing(changes, words):
    with pytest.raises(fr.InputError, match=words):
        replace(PINNED, **changes)


def test_myklestads_method_refuses_what_it_cannot_hold():
    for change, words in (({"axial_force": 1}, "axial force"), ({"outer_diameter": [0.04, 0.05]}, "tapered")):
        with pytest.raises(fr.InputError, match=words):
            fr.modal(replace(PINNED, sections=[replace(PINNED.sections[0], **change)]), method="myklestad")
    with pytest.raises(fr.InputError, match="several shafts"):
        fr.modal(machine(), 500, method="myklestad")


@pytest.mark.parametrize("relaxation", [2e-3, 1e-2])
def test_a_lossy_stub_hides_no_mode_of_the_rest(relaxation):
    def rotor(material):
        sections = [*shaft(diameter=0.05).sections, fr.Section(length=0.01, outer_diameter=0.05, material=material)]
        disk = fr.Disk(position=0.5, mass=20, polar_inertia=0.2, diametral_inertia=0.1)
        return fr.Rotor(
            sections=sections, disks=[disk], bearings=[fr.Bearing(position=z, k=1e7, c=3e3) for z in (0, 1)]
        )

    lossy, plain = rotor(replace(STEEL, internal_damping=relaxation)), rotor(STEEL)
    for speed in (0, 1000):
        expected = fr.modal(plain, speed, modes=8).eigenvalue
        assert fr.modal(lossy, speed, modes=8).eigenvalue == pytest.approx(expected, rel=1e-3)
    expected = fr.critical_speeds(plain, 4000, elements=8).speed_rad_s
    assert fr.critical_speeds(lossy, 4000, elements=8).speed_rad_s == pytest.approx(expected, rel=1e-3)
