"""X-Plane flight plans (.fms): version 1100, and version 3 for reading."""

import re

from arinc_io.coordinates import decimal
from arinc_io.errors import FormatError, shown, within
from arinc_io.files import check_lines
from arinc_io.legs import MAX_LEGS, Leg, LegList
from arinc_io.plans.builder import Builder
from arinc_io.plans.flight_data import FlightData
from arinc_io.plans.names import fresh_names, is_published
from arinc_io.plans.procedures import coded_procedures, listed_airways
from arinc_io.values import number

# The format requires an AIRAC cycle. A fixed one keeps the output repeatable.
_CYCLE = "1710"
_KINDS = {"1": "airport", "2": "ndb", "3": "vor", "11": "fix", "28": ""}
_OLD_POSITION = "13"  # a bare position, as some programs write it in version 3
_TYPES = {kind: code for code, kind in _KINDS.items()}
_HEADER = re.compile(r"\s*[IA][ \t]*\n\s*(\d+)[ \t]+version", re.IGNORECASE)
_PROCEDURES = {"SID": "SID", "STAR": "STAR", "APP": "approach"}
_NO_AIRWAY = ("DRCT", "ADEP", "ADES", "DEP", "DES", "DIRECT", "DCT")


def recognises(text: str) -> bool:
    return bool(_HEADER.match(text[:1000]))


def parse(text: str) -> list[LegList]:
    check_lines(text, 10 * MAX_LEGS)
    lines = [(n, words) for n, line in enumerate(text.split("\n"), 1) if (words := line.split())]
    version = lines[1][1][0]
    if version not in ("3", "1100"):
        raise FormatError(f"has version {version[:20]}; versions 3 and 1100 can be read")
    header = {words[0].upper(): " ".join(words[1:]) for _, words in lines if _is_header(words)}
    rows = [(n, words) for n, words in lines[2:] if not _is_header(words)]
    if version == "3":  # two counts come first, and some programs pad the list with empty rows
        rows = [row for row in rows[:2] if row[1][1:]] + rows[2:]
        rows = [row for row in rows if row[1][:2] != ["0", "----"]]
    miscounted = header.get("NUMENR", str(len(rows))) != str(len(rows))
    idents = ["".join(words[1:2]) for _, words in rows] or [""]
    route = Builder()
    route.skip(*_unlisted(header, "DEP", idents[0], miscounted))
    for index, (line, words) in enumerate(rows):
        if index == len(rows) - 1:
            _skip_procedure(route, header, "STAR")
            _skip_procedure(route, header, "APP")
        with within(f"line {line}"):
            _add_row(route, words if version == "1100" else [*words[:2], "DRCT", *words[2:]])
        if index == 0:
            _skip_procedure(route, header, "SID")
    route.skip(*_unlisted(header, "DES", idents[-1], miscounted))
    if miscounted:
        route.notes.append(f"NUMENR says {header['NUMENR']} rows, but there are {len(rows)}")
    route.set_runway("departure", header.get("DEPRWY", ""))
    route.set_runway("arrival", header.get("DESRWY", ""))
    return [route.route()]


def _is_header(words: list[str]) -> bool:
    """A row that has lost its type begins with a word too, but is longer."""
    return words[0].isalpha() and len(words) < 4


def _unlisted(header: dict[str, str], key: str, ident: str, miscounted: bool) -> list[str]:
    """Name an end that the header has and the rows lack, as when the file is cut short."""
    name = header.get(f"A{key}") or header.get(key, "") * miscounted
    if name.upper() in ("", ident.upper()):
        return []
    return [f"the way {'from' if key == 'DEP' else 'on to'} {name}"]


def _skip_procedure(route: Builder, header: dict[str, str], key: str) -> None:
    route.skip_procedure(_PROCEDURES[key], header.get(key, ""), header.get(f"{key}TRANS", ""))


def _add_row(route: Builder, words: list[str]) -> None:
    if len(words) != 6:
        raise FormatError("a row must have a type, a name, a via (1100 only) and three numbers")
    code, ident, via, altitude, lat, lon = words
    if not code.isdecimal():
        raise FormatError(f"the type must be one of {', '.join(_KINDS)}, not {shown(code)}")
    if code not in (*_KINDS, _OLD_POSITION):
        route.notes.append(f"points of type {code[:20]} are read as bare positions")
    route.add(
        ident,
        (number(lat, "the latitude"), number(lon, "the longitude")),
        altitude_ft=number(altitude, "the altitude") or None,
        kind=_KINDS.get(code, ""),
        airway="" if via.upper() in _NO_AIRWAY else via,
    )


def render(route: LegList, _: FlightData) -> str:
    fresh = fresh_names({leg.ident for leg in route})
    names = [leg.ident.replace(" ", "_") or next(fresh) for leg in route]
    named = coded_procedures(route)
    vias = [airway.replace(" ", "") for airway in listed_airways(route, named)]
    lines = ["I", "1100 Version", f"CYCLE {_CYCLE}"]
    for index, end, runway, procedures in (
        (0, "DEP", named.departure_runway, {"SID": named.sid}),
        (-1, "DES", named.arrival_runway, {"STAR": named.star, "APP": named.approach}),
    ):
        is_airport = _type(route[index]) == _TYPES["airport"]
        if is_airport:
            vias[index] = f"A{end}"
        lines.append(f"{'A' * is_airport}{end} {names[index]}")
        lines += [f"{end}RWY RW{runway}"] * bool(runway)
        for key, procedure in procedures.items():
            if procedure:
                lines.append(f"{key} {procedure.name}")
                lines += [f"{key}TRANS {procedure.transition}"] * bool(procedure.transition)
    lines.append(f"NUMENR {len(route)}")
    lines += [
        f"{_type(leg)} {name} {via or 'DRCT'} {leg.altitude_ft or 0:.6f} "
        + " ".join(map(decimal, leg.position))
        for leg, name, via in zip(route, names, vias, strict=True)
    ]
    return "\n".join([*lines, ""])


def runway_notes(route: LegList) -> list[str]:
    named = coded_procedures(route)
    arrival = named.star or named.approach
    if arrival is None or named.arrival_runway:
        return []
    return [f"X-Plane wants an arrival runway with {arrival}, and the route has none"]


def _type(leg: Leg) -> str:
    """Any type but a bare position makes the simulator look the name up."""
    return _TYPES[leg.kind if is_published(leg) else ""]
