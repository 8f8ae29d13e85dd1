"""Modes that were chosen for a closer look, with all that they were solved on."""

from typing import Any, NamedTuple

from femrotor.methods.fem import FemMethod
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import Request


class Choice(NamedTuple):
    request: Request
    method: FemMethod
    modes: ModeSet
    fields: dict[str, Any]  # of the result that will describe them
