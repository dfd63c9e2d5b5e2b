"""The settings of a simulation."""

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
    """A flight to simulate, and how its onboard planner behaves.

    The onboard planner works in cycles. In each it checks the active route against the latest
    picture of the weather, and may replan, hold or divert.

    Args:
        mission: The flight. It must have one forecast, which is the true weather. The onboard
            planner gets only delayed pictures of it.
        strategy: How the planner treats the weather. `"motion"` replans and carries the storms
            forward by their motion, `"frozen"` replans with the storms where they were last seen,
            and `"once"` plans only before the start. Default: `"motion"`.
        update_s: The time between weather updates, from 10 to 86,400 seconds. Each new picture
            starts a cycle. Default: 150.
        delay_s: The least age of a picture when it arrives, from 0 to 7,200 seconds. Default: 60.
        cycle_s: The time between cycles while the route is not clear to its end, from 5 to 86,400
            seconds. At most half of `near_s` is used. Default: 60.
        work_per_cycle: The budget for all that one cycle does, in work units. Default: None, which
            takes eight times the worst case of one plan.
        switch_margin: The share of a safe route's cost that a new route must save to replace it,
            from 0 to 1. Default: 0.05.
        roll_rate_deg_s: The aircraft's fastest roll, from 0.5 to 90 degrees per second. Default: 5.
        gust_kt: The standard deviation of each component of the gusts, from 0 to 30 knots. The
            planner does not know of them. Default: 2.
        seed: The seed of the gusts, from 0. The same seed repeats a flight exactly. Default: 0.
        planning_s: The time that a cycle takes, from 0 to 60 whole seconds. The aircraft flies on
            meanwhile. Default: 3.
        near_s: How far ahead a route must be clear if none is clear to its end, from 120 to 86,400
            seconds. Default: 300.
        max_hold_s: The most time to spend waiting for the way to open, over the whole flight, from
            0 to 14,400 seconds. Default: 1,200.
        max_hold_kg: The most fuel to burn while waiting, from 0 to 1,000,000 kilograms. It needs a
            profile with a fuel flow, or a mass. Default: None, for no limit.
        alternates: Up to 8 places to divert to, each a `Fix`. Default: none.
        filed: A flight plan whose ground track to follow, in any form that `check_route` takes. Its
            ends must be within 100 m of the mission's, and the mission may have no `arrival_s` or
            `cruise_levels_ft`. Default: None, which lets the planner choose the route.

    Raises:
        InputError: A field is out of its range, or the aircraft cannot follow the filed plan.
    """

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
            raise FieldError("forecasts", "must be a single forecast, which is the true weather")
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
        """The filed plan, if any, as the straight legs and arcs that the aircraft follows."""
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
