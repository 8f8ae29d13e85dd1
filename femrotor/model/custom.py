"""Parts that users define outside the package."""

from collections.abc import Iterable
from dataclasses import dataclass, is_dataclass
from typing import Any, Protocol

import numpy as np

from femrotor.errors import InputError, brief
from femrotor.model.fields import checked, require
from femrotor.units import NUMBER


class CustomPart(Protocol):
    """Anything with a `position` in metres (or several), where it gets a node, and `blocks` that act there."""

    @property
    def position(self) -> Any: ...

    def blocks(self, mesh: Any) -> Iterable[Any]: ...


def positions_of(part: Any) -> tuple[float, ...]:
    several = isinstance(part.position, list | tuple | np.ndarray)
    return tuple(checked("position", z, NUMBER) for z in (part.position if several else [part.position]))


def check_custom_part(part: object) -> None:
    if not hasattr(part, "position") or not callable(getattr(part, "blocks", None)):
        raise InputError(f"{brief(part)} needs a position and a method blocks(mesh)")


@dataclass(frozen=True, kw_only=True)
class PartRecord:
    """What a result keeps of a custom part. A file cannot hold the part's code, so this cannot be solved again."""

    name: str
    position: tuple[float, ...]
    description: str
    shaft: str | None = None

    def __post_init__(self) -> None:
        require("name", self.name, str, "text")
        require("description", self.description, str, "text")
        object.__setattr__(self, "position", positions_of(self))

    def blocks(self, mesh: object) -> Iterable[Any]:
        raise InputError(f"this is only a record of {brief(self.description)}; put the part itself in its place")


def record_of(part: CustomPart) -> PartRecord:
    if isinstance(part, PartRecord):
        return part
    kind = type(part).__name__
    # The default repr holds a memory address, which differs from run to run.
    telling = is_dataclass(part) or type(part).__repr__ is not object.__repr__
    description = repr(part) if telling else f"{kind}({getattr(part, '__dict__', '')})"
    name, shaft = str(getattr(part, "name", "") or kind), getattr(part, "shaft", None)
    return PartRecord(name=name, position=positions_of(part), description=description, shaft=shaft)
