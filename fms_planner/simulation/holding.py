"""Chooses a hold among racetracks round the aircraft, each with its standard entry."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arinc_io.wgs84 import Position, travel
from cython_core.environment import CHORD, Layers
from fms_planner.aircraft.airspeed import tas_from_cas_kt
from fms_planner.earth.area import Area
from fms_planner.earth.geodesy import Floats
from fms_planner.flight.cost import Chords
from fms_planner.flight.holds import Hold, holding_cas_kt, outbound_s, timed_m
from fms_planner.flight.intercepts import direct_to
from fms_planner.flight.manoeuvre import Line, Manoeuvre
from fms_planner.flight.pieces import GUARD_S
from fms_planner.flight.request import Fix
from fms_planner.flight.schedule import Schedule
from fms_planner.flight.work import route_checking_work
from fms_planner.simulation.cycle import TRACKING_M, Cycle, Move
from fms_planner.simulation.decisions import Decision
from fms_planner.simulation.legs import initial_fix, legs_along
from fms_planner.simulation.routing import Router
from fms_planner.simulation.turns import manoeuvre_from, with_spare
from fms_planner.units import KNOT_M_S

_INBOUND_TURNS_DEG = (0, 60, -60, 135, -135, 180)  # off the course, for a fix at the aircraft
_FIX_BEARINGS_DEG = (0, 45, -45, 90, -90, 135, -135, 180)  # off the course, to other fixes
_FIX_RADII = (1.5, 3, 5, 8)  # the distances to those fixes, in turn radii
_CHORD_M = 2000.0
_MOST_CHECKED = 4
# Each unit of a hold's mean weight counts as this much distance from the gate. More would send
# the aircraft far off into the clearest air, from where it would miss a gap that opens briefly.
_WEIGHT_M = 1400.0
_LAST_CHOICE_M = 1e9


class _Pattern(NamedTuple):
    hold: Hold
    entry: str
    flown: Manoeuvre  # the way to its fix, that entry, and a circuit
    entered_m: float  # where that circuit begins


def holding(router: Router, destination: Fix, why: str) -> Decision | None:
    """Stay in the active hold while it is safe, or enter the best new one, or return None."""
    if (active := router.cycle.active) and active.hold:
        longer = _with_a_spare_circuit(active)
        rest = router.cycle.checked(longer, router.window, is_begun=True)
        if rest and router.is_safe(rest):
            is_new = longer is not active
            return Decision("hold", f"{why}; still holding", rest, is_new, is_waiting=True)
    if (move := _best_hold(router, router.gate(destination))) is None:
        return None
    return Decision("hold", f"{why}; holding, by a {move.entry} entry", move, is_waiting=True)


def _best_hold(router: Router, gate: Position) -> Move | None:
    """Find a safe hold in clear air near the gate, which is where the way is likeliest to open.

    The core's quick test scores every pattern, and only the best few get the full check.
    """
    cycle, schedule = router.cycle, _schedule(router.cycle)
    here = manoeuvre_from(cycle, schedule)
    patterns = [each for each in _patterns(here, schedule.cruise_ft) if not each.flown.fault]
    if not cycle.pays(route_checking_work(len(patterns))):
        return None
    layers = cycle.environment(router.near_window).layers(frozenset([0]))
    scores = [_score_m(each, schedule, layers, cycle.area, gate) for each in patterns]
    for number in np.argsort(scores, kind="stable")[:_MOST_CHECKED].tolist():
        hold, entry, flown, _ = patterns[number]
        move = Move(
            [initial_fix(here.position), *legs_along(flown.tracks)], schedule, None, hold, entry
        )
        if scores[number] < math.inf and (checked := router.cheapest([move])):
            return checked
    return None


def _with_a_spare_circuit(move: Move) -> Move:
    """Return the rest of a hold, with another circuit if under one and a half are left."""
    assert move.hold is not None
    at_fix = Manoeuvre(*move.hold.inbound, with_spare(move.schedule))
    circuit = legs_along(move.hold.circuit(at_fix).tracks)
    is_short = len(move.legs) < 1.5 * len(circuit)
    return replace(move, legs=[*move.legs, *circuit]) if is_short else move


def _schedule(cycle: Cycle) -> Schedule:
    """Return a level schedule at the holding speed, or as near to it as the aircraft can fly."""
    mission = cycle.level
    altitude_ft, handling = mission.request.altitude_ft, mission.handling
    schedule = cycle.schedule(mission, altitude_ft or 0)
    if handling is None or altitude_ft is None or holding_cas_kt(altitude_ft) == math.inf:
        return schedule
    usual_kt = schedule.cruise_tas_kt
    most_kt = tas_from_cas_kt(holding_cas_kt(altitude_ft), altitude_ft, handling.temperature_c)
    return schedule.at(min(max(most_kt, handling.range_kt(altitude_ft, usual_kt)[0]) / usual_kt, 1))


def _patterns(here: Manoeuvre, altitude_ft: float) -> Iterator[_Pattern]:
    leg_m = timed_m(here, outbound_s(altitude_ft))
    arrivals = [(here, turn_deg) for turn_deg in _INBOUND_TURNS_DEG]
    for bearing_deg, radii in product(_FIX_BEARINGS_DEG, _FIX_RADII):
        fix = travel(here.position, here.course_deg + bearing_deg, radii * here.radius_m)
        arrivals.append((direct_to(here, fix), 0))
    for (arrival, turn_deg), side in product(arrivals, (1, -1)):
        hold = Hold(Line(arrival.position, (arrival.course_deg + turn_deg) % 360), side, leg_m)
        entry, entered = hold.entry_from(arrival.course_deg), hold.circuit(arrival)
        yield _Pattern(hold, entry, hold.circuit(entered), entered.length_m)


def _score_m(
    pattern: _Pattern, schedule: Schedule, layers: Layers, area: Area, gate: Position
) -> float:
    """Score a hold by its mean distance from the gate and its weight. A blocked one is infinite."""
    flown = pattern.flown
    parts = [track.at_deg(np.arange(0, track.length_m, _CHORD_M)) for track in flown.tracks]
    points_m = area.track_m(np.vstack([*parts, flown.position]))
    lengths_m = area.true_lengths_m(points_m[:-1], points_m[1:]) + 1e-9
    along_m, points = np.append(0, lengths_m.cumsum()), points_m / area.cell_m
    times_s = along_m / (schedule.cruise_tas_kt * KNOT_M_S)
    chords = _chords(points[:-1], points[1:], times_s[:-1], times_s[1:], schedule.cruise_ft)
    # The buffer is doubled, since arcs bulge beyond their chords. The first two chords get none,
    # since the aircraft cannot avoid flying them.
    chords["buffer"][2:] = 2 * TRACKING_M / area.cell_m
    # A racetrack round a storm is hardly in clear air, so spokes test the ground inside it.
    rim = points[along_m >= pattern.entered_m]
    spokes = _chords(rim.mean(axis=0), rim, 0, 0, schedule.cruise_ft)
    is_round_a_hazard = np.isinf(layers.weights(spokes, True)).any()
    apart_m = np.hypot(*(points_m[1:] - area.point_m(gate)).T)
    score_m = np.average(apart_m + _WEIGHT_M * layers.weights(chords, True), weights=lengths_m)
    return float(score_m + _LAST_CHOICE_M * is_round_a_hazard)


def _chords(
    tails: Floats, heads: Floats, tails_s: ArrayLike, heads_s: ArrayLike, altitude_ft: float
) -> Chords:
    chords = np.zeros(len(heads), CHORD)
    chords["tail"], chords["head"] = tails, heads
    chords["tail_s"], chords["head_s"] = tails_s, heads_s
    chords["slack_s"] = chords["early_s"] = chords["late_s"] = GUARD_S
    chords["low_ft"] = chords["high_ft"] = altitude_ft
    return chords
