import numpy as np
from numpy.typing import NDArray

def paint_bins(
    bins: NDArray[np.float64],
    x: NDArray[np.float64],
    y: NDArray[np.float64],
    pad: float,
    cells: NDArray[np.float64],
) -> None: ...
def grow_level(
    levels: NDArray[np.uint8],
    level: int,
    half_widths: NDArray[np.int32],
    grown: NDArray[np.uint8],
    scratch: NDArray[np.int32],
) -> None: ...
def clear_specks(
    levels: NDArray[np.uint8],
    taps: NDArray[np.int32],
    threshold: int,
    cleared: NDArray[np.uint8],
    scratch: NDArray[np.int32],
) -> None: ...
