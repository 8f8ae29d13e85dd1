"""Numbers the unknowns, applies constraints and scatters blocks into sparse matrices. Knows no element by name."""

from femrotor.assembly.numbering import Nodes, Unknowns
from femrotor.assembly.pencil import pencil_of
from femrotor.assembly.system import Assembly, System, assemble_blocks

__all__ = ["Assembly", "Nodes", "System", "Unknowns", "assemble_blocks", "pencil_of"]
