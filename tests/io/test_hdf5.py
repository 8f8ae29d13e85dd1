import io
import os
from dataclasses import replace

import h5py
import numpy as np
import pytest
from rotors import EXAMPLES, ROOT, jeffcott, random_flat_rotor, shaft
from tuned_absorber import TunedAbsorber

import femrotor as fr

FAN, THREE_DISKS = (fr.load(EXAMPLES / name) for name in ("overhung-fan.toml", "three-disks.toml"))
WITH_ABSORBER = replace(THREE_DISKS, custom_parts=[TunedAbsorber(0.6, 0.5, 2500, 10)], name="µ \0 $x$")
FLAT = random_flat_rotor(1, anisotropy=0)
RESULTS = {
    "modal": lambda: fr.modal(FAN, 300, modes=4),
    "exact": lambda: fr.modal(shaft(), modes=2, method="exact"),
    "critical": lambda: fr.critical_speeds(THREE_DISKS, 300, order=[1, 2], elements=8),
    "none critical": lambda: fr.critical_speeds(THREE_DISKS, 10),
    "campbell": lambda: fr.campbell(WITH_ABSORBER, [0, 150, 300], modes=4, elements=8),
    "plates": lambda: fr.modal(fr.load(EXAMPLES / "flexible-wheels.toml"), 300, modes=2, elements=1),
    "rotating campbell": lambda: fr.campbell(FLAT, [0, 200, 400], modes=2, elements=2),
    "stability": lambda: fr.stability(FLAT, 600, elements=2),
    "floquet": lambda: fr.floquet(random_flat_rotor(0), 300, elements=1),
    "converge": lambda: fr.converge(FAN, modes=2),
    "compare": lambda: fr.compare(THREE_DISKS, modes=4, measured=[fr.Measurement(frequency=76, name="first")]),
    "unbalance": lambda: fr.unbalance_response(jeffcott(0), [0, 400], at=[0.5, fr.Probe(position=0.2, angle=1)]),
    "frequency-response": lambda: fr.frequency_response(FAN, [0, 50, 300], force_at=0.1, speed=200, elements=2),
    "map": lambda: fr.critical_speed_map(THREE_DISKS, 400, stiffnesses=[1e4, 1e6], elements=4),
    "screening": lambda: fr.screening(jeffcott(), 100, modes=2),
    "transient": lambda: fr.transient(jeffcott(), 0.1, end_speed=300),
    "report": lambda: fr.report(jeffcott(), 400, elements=1),
    "sensitivity": lambda: fr.sensitivity(FAN, max_speed=900, elements=2),
    "no sensitivity": lambda: fr.sensitivity(FAN, max_speed=9, elements=2),
    "energy": lambda: fr.energy(WITH_ABSORBER, 300, modes=2, elements=4),
    "no energy": lambda: fr.energy(FAN, max_speed=9, elements=2),
    "sweep": lambda: fr.sweep(
        WITH_ABSORBER, "campbell", grid={"theory": "rayleigh,timoshenko,none"}, speeds=[0, 99], modes=2, elements=4
    ),
    "info": lambda: fr.info(FAN),
}


@pytest.fixture
def stored(tmp_path):
    fr.save(RESULTS["modal"](), tmp_path / "result.h5")
    return tmp_path / "result.h5"


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_comes_back_equal(name, tmp_path):
    result = RESULTS[name]()
    fr.save(result, tmp_path / "result.h5")
    loaded = fr.load_result(tmp_path / "result.h5")
    assert loaded == result
    assert (loaded.to_dict(), repr(loaded)) == (result.to_dict(), repr(result))
    fr.plot(loaded).savefig(io.BytesIO(), format="png", dpi=30)


def test_equality_sees_every_field():
    result = RESULTS["modal"]()
    assert result != replace(result, tilt=result.tilt * (1 + 1e-15))
    assert result != replace(result, rotor=replace(FAN, bearings=[replace(b, c=0) for b in FAN.bearings]))


def test_plain_h5py_reads_the_documented_layout(stored):
    with h5py.File(stored) as file:
        assert (file.attrs["format"], file.attrs["format_version"], file.attrs["analysis"]) == ("femrotor", 1, "modal")
        assert file["settings"].attrs["speed_rad_s"] == 300
        assert file["frequency_hz"].attrs["units"] == "Hz"
        assert file["frequency_hz"][:] == pytest.approx(file["eigenvalue"][:].imag / (2 * np.pi))
        assert file["whirl"].asstr()[0] == "backward"
        assert file["deflection"].shape == (4, len(file["position_m"]), 2)
        assert 'name = "Overhung fan"' in file["model"].asstr()[()]


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/fixtures/format-*/*.h5")), ids=lambda path: path.name)
def test_files_of_every_format_still_open_whole(path, tmp_path):
    result = fr.load_result(path)
    fr.save(result, tmp_path / "again.h5")
    with h5py.File(path) as old, h5py.File(tmp_path / "again.h5") as new:
        names = []
        old.visit(names.append)
        for name in names:
            if isinstance(old[name], h5py.Dataset) and not name.endswith("model"):
                np.testing.assert_array_equal(new[name][()], old[name][()])
    assert fr.plot(result).axes


def test_a_stored_custom_part_is_never_dropped_in_silence(tmp_path):
    fr.save(RESULTS["campbell"](), tmp_path / "result.h5")
    with pytest.raises(fr.InputError, match=r"only a record of .TunedAbsorber\(position=0.6"):
        fr.modal(fr.load_result(tmp_path / "result.h5").rotor)
    with pytest.raises(fr.InputError, match="cannot hold custom parts"):
        fr.save(WITH_ABSORBER, tmp_path / "rotor.toml")


@pytest.mark.parametrize(("failure", "raised"), [(OSError(28, "No space"), fr.InputError), (KeyboardInterrupt(),) * 2])
def test_a_failed_write_leaves_the_earlier_file_whole(stored, monkeypatch, failure, raised):
    def fail(_):
        raise failure

    before = stored.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised if isinstance(raised, type) else type(raised)):
        fr.save(fr.info(FAN), stored)
    assert stored.read_bytes() == before
    assert list(stored.parent.iterdir()) == [stored]


def flip_a_frequency(path):
    data = bytearray(path.read_bytes())
    data[data.index(fr.load_result(path).frequency_hz.tobytes())] ^= 1
    path.write_bytes(data)


def edited(change):
    def edit(path):
        with h5py.File(path, "a") as file:
            change(file)

    return edit


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(b""), "not an HDF5 file"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged or cut short"),
        (lambda path: path.unlink(), "cannot be read"),
        (lambda path: h5py.File(path, "w").close(), "not a femrotor result"),
        (flip_a_frequency, "damaged"),
        (edited(lambda file: file.attrs.update(format_version=7)), "format version 7"),
        (edited(lambda file: file.pop("whirl")), "whirl is missing"),
    ],
)
def test_files_that_are_not_ours_or_not_whole(stored, spoil, words):
    spoil(stored)
    with pytest.raises(fr.InputError, match=f"result.h5: .*{words}"):
        fr.load_result(stored)
