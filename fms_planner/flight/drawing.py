"""An environment as a map of cells, for plots and for users. No route is judged by it."""

import math
from functools import cached_property

import numpy as np
import shapely

from cython_core.environment import draw_patches
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.environment import Environment, in_cells
from fms_planner.flight.trajectory import Trajectory
from fms_planner.weather.filters import Levels
from fms_planner.weather.hazards import HazardMap, Region
from fms_planner.weather.patches import Patches, Source, applies, joined
from fms_planner.weather.resample import Mask

_ZONES_LISTED_S = 6 * 3600.0  # after the departure, if there is no route to go by


class DrawnHazards(HazardMap):
    """Each cell has the worst hazard at its centre, at about the time when the route is nearest.

    Without a route, that time is the start. The arrays are drawn when they are first asked for.
    """

    def __init__(self, environment: Environment, route: Trajectory | None = None) -> None:
        blocks = environment.conditions.policy.unknown == "blocked"
        vars(self).update(area=environment.area, unknown_blocks=blocks)
        vars(self).update(environment=environment, route=route)

    environment: Environment
    route: Trajectory | None

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        about = self.environment.conditions
        times = about.times(0, 2 * self.route.duration_s if self.route else _ZONES_LISTED_S)
        return tuple(x for zone, x in self.environment.zones if zone.applies(about.band_ft, times))

    @cached_property
    def levels(self) -> Levels:
        echoes = self.weather[self.weather["source"] == Source.ECHO]
        return self._drawn(echoes, echoes["level"], with_margins=False).astype(np.uint8)

    @cached_property
    def grown_levels(self) -> Levels:
        return self._drawn(self.weather, self.weather["level"]).astype(np.uint8)

    @cached_property
    def unknown(self) -> Mask:
        unknown = self.weather[self.weather["source"] == Source.UNKNOWN]
        return self._drawn(unknown, np.ones(len(unknown))) > 0

    @cached_property
    def weights(self) -> Floats:
        obstacles = self.obstacles
        return np.where(self._drawn(obstacles, np.ones(len(obstacles))), math.inf, self._rain)

    @property
    def finite_weights(self) -> Floats:
        """The weights with those of the zones that are not forbidden, and with no obstacles."""
        zones = self.environment.airspace.weighted
        each_zone = (zones[zones["source"] == number] for number in np.unique(zones["source"]))
        return sum((self._drawn(zone, zone["weight"]) for zone in each_zone), self._rain)

    @cached_property
    def _rain(self) -> Floats:
        environment, ground = self.environment, self.environment.ground
        weights = np.zeros(1) if ground is None else np.nan_to_num(ground, posinf=0)
        for member, probability in zip(environment.members, environment.probabilities, strict=True):
            drawn = self._drawn(member.weighted, member.weighted["weight"])
            weights = weights + probability * np.maximum(drawn, environment.clear_weight)
        return weights

    @cached_property
    def weather(self) -> Patches:
        """The echoes, margins and unknown weather of every forecast."""
        return joined(self.environment.weather())

    @property
    def obstacles(self) -> Patches:
        """What the weather and the grid layers block. Zones are in `regions`."""
        cells = self.environment.airspace.obstacles
        parts = [each.obstacles for each in self.environment.members]
        return joined([*parts, cells[cells["source"] == Source.LAYER]])

    def _drawn(self, patches: Patches, values: Floats, *, with_margins: bool = True) -> Floats:
        times_s, altitudes_ft = self._passing(patches)
        counts = applies(patches, (times_s, times_s), (altitudes_ft, altitudes_ft))
        patches, times_s = in_cells(patches[counts], self.area), times_s[counts]
        margins = (patches["margin"] + patches["growth"] * times_s) * with_margins
        cells = np.zeros((self.area.rows, self.area.cols))
        draw_patches(patches, times_s, margins + 1e-6, np.array(values[counts], float), cells)
        return cells

    @property
    def start_ft(self) -> float:
        """The lowest altitude of the flight, at which hazards are drawn if there is no route."""
        band_ft = self.environment.conditions.band_ft
        return band_ft[0] if band_ft else 0

    def _passing(self, patches: Patches) -> tuple[Floats, Floats]:
        """For each patch, the time and the altitude at which the route is nearest to it."""
        times_s = np.zeros(len(patches))
        if (route := self.route) is None:
            return times_s, times_s + self.start_ft
        line = shapely.LineString(self.area.track_m([x.position for x in route.path.turns]))
        centres_m, velocities = patches["corners"].mean(axis=1), patches["velocities"].mean(axis=1)
        for _ in range(3 if velocities.any() else 1):
            points = shapely.points(centres_m + velocities * times_s[:, None])
            along_m = shapely.line_locate_point(line, points, normalized=True) * route.fixes_m[-1]
            times_s = route.time_s(along_m)
        return times_s, route.altitude_ft(along_m)
