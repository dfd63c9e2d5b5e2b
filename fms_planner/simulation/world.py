"""The true weather, and the pictures of it that reach the aircraft."""

import bisect
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from fms_planner.earth.geodesy import Floats
from fms_planner.flight.scene import check_covered
from fms_planner.mission.motion import estimate_motion, moved
from fms_planner.mission.planner import area_of, horizon_s
from fms_planner.mission.request import CALM, Drift
from fms_planner.mission.timeline import pictured, reach_m
from fms_planner.simulation.design import Simulation
from fms_planner.weather.bins import bin_shapes, values_at
from fms_planner.weather.field import Weather
from fms_planner.weather.hazards import Picture, hazards_of, strength_of
from fms_planner.weather.resample import Resampler

UNKNOWN = -1  # in place of a level
HAZARD_LEVEL = 3
_REMEMBERED = 4


class World:
    """Times are seconds after the start.

    The truth at a time is the nearest frame, carried to that time: by the forecast's motion if it
    has one, and else by the motion between the frames on each side.
    """

    def __init__(self, simulation: Simulation) -> None:
        mission = simulation.mission
        self._simulation, self.area = simulation, area_of(mission)
        (self._forecast,) = mission.members
        start = mission.start_on(self._forecast)
        moments = self._forecast.moments
        self._times_s, self._sources = [60 * (m - start) for m in moments], list(moments.values())
        self._tops_index = bisect.bisect_right(self._times_s, 0) - 1
        self._tops = self._forecast.tops_for(self._sources[self._tops_index][0])
        longest_s = horizon_s(mission) + simulation.delay_s + simulation.update_s
        age_s = -self._times_s[self._tops_index]
        self._beyond_m = reach_m(mission, self._forecast, longest_s, age_s)
        self._pictures: dict[int, Picture] = {}
        self._motions: dict[int, Drift] = {}
        first = hazards_of(self._picture(self._tops_index), mission.request.policy)
        check_covered(first, self._sources[self._tops_index])

    def seen_at(self, time_s: float) -> list[float]:
        """When the last few pictures were taken that the aircraft has by then.

        Before anything has arrived, it has the first frame as its briefing.
        """
        simulation = self._simulation
        polls = math.floor(time_s / simulation.update_s)
        latest_s = polls * simulation.update_s - simulation.delay_s
        if len(self._times_s) > 1:
            return [t for t in self._times_s if t <= latest_s][-_REMEMBERED:] or self._times_s[:1]
        return [latest_s] if self._given_motion else self._times_s

    def picture_at(self, time_s: float) -> Picture:
        index = self._nearest(np.array(time_s)).item()
        age_s = time_s - self._times_s[index]
        if not age_s:
            return self._picture(index)
        return moved(self._picture(index), self._motion(index), age_s)

    def encounters(
        self, times_s: Floats, track_deg: Floats, altitudes_ft: Floats, moving: bool = True
    ) -> tuple[NDArray[np.intp], Floats]:
        """The level at each point of a track, and its distance from level 3 or more.

        An echo counts as clear air only above its top. Distances ignore altitude. Without
        `moving`, the nearest frame is taken as it is.
        """
        levels, apart_m = np.full(len(times_s), UNKNOWN), np.full(len(times_s), math.inf)
        nearest, points_m = self._nearest(times_s), self.area.track_m(track_deg)
        for index in np.unique(nearest).tolist():
            chosen = nearest == index
            ages_s = (times_s[chosen] - self._times_s[index]) * moving
            back_m = points_m[chosen] - ages_s[:, None] * self._motion(index).velocity_m_s
            levels[chosen] = self._levels(index, back_m, altitudes_ft[chosen])
            tree = shapely.STRtree(list(self._hazard_bins(index)))
            found, distances_m = tree.query_nearest(
                shapely.points(back_m), return_distance=True, all_matches=False
            )
            apart_m[np.flatnonzero(chosen)[found[0]]] = distances_m
        return levels, apart_m

    def _levels(self, index: int, points_m: Floats, altitudes_ft: Floats) -> NDArray[np.intp]:
        earth, levels = self.area.to_earth(*points_m.T), np.full(len(points_m), UNKNOWN)
        for source in self._sources[index]:
            values = values_at(source, *earth)
            levels = np.maximum(
                levels, np.where(np.isnan(values), UNKNOWN, strength_of(source, values)[0])
            )
        if tops := self._tops_of(index):
            tops_ft = values_at(tops, *earth)
            levels[(levels > 0) & (tops_ft > 0) & (tops_ft < altitudes_ft)] = 0
        return levels

    def _hazard_bins(self, index: int) -> Iterator[shapely.Geometry]:
        outer = self.area.with_border(self._picture(index).border)
        offset_m = (outer.width_m - self.area.width_m) / 2
        for source in self._sources[index]:
            window = Resampler(source.frame, outer).window
            chosen = strength_of(source, source.values[window])[0] >= HAZARD_LEVEL
            yield from shapely.transform(
                bin_shapes(source, outer, window, chosen), lambda xy: xy - offset_m
            )

    def _nearest(self, times_s: Floats) -> NDArray[np.intp]:
        return np.searchsorted(np.convolve(self._times_s, [0.5, 0.5])[1:-1], times_s)

    def _tops_of(self, index: int) -> Weather | None:
        return self._tops if index == self._tops_index else None

    def _picture(self, index: int) -> Picture:
        if index not in self._pictures:
            sources, mission = self._sources[index], self._simulation.mission
            self._pictures[index] = pictured(
                sources, self._tops_of(index), mission, self.area, self._beyond_m
            )
        return self._pictures[index]

    @cached_property
    def _given_motion(self) -> Drift | None:
        return self._forecast.motion if isinstance(self._forecast.motion, Drift) else None

    def _motion(self, index: int) -> Drift:
        if self._given_motion or len(self._times_s) == 1:
            return self._given_motion or CALM
        if index not in self._motions:
            near = range(max(index - 1, 0), min(index + 2, len(self._times_s)))
            self._motions[index] = estimate_motion(
                [(self._times_s[i], self._picture(i)) for i in near]
            )
        return self._motions[index]
