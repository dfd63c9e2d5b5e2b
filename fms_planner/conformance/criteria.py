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
    """The aircraft, the limits and the hazards that a route is checked against.

    Give an `aircraft`, or one of the three speeds, or both. Whatever else you give overrides the
    aircraft's profile. Most fields have the names of the flags of `fms-planner check`.

    Args:
        aircraft: An `Aircraft`, the name of a shipped profile such as `"b738"`, or the path of a
            profile's file. Default: None.
        tas_kt: The true airspeed, from 10 to 1,500 knots. The 250 kt rule does not lower it.
            Default: None.
        cas_kt: The calibrated airspeed, from 10 to 660 knots. It needs an altitude from the route,
            the profile or `altitude_ft`. Default: None.
        mach: The Mach number, above 0 and below 1. It needs an altitude too. Default: None.
        temperature_c: The outside air temperature, from -100 to 60 degrees Celsius. Default: None,
            for the standard atmosphere.
        bank_deg: The bank angle in turns, from 1 to 80 degrees. Default: None, which takes the
            angle that the `rules` assume, or else the profile's, or else 25.
        wind_kt: The wind from any direction that turns allow for, from 0 to 300 knots.
            Default: None, which takes the profile's, or 0 without a profile. With a profile it is
            30 in a departure or an approach below 10,000 ft.
        turn_rate_deg_s: The highest rate of turn, from 0.1 to 60 degrees per second. Default: None,
            which takes the profile's, or else sets no limit.
        roll_in_s: The time to roll into a turn, from 0 to 60 seconds. Default: None, which takes
            the profile's, or else 0.
        altitude_ft: The pressure altitude of the points that have none, from -2,000 to 65,000 feet.
            Default: None, which takes the profile's.
        rules: How turns are sized. `"physics"` uses the radius at the highest ground speed, and
            `"pans-ops"` uses the minimum stabilization distances of ICAO Doc 8168.
            Default: `"physics"`.
        max_turn_deg: The largest turn allowed, from 0 to 180 degrees. Default: None, for no limit.
        min_leg_m: The shortest leg allowed, from 0 to 20,000,000 metres. Default: None, for no
            limit.
        max_links: The most legs allowed, from 1 to 10,000. RF legs, holds and procedure turns do
            not count. Default: None, for no limit.
        from_course_deg: The course flown at the first fix, from 0 to 360 degrees true.
            Default: None, for any course.
        from_tolerance_deg: How far the first leg may differ from that course, from 0 to 180
            degrees. Default: 10.
        to_course_deg: The course onward from the last fix, from 0 to 360 degrees true.
            Default: None, for any course.
        to_tolerance_deg: How far the last leg may differ from that course, from 0 to 180 degrees.
            Default: 10.
        weather: One `Weather`, or several sources that combine into one picture. For weather that
            changes, give a `Forecast`, or up to 64 that must all be clear. Default: None, which
            checks no weather.
        policy: Which levels of weather are blocked, and their margins. A check always takes margins
            as true distances, and smooths nothing. Default: `WeatherPolicy()`.
        zones: The zones to keep out of. A check ignores those of finite weight. Default: none.
        depart: The time at the first fix, with its time zone. Default: None, which makes every zone
            apply whatever its times.
        wind: The known wind, as a uniform `Drift` or a field of `Winds`. It sets the times along
            the route, and turns allow for it. Default: calm.
        wind_margin_kt: The error in that wind which turns also allow for, from 0 to 100 knots.
            Default: None, which is 20 for a field. In a uniform wind, turns then allow for the
            greater of its speed and `wind_kt`.
        start_minutes: The time at the first fix, in minutes on the clock of the forecast's frames.
            Default: None, which takes `depart`, or else the first frame, or the last if the motion
            is estimated.
        margin_growth_kt: How fast the margins of level 3 and up grow as the weather ages, from 0 to
            100 knots. Default: 0.
        top_margin_ft: The height to keep above a storm's echo top in order to overfly it, from 0 to
            50,000 feet. Default: 5,000.
        predict: Whether to predict and check the legs that have no fixed path, such as climbs,
            headings and holds. Default: False, which reports them as not checked.
        climb_ft_per_nm: The gradient of predicted climbs, from 10 to 3,000 feet per NM. It needs
            `predict`. Default: None, which takes the profile's, or else 300.

    Raises:
        InputError: A field is out of its range, or there is neither an aircraft nor a speed.
    """

    altitude_ft: float | None = None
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
    depart: datetime | None = None
    wind: Drift | Winds = CALM
    wind_margin_kt: float | None = None
    start_minutes: float | None = None
    margin_growth_kt: float = 0.0
    top_margin_ft: float = 5000.0
    predict: bool = False
    climb_ft_per_nm: float | None = None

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
        """The forecasts that a route must be clear in, or none if the weather is one picture."""
        given = self.weather if isinstance(self.weather, list | tuple) else [self.weather]
        forecasts = [each for each in given if isinstance(each, Forecast)]
        return forecasts if len(forecasts) == len(given) else []

    @property
    def all_frames(self) -> Sequence[Weather]:
        """Every picture of the weather, from all sources and all forecasts."""
        if self.forecasts:
            return [frame for each in self.forecasts for frame in as_sources(each.frames)]
        return () if self.weather is None else as_sources(cast(Sources, self.weather))

    @cached_property
    def air(self) -> Air:
        """The wind on the clock of the flight, which starts at the first fix."""
        oldest = min((frame.time for frame in self.all_frames if frame.time), default=None)
        weather_time = start_time(self.forecasts, self.start_minutes) if self.forecasts else oldest
        return Air.of(self.wind, self.wind_margin_kt, self, self.depart, weather_time)

    @property
    def has_hazards(self) -> bool:
        """Whether there is any weather or zone to check a route against."""
        return self.weather is not None or bool(self.zones)

    @property
    def usual_altitude_ft(self) -> float | None:
        """The altitude in feet of a point that has none, from `altitude_ft` or the profile."""
        if self.altitude_ft is None and self.profile:
            return self.profile.altitude_ft
        return self.altitude_ft

    @property
    def predicting(self) -> Prediction | None:
        """The settings for legs with no fixed path, or None unless `predict` is set."""
        if not self.predict:
            return None
        own = self.profile.initial_climb_ft_per_nm if self.profile else None
        climb_ft_per_nm = self.climb_ft_per_nm or own or Mission.climb_ft_per_nm
        return Prediction(climb_ft_per_nm, self.air, self.usual_altitude_ft)

    @property
    def bounds(self) -> Bounds:
        """The limits on turns, legs and end courses, in the form that the checker takes."""
        cones_deg = self.from_tolerance_deg, self.to_tolerance_deg
        return Bounds(self.max_turn_deg, self.min_leg_m, self.max_links, *cones_deg)
