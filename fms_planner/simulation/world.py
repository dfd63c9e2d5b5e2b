"""The true weather and airspace, and the pictures of the weather that reach the aircraft."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from fms_planner.earth.area import Area
from fms_planner.earth.drift import unshifted
from fms_planner.earth.geodesy import Floats, Position
from fms_planner.errors import FieldError, InputError
from fms_planner.flight.environment import Environment
from fms_planner.flight.problem import area_of, check_wind_covers, environment_of, horizon_s
from fms_planner.flight.reasons import check_covered
from fms_planner.simulation.design import Simulation
from fms_planner.weather.bins import values_at
from fms_planner.weather.echoes import echoes_in
from fms_planner.weather.forecast import CALM, Drift
from fms_planner.weather.hazards import Picture, ranks_of
from fms_planner.weather.motion import estimate_motion
from fms_planner.weather.outlook import (
    FRAMES_TRACKED,
    Observation,
    Outlook,
    check_age,
    observations_of,
    picture_for,
)
from fms_planner.weather.patches import joined
from fms_planner.weather.risk import storms_among

UNKNOWN = -1  # in place of a level
_LOOKOUT_M = 20_000.0  # beyond the area, for the nearest storm


class World:
    """The truth of a simulation. Times are seconds after the start, and end at `limit_s`.

    The true weather at any time is the nearest frame, moved on to that time. It moves by the
    forecast's motion if there is one, and else by the motion between the frames on each side.
    """

    def __init__(self, simulation: Simulation) -> None:
        mission, (forecast,) = simulation.mission, simulation.mission.members
        self._simulation, self.area = simulation, _area_of(simulation)
        check_wind_covers(mission)
        # This is time enough to fly to the goal and back, with all the waiting that is allowed.
        self.limit_s = 2 * horizon_s(mission, self.area) + simulation.max_hold_s
        self.limit_s = min(self.limit_s, mission.air.until_s)
        self._frames = observations_of(forecast, mission.start_on(forecast))
        self._times_s = [frame.time_s for frame in self._frames]
        self._given_motion = forecast.motion if isinstance(forecast.motion, Drift) else None
        self._pictures: dict[int, Picture] = {}
        onward = self._frames[sum(time_s <= 0 for time_s in self._times_s) - 1 :]
        outlook = Outlook(onward, self._given_motion)
        field = "depart" if mission.start_minutes is None else "start_minutes"
        check_age(outlook, bool(mission.margin_growth_kt or mission.graded_risk), field)
        environment = environment_of(mission, [outlook], self.area)
        check_covered(environment)
        self._conditions = environment.conditions
        self._forbidden = [pair for pair in environment.zones if pair[1].weight == math.inf]
        shapely.prepare([region.shape for _, region in self._forbidden])

    @property
    def estimates_motion(self) -> bool:
        return self._given_motion is None

    def seen_at(self, time_s: float) -> list[float]:
        """Return the times of the last few pictures that have reached the aircraft by then.

        Before any has arrived, it has the first frame as its briefing.
        """
        simulation = self._simulation
        polls = math.floor(time_s / simulation.update_s)
        latest_s = polls * simulation.update_s - simulation.delay_s
        if len(self._times_s) > 1:
            arrived_s = [taken_s for taken_s in self._times_s if taken_s <= latest_s]
            return arrived_s[-FRAMES_TRACKED:] or self._times_s[:1]
        return [latest_s] if self._given_motion else self._times_s

    def observed(self, taken_s: float, now_s: float) -> Observation:
        """Return the true weather at `taken_s`, dated on a clock that starts at `now_s`."""
        index = self._nearest(np.array(taken_s)).item()
        age_s = taken_s - self._times_s[index]
        east_m_s, north_m_s = (self._motion(index) if age_s else CALM).velocity_m_s
        shift_m = east_m_s * age_s, north_m_s * age_s
        return replace(self._frames[index], time_s=taken_s - now_s, shift_m=shift_m)

    def motion_seen(self, taken_s: Sequence[float]) -> Drift | None:
        """Return the forecast's own motion, or else an estimate from those pictures."""
        if self._given_motion or len(taken_s) < 2:
            return self._given_motion
        return self._estimate([self._times_s.index(time_s) for time_s in taken_s])

    def environment_at(self, time_s: float) -> Environment:
        outlook = Outlook([self.observed(time_s, time_s)])
        mission = replace(self._simulation.mission, graded_risk=False)
        return environment_of(mission, [outlook], self.area)

    def zone_on(self, way: Sequence[Position], time_s: float, altitude_ft: float) -> str | None:
        """Return the name of a forbidden zone that applies then and lies on the way, or None."""
        request = self._simulation.mission.request
        band_ft = None if request.altitude_ft is None else (altitude_ft, altitude_ft)
        times = self._conditions.times(time_s, time_s)
        regions = [x for zone, x in self._forbidden if zone.applies(band_ft, times)]
        line = shapely.LineString(self.area.track_m(way)) if regions else None
        return next((x.name for x in regions if shapely.intersects(x.shape, line)), None)

    def encounters(
        self, times_s: Floats, track_deg: Floats, altitudes_ft: Floats, moving: bool = True
    ) -> tuple[NDArray[np.intp], Floats]:
        """Return the level at each point of a track, and its distance from level 3 or more.

        An echo counts as clear air only above its top. Distances ignore altitude. Without `moving`,
        the nearest frame is not moved.
        """
        levels, apart_m = np.full(len(times_s), UNKNOWN), np.full(len(times_s), math.inf)
        nearest, points_m = self._nearest(times_s), self.area.track_m(track_deg)
        for index in np.unique(nearest).tolist():
            chosen = nearest == index
            ages_s = (times_s[chosen] - self._times_s[index]) * moving
            drifted_m = np.outer(self._motion(index).velocity_m_s, ages_s)
            back_m = unshifted(self.area, points_m[chosen], *drifted_m)
            levels[chosen] = self._levels(self._frames[index], back_m, altitudes_ft[chosen])
            tree = self._storms(self._frames[index], float(np.abs(back_m - points_m[chosen]).max()))
            points = np.asarray(shapely.points(back_m))
            near = tree.query_nearest(points, all_matches=False)
            lines = shapely.shortest_line(points[near[0]], tree.geometries[near[1]])
            ends_m = shapely.get_coordinates(lines)
            distances_m = self.area.true_lengths_m(ends_m[::2], ends_m[1::2])
            apart_m[np.flatnonzero(chosen)[near[0]]] = distances_m
        return levels, apart_m

    def _levels(
        self, frame: Observation, points_m: Floats, altitudes_ft: Floats
    ) -> NDArray[np.intp]:
        earth, levels = self.area.to_earth(*points_m.T), np.full(len(points_m), UNKNOWN)
        for source in frame.sources:
            values = values_at(source, *earth)
            own = ranks_of(source, values).astype(np.intp) // 2
            levels = np.maximum(levels, np.where(np.isnan(values), UNKNOWN, own))
        if frame.tops:
            tops_ft = values_at(frame.tops, *earth)
            levels[(levels > 0) & (tops_ft > 0) & (tops_ft < altitudes_ft)] = 0
        return levels

    def _storms(self, frame: Observation, moved_m: float) -> shapely.STRtree:
        box, policy = self.area.box.widened(_LOOKOUT_M + moved_m), self._conditions.policy
        patches = joined(x.patches(policy) for x in echoes_in(frame.sources, None, self.area, box))
        return shapely.STRtree(np.asarray(shapely.polygons(storms_among(patches)["corners"])))

    def _nearest(self, times_s: Floats) -> NDArray[np.intp]:
        return np.searchsorted(np.convolve(self._times_s, [0.5, 0.5])[1:-1], times_s)

    def _motion(self, index: int) -> Drift:
        if self._given_motion or len(self._times_s) == 1:
            return self._given_motion or CALM
        return self._estimate(range(max(index - 1, 0), min(index + 2, len(self._times_s))))

    def _estimate(self, frames: Sequence[int]) -> Drift:
        request = self._simulation.mission.request
        for index in set(frames) - set(self._pictures):
            ends = request.start.position, request.goal.position
            self._pictures[index] = picture_for(self._frames[index], ends)
        return estimate_motion([(self._times_s[index], self._pictures[index]) for index in frames])


def _area_of(simulation: Simulation) -> Area:
    """Return a planning area that holds the alternates and the filed plan too."""
    alternates = [fix.position for fix in simulation.alternates]
    filed = [leg.position for leg in simulation.filed_legs]
    area = area_of(simulation.mission)
    for field, others in ("filed", filed), ("alternates", filed + alternates):
        try:
            area = area_of(simulation.mission, others) if others else area
        except InputError as error:
            if isinstance(error, FieldError):
                raise
            raise FieldError(field, "must lie nearer to the flight: check the positions") from error
    for name, positions in ("every alternate", alternates), ("the filed plan", filed):
        if not all(map(area.contains, positions)):
            raise FieldError("area", f"does not contain {name}")
    return area
