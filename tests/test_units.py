import math

import pint
import pytest

from femrotor import InputError, units
from femrotor.units import DAMPING, DENSITY, INERTIA, LENGTH, MASS, MODULUS, SPEED, STIFFNESS, TILT_STIFFNESS, to_si

REGISTRY = pint.UnitRegistry()
KINDS = [kind for kind in vars(units).values() if isinstance(kind, units.Kind) and kind is not SPEED]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_tabulated_factors_agree_with_pint(kind):
    for unit, factor in kind.factors.items():
        spelt = (
            unit.replace("Nms", "N*m*s")
            .replace("Ns", "N*s")
            .replace("Nm", "N*m")
            .replace("lbm", "lb")
            .replace("°", "deg")
        )
        assert factor == pytest.approx(REGISTRY.Quantity(1, spelt.replace("mil", "thou")).m_as(kind.si), rel=1e-12)


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("60 rpm", SPEED, 2 * math.pi),
        ("1Hz", SPEED, 2 * math.pi),
        ("60 RPM", SPEED, 2 * math.pi),
        ("2 ft", LENGTH, 0.6096),
        (" 20mm ", LENGTH, 0.02),
        ("3e7 psi", MODULUS, 2.068427e11),
        ("7850 kg/m3", DENSITY, 7850),
        ("2 kg·m²", INERTIA, 2),
        ("3 N s / m", DAMPING, 3),
        ("1 N*m/deg", TILT_STIFFNESS, 180 / math.pi),
        (REGISTRY.Quantity(50, "Hz"), SPEED, 100 * math.pi),
        (REGISTRY.Quantity(2, "inch"), LENGTH, 0.0508),
    ],
)
def test_spellings(text, kind, value):
    assert to_si(text, kind) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("value", "kind", "words"),
    [
        ("3 kg", LENGTH, "not a unit of a length"),
        ("3 lb/in", STIFFNESS, "lbf/in"),
        ("3 kg/Hz", MASS, "not a unit"),
        ("3 m**9**9**9", LENGTH, "not a unit"),
        ("3 1/s", SPEED, "rad/s, rpm, Hz"),
        ("1,500 mm", LENGTH, "comma"),
        ("0.02", LENGTH, "no unit"),
        ("1e999 m", LENGTH, "finite"),
        (math.nan, LENGTH, "finite"),
        (10**400, LENGTH, "finite"),
        (True, LENGTH, "must be a length"),
    ],
    ids=range(11),
)
def test_refusals(value, kind, words):
    with pytest.raises(InputError, match=words):
        to_si(value, kind)
