"""The highest speed, and the least bank, at which a failing leg would pass."""

import math
from collections.abc import Callable
from dataclasses import replace

from arinc_io.wgs84 import wrap_deg
from fms_planner.flight.check import check_leg
from fms_planner.flight.path import FlownLeg
from fms_planner.flight.tracks import Change, PredictedTrack

CURABLE = ("leg-holds-turns", "arc-radius", "fix-inside-turn", "joins-course", "turn-limit")
_SLOWEST_KT, _STEEPEST_DEG = 10.0, 80.0


def highest_tas_kt(leg: FlownLeg, rule: str) -> float | None:
    """Find the highest airspeed in both turns at which the leg keeps the rule, or None.

    The bank and the wind stay as they are.
    """
    fastest_kt = max(turn.performance.tas_kt for turn in (leg.entry, leg.exit))

    def passes(tas_kt: float) -> bool:
        return _passes(leg, rule, lambda old: replace(old, tas_kt=min(tas_kt, old.tas_kt)))

    found_kt = _boundary(passes, _SLOWEST_KT, fastest_kt)
    return found_kt and math.floor(found_kt * 10) / 10


def least_bank_deg(leg: FlownLeg, rule: str) -> float | None:
    """Find the least bank in both turns at which the leg keeps the rule, or None.

    No bank helps if the limit on the rate of turn is what sets the radius.
    """
    flattest_deg = min(turn.performance.bank_deg for turn in (leg.entry, leg.exit))

    def passes(bank_deg: float) -> bool:
        return _passes(leg, rule, lambda old: replace(old, bank_deg=max(bank_deg, old.bank_deg)))

    found_deg = _boundary(passes, _STEEPEST_DEG, flattest_deg)
    return found_deg and math.ceil(found_deg * 10) / 10


def _passes(leg: FlownLeg, rule: str, change: Change) -> bool:
    entry, leaving = (replace(t, performance=change(t.performance)) for t in (leg.entry, leg.exit))
    if not isinstance(leg.track, PredictedTrack):
        return all(x.rule != rule for x in check_leg(replace(leg, entry=entry, exit=leaving)))
    track = leg.track.redrawn(change)
    gain_deg = leg.track.final_course_deg - track.final_course_deg
    angle_deg = leaving.angle_deg and wrap_deg(leaving.angle_deg + gain_deg)  # if a leg follows
    return not check_leg(replace(leg, track=track, exit=replace(leaving, angle_deg=angle_deg)))


def _boundary(passes: Callable[[float], bool], good: float, bad: float) -> float | None:
    """Bisect for the passing value that is nearest to `bad`. Return None if even `good` fails."""
    if not passes(good):
        return None
    while abs(good - bad) > 1e-3:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return good
