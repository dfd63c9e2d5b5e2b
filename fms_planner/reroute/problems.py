"""States a deviation as a problem for the flight planner."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from arinc_io import Leg
from arinc_io.plans.names import is_published
from arinc_io.wgs84 import WGS84, geodesic, midpoint
from fms_planner.aircraft.turns import MOST_WIND_KT, TurnPerformance
from fms_planner.airspace.zones import Zone
from fms_planner.conformance import speeds
from fms_planner.earth.area import MAX_CELLS, Area, area_of_box, lattice_point
from fms_planner.flight.air import Breeze, needed_ft
from fms_planner.flight.environment import Conditions, Environment
from fms_planner.flight.mission import Mission
from fms_planner.flight.pieces import Band
from fms_planner.flight.problem import Problem, horizon_s
from fms_planner.flight.request import Corner, Fix, FlightRequest
from fms_planner.flight.walls import Wall
from fms_planner.reroute.junctions import Junction
from fms_planner.reroute.request import RerouteRequest
from fms_planner.reroute.splice import Splice
from fms_planner.reroute.survey import Survey
from fms_planner.units import KNOT_M_S
from fms_planner.weather.forecast import CALM, Forecast
from fms_planner.weather.outlook import Outlook

_HALVES_M = tuple(1_050_000 / 2**step for step in range(6, -1, -1))  # half-widths of areas
_CELLS_ACROSS = 256
_MOST_PATCHES = 1_500_000  # in all the cached environments, at about 450 bytes each
_CELLS_A_PATCH = 64  # this many cells take as much memory as one patch
_LAYER_BUFFER_M = 1500.0  # the checker resamples a layer onto cells of its own


class Problems:
    """Builds the planner's problem for each deviation.

    Planning areas are fixed to the earth, so deviations can share a cached environment unless the
    weather or a zone depends on the time.
    """

    def __init__(self, request: RerouteRequest) -> None:
        self._request = request
        self._box = request.area and area_of_box(request.area, request.cell_m)
        self._kept: dict[object, Environment] = {}  # the one last used comes last

    def holds(self, junction: Junction) -> bool:
        """Whether the junction is inside the area that the request gives, if it gives one."""
        return not self._box or self._box.contains(junction.position)

    def of(
        self, survey: Survey, ends: Splice, reach_m: float, links: int, walls: Sequence[Wall]
    ) -> Problem:
        """Build the problem between two junctions.

        The deviation is planned level and at one speed, but must be clear at every altitude between
        those of its ends.
        """
        leave, rejoin, criteria = ends.leave, ends.rejoin, survey.criteria
        times_s = survey.trajectory.time_s([leave.along_m, rejoin.along_m]).tolist()
        band_ft, performances, shear_kt = _flying(survey, ends, times_s)
        performance = _for_all(performances)
        limits = self._request.turn_limits(performance, links)
        start = _end(Corner if leave.along_m else Fix, leave, survey.route[leave.fix])
        goal = _end(Fix, rejoin, survey.route[rejoin.fix])
        request = FlightRequest(
            start,
            goal,
            performance,
            limits,
            max(band_ft[0], 0),
            criteria.policy,
            **self._request.for_a_flight,
        )
        outlooks = survey.probe.conditions.outlooks
        members = [Forecast(each.observations[0].sources[0]) for each in outlooks]
        mission = Mission(request, members, wind=criteria.air.later(times_s[0]))
        area = self._box or self._area(ends, reach_m + limits.min_leg_m)
        zones = tuple(at for at, zone in enumerate(criteria.zones) if zone.applies(band_ft, None))
        conditions = survey.probe.conditions
        if conditions.weather_changes or (criteria.depart and any(map(_is_timed, criteria.zones))):
            limit_s = horizon_s(mission, area) if conditions.weather_changes else math.inf
            environment = self._environment(tuple(outlooks), zones, area, times_s[0], limit_s)
        else:
            environment = self._timeless(tuple(outlooks), zones, area)
        buffer_m = _buffer_m(conditions, area, times_s, performances, shear_kt)
        buffer_m += _LAYER_BUFFER_M * bool(self._request.layers)
        problem = Problem(mission, criteria.all_frames, environment, buffer_m=buffer_m)
        return replace(problem, walls=tuple(walls), diagnoses=False)

    def _area(self, ends: Splice, border_m: float) -> Area:
        """Return the smallest area with that border round both ends, or else the largest."""
        a, b = ends.leave.position, ends.rejoin.position
        middle = midpoint(a, b)
        for half_m in (x for x in _HALVES_M if x > geodesic(a, b).length_m / 3):
            cell_m = self._request.cell_m or 2 * half_m / _CELLS_ACROSS
            cells = min(math.ceil(2 * half_m / cell_m), math.isqrt(MAX_CELLS))
            area = Area(lattice_point(middle, half_m * 0.7), cells, cells, 2 * half_m / cells)
            if abs(area.track_m([a, b]) - half_m).max() + border_m <= half_m:
                return area
        return replace(area, centre=lattice_point(middle, half_m * 0.2))

    def _timeless(
        self, outlooks: tuple[Outlook, ...], zones: tuple[int, ...], area: Area
    ) -> Environment:
        """Return the cached environment for hazards that do not depend on the time.

        Those unused for longest are dropped, so that memory does not grow with the fleet.
        """
        key, kept = (outlooks, zones, area), self._kept
        if environment := kept.pop(key, None):
            kept[key] = environment
            return environment
        while sum(map(_size, kept.values())) > _MOST_PATCHES:
            del kept[next(iter(kept))]
        kept[key] = self._environment(outlooks, zones, area)
        return kept[key]

    def _environment(
        self,
        outlooks: Sequence[Outlook],
        zones: Sequence[int],
        area: Area,
        start_s: float = 0,
        limit_s: float = math.inf,
    ) -> Environment:
        """Build an environment in which the given zones apply at every altitude.

        The caller has chosen those that apply anywhere between the altitudes of the ends.
        """
        request, criteria = self._request, self._request.criteria
        conditions = Conditions(
            [outlook.later(start_s) for outlook in outlooks],
            criteria.policy,
            [criteria.zones[number] for number in zones],
            None,
            criteria.depart and criteria.depart + timedelta(seconds=start_s),
            criteria.margin_growth_kt,
            criteria.top_margin_ft,
            request.layers,
            request.block_from_weight or math.inf,
        )
        return Environment(conditions, area, limit_s)


def _size(environment: Environment) -> int:
    """Estimate the memory of an environment, as a number of patches."""
    members, area = (*environment.members, environment.airspace), environment.area
    patches = sum(len(each.obstacles) + len(each.weighted) for each in members)
    return patches + area.rows * area.cols // _CELLS_A_PATCH


def _is_timed(zone: Zone) -> bool:
    return bool(zone.valid_from or zone.valid_until)


def _end(kind: type[Fix], junction: Junction, leg: Leg) -> Fix:
    """Make a start or a goal of a junction.

    A published fix keeps its name, since a coarse format can then place it exactly.
    """
    course_deg = None if junction.course_deg is None else junction.course_deg % 360
    end = kind(*junction.position, None, course_deg, junction.tolerance_deg)
    if junction.is_on_leg or not is_published(leg):
        return end
    return replace(end, ident=leg.ident, kind=leg.kind, region=leg.region)


def _flying(
    survey: Survey, ends: Splice, times_s: Sequence[float]
) -> tuple[Band, list[TurnPerformance], float]:
    """Describe how a deviation is flown, from its two ends and a point halfway.

    Return its band of altitudes, the performance at each of the three points, and the most by which
    a field's wind there differs from the wind at the lowest altitude, in knots.
    """
    middle = Leg("", *midpoint(ends.leave.position, ends.rejoin.position))
    trial, criteria = replace(ends, points=[middle]), survey.criteria
    legs = replace(trial.route, legs=tuple(trial.route[trial.first : trial.last + 1]))
    bands_ft = [*speeds.bands_ft(legs, criteria), survey.bands_ft[ends.rejoin.fix]]
    bands_ft.append(survey.bands_ft[ends.leave.fix - ends.leave.is_on_leg])
    band_ft = min(low for low, _ in bands_ft), max(high for _, high in bands_ft)
    altitudes_ft = speeds.altitudes_ft(legs, criteria)
    performances = speeds.performances(legs, altitudes_ft, criteria)
    if criteria.air.field is None:
        return band_ft, performances, 0
    points_deg = np.array([ends.leave.position, middle.position, ends.rejoin.position])
    at_s, air = np.linspace(times_s[0], times_s[1], 3), criteria.air
    # The point halfway is not on the filed route, and so may lie outside the field.
    own, lowest = (
        Breeze(*np.nan_to_num(air.where_known(points_deg, feet, at_s)))
        for feet in (list(map(needed_ft, altitudes_ft)), max(band_ft[0], 0))
    )
    shear_kt = Breeze(*np.subtract(own, lowest)).speed_kt.max()
    return band_ft, speeds.in_field(performances, own, criteria), float(shear_kt)


def _for_all(performances: Sequence[TurnPerformance]) -> TurnPerformance:
    """Combine three performances into one, with their mean airspeed and their widest turn."""
    widest = max(performances, key=lambda each: each.radius_m)
    if all(each == widest for each in performances):
        return widest
    first, middle, last = (each.tas_kt for each in performances)
    tas_kt = max((first + 2 * middle + last) / 4, widest.ground_speed_kt - MOST_WIND_KT)
    tas_kt = min(tas_kt, widest.ground_speed_kt)
    wind_kt, bank_deg = widest.ground_speed_kt - tas_kt, max(widest.bank_used_deg, 1)
    return TurnPerformance(tas_kt, bank_deg, min(wind_kt, MOST_WIND_KT), None, widest.roll_in_s)


def _buffer_m(
    conditions: Conditions,
    area: Area,
    times_s: Sequence[float],
    performances: Sequence[TurnPerformance],
    shear_kt: float,
) -> float:
    """Return the extra clearance that covers where the checker may put a moving storm.

    The checker has the true speed at each fix, and projects onto planes of its own.
    """
    drift_m_s = max((each.motion or CALM).speed_kt for each in conditions.outlooks) * KNOT_M_S
    speeds_kt = [each.tas_kt for each in performances]
    doubt = (1 - min(speeds_kt) / max(speeds_kt)) / 4 + shear_kt / min(speeds_kt) / 2
    doubt_s = (times_s[1] - times_s[0]) * doubt
    age_s = times_s[1] - min(each.observations[-1].time_s for each in conditions.outlooks)
    skew_m = (drift_m_s * max(age_s, 0) / WGS84.a) ** 2 * area.width_m / 2
    return float(skew_m + doubt_s * (drift_m_s + conditions.margin_growth_kt * KNOT_M_S))
