"""Hazards that cost but are not forbidden: those outside a window of time, and growing margins."""

import math
from dataclasses import dataclass, replace

from fms_planner.weather.patches import Patches, Source, changed, during, joined
from fms_planner.weather.risk import FASTEST_RING_M_S, RINGS, SCALE_M, storms_among

# The weights of hazards at times when they are not forbidden.
MARGIN_WEIGHT = 60.0
STORM_WEIGHT = 300.0
ZONE_WEIGHT = 10_000.0


@dataclass(frozen=True)
class Window:
    """The time in which the weather's hazards are forbidden. Outside it they have high weights.

    Their margins are forbidden only from `margins_from_s`, so that an aircraft can fly out of one.
    """

    margins_from_s: float = -math.inf
    until_s: float = math.inf
    forbids_zones: bool = True  # at all times

    @property
    def is_timed(self) -> bool:
        return math.isfinite(self.margins_from_s) or math.isfinite(self.until_s)

    def later(self, by_s: float) -> "Window":
        """The same window, for a flight that starts that much later."""
        return replace(self, margins_from_s=self.margins_from_s - by_s, until_s=self.until_s - by_s)

    def forbidden(self, obstacles: Patches) -> Patches:
        """The obstacles, cut down to the times at which they are forbidden."""
        if self == ALWAYS:
            return obstacles
        if self.until_s == -math.inf:
            return joined([])
        obstacles = during(obstacles, last_s=self.until_s)
        if self.margins_from_s == -math.inf:
            return obstacles
        bare = changed(obstacles[obstacles["source"] != Source.MARGIN], margin=0, growth=0)
        early = during(bare, last_s=self.margins_from_s)
        return joined([early, during(obstacles, first_s=self.margins_from_s)])

    def weighted(self, obstacles: Patches) -> Patches:
        """The obstacles as weighted patches.

        These are the same for every window but ALWAYS, so that costs in two windows compare.
        """
        if self == ALWAYS:
            return joined([])
        storms = changed(storms_among(obstacles), weight=STORM_WEIGHT)
        return joined([changed(obstacles, weight=MARGIN_WEIGHT), storms])


ALWAYS = Window()
NEVER = Window(until_s=-math.inf)


def without_growth(patches: Patches, age_s: float) -> Patches:
    """The patches, with the margins that they had when the weather was new."""
    return changed(patches, margin=patches["margin"] - patches["growth"] * age_s, growth=0)


def grown_beyond_rings(patches: Patches, growth_m_s: float, age_s: float) -> Patches:
    """The growing margins that reach beyond the rings of risk, with the outermost ring's chance."""
    outermost = RINGS[-1]
    patches = patches[(patches["growth"] > 0) & (growth_m_s > 0)]
    patches = without_growth(patches, age_s)
    is_faster = growth_m_s > FASTEST_RING_M_S
    patches = patches[is_faster | (patches["margin"] > outermost.scales * SCALE_M)]
    return changed(
        patches,
        margin=patches["margin"] + growth_m_s * age_s,
        growth=growth_m_s,
        weight=outermost.chance,
        level=0,
        source=Source.MARGIN,
    )
