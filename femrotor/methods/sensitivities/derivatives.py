"""The derivatives of roots and of critical speeds by a model's values."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from femrotor.assembly import Assembly, pencil_of
from femrotor.elements import blocks_of
from femrotor.errors import FemrotorError, InputError, SolverError, brief
from femrotor.mesh import Mesh
from femrotor.methods.fem import FemMethod, assembly_of
from femrotor.methods.forces.statics import journals_without_load, with_journal_loads
from femrotor.methods.free_motion.choice import Choice
from femrotor.methods.sensitivities.footprints import (
    LocalValue,
    disjoint_groups,
    has_same_unknowns,
    rows_by_value,
    strain_changes,
)
from femrotor.methods.sensitivities.load_rates import LoadRates
from femrotor.methods.sensitivities.perturbations import (
    STEP,
    Perturbation,
    load_perturbation,
    perturbed,
    slope_and_bend,
    stretched,
    with_new_stations,
)
from femrotor.model import Rotor
from femrotor.model.rotor import first_not_round, layout_of
from femrotor.progress import tracked
from femrotor.solvers.eigen.adjoint import Eigenspace, eigenspaces
from femrotor.solvers.pencil import Pencil

EIGENVECTORS, DIFFERENCES = "eigenvectors", "differences"
_SPEED_STEP, _CORNER = 1e-5, 0.02
_STRAY = 1e-13  # of a root: what the rows that belong to no value of a group may move it by
# For each eigenspace, and by the number of steps: the change in l' Q r.
Forms = list[dict[int, np.ndarray]]


class Derivatives:
    """Finds the derivatives of the roots s and of their speeds, as two rows for each value. A given speed has none.

    With left and right eigenvectors l and r,  ds = -l' dQ r / l' (dQ/ds) r.  A critical speed moves so that Im s stays
    on its order line. Values that act on different nodes share their assemblies, so the cost is linear in the model.
    """

    def __init__(self, rotor: Rotor, choice: Choice, shaft: str | None) -> None:
        """The orders are of the spin of this `shaft`, and so follow its speed ratio."""
        self._shaft = shaft
        self._given, self._request, self._mesh = rotor, choice.request, choice.method.mesh
        self._orders, fields = choice.fields["order"], choice.fields
        self._start = np.array([fields["eigenvalue"], fields["speed_rad_s"]])
        self._assembly, self._pencil = self._assembled(choice.request.rotor, self._mesh)
        self._spaces = eigenspaces(self._pencil, self._start[0], choice.modes.speeds)
        self._scales = [-np.linalg.inv(space.form(self._pencil, derivative=True)) for _, space in self._spaces]
        self._journals = journals_without_load(rotor) if self._request.motion == "lateral" else []
        self.warnings: list[str] = []

    def by(self, perturbations: list[Perturbation]) -> list[tuple[np.ndarray, str]]:
        """For each value, its derivatives and how they were found."""
        shared = self._shared_forms(perturbations)
        return [self._by_one(each, shared.get(each)) for each in tracked(perturbations, "values")]

    def _by_one(self, value: Perturbation, forms: Forms | None) -> tuple[np.ndarray, str]:
        path = value.parameter.path
        if value.step > 10 * STEP * value.size:
            self.warnings.append(f"{path} reshapes a film that is solved on a grid; trust only one figure")
        if forms is not None and (found := self._from_eigenvectors(value, forms, 0.0)) is not None:
            return found, EIGENVECTORS
        rotors = perturbed(self._given, [value], self._loaded)
        if self._changes_frame(rotors):
            raise InputError(f"{brief(path)} decides whether the rotor is round, and so its frame")
        factors = {steps: np.array(self._order_factor(rotor)) for steps, rotor in rotors.items()}
        steepening = float(slope_and_bend(1.0, factors)[0]) / value.step
        if (rows := self._row_forms(rotors)) is not None:
            forms = [{steps: each.sum(axis=0) for steps, each in of_space.items()} for of_space in rows]
            if (found := self._from_eigenvectors(value, forms, steepening)) is not None:
                return found, EIGENVECTORS
        return self._from_differences(value, rotors), DIFFERENCES

    def _loaded(self, rotor: Rotor) -> Rotor:
        return with_journal_loads(rotor)[0] if self._journals else rotor

    def _changes_frame(self, rotors: dict[int, Rotor]) -> bool:
        return any(bool(first_not_round(each)) != bool(first_not_round(self._given)) for each in rotors.values())

    def _assembled(self, rotor: Rotor, mesh: Mesh) -> tuple[Assembly, Pencil]:
        request = self._request
        blocks = blocks_of(rotor, mesh, request.motion)
        assembly = assembly_of(blocks, mesh, request.speed, request.parked)
        return assembly, pencil_of(assembly, real=True)

    def _shared_forms(self, perturbations: list[Perturbation]) -> dict[Perturbation, Forms]:
        """The forms of the values that can share their assemblies with others. A group that fails is halved."""
        found: dict[Perturbation, Forms] = {}
        waiting = disjoint_groups(self._given, perturbations)
        while waiting:
            if len(group := waiting.pop()) < 2 or (self._journals and self._load_terms is None):
                continue
            forms = None
            with suppress(FemrotorError):  # the value at fault raises it again once it is alone
                forms = self._group_forms(group, with_loads=bool(self._journals))
            if forms is None:
                waiting += [group[::2], group[1::2]]
            else:
                found.update(zip((value.perturbation for value in group), forms, strict=True))
        return found

    def _group_forms(self, group: list[LocalValue], with_loads: bool) -> list[Forms] | None:
        """The forms of each value, or None if they cannot be told apart. The journals' loads follow `with_loads`."""
        rotors = perturbed(self._request.rotor, [value.perturbation for value in group])
        if self._changes_frame(rotors) or (rows := self._row_forms(rotors)) is None:
            return None
        sums, spaces = rows_by_value(self._given, group, self._assembly), []
        for of_space, (_, space), scale in zip(rows, self._spaces, self._scales, strict=True):
            summed = {
                steps: (sums @ each.reshape(len(each), -1)).reshape(-1, *scale.shape)
                for steps, each in of_space.items()
            }
            if any(abs(scale @ each[-1]).max() > _STRAY * abs(space.s) for each in summed.values()):
                return None
            spaces.append({steps: each[:-1] for steps, each in summed.items()})
        if with_loads:
            assert self._load_terms
            load_rates, by_load = self._load_terms
            if (rates := load_rates.of(group, rotors)) is None:
                return None
            for summed, slopes in zip(spaces, by_load, strict=True):
                for steps, each in summed.items():
                    each += steps * np.tensordot(rates, slopes, 1)
        return [[{steps: each[k] for steps, each in summed.items()} for summed in spaces] for k in range(len(group))]

    @cached_property
    def _load_terms(self) -> tuple[LoadRates, list[np.ndarray]] | None:
        """How the journals' loads change, and for each eigenspace (journals, m, m), the slope of its form by each load.

        It is None if these cannot be found, and each value then gets static analyses of its own.
        """
        loaded = self._request.rotor
        found: dict[Perturbation, Forms] = {}
        loads = [load_perturbation(loaded, number) for number in self._journals]
        try:
            for group in disjoint_groups(loaded, loads):
                if (forms := self._group_forms(group, with_loads=False)) is None:
                    return None
                found.update(zip((value.perturbation for value in group), forms, strict=True))
            rates = LoadRates(self._given)
        except FemrotorError:
            return None
        slopes = [[slope_and_bend(0.0, each)[0] / load.step for each in found[load]] for load in loads]
        return (rates, list(map(np.array, zip(*slopes, strict=True)))) if rates.is_reciprocal else None

    def _row_forms(self, rotors: dict[int, Rotor]) -> Forms | None:
        """The forms with a first axis for the rows of dQ. None unless the matrices keep their unknowns."""
        found: Forms = [{} for _ in self._spaces]
        for steps, rotor in rotors.items():
            if (mesh := stretched(self._mesh, self._request.rotor, rotor)) is None:
                return None
            assembly, pencil = self._assembled(rotor, mesh)
            if not has_same_unknowns(self._assembly, assembly) or pencil.is_periodic != self._pencil.is_periodic:
                return None
            for of_space, (_, space) in zip(found, self._spaces, strict=True):
                left, right = (strain_changes(self._assembly, assembly, each) for each in (space.left, space.right))
                before = space.forces(self._pencil, space.right)
                change = space.forces(pencil, space.right) - before + space.forces(self._pencil, right)
                of_space[steps] = space.left[:, :, None] * change[:, None] + left[:, :, None] * before[:, None]
        return found

    def _from_eigenvectors(self, value: Perturbation, forms: Forms, steepening: float) -> np.ndarray | None:
        """The derivatives, if the forms are smooth.

        `steepening` is the relative derivative of the order lines' slope.
        """
        found = np.zeros(self._start.shape, dtype=complex)
        for number, (which, space) in enumerate(self._spaces):
            slope, bend = (self._scales[number] @ part for part in slope_and_bend(0.0, forms[number]))
            if abs(bend).max() > 1e-5 * abs(space.s) * (value.step / value.size / STEP) ** 2:
                return None
            rates = np.array([np.linalg.eigvals(slope) / value.step, np.zeros(len(slope))])
            if not np.isnan(order := self._orders[which[0]]):
                if (by_speed := self._speed_slopes[number]) is None:
                    return None
                rates[1] = (rates[0].imag - space.s.imag * steepening) / (order - by_speed.imag)
                rates[0] += by_speed * rates[1]
            found[:, which] = self._of_equal_roots(value, which, rates)
        return found

    @cached_property
    def _speed_slopes(self) -> list[complex | None]:
        return [self._by_speed(space, scale) for (_, space), scale in zip(self._spaces, self._scales, strict=True)]

    def _order_factor(self, rotor: Rotor) -> float:
        if self._shaft is None:
            return 1.0
        before, after = (
            layout.ratios[layout.number_of(self._shaft)] for layout in map(layout_of, (self._given, rotor))
        )
        return float(after / before)

    def _by_speed(self, space: Eigenspace, scale: np.ndarray) -> complex | None:
        """The derivative ds/dW, or None if it differs between the roots of a multiple one."""
        step = _SPEED_STEP * space.speed
        slope = scale @ (space.form(self._pencil, space.speed + step) - space.form(self._pencil, space.speed - step))
        mean = np.trace(slope) / len(slope)
        return mean / (2 * step) if abs(slope - mean * np.eye(len(slope))).max() < 1e-6 * step else None

    def _of_equal_roots(self, value: Perturbation, which: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The derivatives of equal roots, in the order in which those are listed once the value has risen."""
        s = self._start[0, which[0]]
        if abs(rates[0] - rates[0, 0]).max() * value.size > 1e-7 * abs(s):
            self.warnings.append(
                f"{value.parameter.path} parts modes of equal frequency; their derivatives hold as it rises, and "
                "change places as it falls"
            )
        return rates[:, np.argsort((rates[0] / s).real)[: len(which)]]

    def _from_differences(self, value: Perturbation, rotors: dict[int, Rotor]) -> np.ndarray:
        found = {steps: self._solved(rotor) for steps, rotor in rotors.items()}
        slope, bend = slope_and_bend(self._start, found)
        if (abs(bend[0]) > _CORNER * abs(slope[0]) + 1e-2 * abs(self._start[0]) * value.step / value.size).any():
            self.warnings.append(f"{value.parameter.path}: the slopes on its two sides differ, and their mean is given")
        return slope / value.step

    def _solved(self, rotor: Rotor) -> np.ndarray:
        """The roots and speeds that the chosen ones have become."""
        from scipy.optimize import linear_sum_assignment

        request, (roots, speeds) = self._request, self._start
        mesh = stretched(self._mesh, request.rotor, rotor) or with_new_stations(self._mesh, rotor)
        method, found = FemMethod(rotor, mesh, request.motion, request.speed, request.parked), self._start.copy()
        for order in np.unique(self._orders):
            own = np.flatnonzero(np.isnan(self._orders) | (self._orders == order))
            if np.isnan(order):
                modes = method.lowest(speeds[0].real, len(own) + 2).first(len(own) + 2)
            else:
                modes = method.critical(
                    order * self._order_factor(rotor), speeds[own].real.min() / 1.05, speeds[own].real.max() * 1.05
                )
            values = modes.values.real + 1j * abs(modes.values.imag)
            rows, columns = linear_sum_assignment(abs(values / roots[own, None] - 1) ** 2)
            if len(rows) < len(own) or (abs(values[columns] / roots[own] - 1) > 0.05).any():
                raise SolverError("a mode is lost as soon as the model changes, so it has no derivative")
            found[:, own] = values[columns], modes.speeds[columns]
        return found
