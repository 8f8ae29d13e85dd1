"""Is the mesh good enough? Follows what an analysis finds through a series of meshes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from femrotor.convergence.given_meshes import study_of_given_meshes
from femrotor.convergence.our_meshes import study_of_our_meshes
from femrotor.convergence.question import question_of
from femrotor.errors import InputError
from femrotor.methods.request import request_for
from femrotor.model import Rotor
from femrotor.model.measurement import Measurement
from femrotor.results.convergence_result import ConvergenceResult
from femrotor.results.measurement import measurements_of
from femrotor.results.result import announced
from femrotor.solvers.threads import single_threaded


@single_threaded
def converge(
    rotor: Rotor,
    speed: float | str | None = None,
    *,
    follow: str | None = None,
    modes: int | None = None,
    max_speed: float | str | None = None,
    min_speed: float | str | None = None,
    order: float | None = None,
    speeds: Iterable[float | str] | float | str | None = None,
    at: Any = None,
    measured: Iterable[Measurement] | Mapping[int, Iterable[Any]] | None = None,
    elements: int | Sequence[int] | None = None,
    degree: int | Sequence[int] | None = None,
    method: str = "fem",
    motion: str = "lateral",
) -> ConvergenceResult:
    """What an analysis finds on each mesh of a series, with its order of convergence and its errors.

    `follow` is "modal" (six modes at `speed`), "critical", "stability", "unbalance" or "static", each with that
    analysis's options. By default it is "unbalance" with `speeds`, "critical" with `max_speed`, and otherwise "modal".

    Give at least three values of `elements`, or one of it and three of `degree`. The default is four doublings.
    To study another program's meshes instead, give its frequencies as `measured`: a dict from the number of elements to
    a list, or what `load_frequencies` has read.
    """
    if method == "exact":
        raise InputError("the method exact has no mesh to refine; it is the reference for fem and myklestad")
    request = request_for(rotor, method, None, None, None, motion)
    question = question_of(
        request.rotor,
        follow,
        speed=speed,
        modes=modes,
        max_speed=max_speed,
        min_speed=min_speed,
        order=order,
        speeds=speeds,
        at=at,
        measured=measured,
        method=None if method == "fem" else method,
        motion=None if motion == "lateral" else motion,
    )
    if measured is None:
        return announced(study_of_our_meshes(question, request, elements, degree))
    if elements is not None or degree is not None or method != "fem":
        raise InputError("measured brings its own meshes; leave out elements, degree and method")
    return announced(study_of_given_meshes(question, request, measurements_of(measured)))
