"""What a study asks of every mesh or method, from the options that it was given."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femrotor.errors import InputError, one_of
from femrotor.methods.free_motion.critical_search import Search
from femrotor.methods.free_motion.lowest import solved_modes
from femrotor.methods.meshing.refinement import Method, Solved
from femrotor.methods.modes import ModeSet
from femrotor.methods.request import MOST_MODES, Request, count_within, number_within, range_of, speed_of, speeds_of
from femrotor.model import Rotor

SPARE_MODES = 4  # a mode may come later in the order on another mesh
_BEYOND = 1.3  # and a critical speed may lie this far past the range
MOST_FOLLOWED = MOST_MODES["fem"] - SPARE_MODES
# The options of each analysis that can be followed, and the one that it cannot do without.
_OPTIONS = {
    "modal": ("speed", "modes", "motion", "method", "measured"),
    "critical": ("max_speed", "min_speed", "order", "method", "measured"),
    "stability": ("max_speed", "min_speed", "modes"),
    "unbalance": ("speeds", "at"),
    "static": ("speed", "at"),
}
_NEEDED = {"critical": "max_speed", "stability": "max_speed", "unbalance": "speeds"}
FOLLOWED = tuple(_OPTIONS)


@dataclass(frozen=True)
class Question:
    follow: str
    speed: float = 0.0
    modes: int | None = None
    low: float = 0.0
    high: float = 0.0
    least: float = 0.0  # the speed below which a journal has no film
    order: float = 1.0
    speeds: np.ndarray | None = None
    at: Any = None
    warnings: tuple[str, ...] = ()

    @property
    def settings(self) -> dict[str, Any]:
        found: dict[str, Any] = {"follow": self.follow}
        if self.follow in ("modal", "static"):
            found["speed_rad_s"] = self.speed
        else:
            found |= {"min_speed_rad_s": self.low, "max_speed_rad_s": self.high}
        if self.follow == "critical":
            found["order"] = self.order
        return found | ({} if self.modes is None else {"modes": self.modes})

    def solved(self, request: Request) -> Solved[Any]:
        """The modes or the critical speeds, on the mesh that the request gives or that meets its tolerance."""
        if self.follow == "critical":
            return Search([self.order], self.low, self.high, []).solved(request)
        return solved_modes(request, self.speed, self.modes or 0)

    def modes_on(self, method: Method, spare: bool = True) -> ModeSet:
        """The modes or the critical speeds, and a few to `spare`."""
        if self.follow == "critical":
            beyond = _BEYOND if spare else 1.0
            return method.critical(self.order, max(self.low / beyond, self.least), beyond * self.high)
        count = (self.modes or 0) + SPARE_MODES * spare
        return method.lowest(self.speed, count).first(count)

    def listed(self, found: ModeSet) -> ModeSet:
        """Without those to spare."""
        if self.follow == "critical":
            return found.take(np.flatnonzero((found.speeds >= self.low) & (found.speeds <= self.high)))
        return found.first(self.modes or 0)

    def figures(self, found: ModeSet) -> np.ndarray:
        """The frequencies or the critical speeds."""
        return abs(found.values.imag) / self.order


def question_of(rotor: Rotor, follow: str | None, **options: Any) -> Question:
    """An option that is None was not given. Without `follow`, the options tell what is meant."""
    given = {name: value for name, value in options.items() if value is not None}
    if follow is None:
        follow = "unbalance" if "speeds" in given else "critical" if "max_speed" in given else "modal"
    one_of("follow", follow, FOLLOWED)
    for name in (name for name in given if name not in _OPTIONS[follow]):
        others = " or ".join(each for each, names in _OPTIONS.items() if name in names)
        raise InputError(f"{name} does not apply to a study that follows {follow}; it goes with follow {others}")
    if follow in _NEEDED and _NEEDED[follow] not in given:
        raise InputError(f"a study that follows {follow} needs {_NEEDED[follow]}")
    modes = count_within("modes", given["modes"], MOST_FOLLOWED) if "modes" in given else None
    if follow in ("modal", "static"):
        return Question(follow, speed_of("speed", given.get("speed", 0.0)), modes, at=given.get("at"))
    if follow == "unbalance":
        speeds = speeds_of("speeds", given["speeds"])
        return Question(follow, low=float(speeds.min()), high=float(speeds.max()), speeds=speeds, at=given.get("at"))
    low, high = range_of(given.get("min_speed", 0.0), given["max_speed"])
    if follow == "stability":
        return Question(follow, modes=modes, low=low, high=high)
    order = number_within("order", given.get("order", 1.0), 1e-3, 1e3)
    search, least = (Search.of(rotor, order, None, start, high) for start in (low, 0.0))
    return Question(follow, low=search.low, high=high, order=order, least=least.low, warnings=tuple(search.warnings))
