"""How many roots lie below a trial frequency, after Wittrick and Williams (1971).

The count is the number of negative pivots of the dynamic stiffness matrix. That matrix is never formed, for it loses
digits on short pieces. Instead the two states that satisfy everything to the left are carried along the shaft and kept
orthonormal. With their displacements U before a piece and U+ after it, the pivot is congruent to U' T12^-1 U+.
"""

import numpy as np

from femrotor.exact.conservative.chain import Chain
from femrotor.exact.conservative.fields import fields_at
from femrotor.exact.conservative.line import Whirl
from femrotor.exact.conservative.runs import runs_of
from femrotor.exact.conservative.wheels import wheel_of

_MOST_MATRICES = 200_000


def count_below(chain: Chain, line: Whirl, frequencies: np.ndarray, frozen: np.ndarray | None = None) -> np.ndarray:
    """For each trial frequency, the number of negative eigenvalues of the dynamic stiffness. See Wheel for `frozen`."""
    frozen, trials = frequencies if frozen is None else frozen, len(frequencies)
    batches = min(trials, 1 + trials * len(chain.positions) // _MOST_MATRICES)
    if batches > 1:
        parts = zip(np.array_split(frequencies, batches), np.array_split(frozen, batches), strict=True)
        return np.concatenate([count_below(chain, line, *part) for part in parts])

    fields, count = fields_at(chain, *line.at(frequencies)), np.zeros(trials, dtype=int)
    plain = ~(chain.held | (chain.stiffness != 0)).any(axis=1)
    for station, plate in chain.plates:
        stiffness, poles = wheel_of(plate, line).stiffness(frequencies, frozen)
        fields.springs[station, 1] += stiffness / fields.moment_unit
        count += poles

    states, upright = np.tile(np.eye(4, 2), (trials, 1, 1)), np.ones(trials, dtype=bool)  # upright: det U > 0
    for station, T, repeats in runs_of(chain, fields, plain):
        can_be_two = _pass_station(chain, station, fields.springs[station], states, upright)
        adjugate = T[:, [[1, 0], [1, 0]], [[3, 3], [2, 2]]] * [[1, -1], [-1, 1]]  # T12^-1 times its positive det
        for _ in range(repeats):
            after = T @ states
            negatives, upright = _negative_pivots(states[:, :2], after[:, :2], upright, can_be_two, adjugate)
            count += negatives
            states, can_be_two = _orthonormal(after), True
    # The last pivot is the stiffness of the whole shaft at its end.
    can_be_two = _pass_station(chain, -1, fields.springs[-1], states, upright)
    return count + _negative_pivots(states[:, :2], states[:, 2:], upright, can_be_two, np.eye(2))[0]


def _pass_station(chain: Chain, station: int, springs: np.ndarray, states: np.ndarray, upright: np.ndarray) -> bool:
    """Move the states past a station, in place. True if its pivot has both its unknowns."""
    if chain.held[station].all():  # only the two reactions go on from a clamp
        states[:], upright[:] = np.eye(4, 2, -2), True
        return False
    for which, (spring, held) in enumerate(zip(springs, chain.held[station], strict=True)):
        firm = (abs(spring) > 100) | bool(held or chain.stiffness[station, which])
        states[:, 2 + which] += (spring * ~firm)[:, None] * states[:, which]
        if firm.any():
            states[firm] = _past_restraint(states[firm], which, spring[firm], held)
    return not chain.held[station].any()


def _negative_pivots(
    before: np.ndarray, after: np.ndarray, upright: np.ndarray, can_be_two: bool, inverse: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each determinant's sign serves two pivots in a row, so round-off in it cannot change the total."""
    now_upright = after[:, 0, 0] * after[:, 1, 1] > after[:, 0, 1] * after[:, 1, 0]
    both = can_be_two and np.einsum("nij,nij->n", before, inverse @ after) < 0
    return np.where(now_upright != upright, 1, 2 * both), now_upright


def _past_restraint(states: np.ndarray, which: int, spring: np.ndarray, held: bool) -> np.ndarray:
    """The states beyond a spring or a support on the deflection (0) or the tilt (1).

    They are first turned so that only one moves there. A support is then the limit of a stiff spring.
    The other goes first and so is never mixed with the reaction, which would drown the tiny forces of a slow nutation.
    """
    a, b = states[:, which, 0], states[:, which, 1]
    size = np.hypot(a, b)
    still = size == 0
    cosine, sine = (np.where(still, idle, part / (size + still))[:, None] for part, idle in ((a, 1), (b, 0)))
    moving = cosine * states[..., 0] + sine * states[..., 1]
    resting = cosine * states[..., 1] - sine * states[..., 0]
    resting[:, which] = 0
    if held:
        moving[:] = resting[:, 2 + which] = 0
    moving[:, 2 + which] += 1 if held else spring * size
    return _orthonormal(np.stack([resting, -moving], axis=-1))


def _orthonormal(states: np.ndarray) -> np.ndarray:
    """Gram-Schmidt, which keeps the sign of det U."""
    first, second = states[..., 0], states[..., 1]
    first /= np.sqrt(np.vecdot(first, first))[:, None]
    second -= np.vecdot(first, second)[:, None] * first
    second /= np.sqrt(np.vecdot(second, second))[:, None]
    return states
