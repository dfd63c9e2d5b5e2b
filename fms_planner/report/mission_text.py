"""What a plan in time and altitude has to add, for a terminal and as JSON."""

from fms_planner.mission import Mission, MissionPlan
from fms_planner.report.navlog import wind_record, wind_rows
from fms_planner.report.records import Record
from fms_planner.report.text import clock, miles


def mission_record(plan: MissionPlan, mission: Mission) -> Record:
    def rounded(value: float | None, digits: int = 1) -> float | None:
        return None if value is None else round(value, digits)

    return {
        "cruise_ft": plan.cruise_ft,
        "cruise_tas_kt": rounded(plan.cruise_tas_kt, 2),
        "cruise_from_m": rounded(plan.cruise_from_m),
        "cruise_until_m": rounded(plan.cruise_until_m),
        "levels": [
            {"cruise_ft": feet, "cost": rounded(cost)} for feet, cost in plan.level_costs.items()
        ],
        "window_s": plan.window_s and [rounded(time_s) for time_s in plan.window_s],
        "risk": rounded(plan.risk, 6),
        "storm_seconds": rounded(plan.storm_seconds, 2),
        "motion": plan.motion and vars(plan.motion),
        "objective": mission.objective,
        "cost_index": mission.cost_index,
        "wind": wind_record(mission.air),
    }


def mission_rows(plan: MissionPlan, mission: Mission) -> list[tuple[str, str]]:
    rows, members = wind_rows(mission.air), len(mission.members)
    if mission.objective != "distance":
        index = f", with a minute worth {mission.cost_index:g} kg" * bool(mission.cost_index)
        rows.append(("Objective", mission.objective + index))
    if plan.motion:
        rows.append(
            ("Motion", f"from {plan.motion.from_deg:03.0f} at {plan.motion.speed_kt:.0f} kt")
        )
    if plan.level_costs:
        costs = (
            f"{feet:,.0f} ft " + ("no route" if cost is None else f"costs {cost / 1000:.1f}")
            for feet, cost in plan.level_costs.items()
        )
        rows.append(("Levels", "; ".join(costs)))
    if plan.cruise_tas_kt:
        where = "never reached"
        if plan.cruise_from_m is not None and plan.cruise_until_m is not None:
            where = f"from {miles(plan.cruise_from_m)} to {miles(plan.cruise_until_m)} NM"
        level = "" if plan.cruise_ft is None else f"{plan.cruise_ft:,.0f} ft, "
        rows.append(("Cruise", f"{level}{plan.cruise_tas_kt:.1f} kt true, {where}"))
    if plan.window_s:
        rows.append(("Window", "arrival from {} to {}".format(*map(clock, plan.window_s))))
    if members > 1 and plan.risk is not None:
        rows.append(("Risk", f"a hazard in {plan.risk:.1%} of {members} members, by probability"))
    if plan.storm_seconds is not None:
        rows.append(("Storm risk", f"{plan.storm_seconds:.1f} s expected in level 3 and up"))
    return rows
