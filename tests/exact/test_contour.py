"""The count and the search, on functions whose roots are known."""

import numpy as np
import pytest
from agreement import distance

from femrotor.exact.search.contour import Circle, Region, complete
from femrotor.exact.search.iterates import Iterates


def ratios_of(roots, growth=0.0):
    return lambda s, steps: np.prod(1 + steps[:, None] / (s[:, None] - roots), axis=1) * np.exp(growth * steps)


def found_in(region, roots, known=(), is_real=False, growth=0.0):
    iterates = Iterates(ratios := ratios_of(np.array(roots, dtype=complex), growth), is_real, 0)
    iterates.add(np.array(known, dtype=complex) + 1e-9, region.is_far_from)
    assert complete(iterates, ratios, region, is_real)
    return iterates.roots[region.depth(iterates.roots) > 0]


@pytest.mark.parametrize("seed", range(20))
def test_all_roots_are_found_with_double_ones_tiny_ones_and_those_that_graze_the_circle(seed):
    random = np.random.default_rng(seed)
    turns = np.exp(2j * np.pi * random.random(14))
    roots = turns * [*random.uniform(0.1, 0.95, 6), 1 - 1e-9, 1 + 1e-9, 1e-7, 1e-3, *random.uniform(1.02, 2, 4)]
    roots = np.append(roots, [roots[0], roots[1] * (1 + 1e-8), roots[6]])
    if is_real := bool(seed % 2):
        roots = np.concatenate([roots, roots.conj(), [-0.5, -0.5, 0.3]])
    found = found_in(Region(1.0, []), roots, is_real=is_real, growth=5)
    assert distance(found, roots[abs(roots) < 1]) < 1e-11


@pytest.mark.parametrize("left_out", range(5))
def test_a_root_that_is_left_out_is_missed_by_the_count_and_then_found(left_out):
    roots = np.array([0.3j, 0.3j, -0.9 + 1e-3j, 0.999j, 1e-5])
    assert distance(found_in(Region(1.0, []), roots, np.delete(roots, left_out)), roots) < 1e-12


def test_roots_that_pile_up_within_a_hole_are_passed_over():
    roots = np.append([0.4j, -0.3 + 0.6j], -0.5 * (1 + 1.1 / np.arange(1, 400) ** 2)[1:])
    region = Region(1.0, [Circle(-0.5 + 0j, 0.05)])
    assert distance(found_in(region, roots), roots[region.depth(roots) > 0]) < 1e-12
