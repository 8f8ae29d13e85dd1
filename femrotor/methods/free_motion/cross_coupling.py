"""A rotor's modes at one speed, as a cross-coupled stiffness is added at one node."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from femrotor.assembly.numbering import HELD
from femrotor.block import DEFLECTION, SHAFT, lateral
from femrotor.methods.fem import FemMethod
from femrotor.methods.meshing.refinement import Method
from femrotor.methods.modes import ModeSet
from femrotor.methods.senses import sense_of
from femrotor.model import Point
from femrotor.model.rotor import layout_of, nearest
from femrotor.solvers.eigen.roots import oscillating
from femrotor.solvers.pencil import Term


class CrossCoupled:
    """The stiffness kxy = -kyx takes the place of the speed in the pencil, so one basis serves for all its values.

    It drives whirl in the sense of the shaft's spin, and also makes modes of real roots.
    """

    def __init__(self, method: Method, place: Point, speed: float, count: int, known: ModeSet | None = None) -> None:
        """`known` are the lowest `count` modes with nothing added, and the real roots among them."""
        assert isinstance(method, FemMethod) and method.pencil.varying is None
        pencil, layout, numbering = method.pencil, layout_of(method.rotor), method.numbering
        node = nearest(method.mesh.places, layout.place_of(place))
        x, y = numbering.rows(numbering.keys(SHAFT, lateral(DEFLECTION, int(node))))[0]
        sense = float(sense_of(method.rotor, layout.number_of(place.shaft)))
        shape = (pencil.length, pencil.length)
        terms = [
            replace(term, matrix=term.matrix * speed**term.speed_power, speed_power=0) if term.speed_power else term
            for term in pencil.terms
            if speed or not term.speed_power
        ]
        if HELD not in (x, y):
            if pencil.isotropic:
                terms.append(Term(sparse.csr_array(([-sense], ([x // 2], [x // 2])), shape), 0, 1, 1j, 1))
            else:
                terms.append(Term(sparse.csr_array(([sense, -sense], ([x, y], [y, x])), shape), 0, 1, 1, -1))
        self._coupled = method.with_pencil(replace(pencil, terms=tuple(terms)))
        self._count = count + (int((~oscillating(known.values)).sum()) if known else 0)
        self._known, self._is_counted = {0.0: known} if known else {}, False

    def __call__(self, added: float) -> ModeSet:
        return self.at_each(np.array([added]))[0]

    def at_each(self, values: np.ndarray) -> list[ModeSet]:
        """For ascending values."""
        if new := [added for added in values.tolist() if added not in self._known]:
            found = self._coupled.lowest_at(np.array(new), self._count, counted=len(new) > 1 or not self._is_counted)
            self._is_counted = True
            self._known.update(zip(new, found, strict=True))
        return [self._known[added] for added in values.tolist()]
