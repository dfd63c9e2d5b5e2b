"""All that a mission must avoid: its forecasts, zones and layers, on one area."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

import numpy as np
import shapely

from fms_planner.airspace.zones import Zone
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.mission.request import Mission
from fms_planner.mission.timeline import Timeline
from fms_planner.weather.hazards import Region
from fms_planner.weather.resample import Mask


@dataclass(frozen=True, eq=False)
class Sky:
    """Nothing is known beyond `horizon_s`, so no route may last longer."""

    mission: Mission
    timelines: Sequence[Timeline]  # one for each member
    horizon_s: float

    @property
    def area(self) -> Area:
        return self.timelines[0].area

    @cached_property
    def probabilities(self) -> Floats:
        given = np.array([member.probability for member in self.mission.members], float)
        return np.asarray(given / given.sum())

    @cached_property
    def layer_weights(self) -> Floats:
        layers = (layer.on(self.area) for layer in self.mission.request.layers)
        return sum(layers, np.zeros((self.area.rows, self.area.cols)))

    @cached_property
    def regions(self) -> list[tuple[Zone, Region]]:
        pairs = ((zone, zone.region(self.area)) for zone in self.mission.request.zones)
        return [
            (
                zone,
                replace(region, weight=math.inf) if region.weight >= self.blocks_from else region,
            )
            for zone, region in pairs
            if not shapely.is_empty(region.shape)
        ]

    @property
    def blocks_from(self) -> float:
        return self.mission.request.block_from_weight or math.inf

    def applies(
        self, zone: Zone, low_ft: Floats, high_ft: Floats, first_s: Floats, last_s: Floats
    ) -> Mask:
        """For each band of altitude and span of time, as `Zone.applies` has it."""
        request, found = self.mission.request, np.ones(np.shape(low_ft), bool)
        if request.altitude_ft is not None:
            found &= high_ft >= (-math.inf if zone.floor_ft is None else zone.floor_ft)
            found &= low_ft <= (math.inf if zone.ceiling_ft is None else zone.ceiling_ft)
        if request.depart and zone.valid_from:
            found &= last_s >= (zone.valid_from - request.depart) / timedelta(seconds=1)
        if request.depart and zone.valid_until:
            found &= first_s <= (zone.valid_until - request.depart) / timedelta(seconds=1)
        return found
