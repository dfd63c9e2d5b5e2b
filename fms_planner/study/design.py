"""What a study plans."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

from cython_core.engine import LINK_LIMIT
from fms_planner.earth.geodesy import geodesic, travel
from fms_planner.errors import FieldError, check_count, check_number, check_type
from fms_planner.flight.request import Fix, FlightRequest
from fms_planner.weather.field import Weather
from fms_planner.weather.policy import PRESETS, WeatherPolicy

_CUT_OFF = 2.0  # standard deviations

_WEIGHT_SETS = (
    (1, 1, 1, 1, 1, math.inf, math.inf),
    (1, 1.2, 1.5, 3, 6, math.inf, math.inf),
    PRESETS["paper"],
    PRESETS["default"],
)


@dataclass(frozen=True)
class Study:
    """An experiment that plans from many random starts, in each weather and with each link limit.

    The starts are drawn along the gate of the request's start, and their courses about its course.
    Both draws are Gaussian, and are cut off at two standard deviations: at the ends of the gate,
    and at `course_spread_deg` each way.

    Args:
        request: The flight to vary. Its start must have a course, and its `gate_m` is the width
            over which the starts are spread.
        weathers: One or more `Weather`, each of which is planned in separately.
        link_counts: The limits on links to try, in rising order and each from 1 to 32. Default: 4,
            5, 6, 7 and 8.
        starts: The number of starts, from 1 to 1,000,000. Default: 100.
        seed: The seed of the random draws, 0 or more. Default: 0.
        course_spread_deg: The most that a start's course differs from the request's, in degrees
            from 0 to 180. Default: 10.
        weight_sets: The weights of the weather levels to compare, each as `WeatherPolicy` takes
            them. Each is planned once, from the middle of the gate and in the first weather.
            Default: four sets, of which the last two are the presets "paper" and "default".
        sensitivity_links: The limit on links for those plans, from 1 to 32. Default: 5.
    """

    request: FlightRequest
    weathers: Sequence[Weather]
    link_counts: Sequence[int] = (4, 5, 6, 7, 8)
    starts: int = 100
    seed: int = 0
    course_spread_deg: float = 10.0
    weight_sets: Sequence[str | Sequence[float]] = _WEIGHT_SETS
    sensitivity_links: int = 5

    def __post_init__(self) -> None:
        check_type("request", self.request, FlightRequest)
        check_count("starts", self.starts, 1, 1_000_000)
        check_count("seed", self.seed, 0, 2**63 - 1)
        check_count("sensitivity_links", self.sensitivity_links, 1, LINK_LIMIT)
        check_number("course_spread_deg", self.course_spread_deg, 0, 180)
        if self.request.start.course_deg is None:
            raise FieldError("from_course_deg", "is needed for a study")
        if not self.weathers:
            raise FieldError("weathers", "must not be empty")
        counts = [check_count("link_counts", links, 1, LINK_LIMIT) for links in self.link_counts]
        if not counts or counts != sorted(set(counts)):
            raise FieldError("link_counts", "must be one or more rising numbers")
        try:
            for weights in self.weight_sets:
                WeatherPolicy(weights)
        except FieldError as error:
            raise FieldError("weight_sets", error.complaint) from error

    def draw_starts(self) -> list[Fix]:
        dice, gate = random.Random(self.seed), self.request.start
        course_deg = gate.course_deg or 0.0
        fixes = []
        for _ in range(self.starts):
            offset_m = round(_truncated_gaussian(dice) * gate.gate_m / 2)
            change_deg = round(_truncated_gaussian(dice) * self.course_spread_deg, 2)
            position = travel(gate.position, course_deg + 90, offset_m)
            change_deg += geodesic(gate.position, position).convergence_deg
            heading_deg = round(course_deg + change_deg, 4) % 360
            fixes.append(Fix(*position, None, heading_deg, gate.tolerance_deg))
        return fixes

    def request_for(self, start: Fix, links: int) -> FlightRequest:
        limits = replace(self.request.limits, max_links=links)
        return replace(self.request, start=start, limits=limits)


def _truncated_gaussian(dice: random.Random) -> float:
    """A Gaussian draw, cut off at two standard deviations and scaled to run from -1 to 1."""
    normal = NormalDist()
    tail = normal.cdf(-_CUT_OFF)
    return normal.inv_cdf(tail + dice.random() * (1 - 2 * tail)) / _CUT_OFF
