import numpy as np
from numpy.typing import NDArray

def plane_vectors(
    xs: NDArray[np.float64],
    ys: NDArray[np.float64],
    easts: NDArray[np.float64],
    norths: NDArray[np.float64],
    sine: float,
    cosine: float,
) -> NDArray[np.float64]: ...
