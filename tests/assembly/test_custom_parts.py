from dataclasses import dataclass, replace

import numpy as np
import pytest
from references import dense_modes
from rotors import WEIGHTLESS, bending_rigidity, shaft, supports
from tuned_absorber import TunedAbsorber

import femrotor as fr

JEFFCOTT = shaft(
    1, 0.02, WEIGHTLESS, theory="euler-bernoulli", supports=supports(0, 1), disks=[fr.Disk(position=0.5, mass=10)]
)


@dataclass
class Part:
    position: object
    make: object

    def blocks(self, mesh):
        return self.make(mesh)


def test_an_absorber_splits_the_jeffcott_mode_as_the_closed_form_says():
    k, m, ka, ma = 48 * bending_rigidity(0.02), 10, 7000, 1
    expected = np.sqrt(np.sort(np.roots([m * ma, -(ma * (k + ka) + m * ka), k * ka])))
    rotor = replace(JEFFCOTT, custom_parts=[TunedAbsorber(0.5, ma, ka, 0)])
    assert fr.modal(rotor, 50, modes=4).frequency_rad_s == pytest.approx(np.repeat(expected, 2), rel=1e-12)
    diagram = fr.campbell(rotor, np.linspace(0, 200, 5), modes=4)
    assert diagram.critical_speeds.speed_rad_s == pytest.approx(np.repeat(expected, 2), rel=1e-12)


def test_two_parts_on_one_node_keep_their_own_unknowns():
    rotor = replace(JEFFCOTT, custom_parts=[TunedAbsorber(0.5, 1, 7000, 0)] * 2)
    modes = fr.modal(rotor, modes=6, elements=4)
    assert modes.frequency_rad_s[2:4] == pytest.approx(np.sqrt(7000))  # the rings swing against each other
    assert abs(modes.deflection[2:4]).max() < 1e-6
    assert modes.whirl[2:4].tolist() == ["backward", "forward"]


def test_a_free_rotor_carries_its_absorber_along():
    modes = fr.modal(shaft(custom_parts=[TunedAbsorber(0.2, 1, 1e5, 5)]), modes=2, elements=8)
    assert modes.rigid_body_motions == 4
    assert modes.frequency_rad_s[0] > 300


@pytest.mark.parametrize("elements", [6, 60])  # on 60 the band is too wide, and the sparse factorisation takes over
def test_a_part_in_one_direction_between_distant_nodes_with_every_matrix(elements):
    def make(mesh):
        ends = [fr.Unknown("deflection", "x", mesh.node_at(z)) for z in (0.1, 0.8)]
        link = np.array([[1, -1], [-1, 1]])
        yield fr.Block(ends, stiffness=1e5 * link, damping=30 * link, centrifugal=0.2 * link)
        yield fr.Block(fr.lateral("deflection", mesh.node_at(0.8)), circulatory=[[0, 20], [-20, 0]])

    rotor = shaft(supports=supports(0, 1), custom_parts=[Part((0.1, 0.8), make)])
    found = fr.modal(rotor, 700, modes=6, elements=elements).eigenvalue
    assert found == pytest.approx(dense_modes(rotor, 700, elements)[:6], rel=1e-8)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda mesh: fr.Block(fr.lateral("deflection", 0), mass=np.eye(3)), r"mass has shape \(3, 3\)"),
        (lambda mesh: fr.Block(fr.lateral("deflection", 0), mass=np.eye(2) * np.nan), "finite real"),
        (lambda mesh: fr.Block(fr.lateral("deflection", 0.5), mass=np.eye(2)), "not a node"),
        (lambda mesh: fr.Block(fr.lateral("deflection", mesh.node_at(0.123))), "no node is at"),
        (lambda mesh: fr.Block([fr.Unknown("ring", "up", 0)]), "unknown direction"),
        (lambda mesh: None, "must give Block"),
    ],
)
def test_bad_blocks_name_the_part(make, words):
    with pytest.raises(fr.InputError, match=f"custom part 1: .*{words}"):
        fr.modal(shaft(custom_parts=[Part(0.5, make)]), elements=2)
