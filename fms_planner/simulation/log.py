"""The events of a simulation's log. docs/simulation.md describes each key."""

from fms_planner.simulation.aircraft import Aircraft
from fms_planner.simulation.cycle import Move
from fms_planner.simulation.onboard import Report
from fms_planner.simulation.summary import Event
from fms_planner.units import KNOT_M_S


def start_event(seed: int) -> Event:
    return {"event": "start", "t_s": 0, "version": 1, "seed": seed}


def cycle_event(time_s: int, report: Report) -> Event:
    decision = report.decision
    move = decision.move if decision.is_new else None
    return {
        "event": "cycle",
        "t_s": time_s,
        "action": decision.action,
        "reason": decision.reason,
        "weather_age_s": round(report.weather_age_s, 1),
        "motion": report.motion and vars(report.motion),
        "work": report.work,
        "route": move and [list(leg.position) for leg in move.legs],
        "from_s": report.from_s,
        "hold": move and _hold_record(move),
    }


def state_event(time_s: int, aircraft: Aircraft) -> Event:
    return {
        "event": "state",
        "t_s": time_s,
        "lat": round(aircraft.position.lat_deg, 6),
        "lon": round(aircraft.position.lon_deg, 6),
        "altitude_ft": round(aircraft.altitude_ft),
        "track_deg": round(aircraft.track_deg, 1),
        "ground_speed_kt": round(aircraft.ground_speed_m_s / KNOT_M_S, 1),
        "bank_deg": round(aircraft.bank_deg, 1) + 0.0,
    }


def end_event(time_s: int, outcome: str, reason: str) -> Event:
    event = {"event": "end", "t_s": time_s, "arrived": outcome == "arrived", "outcome": outcome}
    return event | {"reason": reason} if reason else event


def _hold_record(move: Move) -> Event | None:
    if (hold := move.hold) is None:
        return None
    return {
        "fix": list(hold.inbound.fix),
        "inbound_deg": round(hold.inbound.course_deg, 1),
        "turn": "R" if hold.side > 0 else "L",
        "entry": move.entry,
    }
