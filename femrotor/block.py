"""The element interface: named unknowns, and local matrices on them."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

DEFLECTION, TILT = "deflection", "tilt"
SHAFT = "shaft"  # the owner of those two, and of the unknowns inside shaft elements
DIRECTIONS = ("x", "y")
MOTIONS = ("lateral", "torsional", "axial")
Constant: TypeAlias = ArrayLike | sparse.sparray | sparse.spmatrix | None
Matrix: TypeAlias = Constant | Callable[[float], Constant]
# A block's matrices, with the powers of the root s and of the spin W that multiply each.
POWERS = {
    "mass": (2, 0),
    "damping": (1, 0),
    "gyroscopic": (1, 1),
    "stiffness": (0, 0),
    "circulatory": (0, 1),
    "centrifugal": (0, 2),
}
MATRICES = tuple(POWERS)
MOST_DENSE = 400  # a block with no more unknowns is held dense, however it was given


class Unknown(NamedTuple):
    """One coordinate, in direction "x", "y" or "z", at a node (or an array of nodes, one for each element of a batch).

    "deflection" and "tilt" are the shaft's. Any other name makes a new unknown that belongs to the part that names it.
    """

    name: str
    direction: str
    node: int | np.ndarray


def lateral(name: str, node: int | np.ndarray) -> list[Unknown]:
    """The x and y unknowns of this name at a node."""
    return [Unknown(name, "x", node), Unknown(name, "y", node)]


def along_axis(motion: str, node: int | np.ndarray) -> Unknown:
    """The shaft's twist or its axial displacement."""
    return Unknown(TILT if motion == "torsional" else DEFLECTION, "z", node)


@dataclass(frozen=True, eq=False)
class Block:
    """An element's share of  M q'' + (C + W G) q' + (K + W H + W^2 S) q = f  at spin W.

    M, C, G, K, H and S are `mass`, `damping`, `gyroscopic`, `stiffness`, `circulatory` and `centrifugal`. For d
    unknowns each is (d, d), dense or sparse, or (elements, d, d) for a batch. `held` fixes the unknowns at zero. A
    `rotating` block gives its matrices in the frame that turns with the shaft, and the rotor is then solved in that.
    Its W is the spin of that frame, which is negative if the shaft's speed_ratio is.

    A stiff element loses no digits if it gives its stiffness factored, as B' diag(D) B: `strain` is B, (r, d), and
    `rigidity` is D, (r,). Its other matrices may then be (d + r, d + r), on the unknowns followed by the strains.

    `stiffness`, `damping` and `mass` may be functions of W. Then `speeds` gives typical values of W, at which their
    size is judged. A block whose `motion` is "torsional" or "axial" has its unknowns in direction "z". One
    that also names unknowns of another motion joins the two, which are then solved together.

    A part's own unknowns, and their equations, may be in any units. `translation` is (d,): how far each unknown moves
    when the whole machine moves by one metre in that unknown's direction. It gives the block's masses their weight.
    """

    unknowns: Sequence[Unknown]
    _: KW_ONLY
    mass: Matrix = None
    damping: Matrix = None
    gyroscopic: Constant = None
    stiffness: Matrix = None
    circulatory: Constant = None
    centrifugal: Constant = None
    strain: ArrayLike | None = None
    rigidity: ArrayLike | None = None
    speeds: ArrayLike | None = None
    motion: str = "lateral"
    held: bool = False
    rotating: bool = False
    translation: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class CustomBlock(Block):
    """A block of a user's own part, whose unknowns the assembler must first bring to the shaft's scale."""


@dataclass(frozen=True, eq=False)
class SparseBlock(CustomBlock):
    """One element of over MOST_DENSE unknowns and no strains, whose matrices are all constant CSR arrays."""


@dataclass(frozen=True, eq=False)
class OmittedBlock(Block):
    """Holds the interior unknowns that are above their element's degree, so that all degrees can share one batch."""

    _: KW_ONLY
    where: np.ndarray  # (elements, d)
    held: bool = True


@dataclass(frozen=True, eq=False)
class Curve:
    """A block's K, C or M as a function of W, for elements that can give all three at many speeds in one call."""

    together: Callable[[np.ndarray], np.ndarray]  # to (speeds, 3, elements, d, d)
    power: int

    def __call__(self, speed: float) -> np.ndarray:
        return self.together(np.array([speed]))[0, self.power]


@dataclass(frozen=True, eq=False)
class PartsBlock(Block):
    """A block that says which part each of its elements is."""

    _: KW_ONLY
    labels: Sequence[str]


@dataclass(frozen=True, eq=False)
class LinkBlock(PartsBlock):
    """Bearings, seals or pedestals' mounts. Their mass is a fluid's inertia, which has no weight."""
