"""The fan's first critical speed lies in its operating range. What is the least steel that lifts it clear?

scipy.optimize varies the shaft's diameters and the bearings' stiffness, with gradients from `sensitivity`.
"""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

import femrotor as fr

TOP_SPEED_RPM, MARGIN = 4600, 1.1
PATHS = ["section.3.outer_diameter", "section.4.outer_diameter", "bearing.1+2.k"]
BOUNDS = [(1.0, 1.4), (1.0, 1.4), (1.0, 1.5)]  # as multiples of the drawing's values

fan = fr.load(Path(__file__).with_name("overhung-fan.toml"))


def design(factors: tuple[float, ...]) -> fr.Rotor:
    return fr.with_values(fan, {path: f"{100 * factor}%" for path, factor in zip(PATHS, factors, strict=True)})


@cache
def clearance(factors: tuple[float, ...]) -> tuple[float, np.ndarray]:
    """How far the lowest critical speed is above its limit, as a share of that; and the gradient."""
    found = fr.sensitivity(design(factors), to=PATHS, max_speed="12000 rpm", elements=6, degree=5)
    share = found.speed_rpm[0] / (MARGIN * TOP_SPEED_RPM)
    return share - 1, share * found.speed_derivative[:, 0] / found.speed_rad_s[0] * found.value / factors


best = minimize(
    lambda x: fr.info(design(tuple(x))).mass_kg / fr.info(fan).mass_kg,
    np.ones(len(PATHS)),
    method="SLSQP",
    bounds=BOUNDS,
    constraints={"type": "ineq", "fun": lambda x: clearance(tuple(x))[0], "jac": lambda x: clearance(tuple(x))[1]},
)
if not best.success:
    raise SystemExit(best.message)

print(
    f"The fan runs up to {TOP_SPEED_RPM} rpm, so its critical speeds should be above {MARGIN * TOP_SPEED_RPM:.0f} rpm."
)
for path, factor in zip(PATHS, best.x, strict=True):
    print(f"  {path}: {100 * factor:.1f} % of the drawing's")
for words, rotor in (("as drawn", fan), ("changed", design(tuple(best.x)))):
    speeds = fr.critical_speeds(rotor, "8000 rpm").speed_rpm
    print(f"{words}: {fr.info(rotor).mass_kg:.1f} kg, critical speeds {', '.join(f'{s:.0f}' for s in speeds)} rpm")
