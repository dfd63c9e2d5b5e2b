"""Departures, arrivals and approaches, from their records to routes."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, product
from typing import Any

from arinc_io.errors import FormatError, within
from arinc_io.legs import ALTITUDE_FIELDS, ENDS_AT_FIX, Leg, LegList, check_count, collected
from arinc_io.navdata.points import KIND_OF_SECTION, NavPoint
from arinc_io.navdata.record import Record, section_of
from arinc_io.navdata.source import Finder
from arinc_io.wgs84 import NAUTICAL_MILE_M

_PHASES = {"D": "departure", "E": "arrival", "F": "approach"}
_MOST_ROUTES = 2000
# The route types of the first and last parts in flying order. All others are the common part.
_FIRST_PART = {"departure": "14FT", "arrival": "147F", "approach": "A"}
_LAST_PART = {"departure": "36SV", "arrival": "369S", "approach": "Z"}
_RUNWAY_TRANSITION = re.compile(r"RW(0[1-9]|[12][0-9]|3[0-6])([LRCB]?)")


@dataclass(frozen=True)
class Part:
    transition: str
    legs: tuple[Leg, ...]
    is_whole: bool

    @property
    def runways(self) -> list[str]:
        """The runways that it serves, or none if it serves all. B stands for all parallel ones."""
        match = _RUNWAY_TRANSITION.fullmatch(self.transition)
        if match is None:
            return []
        return [match[1] + side for side in ("LCR" if match[2] == "B" else [match[2]])]


@dataclass(frozen=True)
class Procedure:
    """The stages are the first parts, the common parts and the last parts, in flying order."""

    name: str
    phase: str
    stages: tuple[list[Part], list[Part], list[Part]]

    @staticmethod
    def legs_of(parts: Sequence[Part]) -> list[Leg]:
        legs: list[Leg] = []
        for part in parts:
            legs = joined(legs, part.legs) if legs else list(part.legs)
        return legs

    def routes(self, takeoff: Callable[[str], Leg | None]) -> list[LegList]:
        """Every way through it. `takeoff` gives the leg that begins on a runway."""
        first, common, last = self.stages
        if len(first or "x") * len(common or "x") * len(last or "x") > _MOST_ROUTES:
            raise FormatError(f"{self.name} has over {_MOST_ROUTES} routes, which is the limit")
        ways: list[Sequence[Part]] = list(product(*filter(None, self.stages)))
        if self.phase == "approach" and first and common:
            ways = [*product(*filter(None, (common, last))), *ways]  # as after radar vectors
        with within(self.name):
            return collected(self._route(parts, takeoff) for parts in ways)

    def _route(self, parts: Sequence[Part], takeoff: Callable[[str], Leg | None]) -> LegList:
        transitions = [part.transition for part in parts if part.transition not in ("", "ALL")]
        runways = parts[0].runways if self.phase == "departure" else []
        return LegList(
            tuple(self.legs_of(parts)),
            ".".join([self.name, *transitions]),
            unexpanded_after="the missing part (column 41 has no end mark)"
            * (not parts[-1].is_whole),
            takeoffs=tuple(filter(None, map(takeoff, runways))),
        )


def phase_of(record: Record) -> str:
    return _PHASES[section_of(record.line)[1]]


def procedure_of(
    name: str, records: Sequence[Record], find: Finder, variation_deg: float | None
) -> Procedure:
    with within(name):
        check_count(len(records))
    phase = phase_of(records[0])
    stages: tuple[list[Part], list[Part], list[Part]] = [], [], []
    ordered = sorted(records, key=lambda record: record.line[19:29])
    for key, group in groupby(ordered, lambda record: record.line[19:25]):
        stage = 0 if key[0] in _FIRST_PART[phase] else 2 if key[0] in _LAST_PART[phase] else 1
        own = list(group)
        legs = _legs(own, "missed" if key[0] == "Z" else phase, find, variation_deg)
        # A record with no description code at all cannot be expected to have the end mark.
        is_whole = own[-1].text(41) in ("E", "B") or not own[-1].text(40)
        # If the missed approach is a part of its own, only that part has the end mark.
        is_whole |= own[-1].text(43) == "M" and ordered[-1].text(20) == "Z"
        stages[stage].append(Part(key[1:].strip(), legs, is_whole))
    return Procedure(name, phase, stages)


def joined(before: list[Leg], after: Sequence[Leg]) -> list[Leg]:
    """Join two parts of a procedure, dropping the legs of the second up to the fix they share."""
    last = before[-1]
    if after[0].path_terminator != "IF" or last.path_terminator not in ENDS_AT_FIX:
        return [*before, *after]
    for index, leg in enumerate(after):
        if leg.ident == last.ident and leg.phase != "missed":
            return [*before[:-1], merged(last, leg), *after[index + 1 :]]
    return [*before, *after]


def merged(leg: Leg, twin: Leg) -> Leg:
    """Add to a leg any constraint that only its twin at the same fix has.

    A cruising altitude that was only assumed there gives way to a constraint.
    """
    if any(x.min_altitude_ft or x.max_altitude_ft for x in (leg, twin)):
        leg, twin = (
            replace(x, altitude_ft=None, altitude_assumed="")
            if x.altitude_assumed == "cruise"
            else x
            for x in (leg, twin)
        )
    names = (*ALTITUDE_FIELDS, "altitude_assumed", "min_speed_kt", "max_speed_kt", "fly_over")
    return replace(leg, **{name: getattr(twin, name) for name in names if not getattr(leg, name)})


def _legs(
    records: Iterable[Record], phase: str, find: Finder, variation_deg: float | None
) -> tuple[Leg, ...]:
    legs = []
    for record in records:
        if record.text(42) == "M":
            phase = "missed"
        legs.append(_leg(record, phase, find, variation_deg))
        if record.text(43) == "F":
            phase = "final"
        elif record.text(43) == "M":
            phase = "missed"
    return tuple(legs)


def _leg(record: Record, phase: str, find: Finder, variation_deg: float | None) -> Leg:
    ident, region, section = record.text(30, 34), record.text(35, 36), record.text(37, 38)
    fix = find(ident, region, section)
    navaid = find(record.text(51, 54), record.text(55, 56), record.text(79, 80))
    timed = record.text(75) == "T"
    fields = {
        "kind": KIND_OF_SECTION.get(section, ""),
        "region": region,
        "fly_over": record.text(41) in ("Y", "B"),
        "phase": phase,
        "turn": record.text(44).replace("E", ""),  # either way
        "course_deg": _course_deg(record, navaid, fix, variation_deg),
        "radial_deg": _radial_deg(record, navaid),
        "distance_m": None if timed else record.number(75, 78, "a distance", NAUTICAL_MILE_M / 10),
        "time_s": record.number(76, 78, "a time", 6) if timed else None,
        "rnp_m": _rnp_m(record),
        "vertical_angle_deg": record.number(103, 106, "a vertical angle", 0.01),
        **_altitudes(record),
        **_speeds(record),
        **_centre(record, navaid, find),
    }
    lat_deg, lon_deg = fix.position if fix else (None, None)
    with within(record.place):
        return Leg(ident, lat_deg, lon_deg, record.text(48, 49), **fields)


def _course_deg(
    record: Record, navaid: NavPoint | None, fix: NavPoint | None, variation_deg: float | None
) -> float | None:
    """Return the true course, or None if the data lacks the variation that it was coded with."""
    if record.text(74) == "T":
        return record.number(71, 73, "a course")
    if record.text(79, 80) == "D" and record.text(48) != "V":  # a radial follows its station
        if navaid is None or navaid.variation_deg is not None:  # a DME alone may have none
            variation_deg = navaid.variation_deg if navaid else None
    elif variation_deg is None and fix:
        variation_deg = fix.variation_deg
    magnetic_deg = record.number(71, 74, "a course", 0.1)
    if magnetic_deg is None or variation_deg is None:
        return None
    return round((magnetic_deg + variation_deg) % 360, 1)


def _radial_deg(record: Record, navaid: NavPoint | None) -> float | None:
    """Return the true radial on which a CR or VR leg ends, if it is known."""
    if record.text(48, 49) not in ("CR", "VR") or navaid is None or navaid.variation_deg is None:
        return None
    magnetic_deg = record.number(63, 66, "a radial", 0.1)
    return None if magnetic_deg is None else round((magnetic_deg + navaid.variation_deg) % 360, 1)


def _rnp_m(record: Record) -> float | None:
    exponent = record.number(47, 47, "an RNP") or 0
    return record.number(45, 46, "an RNP", NAUTICAL_MILE_M / 10**exponent)


def _altitudes(record: Record) -> dict[str, Any]:
    rule, first_ft, second_ft = record.text(83), record.altitude_ft(85), record.altitude_ft(90)
    if rule == "B":
        return {"max_altitude_ft": first_ft, "min_altitude_ft": second_ft}
    if rule == "C":
        return {"min_altitude_ft": second_ft}
    # With the other letters the second altitude is the glide path's, which is no constraint.
    if rule in ("+", "H", "J", "V"):
        return {"min_altitude_ft": first_ft}
    if rule in ("-", "Y"):
        return {"max_altitude_ft": first_ft}
    return dict.fromkeys(("altitude_ft", "min_altitude_ft", "max_altitude_ft"), first_ft)


def _speeds(record: Record) -> dict[str, Any]:
    rule, speed_kt = record.text(118), record.number(100, 102, "a speed") or None
    return {
        "min_speed_kt": None if rule == "-" else speed_kt,
        "max_speed_kt": None if rule == "+" else speed_kt,
    }


def _centre(record: Record, navaid: NavPoint | None, find: Finder) -> dict[str, Any]:
    ident, centre, radius_m = record.text(51, 54), navaid, None
    if record.text(48, 49) == "RF":
        ident = record.text(107, 111)
        centre = find(ident, record.text(113, 114), record.text(115, 116))
        radius_m = record.number(57, 62, "a radius", NAUTICAL_MILE_M / 1000)
    elif record.text(48, 49) == "AF":
        radius_m = record.number(67, 70, "a distance", NAUTICAL_MILE_M / 10)
    return {
        "centre_ident": ident,
        "centre_lat_deg": centre and centre.position.lat_deg,
        "centre_lon_deg": centre and centre.position.lon_deg,
        "radius_m": radius_m,
    }
