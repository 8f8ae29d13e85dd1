"""The equations that join the pieces of shaft and the parts, at a batch of complex frequencies.

The unknowns are the motion of each node, the forces at the start of each piece, and the forces in each link. No
stiffness is ever inverted or summed with a smaller one, so a very short piece or a very stiff link costs no digits.
The determinant has no poles, and its roots are those of the continuous rotor however the shafts are cut.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from femrotor.errors import InputError
from femrotor.exact.network.banded import Factors, Pattern
from femrotor.exact.network.network import Network
from femrotor.exact.network.shafts import Beam
from femrotor.exact.network.transfer import MOST_RADIANS, POINTS, Coefficients, tapered_transfers, uniform_transfers

MOST_PIECES = 50_000
_ENTRIES_AT_A_TIME = 300_000
_DEFLECTION, _TILT, _FORCE, _MOMENT, _RINGING = range(5)


class Cutting:
    """The unknowns when each span is cut into so many pieces, and each flexible disk has so many modes that ring."""

    def __init__(self, network: Network, planes: int, counts: tuple[int, ...], ringing: tuple[int, ...]) -> None:
        shafts, joints = network.shafts, network.joints
        self.network, self.planes, self.counts, self.ringing = network, planes, np.array(counts), ringing
        self._step = joints.planes // planes  # 2 if one complex unknown stands for x and y
        self.order = joints.width // joints.planes  # 2 for a beam's deflection and tilt, and 1 for a rod
        self.span = np.repeat(np.arange(len(counts)), counts)
        within = np.arange(len(self.span)) - (self.counts.cumsum() - counts)[self.span]
        self.lengths = (shafts.lengths / counts)[self.span]
        self.starts = shafts.starts[self.span] + within * self.lengths
        self.tapered = np.flatnonzero(shafts.is_tapered[self.span])
        self.kinds = joints.is_tilt[:: self._step].astype(int)
        self.joint_count = len(self.kinds)

        motions = np.repeat([_DEFLECTION, _TILT][: self.order], planes)
        nodes = np.arange(len(shafts.places) * len(motions)).reshape(-1, len(motions))
        self.left, self.right = nodes[shafts.left[self.span]], nodes[shafts.left[self.span] + 1]
        inner = np.flatnonzero(within)
        self.left[inner] = self.right[inner - 1] = self._new(np.tile(motions, (len(inner), 1)))
        self.forces = self._new(np.tile(motions + _FORCE, (len(self.span), 1)))
        self.link_forces = [
            self._new(_FORCE + joints.is_tilt[link.joints[: len(link.stretches) : self._step]])
            for link in network.links
        ]
        self.wheel_unknowns = [
            np.append(self._own(wheel.tilts), self._new(np.full(count * planes, _RINGING)))
            for wheel, count in zip(network.wheels, ringing, strict=True)
        ]
        self._constants: list[np.ndarray] = []
        self.pattern = self._pattern()
        self._link_values = lru_cache(4)(self._link_values_at)

    @cached_property
    def along(self) -> Beam:
        """(POINTS, pieces)"""
        return self.network.shafts.sampled(self.starts, self.lengths, POINTS)

    def _new(self, kinds: np.ndarray) -> np.ndarray:
        numbers = len(self.kinds) + np.arange(kinds.size).reshape(kinds.shape)
        self.kinds = np.append(self.kinds, kinds)
        return numbers

    def _own(self, joints: np.ndarray) -> np.ndarray:
        return joints[..., :: self._step] // self._step

    def _pattern(self) -> Pattern:
        """A force's row says what stretches it, and a motion's row that its forces balance.

        The values are numbered as `values` gives them.
        """
        network, entries, count = self.network, [], 0

        def place(rows: np.ndarray, columns: np.ndarray, numbers: np.ndarray, total: int) -> None:
            nonlocal count
            entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, count + numbers)])
            count += total

        def blocks(rows: np.ndarray, columns: np.ndarray, which: np.ndarray, distinct: int) -> None:
            size = rows.shape[1] * columns.shape[1]
            numbers = np.arange(size).reshape(rows.shape[1], -1, 1) * distinct + which
            place(rows.T[:, None], columns.T, numbers, size * distinct)

        def constant(rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> None:
            self._constants.append(values)
            place(rows, columns, np.arange(len(values)), len(values))

        which, spans = self.span.copy(), len(self.counts)  # the pieces of a uniform span share one transfer matrix
        which[self.tapered] = spans + np.arange(len(self.tapered))
        ends, starts = np.hstack([self.forces, self.right]), np.hstack([self.left, self.forces])
        blocks(ends, starts, which, spans + len(self.tapered))
        bodies = self._own(network.bodies.joints)
        blocks(bodies, bodies, np.arange(len(bodies)), len(bodies))
        for unknowns in self.wheel_unknowns:
            blocks(unknowns[None], unknowns[None], np.zeros(1, dtype=int), 1)
        for link, forces in zip(network.links, self.link_forces, strict=True):
            blocks(forces[None], self._own(link.joints)[None], np.zeros(1, dtype=int), 1)
        constant(np.append(self.forces, self.left), np.append(self.right, self.forces), -np.ones(1))
        for link, forces in zip(network.links, self.link_forces, strict=True):
            stretches = link.stretches[:: self._step, :: self._step]
            force, joint = np.nonzero(stretches)
            constant(self._own(link.joints)[joint], forces[force], stretches[force, joint])
            constant(forces, forces, -np.ones(1) * bool(link.coefficients))
        rows, columns, sources = map(np.concatenate, zip(*entries, strict=True))
        return Pattern(rows, columns, sources, count)

    def values(self, s: np.ndarray, speeds: np.ndarray) -> np.ndarray:
        """(values, points)"""
        network, senses = self.network, self.senses(speeds)
        spans = network.shafts.middle.coefficients(s, senses)
        transfers = uniform_transfers(spans.times((network.shafts.lengths / self.counts)[:, None, None]))
        if len(self.tapered):
            tapers = tapered_transfers(self.coefficients(s, speeds, self.tapered))
            transfers = np.concatenate([transfers, tapers], axis=2)
        _, inertia, drag, polar = (each[:, None, None] for each in network.bodies)
        round_parts = [
            transfers[:: 3 - self.order, :: 3 - self.order],
            ((inertia * s + drag - 1j * polar * senses) * s)[None, None],
            *(
                wheel.block(count, s, senses)[:, :, None]
                for wheel, count in zip(network.wheels, self.ringing, strict=True)
            ),
        ]
        distinct, back = np.unique(speeds, return_inverse=True)
        K, C, M = self._link_values(tuple(distinct.tolist()))[..., back if len(distinct) > 1 else slice(1)]
        constants = np.concatenate(self._constants)[:, None] + 0 * s
        parts = [_in_planes(part).reshape(-1, len(s)) for part in round_parts]
        return np.concatenate([*parts, K + s * (C + s * M), constants])

    def coefficients(self, s: np.ndarray, speeds: np.ndarray, pieces: np.ndarray | slice) -> Coefficients:
        """(POINTS, pieces, senses, points), each times its piece's length."""
        beam = Beam(*(each[:, pieces] for each in self.along))
        return beam.coefficients(s, self.senses(speeds)).times(self.lengths[pieces, None, None])

    def senses(self, speeds: np.ndarray) -> np.ndarray:
        return signed_speeds(speeds, self.planes)

    def _link_values_at(self, speeds: tuple[float, ...]) -> np.ndarray:
        """(3, values, speeds) of K B, C B and M B."""
        found = [np.zeros((len(speeds), 3, 0))]
        for link, matrices in zip(self.network.links, self.network.link_coefficients(speeds), strict=True):
            matrices = matrices @ link.stretches
            if self._step == 2:
                matrices = matrices[..., ::2, ::2] - 1j * matrices[..., ::2, 1::2]
            found.append(matrices.reshape(len(speeds), 3, -1))
        return np.concatenate(found, axis=2).transpose(1, 2, 0)


def signed_speeds(speeds: np.ndarray | float, planes: int) -> np.ndarray:
    """The speeds for the coordinate x + iy, and for x - iy if there are two planes."""
    return np.array([speeds, -speeds][:planes])


def _in_planes(matrices: np.ndarray) -> np.ndarray:
    """From (rows, columns, blocks, senses, points) to (rows, planes, columns, planes, blocks, points)."""
    if matrices.shape[3] == 1:
        return matrices
    rows, columns, blocks, _, points = matrices.shape
    forward, backward = matrices[:, :, :, 0], matrices[:, :, :, 1]
    found = np.empty((rows, 2, columns, 2, blocks, points), dtype=complex)
    found[:, 0, :, 0] = found[:, 1, :, 1] = (forward + backward) * 0.5
    found[:, 0, :, 1] = (forward - backward) * 0.5j
    found[:, 1, :, 0] = -found[:, 0, :, 1]
    return found


class Equations:
    def __init__(self, network: Network, complex_plane: bool = False) -> None:
        """In the `complex_plane`, which suits an isotropic rotor, the one coordinate x + iy stands for both planes."""
        self.network, self.planes = network, 1 if complex_plane else network.joints.planes
        self.is_real = not complex_plane  # whether the conjugate of a root is a root
        self._cutting = lru_cache(12)(lambda counts, ringing: Cutting(network, self.planes, counts, ringing))

    def ratios(self, s: np.ndarray, steps: np.ndarray, speed: float) -> np.ndarray:
        """The determinant at each s + step, over that at s."""
        batches = self.factorised(np.array([s, s + steps]), np.full(len(s), speed))
        return np.concatenate([factors.ratios() for _, _, factors in batches])

    def factorised(self, s: np.ndarray, speeds: np.ndarray) -> Iterator[tuple[slice, Cutting, Factors]]:
        """In batches of the points, all on one cutting. s is (copies, points), and the copies are close together."""
        network, shafts = self.network, self.network.shafts
        spans = shafts.middle.coefficients(s[0], signed_speeds(speeds, self.planes))
        radians = spans.wave_numbers().max(axis=1) * shafts.lengths[:, None]
        # Few sizes of piece make few cuttings, each of which takes a while to lay out.
        needed = radians.max(axis=1) * (1 + shafts.is_tapered / 2) / MOST_RADIANS
        if not needed.sum() <= MOST_PIECES:
            raise InputError(
                f"at {abs(s).max():.3g} rad/s the exact solver would cut the shafts into more than its limit of "
                f"{MOST_PIECES:,} pieces"
            )
        counts = np.ceil(2 ** (np.ceil(2 * np.log2(np.maximum(needed, 1))) / 2)).astype(int)
        ringing = tuple(wheel.ringing(s[0], speeds) for wheel in network.wheels)
        cutting = self._cutting(tuple(counts.tolist()), ringing)
        sizes = self._sizes(s[0], network.length / np.maximum(radians.sum(axis=0), 1))
        entries = cutting.pattern.size * cutting.pattern.height + 300 * len(cutting.tapered)
        at_a_time = max(_ENTRIES_AT_A_TIME // (len(s) * entries), 1)
        for start in range(0, len(speeds), at_a_time):
            some = slice(start, start + at_a_time)
            values = cutting.values(s[:, some].ravel(), np.tile(speeds[some], len(s)))
            values = values.reshape(len(values), len(s), -1)
            yield some, cutting, Factors(cutting.pattern, values, sizes[:, some][cutting.kinds])

    def _sizes(self, s: np.ndarray, length: np.ndarray) -> np.ndarray:
        """(kinds, points) of the unknowns, for a unit tilt. In a slow motion the forces are only those of inertia."""
        stiffness, inertia = self.network.stiffness_over(length), self.network.mass * abs(s) ** 2
        stiffness = np.where(inertia > 0, np.minimum(stiffness, inertia), stiffness)
        return np.array([length, 1 + 0 * length, stiffness * length, stiffness * length**2, stiffness**0.5 * length])
