"""What is asked of a flight in time and altitude."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import timedelta

import numpy as np

from fms_planner.aircraft.airspeed import check_altitude_ft
from fms_planner.aircraft.handling import Handling
from fms_planner.errors import FieldError, check_number, check_sequence, check_type
from fms_planner.flight.request import FlightRequest
from fms_planner.units import KNOT_M_S
from fms_planner.weather.field import Sources, Weather, as_sources
from fms_planner.weather.quantities import ECHO_TOP

MAX_MEMBERS = 64
_TOPS_AGE_MINUTES = 15
_LOWEST_TOPS_FT = 100  # values that are all less are in km or kft, and would free every storm
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Drift:
    """A wind, or the motion of storms: where it comes from, in true degrees, and how fast."""

    from_deg: float
    speed_kt: float

    def __post_init__(self) -> None:
        check_number("from_deg", self.from_deg, 0, 360)
        check_number("speed_kt", self.speed_kt, 0, 300)

    @classmethod
    def of(cls, east_m_s: float, north_m_s: float) -> "Drift":
        from_deg = math.degrees(math.atan2(-east_m_s, -north_m_s)) % 360
        return cls(round(from_deg, 1), round(math.hypot(east_m_s, north_m_s) / KNOT_M_S, 1))

    @property
    def velocity_m_s(self) -> tuple[float, float]:
        """East and north."""
        speed_m_s, from_rad = self.speed_kt * KNOT_M_S, math.radians(self.from_deg)
        return -speed_m_s * math.sin(from_rad), -speed_m_s * math.cos(from_rad)


CALM = Drift(0, 0)


@dataclass(frozen=True, eq=False)
class Forecast:
    """One picture of the weather or a series, and how it goes on after the last.

    Frames are placed by their `time` if all have one, and else by their `minutes`. Those of one
    moment combine. `motion` is a Drift, or "estimate" to find one from the frames up to the
    start and leave out the rest. `echo_tops` go with the last frame at or before the start.
    """

    frames: Sources
    motion: Drift | str | None = None
    _: KW_ONLY
    echo_tops: Weather | None = None
    probability: float = 1.0  # relative to the other members of an ensemble

    def __post_init__(self) -> None:
        frames = as_sources(self.frames)
        times = [frame.time for frame in frames if frame.time]
        if len(times) == len(frames):
            ages = [(time - min(times)).total_seconds() / 60 for time in times]
            frames = tuple(replace(f, minutes=age) for f, age in zip(frames, ages, strict=True))
        object.__setattr__(self, "frames", tuple(sorted(frames, key=lambda frame: frame.minutes)))
        if not (self.motion is None or isinstance(self.motion, Drift) or self.motion == "estimate"):
            raise FieldError("motion", f'must be a Drift or "estimate", not {self.motion!r}')
        check_number("probability", self.probability, 0, exclusive=True)
        if self.echo_tops is not None:
            check_type("echo_tops", self.echo_tops, Weather)
            if self.echo_tops.quantity != ECHO_TOP:
                raise FieldError("echo_tops", f"must hold echo tops, not {self.echo_tops.quantity}")
            tops_ft = self.echo_tops.values
            if (
                0
                < (most := np.max(tops_ft, where=np.isfinite(tops_ft), initial=0))
                < _LOWEST_TOPS_FT
            ):
                raise FieldError("echo_tops", f"must be in feet, but the highest is {most:g}")

    @property
    def moments(self) -> dict[float, list[Weather]]:
        """The sources of each minute, in order."""
        grouped: dict[float, list[Weather]] = {}
        for frame in as_sources(self.frames):
            grouped.setdefault(frame.minutes, []).append(frame)
        return grouped

    @property
    def first(self) -> Weather:
        return as_sources(self.frames)[0]

    @property
    def usual_start_minutes(self) -> float:
        return max(self.moments) if self.motion == "estimate" else self.first.minutes

    def tops_for(self, frame: Weather) -> Weather | None:
        tops = self.echo_tops
        if tops and tops.time and frame.time:
            apart = abs((tops.time - frame.time).total_seconds()) / 60
            if apart > _TOPS_AGE_MINUTES:
                raise FieldError("echo_tops", f"are {apart:,.0f} minutes from the weather's time")
        return tops


@dataclass(frozen=True, eq=False)
class Mission:
    """A request with what changes along the way. docs/missions.md describes each field."""

    request: FlightRequest
    forecasts: Forecast | Sequence[Forecast]
    _: KW_ONLY
    handling: Handling | None = None  # without it, the request's performance holds at any altitude
    wind: Drift = CALM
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

    def __post_init__(self) -> None:
        check_type("request", self.request, FlightRequest)
        check_type("wind", self.wind, Drift)
        if self.handling is not None:
            check_type("handling", self.handling, Handling)
        if not 0 < len(self.members) <= MAX_MEMBERS:
            raise FieldError("forecasts", f"must number from 1 to {MAX_MEMBERS}")
        for member in self.members:
            check_type("each of forecasts", member, Forecast)
        for name, (low, high) in _RANGES.items():
            if getattr(self, name) is not None or getattr(Mission, name) is not None:
                check_number(name, getattr(self, name), low, high)
        levels_ft = tuple(
            check_number("cruise_levels_ft", level_ft, -2000, 65_000)
            for level_ft in check_sequence("cruise_levels_ft", self.cruise_levels_ft)
        )
        object.__setattr__(self, "cruise_levels_ft", levels_ft)
        for name in ("min_tas_kt", "max_tas_kt"):
            if getattr(self, name) is not None and self.arrival_s is None:
                raise FieldError(name, "needs arrival_s")
        self._check_altitudes()

    @property
    def members(self) -> list[Forecast]:
        alone = isinstance(self.forecasts, Forecast)
        return check_sequence("forecasts", [self.forecasts] if alone else self.forecasts)

    def start_on(self, forecast: Forecast) -> float:
        """The start, in minutes on the forecast's clock.

        Members that state their times start at one moment, on the clock of the last to begin.
        """
        first, depart = forecast.first, self.request.depart
        ahead = self._minutes_ahead(forecast)
        if self.start_minutes is not None:
            minutes = self.start_minutes + ahead.get(forecast, 0)
        else:
            usual = [member.usual_start_minutes - lead for member, lead in ahead.items()]
            minutes = max(usual) + ahead[forecast] if ahead else forecast.usual_start_minutes
        if depart and first.time:
            departing = first.minutes + (depart - first.time) / _MINUTE
            if self.start_minutes is not None and abs(departing - minutes) > 1 / 60:
                apart = f"{abs(departing - minutes):,.1f} minutes"
                raise FieldError("start_minutes", f"is {apart} from the time of departure")
            minutes = departing
        if minutes < first.minutes:
            field = "depart" if self.start_minutes is None else "start_minutes"
            raise FieldError(field, "is before the first frame, when the weather is unknown")
        return minutes

    def _minutes_ahead(self, forecast: Forecast) -> dict[Forecast, float]:
        """By which each member that states its time begins before the last; none if it does not."""
        times = {m: m.first.time for m in self.members if m.first.time and forecast.first.time}
        return {member: (max(times.values()) - time) / _MINUTE for member, time in times.items()}

    def _check_altitudes(self) -> None:
        vertical = self.from_altitude_ft, self.to_altitude_ft, *self.cruise_levels_ft
        if self.request.altitude_ft is None and (
            any(feet is not None for feet in vertical) or any(f.echo_tops for f in self.members)
        ):
            raise FieldError("altitude_ft", "is needed for echo tops or a vertical profile")
        for feet in vertical:
            if feet is not None:
                check_altitude_ft(feet)


_RANGES = {
    "start_minutes": (-1e6, 1e6),
    "margin_growth_kt": (0, 100),
    "from_altitude_ft": (-2000, 65_000),
    "to_altitude_ft": (-2000, 65_000),
    "climb_ft_per_nm": (10, 3000),
    "descent_ft_per_nm": (10, 3000),
    "climb_cost_m_per_ft": (0, 1000),
    "top_margin_ft": (0, 50_000),
    "arrival_s": (1, 86_400),
    "min_tas_kt": (10, 1500),
    "max_tas_kt": (10, 1500),
    "max_risk": (0, 0.999),
    "hazard_weight": (0, 1e6),
}
