"""The nodes, beams and sets of Abaqus and Nastran decks. meshio drops or misplaces masses, springs and sets in these.

Anything else that could change the rotor is refused by name. Sections and materials are left to the model file.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from femrotor.errors import InputError, RotorWarning, brief
from femrotor.io.meshes.lines import LineMesh

_BEAMS = re.compile(r"(B|PIPE)[23][13]H?|T3D2")
_ABAQUS_IDLE = ("HEADING", "PREPRINT", "PART", "END PART", "ASSEMBLY", "END ASSEMBLY", "INSTANCE", "END INSTANCE")
_ABAQUS_UNREAD = (
    "BEAM SECTION",
    "BEAM GENERAL SECTION",
    "MATERIAL",
    "ELASTIC",
    "DENSITY",
    "BOUNDARY",
    "STEP",
    "END STEP",
    "FREQUENCY",
    "OUTPUT",
    "RESTART",
    "NODE OUTPUT",
    "ELEMENT OUTPUT",
    "TRANSVERSE SHEAR STIFFNESS",
)
_NASTRAN_UNREAD = ("PBAR", "PBARL", "PBEAM", "PBEAML", "MAT1", "SPC", "SPC1", "SPCADD", "PARAM", "EIGRL", "EIGC")
_MEND = "cannot be read from a deck; remove it there, and describe it in the model file"


@dataclass
class _Deck:
    nodes: dict[int, list[float]] = field(default_factory=dict)
    beams: dict[int, list[int]] = field(default_factory=dict)
    beam_sets: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    node_sets: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    unread: set[str] = field(default_factory=set)
    line: int = 0

    def add(self, table: dict, number: int, values: list) -> None:
        if table.setdefault(number, values) is not values:
            raise InputError(f"the number {number} is used twice")

    def mesh(self) -> LineMesh:
        nodes, beams = ({number: k for k, number in enumerate(table)} for table in (self.nodes, self.beams))
        try:
            lines = [[nodes[end] for end in ends] for ends in self.beams.values()]
            cell_groups = {name: np.unique([beams[n] for n in each]) for name, each in self.beam_sets.items() if each}
            point_groups = {name: np.unique([nodes[n] for n in each]) for name, each in self.node_sets.items() if each}
        except KeyError as error:
            raise InputError(f"the node or element {error} is named, but not defined") from None
        if self.unread:
            words = f"{', '.join(sorted(self.unread))} in the deck are not read; the model file must say those"
            warnings.warn(words, RotorWarning, stacklevel=2)
        points, cells = np.reshape(list(self.nodes.values()), (-1, 3)), np.array(lines, dtype=int).reshape(-1, 2)
        return LineMesh(points, cells, cell_groups=cell_groups, point_groups=point_groups)


def read_deck(text: str, suffix: str) -> LineMesh:
    deck = _Deck()
    try:
        (_abaqus if suffix == ".inp" else _nastran)(deck, text)
    except InputError as error:
        raise InputError(f"line {deck.line}: {error}") from None
    except (ValueError, LookupError):
        raise InputError(f"line {deck.line}: a number or a name is missing or misspelt") from None
    return deck.mesh()


def _abaqus(deck: _Deck, text: str) -> None:
    keyword, options, instances = "HEADING", {}, 0
    scopes: dict[tuple[str, str], bool] = {}
    for deck.line, line in enumerate(text.split("\n"), 1):
        cells = [cell.strip() for cell in line.strip().rstrip(",").split(",")]
        if line.startswith("**") or not any(cells):
            continue
        if cells[0].startswith("*"):
            keyword = " ".join(cells[0][1:].upper().split())
            options = {
                key.strip().upper(): value.strip(' "') for key, _, value in (cell.partition("=") for cell in cells[1:])
            }
            if keyword == "ELEMENT" and not _BEAMS.fullmatch(options["TYPE"].upper()):
                raise InputError(f"the element type {brief(options['TYPE'])} is no two-node beam, and {_MEND}")
            known = keyword in ("NODE", "ELEMENT", "NSET", "ELSET", *_ABAQUS_IDLE, *_ABAQUS_UNREAD)
            if not known or {"INPUT", "SYSTEM"} & set(options) or {"NSET", "ELSET"} <= set(options):
                raise InputError(f"{brief(line.strip())} {_MEND}")
            if (instances := instances + (keyword == "INSTANCE")) > 1:
                raise InputError("only one instance of one part can be read")
            for kind in {"NSET", "ELSET"} & set(options):
                if scopes.setdefault((kind, options[kind].upper()), bool(instances)) != bool(instances):
                    raise InputError(f"the part and the assembly both have a set {brief(options[kind])}; rename one")
            deck.unread |= {f"*{keyword}"} if keyword in _ABAQUS_UNREAD else set()
        elif keyword == "NODE":
            deck.add(deck.nodes, int(cells[0]), [float(cell or 0) for cell in [*cells[1:], "", "", ""][:3]])
            deck.node_sets[options.get("NSET", "")] += [int(cells[0])] * ("NSET" in options)
        elif keyword == "ELEMENT":
            deck.add(deck.beams, int(cells[0]), [int(cells[1]), int(cells[2])])
            deck.beam_sets[options.get("ELSET", "")] += [int(cells[0])] * ("ELSET" in options)
        elif keyword in ("NSET", "ELSET"):
            sets, defined = (deck.node_sets, deck.nodes) if keyword == "NSET" else (deck.beam_sets, deck.beams)
            if "GENERATE" in options:
                span = range(int(cells[0]), int(cells[1]) + 1, int([*cells, "1"][2]))
                members = [number for number in defined if number in span]
            else:
                members = [
                    n
                    for cell in cells
                    for n in ([int(cell)] if cell.isdigit() else {k.upper(): v for k, v in sets.items()}[cell.upper()])
                ]
            sets[options[keyword]] = list({*sets[options[keyword]], *members})


def _nastran(deck: _Deck, text: str) -> None:
    for deck.line, (card, *values) in _cards(text):
        values += [""] * 8
        if card == "GRID":
            if int(values[1] or 0) or int(values[6] or 0):
                raise InputError(f"a GRID with a coordinate system or a constraint {_MEND}")
            deck.add(deck.nodes, int(values[0]), [_real(value) for value in values[2:5]])
        elif card in ("CBAR", "CBEAM"):
            if any(map(_real, values[8:])):
                raise InputError(f"a {card} with pins or offsets {_MEND}")
            deck.add(deck.beams, int(values[0]), [int(values[2]), int(values[3])])
            deck.beam_sets[str(int(values[1] or values[0]))].append(int(values[0]))
        elif card in _NASTRAN_UNREAD:
            deck.unread.add(card)
        else:
            raise InputError(f"{brief(card)} {_MEND}")


def _cards(text: str) -> Iterator[tuple[int, list[str]]]:
    """The bulk data in small, large or free fields, with continuations joined."""
    lines = [line.partition("$")[0].rstrip().upper().expandtabs(8) for line in text.split("\n")]
    start = next((k + 1 for k, line in enumerate(lines) if line.split()[:2] == ["BEGIN", "BULK"]), 0)
    first, card = 0, []
    for number, line in enumerate([*lines[start:], "ENDDATA"], start + 1):
        head = (line.partition(",")[0] if "," in line else line[:8]).strip()
        width = 16 if "*" in head else 8
        cells = line.split(",")[1:] if "," in line else [line[k : k + width] for k in range(8, 72, width)]
        if len(cells) > 64 // width + 1:
            raise InputError("a card has too many fields on one line")
        cells = [cell.strip() for cell in [*cells, *[""] * 8][: 64 // width]]
        if line and head[:1] in ("", "+", "*"):
            card += cells
        elif line:
            if card:
                yield first, card
            if head == "ENDDATA":
                return
            first, card = number, [head.rstrip("*"), *cells]


def _real(text: str) -> float:
    """Nastran may leave out the E of an exponent."""
    return float(re.sub(r"(?<=[\d.])([+-])", r"E\1", text.replace("D", "E")) or 0)
