"""What a rotor is: frozen, checked dataclasses in SI. No matrices and no mesh."""

from femrotor.model.bearing import Bearing, Support
from femrotor.model.custom import CustomPart, PartRecord
from femrotor.model.disk import Disk, Inertia
from femrotor.model.material import Material
from femrotor.model.rotor import Rotor
from femrotor.model.section import Beam, Section

__all__ = ["Beam", "Bearing", "CustomPart", "Disk", "Inertia", "Material", "PartRecord", "Rotor", "Section", "Support"]
