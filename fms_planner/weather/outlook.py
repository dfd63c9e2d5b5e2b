"""A forecast on the clock of one flight, and its patches for the whole of that flight."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fms_planner.earth.area import Area, Box, area_around
from fms_planner.earth.drift import Progress, mean_velocities, shifted
from fms_planner.earth.geodesy import Position, geodesic, travel
from fms_planner.errors import FieldError
from fms_planner.weather.bridges import bridges
from fms_planner.weather.echoes import echoes_in, patches_at_rest
from fms_planner.weather.field import Weather
from fms_planner.weather.forecast import CALM, Drift, Forecast
from fms_planner.weather.hazards import Picture, picture_of
from fms_planner.weather.motion import FASTEST_STORM_M_S, estimate_motion
from fms_planner.weather.patches import Patches, changed, joined
from fms_planner.weather.policy import WeatherPolicy, widest_margin_m

FRAMES_TRACKED = 4
_OLDEST_S = 6 * 3600.0
_LONGEST_BRIDGE_M = 200_000.0
_LONGEST_TRACKED_M = 2_100_000.0
_TRACKING_BORDER_M = 30_000.0
_TRACKING_CELL_M = 1000.0  # finer cells cost much time, and tell little more of the motion
_VEER = 0.25  # how far a steady true course may stray on the plane, as a share of the way


@dataclass(frozen=True, eq=False)
class Observation:
    """The sources of one moment, in seconds after the start."""

    time_s: float
    sources: Sequence[Weather]
    tops: Weather | None = None
    shift_m: tuple[float, float] = (0.0, 0.0)  # east and north of where the sources lie


@dataclass(frozen=True, eq=False)
class Tracking:
    """A motion that is still to be estimated, from these observations round a flight's ends."""

    observations: Sequence[Observation]
    ends: Sequence[Position]


@dataclass(frozen=True, eq=False)
class Outlook:
    """A forecast with its times in seconds after the start of one flight.

    The first observation is at or before the start. The drift moves the last one on.
    """

    observations: Sequence[Observation]
    drift: Drift | Tracking | None = None
    probability: float = 1.0

    @cached_property
    def motion(self) -> Drift | None:
        if not isinstance(self.drift, Tracking):
            return self.drift
        past, ends = self.drift.observations, self.drift.ends
        return estimate_motion([(each.time_s, picture_for(each, ends)) for each in past])

    @property
    def changes(self) -> bool:
        drifts = isinstance(self.drift, Tracking) or (self.drift or CALM).speed_kt > 0
        return drifts or len(self.observations) > 1

    @property
    def age_s(self) -> float:
        """The age of the first observation at the start of the flight."""
        return -self.observations[0].time_s

    def later(self, by_s: float) -> "Outlook":
        """Return the outlook for a flight that starts that much later, in older weather."""
        observations = [replace(x, time_s=x.time_s - by_s) for x in self.observations]
        return Outlook(observations, self.motion, self.probability)

    @property
    def source_count(self) -> int:
        tracked = self.drift.observations if isinstance(self.drift, Tracking) else ()
        return sum(len(each.sources) for each in (*self.observations, *tracked))

    def patches(
        self,
        area: Area,
        policy: WeatherPolicy,
        growth_m_s: float,
        horizon_s: float,
        progress: Progress | None = None,
        with_unknown: bool = True,
    ) -> Patches:
        """Return every patch that can enter the area before the horizon, placed as at time 0.

        Between two observations both apply, and so do the bridges between them. With `progress`, a
        drifting patch is placed most exactly at about the time when the flight passes it.
        """
        before = sum(each.time_s < horizon_s for each in self.observations)
        observations = self.observations[: before + 1]
        times_s = [each.time_s for each in observations]
        reaches_m = np.minimum(FASTEST_STORM_M_S * np.diff(times_s), _LONGEST_BRIDGE_M)
        margin_m = widest_margin_m(policy)
        margin_m += growth_m_s and growth_m_s * (horizon_s - times_s[0])
        box = area.box.widened((margin_m + 1000) * area.stretch + max(reaches_m, default=0))
        drifts = bool((self.motion or CALM).speed_kt) and times_s[-1] < horizon_s
        bounds_s = [-math.inf, *times_s, times_s[-1] if drifts else math.inf]
        parts, frames = [], []
        for index, each in enumerate(observations):
            is_carried = drifts and each is observations[-1]
            upwind = self._upwind(box, each, horizon_s if is_carried else each.time_s)
            frames.append(echoes_in(each.sources, each.tops, area, upwind))
            patches = patches_at_rest(frames[-1], policy, area, upwind, with_unknown)
            if any(each.shift_m):
                patches["corners"] = shifted(area, patches["corners"], *each.shift_m)
            if len(observations) > 1:
                patches["first_s"], patches["last_s"] = bounds_s[index], bounds_s[index + 2]
                parts += [changed(patches)] if is_carried else []
            if is_carried:
                self._carry(patches, each, area, progress)
            parts.append(patches)
        for (a, b), span_s, reach_m in zip(
            pairwise(frames), pairwise(times_s), reaches_m, strict=True
        ):
            parts.append(
                changed(bridges(a, b, policy, reach_m), first_s=span_s[0], last_s=span_s[1])
            )
        patches = joined(parts)
        patches["growth"] *= growth_m_s
        patches["margin"] -= patches["growth"] * times_s[0]
        return patches

    def _upwind(self, box: Box, observation: Observation, until_s: float) -> Box:
        """Return the box that the weather comes from, if it is to reach `box` by `until_s`."""
        velocity = (self.motion or CALM).velocity_m_s
        ages_s = (
            min(max(-observation.time_s, 0), until_s - observation.time_s),
            until_s - observation.time_s,
        )
        back_m = -np.outer(ages_s, velocity) - observation.shift_m
        (west, south), (east, north) = back_m.min(axis=0), back_m.max(axis=0)
        moved = Box(*np.add(box, (west, south, east, north)).tolist())
        return moved.widened(_VEER * float(np.abs(back_m).max()))

    def _carry(
        self, patches: Patches, last: Observation, area: Area, progress: Progress | None
    ) -> None:
        """Give the patches their velocities, from their places at the last observation."""
        corners_m = patches["corners"].copy()
        velocities = area.on_plane(corners_m, *(self.motion or CALM).velocity_m_s)
        if progress:
            ages_s = progress.times_s(area, corners_m) - last.time_s
            ages_s = (
                progress.times_s(area, corners_m + velocities * ages_s[..., None]) - last.time_s
            )
            velocities = mean_velocities(area, corners_m, velocities, ages_s)
        if last.time_s:
            patches["corners"] = corners_m - velocities * last.time_s
        patches["velocities"] = velocities
        patches["first_s"] = last.time_s if last.time_s > 0 else -math.inf
        patches["last_s"] = math.inf


def observations_of(forecast: Forecast, start_minutes: float) -> list[Observation]:
    """Return each moment of a forecast. Echo tops go with the last at or before the start."""
    moments = forecast.moments
    latest = max(minutes for minutes in moments if minutes <= start_minutes)
    return [
        Observation(
            60 * (minutes - start_minutes),
            sources,
            forecast.tops_for(sources[0]) if minutes == latest else None,
        )
        for minutes, sources in moments.items()
    ]


def outlook_of(forecast: Forecast, start_minutes: float, ends: Sequence[Position]) -> Outlook:
    """Put a forecast on a flight's clock. Any motion is estimated round and between its ends."""
    observations = observations_of(forecast, start_minutes)
    past = [each for each in observations if each.time_s <= 0]
    if isinstance(forecast.motion, Drift | None):
        return Outlook(observations[len(past) - 1 :], forecast.motion, forecast.probability)
    if len(past) < 2:
        raise FieldError("motion", "can be estimated only from two frames or more before the start")
    return Outlook(past[-1:], Tracking(past[-FRAMES_TRACKED:], ends), forecast.probability)


def picture_for(observation: Observation, ends: Sequence[Position]) -> Picture:
    """Resample an observation for estimating motion.

    The grid depends only on the flight's ends, so that a plan and a check find the same motion. If
    the flight is too long for one plane, the grid covers its middle.
    """
    line = geodesic(ends[0], ends[-1])
    if (spare_m := line.length_m - _LONGEST_TRACKED_M) > 0:
        along_m = spare_m / 2, spare_m / 2 + _LONGEST_TRACKED_M
        ends = [travel(ends[0], line.initial_course_deg, x) for x in along_m]
    policy = WeatherPolicy(level4_margin_m=_TRACKING_BORDER_M)  # the margin sets the border
    cell_m = max(area_around(ends[0], ends[-1], 0, None).cell_m, _TRACKING_CELL_M)
    return picture_of(observation.sources, area_around(ends[0], ends[-1], 0, cell_m), policy)


def check_age(outlook: Outlook, grows: bool, field: str) -> None:
    age_s = outlook.age_s
    if (outlook.changes or grows) and age_s > _OLDEST_S:
        raise FieldError(
            field,
            f"is {age_s / 60:,.0f} minutes after the last frame before it, and weather that "
            f"changes can be carried forward by at most {_OLDEST_S / 60:.0f} minutes",
        )
