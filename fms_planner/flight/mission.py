"""The request for a flight whose times and altitudes matter."""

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
    """A flight through changing weather, with its wind, vertical profile and arrival time.

    Each part of the route is judged by the weather at the time and the altitude at which the
    aircraft gets there. Echo tops, a vertical profile, winds aloft and `mass_kg` all need the
    request's `altitude_ft`. Every altitude is from -2,000 to 65,000 ft.

    Args:
        request: The ends, the limits and the other settings of the flight.
        forecasts: One `Forecast`, or an ensemble of up to 64, which are called its members.
        handling: The aircraft's speed and turns at each altitude, and its fuel flow. Default: None,
            with which the request's performance holds at every altitude.
        wind: A `Drift` for one wind everywhere, or `Winds` for winds aloft. Default: calm.
        start_minutes: When the flight starts, in minutes on the clock of the forecast's frames.
            Default: None, which takes the request's `depart` if the frames state their times.
            Otherwise it takes the first frame, or the last if the motion is estimated.
        margin_growth_kt: The rate at which the margins of level 3 and up grow with the weather's
            age, in knots from 0 to 100. Default: 0.
        from_altitude_ft: The altitude at the start, in feet. Default: None, which takes the
            request's.
        to_altitude_ft: The altitude at the goal, in feet. Default: None, which takes the cruise
            level.
        cruise_levels_ft: The cruise levels in feet, of which the cheapest is chosen. Default:
            empty, which cruises at the request's altitude.
        climb_ft_per_nm: The climb gradient over the ground, in feet per nautical mile from 10 to
            3,000. Default: 300.
        descent_ft_per_nm: The descent gradient over the ground, in feet per nautical mile from 10
            to 3,000. Default: 300.
        climb_cost_m_per_ft: The weighted metres charged for each foot climbed, from 0 to 1,000. It
            counts only if the objective is distance. Default: 1.
        top_margin_ft: The height to keep above an echo top, in feet from 0 to 50,000. Default:
            5,000.
        arrival_s: The required time of arrival, in seconds after the start from 1 to 86,400. It is
            met within 5 s, by speed if possible and otherwise by a longer route. Default: None,
            which requires no time.
        min_tas_kt: The least true airspeed in cruise for meeting `arrival_s`, in knots from 10 to
            1,500. Default: None, which takes the profile's, or the usual speed without one.
        max_tas_kt: The greatest true airspeed in cruise for meeting `arrival_s`, in knots from 10
            to 1,500. Default: None, which takes the profile's, or the usual speed without one.
        max_risk: The greatest total probability of the members in which the route may meet a
            hazard, from 0 to 0.999. Default: 0.
        hazard_weight: The weight of a hazard in a member that the route need not avoid, from 0 to
            1e6. Default: 25.
        wind_margin_kt: Turns allow for the known wind and this much more, in knots from 0 to 100.
            Default: None, which is 20 in winds aloft. In one wind, turns then keep their usual
            allowance unless the wind is stronger.
        objective: What to minimise, which is "distance", "time" or "fuel". Time and fuel need the
            default `method` and `link_cost`, and fuel needs a profile with a fuel flow, or
            `mass_kg`. Default: "distance".
        cost_index: The kilograms of fuel that a minute is worth, from 0 to 1,000. It needs the
            objective "fuel". Default: 0.
        mass_kg: The mass at the start, in kilograms. It selects OpenAP as the model of fuel, and so
            needs a profile and the `fuel` extra. Default: None, which takes the profile's plain
            flow if it has one.
        graded_risk: Whether the forecast's error is priced by the chance of a storm at each place,
            in place of forbidden margins that grow. Default: None, which is off in a plan. A
            simulation then turns it on for a series of frames or a `margin_growth_kt`.
        risk_weight: With graded risk, the weight added where a storm is certain, from 1 to 1e6.
            Default: 200.
    """

    request: FlightRequest
    forecasts: Forecast | Sequence[Forecast]
    _: KW_ONLY
    handling: Handling | None = None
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
    cost_index: float = 0.0
    mass_kg: float | None = None
    graded_risk: bool | None = None
    risk_weight: float = 200.0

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
        """The forecasts as a list, even if there is only one."""
        alone = isinstance(self.forecasts, Forecast)
        return check_sequence("forecasts", [self.forecasts] if alone else self.forecasts)

    @cached_property
    def fuel(self) -> FuelModel | None:
        return fuel_model(self.handling.profile if self.handling else None, self.mass_kg)

    @cached_property
    def air(self) -> Air:
        """The wind on this flight's clock.

        A stated range of true airspeeds holds at any temperature, so the speed then ignores that of
        the winds aloft.
        """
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
