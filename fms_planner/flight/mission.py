"""What is asked of a flight in time and altitude."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from fms_planner.aircraft.airspeed import HIGHEST_FT, check_altitude_ft
from fms_planner.aircraft.fuel import FuelModel, fuel_model
from fms_planner.aircraft.handling import Handling
from fms_planner.errors import FieldError, check_choice, check_number, check_sequence, check_type
from fms_planner.flight.air import Air, check_wind
from fms_planner.flight.request import FlightRequest
from fms_planner.planning.method import action_grid_of
from fms_planner.weather.field import is_ignored
from fms_planner.weather.forecast import CALM, Drift, Forecast, start_among, start_time
from fms_planner.weather.winds import Winds

MAX_MEMBERS = 64
OBJECTIVES = ("distance", "time", "fuel")


@dataclass(frozen=True, eq=False)
class Mission:
    """A request with what changes along the way. docs/missions.md describes each field."""

    request: FlightRequest
    forecasts: Forecast | Sequence[Forecast]
    _: KW_ONLY
    handling: Handling | None = None  # without it, the request's performance holds at any altitude
    wind: Drift | Winds | Air = CALM
    start_minutes: float | None = None
    margin_growth_kt: float = 0.0
    from_altitude_ft: float | None = None
    to_altitude_ft: float | None = None
    cruise_levels_ft: Sequence[float] = ()
    climb_ft_per_nm: float = 300.0
    descent_ft_per_nm: float = 300.0
    climb_cost_m_per_ft: float = 1.0
    top_margin_ft: float = 5000.0
    arrival_s: float | None = None
    min_tas_kt: float | None = None
    max_tas_kt: float | None = None
    max_risk: float = 0.0
    hazard_weight: float = 25.0
    wind_margin_kt: float | None = None
    objective: str = "distance"
    cost_index: float = 0.0  # the kilograms of fuel that a minute is worth
    mass_kg: float | None = None
    graded_risk: bool | None = None  # a simulation then grades any risk that there is
    risk_weight: float = 200.0  # of a metre in a storm that is certain

    def __post_init__(self) -> None:
        check_type("request", self.request, FlightRequest)
        check_wind(self.wind)
        if self.graded_risk is not None:
            check_type("graded_risk", self.graded_risk, bool)
        if self.handling is not None:
            check_type("handling", self.handling, Handling)
        if not 0 < len(self.members) <= MAX_MEMBERS:
            raise FieldError("forecasts", f"must number from 1 to {MAX_MEMBERS}")
        for member in self.members:
            check_type("each of forecasts", member, Forecast)
            if is_ignored(member.frames) and len(self.members) > 1:  # it would dilute the risk
                raise FieldError("forecasts", "cannot have no_weather() as a member of an ensemble")
        for name, (low, high) in RANGES.items():
            if getattr(self, name) is not None or getattr(Mission, name) is not None:
                check_number(name, getattr(self, name), low, high)
        levels_ft = tuple(
            check_number("cruise_levels_ft", level_ft, -2000, HIGHEST_FT)
            for level_ft in check_sequence("cruise_levels_ft", self.cruise_levels_ft)
        )
        object.__setattr__(self, "cruise_levels_ft", levels_ft)
        for name in ("min_tas_kt", "max_tas_kt"):
            if getattr(self, name) is not None and self.arrival_s is None:
                raise FieldError(name, "needs arrival_s")
        self._check_altitudes()
        self._check_objective()

    @property
    def members(self) -> list[Forecast]:
        alone = isinstance(self.forecasts, Forecast)
        return check_sequence("forecasts", [self.forecasts] if alone else self.forecasts)

    @cached_property
    def fuel(self) -> FuelModel | None:
        return fuel_model(self.handling.profile if self.handling else None, self.mass_kg)

    @cached_property
    def air(self) -> Air:
        """A range of true airspeeds for an arrival time holds whatever the temperature."""
        if isinstance(self.wind, Air):  # this flight is part of another, and keeps its clock
            return self.wind
        handling = None if self.min_tas_kt or self.max_tas_kt else self.handling
        weather_time = start_time(self.members, self.start_minutes)
        return Air.of(self.wind, self.wind_margin_kt, handling, self.request.depart, weather_time)

    def start_on(self, forecast: Forecast) -> float:
        """The start, in minutes on the clock of one of the members."""
        return start_among(self.members, forecast, self.start_minutes, self.request.depart)

    def _check_altitudes(self) -> None:
        vertical = self.from_altitude_ft, self.to_altitude_ft, *self.cruise_levels_ft
        if self.request.altitude_ft is None and (
            any(feet is not None for feet in vertical) or any(f.echo_tops for f in self.members)
        ):
            raise FieldError("altitude_ft", "is needed for echo tops or a vertical profile")
        if self.request.altitude_ft is None and (self.air.field or self.mass_kg):
            raise FieldError("altitude_ft", "is needed for winds aloft, and for fuel by mass")
        for feet in vertical:
            if feet is not None:
                check_altitude_ft(feet)

    def _check_objective(self) -> None:
        request, objective = self.request, check_choice("objective", self.objective, OBJECTIVES)
        if self.cost_index and objective != "fuel":
            raise FieldError("cost_index", "needs the objective fuel")
        if self.fuel is None and objective == "fuel":
            raise FieldError(
                "objective", "of fuel needs an aircraft with fuel_flow_kg_h, or a mass"
            )
        if objective != "distance" and (
            action_grid_of(request.method) or request.link_cost == "scan"
        ):
            raise FieldError("objective", f"of {objective} needs the default method and link cost")


RANGES = {
    "start_minutes": (-1e6, 1e6),
    "margin_growth_kt": (0, 100),
    "from_altitude_ft": (-2000, HIGHEST_FT),
    "to_altitude_ft": (-2000, HIGHEST_FT),
    "climb_ft_per_nm": (10, 3000),
    "descent_ft_per_nm": (10, 3000),
    "climb_cost_m_per_ft": (0, 1000),
    "top_margin_ft": (0, 50_000),
    "arrival_s": (1, 86_400),
    "min_tas_kt": (10, 1500),
    "max_tas_kt": (10, 1500),
    "max_risk": (0, 0.999),
    "hazard_weight": (0, 1e6),
    "wind_margin_kt": (0, 100),
    "cost_index": (0, 1000),
    "mass_kg": (1, 1e6),
    "risk_weight": (1, 1e6),
}
