import numpy as np
import pytest
from rotors import THEORIES, random_rotor, random_wheeled_rotor, shaft, supports

import femrotor as fr


@pytest.mark.parametrize("segments", [4, 50, 5000])
def test_the_lumped_pinned_beam_follows_its_closed_form_for_thousands_of_stations(segments):
    modes = fr.modal(shaft(theory=THEORIES[0], supports=supports(0, 1)), modes=6, method="myklestad", elements=segments)
    angles = np.pi * np.arange(1, 4) / segments
    expected = (
        2 * np.sin(angles / 2) ** 2 * np.sqrt(12 / (2 + np.cos(angles))) * segments**2 * 0.01 * np.sqrt(210e9 / 7850)
    )
    assert modes.frequency_rad_s[::2] == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("seed", range(6))
def test_it_converges_to_the_exact_solution_of_every_theory(seed):
    rotor = random_rotor(seed) if seed < 5 else random_wheeled_rotor(seed)
    exact, found = fr.modal(rotor, 800, modes=6, method="exact"), fr.modal(rotor, 800, modes=6, method="myklestad")
    assert found.frequency_rad_s == pytest.approx(exact.frequency_rad_s, rel=1e-4)
    assert found.deflection == pytest.approx(exact.deflection, abs=5e-3)
    exact, found = (fr.critical_speeds(rotor, 3000, method=method) for method in ("exact", "myklestad"))
    assert found.speed_rad_s == pytest.approx(exact.speed_rad_s, rel=1e-4)
