import math

import pytest
from rotors import EXAMPLES

import femrotor as fr


def load(tmp_path, text):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return fr.load_frequencies(tmp_path / "table.csv")


@pytest.mark.parametrize(
    "text",
    [
        "frequency (Hz)\n12.5\n48.25\n",
        "mode,frequency_hz,damping\n1,12.5,0.01\n\n2, 48.25 ,0.02\n",
        "\ufeffHammer test, up to 200 Hz\n\nMode;Frequency [hz];Note\n1;12,5;weak\n2;48,25;\n",
        "# a note\nno.\tf, Hz\n1\t12.5\n2\t4.825e1\n",
        'frequency (Hz),mode\n"12,5",1\n"48,25",2\n',
        "run 1 (rpm),run 2 (rpm)\n740,760\n2895,\n",
        "frequency_hz,frequency_rad_s\n12.5,78.5\n48.25,303\n",
    ],
    ids=range(7),
)
def test_tables_as_people_write_them(tmp_path, text):
    assert [row.frequency / math.tau for row in load(tmp_path, text)] == pytest.approx([12.5, 48.25])


def test_names_and_whirl(tmp_path):
    assert load(tmp_path, "name,whirl,f (rad/s)\n=A1,BW,3\n") == [
        fr.Measurement(frequency=3, whirl="backward", name="=A1")
    ]
    assert load(tmp_path, "f,whirl\n[rad/s],-\n3,forward\n") == [fr.Measurement(frequency=3, whirl="forward")]
    assert fr.load_frequencies(EXAMPLES / "laboratory-readings.csv")[0].frequency == pytest.approx(727 * math.pi / 30)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no header names a unit"),
        ("frequency\n12.5\n", "no header names a unit"),
        ("f (kHz)\n12.5\n", "no header names a unit"),
        ("12.5 Hz\n48 Hz\n", "no header names a unit"),
        ("f (Hz)\n", "from 1 to"),
        ("speed (rpm),frequency (Hz)\n3000,12\n", "unclear which column"),
        ("f (rpm)\n2,895\n", "line 2: the mark in '2,895'"),
        ("mode;f (rpm)\n1;2.895\n", "line 2: the mark in '2.895'"),
        ("mode;f (Hz)\n1;12,5\n2;48.2\n", "line 2: the mark"),
        ("mode,f (Hz)\n1,12,5\n", "line 2: it has more cells"),
        ("f (Hz)\n12\nnan\n", "line 3: 'nan' is not a plain number"),
        ("mode,f (Hz)\n1,12\nMean,12\n", "line 3: 'Mean' looks like a summary"),
        ("f (Hz)\n-12\n", "line 2: frequency: must be positive"),
        ("f (Hz),whirl\n12,sideways\n", "line 2: whirl"),
        ('f (Hz),name\n12,"open\n', "not valid CSV"),
    ],
    ids=range(15),
)
def test_what_is_unclear_is_refused(tmp_path, text, words):
    with pytest.raises(fr.InputError, match=f"table.csv: .*{words}"):
        load(tmp_path, text)
