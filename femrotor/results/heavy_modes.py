"""How results set heavily damped modes apart, and how they record that these were left out."""

from typing import Any

import numpy as np

from femrotor.methods.free_motion.heavy_damping import HEAVY_DAMPING
from femrotor.tables import Table

HEAVY_WORDS = f"heavily damped modes (damping ratio above {HEAVY_DAMPING})"
_OPTION = "skip_heavily_damped"


def skip_setting(skip: bool) -> dict[str, Any]:
    """The option as an entry of a result's settings. There is none if it is off."""
    return {_OPTION: True} if skip else {}


def skips_heavy(settings: dict[str, Any]) -> bool:
    return _OPTION in settings


def shortfall_without_heavy(warnings: list[str], skip: bool) -> list[str]:
    """A warning that modes are too few must say which were not counted."""
    return [f"{text}; heavily damped modes are left out" if skip else text for text in warnings]


def set_apart(table: Table, heavy: np.ndarray, title: str) -> list[Table]:
    """The table without its heavily damped rows, and then those under this title. Neither is given if it is empty."""
    if not heavy.any():
        return [table]
    return [*[table.rows(~heavy)] * (not heavy.all()), Table(title, table.rows(heavy).columns)]
