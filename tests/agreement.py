"""Sets the finite elements, with their default options, beside the exact solution of one machine."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

import femrotor as fr

TOLERANCE, ROUND_OFF = 1e-4, 1e-11
# The tolerance is on roots. An onset or a broad peak is placed by a small difference of them, and has no estimate.
PLACES = 1e-3


class Row(NamedTuple):
    name: str
    error: float  # infinite if the two methods list different numbers of things
    estimate: float | None = None

    @property
    def holds(self):
        return self.error <= (min(TOLERANCE, 2 * self.estimate + ROUND_OFF) if self.estimate else PLACES)


def both(analysis, *arguments, **options):
    return (analysis(*arguments, **options, method=method) for method in ("fem", "exact"))


def distance(found, exact):
    """The largest relative one, with the values paired one to one."""
    if len(found) != len(exact):
        return np.inf
    distances = abs(found[:, None] / exact - 1)
    return distances[linear_sum_assignment(np.minimum(distances, 1))].max(initial=0)


def modal(rotor, low, top, random):
    speed, modes = random.uniform(low, top) * (bool(low) or random.random() < 0.8), int(random.choice([2, 6, 10, 16]))
    for motion in ("lateral", "torsional", "axial"):
        found, exact = both(fr.modal, rotor, speed, modes=modes if motion == "lateral" else 4, motion=motion)
        same = (found.rigid_body_motions, len(found.real_roots)) == (exact.rigid_body_motions, len(exact.real_roots))
        error = distance(found.eigenvalue, exact.eigenvalue) if same else np.inf
        yield Row(f"{motion} modes", error, found.estimated_error)


def critical(rotor, low, top, random):
    found, exact = both(fr.critical_speeds, rotor, top, min_speed=low, order=random.choice([1, 1, 1, 2, 0.5]))
    yield Row("critical speeds", distance(found.speed_rad_s, exact.speed_rad_s), found.estimated_error)


def campbell(rotor, low, top, random):
    found, exact = both(fr.campbell, rotor, np.linspace(low, top, 9), modes=6)
    columns = zip(found.eigenvalue.T, exact.eigenvalue.T, strict=True)
    error = max(distance(a[abs(a) > 0], b[abs(b) > 0]) for a, b in columns)
    yield Row("Campbell diagram", error, found.estimated_error)


def stability(rotor, low, top, random):
    ends = (
        np.append(each.start_rad_s, each.end_rad_s) + 1e-9 * top
        for each in both(fr.stability, rotor, top, min_speed=low)
    )
    yield Row("unstable ranges", distance(*ends))


def static(rotor, low, top, random):
    try:
        found, exact = both(fr.static, rotor, top)
    except fr.InputError as refusal:
        if "nothing holds" not in str(refusal):
            raise
        return
    names = ("deflection_m", "part_force_y_n", "part_moment_y_n_m", "bending_moment_n_m")
    error = max(_change(getattr(found, name), getattr(exact, name)) for name in names)
    yield Row("static", error, found.estimated_error)


def unbalance(rotor, low, top, random):
    found, exact = both(fr.unbalance_response, rotor, np.linspace(max(low, top / 20), top, 12))
    motions = [
        [each.x_amplitude_m * np.exp(1j * each.x_phase_rad), each.y_amplitude_m * np.exp(1j * each.y_phase_rad)]
        for each in (found, exact)
    ]
    error = max(_own_change(*np.array(motions)), _change(found.part_force_n, exact.part_force_n))
    yield Row("unbalance response", error, found.estimated_error)
    yield Row("response peaks", distance(found.peak_speed_rad_s, exact.peak_speed_rad_s))


def frequency_response(rotor, low, top, random):
    place = fr.Probe(position=rotor.disks[0].position, shaft=rotor.disks[0].shaft, angle=0.4)
    found, exact = both(fr.frequency_response, rotor, np.linspace(top / 20, top, 12), force_at=place, speed=top / 2)
    yield Row(
        "frequency response",
        _own_change(found.receptance_m_per_n[None], exact.receptance_m_per_n[None]),
        found.estimated_error,
    )


def _own_change(found, exact):
    """Of each reading, whose components are on the first axis, over its own size. One at a node is left out."""
    changes, sizes = (np.linalg.norm(each, axis=0) for each in (found - exact, exact))
    return (changes[sizes > 1e-4 * sizes.max()] / sizes[sizes > 1e-4 * sizes.max()]).max(initial=0)


def _change(found, exact):
    return np.nanmax(abs(found - exact), initial=0) / (np.nanmax(abs(exact), initial=0) or 1)


COMPARISONS = {
    each.__name__: each for each in (modal, critical, campbell, stability, static, unbalance, frequency_response)
}
