"""A rotor under another beam theory."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from femrotor.errors import RotorWarning, located, one_of
from femrotor.model.fields import require
from femrotor.model.rotor import Rotor, labelled
from femrotor.model.section import SWITCHES, THEORIES, effects_of

_LEFT_TO_THE_ROTOR: dict[str, Any] = dict.fromkeys(("theory", *SWITCHES))


def with_theory(rotor: Rotor, theory: str) -> Rotor:
    """The rotor with this theory in every section and sleeve. A warning names those that had chosen otherwise."""
    changed, notes = under_theory(rotor, theory)
    for note in notes:
        warnings.warn(note, RotorWarning, stacklevel=2)
    return changed


def under_theory(rotor: Rotor, theory: str) -> tuple[Rotor, list[str]]:
    """The rotor of `with_theory`, and its warning.

    A section's own theory and switches give way too. Readers of other programs' files set them on every section, so
    a theory that only replaced the rotor's default would change nothing there.
    """
    require("rotor", rotor, Rotor, "a Rotor, such as femrotor.load returns")
    one_of("theory", theory, THEORIES)

    def cleared(parts: Sequence[Any]) -> list[Any]:
        return [replace(part, **_LEFT_TO_THE_ROTOR) for part in parts]

    with located(f"with the theory {theory}"):
        changed = replace(rotor, theory=theory, sections=cleared(rotor.sections), sleeves=cleared(rotor.sleeves))
    wanted = effects_of(changed.sections[0], theory)
    labels = [label for label, part in labelled(rotor, "sections", "sleeves") if effects_of(part, theory) != wanted]
    which = ", ".join(labels[:3]) + f" and {len(labels) - 3} more" * (len(labels) > 3)
    return changed, [f"the theory {theory} also replaces the own theory or switches of {which}"] * bool(labels)
