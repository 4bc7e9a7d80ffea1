"""What sets one home apart from the mean of many. docs/planning.md says how the figures were fitted."""

import hashlib
import math

import numpy as np

from commonwatt.files.base.cells import Numbers

SPREAD = 0.8
MEMORY_H = 2.0
_MOST_DEVIATIONS = 2.0  # a home's fuse limits its peaks


def variation(name: str, year: int, quarters: int) -> Numbers:
    """A factor for each quarter hour. It depends on nothing but the home's name and the year."""
    from scipy.signal import lfilter

    seed = np.frombuffer(hashlib.sha256(f"{year} {name}".encode()).digest(), "<u4")
    shocks = np.random.RandomState(seed).standard_normal(quarters)  # the one stream that numpy never changes
    kept = math.exp(-0.25 / MEMORY_H)
    shocks[1:] *= math.sqrt(1 - kept**2)
    return np.exp(SPREAD * np.minimum(lfilter([1], [1, -kept], shocks), _MOST_DEVIATIONS))
