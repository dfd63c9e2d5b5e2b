"""What a route is checked against."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import cast

from fms_planner.aircraft.airspeed import check_altitude_ft
from fms_planner.aircraft.handling import Handling
from fms_planner.airspace.zones import Zone, check_zones
from fms_planner.errors import FieldError, check_choice, check_count, check_number, check_type
from fms_planner.flight.air import Air, check_wind
from fms_planner.flight.check import Bounds
from fms_planner.flight.mission import MAX_MEMBERS, RANGES, Mission
from fms_planner.flight.prediction import Prediction
from fms_planner.flight.rules import RULES
from fms_planner.weather.field import Sources, Weather, as_sources, check_time
from fms_planner.weather.forecast import CALM, Drift, Forecast, start_time
from fms_planner.weather.policy import WeatherPolicy
from fms_planner.weather.winds import Winds


@dataclass(frozen=True, kw_only=True)
class Criteria(Handling):
    """An aircraft or a speed, and any limits. The names are those of the flags of `check`."""

    altitude_ft: float | None = None  # of legs that have none
    rules: str = "physics"
    max_turn_deg: float | None = None
    min_leg_m: float | None = None
    max_links: int | None = None
    from_course_deg: float | None = None
    from_tolerance_deg: float = 10.0
    to_course_deg: float | None = None
    to_tolerance_deg: float = 10.0
    weather: Weather | Sequence[Weather] | Forecast | Sequence[Forecast] | None = None
    policy: WeatherPolicy = field(default_factory=WeatherPolicy)
    zones: Sequence[Zone] = ()
    depart: datetime | None = None  # without it, a zone applies at any time
    # As for a Mission:
    wind: Drift | Winds = CALM
    wind_margin_kt: float | None = None
    start_minutes: float | None = None
    margin_growth_kt: float = 0.0
    top_margin_ft: float = 5000.0
    predict: bool = False  # fly the legs that have no fixed path
    climb_ft_per_nm: float | None = None  # for those; by default the profile's, or else 300

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("rules", self.rules, RULES)
        check_type("policy", self.policy, WeatherPolicy)
        check_zones(self.zones)
        ranges = {"max_turn_deg": 180, "min_leg_m": 2e7, "from_course_deg": 360}
        ranges |= {"to_course_deg": 360, "from_tolerance_deg": 180, "to_tolerance_deg": 180}
        for name, value in self._given(*ranges).items():
            check_number(name, value, 0, ranges[name])
        if self.max_links is not None:
            check_count("max_links", self.max_links, 1, 10_000)
        if self.altitude_ft is not None:
            check_altitude_ft(self.altitude_ft)
        check_wind(self.wind)
        for name, value in self._given("wind_margin_kt").items():
            check_number(name, value, *RANGES[name])
        check_type("predict", self.predict, bool)
        for name, value in self._given("climb_ft_per_nm").items():
            check_number(name, value, *RANGES[name])
            if not self.predict:
                raise FieldError(name, "needs --predict")
        for name, value in self._given("start_minutes").items():
            check_number(name, value, *RANGES[name])
            if not self.forecasts:
                raise FieldError(name, "needs a series or a motion")
        for name in ("margin_growth_kt", "top_margin_ft"):
            check_number(name, getattr(self, name), *RANGES[name])
        if len(self.forecasts) > MAX_MEMBERS:
            raise FieldError("weather", f"may hold at most {MAX_MEMBERS} forecasts")
        if self.weather is not None and not self.forecasts:
            as_sources(self.all_frames)
        if self.depart is not None:
            check_time("depart", self.depart)
        self.air.check_time(0)

    @property
    def forecasts(self) -> list[Forecast]:
        """A route must be clear in each. There are none if the weather is one picture."""
        given = self.weather if isinstance(self.weather, list | tuple) else [self.weather]
        forecasts = [each for each in given if isinstance(each, Forecast)]
        return forecasts if len(forecasts) == len(given) else []

    @property
    def all_frames(self) -> Sequence[Weather]:
        """Of every source, series and member."""
        if self.forecasts:
            return [frame for each in self.forecasts for frame in as_sources(each.frames)]
        return () if self.weather is None else as_sources(cast(Sources, self.weather))

    @cached_property
    def air(self) -> Air:
        oldest = min((frame.time for frame in self.all_frames if frame.time), default=None)
        weather_time = start_time(self.forecasts, self.start_minutes) if self.forecasts else oldest
        return Air.of(self.wind, self.wind_margin_kt, self, self.depart, weather_time)

    @property
    def has_hazards(self) -> bool:
        return self.weather is not None or bool(self.zones)

    @property
    def usual_altitude_ft(self) -> float | None:
        """Of a point that has none."""
        if self.altitude_ft is None and self.profile:
            return self.profile.altitude_ft
        return self.altitude_ft

    @property
    def predicting(self) -> Prediction | None:
        if not self.predict:
            return None
        own = self.profile.initial_climb_ft_per_nm if self.profile else None
        climb_ft_per_nm = self.climb_ft_per_nm or own or Mission.climb_ft_per_nm
        return Prediction(climb_ft_per_nm, self.air, self.usual_altitude_ft)

    @property
    def bounds(self) -> Bounds:
        cones_deg = self.from_tolerance_deg, self.to_tolerance_deg
        return Bounds(self.max_turn_deg, self.min_leg_m, self.max_links, *cones_deg)
