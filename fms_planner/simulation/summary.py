"""The result of a simulation."""

import json
from dataclasses import KW_ONLY, dataclass
from typing import Any

from fms_planner.display import Displayable
from fms_planner.earth.geodesy import Floats

Event = dict[str, Any]

OUTCOMES = ("arrived", "diverted", "failed")  # from best to worst


@dataclass(frozen=True, eq=False)
class SimulationResult(Displayable):
    """What happened on a simulated flight.

    Levels are those of the true weather, from 0 for clear air to 6. Level 3 and up is a storm.

    Attributes:
        arrived: Whether the `outcome` is `"arrived"`.
        time_s: The duration of the flight, in seconds.
        level_seconds: The seconds spent in each level, from 0 to 6.
        unknown_seconds: The seconds spent where the weather is unknown.
        closest_approach_m: The least distance over the ground to level 3 or more, in metres. None
            if there was no storm in or near the area.
        replans: The number of cycles after the first that gave the aircraft new legs.
        way_outs: The number of cycles that found no safe move, and fell back on an unchecked one.
        peak_bank_deg: The steepest bank, in degrees.
        work_per_cycle: The work units that each cycle spent.
        work_budget: The work units that each cycle was allowed.
        events: The log, as dicts. docs/simulation.md describes their keys.
        track: An array with a row for each second. Its columns are the time in seconds, the
            latitude and the longitude in degrees, and the altitude in feet.
        outcome: `"arrived"` at the goal, `"diverted"` to an alternate, or `"failed"`. A flight that
            enters a forbidden zone fails, but time in storms does not change the outcome.
        destination: The name of the alternate that it diverted to, or else None.
        hold_seconds: The seconds spent in holds and on the way to them.
        zone_seconds: The seconds spent in forbidden zones.
    """

    arrived: bool
    time_s: float
    level_seconds: tuple[int, ...]
    unknown_seconds: int
    closest_approach_m: float | None
    replans: int
    way_outs: int
    peak_bank_deg: float
    work_per_cycle: tuple[int, ...]
    work_budget: int
    events: tuple[Event, ...]
    track: Floats
    _: KW_ONLY
    outcome: str = ""
    destination: str | None = None
    hold_seconds: int = 0
    zone_seconds: int = 0

    def __post_init__(self) -> None:
        if not self.outcome:
            object.__setattr__(self, "outcome", "arrived" if self.arrived else "failed")

    @property
    def hazard_seconds(self) -> int:
        """The seconds spent in weather of level 3 and up."""
        return sum(self.level_seconds[3:])

    @property
    def log(self) -> str:
        """The `events` as JSON Lines, which is what `simulate --log` writes."""
        return "".join(json.dumps(event, allow_nan=False) + "\n" for event in self.events)
