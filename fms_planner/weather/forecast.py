"""Weather that changes: a series of frames, and how it goes on after the last."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from fms_planner.errors import FieldError, check_number, check_type
from fms_planner.units import KNOT_M_S
from fms_planner.weather.field import Sources, Weather, as_sources, is_ignored
from fms_planner.weather.quantities import ECHO_TOP

_TOPS_AGE_MINUTES = 15
_LOWEST_TOPS_FT = 100  # values that are all less are in km or kft, and would free every storm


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
        for name in ("motion", "echo_tops"):
            if getattr(self, name) is not None and is_ignored(frames):
                raise FieldError(name, "cannot go with no_weather()")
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

    def start_at(
        self, minutes: float | None, depart: datetime | None, usual: float | None = None
    ) -> float:
        """The start of a flight on the series' clock: as given, by its departure, or the usual."""
        first = self.first
        start = next(x for x in (minutes, usual, self.usual_start_minutes) if x is not None)
        if depart and first.time:
            start = first.minutes + (depart - first.time) / timedelta(minutes=1)
            if minutes is not None and abs(start - minutes) > 1 / 60:
                apart = f"{abs(start - minutes):,.1f} minutes"
                raise FieldError("start_minutes", f"is {apart} from the time of departure")
        if start < first.minutes:
            field = "depart" if minutes is None else "start_minutes"
            raise FieldError(field, "is before the first frame, when the weather is unknown")
        return start


def start_among(
    members: Sequence[Forecast], forecast: Forecast, minutes: float | None, depart: datetime | None
) -> float:
    """The start of a flight on one member's clock.

    Members that state their times start at one moment, on the clock of the last to begin.
    """
    times = {m: m.first.time for m in members if m.first.time and forecast.first.time}
    ahead = {m: (max(times.values()) - time) / timedelta(minutes=1) for m, time in times.items()}
    if minutes is not None:
        return forecast.start_at(minutes + ahead.get(forecast, 0), depart)
    usual = [member.usual_start_minutes - lead for member, lead in ahead.items()]
    return forecast.start_at(None, depart, max(usual) + ahead[forecast] if ahead else None)


def start_time(members: Sequence[Forecast], minutes: float | None) -> datetime | None:
    """When a flight with no time of departure starts, if the weather states its time."""
    for member in members:
        if time := member.first.time:
            start_minutes = start_among(members, member, minutes, None)
            return time + timedelta(minutes=start_minutes - member.first.minutes)
    return None
