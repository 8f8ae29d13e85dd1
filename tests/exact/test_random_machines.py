"""The two methods share no numerics, so each checks the other. validation/accuracy/exact.py runs 500 machines."""

import numpy as np
import pytest
from agreement import COMPARISONS
from machines import KINDS, random_machine

_IN_TURN = [name for name in COMPARISONS if name not in ("modal", "static")]


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_both_methods_agree_on_a_machine_of_each_kind(seed):
    _, *machine = random_machine(seed)
    for name in ("modal", "static", _IN_TURN[seed % len(_IN_TURN)]):
        assert not [row for row in COMPARISONS[name](*machine, np.random.default_rng(seed)) if not row.holds]


@pytest.mark.parametrize("seed", [371, 396])
def test_critical_speeds_that_a_rough_guess_misplaces(seed):
    """One is guessed 5 % too high. The other is barely wanted, and crosses beside a root that is damped too much."""
    _, *machine = random_machine(seed)
    assert all(row.holds for row in COMPARISONS["critical"](*machine, np.random.default_rng(seed)))
