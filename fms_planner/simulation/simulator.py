"""Running a simulation, a second at a time."""

import math
import random
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from arinc_io import Leg
from arinc_io.wgs84 import geodesic
from fms_planner.errors import check_sequence, check_type
from fms_planner.executors import run_tasks
from fms_planner.simulation.aircraft import Aircraft, Guidance
from fms_planner.simulation.design import Simulation
from fms_planner.simulation.navigator import Decision, Navigator
from fms_planner.simulation.summary import Event, SimulationResult
from fms_planner.simulation.world import UNKNOWN, World
from fms_planner.units import KNOT_M_S, NAUTICAL_MILE_M
from fms_planner.weather.quantities import LEVELS

_SUBSTEPS = 2
_LOG_EVERY_S = 5
_GUST_TIME_S = 60.0
_ARRIVED_WITHIN_M = 1852.0
_COMMITTED_LEGS = 1.5  # within so many shortest legs of the goal, no new route could be made


class Simulator:
    """`aircraft`, `route` and `events` can be read between steps."""

    def __init__(self, simulation: Simulation) -> None:
        check_type("simulation", simulation, Simulation)
        self._simulation, mission = simulation, simulation.mission
        request, self.world = mission.request, World(simulation)
        first = self.world.observed(self.world.seen_at(0)[-1], 0)
        self._navigator = Navigator(simulation, self.world.area, first)
        self.time_s = 0
        self.events: list[Event] = [
            {"event": "start", "t_s": 0, "version": 1, "seed": simulation.seed}
        ]
        self.route: Sequence[Leg] = ()
        altitude_ft = self._navigator.schedule.from_ft
        self.aircraft = Aircraft(request.start.position, 0, altitude_ft, 0, (0, 0))
        self._dice, self._gust_m_s = random.Random(simulation.seed), (0.0, 0.0)
        self._decisions: list[Decision] = []
        self._seen_s, self._cycle_s = -math.inf, 0
        self._zone_ahead: str | None = None
        self._rows: list[tuple[float, ...]] = []
        self._peak_bank_deg = 0.0
        self._feel_air()
        self._begin()

    @property
    def is_over(self) -> bool:
        is_stopped = self._zone_ahead is not None or self.time_s >= self.world.limit_s
        return self._guidance.has_arrived or is_stopped

    def step(self) -> bool:
        """Fly for a second, after planning if that is due. True once the flight is over.

        A flight ends as failed rather than enter a forbidden zone.
        """
        if self.is_over:
            return True
        if self._is_cycle_due():
            self._cycle()
        self._record()
        self._blow()
        limit_deg, before = self._follow_profile(), self.aircraft.position
        self._feel_air()
        for _ in range(_SUBSTEPS):
            bank_deg = self._guidance.bank_deg(self.aircraft, limit_deg)
            self.aircraft.advance(1 / _SUBSTEPS, bank_deg, self._simulation.roll_rate_deg_s)
            self._peak_bank_deg = max(self._peak_bank_deg, abs(self.aircraft.bank_deg))
        self.time_s += 1
        way = before, self.aircraft.position
        self._zone_ahead = self.world.zone_on(way, self.time_s, self.aircraft.altitude_ft)
        if self._zone_ahead is not None:
            self.aircraft.position = before
        return self.is_over

    def result(self) -> SimulationResult:
        """Of the flight so far."""
        track = np.array(self._rows).reshape(-1, 4)
        levels, apart_m = self.world.encounters(track[:, 0], track[:, 1:3], track[:, 3])
        arrived = self._guidance.has_arrived and abs(self._guidance.off_m) < _ARRIVED_WITHIN_M
        arrived &= self._zone_ahead is None
        events = [
            event | {"level": int(levels[event["t_s"]])} if event["event"] == "state" else event
            for event in self.events
        ]
        end: Event = {"event": "end", "t_s": self.time_s, "arrived": arrived}
        if self._zone_ahead is not None:
            end["reason"] = f"it would have entered {self._zone_ahead}"
        events += [end] * self.is_over
        closest_m = float(apart_m.min(initial=math.inf))
        return SimulationResult(
            arrived=arrived,
            time_s=self.time_s,
            level_seconds=tuple(int((levels == level).sum()) for level in range(LEVELS)),
            unknown_seconds=int((levels == UNKNOWN).sum()),
            closest_approach_m=round(closest_m, 1) if closest_m < math.inf else None,
            replans=sum(decision.route is not None for decision in self._decisions[1:]),
            way_outs=sum(
                decision.action in ("way_out", "press_on") for decision in self._decisions
            ),
            peak_bank_deg=round(self._peak_bank_deg, 2),
            work_per_cycle=tuple(decision.work for decision in self._decisions),
            work_budget=self._navigator.budget,
            events=tuple(events),
            track=track,
        )

    def _begin(self) -> None:
        """With no route of any kind at the start, it makes straight for the goal."""
        request = self._simulation.mission.request
        self._cycle()
        if not self.route:
            self._follow([request.start.as_leg("START"), request.goal.as_leg("GOAL")])
        self.aircraft.position = self.route[0].position
        first_deg = geodesic(self.route[0].position, self.route[1].position).initial_course_deg
        course_deg = request.start.course_deg
        self.aircraft.point_along(first_deg if course_deg is None else course_deg)

    def _follow(self, legs: Sequence[Leg]) -> None:
        self.route = legs
        self._guidance = Guidance([leg.position for leg in legs], self._simulation.roll_rate_deg_s)
        self._legs_m = [geodesic(a.position, b.position).length_m for a, b in pairwise(legs)]

    def _is_cycle_due(self) -> bool:
        """With each new picture; and while the route is not clear, every so often as well."""
        request = self._simulation.mission.request
        to_goal_m = geodesic(self.aircraft.position, request.goal.position).length_m
        if (
            self._simulation.strategy == "once"
            or to_goal_m < _COMMITTED_LEGS * request.limits.min_leg_m
        ):
            return False
        if not self.world.area.contains(self.aircraft.position):
            return False
        retry = (
            not self._navigator.is_checked
            and self.time_s - self._cycle_s >= self._simulation.cycle_s
        )
        return retry or self.world.seen_at(self.time_s)[-1] > self._seen_s

    def _cycle(self) -> None:
        seen_s = self.world.seen_at(self.time_s)
        self._seen_s, self._cycle_s = seen_s[-1], self.time_s
        seen = self.world.observed(self._seen_s, self.time_s)
        motion = self.world.motion_seen(seen_s) if self._simulation.strategy == "motion" else None
        ahead = self.route[self._guidance.active :] if self.route else ()
        decision = self._navigator.decide(self.time_s, self.aircraft, ahead, seen, motion)
        self._decisions.append(decision)
        if decision.route:
            self._follow(decision.route.flight.legs)
        self._log(
            "cycle",
            action=decision.action,
            reason=decision.reason,
            weather_age_s=round(self.time_s - self._seen_s, 1),
            motion=motion and vars(motion),
            work=decision.work,
            route=decision.route and [list(leg.position) for leg in self.route],
        )

    def _follow_profile(self) -> float:
        """Climb or descend for a second, and give the limit on bank."""
        aircraft, schedule = self.aircraft, self._navigator.schedule
        mission, (leg_m, *later_m) = schedule.mission, self._legs_m[self._guidance.active - 1 :]
        to_go_m = max(min(self._guidance.to_go_m, leg_m), 0) + sum(later_m)
        wanted_ft = float(schedule.altitude_ft(1e9, to_go_m))
        miles = aircraft.ground_speed_m_s / NAUTICAL_MILE_M
        change_ft = max(wanted_ft - aircraft.altitude_ft, -mission.descent_ft_per_nm * miles)
        aircraft.altitude_ft += min(change_ft, mission.climb_ft_per_nm * miles)
        tas_kt = float(schedule.tas_kt(aircraft.altitude_ft))
        return replace(schedule.usual_at(aircraft.altitude_ft), tas_kt=tas_kt).bank_used_deg

    def _blow(self) -> None:
        """Gusts that wander about the wind, and forget their past in a minute or so."""
        kept = math.exp(-1 / _GUST_TIME_S)
        # A uniform draw from -1 to 1 has a variance of a third.
        spread_m_s = self._simulation.gust_kt * KNOT_M_S * math.sqrt(3 * (1 - kept * kept))
        east, north = (
            kept * gust + spread_m_s * (2 * self._dice.random() - 1) for gust in self._gust_m_s
        )
        self._gust_m_s = east, north

    def _feel_air(self) -> None:
        """Take the wind with its gusts, and the airspeed, for where the aircraft is."""
        aircraft, air = self.aircraft, self._simulation.mission.air
        breeze = air.at(np.array([aircraft.position]), aircraft.altitude_ft, self.time_s)
        east_m_s, north_m_s, tas_factor = np.ravel(breeze).tolist()
        aircraft.wind_m_s = east_m_s + self._gust_m_s[0], north_m_s + self._gust_m_s[1]
        tas_kt = float(self._navigator.schedule.tas_kt(aircraft.altitude_ft))
        aircraft.tas_m_s = tas_factor * tas_kt * KNOT_M_S

    def _record(self) -> None:
        aircraft = self.aircraft
        self._rows.append((self.time_s, *aircraft.position, aircraft.altitude_ft))
        if self.time_s % _LOG_EVERY_S == 0:
            self._log(
                "state",
                lat=round(aircraft.position.lat_deg, 6),
                lon=round(aircraft.position.lon_deg, 6),
                altitude_ft=round(aircraft.altitude_ft),
                track_deg=round(aircraft.track_deg, 1),
                ground_speed_kt=round(aircraft.ground_speed_m_s / KNOT_M_S, 1),
                bank_deg=round(aircraft.bank_deg, 1) + 0.0,
            )

    def _log(self, event: str, **values: Any) -> None:
        self.events.append({"event": event, "t_s": self.time_s, **values})


def simulate(simulation: Simulation) -> SimulationResult:
    simulator = Simulator(simulation)
    while not simulator.step():
        pass
    return simulator.result()


def simulate_all(
    simulations: Sequence[Simulation],
    executor: Executor | None = None,
    progress: Callable[[int], object] | None = None,
) -> list[SimulationResult]:
    """By default in local processes. The results do not depend on the executor."""
    tasks = [(simulation,) for simulation in check_sequence("simulations", simulations)]
    return run_tasks(simulate, tasks, executor, (lambda _: progress(1)) if progress else None)
