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
_LOWEST_TOPS_FT = 100  # tops all under this are in km or kft, and would let any storm be overflown


@dataclass(frozen=True)
class Drift:
    """A uniform wind, or the motion of storms.

    Args:
        from_deg: The direction that it comes from, from 0 to 360 degrees true. Storms with 270 move
            east.
        speed_kt: Its speed, from 0 to 300 knots.
    """

    from_deg: float
    speed_kt: float

    def __post_init__(self) -> None:
        check_number("from_deg", self.from_deg, 0, 360)
        check_number("speed_kt", self.speed_kt, 0, 300)

    @classmethod
    def of(cls, east_m_s: float, north_m_s: float) -> "Drift":
        """Make a drift from a velocity, rounded to a tenth of a degree and of a knot.

        Args:
            east_m_s: The component towards the east, in metres per second.
            north_m_s: The component towards the north, in metres per second.
        """
        from_deg = math.degrees(math.atan2(-east_m_s, -north_m_s)) % 360
        return cls(round(from_deg, 1), round(math.hypot(east_m_s, north_m_s) / KNOT_M_S, 1))

    @property
    def velocity_m_s(self) -> tuple[float, float]:
        """The components towards the east and the north, in metres per second."""
        speed_m_s, from_rad = self.speed_kt * KNOT_M_S, math.radians(self.from_deg)
        return -speed_m_s * math.sin(from_rad), -speed_m_s * math.cos(from_rad)


CALM = Drift(0, 0)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Weather over time, as one picture or a series, and how it moves after the last.

    Between two frames, a flight avoids the storms of both and the ground that they may have
    crossed.

    Args:
        frames: One `Weather` or several. They are placed by their `time` if all have one, and else
            by their `minutes`. Frames of the same moment combine into one picture.
        motion: How the storms move after the last frame. Give a `Drift`, or `"estimate"` to find
            one from the frames up to the start of the flight. An estimate needs two such frames and
            the `motion` extra, and ignores later frames. Default: None, which keeps the storms
            still.
        echo_tops: The heights of the storms, as a `Weather` of `"echo_top_ft"`, which let a flight
            pass over them. They belong to the last frame at or before the start, and must be within
            15 minutes of it. Default: None, which overflies no storm.
        probability: The weight of this forecast relative to the other members of an ensemble, above
            0. Default: 1.
    """

    frames: Sources
    motion: Drift | str | None = None
    _: KW_ONLY
    echo_tops: Weather | None = None
    probability: float = 1.0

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
        """The frames grouped by their `minutes`, in the order of time."""
        grouped: dict[float, list[Weather]] = {}
        for frame in as_sources(self.frames):
            grouped.setdefault(frame.minutes, []).append(frame)
        return grouped

    @property
    def first(self) -> Weather:
        """The earliest frame."""
        return as_sources(self.frames)[0]

    @property
    def usual_start_minutes(self) -> float:
        """When a flight starts by default, in minutes on the clock of the frames.

        That is at the first frame, or at the last if the motion is estimated.
        """
        return max(self.moments) if self.motion == "estimate" else self.first.minutes

    def tops_for(self, frame: Weather) -> Weather | None:
        """Return the echo tops, if any, after checking that they are near in time to a frame.

        Args:
            frame: The frame that they are to be used with.
        """
        tops = self.echo_tops
        if tops and tops.time and frame.time:
            apart = abs((tops.time - frame.time).total_seconds()) / 60
            if apart > _TOPS_AGE_MINUTES:
                raise FieldError("echo_tops", f"are {apart:,.0f} minutes from the weather's time")
        return tops

    def start_at(
        self, minutes: float | None, depart: datetime | None, usual: float | None = None
    ) -> float:
        """Return the start of a flight, in minutes on the clock of the frames.

        Args:
            minutes: The start as the user gave it, or None.
            depart: The time of departure, or None. It must agree with `minutes` if both are given.
            usual: The start if neither sets it. Default: None, which takes `usual_start_minutes`.
        """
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
    """Return the start of a flight, in minutes on the clock of one member of an ensemble.

    Members that state their times all start at the same moment. `minutes` is then on the clock of
    the member that begins last.
    """
    times = {m: m.first.time for m in members if m.first.time and forecast.first.time}
    ahead = {m: (max(times.values()) - time) / timedelta(minutes=1) for m, time in times.items()}
    if minutes is not None:
        return forecast.start_at(minutes + ahead.get(forecast, 0), depart)
    usual = [member.usual_start_minutes - lead for member, lead in ahead.items()]
    return forecast.start_at(None, depart, max(usual) + ahead[forecast] if ahead else None)


def start_time(members: Sequence[Forecast], minutes: float | None) -> datetime | None:
    """Return when a flight with no time of departure starts, if the weather states its time."""
    for member in members:
        if time := member.first.time:
            start_minutes = start_among(members, member, minutes, None)
            return time + timedelta(minutes=start_minutes - member.first.minutes)
    return None
