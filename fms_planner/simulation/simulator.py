"""Runs a simulation, a second at a time."""

import math
import random
from collections.abc import Callable, Sequence
from concurrent.futures import Executor

import numpy as np

from arinc_io import Leg
from arinc_io.wgs84 import Position, geodesic, tangent_deg
from fms_planner.display import with_context
from fms_planner.errors import check_sequence, check_type
from fms_planner.executors import run_tasks
from fms_planner.simulation.aircraft import Aircraft
from fms_planner.simulation.autoflight import Autoflight
from fms_planner.simulation.decisions import UNCHECKED
from fms_planner.simulation.design import Simulation
from fms_planner.simulation.log import cycle_event, end_event, start_event, state_event
from fms_planner.simulation.onboard import Onboard, Report
from fms_planner.simulation.summary import Event, SimulationResult
from fms_planner.simulation.world import UNKNOWN, World
from fms_planner.units import KNOT_M_S
from fms_planner.weather.quantities import LEVELS

_LOG_EVERY_S = 5
_GUST_TIME_S = 60.0
_ARRIVED_WITHIN_M = 1852.0
_LAST_M = 500.0  # no new move begins this near to the end of a route


class Simulator:
    """Runs a `Simulation` one second at a time, so that you can watch or steer it.

    Another simulator may fly the aircraft. Set `aircraft.position` and `aircraft.heading_deg`
    before each step, and steer for the heading that it has afterwards.

    Args:
        simulation: What to simulate. The first route is planned at once, before the first step.

    Attributes:
        aircraft: The aircraft's present state, with `position`, `heading_deg`, `track_deg`,
            `altitude_ft`, `bank_deg`, `tas_m_s` and `ground_speed_m_s`.
        time_s: The seconds flown so far.
        events: The log so far, as dicts. docs/simulation.md describes their keys.
    """

    def __init__(self, simulation: Simulation) -> None:
        check_type("simulation", simulation, Simulation)
        self._simulation, self.world = simulation, World(simulation)
        self._onboard = Onboard(simulation, self.world)
        self.time_s = 0
        self.events: list[Event] = [start_event(simulation.seed)]
        self._random, self._gust_m_s = random.Random(simulation.seed), (0.0, 0.0)
        self._rows: list[tuple[float, ...]] = []
        self._zones: list[str] = []  # the name of the zone, for each second spent in one
        self._peak_bank_deg, self._hold_s = 0.0, 0
        self._begin()

    @property
    def route(self) -> Sequence[Leg]:
        """The legs that the aircraft is following, which may be those of a hold."""
        return self._flight.move.legs

    @property
    def is_over(self) -> bool:
        """Whether the aircraft has reached the end of its route, or the flight has been stopped."""
        is_stopped = self._is_stranded or self.time_s >= self.world.limit_s
        return self._flight.guidance.has_arrived or is_stopped

    def step(self) -> bool:
        """Run a cycle of the onboard planner if one is due, and then fly for one second.

        Returns:
            True once the flight is over. Further steps then do nothing.
        """
        if self.is_over:
            return True
        self.aircraft.position = Position(*self.aircraft.position)  # the caller may have set it
        is_busy = self._report.from_s > self.time_s
        if not is_busy and self._onboard.is_due(self.time_s, self._flight, self._is_waiting):
            self._cycle()
            if self._is_stranded:
                return True
        self._record()
        self._advance_gusts()
        before = self.aircraft.position
        bank_deg = self._flight.fly_a_second(self.time_s, self._gust_m_s)
        self._peak_bank_deg = max(self._peak_bank_deg, bank_deg)
        self._hold_s += self._flight.move.hold is not None
        if self._is_waiting:
            self._onboard.wait_a_second(self._flight)
        self.time_s += 1
        way = before, self.aircraft.position
        if (zone := self.world.zone_on(way, self.time_s, self.aircraft.altitude_ft)) is not None:
            self._zones.append(zone)
        self._take_effect()
        return self.is_over

    def result(self) -> SimulationResult:
        """Summarise the flight so far.

        Returns:
            The result, whose `outcome` is `"failed"` until the flight is over.
        """
        track = np.array(self._rows).reshape(-1, 4)
        levels, apart_m = self.world.encounters(track[:, 0], track[:, 1:3], track[:, 3])
        events = [
            event | {"level": int(levels[event["t_s"]])} if event["event"] == "state" else event
            for event in self.events
        ]
        outcome, reason = self._outcome()
        events += [end_event(self.time_s, outcome, reason)] * self.is_over
        closest_m = float(apart_m.min(initial=math.inf))
        cycles = [event for event in self.events if event["event"] == "cycle"]
        result = SimulationResult(
            arrived=outcome == "arrived",
            time_s=self.time_s,
            level_seconds=tuple(int((levels == level).sum()) for level in range(LEVELS)),
            unknown_seconds=int((levels == UNKNOWN).sum()),
            closest_approach_m=round(closest_m, 1) if closest_m < math.inf else None,
            replans=sum(cycle["route"] is not None for cycle in cycles[1:]),
            way_outs=sum(cycle["action"] in UNCHECKED for cycle in cycles),
            peak_bank_deg=round(self._peak_bank_deg, 2),
            work_per_cycle=tuple(cycle["work"] for cycle in cycles),
            work_budget=self._onboard.budget,
            events=tuple(events),
            track=track,
            outcome=outcome,
            destination=self._destination if outcome == "diverted" else None,
            hold_seconds=self._hold_s,
            zone_seconds=len(self._zones),
        )
        return with_context(result, self._simulation)

    @property
    def _is_stranded(self) -> bool:
        """Whether the aircraft is holding with no time or fuel left to wait, and nowhere to go."""
        has_tried = self._simulation.strategy == "once" or not self._report.may_wait
        is_holding = self._flight.move.hold is not None
        return is_holding and has_tried and not self._onboard.may_wait(self._flight, 1)

    @property
    def _destination(self) -> str:
        destination = self._flight.move.destination
        return self._onboard.navigator.name_of(destination) if destination else ""

    def _outcome(self) -> tuple[str, str]:
        """Return the outcome, and the reason for it unless the flight arrived."""
        guidance, destination = self._flight.guidance, self._flight.move.destination
        if self._zones:
            return "failed", f"it was in a forbidden zone ({self._zones[0]})"
        if destination is None:
            return "failed", "it could wait no longer, and had nowhere to go"
        if not guidance.has_arrived:
            return "failed", "it ran out of time"
        if abs(guidance.off_m) >= _ARRIVED_WITHIN_M:
            return "failed", f"it missed {self._destination} by {abs(guidance.off_m):,.0f} m"
        if destination is self._simulation.mission.request.goal:
            return "arrived", ""
        if any(destination is each for each in self._simulation.alternates):
            return "diverted", f"it reached {self._destination}"
        return "failed", f"it turned back to {self._destination}"

    def _begin(self) -> None:
        """Run the first cycle, which takes no time, and put the aircraft on its route."""
        simulation, request = self._simulation, self._simulation.mission.request
        report = self._onboard.cycle(0, 0, None, 0)
        move = report.decision.move
        first, second = move.legs[:2]
        self.aircraft = Aircraft(first.position, 0, move.schedule.from_ft, 0, (0, 0))
        self._flight = Autoflight(simulation, self.aircraft, move)
        self._is_waiting = report.decision.is_waiting
        self._flight.feel_air(0, self._gust_m_s)
        course_deg = request.start.course_deg
        if course_deg is None and second.centre:
            course_deg = tangent_deg(second.centre, first.position, second.turn)
        elif course_deg is None:
            course_deg = geodesic(first.position, second.position).initial_course_deg
        self.aircraft.point_along(course_deg)
        self._log_cycle(report)

    def _cycle(self) -> None:
        """Run a cycle, which plans from where the aircraft will be when the cycle is done."""
        seconds = self._simulation.planning_s
        if self.time_s + seconds >= self.world.limit_s:
            return
        then = self._flight.foreseen(self.time_s, seconds, self._gust_m_s)
        if then.to_go_m > _LAST_M:
            waits_s = seconds * self._is_waiting
            self._log_cycle(self._onboard.cycle(self.time_s, self.time_s + seconds, then, waits_s))
            self._take_effect()

    def _take_effect(self) -> None:
        decision = self._report.decision
        if self._report.from_s == self.time_s:
            self._is_waiting = decision.is_waiting
            if decision.is_new:
                self._flight = Autoflight(self._simulation, self.aircraft, decision.move)

    def _log_cycle(self, report: Report) -> None:
        self._report = report  # only the last is kept, since each holds its cycle's wind and paths
        self.events.append(cycle_event(self.time_s, report))

    def _advance_gusts(self) -> None:
        """Advance the gusts by a second. They are random, with a correlation time of a minute."""
        kept = math.exp(-1 / _GUST_TIME_S)
        # A uniform draw from -1 to 1 has a variance of a third.
        spread_m_s = self._simulation.gust_kt * KNOT_M_S * math.sqrt(3 * (1 - kept * kept))
        east, north = (
            kept * gust + spread_m_s * (2 * self._random.random() - 1) for gust in self._gust_m_s
        )
        self._gust_m_s = east, north

    def _record(self) -> None:
        aircraft = self.aircraft
        self._rows.append((self.time_s, *aircraft.position, aircraft.altitude_ft))
        if self.time_s % _LOG_EVERY_S == 0:
            self.events.append(state_event(self.time_s, aircraft))


def simulate(simulation: Simulation) -> SimulationResult:
    """Fly a simulation to its end.

    Args:
        simulation: The flight, the true weather and the settings of the onboard planner.

    Returns:
        The outcome, the time spent in storms, the track and the log. A flight that fails does not
        raise.

    Raises:
        InputError: The weather or the wind does not cover the flight.
    """
    simulator = Simulator(simulation)
    while not simulator.step():
        pass
    return simulator.result()


def simulate_all(
    simulations: Sequence[Simulation],
    executor: Executor | None = None,
    progress: Callable[[int], object] | None = None,
) -> list[SimulationResult]:
    """Fly many simulations in parallel. The results do not depend on the executor.

    Args:
        simulations: The flights, such as one flight with many seeds.
        executor: Where to run them, such as the executor of a Dask client. Default: None, which
            starts a pool of local processes.
        progress: A function that is called with 1 as each flight finishes. Default: None.

    Returns:
        The results, in the order of the simulations.
    """
    tasks = [(simulation,) for simulation in check_sequence("simulations", simulations)]
    results = run_tasks(simulate, tasks, executor, (lambda _: progress(1)) if progress else None)
    return [with_context(result, *task) for result, task in zip(results, tasks, strict=True)]
