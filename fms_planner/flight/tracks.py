"""The ground that a leg covers, and which legs have a path that no aircraft or crew changes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arinc_io import Leg
from arinc_io.legs import ENDS_AT_FIX, GROUND_KINDS
from arinc_io.wgs84 import Position, geodesic, swept_deg, tangent_deg, travel, wrap_deg
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.earth.geodesy import Floats, Polar, placed_deg
from fms_planner.flight.curves import SAG_M

Change = Callable[[TurnPerformance], TurnPerformance]

SAME_POINT_M = 1.0
EITHER_WAY_DEG = 5.0  # so small a turn against a coded direction is noise in the courses
_SAMPLE_SPACING_M = 10_000
# A coded course is magnetic, and the variation behind it may be years old.
ON_COURSE_DEG = 3.0
_ON_DME_ARC_M = 400.0  # its radius is coded in tenths of a mile, and as a slant range

NOT_IN_DATA = "has a fix that is not in the navigation data"
_DEPENDS_ON = {
    terminator: reason
    for terminators, reason in (
        ("CA FA VA", "ends at an altitude, so its length depends on the climb"),
        ("VD VI VM VR", "is flown on a heading, so its path depends on the wind or the crew"),
        ("FM", "goes on until the crew ends it"),
        ("CD CI CR FD", "ends on meeting a distance, a radial or the next leg, and not at a fix"),
        ("HA HF HM", "is a hold"),
        ("PI", "is a procedure turn"),
    )
    for terminator in terminators.split()
}


@dataclass(frozen=True)
class Track:
    """A geodesic; or with a centre, an arc. Courses are true."""

    start: Position
    end: Position
    length_m: float
    initial_course_deg: float
    final_course_deg: float
    centre: Position | None = None
    radius_m: float = math.inf
    swept_deg: float = 0.0  # right is positive

    @property
    def parts(self) -> "tuple[Track, ...]":
        """The geodesics and arcs that the track is made of."""
        return (self,)

    @property
    def starts_m(self) -> Floats:
        """The distance along the track at which each part begins."""
        return np.cumsum([0.0, *(part.length_m for part in self.parts[:-1])])

    @property
    def spacing_m(self) -> float:
        """The greatest spacing of points whose chords follow the track closely enough."""
        return min(_SAMPLE_SPACING_M, math.sqrt(8 * SAG_M * self.radius_m))

    @property
    def marks_m(self) -> Floats:
        """Distances along the track, close enough together for chords to stand for it."""
        parts = zip(self.starts_m, self.parts, strict=True)
        marks_m = (start_m + np.arange(0, x.length_m, x.spacing_m) for start_m, x in parts)
        return np.concatenate([*marks_m, [self.length_m]])

    def points_deg(self, first_m: float, last_m: float) -> Floats:
        """(n, 2) latitudes and longitudes between two distances along it."""
        count = 2 + int(abs(last_m - first_m) / self.spacing_m)
        return self.at_deg(np.linspace(first_m, last_m, count))

    def at_deg(self, along_m: Floats) -> Floats:
        return placed_deg([self.polar(along_m)])[0]

    def polar(self, along_m: Floats) -> Polar:
        """The points that far along a track of one part."""
        if self.centre is None:
            return Polar(self.start, self.initial_course_deg, along_m)
        first_deg = geodesic(self.centre, self.start).initial_course_deg
        bearings_deg = first_deg + self.swept_deg * along_m / self.length_m
        return Polar(self.centre, bearings_deg, np.full(len(along_m), self.radius_m))


class Fault(NamedTuple):
    """A rule that a predicted leg breaks."""

    rule: str
    required: float
    actual: float


@dataclass(frozen=True, kw_only=True)
class PredictedTrack(Track):
    """The path of one aircraft over a leg that has no fixed one, its own turns included."""

    tracks: tuple[Track, ...]  # each begins where the one before ends, on the same course
    entry: str  # the style of the turn where it begins
    turned_m: float  # where its last turn ends
    remark: str
    fault: Fault | None
    redrawn: "Callable[[Change], PredictedTrack]"  # from the same start, for another performance
    tightest: Track | None = None  # the same leg at the lowest ground speed

    @property
    def parts(self) -> tuple[Track, ...]:
        return self.tracks

    def points_deg(self, first_m: float, last_m: float) -> Floats:
        marks_m = self.marks_m
        between_m = marks_m[(first_m < marks_m) & (marks_m < last_m)]
        return self.at_deg(np.array([first_m, *between_m, last_m]))

    def at_deg(self, along_m: Floats) -> Floats:
        starts_m = self.starts_m
        owners = np.maximum(np.searchsorted(starts_m, along_m, "right") - 1, 0)
        points_deg = np.empty((len(along_m), 2))
        for owner in np.unique(owners):
            own = owners == owner
            points_deg[own] = self.tracks[owner].at_deg(along_m[own] - starts_m[owner])
        return points_deg


@dataclass(frozen=True)
class Unknown:
    """A leg with no fixed path. The course on which it arrives may still be known."""

    reason: str
    final_course_deg: float | None = None


def tracks_of(legs: Sequence[Leg]) -> list[Track | Unknown | None]:
    """The track of each leg, or None for one that covers no ground, such as an initial fix."""
    tracks: list[Track | Unknown | None] = []
    here: Position | None = None
    for index, leg in enumerate(legs):
        track = _track(leg, here, legs[index - 1] if index else None)
        if isinstance(track, Track) and _is_continued(leg, legs[index + 1 : index + 2]):
            tracks.append(None)
            here = track.start
            continue
        tracks.append(track)
        if isinstance(track, Track):
            here = track.end
        else:
            here = leg.position if leg.is_placed and leg.path_terminator in ENDS_AT_FIX else None
    return tracks


def _is_continued(leg: Leg, following: Sequence[Leg]) -> bool:
    """Whether this is an FC leg that forms one straight with a following CF on the same line."""
    if leg.path_terminator != "FC" or not following or not following[0].is_placed:
        return False
    onward = following[0]
    return onward.path_terminator == "CF" and isinstance(_on_course(onward, leg.position), Track)


def _track(leg: Leg, here: Position | None, before: Leg | None) -> Track | Unknown | None:
    kind = leg.path_terminator
    if kind in _DEPENDS_ON:
        return Unknown(_DEPENDS_ON[kind])
    if not leg.is_placed:
        return Unknown(NOT_IN_DATA)
    if leg.unexpanded:
        return Unknown(f"stands for {leg.unexpanded}, which is not expanded")
    direct = None if here is None else _straight(here, leg.position)
    stays = direct is not None and direct.length_m < SAME_POINT_M
    if kind == "FC":
        return _from_fix(leg) if stays or before is None else Unknown("begins at a new place")
    if (stays or before is None) and kind in ("IF", "TF"):
        return None
    if kind == "IF" and before and {before.kind, leg.kind} == GROUND_KINDS:
        return None  # between an airport and its runway, the aircraft taxis
    if stays:
        return Unknown("comes back to the fix where it begins")
    if kind == "IF":
        return Unknown("begins the route anew, and the way to it is up to the crew")
    if kind == "CF":
        return _on_course(leg, here)
    if direct is None or (kind == "DF" and before and before.fly_over):
        return Unknown("begins wherever the aircraft then is")
    return _arc(leg, direct.start) if kind in ("RF", "AF") else direct


def comes_the_long_way(leg: Leg, inbound_deg: float | None, track: Track) -> bool:
    """Whether the leg's coded direction is against the short turn onto its fixed track."""
    if not leg.turn or track.centre or inbound_deg is None or isinstance(track, PredictedTrack):
        return False
    turn_deg = wrap_deg(track.initial_course_deg - inbound_deg)
    return (turn_deg if leg.turn == "L" else -turn_deg) > EITHER_WAY_DEG


def _straight(start: Position, end: Position) -> Track:
    line = geodesic(start, end)
    return Track(start, end, line.length_m, line.initial_course_deg, line.final_course_deg)


def _from_fix(leg: Leg) -> Track | Unknown:
    if leg.course_deg is None or not leg.distance_m:
        return Unknown("has no true course or no distance in the data")
    return _straight(leg.position, travel(leg.position, leg.course_deg, leg.distance_m))


def _on_course(leg: Leg, here: Position | None) -> Track | Unknown:
    """A course to a fix is a plain track if the leg before it ends on that course."""
    if leg.course_deg is None:
        return Unknown("has no true course in the data")
    track = _straight(here, leg.position) if here else None
    if track and abs(wrap_deg(track.final_course_deg - leg.course_deg)) <= ON_COURSE_DEG:
        return track
    return Unknown("joins its course at a place that depends on the aircraft", leg.course_deg)


def _arc(leg: Leg, here: Position) -> Track | Unknown:
    centre, end = leg.centre, leg.position
    if centre is None or not leg.turn:
        return Unknown("is an arc whose centre or direction is not in the data")
    track = arc_track(here, end, centre, leg.turn)
    if track.length_m < SAME_POINT_M:
        return Unknown("is an arc of no length")
    off_m = abs(geodesic(centre, here).length_m - track.radius_m)
    if leg.path_terminator == "AF" and off_m > _ON_DME_ARC_M:
        return Unknown("joins its arc at a place that depends on the aircraft")
    return track


def arc_track(start: Position, end: Position, centre: Position, turn: str) -> Track:
    """An arc that turns to "L" or "R", whose radius is the distance from its centre to its end."""
    radius_m, swept = geodesic(centre, end).length_m, swept_deg(centre, start, end, turn)
    courses_deg = tangent_deg(centre, start, turn), tangent_deg(centre, end, turn)
    length_m, signed_deg = radius_m * math.radians(swept), swept if turn == "R" else -swept
    return Track(start, end, length_m, *courses_deg, centre, radius_m, signed_deg)
