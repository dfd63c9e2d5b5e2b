"""The route of an ICAO flight plan (item 15), alone or in a whole FPL message."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from arinc_io.coordinates import MINUTES, parse_position, split_angle
from arinc_io.errors import FormatError, shown, within
from arinc_io.files import check_lines
from arinc_io.legs import MAX_LEGS_IN_FILE, Leg, LegList, check_count, collected
from arinc_io.named import AIRWAY, Named, parts_of, phrase_of, runway_named
from arinc_io.plans.builder import Builder
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.folding import passed_fixes
from arinc_io.plans.fpn import is_by_airway
from arinc_io.plans.names import is_published
from arinc_io.plans.oceanic import oceanic_position
from arinc_io.plans.procedures import Procedures, procedures_in
from arinc_io.wgs84 import FOOT_M

_SPEED_AND_LEVEL = re.compile(r"(?:[NK]\d{4}|M\d{3})(?:([FA])(\d{3})|([SM])(\d{4})|VFR)")
_POSITION = re.compile(r"\d\d[NS]\d{3}[EW]|\d{4}[NS]\d{5}[EW]|\d{6}[NS]\d{7}[EW]")
_NAME = re.compile(r"[A-Z0-9]{1,5}")
_BEARING_AND_DISTANCE = re.compile(r"[A-Z]{2,5}\d{6}")
_PROCEDURE = re.compile(r"[A-Z]{3,6}\d[A-Z]?|SID|STAR")
_RUNWAY = re.compile(r"(?:RWY?)?\d\d?[LRC]?")
_APPROACH_HYPHEN = re.compile(r"(?<=\b[A-Z]\d\d)-(?=[A-Z]\b)")  # as in I16-Z
_TRACK = re.compile(r"NAT[A-Z]")
_OMITTED = "-"  # stands for the FAA's ./. where a part of the route is left out
_RULES = ("IFR", "VFR", "OAT", "GAT")
_MESSAGE = re.compile(r"\(\s*FPL\s*-([^()]*)(\)?)")


def recognises(text: str) -> bool:
    is_prose, text = text != text.upper(), text.upper()
    if _MESSAGE.search(text[:2000]):
        return True
    text = _APPROACH_HYPHEN.sub("", text)
    words = _words(text[:10_000].replace("/", " "))
    signs = (w == "DCT" or _POSITION.fullmatch(w) or _SPEED_AND_LEVEL.fullmatch(w) for w in words)
    plain = bool(re.fullmatch(r"[A-Z0-9/.\s]*", text))
    names = text[:10_000].split()[:200]
    begins_well = names[1:] and (re.match("[A-Z]{3}", names[0]) or _PROCEDURE.fullmatch(names[1]))
    is_bare = begins_well and all(map(_is_word, names))
    has_airway = any(map(AIRWAY.fullmatch, words[1:-1]))
    return plain and (any(signs) or has_airway or (bool(is_bare) and not is_prose))


def _is_word(word: str) -> bool:
    point = word.partition("/")[0]
    is_name = any(x.fullmatch(point) for x in (_NAME, _PROCEDURE))
    return is_name or bool(oceanic_position(word) or Named("approach", word).runway)


def parse(text: str) -> list[LegList]:
    check_lines(text, MAX_LEGS_IN_FILE)
    text = text.upper()
    if _MESSAGE.search(text):
        return collected(_message(match[1], bool(match[2])) for match in _MESSAGE.finditer(text))
    return collected(map(_string_route, _strings(_APPROACH_HYPHEN.sub("", text))))


def _words(text: str) -> list[str]:
    """In the FAA's spelling, one dot parts a point from an airway and two dots mean direct."""
    text = re.sub(r"(?<=\w)\.\.+(?=\w)", " DCT ", text.replace("./.", f" {_OMITTED} "))
    return text.replace(".", " ").split()


@dataclass
class _String:
    line: int
    words: list[str]
    notes: list[str]


def _strings(text: str) -> list[_String]:
    """Each line is a route, unless it is indented or the break falls where no route could end."""
    strings: list[_String] = []
    for number, (above, line) in enumerate(pairwise(["", *text.split("\n")]), 1):
        if not (words := _words(line)):
            continue
        if strings and (line[0].isspace() or _goes_on(strings[-1].words, line)):
            strings[-1].words += words
        elif _words(above) and _are_positions(strings[-1].words[-1], words[0]):
            # No DCT stands between two positions, so nothing shows where such a route ends.
            strings[-1].words += words
            strings[-1].notes = ["its lines are read as one route; a blank line would part them"]
        else:
            strings.append(_String(number, words, []))
    return strings


def _goes_on(before: list[str], line: str) -> bool:
    joints = before[-1], line.split()[0]
    return (
        min(len(before), len(_words(line))) < 2
        or any(word == "DCT" or AIRWAY.fullmatch(word) for word in joints)
        or before[-1] == "SID"
        or joints[1] == "STAR"
    )


def _are_positions(*words: str) -> bool:
    points = (_split(word)[0] for word in words)
    return all(_POSITION.fullmatch(point) or oceanic_position(point) for point in points)


def _string_route(string: _String) -> LegList:
    route = Builder()
    route.notes += string.notes
    with within(f"line {string.line}"):
        _read_route(route, string.words, has_ends=True)
    return route.route()


def _message(body: str, closed: bool) -> LegList:
    items = [item.strip() for item in body.split("-")]
    # Items 7, 8, 9 and 10 come before the departure, the route and the destination.
    if not closed or len(items) < 7:
        raise FormatError(
            "the FPL message is cut short: it needs items 7 to 16 and a final bracket"
        )
    route = Builder()
    route.flight_rules = {"I": "IFR", "V": "VFR"}.get(items[1][:1], "")
    with within("item 13"):
        _add_airport(route, items[4])
    with within("item 15"):
        _read_route(route, _words(items[5]), has_ends=False)
    with within("item 16"):
        _add_airport(route, items[6])
    return route.route(items[0])


def _add_airport(route: Builder, item: str) -> None:
    if not re.match(r"[A-Z0-9]{4}\s*\d{4}", item):
        raise FormatError(f"must be an airport and a time, not {shown(item)}")
    if item[:4] in ("ZZZZ", "AFIL"):
        route.skip(f"an unlisted airport ({item[:4]})")
    else:
        route.add(item[:4], None, kind="airport")


def _read_route(route: Builder, words: list[str], *, has_ends: bool) -> None:
    """Read the words of a route. Without `has_ends`, the airports are in other items."""
    check_count(len(words) // 3)  # a point may have an airway and a change of rules
    words = [word for word in words if word not in _RULES]
    for index, word in enumerate(words):
        point, change = _split(word.removeprefix("C/"))
        level = _SPEED_AND_LEVEL.match(change or point)
        if _SPEED_AND_LEVEL.fullmatch(point) or point == "DCT":
            pass
        elif point == _OMITTED:
            route.skip("a part that is left out")
        elif has_ends and _is_approach(words, index):
            route.skip_procedure("approach", word)
        elif (
            (AIRWAY.fullmatch(point) or _TRACK.fullmatch(point))
            and not change
            and _joins_points(words, index)
        ):
            route.follow(point)
        elif _PROCEDURE.fullmatch(point) and not change and not _is_direct_to(words, index):
            route.skip("a procedure" if point in ("SID", "STAR") else f"procedure {point}")
        elif index == len(words) - 1 and re.fullmatch(r"\d{4}", change):  # the time en route
            _add_point(route, point, on_ground=True)
        elif change and not level:
            if not _RUNWAY.fullmatch(change):
                raise FormatError(f"{shown(word)} needs a speed and level, or a runway, after /")
            if has_ends and (not route.legs or index == len(words) - 1):
                route.set_runway("arrival" if route.legs else "departure", change)
            else:
                route.notes.append(f"the runway {change} at {point} is not kept")
            _add_point(route, point, on_ground=True, kind="airport")
        else:  # a last word of four letters is an airport, which is not at cruising level
            landed = index == len(words) - 1 and bool(re.fullmatch("[A-Z]{4}", point))
            _add_point(route, point, on_ground=landed)
        if level:  # it holds from this point on
            route.cruise_ft = _altitude_ft(level)
            route.notes.append("its filed speeds are not kept")
        if word.startswith("C/"):
            route.skip(f"a cruise climb from {point}")


def _split(word: str) -> tuple[str, str]:
    """A point, which may have a slash of its own, and whatever follows it after another."""
    lat, _, rest = word.partition("/")
    lon, _, change = rest.partition("/")
    return (f"{lat}/{lon}", change) if oceanic_position(f"{lat}/{lon}") else (lat, rest)


def _joins_points(words: list[str], index: int) -> bool:
    """An airfield such as LB25 looks like an airway, but has DCT beside it."""
    return 0 < index < len(words) - 1 and "DCT" not in (words[index - 1], words[index + 1])


def _is_approach(words: list[str], index: int) -> bool:
    """Whether the word before the airport is an approach. V16 is one only for runway 16."""
    if not 0 < index == len(words) - 2 or words[index - 1] == "DCT":
        return False
    runway, (airport, stated) = Named("approach", words[index]).runway, _split(words[-1])
    if AIRWAY.fullmatch(words[index]):
        return bool(runway) and runway == runway_named(stated)
    return bool(runway) and (len(airport) == 4 or bool(runway_named(stated)))


def _is_direct_to(words: list[str], index: int) -> bool:
    return index > 0 and words[index - 1] == "DCT" and bool(_NAME.fullmatch(words[index]))


def _altitude_ft(level: re.Match[str]) -> float | None:
    if level[1]:
        return 100.0 * int(level[2])
    return round(10 * int(level[4]) / FOOT_M) if level[3] else None


def _add_point(route: Builder, word: str, *, on_ground: bool, kind: str = "") -> None:
    position = parse_position(word) if _POSITION.fullmatch(word) else oceanic_position(word)
    if position or _NAME.fullmatch(word):
        route.add(word, position, on_ground=on_ground, kind="" if position else kind)
    elif _BEARING_AND_DISTANCE.fullmatch(word):
        route.skip(f"the point {word} (a bearing and a distance)")
    else:
        raise FormatError(f"{shown(word)} is not a point, an airway or a procedure")


def render(route: LegList, flight: FlightData) -> str:
    # A level is stated with a speed, and holds for the points after the one that carries it.
    groups = [_speed_and_level(leg, flight) for leg in route]
    named, last = procedures(route), len(route) - 1
    # Item 15 has no runways, so one is written only for a procedure's sake.
    runways = {
        0: named.departure_runway if named.sid else "",
        last: named.arrival_runway if named.star or named.approach else "",
    }
    words = [groups[0]]
    for index, leg in enumerate(route):
        if index:
            words += _way_to(leg, route[index - 1], named.approach if index == last else None)
        onward = groups[min(index + 1, last)]
        change = onward * (onward != groups[index])
        if runways.get(index):
            words += [f"{leg.ident}/{runways[index]}", change]
        else:
            words.append(_point(leg) + f"/{change}" * bool(change))
    return " ".join(filter(None, words)) + "\n"


def _way_to(leg: Leg, before: Leg, approach: Named | None) -> list[str]:
    parts = filter(None, map(Named.of, parts_of(leg.unexpanded)))
    names = [x.name for x in parts if x.kind not in ("airway", "approach") and _spelled(x)]
    if names or approach:
        return [*names, approach.name.replace("-", "") if approach else ""]
    if is_by_airway(before, leg) and is_named(before) and is_named(leg):
        return [leg.airway]
    return ["DCT"] * (is_named(before) or is_named(leg))


def procedures(route: LegList) -> Procedures:
    return procedures_in(route, _spelled, is_named)


def _spelled(named: Named) -> Named | None:
    """Return as much of a procedure's name as a reader could tell from a point's, or None."""
    if named.kind == "approach":
        is_clear = bool(named.runway)
    else:
        is_clear = bool(_PROCEDURE.fullmatch(named.name) or AIRWAY.fullmatch(named.name))
    has_fix = is_named(_transition_fix(named))
    return replace(named, transition=named.transition * has_fix) if is_clear else None


def with_transition_fixes(route: LegList) -> LegList:
    """Add each transition's fix, since a route string can name a transition only in that way."""
    named, legs = procedures(route), list(route)
    if (sid := named.sid) and sid.transition:
        name, gaps = str(replace(sid, transition="")), parts_of(legs[1].unexpanded)[1:]
        if gaps or legs[1].ident != sid.transition:
            legs[1:2] = _transition_fix(sid), replace(legs[1], unexpanded=phrase_of(gaps))
        legs[1] = replace(legs[1], unexpanded=name)
    airport, gaps = legs.pop(), []
    for part in parts_of(airport.unexpanded):
        arrival = Named.of(part)
        if arrival and arrival.transition and arrival in (named.star, named.approach):
            if gaps or legs[-1].ident != arrival.transition:
                legs.append(replace(_transition_fix(arrival), unexpanded=phrase_of(gaps)))
            gaps, part = [], str(replace(arrival, transition=""))
        gaps.append(part)
    return replace(route, legs=(*legs, replace(airport, unexpanded=phrase_of(gaps))))


def _transition_fix(named: Named) -> Leg:
    return Leg(named.transition, None, None, kind="fix")


def implied_fixes(route: LegList, flight: FlightData) -> set[int]:
    """Find the fixes that an airway implies. One where the level changes stays, to carry it."""
    groups = pairwise(_speed_and_level(leg, flight) for leg in route)
    return passed_fixes(route, is_named, {at for at, (a, b) in enumerate(groups) if a != b})


def _speed_and_level(leg: Leg, flight: FlightData) -> str:
    if flight.tas_kt is None or leg.altitude_ft is None or leg.kind == "airport":
        return ""
    return f"N{flight.tas_kt:04.0f}F{min(max(leg.altitude_ft, 0) / 100, 999):03.0f}"


def is_named(leg: Leg) -> bool:
    reserved = leg.ident in ("DCT", "SID", "STAR", *_RULES)
    return is_published(leg) and bool(re.fullmatch("[A-Z]{2,5}", leg.ident)) and not reserved


def _point(leg: Leg) -> str:
    if is_named(leg):
        return leg.ident
    lat = "{1:02}{2:02}{0}".format(*split_angle(leg.position.lat_deg, MINUTES, "NS"))
    return lat + "{1:03}{2:02}{0}".format(*split_angle(leg.position.lon_deg, MINUTES, "EW"))
