import numpy as np
from numpy.typing import NDArray

def rank_bins(
    values: NDArray[np.float32], bounds: NDArray[np.float32], heavy: float
) -> NDArray[np.uint8]: ...
def merge_bins(
    labels: NDArray[np.uint8] | NDArray[np.int32], tile_rows: int, tile_cols: int
) -> NDArray[np.int32]: ...
def place_corners(
    by_row: NDArray[np.float64],
    by_col: NDArray[np.float64],
    rows: NDArray[np.intp],
    cols: NDArray[np.intp],
) -> NDArray[np.float64]: ...
