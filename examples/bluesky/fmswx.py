"""FMSWX: every aircraft follows its route round the storms, and holds or diverts if it must.

Put this file in BlueSky's plugins folder. Then, in a scenario or at the console:

    PLUGINS LOAD FMSWX
    WXSERIES storms.npz, 20   the radar pictures, and the present time in minutes on their clock
    WXALTERNATE 35.3, -97.2   a place to divert to; repeatable
    WXREPORT                  how each flight has gone

An aircraft is taken over once it has a waypoint ahead, and keeps the speed and the altitude that
it has then. The planner sees only past pictures. It is not certified avionics.
"""

import bluesky
from bluesky import stack

from fms_planner import InputError
from fms_planner.aircraft import TurnPerformance
from fms_planner.flight import Fix, FlightRequest
from fms_planner.mission import Drift, Forecast, Mission
from fms_planner.simulation import Simulation, Simulator
from fms_planner.weather import read_series

KNOT_M_S, FOOT_M = 1852 / 3600, 0.3048
BANK_DEG = 25  # BlueSky's default bank
SPEED_MARGIN_KT = 20  # turns allow for this much more ground speed, since BlueSky's varies


class Fleet:
    """A simulator for each aircraft. BlueSky flies, and the simulator plans and steers."""

    def __init__(self):
        self.reset()

    def reset(self):
        self.forecast, self.first_minutes, self.alternates = None, 0.0, []
        self.flights, self.refused = {}, {}

    def update(self):
        traffic = bluesky.traf
        for index, callsign in enumerate(traffic.id if self.forecast else ()):
            if callsign not in self.flights and callsign not in self.refused:
                self._take_over(index, callsign)
            if (simulator := self.flights.get(callsign)) and not simulator.is_over:
                self._steer(index, callsign, simulator)

    def _take_over(self, index, callsign):
        traffic, route = bluesky.traf, bluesky.traf.ap.route[index]
        ahead = list(zip(route.wplat, route.wplon, strict=True))[max(route.iactwp, 0) :]
        if not ahead:
            return
        here = traffic.lat[index], traffic.lon[index]
        jet = TurnPerformance(traffic.tas[index] / KNOT_M_S, BANK_DEG, SPEED_MARGIN_KT, roll_in_s=5)
        try:
            start = Fix(*here, course_deg=traffic.trk[index] % 360, tolerance_deg=30)
            altitude_ft = traffic.alt[index] / FOOT_M
            mission = Mission(
                FlightRequest(start, Fix(*ahead[-1]), jet, jet.limits(), altitude_ft),
                self.forecast,
                wind=Drift.of(traffic.windeast[index], traffic.windnorth[index]),
                start_minutes=self.first_minutes + bluesky.sim.simt / 60,
            )
            filed = [start.position, *ahead] if ahead[1:] else None
            design = Simulation(mission, filed=filed, alternates=self.alternates, gust_kt=0)
            self.flights[callsign] = Simulator(design)
        except InputError as error:
            self.refused[callsign] = f"{callsign} is NOT kept from the weather: {error}"
            stack.echo(self.refused[callsign])

    def _steer(self, index, callsign, simulator):
        traffic, aircraft, told = bluesky.traf, simulator.aircraft, len(simulator.events)
        aircraft.position = traffic.lat[index], traffic.lon[index]
        aircraft.heading_deg = traffic.hdg[index]
        simulator.step()
        traffic.ap.selhdgcmd(index, aircraft.heading_deg)
        for event in simulator.events[told:]:
            if event["event"] == "cycle" and event["route"]:
                stack.echo(f"{callsign} {event['action']}: {event['reason']}")

    def lines(self):
        for callsign, simulator in self.flights.items():
            result = simulator.result()
            outcome = result.outcome if simulator.is_over else "flying"
            held = f"{result.hold_seconds} s holding"
            why = f"; {result.events[-1]['reason']}" if outcome in ("diverted", "failed") else ""
            yield f"{callsign} {outcome}: {held}, {result.hazard_seconds} s in storms{why}"
        yield from self.refused.values()


fleet = Fleet()


def init_plugin():
    config = {
        "plugin_name": "FMSWX",
        "plugin_type": "sim",
        "update_interval": 1.0,  # Simulator.step flies one second
        "update": fleet.update,
        "reset": fleet.reset,
    }
    return config


@stack.command
def wxseries(path: "word", minutes: float = 0.0):  # noqa: F821 (BlueSky's name for its parser)
    """Load a series of radar pictures. The minutes are the present time on the series' clock."""
    try:
        fleet.forecast = Forecast(read_series(path))
    except InputError as error:
        return False, str(error)
    fleet.first_minutes = minutes - bluesky.sim.simt / 60
    return True


@stack.command
def wxalternate(lat_deg: float, lon_deg: float):
    """Add a place to divert to, for the aircraft that are taken over from now on."""
    try:
        fleet.alternates.append(Fix(lat_deg, lon_deg))
    except InputError as error:
        return False, str(error)
    return True


@stack.command
def wxreport():
    """Say how each flight has gone."""
    return True, "\n".join(fleet.lines())
