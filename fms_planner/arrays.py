"""Arithmetic on rows of samples."""

import numpy as np
from numpy.typing import NDArray


def midway(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The mean of each two neighbours."""
    return np.asarray((values[:-1] + values[1:]) / 2)
