"""The chance of a storm near a forecast one: it falls with distance, and spreads with age.

`benchmarks/risk.py` fits these figures, and docs/missions.md says how well they hold.
"""

from typing import NamedTuple

from fms_planner.weather.hazards import LEAST_WITH_MARGIN
from fms_planner.weather.patches import Patches, Source, changed, during, joined

# The chance falls by a factor of e over this distance, which grows with the age of the picture.
SCALE_M = 750.0
SCALE_GROWTH_M_S = 2.5
# Were it to grow for ever, a storm that is hours away would cast doubt on a whole country.
GROWS_UNTIL_S = 3600.0


class Ring(NamedTuple):
    scales: float  # how far it reaches from a forecast storm
    chance: float  # of level 3 or more, between the ring before it and its own edge


RINGS = (Ring(0, 0.61), Ring(1, 0.23), Ring(2, 0.084), Ring(3, 0.035), Ring(4.5, 0.014))
FASTEST_RING_M_S = RINGS[-1].scales * SCALE_GROWTH_M_S


def storms_among(patches: Patches) -> Patches:
    """The echoes of level 3 and up, without their margins."""
    is_storm = (patches["source"] == Source.ECHO) & (patches["level"] >= LEAST_WITH_MARGIN)
    return changed(patches[is_storm], margin=0, growth=0)


def chances_round(storms: Patches, age_s: float, horizon_s: float) -> Patches:
    """Return rings round storms that are `age_s` old at the start, with chances for weights.

    A ring is not weather, and so has no level.
    """
    full_grown_s = GROWS_UNTIL_S - age_s
    stages = [(during(storms, last_s=full_grown_s), age_s, SCALE_GROWTH_M_S)] * (full_grown_s > 0)
    if full_grown_s < horizon_s:
        stages.append((during(storms, first_s=full_grown_s), GROWS_UNTIL_S, 0))
    return joined(
        changed(
            patches,
            margin=ring.scales * (SCALE_M + SCALE_GROWTH_M_S * aged_s),
            growth=ring.scales * growth_m_s,
            weight=ring.chance,
            level=0,
            source=Source.MARGIN,
        )
        for patches, aged_s, growth_m_s in stages
        for ring in RINGS
    )
