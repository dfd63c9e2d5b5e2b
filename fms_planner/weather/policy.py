"""What each level of weather costs, and how far to stay from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fms_planner.errors import FieldError, check_choice, check_number, check_sequence
from fms_planner.units import NAUTICAL_MILE_M
from fms_planner.weather.filters import GROWTHS
from fms_planner.weather.quantities import LEVELS

PRESETS = {
    "default": (1, 3, 7, math.inf, math.inf, math.inf, math.inf),
    "paper": (1, 3, 7, 13, 21, math.inf, math.inf),
}

# The distance kept from heavy echoes; 20 NM is after the FAA's Advisory Circular 00-24C.
_HEAVY_MARGINS_M = {"terminal": 0.0, "faa": 20 * NAUTICAL_MILE_M}
MAX_MARGIN_M = 100_000


@dataclass(frozen=True)
class WeatherPolicy:
    """What each level of weather costs, and how far to stay from storms.

    Weather is ranked in levels from 0 (clear) to 6. Level 3 begins at 41 dBZ, and level 4 at 46
    dBZ. A margin is the ground round a storm, and it counts as the level of that storm.

    Args:
        weights: The cost of a metre flown in each level. Give seven numbers that never fall, each
            from 0.001 to 1e9 or else infinity, which blocks the level. Or name a preset.
            `"default"` is 1, 3 and 7, and blocks level 3 and up. `"paper"` is 1, 3, 7, 13 and 21,
            and blocks level 5 and up. Default: `"default"`.
        level3_margin_m: The margin round level 3, in metres, from 0 up to `level4_margin_m`.
            Default: 2,000.
        level4_margin_m: The margin round level 4 and up, from 0 to 100,000 metres. Default: 4,000.
        growth: How margins are measured. `"distance"` is the true distance. `"4"`, `"8"` and `"16"`
            grow them by whole cells of the planning grid, in that many directions.
            Default: `"distance"`.
        smoothing_m: The standard deviation of a Gaussian blur that finds specks of light rain, from
            0 to 10,000 metres. Default: 0, for no smoothing.
        smoothing_threshold: Levels 1 and 2 are cleared where the blurred level is under this, from
            0 to 6. Default: 0.5.
        margins: `"faa"` also blocks everything within 20 NM of an echo of 40 dBZ or more, whatever
            the weights and the growth. Default: `"terminal"`, which keeps only the two margins
            above.
        unknown: `"clear"` lets a route cross ground whose weather no source knows.
            Default: `"blocked"`.
    """

    weights: str | Sequence[float] = "default"
    level3_margin_m: float = 2000.0
    level4_margin_m: float = 4000.0
    growth: str = "distance"
    smoothing_m: float = 0.0
    smoothing_threshold: float = 0.5
    margins: str = "terminal"
    unknown: str = "blocked"

    def __post_init__(self) -> None:
        if isinstance(self.weights, str):
            check_choice("weights", self.weights, PRESETS)
        else:
            object.__setattr__(self, "weights", _checked_weights(self.weights))
        check_number("level3_margin_m", self.level3_margin_m, 0, MAX_MARGIN_M)
        check_number("level4_margin_m", self.level4_margin_m, 0, MAX_MARGIN_M)
        object.__setattr__(self, "growth", check_choice("growth", str(self.growth), GROWTHS))
        check_number("smoothing_m", self.smoothing_m, 0, 10_000)
        check_number("smoothing_threshold", self.smoothing_threshold, 0, 6)
        check_choice("margins", self.margins, _HEAVY_MARGINS_M)
        check_choice("unknown", self.unknown, ("blocked", "clear"))
        if self.level3_margin_m > self.level4_margin_m:
            raise FieldError(
                "level4_margin_m",
                f"must be at least the level 3 margin of {self.level3_margin_m:g}, "
                f"not {self.level4_margin_m:g}",
            )

    @property
    def level_weights(self) -> Sequence[float]:
        """The seven weights, for levels 0 to 6."""
        return PRESETS[self.weights] if isinstance(self.weights, str) else self.weights

    @property
    def heavy_margin_m(self) -> float:
        """The distance in metres kept from echoes of 40 dBZ or more, which `margins` sets."""
        return _HEAVY_MARGINS_M[self.margins]

    def margin_m(self, level: int) -> float:
        """Return the margin round a level, in metres. It is 0 below level 3.

        Args:
            level: The level, from 0 to 6.
        """
        return 0.0 if level < 3 else self.level3_margin_m if level == 3 else self.level4_margin_m


def widest_margin_m(policy: WeatherPolicy) -> float:
    """Return the farthest that any margin reaches from its echo."""
    return max(policy.level4_margin_m, policy.heavy_margin_m)


def _checked_weights(weights: Sequence[float]) -> tuple[float, ...]:
    if len(check_sequence("weights", weights)) != LEVELS:
        raise FieldError("weights", f"must be {LEVELS} numbers, one a level, not {len(weights)}")
    checked = [w if w == math.inf else check_number("weights", w, 0.001, 1e9) for w in weights]
    # A cell keeps its highest level, which is its worst only if weights never fall.
    if checked != sorted(checked):
        raise FieldError("weights", "must not fall from one level to the next")
    return tuple(checked)
