import numpy as np
from numpy.typing import NDArray

def price_links(
    weights: NDArray[np.float64],
    edges: NDArray[np.float64],
    scan_converted: bool,
    links: NDArray[np.float64],
    prices: NDArray[np.float64],
) -> None: ...
def bundle_means(
    weights: NDArray[np.float64], tails: NDArray[np.float64], heads: NDArray[np.float64]
) -> NDArray[np.float64]: ...
