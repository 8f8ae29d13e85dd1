from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Whirl:
    """A line through the Campbell diagram: whirl `direction` * f at spin `speed`, or at `speed_per_frequency` * f."""

    direction: int  # 1 is forward, -1 backward
    speed: float = 0.0
    speed_per_frequency: float = 0.0

    def at(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The signed whirl frequency and the spin."""
        return self.direction * frequencies, self.speed + self.speed_per_frequency * frequencies
