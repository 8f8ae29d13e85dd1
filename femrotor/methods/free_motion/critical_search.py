"""The search for critical speeds, on a mesh that is fine enough for them."""

from dataclasses import dataclass

import numpy as np

from femrotor.errors import InputError, brief
from femrotor.methods.bearing_speeds import running_range
from femrotor.methods.fem import NO_CRITICAL_SPEEDS
from femrotor.methods.meshing.radial_shapes import Extent
from femrotor.methods.meshing.refinement import Method, Solved, farthest, solve
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import Request, orders_of
from femrotor.model import Rotor
from femrotor.model.bearing import table_of
from femrotor.model.rotor import first_not_round, layout_of

_BEYOND = 1.02  # a crossing may move this far past an end of the range
_DAMPED = 2.5  # |s| over the frequency, for a root that is mostly the bearings' own


@dataclass(frozen=True)
class Search:
    """The order lines, and the range of speeds in which to find their crossings."""

    orders: list[float]
    low: float
    high: float
    warnings: list[str]

    @classmethod
    def of(cls, rotor: Rotor, order: object, shaft: str | None, low: float, high: float) -> "Search":
        """Orders of a named shaft's own spin become orders of the speed."""
        ratio = 1.0 if shaft is None else abs(float(layout_of(rotor).ratios[layout_of(rotor).number_of(shaft)]))
        if not ratio:
            raise InputError(f"shaft: {brief(shaft)} does not spin, so it excites nothing")
        low, warnings = running_range(rotor, low, high)
        return cls([ratio * each for each in orders_of(order)], low, high, warnings)

    @property
    def frequency(self) -> float:
        return max(self.orders, default=0) * self.high

    def root_size(self, rotor: Rotor) -> float:
        """About the largest |s| on an order line, which is what the mesh must resolve."""
        is_damped = any(bearing.type or table_of(bearing)[:, 1].any() for bearing in rotor.bearings)
        return self.frequency * (_DAMPED if is_damped else 1)

    def solved(self, request: Request) -> Solved[list[ModeSet]]:
        if first_not_round(request.rotor):
            raise InputError(NO_CRITICAL_SPEEDS)
        modes, extent = request.modes_within(self.frequency), Extent(1.3 * self.frequency, self.high)
        return solve(request, modes, self.root_size(request.rotor), self.run, self.change, extent=extent)

    def run(self, method: Method) -> list[ModeSet]:
        return [method.critical(order, self.low, self.high) for order in self.orders]

    def change(self, found: list[ModeSet], finer: Method) -> float:
        changes = []
        for order, coarse in zip(self.orders, found, strict=True):
            if (carried := finer.carried(coarse.values, coarse.speeds)) is not None:
                # A crossing at a shallow angle moves further than its frequency does.
                rises, slopes = np.sign(coarse.values.imag) * carried.imag
                shifts = rises / (order - slopes)
                roots = abs((carried[0] + shifts * carried[1]) / coarse.values)
                changes.append(np.maximum(abs(shifts / coarse.speeds), roots).max(initial=0))
                continue
            fine = finer.critical(order, self.low / _BEYOND, self.high * _BEYOND).speeds
            inside = fine[(fine >= self.low) & (fine <= self.high)]
            if len(inside) == len(coarse.speeds):
                changes.append(abs(inside / coarse.speeds - 1).max(initial=0))
            else:  # one has crossed an end of the range, or is new
                ends = [self.low, self.high]
                changes += [farthest(coarse.speeds, fine), farthest(inside, np.append(coarse.speeds, ends))]
        return max(changes, default=0.0)
