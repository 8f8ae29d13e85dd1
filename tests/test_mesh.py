import numpy as np
import pytest
from rotors import random_rotor, shaft, supports

import femrotor as fr
from femrotor.mesh import halved, mesh_of


def test_one_element_is_the_coarsest_mesh():
    rotor = shaft(supports=supports(0, 0.7), disks=[fr.Disk(position=0.25, mass=1)])
    assert mesh_of(rotor, 1).places.tolist() == [0, 0.25, 0.7, 1]


def test_round_off_adds_neither_elements_nor_nodes():
    section = shaft(length=0.1).sections[0]
    rotor = fr.Rotor(sections=[section] * 13, supports=supports(0.3, 1.3))
    assert len(mesh_of(rotor, 13).places) == 14
    assert len(mesh_of(rotor, 39).places) == 40


@pytest.mark.parametrize("seed", range(5))
def test_every_part_has_a_node_and_no_element_is_too_long(seed):
    rotor = random_rotor(seed)
    mesh = mesh_of(rotor, 17)
    assert np.diff(mesh.places).max() <= rotor.length / 17 * (1 + 1e-8)
    for part in (*rotor.disks, *rotor.bearings, *rotor.supports):
        assert mesh.places[mesh.node_at(part.position)] == pytest.approx(part.position, abs=1e-12)
    assert np.diff(halved(mesh).places) == pytest.approx(np.repeat(np.diff(mesh.places) / 2, 2))
