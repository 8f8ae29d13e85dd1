"""Sets the finite elements, with their default options, beside the exact solution of one machine.

Each comparison gives rows of a name, the true error, the tolerance, and the finite elements' own estimate or None.
An error is infinite if the two methods list different numbers of things.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

import femrotor as fr

TOLERANCE = 1e-4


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
        yield f"{motion} modes", error, TOLERANCE, found.estimated_error


def critical(rotor, low, top, random):
    found, exact = both(fr.critical_speeds, rotor, top, min_speed=low, order=random.choice([1, 1, 1, 2, 0.5]))
    yield "critical speeds", distance(found.speed_rad_s, exact.speed_rad_s), TOLERANCE, found.estimated_error


def campbell(rotor, low, top, random):
    found, exact = both(fr.campbell, rotor, np.linspace(low, top, 9), modes=6)
    columns = zip(found.eigenvalue.T, exact.eigenvalue.T, strict=True)
    error = max(distance(a[abs(a) > 0], b[abs(b) > 0]) for a, b in columns)
    yield "Campbell diagram", error, TOLERANCE, found.estimated_error


def stability(rotor, low, top, random):
    ends = (
        np.append(each.start_rad_s, each.end_rad_s) + 1e-9 * top
        for each in both(fr.stability, rotor, top, min_speed=low)
    )
    yield "unstable ranges", distance(*ends), None, None


def static(rotor, low, top, random):
    try:
        found, exact = both(fr.static, rotor, top)
    except fr.InputError as refusal:
        if "nothing holds" not in str(refusal):
            raise
        return
    names = ("deflection_m", "part_force_y_n", "part_moment_y_n_m", "bending_moment_n_m")
    error = max(_change(getattr(found, name), getattr(exact, name)) for name in names)
    yield "static", error, None, found.estimated_error


def unbalance(rotor, low, top, random):
    found, exact = both(fr.unbalance_response, rotor, np.linspace(max(low, top / 20), top, 12))
    motions = [
        [each.x_amplitude_m * np.exp(1j * each.x_phase_rad), each.y_amplitude_m * np.exp(1j * each.y_phase_rad)]
        for each in (found, exact)
    ]
    error = max(_change(*np.array(motions)), _change(found.part_force_n, exact.part_force_n))
    yield "unbalance response", error, None, getattr(found, "response_error", None)
    yield "response peaks", distance(found.peak_speed_rad_s, exact.peak_speed_rad_s), None, None


def frequency_response(rotor, low, top, random):
    place = fr.Probe(position=rotor.disks[0].position, shaft=rotor.disks[0].shaft, angle=0.4)
    found, exact = both(fr.frequency_response, rotor, np.linspace(top / 20, top, 12), force_at=place, speed=top / 2)
    yield (
        "frequency response",
        _change(found.receptance_m_per_n, exact.receptance_m_per_n),
        None,
        getattr(found, "response_error", None),
    )


def _change(found, exact):
    return np.nanmax(abs(found - exact), initial=0) / (np.nanmax(abs(exact), initial=0) or 1)


COMPARISONS = {
    each.__name__: each for each in (modal, critical, campbell, stability, static, unbalance, frequency_response)
}
