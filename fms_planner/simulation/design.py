"""What is simulated."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from arinc_io import Leg
from fms_planner.conformance.checker import AnyRoute
from fms_planner.errors import (
    FieldError,
    check_choice,
    check_count,
    check_number,
    check_sequence,
    check_type,
)
from fms_planner.flight.mission import Mission
from fms_planner.flight.request import Fix
from fms_planner.simulation.filed import legs_to_follow

STRATEGIES = ("motion", "frozen", "once")
MOST_ALTERNATES = 8


@dataclass(frozen=True, eq=False)
class Simulation:
    """The mission's one forecast is the true weather. docs/simulation.md describes each field."""

    mission: Mission
    _: KW_ONLY
    strategy: str = "motion"
    update_s: float = 150.0
    delay_s: float = 60.0
    cycle_s: float = 60.0
    work_per_cycle: int | None = None
    switch_margin: float = 0.05
    roll_rate_deg_s: float = 5.0
    gust_kt: float = 2.0
    seed: int = 0
    planning_s: int = 3
    near_s: float = 300.0
    max_hold_s: float = 1200.0
    max_hold_kg: float | None = None
    alternates: Sequence[Fix] = ()
    filed: AnyRoute | None = None

    def __post_init__(self) -> None:
        check_type("mission", self.mission, Mission)
        if len(self.mission.members) > 1:
            raise FieldError("forecasts", "must be one for a simulation: the true weather")
        check_choice("strategy", self.strategy, STRATEGIES)
        check_number("update_s", self.update_s, 10, 86_400)
        check_number("delay_s", self.delay_s, 0, 7200)
        check_number("cycle_s", self.cycle_s, 5, 86_400)
        check_number("switch_margin", self.switch_margin, 0, 1)
        check_number("roll_rate_deg_s", self.roll_rate_deg_s, 0.5, 90)
        check_number("gust_kt", self.gust_kt, 0, 30)
        check_count("seed", self.seed, 0, 2**63 - 1)
        if self.work_per_cycle is not None:
            check_count("work_per_cycle", self.work_per_cycle, 1, 2**62)
        check_count("planning_s", self.planning_s, 0, 60)
        check_number("near_s", self.near_s, 120, 86_400)
        self._check_waiting()
        self.filed_legs  # noqa: B018 (a file is read and checked now, and only once)

    @cached_property
    def filed_legs(self) -> tuple[Leg, ...]:
        return () if self.filed is None else legs_to_follow(self.filed, self.mission)

    def _check_waiting(self) -> None:
        check_number("max_hold_s", self.max_hold_s, 0, 14_400)
        if self.max_hold_kg is not None:
            check_number("max_hold_kg", self.max_hold_kg, 0, 1e6)
            if self.mission.fuel is None:
                raise FieldError("max_hold_kg", "needs an aircraft with fuel_flow_kg_h, or a mass")
        object.__setattr__(self, "alternates", tuple(check_sequence("alternates", self.alternates)))
        if len(self.alternates) > MOST_ALTERNATES:
            raise FieldError("alternates", f"must number at most {MOST_ALTERNATES}")
        for alternate in self.alternates:
            check_type("each of alternates", alternate, Fix)
