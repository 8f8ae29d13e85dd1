"""A coupling's springs, midway between its ends on rigid arms, so that tilting the whole train strains nothing."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from femrotor.block import Block, PartsBlock, along_axis
from femrotor.elements.planes import in_both_planes, node_unknowns
from femrotor.mesh import Mesh
from femrotor.model import Rotor
from femrotor.model.rotor import labelled


def coupling_blocks(rotor: Rotor, mesh: Mesh, motion: str) -> Iterator[Block]:
    for label, coupling in labelled(rotor, "couplings"):
        own = partial(PartsBlock, labels=[label], motion=motion)
        first, second = mesh.nodes_of([coupling, coupling.to])
        if motion == "lateral":
            arm = (coupling.to.position - coupling.position) / 2
            for strain, stiffness in (([-1, -arm, 1, -arm], coupling.k), ([0, -1, 0, 1], coupling.k_tilt)):
                if stiffness:
                    unknowns = node_unknowns(first) + node_unknowns(second)
                    yield own(unknowns, strain=in_both_planes(np.array([strain])), rigidity=[stiffness] * 2)
            continue
        suffix = "torsion" if motion == "torsional" else "axial"
        ends, stiffness = [along_axis(motion, first), along_axis(motion, second)], getattr(coupling, f"k_{suffix}")
        yield own(ends, damping=getattr(coupling, f"c_{suffix}") * np.array([[1, -1], [-1, 1]]))
        if stiffness:
            yield own(ends, strain=[[-1, 1]], rigidity=[stiffness])
