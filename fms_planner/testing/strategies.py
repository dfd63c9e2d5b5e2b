"""Hypothesis strategies for aircraft, limits and routes."""

from arinc_io import Leg
from arinc_io.wgs84 import Position
from fms_planner.aircraft.turns import TurnPerformance
from fms_planner.errors import missing_extra
from fms_planner.planning.request import TurnLimits
from fms_planner.testing.shapes import walked

try:
    from hypothesis import strategies as st
except ImportError as error:
    raise missing_extra("testing", "fms_planner.testing.strategies") from error

__all__ = ["limits", "performances", "routes"]

_INSIDE = 0.999  # routes use this share of a limit, so that no rounding crosses it


def performances() -> st.SearchStrategy[TurnPerformance]:
    """Return a strategy for `TurnPerformance`, from that of a trainer to that of an airliner.

    It draws 80 to 500 kt true, 15 to 30 degrees of bank, up to 100 kt of wind, up to 6 s to roll
    in, and either no limit on the rate of turn or 3 degrees per second.
    """
    return st.builds(
        TurnPerformance,
        tas_kt=st.floats(80, 500),
        bank_deg=st.floats(15, 30),
        wind_kt=st.floats(0, 100),
        turn_rate_deg_s=st.sampled_from([None, 3.0]),
        roll_in_s=st.floats(0, 6),
    )


@st.composite
def limits(draw: st.DrawFn, performance: TurnPerformance | None = None) -> TurnLimits:
    """Return a strategy for `TurnLimits` within which an aircraft can fly every route.

    The largest turn is from 5 to 120 degrees, and the most legs from 1 to 8.

    Args:
        performance: The aircraft. Default: None, which draws one from `performances()`.
    """
    return (performance or draw(performances())).limits(
        max_turn_deg=draw(st.floats(5, 120)),
        leg_floor_m=draw(st.floats(500, 10_000)),
        max_links=draw(st.integers(1, 8)),
    )


@st.composite
def routes(draw: st.DrawFn, within: TurnLimits | None = None) -> list[Leg]:
    """Return a strategy for lists of `Leg` that lie anywhere on the earth.

    Args:
        within: The `TurnLimits` that every route keeps. Default: None, which draws up to 8 legs, as
            short as 200 m and with turns of up to 179 degrees. Many of those routes cannot be
            flown.
    """
    bounds = within or TurnLimits(179, 200, 8)
    links = draw(st.integers(1, bounds.max_links))
    length_m = st.floats(bounds.min_leg_m / _INSIDE, 3 * bounds.min_leg_m + 30_000)
    turn_deg = st.floats(-bounds.max_turn_deg * _INSIDE, bounds.max_turn_deg * _INSIDE)
    return walked(
        Position(draw(st.floats(-89, 89)), draw(st.floats(-180, 180))),
        draw(st.floats(0, 360)),
        [draw(length_m) for _ in range(links)],
        [draw(turn_deg) for _ in range(links - 1)],
    )
