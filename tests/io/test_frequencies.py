import math

import pytest
from openpyxl import Workbook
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
        "Test at 3000 rpm\nDate,2024\nmode,f (kHz)\n#1,0.0125\n#2,0.04825\n",
        "mode,frequency\nfirst,12.5 Hz\nsecond,2895 cpm\n",
        "mode;Drehzahl in U/min\n1;750\n2;2 895\n",
        "3 elements (Hz)\n12.5\n48.25\n",
        "mode,reading 1 (Hz),reading 2 (rpm)\n1,12.4,756\n2,48.25,\n",
        "1st critical (rpm),2nd critical (rpm)\n750,2895\n",
        "f1 [Hz],f2 [Hz]\n12.5,48.25\n",
        "run,mode 1 (Hz),mode 2 (Hz)\n1,12.4,48\n2,12.6,48.5\n",
    ],
    ids=range(15),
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
        ("frequency\n12.5\n", "cell A2: it has no unit"),
        ("f (1/s)\n12.5\n", "Hz .* or rad/s"),
        ("12.5 Hz\n48 Hz\n", "no header names a unit"),
        ("f (Hz)\n", "from 1 to"),
        ("speed (rpm),frequency (Hz)\n3000,12\n", "unclear which column"),
        ("f (rpm)\n2,895\n", "cell A2: the mark in '2,895'"),
        ("mode;f (rpm)\n1;2.895\n", "cell B2: the mark in '2.895'"),
        ("mode;f (Hz)\n1;12,5\n2;48.2\n", "cell B2: the mark"),
        ("mode,f (Hz)\n1,12,5\n", "line 2: it has more numbers"),
        ("f (Hz)\n12\nnan\n", "cell A3: 'nan' is not a plain number"),
        ("mode,f (Hz)\n1,12\nMean,12\n", "row 3: 'Mean' looks like a summary"),
        ("f (Hz)\n-12\n", "cell A2: frequency: must be positive"),
        ("f (Hz),whirl\n12,sideways\n", "row 2: whirl"),
        ('f (Hz),name\n12,"open\n', "not valid CSV"),
        ("reading 1 (rpm),reading 2 (rpm)\n726,2890\n", "differ by 298%"),
        ("mode,f1 (Hz),f2 (Hz)\n1,44,52\n2,145,145\n", "too much for repeats"),
        ("mode 1 (Hz),mode 2 (Hz)\n44,145\n52,150\n", "too much for repeats"),
        ("mode 1 run 1 (Hz),mode 1 run 2 (Hz),mode 2 run 1 (Hz)\n44,44,45\n", "mix modes and repeats"),
        ("f (Hz),f (rpm)\n50,3600\n", "cell B2: it is not the figure under 'f \\(Hz\\)'"),
    ],
    ids=range(20),
)
def test_what_is_unclear_is_refused(tmp_path, text, words):
    with pytest.raises(fr.InputError, match=f"table.csv: .*{words}"):
        load(tmp_path, text)


def test_a_column_for_each_mode_is_not_averaged(tmp_path):
    found = load(tmp_path, "mode 1 (rpm),mode 2 (rpm),mode 3 (rpm)\n726,2890,6465\n")
    assert [row.name for row in found] == ["mode 1", "mode 2", "mode 3"]
    assert [row.frequency * 30 / math.pi for row in found] == pytest.approx([726, 2890, 6465])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mode,probe 1 (Hz),probe 2 (Hz)\n1,12.4,12.6\n", "differ by 1.6% are averaged"),
        ("mode,f (Hz),damping\n1,12.5,0.01\n", r"column C \('damping'\): not read"),
        ("mode,f (Hz)\nfirst,12.5\nsecond,\n", r"row 3 \('second'\): taken for notes"),
    ],
)
def test_what_is_pooled_or_left_out_is_told(tmp_path, text, words):
    with pytest.warns(fr.RotorWarning, match=words):
        assert [row.frequency / math.tau for row in load(tmp_path, text)] == pytest.approx([12.5])


def test_readings_in_a_workbook(tmp_path):
    book = Workbook()
    for row in (["Hammer test"], ["mode", "frequency"], [None, "Hz"], [1, 12.5]):
        book.active.append(row)
    book.save(tmp_path / "test.xlsx")
    assert fr.load_frequencies(tmp_path / "test.xlsx") == [fr.Measurement(frequency="12.5 Hz", name="1")]
