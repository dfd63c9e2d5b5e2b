"""Tests the paper's three findings against a study's trials."""

from dataclasses import dataclass
from itertools import pairwise

from cython_core.engine import WORTH_A_LEG
from fms_planner.study.run import StudyResult


@dataclass(frozen=True)
class Claim:
    statement: str
    holds: bool | None  # None without evidence either way
    evidence: str


def claims(result: StudyResult) -> list[Claim]:
    return [_all_feasible(result), _cost_never_rises(result), _cost_varies_more(result)]


def _all_feasible(result: StudyResult) -> Claim:
    found, total = sum(bool(trial.fixes) for trial in result.trials), len(result.trials)
    return Claim("Every start has a route", found == total, f"{found} of {total} plans")


def _cost_never_rises(result: StudyResult) -> Claim:
    """Each K is planned afresh, so this can fail. A rise too small to be worth a leg is ignored."""
    rises: list[float] = []
    for weather in range(len(result.hazards)):
        for fewer, more in pairwise(result.study.link_counts):
            after = {trial.start: trial.cost for trial in result.found(weather, more)}
            rises += [
                after.get(trial.start, float("inf")) / trial.cost - 1
                for trial in result.found(weather, fewer)
            ]
    count = sum(rise > WORTH_A_LEG for rise in rises)
    evidence = f"it rises by over {WORTH_A_LEG:.1%} in {count} of {len(rises)} steps"
    return Claim(
        "Cost never rises with K",
        count == 0 if rises else None,
        evidence + (f", by {max(rises):.1%} at most" if count else ""),
    )


def _cost_varies_more(result: StudyResult) -> Claim:
    """In clear air the two are equal, so the cost's deviation must be 1 % larger to count."""
    wider = [
        row.cost.deviation > 1.01 * row.length_m.deviation
        for row in result.summaries()
        if row.cost and row.length_m and row.found > 1
    ]
    holds = 2 * sum(wider) > len(wider) if wider else None
    evidence = f"its deviation is larger in {sum(wider)} of {len(wider)} rows"
    return Claim("Cost varies more than length", holds, evidence)
