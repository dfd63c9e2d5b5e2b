"""What a weather grid may hold, and where each level begins."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    unit: str
    level_bounds: tuple[float, ...]  # levels 1 to 6 begin at these
    heavy: float  # where a heavy echo, 40 dBZ, begins; nothing weaker has a margin
    # Values outside these are fill codes or another quantity, and could pass for clear air.
    least: float
    greatest: float
    clear: float


ECHO_TOP = "echo_top_ft"  # above mean sea level; infinite where the radar did not see the top

# Reflectivity and rain rate are from Table 1 of Krozel, Lee and Mitchell (2006). The liquid water
# bounds are the six thresholds of MIT Lincoln Laboratory's SEVIR data set. Heavy is 1 dB under
# level 3, by Z = 200 R^1.6 for rain and by water going as Z^(4/7).
QUANTITIES = {
    "dbz": Quantity("dBZ", (18, 30, 41, 46, 50, 57), 40, -64, 100, -32),
    "rain_mm_h": Quantity("mm/h", (0.49, 2.7, 13.3, 27.3, 48.6, 133.2), 11.5, 0, 10_000, 0),
    "vil": Quantity(
        "kg/m\N{SUPERSCRIPT TWO}", (0.15, 0.78, 3.53, 7.07, 12.1, 32.2), 3.09, 0, 500, 0
    ),
    # A fraction of a level counts as the next one.
    "level": Quantity("", tuple(level + 1e-6 for level in range(6)), 2 + 1e-6, 0, 6, 0),
    # A height has no levels, and any echo under it may be heavy.
    ECHO_TOP: Quantity("ft", (), 1e-6, 0, 130_000, 0),
}
LEVELS = 7
NO_ECHO_DBZ = QUANTITIES["dbz"].clear
