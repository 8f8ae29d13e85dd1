"""Finds which mode each figure belongs to, in a user's table of frequencies on several meshes.

A row of the table is taken for one mode unless the figures say otherwise. Programs list modes by rising frequency, so
two modes change rows on a mesh that puts them in another order.
"""

from collections import Counter
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from femrotor.errors import InputError
from femrotor.methods.meshing.matching import FARTHEST, UNMATCHED
from femrotor.methods.meshing.richardson import CLEAR, richardson
from femrotor.model.measurement import MOST_MESHES, GivenMesh, Measurement, MeshFrequency
from femrotor.results.measurement import modes_measured, opposite_whirls

# Costs of giving a figure to a mode, beside the logarithm of its error over the error that the finer meshes foretell.
_OTHER_ROW, _OTHER_SIGN, _FORBIDDEN = 0.7, 3.0, 1e6
_MOST_MISFIT = 1.5  # a figure leaves its row only for a mode that it fits as well as this
_FEWEST_FOR_A_LIST = 3
_FAR = 0.1  # a row that is further from its mode than this share, and than its mesh error explains, is in doubt
# Shares of the other rows' order: a row that is further from it is astray, and one that is nearer fits.
_ASTRAY, _FITTING = 0.4, 0.15
GIVE_WHIRL = 'give a column "whirl" to tell them apart'


class GivenTable(NamedTuple):
    meshes: list[GivenMesh]  # from coarse to fine
    rows: list[dict[int, MeshFrequency]]  # each by the index of its mesh

    @property
    def sizes(self) -> np.ndarray:
        return np.array([mesh.size for mesh in self.meshes])

    @property
    def rising(self) -> list[dict[int, MeshFrequency]]:
        return sorted(self.rows, key=lambda row: row[max(row)].frequency)


def is_series(given: list[Measurement]) -> bool:
    return any(isinstance(each, MeshFrequency) for each in given)


def table_of(given: list[Measurement]) -> GivenTable:
    figures = [each for each in given if isinstance(each, MeshFrequency)]
    meshes = sorted({each.mesh for each in figures}, key=lambda mesh: -mesh.size)
    if len(figures) < len(given) or len(meshes) < 2:
        raise InputError(
            "measured: a convergence study needs frequencies on at least two meshes; head the columns like "
            '"N=8 (Hz)" and "N=16 (Hz)", or give a column "elements". compare takes a single set'
        )
    if len(meshes) > MOST_MESHES:
        raise InputError(f"measured: {len(meshes)} meshes are past the limit of {MOST_MESHES}")
    if len({mesh.measure for mesh in meshes}) > 1 or len({mesh.size for mesh in meshes}) < len(meshes):
        raise InputError("measured: the meshes must all differ, and be described in one way")
    rows: dict[tuple[str, int], dict[int, MeshFrequency]] = {}
    seen = Counter[tuple[str, GivenMesh]]()
    for each in figures:
        seen[each.name, each.mesh] += 1
        key = (each.name, seen[each.name, each.mesh]) if each.row is None else ("", each.row)
        rows.setdefault(key, {})[meshes.index(each.mesh)] = each
    return GivenTable(meshes, list(rows.values()))


def modes_given(
    table: GivenTable, reference: np.ndarray, whirl: np.ndarray, listed: int, sense: int
) -> tuple[dict[int, dict[int, MeshFrequency]], list[str]]:
    """For the index of each mode that the table has, its figure on each mesh; and warnings about all in doubt."""
    rising, (limits, slack) = table.rising, limits_of(table)
    modes, warnings = modes_measured(limits, reference, whirl, listed, sense, slack)
    if _are_the_lowest(limits, slack, reference[:listed], whirl[:listed]):
        modes, warnings = np.argsort(reference[: len(limits)].round(6), kind="stable"), []
    elif not any(each.whirl for each in limits):  # nearness may cross two rows, which mesh errors alone seldom do
        paired = sorted(np.flatnonzero(modes != UNMATCHED), key=lambda row: limits[row].frequency)
        modes[paired] = sorted(modes[paired], key=lambda mode: (reference[mode].round(6), mode))
    rows = {int(mode): row for mode, row in zip(modes, rising, strict=True) if mode != UNMATCHED}
    found: dict[int, dict[int, MeshFrequency]] = {mode: {} for mode in sorted(rows)}
    for mesh in reversed(range(len(table.meshes))):
        waiting = {mode: row[mesh] for mode, row in rows.items() if mesh in row and found[mode]}
        taken = _assigned(waiting, found, mesh, table.sizes, reference, whirl)
        taken |= {mode: mode for mode, row in rows.items() if mesh in row and not found[mode]}
        for mode, row in taken.items():
            found[mode][mesh] = rows[row][mesh]
        if moved := ", ".join(str(mode + 1) for mode, row in sorted(taken.items()) if mode != row):
            words = f"on the mesh {table.meshes[mesh].label} the modes seem to come in another order"
            warnings.append(f"{words}, so the figures of no. {moved} are taken from other rows; check them")
    for first, second in _untangle(found, table.sizes, reference, whirl):
        advice = "check them" if any(each.whirl for each in limits) else GIVE_WHIRL
        warnings.append(
            f"no. {first + 1} and {second + 1} seem to change rows on the finest mesh, since they converge like the "
            f"others only if their figures are exchanged, as is done here; {advice}"
        )
    return found, warnings


def _untangle(
    found: dict[int, dict[int, MeshFrequency]], sizes: np.ndarray, reference: np.ndarray, whirl: np.ndarray
) -> list[tuple[int, int]]:
    """Exchanges figures between modes that change rows on the finest mesh, and returns those pairs.

    The finest mesh is what the coarser ones are judged by, so only the order that the other rows show can reveal this.
    """
    last = len(sizes) - 1

    def order_of(mode: int, row: dict[int, MeshFrequency]) -> float:
        two = [row[last - 1], row[last]]
        errors = np.array([each.frequency for each in two]) / reference[mode] - 1
        is_clear = all(abs(error) > CLEAR * each.rounding for error, each in zip(errors, two, strict=True))
        if not is_clear or errors.prod() <= 0 or whirl[mode] in opposite_whirls(list(row.values())):
            return np.nan
        return float(np.log(errors[0] / errors[1]) / np.log(sizes[-2] / sizes[-1]))

    orders = {mode: order_of(mode, row) for mode, row in found.items() if {last - 1, last} <= row.keys()}
    known = np.array([order for order in orders.values() if np.isfinite(order)])
    usual = float(np.median(known)) if len(known) else 0.0
    if usual < 1 or (abs(known / usual - 1) < _FITTING).sum() < 2:
        return []
    astray, options = {mode for mode, order in orders.items() if abs(order / usual - 1) > _ASTRAY}, []
    for one, other in (pair for pair in combinations(orders, 2) if astray.intersection(pair)):
        crossed = found[one] | {last: found[other][last]}, found[other] | {last: found[one][last]}
        for rows in (crossed, crossed[::-1]):
            misfits = abs(np.array([order_of(one, rows[0]), order_of(other, rows[1])]) / usual - 1)
            options += [(misfits.sum(), (one, other), rows)] * bool((misfits < _FITTING).all())
    pairs: list[tuple[int, int]] = []
    for _, pair, rows in sorted(options, key=lambda option: option[0]):
        if not np.isin(pair, pairs).any():
            found.update(zip(pair, rows, strict=True))
            pairs.append(pair)
    return pairs


def limits_of(table: GivenTable) -> tuple[list[Measurement], np.ndarray]:
    """What the rising rows tend to, and by what share each may be off.

    Two rows keep the order that they have on the finest mesh, unless they clearly pass.
    """
    rising, sizes = table.rising, table.sizes
    limits, slack = map(list, zip(*(_limit(row, sizes) for row in rising), strict=True))
    for k in range(1, len(limits)):
        if 0 < limits[k - 1].frequency / limits[k].frequency - 1 < 2 * (slack[k - 1] + slack[k]):
            ratio = rising[k][max(rising[k])].frequency / rising[k - 1][max(rising[k - 1])].frequency
            limits[k] = replace(limits[k], frequency=limits[k - 1].frequency * ratio)
    return limits, np.array(slack)


def _are_the_lowest(limits: list[Measurement], slack: np.ndarray, reference: np.ndarray, whirl: np.ndarray) -> bool:
    """Whether the rows can be the lowest modes with none left out, which nearness alone may miss on coarse meshes."""
    if not _FEWEST_FOR_A_LIST <= len(limits) <= len(reference):
        return False
    modes = np.argsort(reference[: len(limits)].round(6), kind="stable")
    distances = abs(np.log(np.array([each.frequency for each in limits])[:, None] / reference))
    own = distances[np.arange(len(limits)), modes]
    is_near = (own <= distances.min(axis=1) + 2 * slack + 1e-9) & (own < np.maximum(2 * slack, _FAR).clip(max=FARTHEST))
    return bool((is_near & (opposite_whirls(limits) != whirl[modes])).all())


def _limit(row: dict[int, MeshFrequency], sizes: np.ndarray) -> tuple[Measurement, float]:
    """The value that a row tends to, and by what share that may be off."""
    meshes = sorted(row)[-3:]
    values, finest = np.array([row[mesh].frequency for mesh in meshes]), row[meshes[-1]]
    if len(meshes) == 3:
        order, limit = richardson(sizes[meshes], values, finest.rounding)
        if 1 < order < 10 and limit > 0:
            return replace(finest, frequency=limit), abs(limit / values[-1] - 1) / 2
    return finest, abs(values[-2] / values[-1] - 1) / 2 if len(meshes) > 1 else 0.0


def _assigned(
    waiting: dict[int, MeshFrequency],
    found: dict[int, dict[int, MeshFrequency]],
    mesh: int,
    sizes: np.ndarray,
    reference: np.ndarray,
    whirl: np.ndarray,
) -> dict[int, int]:
    """For each mode that gets one of the `waiting` figures of this mesh, the mode in whose row that figure stands."""
    from scipy.optimize import linear_sum_assignment

    if not waiting:
        return {}
    modes, rows = np.array([mode for mode in found if found[mode]]), np.array(list(waiting))
    figures = list(waiting.values())
    floors = np.array([3 * each.rounding + 1e-12 for each in figures])[:, None]
    errors = np.array([each.frequency for each in figures])[:, None] / reference[modes] - 1
    nearest = np.array([min(found[mode]) for mode in modes])
    finer = np.array([found[mode][k].frequency for mode, k in zip(modes, nearest, strict=True)]) / reference[modes] - 1
    steps, is_own = np.log(sizes[mesh] / sizes[nearest]), rows[:, None] == modes
    growth = np.log((abs(errors) + floors) / (abs(finer) + floors))
    order = np.clip(np.quantile((growth / steps)[is_own], 0.5, method="lower"), 0, 8)
    for mode in modes[is_own.any(axis=0)] if len(rows) < 5 else ():  # too few rows for their median to be trusted
        if len(pair := sorted(found[mode])[:2]) == 2:
            coarse, fine = (abs(found[mode][k].frequency / reference[mode] - 1) + floors.max() for k in pair)
            order = min(order, max(np.log(coarse / fine) / np.log(sizes[pair[0]] / sizes[pair[1]]), 0))
    misfit = abs(np.log((abs(errors) + floors) / (abs(finer) * np.exp(order * steps) + floors)))
    misfit += _OTHER_SIGN * ((errors * finer < 0) & (abs(errors) > floors) & (abs(finer) > floors))
    clashes = opposite_whirls(figures)[:, None] == whirl[modes]
    must_move = (clashes & is_own).any(axis=1, keepdims=True)
    costs = np.where(is_own, misfit, np.where((misfit < _MOST_MISFIT) | must_move, misfit + _OTHER_ROW, _FORBIDDEN))
    chosen, columns = linear_sum_assignment(np.where(clashes, _FORBIDDEN / 2, costs))
    return {int(modes[column]): int(rows[row]) for row, column in zip(chosen, columns, strict=True)}
