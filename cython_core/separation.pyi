import numpy as np
from numpy.typing import NDArray

OUTLINE: np.dtype[np.void]

class Separation:
    def __init__(
        self,
        patches: NDArray[np.void],
        centre_m: tuple[float, float],
        earth_radius_m: float,
        stretch: float,
    ) -> None: ...
    def nearest(
        self,
        outlines: NDArray[np.void],
        points_m: NDArray[np.float64],
        times_s: NDArray[np.float64],
        within_m: float,
    ) -> tuple[NDArray[np.float64], NDArray[np.intp]]: ...
