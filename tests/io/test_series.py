"""Tables of frequencies on several meshes, and of mode shapes, as people write them."""

import math

import pytest

import femrotor as fr


def written(tmp_path, text):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return tmp_path / "table.csv"


WIDE = "\n1,12.6,12.5\n2,49.5,48.25\n"
BY_ROW = "\n4,12.6,49.5\n8,12.5,48.25\n"


@pytest.mark.parametrize(
    "text",
    [
        "mode,N=4 (Hz),N=8 (Hz)" + WIDE,
        "mode,4 elements [Hz],8 elements [Hz]" + WIDE,
        "mode,f (N = 4) (Hz),f (N = 8) (Hz)" + WIDE,
        "mode,f_4el_Hz,f_8el_Hz" + WIDE,
        "mode,5 nodes (Hz),9 nodes (Hz)" + WIDE,
        "mode,h=L/4 (Hz),h=L/8 (Hz)" + WIDE,
        "mode,h=0.25 m (Hz),h=125mm (Hz)" + WIDE,
        "mode,mesh 4 (Hz),mesh 8 (Hz)" + WIDE,
        "mode,N=4 p=3 (Hz),N=8 p=3 (Hz)" + WIDE,
        "mode,N=4,N=8\n,Hz,Hz" + WIDE,
        "mode;N=8;N=4\n1;12,5 Hz;12,6 Hz\n2;48,25 Hz;49,5 Hz\n",
        "mode,N=4 (Hz),N=8 (Hz),exact (Hz)\n1,12.6,12.5,12.4\n2,49.5,48.25,48\n",
        "mode,N=2 (Hz),N=4 (Hz),N=8 (Hz)\n1.0,NaN,12.6,12.5\n2.0,-,49.5,48.25\n",
        "elements,mode 1 (Hz),mode 2 (Hz)" + BY_ROW,
        "N,f1 (Hz),f2 (Hz)" + BY_ROW,
        "number of elements,1B (Hz),1F (Hz)" + BY_ROW,
        "h (mm),f1 (Hz),f2 (Hz)\n250,12.6,49.5\n125,12.5,48.25\n",
        "mesh,elements,dof,f1 (Hz),f2 (Hz)\ncoarse,4,20,12.6,49.5\nfine,8,36,12.5,48.25\n",
        "elements,mode,frequency (Hz)\n4,1,12.6\n8,1,12.5\n4,2,49.5\n8,2,48.25\n",
        "elements,frequency (Hz)\n4,12.6\n,49.5\n8,12.5\n,48.25\n",
    ],
    ids=range(20),
)
def test_a_series_as_people_write_it(tmp_path, text):
    found = sorted((row.mesh.size, row.frequency / math.tau) for row in fr.load_frequencies(written(tmp_path, text)))
    assert [value for pair in found for value in pair] == pytest.approx(
        [1 / 8, 12.5, 1 / 8, 48.25, 1 / 4, 12.6, 1 / 4, 49.5]
    )


@pytest.mark.parametrize(
    "text",
    [
        "n,f (Hz)\n1,12.5\n2,13\n",
        "n,f (Hz)\n1,12.5\n3,48\n",
        "N1 (rpm),N2 (rpm)\n750,760\n770,775\n",
        "mode,f (Hz),p\n1,12.5,0.5\n2,48,0.7\n",
        "node,f (Hz)\n3,12.5\n7,13\n",
        "elements,f (Hz)\n8,12.5\n8,48\n",
    ],
)
def test_what_only_looks_like_a_series(tmp_path, text):
    assert [type(row) for row in fr.load_frequencies(written(tmp_path, text))] == [fr.Measurement] * 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mode,N=4 (Hz),N=8 (Hz)\n", "no frequency stands"),
        ("mode,N=4,N=8" + WIDE, "it has no unit"),
        ("mode,N=4 (Hz),N=1.000 (Hz)" + WIDE, "'N=1.000' names no mesh"),
        ("mode,N=4 (Hz),N=0 (Hz)" + WIDE, "names no mesh"),
        ("mode,N=4 p=3 (Hz),N=8 p=4 (Hz)" + WIDE, "both in their elements and in their degree"),
        ("mode,Rayleigh N=4 (Hz),Timoshenko N=8 (Hz)" + WIDE, "unclear which column"),
        ("N=4 (Hz),4 elements (Hz),N=8 (Hz)" + WIDE, "are of one mesh"),
        ("elements,f1 (Hz)\n4,12\nfine,11\n", "cell A3"),
        ("elements,f1 (Hz)\n" + "".join(f"{n},12\n" for n in range(2, 30)), "limit of 20 meshes"),
    ],
    ids=range(9),
)
def test_an_unclear_series_is_refused(tmp_path, text, words):
    with pytest.raises(fr.InputError, match=words):
        fr.load_frequencies(written(tmp_path, text))


def test_rounding_counts_the_zeros_that_a_spreadsheet_dropped(tmp_path):
    found = fr.load_frequencies(written(tmp_path, "N=4 (Hz),N=8 (Hz)\n12.6,12.5013\n49.512,148.252\n"))
    assert [row.rounding * row.frequency / math.tau for row in found] == pytest.approx([5e-4, 5e-5, 5e-4, 5e-4])


@pytest.mark.parametrize(
    ("text", "direction", "values"),
    [
        ("position (m),mode 1\n0,0\n0.5,2\n", "deflection", [0, 2]),
        ("node;x [mm];Mode 1;slope 1\n1;0;0;3\n2;500;2,0;0\n", "deflection", [0, 2]),
        ("z_mm,y\n0,0\n500,2\n", "y", [0, 2]),
        ("mode,position (m),x real,x imag\n1,0,0,0\n,0.5,2,-1\n", "x", [0, 2 - 1j]),
        ("position (m),Re(mode 1 ux),Im(mode 1 ux)\n0,0,0\n0.5,2,-1\n", "x", [0, 2 - 1j]),
        ("position (m),mode 1 x\n0,0\n0.5,2 - 1i\n", "x", [0, 2 - 1j]),
        ("position (m),y amplitude (mm),y phase (deg)\n0,0,0\n0.5,2000,90\n", "y", [0, 2j]),
        ("position (m),mode 1\n0,0\n0.2,\n0.5,2\n", "deflection", [0, 2]),
    ],
    ids=range(8),
)
def test_shapes_as_people_write_them(tmp_path, text, direction, values):
    [shape] = fr.load_shapes(written(tmp_path, text))
    assert shape.position == pytest.approx((0, 0.5))
    assert getattr(shape, direction) == pytest.approx(values)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("node,mode 1\n1,0\n2,1\n", "no header names the positions"),
        ("position,mode 1\n0,0\n2,1\n", "it has no unit"),
        ("position (m),x imag\n0,0\n1,1\n", "real and imaginary"),
        ("position (m),x amplitude,x phase\n0,0,0\n1,1,90\n", "it has no unit"),
        ("position (m),mode 1,mode 1\n0,0,0\n1,1,2\n", "the same thing"),
        ("position (m),mode 1\n0,0\n1,0\n", "zero everywhere"),
        ("position (m),x,y\n0,0,1\n1,1,\n", "a number is missing"),
        ("position (m),diameter (mm)\n0,50\n1,50\n", "no column holds a shape"),
        ("position (m),y\n0,0\n1,1\n0,0\n1,-1\n", "several shapes"),
    ],
    ids=range(9),
)
def test_unclear_shapes_are_refused(tmp_path, text, words):
    with pytest.raises(fr.InputError, match=words):
        fr.load_shapes(written(tmp_path, text))
