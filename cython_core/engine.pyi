from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cython_core.environment import Layers, WindIndex

EFFORTS: dict[str, dict[str, object]]
FLIGHT_EFFORTS: dict[str, dict[str, object]]
LINK_LIMIT: int
PROOF_WORK: int
TURN_PRICE_STEPS: int
WORTH_A_LEG: float

def bytes_needed(capacity: Mapping[str, int], effort: Mapping[str, object]) -> int: ...
def most_work(capacity: Mapping[str, int], effort: Mapping[str, object]) -> int: ...
def flight_bytes_needed(capacity: Mapping[str, int], effort: Mapping[str, object]) -> int: ...
def most_flight_work(
    capacity: Mapping[str, int], effort: Mapping[str, object], layers: int
) -> int: ...

class Engine:
    def __init__(self, workspace: memoryview) -> None: ...
    def begin(
        self,
        weights: NDArray[np.float64],
        edges: NDArray[np.float64],
        scan_converted: bool,
        turn_prices: NDArray[np.float64],
        request: Mapping[str, object],
        effort: Mapping[str, object],
        survey: bool,
    ) -> None: ...
    def begin_flight(
        self,
        layers: Layers,
        winds: WindIndex,
        flight: Mapping[str, object],
        speeds: NDArray[np.float64],
        scan_converted: bool,
        turn_prices: NDArray[np.float64],
        request: Mapping[str, object],
        effort: Mapping[str, object],
        survey: bool,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    def nearest_miss(self) -> list[tuple[float, float]] | None: ...
    @property
    def holds_its_search(self) -> bool: ...
    def run(self, budget: int) -> bool: ...
    def result(self) -> tuple[str, int, list[tuple[float, list[tuple[float, float]]]]]: ...
    def query(self, goal: Mapping[str, object], links: int, has_course: bool = False) -> None: ...
    def estimate_reach(self, links: int, costs: NDArray[np.float64]) -> None: ...
