"""What came of a simulation."""

import json
from dataclasses import KW_ONLY, dataclass
from typing import Any

from fms_planner.display import Displayable
from fms_planner.earth.geodesy import Floats

Event = dict[str, Any]

OUTCOMES = ("arrived", "diverted", "failed")  # from best to worst


@dataclass(frozen=True, eq=False)
class SimulationResult(Displayable):
    """`track` has a row for each second: time, latitude, longitude and altitude."""

    arrived: bool
    time_s: float
    level_seconds: tuple[int, ...]  # in each level from 0 to 6
    unknown_seconds: int
    closest_approach_m: float | None  # to level 3 or more, over the ground
    replans: int
    way_outs: int  # the cycles that found no clear route
    peak_bank_deg: float
    work_per_cycle: tuple[int, ...]
    work_budget: int
    events: tuple[Event, ...]
    track: Floats
    _: KW_ONLY
    outcome: str = ""  # one of OUTCOMES; by default, as `arrived` has it
    destination: str | None = None  # the alternate that it reached
    hold_seconds: int = 0
    zone_seconds: int = 0  # in forbidden zones

    def __post_init__(self) -> None:
        if not self.outcome:
            object.__setattr__(self, "outcome", "arrived" if self.arrived else "failed")

    @property
    def hazard_seconds(self) -> int:
        return sum(self.level_seconds[3:])

    @property
    def log(self) -> str:
        """The events as JSON Lines."""
        return "".join(json.dumps(event, allow_nan=False) + "\n" for event in self.events)
