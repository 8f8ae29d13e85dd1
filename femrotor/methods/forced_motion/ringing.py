"""How strongly abrupt loads make each mode ring, which says how many modes a time response needs.

Two runs that both lack a mode agree with each other, so comparing them cannot tell. A mode that is left out is taken
to follow its load at once. What it really does beyond that is its static deflection under the load, times the sum of
the load's changes, each turned back by the mode's phase.
"""

from typing import NamedTuple

import numpy as np

from femrotor.methods.fem import FemMethod
from femrotor.methods.meshing.mesh_forecast import modes_below
from femrotor.methods.meshing.refinement import rough_mesh
from femrotor.methods.request import Request
from femrotor.model.rotor import nearest

MOST_MODES_ADDED = 60  # the band is not raised beyond about this many modes
_SPARE_MODES = 24
_TRUSTED = 2 / 3  # of the modes listed. The rest stand in for all those beyond the list as well.


class History(NamedTuple):
    """A force at a place, linear between its values. Two equal times make a jump."""

    place: float
    times: np.ndarray
    forces: np.ndarray  # (times, 2)


class Ringing:
    def __init__(self, request: Request, speed: float, frequency: float, probes: np.ndarray) -> None:
        """From the modes without spin, to well beyond this frequency."""
        rotor = request.rotor
        count = min(modes_below(rotor, frequency), MOST_MODES_ADDED) * 3 // 2 + _SPARE_MODES
        method = FemMethod(rotor, rough_mesh(request, count), "lateral", speed, parked=True)
        modes = method.lowest(0.0, count).first(count)
        self._roots, self._places, self._shapes = modes.values, modes.sampling.places, modes.shapes[..., :2]
        at_probes = np.linalg.norm(self._shapes[:, nearest(self._places, probes)], axis=2)
        self._flexibility = at_probes / abs(method.strain_energy(modes))[:, None]
        self.frequencies = abs(modes.values)
        self._trusted = len(modes.values) if len(modes.values) < count else int(_TRUSTED * count)

    def tails(self, histories: list[History]) -> np.ndarray:
        """For each mode, and one more: the largest motion at any probe by that mode and all above it."""
        amplitudes = np.zeros(len(self._roots))
        for history in histories:
            shapes = self._shapes[:, nearest(self._places, history.place)]
            amplitudes += [
                _lag(s, history.times, history.forces @ shape.conj())
                for s, shape in zip(self._roots, shapes, strict=True)
            ]
        motions = amplitudes[:, None] * self._flexibility
        beyond = motions[self._trusted :].sum(axis=0)
        return (np.vstack([np.cumsum(motions[::-1], axis=0)[::-1], 0 * beyond]) + beyond).max(axis=1)

    def band_for(self, tails: np.ndarray, allowed: float) -> float:
        """The frequency above which the modes move the probes by no more than this, as far as the list tells."""
        kept = min(int((tails > allowed).sum()), self._trusted)
        return float(self.frequencies[kept - 1]) * 1.05 if kept else 0.0

    def is_sure_up_to(self, frequency: float) -> bool:
        """Whether the list reaches well beyond this frequency, or holds all modes."""
        return self._trusted == len(self.frequencies) or frequency < self.frequencies[self._trusted - 1]

    def above(self, tails: np.ndarray, frequency: float) -> float:
        return float(tails[np.searchsorted(self.frequencies, frequency)])


def _lag(root: complex, times: np.ndarray, forces: np.ndarray) -> float:
    """The most by which a mode lags its load, as a force. It forgets what happened a few decay times ago."""
    frequency, decay = abs(root.imag), max(-root.real, 1e-300)
    middles, spans = (times[1:] + times[:-1]) / 2, np.diff(times)
    changes = np.diff(forces) * np.sinc(frequency * spans / (2 * np.pi))
    forgotten = np.minimum(np.searchsorted(times, times[1:] - 1 / decay), np.arange(len(spans)))
    # A complex shape makes the force complex, and then the two senses differ.
    sums = np.cumsum(changes * np.exp(1j * frequency * np.outer([1, -1], middles)), axis=1)
    return float(abs(sums - np.pad(sums, ((0, 0), (1, 0)))[:, forgotten]).max(initial=0))
