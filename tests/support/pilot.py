"""A second flown path, from GeographicLib and circle centres, and its distance from storms."""

import functools
import math
from itertools import pairwise

import numpy as np
import shapely
from geographiclib.geodesic import Geodesic
from scipy.spatial import KDTree

EARTH = Geodesic.WGS84
_PLACE = Geodesic.LATITUDE | Geodesic.LONGITUDE


def signed_deg(angle_deg):
    return (angle_deg + 180) % 360 - 180


def walk(point, course_deg, distance_m):
    end = EARTH.Direct(*point, course_deg, distance_m, _PLACE)
    return end["lat2"], end["lon2"]


def along(point, course_deg, distances_m):
    """As `walk` for each distance, with the geodesic set up only once."""
    line = EARTH.Line(*point, course_deg)
    ends = (line.Position(distance_m, _PLACE) for distance_m in np.asarray(distances_m).tolist())
    return [(end["lat2"], end["lon2"]) for end in ends]


def measure(fixes):
    """Leg lengths, and the turn at each fix between the ends."""
    lines = [EARTH.Inverse(*a, *b) for a, b in pairwise(fixes)]
    turns = [signed_deg(after["azi1"] - before["azi2"]) for before, after in pairwise(lines)]
    return lines, turns


def track(fixes, radius_m, spacing_m=100):
    """Points along the straight parts and the fly-by arcs, in the order of flight."""
    lines, turns = measure(fixes)
    cuts_m = [0, *(radius_m * math.tan(math.radians(abs(turn)) / 2) for turn in turns), 0]
    points = []
    for index, (line, (first_m, last_m)) in enumerate(zip(lines, pairwise(cuts_m), strict=True)):
        assert first_m + last_m <= line["s12"]
        count = 2 + int(line["s12"] / spacing_m)
        distances_m = np.linspace(first_m, line["s12"] - last_m, count)
        points += along(fixes[index], line["azi1"], distances_m)
        if index < len(turns):
            points += arc(fixes[index + 1], line["azi2"], turns[index], radius_m)
    return np.array(points)


def arc(fix, inbound_deg, turn_deg, radius_m):
    inward_deg = inbound_deg + turn_deg / 2 + math.copysign(90, turn_deg)
    centre = EARTH.Direct(*fix, inward_deg, radius_m / math.cos(math.radians(turn_deg) / 2))
    return [
        walk((centre["lat2"], centre["lon2"]), centre["azi2"] + 180 + swing_deg, radius_m)
        for swing_deg in np.linspace(-turn_deg / 2, turn_deg / 2, 41).tolist()
    ]


def timed_track(fixes, radius_m, speed_m_s, spacing_m=200):
    """That track, and the time of each point in still air."""
    points = track(fixes, radius_m, spacing_m)
    steps_m = np.linalg.norm(np.diff(in_space(points), axis=0), axis=1)
    return points, np.cumsum([0, *steps_m]) / speed_m_s


def flown_m(fixes, radius_m):
    """The legs, less what each arc saves on its corner."""
    lines, turns = measure(fixes)
    saved = (2 * math.tan(rad / 2) - rad for rad in np.radians(np.abs(turns)))
    return sum(line["s12"] for line in lines) - radius_m * sum(saved)


def in_space(points):
    """Earth-centred metres of (n, 2) latitudes and longitudes."""
    lat, lon = np.radians(np.transpose(points))
    squared_eccentricity = EARTH.f * (2 - EARTH.f)
    normal_m = EARTH.a / np.sqrt(1 - squared_eccentricity * np.sin(lat) ** 2)
    across_m = normal_m * np.cos(lat)
    up_m = normal_m * (1 - squared_eccentricity) * np.sin(lat)
    return np.column_stack([across_m * np.cos(lon), across_m * np.sin(lon), up_m])


def nearest_m(points, others):
    """For each of the points, the distance to the nearest of the others."""
    return KDTree(in_space(others)).query(in_space(points))[0]


def on_plane(centre, points):
    """(n, 2) metres east and north of the centre, on the plane that touches the earth there."""
    lat, lon = np.radians(centre)
    east = -np.sin(lon), np.cos(lon), 0
    north = -np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)
    return (in_space(points) - in_space([centre])) @ np.transpose([east, north])


def off_track_m(points, track):
    """For each of the points, the distance to a track of up to a few hundred kilometres."""
    line = shapely.LineString(on_plane(track[0], track))
    return shapely.distance(line, shapely.points(on_plane(track[0], points)))


def bin_points(weather, least_dbz, shares=(0, 0.5, 1)):
    """Points on the corners, sides and middle of every bin that strong."""
    frame = weather.frame
    i, j = np.nonzero(weather.values >= least_dbz)
    rows = [frame.row_edges[i] + share * np.diff(frame.row_edges)[i] for share in shares]
    cols = [frame.col_edges[j] + share * np.diff(frame.col_edges)[j] for share in shares]
    return np.vstack([np.column_stack(frame.to_earth(row, col)) for row in rows for col in cols])


@functools.lru_cache(maxsize=2)
def _storm_tree(weather, least_dbz):
    """A test asks about many tracks in one weather."""
    return KDTree(in_space(bin_points(weather, least_dbz)), balanced_tree=False)


def assert_keeps_margins(points, weather, slack_m=0):
    for least_dbz, margin_m in ((41, 2000), (46, 4000)):
        tree = _storm_tree(weather, least_dbz)
        apart_m = tree.query(in_space(points), distance_upper_bound=2 * margin_m)[0]
        assert apart_m.min() >= margin_m - slack_m
