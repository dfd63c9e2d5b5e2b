"""The leg: what planning produces, checking examines and every format reads and writes."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, MISSING, dataclass, field, fields
from numbers import Real
from typing import cast, overload

from arinc_io.coordinates import check_position
from arinc_io.errors import FormatError, shown, within
from arinc_io.named import Named, runway_named
from arinc_io.wgs84 import Position

MAX_LEGS = 10_000
MAX_LEGS_IN_FILE = 100_000

# ARINC 424's path terminators, by where the leg's fix lies.
ENDS_AT_FIX = ("IF", "TF", "CF", "DF", "RF", "AF", "HA", "HF", "HM")
BEGINS_AT_FIX = ("FA", "FC", "FD", "FM", "PI")
HAS_NO_FIX = ("CA", "CD", "CI", "CR", "VA", "VD", "VI", "VM", "VR")

APPROACH_PHASES = ("approach", "final", "missed")
GROUND_KINDS = frozenset(("airport", "runway"))
ALTITUDE_FIELDS = ("altitude_ft", "min_altitude_ft", "max_altitude_ft")

_CHOICES = {
    "path_terminator": ENDS_AT_FIX + BEGINS_AT_FIX + HAS_NO_FIX,
    "kind": ("", "airport", "runway", "vor", "ndb", "fix"),
    "turn": ("", "L", "R"),
    "phase": ("", "departure", "arrival", *APPROACH_PHASES),
    "altitude_assumed": ("", "cruise", "feet"),
}
NUMBER_RANGES = {
    "lat_deg": (-math.inf, math.inf),
    "lon_deg": (-math.inf, math.inf),
    "altitude_ft": (-2000, 100_000),
    "min_altitude_ft": (-2000, 100_000),
    "max_altitude_ft": (-2000, 100_000),
    "min_speed_kt": (10, 999),
    "max_speed_kt": (10, 999),
    "course_deg": (0, 360),
    "radial_deg": (0, 360),
    "distance_m": (0, 2.1e7),
    "time_s": (0, 6000),
    "centre_lat_deg": (-90, 90),
    "centre_lon_deg": (-180, 180),
    "radius_m": (0, 2e6),
    "rnp_m": (0, 2e5),
    "vertical_angle_deg": (-90, 90),
}


@dataclass(frozen=True)
class Leg:
    """One leg of a route, named for its fix.

    The fix is where the leg ends, except that FA, FC, FD, FM and PI legs begin at theirs. Legs such
    as CA and VM have no fix, and so no position.

    Args:
        ident: The name of the fix. It may be empty.
        lat_deg: The latitude of the fix on WGS-84, from -90 to 90 degrees. None if the leg has no
            fix, or if only the name of the fix is known.
        lon_deg: The longitude of the fix, from -180 to 180 degrees. It must be None exactly when
            the latitude is.
        path_terminator: The ARINC 424 leg type, such as `"IF"` for the initial fix, `"TF"` for a
            geodesic track to the fix, or `"RF"` for an arc. Default: `"TF"`.
        altitude_ft: The planned altitude at the fix, from -2,000 to 100,000 feet. Default: None.
        kind: The kind of a published fix, which is `"airport"`, `"runway"`, `"vor"`, `"ndb"` or
            `"fix"`. Default: `""`, for a point of your own, which other systems must not look up by
            name.
        region: The ICAO region of a published fix, such as `"K4"`. Default: `""`.
        airway: The airway that leads to the fix. Default: `""`.
        unexpanded: What leads to the fix in place of a straight leg, if the route names it but does
            not give its legs, such as `"airway J80"`. Default: `""`.
        fly_over: Whether the aircraft must pass over the fix before it turns. Default: False, for a
            fly-by turn.
        phase: The part of a procedure that the leg is in, which is `"departure"`, `"arrival"`,
            `"approach"`, `"final"` or `"missed"`. Default: `""`, for en route.
        min_altitude_ft: The "at or above" constraint at the fix, from -2,000 to 100,000 feet.
            Default: None.
        max_altitude_ft: The "at or below" constraint at the fix, from -2,000 to 100,000 feet.
            Default: None.
        min_speed_kt: The lowest indicated airspeed allowed at the fix, from 10 to 999 knots.
            Default: None.
        max_speed_kt: The highest indicated airspeed allowed at the fix, from 10 to 999 knots.
            Default: None.
        turn: The coded direction of the turn or the arc, `"L"` or `"R"`. Default: `""`, for either
            way.
        course_deg: The coded course or heading, from 0 to 360 degrees true. Default: None.
        distance_m: The coded distance, such as the length of an FC leg or of a hold's straights,
            from 0 to 21,000,000 metres. Default: None.
        time_s: The coded time of a hold's outbound leg, from 0 to 6,000 seconds. Default: None.
        centre_ident: The name of an arc's centre or, for other legs, of the navaid that the leg
            refers to. Default: `""`.
        centre_lat_deg: The latitude of that centre or navaid, from -90 to 90 degrees.
            Default: None.
        centre_lon_deg: The longitude of that centre or navaid, from -180 to 180 degrees.
            Default: None.
        radius_m: The coded radius of an RF or AF arc, from 0 to 2,000,000 metres. Default: None.
        rnp_m: The required navigation performance, from 0 to 200,000 metres. Default: None.
        vertical_angle_deg: The coded angle of the vertical path, from -90 to 90 degrees and
            negative in a descent. Default: None.
        radial_deg: The navaid's radial on which a CR or VR leg ends, from 0 to 360 degrees true.
            Default: None.
        altitude_assumed: What a reader had to assume about the altitudes. It is `"cruise"` if the
            altitude is only the whole flight's cruising altitude, and `"feet"` if the file gave no
            unit. The checker then tries the other readings too. Comparisons of legs ignore this
            field. Default: `""`.

    Raises:
        FormatError: A field has the wrong type, or is out of its range.
    """

    ident: str
    lat_deg: float | None
    lon_deg: float | None
    path_terminator: str = "TF"
    altitude_ft: float | None = None
    _: KW_ONLY
    kind: str = ""
    region: str = ""
    airway: str = ""
    unexpanded: str = ""
    fly_over: bool = False
    phase: str = ""
    min_altitude_ft: float | None = None
    max_altitude_ft: float | None = None
    min_speed_kt: float | None = None
    max_speed_kt: float | None = None
    turn: str = ""
    course_deg: float | None = None
    distance_m: float | None = None
    time_s: float | None = None
    centre_ident: str = ""
    centre_lat_deg: float | None = None
    centre_lon_deg: float | None = None
    radius_m: float | None = None
    rnp_m: float | None = None
    vertical_angle_deg: float | None = None
    radial_deg: float | None = None
    altitude_assumed: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not _DEFAULTS.get(name, _NO_DEFAULT):  # most are, and those are valid
                _check_field(name, value)
        _check_place(self)

    @property
    def is_placed(self) -> bool:
        """Whether the leg has a latitude and a longitude."""
        return self.lat_deg is not None

    @property
    def needs_position(self) -> bool:
        """Whether this type of leg has a fix, which a CA or a VM leg, for example, does not."""
        return self.path_terminator not in HAS_NO_FIX

    @property
    def position(self) -> Position:
        """The latitude and longitude of the fix, in degrees.

        Raises:
            FormatError: The leg has no position.
        """
        if self.lat_deg is None or self.lon_deg is None:
            raise FormatError(f"{self.label} has no position")
        return Position(self.lat_deg, self.lon_deg)

    @property
    def centre(self) -> Position | None:
        """The position of the arc's centre or of the leg's navaid, or None if it has neither."""
        if self.centre_lat_deg is None or self.centre_lon_deg is None:
            return None
        return Position(self.centre_lat_deg, self.centre_lon_deg)

    @property
    def label(self) -> str:
        """A name for messages, which is the `ident` or else the leg type in brackets."""
        return self.ident or f"({self.path_terminator})"


def restated(leg: Leg, **changes: object) -> Leg:
    """Copy a leg with changes, much faster than `replace` since only the changes are checked."""
    if unknown := changes.keys() - vars(leg).keys():
        raise TypeError(f"a leg has no field {min(unknown)}")
    for name, value in changes.items():
        _check_field(name, value)
    other = object.__new__(type(leg))
    vars(other).update(vars(leg), **changes)
    _check_place(other)
    return other


def _check_place(leg: Leg) -> None:
    if leg.lat_deg is not None and leg.lon_deg is not None:
        check_position(leg.lat_deg, leg.lon_deg)
    elif (leg.lat_deg, leg.lon_deg) != (None, None):
        raise FormatError("a position needs both a latitude and a longitude")


_DEFAULTS = {each.name: each.default for each in fields(Leg) if each.default is not MISSING}
_NO_DEFAULT = object()


def _check_field(name: str, value: object) -> None:
    if name in NUMBER_RANGES:
        low, high = NUMBER_RANGES[name]
        if value is None:
            return
        if not isinstance(value, float | int | Real) or isinstance(value, bool):
            raise FormatError(f"{name} must be a number, not {shown(value)}")
        if not low <= cast(float, value) <= high:
            span = f"from {low:.10g} to {high:.10g}" if high < math.inf else "a number"
            raise FormatError(f"{name} must be {span}, not {shown(value)}")
    elif name == "fly_over":
        if not isinstance(value, bool):
            raise FormatError(f"fly_over must be true or false, not {shown(value)}")
    elif not isinstance(value, str):
        raise FormatError(f"{name} must be text, not {shown(value)}")
    elif name in _CHOICES and value not in _CHOICES[name]:
        choices = ", ".join(filter(None, _CHOICES[name]))
        raise FormatError(f"{name} must be one of {choices}, not {shown(value)}")
    elif not value.isprintable():
        raise FormatError(f"{name} must be printable text on one line, not {shown(value)}")


@dataclass(frozen=True)
class Joint:
    """The fix that a route shares with a procedure."""

    flown: Leg  # with the procedure's path and constraints
    filed: Leg  # without them


@dataclass(frozen=True)
class Expansion:
    """The legs that the procedures at one end of a route became, so a file can name them again."""

    airport: str
    runway: str
    procedures: tuple[Named, ...]  # those that became legs
    names: str  # what a file writes in place of the legs, in the form of Leg.unexpanded
    legs: tuple[Leg, ...]  # between the airport and the joint
    joint: Joint | None

    @property
    def is_departure(self) -> bool:
        return self.procedures[0].kind == "SID"


@dataclass(frozen=True)
class LegList(Sequence[Leg]):
    """One route, as a read-only sequence of `Leg` with the facts that its file states.

    Args:
        legs: The legs in the order of flight, at most 10,000.
        name: The name of the route. Default: `""`.
        notes: Remarks from the reader, such as which of two fixes with the same name it took.
            Default: none.
        unexpanded_after: What follows the last fix but has no legs here, such as an arrival that is
            only named. Default: `""`.
        cruise_altitude_ft: The cruising altitude, from -2,000 to 100,000 feet. Default: None, for
            not stated.
        flight_rules: Either `"IFR"` or `"VFR"`. Default: `""`, for not stated.
        departure_runway: The runway of the departure, such as `"04L"`. Default: `""`.
        arrival_runway: The runway of the arrival. Default: `""`.
        expansions: A record of the procedures that a reader turned into legs, from which a writer
            restores their names. Leave it to the readers. Default: none.
        takeoffs: For a SID on its own, a first leg for each runway from which it may begin. Leave
            it to the readers. Default: none.

    Raises:
        FormatError: There are too many legs, or a field is not valid.
    """

    legs: tuple[Leg, ...]
    name: str = ""
    notes: tuple[str, ...] = ()
    unexpanded_after: str = ""
    _: KW_ONLY
    cruise_altitude_ft: float | None = None
    flight_rules: str = ""
    departure_runway: str = ""
    arrival_runway: str = ""
    expansions: tuple[Expansion, ...] = field(default=(), compare=False, repr=False)
    takeoffs: tuple[Leg, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        with within("the cruising altitude"):
            _check_field("altitude_ft", self.cruise_altitude_ft)
        if self.flight_rules not in ("", "IFR", "VFR"):
            raise FormatError(f"flight_rules must be IFR or VFR, not {shown(self.flight_rules)}")
        for name in ("departure_runway", "arrival_runway"):
            if not isinstance(runway := getattr(self, name), str) or runway_named(runway) != runway:
                raise FormatError(f"{name} must be a runway such as 04L, not {shown(runway)}")
        if not isinstance(self.legs, Sequence) or not all(isinstance(x, Leg) for x in self.legs):
            raise FormatError("a flight plan must be a list of Leg")
        check_count(len(self.legs))
        object.__setattr__(self, "legs", tuple(self.legs))
        object.__setattr__(self, "name", one_line(str(self.name)))

    @classmethod
    def of(cls, legs: Sequence[Leg]) -> "LegList":
        """Return the legs as a `LegList`, which is the same object if they already are one.

        Args:
            legs: The legs in the order of flight.
        """
        return legs if isinstance(legs, LegList) else cls(legs)  # type: ignore[arg-type]

    @property
    def unexpanded(self) -> list[str]:
        """A phrase for each part of the route that is named but not given as legs."""
        parts = [f"{leg.unexpanded} to {leg.label}" for leg in self.legs if leg.unexpanded]
        return parts + [f"{self.unexpanded_after} at the end"] * bool(self.unexpanded_after)

    @overload
    def __getitem__(self, index: int) -> Leg: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Leg, ...]: ...
    def __getitem__(self, index: int | slice) -> Leg | tuple[Leg, ...]:
        return self.legs[index]

    def __iter__(self) -> Iterator[Leg]:
        return iter(self.legs)

    def __len__(self) -> int:
        return len(self.legs)


def check_count(points: int) -> None:
    if points > MAX_LEGS:
        raise FormatError(f"has over {MAX_LEGS:,} points, which is the limit for a flight plan")


def collected(routes: Iterable[LegList]) -> list[LegList]:
    """Collect the routes of one file, and stop as soon as they have too many points."""
    found, points = [], 0
    for route in routes:
        found.append(route)
        points += max(len(route), 2)
        if points > MAX_LEGS_IN_FILE:
            raise FormatError(f"has over {MAX_LEGS_IN_FILE:,} points in all, which is the limit")
    return found


def one_line(text: str) -> str:
    """Put text from a file on one line, with control characters turned into single blanks."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else " " for c in text)
    return " ".join(text.split())
