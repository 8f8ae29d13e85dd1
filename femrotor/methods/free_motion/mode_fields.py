"""What is reported of a mode beside its root."""

import numpy as np

from femrotor.methods.free_motion.disks import (
    disk_energy_share,
)
from femrotor.methods.meshing.refinement import Method
from femrotor.methods.modes import ModeSet


def found_columns(method: Method, modes: ModeSet) -> dict[str, np.ndarray]:
    """The fields of each mode that do not follow from its root."""
    whirl, index = modes.whirl()
    if method.motion != "lateral":
        whirl = np.full(len(index), "none")
    share = disk_energy_share(method, modes) if method.motion == "lateral" else 0 * index
    return {"whirl": whirl, "whirl_index": index, "disk_energy_share": share, "residual": modes.residuals}
