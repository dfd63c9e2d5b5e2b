"""ARINC 702A FPN messages, and Garmin's .gfp, which is a subset of them with no checksum.

The grammar is inferred from real messages; the standard was not available.
"""

import binascii
import re
from itertools import pairwise

from arinc_io.coordinates import TENTHS_OF_MINUTES, parse_position, split_angle
from arinc_io.errors import FormatError, shown, within
from arinc_io.files import check_lines
from arinc_io.legs import MAX_LEGS_IN_FILE, Leg, LegList, check_count, collected
from arinc_io.named import AIRWAY, Named
from arinc_io.plans.builder import Builder
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.folding import passed_fixes
from arinc_io.plans.names import is_published
from arinc_io.plans.procedures import Procedures, procedures_in

_START = "FPN/"
_POSITION = re.compile(r"[NS]\d{5}[EW]\d{6}")
_IDENT = re.compile(r"[A-Z0-9]{1,6}")
_ARRIVAL_RUNWAY = re.compile(r"\(([^()]*)\)$")
_LAST_STAR = re.compile(r":A:[A-Z]{2,5}\d[A-Z]?$")  # such as GRACE2, which ends in four hex digits
_PROCEDURES = {"D": "SID", "A": "STAR", "AP": "approach"}
_POINT_DATA = ("V", "WS")  # altitudes and speeds
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def checksums(message: str) -> tuple[str, str]:
    """Return the usual checksum, CRC-16/IBM-SDLC with its digits reversed, and CRC-16/GENIBUS."""
    data = message.encode("ascii", "replace")
    mirrored = binascii.crc_hqx(data.translate(_REVERSED_BITS), 0xFFFF) ^ 0xFFFF
    usual = int(f"{mirrored:016b}"[::-1], 2)
    return f"{usual:04X}"[::-1], f"{binascii.crc_hqx(data, 0xFFFF) ^ 0xFFFF:04X}"


def recognises(text: str) -> bool:
    return bool(re.match(r"[^\n\"]{0,40}FPN/", text.lstrip()[:50].upper()))


def recognises_gfp(text: str) -> bool:
    """A message with a damaged checksum must not pass for a file that has none."""
    line = "".join(text.split()).upper()
    if not re.fullmatch(r"FPN/RI:[A-Z0-9:(),.\-]*", line) or ".." in line:
        return False
    last = re.split("[:.,]", line)[-1]
    could_be_summed = len(last) > 5 and re.fullmatch("[0-9A-F]{4}", last[-4:])
    is_whole = _POSITION.fullmatch(last) or _LAST_STAR.search(line)
    return not _is_summed(line) and (bool(is_whole) or not could_be_summed)


def parse_gfp(text: str) -> list[LegList]:
    return [_route("".join(text.split()).upper())]


def parse(text: str) -> list[LegList]:
    """A message may follow a transport prefix, and be wrapped over lines."""
    check_lines(text, MAX_LEGS_IN_FILE)
    messages: list[list[str]] = []
    for line in text.upper().split("\n"):
        if _START in line:
            messages.append([line[line.index(_START) :]])
        elif messages:
            messages[-1].append(line)
    several = len(messages) > 1
    return collected(
        _checked("".join(lines).strip(), f"message {count}" if several else "the FPN message")
        for count, lines in enumerate(messages, 1)
    )


def _checked(message: str, place: str) -> LegList:
    with within(place):
        if not _is_summed(message):
            raise FormatError(
                f"ends in {shown(message[-4:])}, but its checksum is "
                f"{checksums(message[:-4])[0]}: it is damaged or cut short"
            )
        return _route(message[:-4])


def _is_summed(message: str) -> bool:
    return message[-4:] in checksums(message[:-4])


def _route(message: str) -> LegList:
    elements = message.split("/")[1:]
    bodies = [element[3:] for element in elements if element[:3] in ("RP:", "RI:", "RM:")]
    if len(bodies) != 1:
        raise FormatError(f"must hold one route (RP, RI or RM), not {len(bodies)}")
    check_count(bodies[0].count(":") // 4)  # a point may have data under a second key
    words = bodies[0].split(":")
    if len(words) % 2:
        raise FormatError(f"the key {shown(words[-1])} has no value")
    route = _read_pairs(list(zip(words[::2], words[1::2], strict=True)))
    return route.route(next((each[2:] for each in elements if each.startswith("FN")), ""))


def _read_pairs(pairs: list[tuple[str, str]]) -> Builder:
    """The airports and the arrival may be stated anywhere, and legs may trail any value."""
    route = Builder()
    arrival: list[str] = []
    ends = {key: value.partition(".")[0] for key, value in pairs if key in ("DA", "AA")}
    for key, value in pairs:
        if key in ends and value.partition(".")[0] != ends[key]:
            raise FormatError(f"has two airports under the key {key}")
    if "DA" in ends:
        _add_point(route, ends["DA"], "airport")
    for key, value in pairs:
        head = value.partition(".." if key in _PROCEDURES else ".")[0]
        if key not in _POINT_DATA and (runway := _ARRIVAL_RUNWAY.search(head)):
            route.set_runway("arrival", runway[1])
        head, legs = _ARRIVAL_RUNWAY.sub("", head), value[len(head) :]
        if key == "F":
            if len(route.legs) > ("DA" in ends):
                route.skip(*arrival)
                arrival = []
            _add_point(route, head)
        elif key == "D":
            route.skip(f"SID {head}")
        elif key in _PROCEDURES:
            arrival.append(f"{_PROCEDURES[key]} {head}")
        elif key == "R":
            route.set_runway("departure", head)
        elif key == "CR":
            route.notes.append(f"the company route {head} is not kept")
        elif key in _POINT_DATA:
            route.notes.append(f"the data under the key {key} is not kept")
        elif key not in ends:  # it may be a hold or an offset, or a mistyped point
            route.skip(f"{head} under the unknown key {key}")
        _add_legs(route, legs)
    route.skip(*arrival)
    if "AA" in ends:
        _add_point(route, ends["AA"], "airport")
    return route


def _add_legs(route: Builder, legs: str) -> None:
    """Two dots lead direct to a point. One leads to an airway, or from it to a point."""
    on_airway = False
    for match in re.finditer(r"(\.+)([^.]*)", legs):
        dots, word = match.groups()
        on_airway = (
            dots == "." and "," not in word and not (on_airway and not AIRWAY.fullmatch(word))
        )
        if on_airway and _IDENT.fullmatch(word):
            route.follow(word)
        else:
            _add_point(route, word)
            on_airway = False


def _add_point(route: Builder, word: str, kind: str = "") -> None:
    ident, comma, place = word.partition("(")[0].partition(",")
    if word == "VECTOR":
        route.skip("radar vectors")
    elif _POSITION.fullmatch(ident) and not comma:
        route.add(ident, parse_position(ident))
    elif _IDENT.fullmatch(ident) and (_POSITION.fullmatch(place) or not comma):
        route.add(ident, parse_position(place) if comma else None, kind=kind or "fix" * bool(comma))
    else:
        raise FormatError(f"{shown(word)} is not a name or a position such as N33358W114457")


def render(route: LegList, _: FlightData) -> str:
    message = _message(_values(route, ".."), "DA", "AA", "R", "D", "F", "A", "AP")
    return f"{message}{checksums(message)[0]}\n"


def render_gfp(route: LegList, _: FlightData) -> str:
    return _message(_values(route, ":F:"), "DA", "D", "R", "F", "AA", "A", "AP") + "\n"


def _message(values: dict[str, str], *keys: str) -> str:
    return "FPN/RI" + "".join(f":{key}:{values[key]}" for key in keys if values.get(key))


def _values(route: LegList, direct: str) -> dict[str, str]:
    """Return the value of each key.

    An airport's own key takes no position, so it is used only if a procedure needs it.
    """
    named, points = procedures(route), list(route)
    values: dict[str, str] = {}
    if named.sid:
        runway = _runway(named.departure_runway)
        values |= {"DA": points.pop(0).ident, "D": _name(named.sid), "R": runway}
    if named.star or named.approach:
        values |= {"AA": points.pop().ident, "A": _name(named.star), "AP": _name(named.approach)}
        if named.arrival_runway:
            values["A" if named.star else "AP"] += f"({_runway(named.arrival_runway)})"
    legs = (
        (f".{leg.airway}." if is_by_airway(before, leg) else direct) + _point(leg)
        for before, leg in pairwise(points)
    )
    return values | {"F": "".join([*map(_point, points[:1]), *legs])}


def procedures(route: LegList) -> Procedures:
    return procedures_in(route, lambda named: named)


def _name(named: Named | None) -> str:
    return named.dotted.replace("-", "") if named else ""


def _runway(runway: str) -> str:
    return runway and runway.ljust(3, "O")


def implied_fixes(route: LegList, _: FlightData) -> set[int]:
    return passed_fixes(route, is_published)


def is_by_airway(before: Leg, leg: Leg) -> bool:
    """An airway cannot be entered or left at a bare position."""
    return bool(AIRWAY.fullmatch(leg.airway)) and is_published(before) and is_published(leg)


def _point(leg: Leg) -> str:
    """Write a point. Only a published one gets its name, since a reader would look the name up."""
    lat = "{}{:02}{:03}".format(*split_angle(leg.position.lat_deg, TENTHS_OF_MINUTES, "NS"))
    lon = "{}{:03}{:03}".format(*split_angle(leg.position.lon_deg, TENTHS_OF_MINUTES, "EW"))
    return f"{leg.ident},{lat}{lon}" if is_published(leg) else lat + lon
