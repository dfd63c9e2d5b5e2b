"""Where to hold: racetracks round the aircraft, each with the entry that its course calls for."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from arinc_io.wgs84 import geodesic, travel
from cython_core.environment import CHORD
from fms_planner.aircraft.airspeed import tas_from_cas_kt
from fms_planner.aircraft.turns import MOST_WIND_KT, TurnPerformance
from fms_planner.flight.grading import Window
from fms_planner.flight.holds import Hold, holding_cas_kt, outbound_s, timed_m
from fms_planner.flight.intercepts import direct_to
from fms_planner.flight.manoeuvre import Line, Manoeuvre
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.work import route_checking_work
from fms_planner.simulation.cycle import TRACKING_M, Cycle, Move
from fms_planner.simulation.legs import initial_fix, legs_along
from fms_planner.units import KNOT_M_S

_IN_HAND_KT = 10.0  # so that guidance has bank to spare in the turns, even in calm air
_INBOUND_TURNS_DEG = (0, 60, -60, 135, -135, 180)  # from the course on which it reaches the fix
_FIX_BEARINGS_DEG = (0, 45, -45, 90, -90, 135, -135, 180)  # from the present course
_FIX_RADII = (3, 5)  # the distances to those fixes, in turn radii
_STEP_M = 2000.0
_MOST_CHECKED = 4


def best_hold(cycle: Cycle, window: Window, near_s: float) -> Move | None:
    """One that is clear for a whole circuit after its entry, or failing that for `near_s`.

    All are sifted by the core's quick test, and the cheapest few are checked.
    """
    schedule = _schedule(cycle)
    patterns = [x for x in _patterns(_here(cycle, schedule), schedule) if not x[2].fault]
    if not (cycle.sees_weather and cycle.budget.pays(route_checking_work(len(patterns)))):
        return None
    clear_s = max(window.margins_from_s, 0) + near_s
    for until_s in dict.fromkeys((window.until_s, min(window.until_s, clear_s + 3 * GUARD_S))):
        scores = _scores(
            cycle, [x[2] for x in patterns], schedule, replace(window, until_s=until_s)
        )
        for number in np.argsort(scores, kind="stable")[:_MOST_CHECKED].tolist():
            if scores[number] == math.inf:
                break
            hold, entry, flown = patterns[number]
            legs = [initial_fix(cycle.here.position), *legs_along(flown.tracks)]
            move = cycle.checked(Move(legs, schedule, hold=hold, entry=entry), window)
            if move and move.conflict_s >= clear_s:
                return move
    return None


def with_a_circuit_in_hand(move: Move) -> Move:
    """The rest of a hold, with one more circuit once less than two are left."""
    assert move.hold is not None
    inbound, performance = move.hold.inbound, _performance(move.schedule)
    circuit = legs_along(move.hold.circuit(Manoeuvre(*inbound, performance)).tracks)
    return (
        move if len(move.legs) > 1.5 * len(circuit) else replace(move, legs=[*move.legs, *circuit])
    )


def _schedule(cycle: Cycle) -> Schedule:
    """Level, and no faster than the rules allow in a hold, if the aircraft can fly so slowly."""
    mission = cycle.level
    altitude_ft, handling = mission.request.altitude_ft, mission.handling
    schedule = cycle.schedule(mission, altitude_ft or 0)
    if handling is None or altitude_ft is None or holding_cas_kt(altitude_ft) == math.inf:
        return schedule
    usual_kt = schedule.cruise_tas_kt
    most_kt = tas_from_cas_kt(holding_cas_kt(altitude_ft), altitude_ft, handling.temperature_c)
    return schedule.at(min(max(most_kt, handling.range_kt(altitude_ft, usual_kt)[0]) / usual_kt, 1))


def _performance(schedule: Schedule) -> TurnPerformance:
    widest = schedule.request.performance
    return replace(widest, wind_kt=min(widest.wind_kt + _IN_HAND_KT, MOST_WIND_KT))


def _here(cycle: Cycle, schedule: Schedule) -> Manoeuvre:
    return Manoeuvre(cycle.here.position, cycle.course_deg, _performance(schedule))


def _patterns(here: Manoeuvre, schedule: Schedule) -> Iterator[tuple[Hold, str, Manoeuvre]]:
    """Each hold, its entry, and the way to its fix with that entry and a circuit after it."""
    leg_m = timed_m(here, outbound_s(schedule.cruise_ft))
    arrivals = [(here, turn_deg) for turn_deg in _INBOUND_TURNS_DEG]
    for bearing_deg, radii in product(_FIX_BEARINGS_DEG, _FIX_RADII):
        fix = travel(here.position, here.course_deg + bearing_deg, radii * here.radius_m)
        arrivals.append((direct_to(here, fix), 0))
    for (arrival, turn_deg), side in product(arrivals, (1, -1)):
        hold = Hold(Line(arrival.position, (arrival.course_deg + turn_deg) % 360), side, leg_m)
        entered = hold.circuit(arrival)
        yield hold, hold.entry_from(arrival.course_deg), hold.circuit(entered)


def _scores(
    cycle: Cycle, flown: list[Manoeuvre], schedule: Schedule, window: Window
) -> list[float]:
    """The cost of the first ten minutes and the distance to the goal; infinite if not clear."""
    area, speed_m_s = cycle.area, schedule.cruise_tas_kt * KNOT_M_S
    layers, scores = cycle.environment(window).layers(frozenset([0])), []
    for each in flown:
        parts = [x.at_deg(np.arange(0, x.length_m, _STEP_M)) for x in each.tracks]
        points_m = area.track_m(np.vstack([*parts, each.position]))
        lengths_m = area.true_lengths_m(points_m[:-1], points_m[1:])
        times_s = np.append(0, lengths_m.cumsum()) / speed_m_s
        chords = np.zeros(len(lengths_m), CHORD)
        chords["tail"], chords["head"] = points_m[:-1] / area.cell_m, points_m[1:] / area.cell_m
        chords["tail_s"], chords["head_s"] = times_s[:-1], times_s[1:]
        chords["slack_s"] = chords["early_s"] = chords["late_s"] = GUARD_S
        chords["low_ft"] = chords["high_ft"] = schedule.cruise_ft
        chords["buffer"][1:] = 2 * TRACKING_M / area.cell_m  # which also holds the arcs' bulge
        weight = np.average(layers.weights(chords, True), weights=lengths_m + 1e-9)
        to_go_m = geodesic(each.position, cycle.mission.request.goal.position).length_m
        scores.append(float(weight * 600 * speed_m_s + to_go_m))
    return scores
