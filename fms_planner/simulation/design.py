"""What is simulated."""

from dataclasses import KW_ONLY, dataclass

from fms_planner.errors import FieldError, check_choice, check_count, check_number, check_type
from fms_planner.flight.mission import Mission

STRATEGIES = ("motion", "frozen", "once")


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
