"""The hazards, rain and zones of one area, at any place, time and altitude.

All of them become patches: convex quadrilaterals with a margin, a velocity, a weight, and the times
and altitudes at which they apply. To place something is to turn it into patches on the area's
plane.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from cython_core.environment import Layers, PatchIndex, draw_patches
from fms_planner.airspace.layers import Layer
from fms_planner.airspace.zones import Zone
from fms_planner.earth.area import Area
from fms_planner.earth.drift import Progress
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.clearance import Footprint, Obstacles
from fms_planner.flight.grading import (
    ALWAYS,
    ZONE_WEIGHT,
    Window,
    grown_beyond_rings,
    without_growth,
)
from fms_planner.flight.pieces import Band
from fms_planner.flight.tiles import LOOKOUT_M, tiled
from fms_planner.units import KNOT_M_S
from fms_planner.weather.hazards import Region
from fms_planner.weather.outlook import Outlook
from fms_planner.weather.patches import (
    Patches,
    Source,
    applies,
    cells_as_corners,
    changed,
    joined,
    patches_of,
    triangles_of,
)
from fms_planner.weather.policy import WeatherPolicy
from fms_planner.weather.risk import FASTEST_RING_M_S, chances_round, storms_among

# The longest pieces of a route that are checked as one. They are brief where patches come and go,
# grow, or depend on a changing altitude, and longer where patches only drift.
_BRIEF_PIECE_S = 10.0
_DRIFTING_PIECE_S = 120.0
_BLOCKING_STEPS = 40
_FILE_ROUNDING_FT = 100.0
_LONGEST_FLIGHT_S = 100 * 24 * 3600.0


@dataclass(frozen=True, eq=False)
class Conditions:
    """All that a route must avoid or pay for, before it is placed on a plane.

    `band_ft` holds every altitude of the flight; without it, a zone applies at any altitude. A
    `risk_weight` above 0 grades the risk: margins do not grow, and each place instead weighs that
    much more times its chance of a storm.
    """

    outlooks: Sequence[Outlook]
    policy: WeatherPolicy
    zones: Sequence[Zone]
    band_ft: Band | None
    depart: datetime | None
    margin_growth_kt: float
    top_margin_ft: float
    layers: Sequence[Layer] = ()
    block_from_weight: float = math.inf
    hazard_weight: float = math.inf
    risk_weight: float = 0.0
    progress: Progress | None = None  # only a wide plane needs it
    window: Window = ALWAYS

    def times(self, first_s: float, last_s: float) -> tuple[datetime, datetime] | None:
        """Two times in seconds after the start as dates, or None if the departure is unknown."""
        if self.depart is None:
            return None
        return self.depart + timedelta(seconds=first_s), self.depart + timedelta(seconds=last_s)

    @property
    def weather_changes(self) -> bool:
        ages = self.margin_growth_kt or self.risk_weight
        return any(outlook.changes or ages for outlook in self.outlooks)

    @property
    def longest_piece_s(self) -> float:
        """The longest piece of a route that the check may take as one.

        The check assumes the worst of all the times and altitudes of a piece.
        """
        is_timed = any(len(outlook.observations) > 1 for outlook in self.outlooks)
        is_timed |= bool(self.depart) and any(x.valid_from or x.valid_until for x in self.zones)
        grows = self.margin_growth_kt and not self.risk_weight
        is_timed |= self.window.is_timed or (self.weather_changes and bool(grows or self.layers))
        has_tops = any(each.tops for outlook in self.outlooks for each in outlook.observations)
        climbs = self.band_ft is not None and -math.inf < self.band_ft[0] < self.band_ft[1]
        if is_timed or (climbs and (has_tops or self.zones)):
            return _BRIEF_PIECE_S
        return _DRIFTING_PIECE_S if self.weather_changes else math.inf


@dataclass(frozen=True, eq=False)
class Member:
    """The forbidden and the weighted patches of one forecast, or of the zones and layers."""

    obstacles: Patches
    weighted: Patches


@dataclass(frozen=True, eq=False)
class Environment:
    """The conditions, placed on one area's plane.

    Weather that changes is placed only up to `horizon_s`, so no route may take longer. Each part is
    worked out when it is first asked for.
    """

    conditions: Conditions
    area: Area
    horizon_s: float = math.inf

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def probabilities(self) -> Floats:
        given = np.array([outlook.probability for outlook in self.conditions.outlooks], float)
        return np.asarray(given / given.sum())

    def weather(self) -> list[Patches]:
        """The patches of each forecast, with its unknown weather whether or not that blocks.

        They are too large to cache.
        """
        return [self._placed(x, with_unknown=True)[0] for x in self.conditions.outlooks]

    @cached_property
    def members(self) -> list[Member]:
        window = self.conditions.window
        return [
            Member(
                window.forbidden(x.obstacles), joined([x.weighted, window.weighted(x.obstacles)])
            )
            for x, _ in self._forecasts
        ]

    def within(self, window: Window) -> "Environment":
        """The same environment with hazards forbidden in another window of time.

        The two share their placed weather.
        """
        other = replace(self, conditions=replace(self.conditions, window=window))
        vars(other)["_forecasts"] = self._forecasts
        return other

    @cached_property
    def storm_chances(self) -> Layers:
        """Layers for the core in which the weight at a place is its chance of a storm."""
        nothing = PatchIndex(joined([]))
        layers = [
            (nothing, self._indexed(rings, 0), float(probability), 0.0, math.inf, False)
            for (_, rings), probability in zip(self._forecasts, self.probabilities, strict=True)
        ]
        return Layers(self.area.rows, self.area.cols, layers, None)

    @cached_property
    def zones(self) -> list[tuple[Zone, Region]]:
        """The zones that reach into the area and may apply to the flight, or to a file of it."""
        about = self.conditions
        low_ft, high_ft = about.band_ft or (-math.inf, math.inf)
        band_ft = low_ft - _FILE_ROUNDING_FT, high_ft + _FILE_ROUNDING_FT
        times = about.times(0, _LONGEST_FLIGHT_S)
        placed = ((x, x.region(self.area)) for x in about.zones if x.applies(band_ft, times))
        return [
            (zone, Region(region.shape, self._weight(region.weight), region.name))
            for zone, region in placed
            if not shapely.is_empty(region.shape)
        ]

    @cached_property
    def airspace(self) -> Member:
        parts = [self._zone_patches(number, *pair) for number, pair in enumerate(self.zones)]
        if self.conditions.outlooks and self.clear_weight == math.inf:
            parts.append(patches_of(triangles_of(shapely.box(*self.area.box)), source=Source.LAYER))
        elif self.ground is not None:
            blocked = self.ground + self.clear_weight >= self.conditions.block_from_weight
            parts.append(patches_of(cells_as_corners(blocked, self.area)[0], source=Source.LAYER))
        patches = joined(parts)
        if not self.conditions.window.forbids_zones:
            patches = changed(patches, weight=np.minimum(patches["weight"], ZONE_WEIGHT))
        return Member(*(patches.compress(np.isinf(patches["weight"]) == x) for x in (True, False)))

    @cached_property
    def ground(self) -> Floats | None:
        """The sum of the grid layers."""
        grids = [layer.on(self.area) for layer in self.conditions.layers]
        return np.asarray(np.sum(grids, axis=0)) if grids else None

    @property
    def clear_weight(self) -> float:
        return self._weight(self.conditions.policy.level_weights[0])

    @cached_property
    def obstacles(self) -> list[Obstacles]:
        """The obstacles as the check measures them: each forecast's, and last the airspace's."""
        return [Obstacles(each.obstacles, self.area) for each in (*self.members, self.airspace)]

    def clearances_m(self, footprint: Footprint) -> list[Floats]:
        """For each entry of `obstacles`, the clearance of each piece of the footprint.

        A wide plane distorts distances and drifts. There they are measured on tiles, as the `check`
        command does, and only up to LOOKOUT_M.
        """
        if not self.area.is_wide:
            return [each.clearances_m(footprint) for each in self.obstacles]
        pieces, owners = footprint.pieces, (*self.members, self.airspace)
        least_m = [
            np.full(len(pieces), LOOKOUT_M if len(x.obstacles) else math.inf) for x in owners
        ]
        for tile in tiled(pieces, range(len(pieces)), self.conditions.weather_changes):
            if (key := (tile.footprint.area, tile.horizon_s)) not in self._tiles:
                self._tiles[key] = Environment(self.conditions, *key).obstacles
            for own_m, obstacles in zip(least_m, self._tiles[key], strict=True):
                nearest_m = obstacles.nearest(tile.footprint, LOOKOUT_M)[0]
                own_m[tile.numbers] = np.minimum(own_m[tile.numbers], nearest_m)
        return least_m

    @cached_property
    def _tiles(self) -> dict[tuple[Area, float], list[Obstacles]]:
        return {}

    def is_steady(self, is_level: bool) -> bool:
        """Whether neither the time nor the altitude of passing a place matters."""
        return not self.conditions.weather_changes and not (
            self._bounds - {"floor_ft", "ceiling_ft"} if is_level else self._bounds
        )

    @cached_property
    def _bounds(self) -> set[str]:
        """The names of the limits on time and altitude that at least one patch has."""
        every = [x for each in (*self.members, self.airspace) for x in vars(each).values()]
        limits = "first_s", "last_s", "floor_ft", "ceiling_ft"
        return {limit for limit in limits if any(np.isfinite(x[limit]).any() for x in every)}

    def layers(
        self, avoided: frozenset[int], walls: Sequence[Patches] = (), *, weighs: bool = True
    ) -> Layers:
        """The environment as the core takes it, with the hazards of `avoided` members forbidden.

        `walls` are further obstacles. Without `weighs`, everything but the obstacles costs nothing.
        """
        *members, airspace = self._indices
        if walls:
            airspace = self._index_of(joined([self.airspace.obstacles, *walls])), airspace[1]
        nothing = PatchIndex(joined([]))
        clear_weight = min(self.clear_weight, 1e100) * weighs
        layers = []
        for number, (obstacles, weighted) in enumerate(members):
            hazard = math.inf if number in avoided else self.conditions.hazard_weight
            weights = float(self.probabilities[number]), clear_weight, hazard
            layers.append((obstacles, weighted if weighs else nothing, *weights, False))
        if walls or len(self.airspace.obstacles) or len(self.airspace.weighted):
            layers.append((airspace[0], airspace[1] if weighs else nothing, 1, 0, math.inf, True))
        ground = (
            np.nan_to_num(self.ground, posinf=0) if weighs and self.ground is not None else None
        )
        return Layers(self.area.rows, self.area.cols, layers, ground)

    @cached_property
    def _indices(self) -> list[tuple[PatchIndex, PatchIndex]]:
        return [
            (self._index_of(each.obstacles), self._indexed(each.weighted, 0))
            for each in (*self.members, self.airspace)
        ]

    def _index_of(self, obstacles: Patches) -> PatchIndex:
        """Index the obstacles, enlarged a little so that the core's routes pass the check."""
        piece_s = min(self.conditions.longest_piece_s, _BRIEF_PIECE_S)
        return self._indexed(obstacles, piece_s)

    def _indexed(self, patches: Patches, guard_s: float) -> PatchIndex:
        area = self.area
        plane = area.in_core() if area.is_wide else None
        return PatchIndex(patches, area.cell_m, area.stretch, guard_s, plane)

    def _weight(self, weight: float) -> float:
        return math.inf if weight >= self.conditions.block_from_weight else weight

    @cached_property
    def _forecasts(self) -> list[tuple[Member, Patches]]:
        """For each forecast, its patches with hazards always forbidden, and its rings of risk.

        A ring's weight is the chance of a storm in it. There are none unless the risk is graded.
        """
        return [self._graded(outlook) for outlook in self.conditions.outlooks]

    def _placed(self, outlook: Outlook, *, with_unknown: bool) -> tuple[Patches, Patches]:
        """The weather's patches, and under graded risk the growth of their margins separately."""
        about = self.conditions
        growth_m_s = about.margin_growth_kt * KNOT_M_S
        # Storms outside the area are placed as far off as their margins or their rings reach.
        reach_m_s = max(growth_m_s, FASTEST_RING_M_S if about.risk_weight else 0)
        progress = about.progress if self.area.is_wide else None
        patches = outlook.patches(
            self.area, about.policy, reach_m_s, self.horizon_s, progress, with_unknown=with_unknown
        )
        patches["ceiling_ft"] += about.top_margin_ft - 0.01  # exactly that height is clear
        if not about.risk_weight:
            return patches, joined([])
        grown = grown_beyond_rings(patches, growth_m_s, outlook.age_s)
        return without_growth(patches, outlook.age_s), grown

    def _graded(self, outlook: Outlook) -> tuple[Member, Patches]:
        # On a wide plane, placing the unknown takes far longer than placing the storms.
        unknown_blocks = self.conditions.policy.unknown == "blocked"
        patches, grown = self._placed(outlook, with_unknown=unknown_blocks)
        member, risk_weight = self._member(patches), self.conditions.risk_weight
        if not risk_weight:
            return member, joined([])
        rings = chances_round(storms_among(patches), outlook.age_s, self.horizon_s)
        doubts = joined([rings, grown])
        doubts = changed(doubts, weight=self.clear_weight + risk_weight * doubts["weight"])
        return Member(member.obstacles, joined([member.weighted, doubts])), rings

    def _member(self, patches: Patches) -> Member:
        about = self.conditions
        blocks = patches["weight"] >= about.block_from_weight
        obstacles, weighted = patches.compress(blocks), patches.compress(~blocks)
        obstacles["weight"] = math.inf
        if self.ground is not None and about.block_from_weight < math.inf:
            obstacles = joined([obstacles, *self._blocked_with_rain(weighted, self.ground)])
        return Member(obstacles, weighted)

    def _blocked_with_rain(self, rain: Patches, ground: Floats) -> list[Patches]:
        """The cells that reach `block_from_weight` only while some rain is over them."""
        steps = _BLOCKING_STEPS if self.conditions.weather_changes else 1
        step_s = self.horizon_s / steps if steps > 1 else 0.0
        rain, parts = in_cells(rain, self.area), []
        speeds = np.linalg.norm(rain["velocities"], axis=2).max(axis=1, initial=0)
        for step in range(steps):
            first_s, last_s = (
                (step * step_s, (step + 1) * step_s) if step_s else (-math.inf, math.inf)
            )
            values = rain["weight"] * applies(rain, (first_s, last_s))
            # A patch touches a cell only if it comes within half a diagonal of the centre.
            reach = rain["margin"] + rain["growth"] * (step + 1) * step_s + speeds * step_s / 2
            weights, times_s = np.zeros(ground.shape), np.full(len(rain), (step + 0.5) * step_s)
            draw_patches(rain, times_s, reach + math.sqrt(0.5), values, weights)
            blocked = (ground > 0) & (ground + weights >= self.conditions.block_from_weight)
            corners_m = cells_as_corners(blocked, self.area)[0]
            parts.append(patches_of(corners_m, first_s=first_s, last_s=last_s, source=Source.LAYER))
        return parts

    def _zone_patches(self, number: int, zone: Zone, region: Region) -> Patches:
        depart = self.conditions.depart
        limits: dict[str, float | None] = {}
        if self.conditions.band_ft:
            limits |= {"floor_ft": zone.floor_ft, "ceiling_ft": zone.ceiling_ft}
        for name, time in (("first_s", zone.valid_from), ("last_s", zone.valid_until)):
            limits[name] = (time - depart).total_seconds() if depart and time else None
        given = {name: value for name, value in limits.items() if value is not None}
        return patches_of(triangles_of(region.shape), weight=region.weight, source=number, **given)


def in_cells(patches: Patches, area: Area) -> Patches:
    """A copy for the core, whose margins are at least the true ones in any direction."""
    copy, stretches = patches.copy(), area.stretch_near(patches["corners"][:, 0])
    copy["corners"] /= area.cell_m
    copy["velocities"] /= area.cell_m
    copy["margin"] *= stretches / area.cell_m
    copy["growth"] *= stretches / area.cell_m
    return copy
