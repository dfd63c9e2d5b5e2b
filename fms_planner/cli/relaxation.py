"""What `plan` says when the limits that were asked for give no route."""

from collections.abc import Iterator

from fms_planner.cli.help import Topic
from fms_planner.cli.settings import Setting, Settings
from fms_planner.cli.values import SWITCH
from fms_planner.flight import FlightPlan
from fms_planner.planning.request import TurnLimits
from fms_planner.planning.result import NoRoute

RELAX_SETTING = Setting(
    "relax",
    Topic.LIMITS,
    SWITCH,
    "If no route keeps the limits on turns and legs, loosen them as little as will give one.",
)


def relaxation_remarks(plan: FlightPlan, asked: TurnLimits, settings: Settings) -> list[str]:
    """Lines on the proof or the looser limits. There are none if the limits asked for will do."""
    if plan.proof:
        return ["This is proved impossible: no limits on turns and legs would give a route."]
    within = "budget" if plan.reason is NoRoute.BUDGET_EXHAUSTED else "limits"
    unproved = f"This is not proved impossible: no route was found within the {within}."
    if plan.relaxation is None:
        return [] if plan.best else [unproved, *_why_no_relaxation(plan)]
    changes = "; ".join(_changes(asked, plan.relaxation))
    flags = " ".join(_flags(asked, plan.relaxation, settings))
    if plan.best:
        relaxed = f"No route was found within the limits asked for, so they are relaxed: {changes}."
        return ["", relaxed, f"These flags give the same route: {flags}"]
    offer = f"There is a checked route with looser limits: {changes}."
    return [unproved, offer, f"Take it with --relax, or with these flags: {flags}"]


def _why_no_relaxation(plan: FlightPlan) -> list[str]:
    if plan.reason in (NoRoute.START_BLOCKED, NoRoute.TIME_OUT_OF_REACH, NoRoute.BUDGET_EXHAUSTED):
        return []  # looser limits were not searched for
    if plan.complete:
        return ["No looser limits on turns and legs were found that give one."]
    return ["The budget ran out in the search for looser limits."]


def _changes(asked: TurnLimits, relaxed: TurnLimits) -> Iterator[str]:
    if relaxed.max_links != asked.max_links:
        yield f"at most {relaxed.max_links} legs, not {asked.max_links}"
    if relaxed.max_turn_deg != asked.max_turn_deg:
        yield f"turns up to {relaxed.max_turn_deg:g} deg, not {asked.max_turn_deg:.3g}"
    if relaxed.min_leg_m < asked.min_leg_m:
        yield f"legs of at least {relaxed.min_leg_m:,.0f} m, not {asked.min_leg_m:,.0f}"
    elif relaxed.min_leg_m > asked.min_leg_m:
        yield f"such turns need legs of at least {relaxed.min_leg_m:,.0f} m"


def _flags(asked: TurnLimits, relaxed: TurnLimits, settings: Settings) -> Iterator[str]:
    """The flags that, added to the user's command, give exactly the relaxed limits."""
    # Both are given, since with only one of them the other would be derived from it.
    if (relaxed.max_turn_deg, relaxed.min_leg_m) != (asked.max_turn_deg, asked.min_leg_m):
        yield f"--max-turn-deg {_exact(relaxed.max_turn_deg)}"
        yield f"--min-leg-m {_exact(relaxed.min_leg_m)}"
    if settings.get("leg_floor_m", 0) > relaxed.min_leg_m:
        yield f"--leg-floor-m {_exact(relaxed.min_leg_m)}"
    if relaxed.max_links != asked.max_links:
        yield f"--max-links {relaxed.max_links}"


def _exact(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
