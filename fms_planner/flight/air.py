"""The air that a flight goes through: a wind on the flight's clock, and the wind triangle."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fms_planner.aircraft.airspeed import standard_temperature_k
from fms_planner.aircraft.handling import Handling
from fms_planner.aircraft.turns import MOST_WIND_KT, TurnPerformance
from fms_planner.earth.geodesy import Floats, Position
from fms_planner.errors import FieldError
from fms_planner.units import KNOT_M_S
from fms_planner.weather.forecast import CALM, Drift
from fms_planner.weather.winds import LEVEL_REACH_FT, Winds

FIELD_MARGIN_KT = 20.0  # our choice, for the error of a forecast
_STEADY_S = 6 * 3600.0  # winds for a single time serve a flight that starts this near to it


class WindError(FieldError):
    """The wind does not cover a flight, or is too strong for it."""


class Breeze(NamedTuple):
    """The air at each of some points."""

    east_m_s: Floats
    north_m_s: Floats
    tas_factor: Floats  # on the true airspeed, for the difference from the standard temperature

    @property
    def speed_kt(self) -> Floats:
        return np.asarray(np.hypot(self.east_m_s, self.north_m_s) / KNOT_M_S)

    def slower_than(self, tas_kt: Floats) -> "Breeze":
        """The same air, but NaN wherever the wind is at least as fast as the aircraft."""
        is_slower = self.speed_kt < self.tas_factor * tas_kt
        return self._replace(east_m_s=np.where(is_slower, self.east_m_s, np.nan))

    def airspeed_m_s(self, tas_kt: ArrayLike) -> Floats:
        """The true airspeed at the local temperature. Raises WindError if the wind is as fast."""
        airspeed_m_s = self.tas_factor * np.multiply(tas_kt, KNOT_M_S)
        if (is_too_strong := self.speed_kt * KNOT_M_S >= airspeed_m_s).any():
            least_kt = airspeed_m_s[is_too_strong].min() / KNOT_M_S
            raise WindError("wind", f"must be slower than the airspeed of {least_kt:.0f} kt")
        return np.asarray(airspeed_m_s)

    def triangle(self, tas_kt: ArrayLike, course_deg: ArrayLike) -> tuple[Floats, Floats]:
        """The ground speeds in m/s and the true headings that make those true courses good."""
        airspeed_m_s, course_rad = self.airspeed_m_s(tas_kt), np.radians(course_deg)
        tail_m_s = self.east_m_s * np.sin(course_rad) + self.north_m_s * np.cos(course_rad)
        right_m_s = self.east_m_s * np.cos(course_rad) - self.north_m_s * np.sin(course_rad)
        crab_rad = np.arcsin(right_m_s / airspeed_m_s)
        return airspeed_m_s * np.cos(crab_rad) + tail_m_s, np.degrees(course_rad - crab_rad) % 360


@dataclass(frozen=True, eq=False)
class Air:
    """The wind on a flight's clock, on which times are seconds after the start.

    A field is a grid of winds aloft, as opposed to one wind everywhere. Turns allow for the wind
    plus `margin_kt`. Without a margin, they keep their usual allowance unless the wind is stronger.
    """

    wind: Drift | Winds = CALM
    margin_kt: float | None = None
    start_s: float = 0.0  # after a field's first time
    holds_mach: bool = False  # whether the true airspeed follows a field's temperature
    from_weather_s: float = 0.0  # between a steady field's time and that of the weather

    @classmethod
    def of(
        cls,
        wind: Drift | Winds,
        margin_kt: float | None,
        handling: Handling | None,
        depart: datetime | None,
        weather_time: datetime | None,
    ) -> "Air":
        """Set the wind's clock.

        The flight starts at `depart`, or else at the weather's time, or else at the field's first.
        """
        if not isinstance(wind, Winds):
            return cls(wind, margin_kt)
        start = depart or (weather_time if wind.times[1:] else None)
        start_s = (start - wind.times[0]).total_seconds() if start and wind.times else 0.0
        spare_s = 0 if wind.times[1:] else _STEADY_S
        if not -spare_s <= start_s <= wind.times_s[-1] + spare_s:
            when = f"{start:%Y-%m-%d %H:%M} UTC{'' if depart else ', the time of the weather'}"
            raise WindError("wind", f"({wind.label}) does not cover a start at {when}")
        holds_mach = bool(handling and handling.tas_kt is None and handling.temperature_c is None)
        air = cls(wind, FIELD_MARGIN_KT if margin_kt is None else margin_kt, start_s, holds_mach)
        if start or not (weather_time and wind.times):
            return air
        return replace(air, from_weather_s=abs((weather_time - wind.times[0]).total_seconds()))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "placings"}

    @cached_property
    def placings(self) -> dict[object, object]:
        """A cache of this wind as placed on planes, which `Schedule.wind` fills."""
        return {}

    @property
    def field(self) -> Winds | None:
        return self.wind if isinstance(self.wind, Winds) else None

    @property
    def is_calm(self) -> bool:
        return isinstance(self.wind, Drift) and not self.wind.speed_kt

    @property
    def until_s(self) -> float:
        """The last time at which the wind is known, or infinity if it is steady."""
        field = self.field
        return float(field.times_s[-1] - self.start_s) if field and field.times[1:] else math.inf

    @property
    def notes(self) -> list[str]:
        if (field := self.field) is None:
            return []
        stale = f"its one time is {self.from_weather_s / 3600:,.0f} hours from that of the weather"
        notes = [*field.notes, *[stale] * (self.from_weather_s > _STEADY_S)]
        return [f"{field.source}: {note}" for note in notes]

    def later(self, by_s: float) -> "Air":
        """The same air, for a flight that starts that much later."""
        return replace(self, start_s=self.start_s + by_s)

    def at(self, points_deg: Floats, altitudes_ft: ArrayLike, times_s: ArrayLike) -> Breeze:
        """The air at (n, 2) latitudes and longitudes. Raises WindError outside the field."""
        if (field := self.field) is None:
            return self.where_known(points_deg, altitudes_ft, times_s)
        self.check_altitudes(altitudes_ft)
        self.check_time(float(np.max(times_s)))
        breeze = self.where_known(points_deg, altitudes_ft, times_s)
        if (is_unknown := np.isnan(breeze).any(axis=0)).any():
            lat_deg, lon_deg = points_deg[is_unknown.argmax()]
            where = f"{lat_deg:.2f},{lon_deg:.2f}, which is on the way"
            raise WindError("wind", f"({field.label}) does not cover {where}")
        return breeze

    def where_known(
        self, points_deg: Floats, altitudes_ft: ArrayLike, times_s: ArrayLike
    ) -> Breeze:
        """As `at`, but NaN outside the field's area, and with its last level and time held."""
        ones = np.ones(len(points_deg))
        if not isinstance(self.wind, Winds):
            return Breeze(*np.outer((*self.wind.velocity_m_s, 1), ones))
        places = self.wind.places(*points_deg.T)
        return self.breeze_of(
            self.wind.sampled(places, altitudes_ft, np.add(times_s, self.start_s)), altitudes_ft
        )

    def drift_at(self, position: Position, altitude_ft: float | None) -> Drift:
        """The wind at one place, at the start of the flight."""
        if not isinstance(self.wind, Winds):
            return self.wind
        feet = needed_ft(altitude_ft)
        return Drift.of(*np.ravel(self.at(np.array([position]), feet, 0))[:2])

    def breeze_of(self, parts: Floats, altitudes_ft: ArrayLike) -> Breeze:
        """Make a Breeze of a field's samples: east, north, and perhaps the temperature.

        At one Mach number, true airspeed grows with the square root of the temperature.
        """
        if len(parts) == 2 or not self.holds_mach:
            return Breeze(parts[0], parts[1], np.ones(parts[0].shape))
        return Breeze(parts[0], parts[1], np.sqrt(parts[2] / standard_temperature_k(altitudes_ft)))

    def check_altitudes(self, altitudes_ft: ArrayLike) -> None:
        if (field := self.field) is None:
            return
        low_ft, high_ft = field.altitudes_ft[0], field.altitudes_ft[-1]
        for feet in float(np.min(altitudes_ft)), float(np.max(altitudes_ft)):
            if not low_ft - LEVEL_REACH_FT <= feet <= high_ft + LEVEL_REACH_FT:
                held = " to ".join(dict.fromkeys(f"{x:,.0f}" for x in (low_ft, high_ft)))
                complaint = f"does not cover {feet:,.0f} ft, but only {held} ft"
                raise WindError("wind", f"({field.label}) {complaint}")

    def check_time(self, time_s: float) -> None:
        if self.field and time_s > self.until_s:
            minutes = math.ceil((time_s - self.until_s) / 60)
            complaint = f"ends about {minutes:,} min before the flight does"
            raise WindError("wind", f"({self.field.label}) {complaint}")

    def allowed_for(
        self, usual: TurnPerformance, wind_kt: float, tas_factor: float, *, is_stated: bool
    ) -> TurnPerformance:
        """The performance whose turns hold in that much wind, and in air that warm.

        The speed that warm air adds counts as wind. The usual allowance stays as a floor if the
        user has stated it, or if there is no margin.
        """
        wind_kt += (self.margin_kt or 0) + usual.tas_kt * max(tas_factor - 1, 0)
        wind_kt = math.ceil(wind_kt) if self.field else wind_kt
        if wind_kt > MOST_WIND_KT:
            raise WindError("wind", f"with its margin is {wind_kt:.0f} kt, over {MOST_WIND_KT}")
        has_floor = is_stated or self.margin_kt is None
        return replace(usual, wind_kt=max(wind_kt, usual.wind_kt * has_floor))


def needed_ft(altitude_ft: float | None) -> float:
    if altitude_ft is None:
        raise FieldError("altitude_ft", "is needed for winds aloft")
    return altitude_ft


def check_wind(wind: object) -> None:
    if not isinstance(wind, Drift | Winds | Air):
        raise FieldError("wind", f"must be of type Drift or Winds, not {type(wind).__name__}")
