"""What a comparison prints of a user's shapes and of the beam theories."""

from typing import Any

import numpy as np

from femrotor.tables import Table, figures, fixed, numbered, printable

_WIDEST_MATRIX = 16


def shape_tables(result: Any) -> list[Table]:
    if result.shape_mac is None:
        return []
    criteria, best = result.shape_mac, result.shape_mode
    names = {"shape": [printable(name) for name in result.shape_name.tolist()]}
    cells = {
        "most like no.": [str(mode + 1) if mode >= 0 else "-" for mode in best],
        "whirl": [str(result.whirl[mode]) if mode >= 0 else "-" for mode in best],
        "MAC": figures(criteria.max(axis=1, initial=0), ".6f"),
    }
    matrix = {str(mode + 1): figures(column, ".3f") for mode, column in enumerate(criteria.T)}
    tables = [Table(f"The given shapes, against those of the {result.reference} column", names | cells)]
    return tables + [Table("MAC with each mode", names | matrix)] * (0 < len(matrix) <= _WIDEST_MATRIX)


def theory_tables(result: Any) -> list[Table | str]:
    if result.theory is None:
        return []
    leading = {"no.": numbered(len(result.whirl)), "whirl": result.whirl.tolist()}
    values, decrements = dict(leading), dict(leading)
    for k, theory in enumerate(result.theory.tolist()):
        values[f"{theory} (rad/s)"] = fixed(result.theory_rad_s[:, k])
        if np.nan_to_num(result.theory_difference[:, k], nan=1).any():
            values[f"{theory} (%)"] = figures(100 * result.theory_difference[:, k], "+.3g")
        decrements[theory] = figures(result.theory_log_decrement[:, k], ".5g")
    ways = {"exact": "exactly", "fem": "by finite elements"}
    solved = [
        f"{', '.join(result.theory[result.theory_method == method])} {words}"
        for method, words in ways.items()
        if method in result.theory_method
    ]
    notes = f"Differences are from the model as it is, and modes are paired by shape. Solved: {'; '.join(solved)}."
    if np.isnan(result.theory_rad_s).any():
        notes += "\nA dash means that the theory has no such mode nearby."
    is_damped = bool((abs(result.theory_log_decrement) > 1e-9).any())
    return [Table("Beam theories", values), *[Table("Log decrements", decrements)] * is_damped, notes]
