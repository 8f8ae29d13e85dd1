"""What a sweep keeps of each case: the figures that an engineer compares, and none of the shapes."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from femrotor.analyses.energy import by_kind
from femrotor.analyses.probes import point_words
from femrotor.analyses.result import Result
from femrotor.analyses.transient import transient_labels
from femrotor.analyses.unbalance import bearing_labels, probe_labels
from femrotor.errors import InputError, brief


class Output(NamedTuple):
    """A number, a list, or a list of curves. The first of each analysis are the ones that it prints and draws."""

    name: str
    values: np.ndarray
    unit: str
    rows: str | list[str] = ""  # what each entry of the list is: a word to be numbered, or their labels
    axis: str = ""  # what curves run along, with its unit
    along: np.ndarray = np.zeros(0)


def outputs_of(found: object) -> list[Output]:
    if isinstance(found, Result) and found.kind in _KEPT:
        return [each._replace(values=np.asarray(each.values, dtype=float)) for each in _KEPT[found.kind](found)]
    if not isinstance(found, Mapping) or not found:
        raise InputError(f"the analysis must return a result of femrotor or a dict of numbers, not {brief(found)}")
    return [_own(name, values) for name, values in found.items()]


def _own(name: object, values: Any) -> Output:
    array = np.asarray(values)
    if not (isinstance(name, str) and name.isidentifier()) or array.ndim > 1 or array.dtype.kind not in "biuf":
        raise InputError(
            f"the analysis gave {brief(name)}; each key must be a name, for a real number or a list of them"
        )
    return Output(name, array.astype(float), "", "entry")


def _fields(result: Any, rows: str | list[str], *names: str, prefix: str = "") -> Iterator[Output]:
    for name in names:
        yield Output(prefix + name, getattr(result, name), _unit(result, name), rows)


def _unit(result: Any, name: str) -> str:
    return result.__dataclass_fields__[name].metadata["unit"]


def _modal(result: Any) -> Iterator[Output]:
    names = ("frequency_hz", "log_decrement", "frequency_rad_s", "damping_ratio", "whirl_index")
    return _fields(result, "mode", *names)


def _critical(result: Any, prefix: str = "") -> Iterator[Output]:
    names = ("speed_rpm", "log_decrement", "speed_rad_s", "damping_ratio", "whirl_index", "order")
    return _fields(result, "critical speed", *names, prefix=prefix)


def _campbell(result: Any) -> Iterator[Output]:
    for name in ("frequency_hz", "log_decrement", "frequency_rad_s"):
        yield Output(name, getattr(result, name), _unit(result, name), "branch", "speed_rad_s", result.speeds_rad_s)
    yield from _critical(result.critical_speeds, "critical_") if result.critical_speeds else ()


def _unbalance(result: Any) -> Iterator[Output]:
    count, orders = result.bearing_force_n.shape[2], result.orders.tolist()
    suffixes = [f", order {order:g}" * (orders != [1]) for order in orders]
    probes, bearings = probe_labels(result), bearing_labels(result)
    curves, along = [probe + suffix for suffix in suffixes for probe in probes], result.speed_rad_s[:count]
    read = np.where(np.isnan(result.angle_rad), result.major_m, result.amplitude_m)
    yield Output("response_m", read.reshape(-1, count), "m", curves, "speed_rad_s", along)

    tops, own = (
        np.full((3, len(curves)), np.nan),
        np.searchsorted(orders, result.peak_order) * len(probes) + result.peak_probe,
    )
    for k in np.argsort(result.peak_amplitude_m):  # the highest peak of each curve comes last
        tops[:, own[k]] = result.peak_amplitude_m[k], result.peak_speed_rpm[k], result.amplification_factor[k]
    yield Output("largest_response_m", np.fmax(np.fmax.reduce(read.reshape(-1, count), axis=1), tops[0]), "m", curves)
    yield Output("peak_speed_rpm", tops[1], "rpm", curves)
    yield Output("amplification_factor", tops[2], "1", curves)
    yield from _fields(result, bearings, "largest_force_n")
    forces = [bearing + suffix for bearing in bearings for suffix in suffixes]
    yield Output("bearing_force_n", result.bearing_force_n.reshape(-1, count), "N", forces, "speed_rad_s", along)


def _frequency_response(result: Any) -> Iterator[Output]:
    sizes = abs(result.receptance_m_per_n)
    first = slice(None, None, sizes.shape[1])
    rows = zip(result.position_m[first], result.shaft[first], result.angle_rad[first], strict=True)
    probes, along = [point_words(result.rotor, *row) for row in rows], result.frequency_hz[: sizes.shape[1]]
    yield Output("amplitude_m_per_n", sizes, "m/N", probes, "frequency_hz", along)
    yield Output("largest_amplitude_m_per_n", sizes.max(axis=1), "m/N", probes)


def _static(result: Any) -> Iterator[Output]:
    places = [point_words(result.rotor, *row) for row in zip(result.position_m, result.shaft, strict=True)]
    yield from _fields(result, places, "force_y_n")
    yield Output("largest_deflection_m", np.hypot(*result.deflection_m.T).max(), "m")
    yield Output("largest_stress_pa", np.fmax.reduce(result.stress_pa), "Pa")
    yield from _fields(result, places, "force_x_n")


def _stability(result: Any) -> Iterator[Output]:
    yield from _fields(result, "range", "start_rpm", "end_rpm", "start_rad_s", "end_rad_s", "growth_rate_per_s")
    yield Output("unstable_ranges", np.array(len(result.start_rpm)), "1")


def _screening(result: Any) -> Iterator[Output]:
    yield from _fields(result, "", "threshold_n_per_m")
    yield Output("log_decrement", result.log_decrement[0], "1")
    yield from _fields(result, "", "threshold_frequency_rad_s")


def _map(result: Any) -> Iterator[Output]:
    yield Output("speed_rpm", result.speed_rpm, "rpm", "critical speed", "stiffness_n_per_m", result.stiffness_n_per_m)


def _report(result: Any) -> Iterator[Output]:
    yield Output("holds", np.array(result.verdict == "holds"), "1")
    yield Output("failed_checks", (result.outcome == "fails").sum(), "1")
    yield from (
        _critical(critical, "critical_") if (critical := result.campbell and result.campbell.critical_speeds) else ()
    )


def _energy(result: Any) -> Iterator[Output]:
    for name, shares in (("strain", result.strain_share), ("kinetic", result.kinetic_share)):
        for kind, each in by_kind(result, shares).items():
            yield Output(f"{name}_share_of_{kind.replace(' ', '_')}", each, "1", "mode")


def _sensitivity(result: Any) -> Iterator[Output]:
    for name in ("frequency_derivative", "log_decrement_derivative", "speed_derivative"):
        rows = [f"mode {k + 1} by {path}" for k in range(len(result.whirl)) for path in result.path]
        yield Output(name, getattr(result, name).T.ravel(), _unit(result, name), rows)


_KEPT: dict[str, Callable[[Any], Iterator[Output]]] = {
    "modal": _modal,
    "critical": _critical,
    "campbell": _campbell,
    "unbalance": _unbalance,
    "frequency-response": _frequency_response,
    "static": _static,
    "stability": _stability,
    "screening": _screening,
    "map": _map,
    "report": _report,
    "energy": _energy,
    "sensitivity": _sensitivity,
    "transient": lambda result: _fields(result, transient_labels(result), "largest_m", "largest_time_s"),
    "floquet": lambda result: _fields(result, "multiplier", "modulus", "growth_rate_per_s"),
    "converge": lambda result: _fields(result, "mode", "extrapolated_rad_s", "observed_order"),
    "compare": lambda result: _fields(result, "mode", "fem_rad_s", "fem_error", "exact_rad_s"),
    "info": lambda result: _fields(
        result, "", "mass_kg", "centre_of_gravity_m", "polar_inertia_kg_m2", "diametral_inertia_kg_m2", "length_m"
    ),
}
