"""One forecast as hazard maps, each the worst over a short span of time."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.errors import FieldError
from fms_planner.flight.clearance import Obstacles
from fms_planner.flight.scene import check_covered
from fms_planner.mission.motion import (
    FASTEST_STORM_M_S,
    bridged,
    carried,
    estimate_motion,
    worst_of,
)
from fms_planner.mission.request import Drift, Forecast, Mission
from fms_planner.units import KNOT_M_S
from fms_planner.weather.field import Weather
from fms_planner.weather.hazards import HazardMap, Picture, hazards_of, picture_of
from fms_planner.weather.resample import Resampler

Frames = Sequence[tuple[float, Picture]]  # by seconds after the start

_SHORTEST_SPAN_S = 30.0
_MOST_SPANS = 120
_OLDEST_S = 6 * 3600.0
_BAND_FT = 500.0
_MOST_CACHED_CELLS = 20_000_000
# For the way of least exposure: what is added within a margin's whole growth, within half of it,
# within the margin itself, and within the storm.
_EXPOSURE_WEIGHTS = (6.0, 14.0, 40.0, 240.0)


class Key(NamedTuple):
    span: int
    band: int


def reach_m(mission: Mission, forecast: Forecast, seconds: float, age_s: float) -> float:
    """How far beyond the area weather may lie, and yet come into it within that time.

    `age_s` is that of its last frame at the start.
    """
    speed_m_s = FASTEST_STORM_M_S / 2 if forecast.motion or len(forecast.moments) > 1 else 0
    if isinstance(forecast.motion, Drift):
        speed_m_s = max(map(abs, forecast.motion.velocity_m_s))
    speed_m_s += mission.margin_growth_kt * KNOT_M_S
    if speed_m_s and age_s > _OLDEST_S:
        field = "depart" if mission.start_minutes is None else "start_minutes"
        raise FieldError(
            field,
            f"is {age_s / 60:,.0f} minutes after the last frame before it, and weather that "
            f"changes is carried on for at most {_OLDEST_S / 60:.0f}",
        )
    return speed_m_s * (seconds + age_s)


def pictured(
    sources: Sequence[Weather], tops: Weather | None, mission: Mission, area: Area, beyond_m: float
) -> Picture:
    picture = picture_of(sources, area, mission.request.policy, beyond_m)
    if tops is None:
        return picture
    resampler = Resampler(tops.frame, area.with_border(picture.border))
    # The painter takes finite values only, and this one is above any flight.
    tops_ft = resampler.highest(np.nan_to_num(tops.values[resampler.window], nan=1e9, posinf=1e9))
    # An echo with no top of its own is one that the tops do not know.
    tops_ft[(tops_ft <= 0) | resampler.uncovered()] = np.inf
    return replace(picture, tops_ft=np.where(picture.ranks > 0, tops_ft, 0).astype(np.float32))


def timeline_of(mission: Mission, forecast: Forecast, area: Area, horizon_s: float) -> "Timeline":
    start = mission.start_on(forecast)
    moments = {60 * (minutes - start): sources for minutes, sources in forecast.moments.items()}
    latest_s = max(time_s for time_s in moments if time_s <= 0)
    if forecast.motion == "estimate":
        wanted = [time_s for time_s in moments if time_s <= 0][-4:]
        if len(wanted) < 2:
            raise FieldError(
                "motion", "can be estimated only from two frames or more before the start"
            )
    else:
        last_s = min((time_s for time_s in moments if time_s >= horizon_s), default=max(moments))
        wanted = [time_s for time_s in moments if latest_s <= time_s <= last_s]
    beyond_m = reach_m(mission, forecast, horizon_s, -latest_s)
    tops = {latest_s: forecast.tops_for(moments[latest_s][0])}
    frames = [(t, pictured(moments[t], tops.get(t), mission, area, beyond_m)) for t in wanted]
    check_covered(hazards_of(frames[0][1], mission.request.policy), moments[wanted[0]])
    if forecast.motion == "estimate":
        return Timeline(frames[-1:], estimate_motion(frames), mission, horizon_s)
    return Timeline(
        frames, forecast.motion if isinstance(forecast.motion, Drift) else None, mission, horizon_s
    )


class Timeline:
    """The first frame is at or before the start. The last is carried on by the motion, if any.

    With `exposed`, nothing is blocked: hazards cost instead, and more the nearer they are.
    """

    def __init__(
        self,
        frames: Frames,
        motion: Drift | None,
        mission: Mission,
        horizon_s: float,
        exposed: bool = False,
    ) -> None:
        self.motion, self.area = motion, frames[0][1].area
        self._frames, self._mission, self._exposed = frames, mission, exposed
        changes = len(frames) > 1 or (motion and motion.speed_kt) or mission.margin_growth_kt
        self.span_s = max(_SHORTEST_SPAN_S, horizon_s / _MOST_SPANS) if changes else math.inf
        self._has_tops = any(picture.tops_ft is not None for _, picture in frames)
        self._bridges: dict[int, Picture] = {}
        self._maps: dict[Key, HazardMap] = {}
        self._obstacles: dict[Key, Obstacles] = {}

    def spans(self, times_s: ArrayLike) -> NDArray[np.intp]:
        return (np.maximum(times_s, 0) / self.span_s).astype(np.intp)

    def bands(self, altitudes_ft: ArrayLike) -> NDArray[np.intp]:
        """A band's map holds from its lowest altitude up."""
        return np.floor(np.multiply(altitudes_ft, self._has_tops) / _BAND_FT).astype(np.intp)

    def hazards(self, key: Key) -> HazardMap:
        if key not in self._maps:
            if len(self._maps) * self.area.rows * self.area.cols > _MOST_CACHED_CELLS:
                del self._maps[next(iter(self._maps))]
            self._maps[key] = self._mapped(key)
        return self._maps[key]

    def obstacles(self, key: Key) -> Obstacles:
        if key not in self._obstacles:
            self._obstacles[key] = Obstacles(self.hazards(key))
        return self._obstacles[key]

    def _mapped(self, key: Key) -> HazardMap:
        mission = self._mission
        first_s, last_s = (
            (key.span * self.span_s, (key.span + 1) * self.span_s)
            if self.span_s < math.inf
            else (0, 0)
        )
        picture = self._between(first_s, last_s).flown_over(
            key.band * _BAND_FT - mission.top_margin_ft
        )
        lead_s = last_s - self._frames[0][0]
        growth_m = mission.margin_growth_kt * KNOT_M_S * lead_s
        hazards = self._hazards_of(picture, growth_m)
        if not self._exposed:
            return hazards
        bare = self._hazards_of(picture, 0) if growth_m else hazards
        halfway = self._hazards_of(picture, growth_m / 2) if growth_m else hazards
        rings = hazards.blocked, halfway.blocked, bare.blocked, bare.blocked & (bare.levels >= 3)
        weights = np.where(bare.blocked, 0, bare.weights)
        for ring, weight in zip(rings, _EXPOSURE_WEIGHTS, strict=True):
            weights += weight * ring
        return replace(hazards, weights=weights)

    def _hazards_of(self, picture: Picture, growth_m: float) -> HazardMap:
        """Weather that reaches `block_from_weight` is a hazard, for the audit as for the search."""
        request = self._mission.request
        hazards = hazards_of(picture, request.policy, growth_m)
        if request.block_from_weight is None:
            return hazards
        too_dear = hazards.weights + self._layer_weights >= request.block_from_weight
        return replace(hazards, weights=np.where(too_dear, math.inf, hazards.weights))

    @cached_property
    def _layer_weights(self) -> Floats:
        return sum((layer.on(self.area) for layer in self._mission.request.layers), np.zeros(1))

    def _between(self, first_s: float, last_s: float) -> Picture:
        times_s = [time_s for time_s, _ in self._frames]
        first, last = bisect.bisect_right(times_s, first_s) - 1, bisect.bisect_left(times_s, last_s)
        pictures = [self._bridge(index) for index in range(first, min(last, len(times_s) - 1))]
        if last_s >= times_s[-1] or not pictures:
            latest_s, latest = self._frames[-1]
            ages_s = max(first_s - latest_s, 0), last_s - latest_s
            pictures.append(carried(latest, self.motion, *ages_s) if self.motion else latest)
        return reduce(worst_of, pictures)

    def _bridge(self, index: int) -> Picture:
        if index not in self._bridges:
            (first_s, before), (last_s, after) = self._frames[index : index + 2]
            self._bridges[index] = bridged(before, after, last_s - first_s)
        return self._bridges[index]
