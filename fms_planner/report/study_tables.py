"""A study as text, JSON and CSV."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

from fms_planner.flight.result import FlightPlan
from fms_planner.report import NOTICE
from fms_planner.report.records import Record
from fms_planner.report.text import table
from fms_planner.study.findings import claims
from fms_planner.study.run import Spread, StudyResult

OTHER_WEATHER = "The paper's own radar data is not available; these figures are for other weather."
_VERDICTS = {True: "holds", False: "does not hold", None: "not tested"}
_STATISTICS = ("mean", "deviation", "min", "max")


def weights_label(plan: FlightPlan) -> str:
    return ", ".join(f"{weight:g}" for weight in plan.request.policy.level_weights)


def study_text(result: StudyResult) -> str:
    lines = []
    for index, weather in enumerate(result.study.weathers):
        rows = [
            ["K", "Found", "Length km", "", "", "", "Cost km", "", "", ""],
            ["", "", *_STATISTICS, *_STATISTICS],
        ]
        rows += [
            [str(row.max_links), str(row.found), *_in_km(row.length_m), *_in_km(row.cost)]
            for row in result.summaries()
            if row.weather == index
        ]
        reasons = Counter(t.reason for t in result.trials if t.weather == index and t.reason)
        lines += [f"Weather {index + 1}: {weather.label}", *table(rows, 0)]
        lines += [*(f"No route in {n} plans: {why.message}." for why, n in reasons.items()), ""]
    if result.sensitivity:
        rows = [["Weights of levels 0 to 6", "Length km", "Cost km"]]
        for plan in result.sensitivity:
            figures = (plan.best.length_m, plan.best.cost) if plan.best else ()
            rows.append([weights_label(plan), *([f"{f / 1000:.2f}" for f in figures] or "--")])
        lines += [f"In weather 1, with K = {result.study.sensitivity_links}:", *table(rows), ""]
    verdicts = [
        (claim.statement, _VERDICTS[claim.holds], claim.evidence) for claim in claims(result)
    ]
    lines += ["The paper's findings:", *table(verdicts, 3), ""]
    return "\n".join([*lines, OTHER_WEATHER, NOTICE])


def study_record(result: StudyResult) -> Record:
    return {
        "summary": _summary_rows(result),
        "sensitivity": [
            {
                "weights": weights_label(plan),
                "length_m": plan.best and round(plan.best.length_m, 1),
                "cost": plan.best and round(plan.best.cost, 1),
            }
            for plan in result.sensitivity
        ],
        "findings": [asdict(claim) for claim in claims(result)],
        "notice": f"{OTHER_WEATHER} {NOTICE}",
    }


def summary_csv(result: StudyResult) -> bytes:
    return _csv(_summary_rows(result))


def trials_csv(result: StudyResult) -> bytes:
    starts = result.study.draw_starts()
    return _csv(
        [
            {
                "weather": trial.weather + 1,
                "start": trial.start + 1,
                "lat": starts[trial.start].lat_deg,
                "lon": starts[trial.start].lon_deg,
                "course_deg": starts[trial.start].course_deg,
                "max_links": trial.max_links,
                "links": len(trial.fixes) - 1 if trial.fixes else None,
                "length_m": round(trial.length_m, 1) if trial.fixes else None,
                "cost": round(trial.cost, 1) if trial.fixes else None,
                "reason": trial.reason,
            }
            for trial in result.trials
        ]
    )


def _summary_rows(result: StudyResult) -> list[Record]:
    rows = []
    for row in result.summaries():
        record: Record = {
            "weather": row.weather + 1,
            "source": result.study.weathers[row.weather].source,
            "max_links": row.max_links,
            "starts": result.study.starts,
            "found": row.found,
        }
        for pattern, spread in (("length_{}_m", row.length_m), ("cost_{}", row.cost)):
            values = [round(v, 1) for v in asdict(spread).values()] if spread else [None] * 4
            record |= zip(map(pattern.format, _STATISTICS), values, strict=True)
        rows.append(record)
    return rows


def _in_km(spread: Spread | None) -> list[str]:
    return [f"{value / 1000:.2f}" for value in asdict(spread).values()] if spread else ["-"] * 4


def _csv(rows: Sequence[Record]) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(rows[0])
    writer.writerows([map(_as_text, row.values()) for row in rows])
    return buffer.getvalue().encode()


def _as_text(value: object) -> object:
    """Keep a name as text, since a spreadsheet would run one that begins like a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value
