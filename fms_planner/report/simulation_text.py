"""A simulation's summary, for a terminal and as JSON."""

from collections.abc import Sequence
from statistics import fmean

from fms_planner.report import NOTICE
from fms_planner.report.navlog import wind_rows
from fms_planner.report.records import Record
from fms_planner.report.text import clock, table, weather_rows
from fms_planner.simulation import Simulation, SimulationResult
from fms_planner.simulation.summary import OUTCOMES, Event


def simulation_record(results: Sequence[SimulationResult]) -> Record:
    """The top level has a single flight's keys, or a batch's worst outcome and its totals."""
    runs = [_run_record(result) for result in results]
    return {
        **(runs[0] if len(runs) == 1 else {}),
        "arrived": all(result.arrived for result in results),
        "outcome": max((result.outcome for result in results), key=OUTCOMES.index),
        "hazard_seconds": sum(result.hazard_seconds for result in results),
        "hold_seconds": sum(result.hold_seconds for result in results),
        "zone_seconds": sum(result.zone_seconds for result in results),
        "runs": runs,
        "notice": NOTICE,
    }


def _run_record(result: SimulationResult) -> Record:
    fields = {key: value for key, value in vars(result).items() if key not in ("events", "track")}
    return {"seed": result.events[0]["seed"], "hazard_seconds": result.hazard_seconds, **fields}


def simulation_text(simulation: Simulation, results: Sequence[SimulationResult]) -> str:
    mission = simulation.mission
    lines = table([*weather_rows(mission.members[0].frames), *wind_rows(mission.air)], 2)
    if len(results) == 1:
        (result,), cycles = results, cycles_of(results[0])
        rows = [(clock(cycle["t_s"]), cycle["action"], cycle["reason"]) for cycle in cycles]
        if reason := end_reason(result):
            rows.append((clock(result.time_s), result.outcome, reason))
        lines += ["", *table(rows, 3)]
    return "\n".join([*lines, "", *table(summary_rows(results), 2), "", NOTICE])


def cycles_of(result: SimulationResult) -> list[Event]:
    return [event for event in result.events if event["event"] == "cycle"]


def end_reason(result: SimulationResult) -> str:
    """Why the flight did not arrive. It is empty if the flight did, or is not yet over."""
    end = result.events[-1]
    return str(end.get("reason", "")) if end["event"] == "end" else ""


def simulation_headline(result: SimulationResult) -> str:
    if result.events[-1]["event"] != "end":
        return f"Simulation: in flight after {clock(result.time_s)}"
    return f"Simulation: {result.outcome} after {clock(result.time_s)}"


def _outcome_rows(results: Sequence[SimulationResult]) -> list[tuple[str, str]]:
    """Rows for diversions, failures, holding and time in zones, each only if there was any."""
    outcomes = [result.outcome for result in results]
    rows = [
        (outcome.capitalize(), f"{count} of {len(results)}")
        for outcome in OUTCOMES[1:]
        if (count := outcomes.count(outcome))
    ]
    if hold_s := sum(result.hold_seconds for result in results):
        rows.append(("Holding", clock(hold_s)))
    if zone_s := sum(result.zone_seconds for result in results):
        rows.append(("In zones", f"{zone_s} s in forbidden zones"))
    return rows


def summary_rows(results: Sequence[SimulationResult]) -> list[tuple[str, str]]:
    arrivals = sum(result.arrived for result in results)
    levels_s = [sum(seconds) for seconds in zip(*(r.level_seconds for r in results), strict=True)]
    met = [f"{seconds} s in {level}" for level, seconds in enumerate(levels_s) if seconds]
    if unknown_s := sum(result.unknown_seconds for result in results):
        met.append(f"{unknown_s} s unknown")
    nearest_m = [r.closest_approach_m for r in results if r.closest_approach_m is not None]
    work = [units for result in results for units in result.work_per_cycle]
    return [
        (
            "Arrived",
            f"{arrivals} of {len(results)}, after {clock(fmean(r.time_s for r in results))}",
        ),
        *_outcome_rows(results),
        ("Levels", ", ".join(met) or "none, since it did not set out"),
        ("In hazards", f"{sum(levels_s[3:])} s in level 3 and up"),
        ("Closest approach", f"{min(nearest_m):,.0f} m" if nearest_m else "there is no hazard"),
        ("Replans", str(sum(result.replans for result in results))),
        ("Peak bank", f"{max(result.peak_bank_deg for result in results):.1f} deg"),
        (
            "Work per cycle",
            f"mean {fmean(work):,.0f}, most {max(work):,}, of {results[0].work_budget:,}",
        ),
    ]
