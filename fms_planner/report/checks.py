"""Verdicts as a table, as JSON and as JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from xml.etree.ElementTree import Element

from arinc_io.legs import one_line
from arinc_io.values import add_element, xml_text
from fms_planner.conformance.verdict import VERDICTS, RouteCheck
from fms_planner.flight.path import FlownLeg
from fms_planner.flight.tracks import PredictedTrack
from fms_planner.report import NOTICE
from fms_planner.report.records import Record
from fms_planner.report.text import miles, table, turn_text

_WORST_FIRST = ("error", *VERDICTS)
_HEADINGS = (
    ("To", "Leg", "Dist", "Needs", "Turn", "Speed", "Radius", "Status"),
    ("", "", "NM", "NM", "deg", "kt true", "NM", ""),
)


@dataclass(frozen=True)
class Outcome:
    """The check of one route, or the error that prevented it."""

    source: str
    check: RouteCheck | None = None
    error: str = ""

    @property
    def verdict(self) -> str:
        return self.check.verdict if self.check else "error"


def worst_verdict(outcomes: Sequence[Outcome]) -> str:
    return min((outcome.verdict for outcome in outcomes), key=_WORST_FIRST.index)


def _rows(check: RouteCheck) -> list[tuple[int, FlownLeg | None, str]]:
    """Each leg's number, its path if it has one, and its status."""
    flown = {leg.fix: leg for leg in check.path.legs}
    first = min(flown, default=0)
    failed = {max(finding.fix, first) for finding in check.findings}
    rows = []
    for fix in sorted({*flown, *check.not_checked}):
        leg = flown.get(fix)
        partial = fix in check.not_checked or (
            leg and "unknown" in (leg.entry.style, leg.exit.style)
        )
        status = "not_checked" if not leg else "incomplete" if partial else "pass"
        status = "open" if leg and leg.is_open else status
        rows.append((fix, leg, "fail" if fix in failed else status))
    return rows


def checks_record(outcomes: Sequence[Outcome]) -> Record:
    """If there is only one route, its keys stand at the top as well as in `routes`."""
    routes = [_route_record(outcome) for outcome in outcomes]
    alone = routes[0] if len(routes) == 1 else {}
    return {**alone, "verdict": worst_verdict(outcomes), "routes": routes, "notice": NOTICE}


def _route_record(outcome: Outcome) -> Record:
    record: Record = {"source": outcome.source, "verdict": outcome.verdict}
    if not (check := outcome.check):
        return record | {"error": outcome.error}
    return record | {
        "legs": leg_records(check),
        "findings": [
            asdict(finding)
            | {"required": round(finding.required, 3), "actual": round(finding.actual, 3)}
            | {"unit": finding.unit, "remedy": finding.remedy, "message": finding.message}
            for finding in check.findings
        ],
        "not_checked": check.omissions,
        "breaks": check.breaks,
        "notes": list(check.notes),
    }


def leg_records(check: RouteCheck) -> list[Record]:
    return [_leg_record(check, *row) for row in _rows(check)]


def _leg_record(check: RouteCheck, fix: int, leg: FlownLeg | None, status: str) -> Record:
    keys = ("length_m", "required_m", "margin_m", "turn_deg", "tas_kt", "radius_m")
    values: dict[str, float | None] = dict.fromkeys(keys)
    if leg:
        turn_deg = None if leg.exit.style == "unknown" else leg.exit.angle_deg
        flying = leg.exit.performance
        found = leg.length_m, leg.required_m, leg.margin_m, turn_deg, flying.tas_kt, flying.radius_m
        values = dict(zip(keys, found, strict=True))
    values["clearance_m"] = check.clearances_m.get(fix)
    return {
        "fix": fix,
        "to": check.route[fix].ident,
        "path_terminator": check.route[fix].path_terminator,
        "status": status,
        "predicted": bool(leg and leg.is_predicted),
        "manoeuvre": _manoeuvre(leg) or None,
        **{key: None if value is None else round(value, 3) + 0.0 for key, value in values.items()},
    }


def _manoeuvre(leg: FlownLeg | None) -> str:
    return leg.track.remark if leg and isinstance(leg.track, PredictedTrack) else ""


def checks_text(outcomes: Sequence[Outcome]) -> str:
    """The legs are listed only for a single route."""
    lines = []
    for outcome in outcomes:
        breaks = ", ".join(outcome.check.breaks) if outcome.check else ""
        left_open = f", open at {breaks}" * bool(breaks)
        lines.append(f"{outcome.verdict.upper()}  {outcome.source}{left_open}")
        if outcome.check and len(outcomes) == 1:
            lines += ["", *_leg_table(outcome.check), ""]
        lines += [f"  {line}" for line in remarks_on(outcome)]
    if len(outcomes) > 1:
        counts = Counter(outcome.verdict for outcome in outcomes)
        tally = ", ".join(f"{counts[name]} {name}" for name in _WORST_FIRST[::-1] if counts[name])
        lines += ["", f"{len(outcomes)} routes: {tally}."]
    return "\n".join(lines).rstrip() + f"\n\n{NOTICE}"


def remarks_on(outcome: Outcome) -> list[str]:
    if not (check := outcome.check):
        return [outcome.error]
    return [
        *(finding.message for finding in check.findings),
        *(f"not checked: {omission}" for omission in check.omissions),
        *(f"note: {note}" for note in check.notes),
    ]


def _leg_table(check: RouteCheck) -> list[str]:
    rows: list[Sequence[str]] = list(_HEADINGS)
    marks = [""] * len(rows)
    for fix, leg, status in _rows(check):
        cells = ["-"] * 5
        if leg:
            flying = leg.exit.performance
            turn = "-" if leg.exit.style == "unknown" else turn_text(leg.exit.angle_deg)
            cells = [miles(leg.length_m), miles(leg.required_m), turn]
            cells += [f"{flying.tas_kt:.0f}", miles(flying.radius_m)]
        rows.append((check.route[fix].ident, check.route[fix].path_terminator, *cells, status))
        words = "predicted" * bool(leg and leg.is_predicted), _manoeuvre(leg)
        marks.append(" ".join(filter(None, words)))
    return [f"{line}  {mark}".rstrip() for line, mark in zip(table(rows, 2), marks, strict=True)]


def checks_junit(outcomes: Sequence[Outcome]) -> bytes:
    """Each route is a test case. An incomplete one fails, since CI shows a skip as green."""
    counts = Counter(outcome.verdict for outcome in outcomes)
    totals = {"tests": len(outcomes), "failures": counts["fail"] + counts["incomplete"]}
    attributes = {key: str(n) for key, n in (totals | {"errors": counts["error"]}).items()}
    root = Element("testsuites", attributes)
    suite = add_element(root, "testsuite", name="fms-planner check", skipped="0", **attributes)
    for outcome in outcomes:
        case = add_element(
            suite, "testcase", classname="fms-planner.check", name=one_line(outcome.source)
        )
        if outcome.verdict != "pass":
            remarks = [one_line(remark) for remark in remarks_on(outcome)]
            tag = "error" if outcome.verdict == "error" else "failure"
            add_element(case, tag, "\n".join(remarks), type=outcome.verdict, message=remarks[0])
    return xml_text(root).encode()
