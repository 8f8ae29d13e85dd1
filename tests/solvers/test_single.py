"""Single precision, on matrices that are made from their eigenvalues."""

import numpy as np
import pytest
from scipy import linalg

from femrotor.solvers import single


def with_eigenvalues(reals, pair=1 + 2j):
    blocks = linalg.block_diag(np.diag(reals), [[pair.real, pair.imag], [-pair.imag, pair.real]])
    mix = np.eye(len(blocks)) + 0.2 * np.random.default_rng(0).normal(size=blocks.shape)
    return mix @ blocks @ np.linalg.inv(mix), np.array([*reals, pair, pair.conjugate()])


@pytest.mark.parametrize(
    ("reals", "error"),
    [([-3, 0.5, 4], 1e-5), ([-3, 4, 4], 1e-13), ([-3, 4, 4.001], 1e-13), ([-3, 0, 4], 1e-13)],
    ids=["apart", "equal", "near", "zero"],
)
def test_only_eigenvalues_that_are_well_apart_lose_digits(reals, error):
    matrix, expected = with_eigenvalues(reals)
    values, vectors = single.eig(matrix)
    for found in (values, single.eigvals(matrix)):
        assert np.sort_complex(found) == pytest.approx(np.sort_complex(expected), abs=error)
    assert matrix @ vectors == pytest.approx(vectors * values, abs=error)
    assert np.linalg.norm(vectors, axis=0) == pytest.approx(1, abs=error)


@pytest.mark.parametrize("factor", [1j, 1e50, 1e-50])
def test_what_single_precision_cannot_hold_is_solved_in_double(factor):
    matrix, expected = with_eigenvalues([-3, 0.5, 4])
    assert abs(single.eigvals(factor * matrix) / factor - expected[:, None]).min(axis=1).max() < 1e-13


def test_inverses():
    matrices = 4 * np.eye(5) + np.random.default_rng(0).normal(size=(3, 5, 5, 2)) @ [1, 1j]
    assert abs(single.inverses(matrices) @ matrices - np.eye(5)).max() < 1e-5
    with pytest.raises(np.linalg.LinAlgError):
        single.inverses(0 * matrices)
