"""The cruising altitude and the flight rules, for the formats that state them in a header."""

import re

from arinc_io.legs import GROUND_KINDS, LegList
from arinc_io.plans.builder import Builder
from arinc_io.values import optional_number


def set_flight(route: Builder, cruise: str, rules: str) -> None:
    """Read a header's altitude, which may have any country's marks or be a flight level."""
    feet = re.sub(r"^(\d\d?)[,. ](\d{3})$", r"\1\2", cruise).replace(",", ".")
    is_level = feet.upper().startswith("FL")
    stated = optional_number(feet[2:] if is_level else feet, "the cruising altitude")
    route.cruise_ft = stated * (100 if is_level else 1) if stated else None
    route.flight_rules = rules.upper() if rules.upper() in ("IFR", "VFR") else ""


def cruise_ft(route: LegList) -> float:
    """Choose the cruising altitude to write. An elevation counts only if the whole route has it."""
    feet = [leg.altitude_ft or 0 for leg in route if leg.kind not in GROUND_KINDS]
    is_level = len({leg.altitude_ft for leg in route}) == 1
    level_ft = (route[0].altitude_ft or 0) if is_level else max(feet, default=0)
    return route.cruise_altitude_ft or max(level_ft, 0)
