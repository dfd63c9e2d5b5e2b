"""Published points."""

from dataclasses import dataclass, replace

from arinc_io.errors import FormatError, within
from arinc_io.legs import Leg
from arinc_io.navdata.record import Record, section_of
from arinc_io.table import read_rows
from arinc_io.wgs84 import Position, geodesic

KIND_OF_SECTION = {
    "PA": "airport",
    "HA": "airport",
    "PG": "runway",
    "D": "vor",
    "DB": "ndb",
    "PN": "ndb",
    "EA": "fix",
    "PC": "fix",
    "HC": "fix",
}
_SAME_FIX_M = 10_000.0  # a coarse format or an older cycle may put a fix this far off


@dataclass(frozen=True)
class NavPoint:
    """A published airport, runway, navaid or fix.

    Attributes:
        ident: Its identifier.
        position: Its latitude and longitude, in degrees.
        kind: One of `"airport"`, `"runway"`, `"vor"`, `"ndb"` and `"fix"`.
        region: Its ICAO region, or empty if that is not known.
        airport: The airport that a runway or a terminal fix belongs to, or else empty.
        name: Its name in full, if the data has one.
        variation_deg: The magnetic variation in degrees, positive to the east, or None. For a VOR
            this is the variation that the station is aligned to.
        bearing_deg: The magnetic bearing of a runway in degrees, or None.
        is_routable: Whether a flight can be cleared to it. The centre of an arc and the DME of a
            localizer are not routable.
        elevation_ft: The elevation of a runway's threshold in feet, or None.
    """

    ident: str
    position: Position
    kind: str
    region: str = ""
    airport: str = ""
    name: str = ""
    variation_deg: float | None = None
    bearing_deg: float | None = None
    is_routable: bool = True
    elevation_ft: float | None = None

    @property
    def label(self) -> str:
        """The identifier, with enough detail to tell it from other points of the same name."""
        kind = self.kind.upper() if self.kind in ("vor", "ndb") else self.kind
        words = [kind, self.name * (self.name != self.ident), self.airport and f"at {self.airport}"]
        words.append(self.region and f"in region {self.region}")
        where = "{:.4f},{:.4f}".format(*self.position)
        return f"{self.ident} ({' '.join(filter(None, words))}, {where})"

    def placing(self, leg: Leg) -> Leg:
        """Return a copy of a leg that has this point's position, kind and region.

        Args:
            leg: The leg, whose other fields are kept.
        """
        lat_deg, lon_deg = self.position
        return replace(leg, lat_deg=lat_deg, lon_deg=lon_deg, kind=self.kind, region=self.region)


def is_at(leg: Leg, ident: str, position: Position) -> bool:
    """Whether the leg's fix is that published one, and not a namesake."""
    if leg.ident.upper() != ident or not leg.is_placed:
        return False
    return geodesic(position, leg.position).length_m < _SAME_FIX_M


def point_of(record: Record) -> NavPoint:
    section = section_of(record.line)
    kind = KIND_OF_SECTION[section]
    # A DME with no VOR has only the second position.
    position = record.position(33) or (record.position(56) if section == "D" else None)
    if position is None:
        raise record.fault(33, 51, "a position")
    owner, owner_region = record.text(7, 10), record.text(11, 12)
    if kind == "airport":
        name, variation_deg = record.text(94, 123), record.variation_deg(52)
        return NavPoint(owner, position, kind, owner_region, "", name, variation_deg)
    ident = record.text(14, 18)
    if kind == "runway":
        bearing_deg = None if record.text(31) == "T" else record.number(28, 31, "a bearing", 0.1)
        runway = NavPoint(ident, position, kind, owner_region, owner, bearing_deg=bearing_deg)
        return replace(runway, elevation_ft=record.number(67, 71, "an elevation"))
    name = record.text(99 if kind == "fix" else 94, 123)
    airport, region = "" if owner == "ENRT" else owner, record.text(20, 21)
    helper = record.text(27) == "A" if kind == "fix" else kind == "vor" and record.text(29) == "I"
    variation_deg = record.variation_deg(75)
    return NavPoint(ident, position, kind, region, airport, name, variation_deg, None, not helper)


def points_in_table(text: str) -> list[NavPoint]:
    points = []
    for row in read_rows(text):
        with within(f"line {row.line}"):
            ident, position = row.text("ident").upper(), row.position()
            if not ident:
                raise FormatError("has no ident")
            if position is None:  # real lists have such rows, and a look-up then says it lacks one
                continue
            region, airport = row.text("region").upper(), row.text("airport").upper()
            kind = row.kind() or "fix"
            points.append(NavPoint(ident, position, kind, region, airport, row.text("name")))
    if not points:
        raise FormatError("has a header but no fixes")
    return points
