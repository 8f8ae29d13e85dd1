"""An XLTRC shaft workbook. Each table is found by its row of keys, which has the units above it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from femrotor.errors import InputError, brief, located
from femrotor.io.documents import Document, add_layers, material_name, new_document, tidy, tube
from femrotor.io.sheets import Grid, cell_name, check_decimal_marks, factor_of, number_in
from femrotor.units import DENSITY, INERTIA, LENGTH, MASS, MODULUS, Kind

_FIRST_KEYS = ("lineno", "matno", "linenum", "addstn")
_TOKEN_MODULUS = 1e8  # Pa; below this, with E = G, a layer is there for its mass alone


@dataclass(frozen=True)
class _Row:
    sheet: str
    grid: Grid
    header: int
    number: int

    def place(self, key: str) -> str:
        return f"sheet {brief(self.sheet)}, {cell_name(self.number, self._column(key))}"

    def cell(self, key: str) -> object:
        return self.grid[self.number][self._column(key)]

    def value(self, key: str, kind: Kind | None = None) -> float:
        with located(self.place(key)):
            check_decimal_marks([("text", str(self.cell(key)))] * isinstance(self.cell(key), str), "")
            factor = factor_of(str(self.grid[self.header - 1][self._column(key)]), kind) if kind else 1
            return tidy(number_in(self.cell(key)) * factor)

    def expect(self, key: str, usual: float, meaning: str) -> None:
        if self.cell(key) != "" and self.value(key) != usual:
            raise InputError(f"{self.place(key)}: {meaning} cannot be read; only {usual:g} is")

    def _column(self, key: str) -> int:
        keys = [str(cell).lower() for cell in self.grid[self.header]]
        if key not in keys:
            raise InputError(f"sheet {brief(self.sheet)}, row {self.header + 1}: the column {key} is missing")
        return keys.index(key)


def xltrc_document(book: dict[str, Grid]) -> Document:
    document, pieces = new_document(), defaultdict(list)
    for row in _rows(book, "linenum", "length"):
        pieces[row.value("linenum"), row.value("elemnum"), row.value("selmnum")].append(row)
    if not pieces:
        raise InputError('this is no XLTRC shaft workbook; a table goes in a model file, as table = "NAME" of a part')
    materials = {row.value("matno"): row for row in _rows(book, "matno", "ea")}
    shafts = {row.value("lineno"): _shaft(row) for row in _rows(book, "lineno", "rotvalue")}
    ends, stations = {number: shaft["start"] for number, shaft in shafts.items()}, {}
    several = len({key[0] for key in pieces}) > 1 or any(s != {"start": 0, "speed_ratio": 1} for s in shafts.values())
    for (number, *_), rows in sorted(pieces.items()):
        if number not in shafts:
            raise InputError(f"{rows[0].place('linenum')}: shaft {number:g} is not under Shaft Properties")
        on = {"shaft": f"shaft {number:g}"} if several else {}
        layers = [_layer(document, row, materials) | on for row in rows]
        with located(rows[0].place("length")):
            add_layers(document, layers, ends[number])
        left, ends[number] = ends[number], tidy(ends[number] + layers[0]["length"])
        for row, (key, position) in (
            (row, end) for row in rows for end in (("lstnno", left), ("rstnno", ends[number]))
        ):
            if isinstance(row.cell(key), float):
                stations[row.cell(key)] = {"position": position, **on}
    for sleeve in document["sleeve"]:
        material = document["materials"][sleeve["material"]]
        sleeve["mass_only"] = material["youngs_modulus"] == material["shear_modulus"] < _TOKEN_MODULUS
    for row in _rows(book, "addstn", "addwt"):
        if (station := row.value("addstn")) not in stations:
            raise InputError(f"{row.place('addstn')}: there is no station {station:g}")
        inertias = {"polar_inertia": row.value("addip", INERTIA), "diametral_inertia": row.value("addit", INERTIA)}
        document["disk"].append(
            {"name": f"station {station:g}", **stations[station], "mass": row.value("addwt", MASS), **inertias}
        )
    used = {f"shaft {number:g}": shafts[number] for number in sorted({key[0] for key in pieces})}
    return dict(document, shafts=used if several else {})


def _rows(book: dict[str, Grid], key: str, filled: str) -> Iterator[_Row]:
    """Under the row with this key, down to the next table: those that have a number there or under `filled`."""
    for sheet, grid in book.items():
        for header, cells in enumerate(grid):
            if key in (str(cell).lower() for cell in cells):
                for number in count(header + 1):
                    if number >= len(grid) or any(str(cell).lower() in _FIRST_KEYS for cell in grid[number]):
                        return
                    row = _Row(sheet, grid, header, number)
                    if any(
                        isinstance(cell := row.cell(name), float) or str(cell)[:1].isdigit() for name in (key, filled)
                    ):
                        yield row


def _shaft(row: _Row) -> Document:
    for key, meaning in (("starty", "an offset axis"), ("eta_h", "hysteretic damping"), ("eta_v", "internal damping")):
        row.expect(key, 0, meaning)
    if str(row.cell("rottype")).lower() != "ratio":
        row.expect("rotvalue", 0, "a constant speed")
    return {"start": row.value("startx", LENGTH), "speed_ratio": row.value("rotvalue")}


def _layer(document: Document, row: _Row, materials: dict[float, _Row]) -> Document:
    row.expect("shear", 1, "a layer without shear interaction")
    row.expect("axial", 0, "an axial force")
    if (number := row.value("matnum")) not in materials:
        raise InputError(f"{row.place('matnum')}: material {number:g} is not under Material Properties")
    material = materials[number]
    moduli = {"youngs_modulus": material.value("ea", MODULUS), "shear_modulus": material.value("ga", MODULUS)}
    name = material_name(document, f"material-{number:g}", moduli | {"density": material.value("rhoa", DENSITY)})
    outer, inner = ((row.value(f"{d}_left", LENGTH), row.value(f"{d}_right", LENGTH)) for d in ("od", "id"))
    layer = tube(row.value("length", LENGTH), outer, inner, name)
    if material.value("shpfac") <= 0:
        material.expect("shpfac", -1, "this shear constant")
        return layer
    return layer | {"shear_coefficient": material.value("shpfac")}
