from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

PATCH: np.dtype[np.void]
CHORD: np.dtype[np.void]

class PatchIndex:
    def __init__(
        self,
        patches: NDArray[np.void],
        cell: float = 1,
        stretch: float = 1,
        guard_s: float = 0,
        plane: Mapping[str, object] | None = None,
    ) -> None: ...

class Layers:
    def __init__(
        self,
        rows: int,
        cols: int,
        layers: list[tuple[PatchIndex, PatchIndex, float, float, float, bool]],
        ground: NDArray[np.float64] | None,
        scale: float = 1,
        drift: tuple[float, float] = (0, 0),
    ) -> None: ...
    def weights(self, chords: NDArray[np.void], blocking: bool) -> NDArray[np.float64]: ...
    def weigh(self, chords: NDArray[np.void]) -> tuple[NDArray[np.float64], list[int]]: ...

class WindIndex:
    def __init__(
        self,
        nodes: NDArray[np.float32] | None = None,
        times_s: NDArray[np.float64] | None = None,
        altitudes_ft: NDArray[np.float64] | None = None,
        pitch: float = 1,
        strongest: float = 0,
        warmest: float = 1,
    ) -> None: ...

def draw_patches(
    patches: NDArray[np.void],
    times_s: NDArray[np.float64],
    margins: NDArray[np.float64],
    values: NDArray[np.float64],
    cells: NDArray[np.float64],
) -> None: ...
