"""Rerouted plans for a terminal and as JSON. docs/rerouting.md lists the keys."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from arinc_io import Leg
from arinc_io.coordinates import decimal
from arinc_io.errors import listed
from fms_planner.report import NOTICE
from fms_planner.report.records import Record, weather_record
from fms_planner.report.text import clock, miles, signed_clock, signed_miles, table, weather_rows
from fms_planner.reroute import Conflict, Deviation, Option, Reroute
from fms_planner.reroute.phrases import sentence, sides_text
from fms_planner.units import NAUTICAL_MILE_M
from fms_planner.weather.field import Sources

_UNCHECKED = ", as far as it could be checked"
_WORST_FIRST = ("error", "no_route", "rerouted", "clear")


@dataclass(frozen=True)
class Outcome:
    """What came of rerouting one plan. `number` is that of the chosen option, counted from 1."""

    source: str
    result: Reroute | None = None
    error: str = ""
    number: int = 1

    @classmethod
    def of(cls, source: str, result: Reroute, number: int) -> "Outcome":
        """A clear plan that has no such option stays as it is."""
        is_moot = result.status == "clear" and number > len(result.options)
        return cls(source, result, number=1 if is_moot else number)

    @property
    def options(self) -> Sequence[Option]:
        return self.result.options if self.result else ()

    @property
    def chosen(self) -> Option | None:
        return self.options[self.number - 1] if self.number <= len(self.options) else None

    @property
    def status(self) -> str:
        if self.error or self.chosen is None:
            return "error" if self.error else "no_route"
        return "rerouted" if self.chosen.deviations else "clear"

    @property
    def message(self) -> str:
        if self.error or self.chosen or self.result is None:
            return self.error
        return self.result.message or f"there is no option {self.number}, only {len(self.options)}"

    @property
    def conflicts(self) -> Sequence[Conflict]:
        return self.result.conflicts if self.result else ()

    @property
    def notes(self) -> Sequence[str]:
        return self.result.notes if self.result else ()

    @property
    def remarks(self) -> list[str]:
        """Notes on how the chosen route starts, and the faults and gaps in its unchanged parts."""
        if self.chosen is None:
            return list(self.notes)
        check = self.chosen.check
        faults = [f"fault as filed: {finding.message}" for finding in check.findings]
        return [*self.notes, *faults, *(f"not checked: {each}" for each in check.omissions)]


def worst_status(outcomes: Sequence[Outcome]) -> str:
    return min((outcome.status for outcome in outcomes), key=_WORST_FIRST.index)


def reroutes_record(outcomes: Sequence[Outcome], weather: Sources, callsign: str) -> Record:
    """If there is only one plan, its keys stand at the top as well as in `plans`."""
    plans = [_plan_record(outcome, callsign) for outcome in outcomes]
    return {
        **(plans[0] if len(plans) == 1 else {"status": worst_status(outcomes)}),
        "plans": plans,
        **weather_record(weather),
        "notice": NOTICE,
    }


def _plan_record(outcome: Outcome, callsign: str) -> Record:
    options = [_option_record(x, outcome.conflicts, callsign) for x in outcome.options]
    return {
        "status": outcome.status,
        "source": outcome.source,
        "message": outcome.message or None,
        "notes": list(outcome.notes),
        "conflicts": list(map(_conflict_record, outcome.conflicts)),
        "route": options[outcome.number - 1] if outcome.chosen and not outcome.error else None,
        "options": [{k: v for k, v in each.items() if k != "waypoints"} for each in options],
    }


def _conflict_record(conflict: Conflict) -> Record:
    measures = "from_m", "until_m", "from_s", "until_s", "clearance_m"
    return {
        "fix": conflict.fix,
        "to": conflict.to,
        "hazard": conflict.hazard,
        "lat": round(conflict.start.lat_deg, 6),
        "lon": round(conflict.start.lon_deg, 6),
        **{name: round(getattr(conflict, name), 1) + 0.0 for name in measures},
    }


def _option_record(option: Option, conflicts: Sequence[Conflict], callsign: str) -> Record:
    measures = "length_m", "time_s", "extra_m", "extra_s", "clearance_m"
    return {
        **{name: round(getattr(option, name), 1) + 0.0 for name in measures},
        "shortcut": option.is_shortcut,
        "deviations": list(map(_deviation_record, option.deviations)),
        "request": sentence(option, conflicts, callsign) or None,
        "verdict": option.check.verdict,
        "faults": [finding.message for finding in option.check.findings],
        "not_checked": option.check.omissions,
        "waypoints": list(map(_waypoint_record, option.route)),
    }


def _deviation_record(deviation: Deviation) -> Record:
    return {
        "leave": deviation.leave.ident,
        "points": [leg.ident for leg in deviation.points],
        "rejoin": deviation.rejoin.ident,
        "skipped": [leg.ident for leg in deviation.skipped],
        "left_m": round(deviation.left_m, 1),
        "right_m": round(deviation.right_m, 1),
    }


def _waypoint_record(leg: Leg) -> Record:
    return {
        "ident": leg.ident,
        "lat": leg.lat_deg,
        "lon": leg.lon_deg,
        "altitude_ft": leg.altitude_ft,
        "path_terminator": leg.path_terminator,
        "airway": leg.airway or None,
    }


def reroutes_text(outcomes: Sequence[Outcome], weather: Sources, callsign: str) -> str:
    """The details are given only for a single plan."""
    lines = [*table(weather_rows(weather), 2), ""]
    for outcome in outcomes:
        lines.append(_headline(outcome))
        lines += [f"  {remark}" for remark in outcome.remarks]
    if outcomes[1:]:
        counts = Counter(outcome.status for outcome in outcomes)
        parts = (f"{counts[x]} {x.replace('_', ' ')}" for x in _WORST_FIRST[::-1] if counts[x])
        lines += ["", f"{len(outcomes)} plans: {', '.join(parts)}."]
    else:
        lines += _details(outcomes[0], callsign)
    return "\n".join([*lines, "", NOTICE])


def reroute_headline(outcome: Outcome) -> str:
    """The title of a chart. It leaves out the reason for no route, which stands below it."""
    line, option = f"{outcome.source}: {outcome.status.replace('_', ' ')}", outcome.chosen
    if option and option.deviations:
        line += f", {signed_miles(option.extra_m)} NM, {signed_clock(option.extra_s)}"
    return line + _UNCHECKED * bool(option and option.check.omissions)


def _headline(outcome: Outcome) -> str:
    line, option = f"{outcome.status.replace('_', ' ').upper()}  {outcome.source}", outcome.chosen
    if option is None or outcome.error:
        return f"{line}: {outcome.message.removeprefix(f'{outcome.source}: ')}"
    if option.deviations:
        line += f": {signed_miles(option.extra_m)} NM, {signed_clock(option.extra_s)}"
    saved_s = [option.extra_s - each.extra_s for each in outcome.options if each.is_shortcut]
    if saved_s and outcome.number == 1:
        line += f" (a shortcut saves {clock(max(saved_s))})"
    return line + _UNCHECKED * bool(option.check.omissions)


def _details(outcome: Outcome, callsign: str) -> list[str]:
    lines, option = [], outcome.chosen
    if outcome.conflicts:
        lines += ["", "Conflicts on the filed route:", *_conflicts_table(outcome.conflicts)]
        lines.append("Inside is how far the route reaches into the hazard's margin.")
    if option and option.deviations:
        lines += ["", "Changes:", *_changes_table(option), ""]
        lines.append(f'To the controller: "{sentence(option, outcome.conflicts, callsign)}"')
    if outcome.options[1:]:
        lines += ["", "Options:", *_options_table(outcome.options)]
        lines.append("Clear is the least distance beyond any margin. --option N chooses one.")
    return lines


def _conflicts_table(conflicts: Sequence[Conflict]) -> list[str]:
    rows: list[Sequence[str]] = [
        ("Leg to", "With", "Latitude", "Longitude", "From", "Until", "From", "Until", "Inside"),
        ("", "", "deg", "deg", "NM", "NM", "min:s", "min:s", "NM"),
    ]
    for each in conflicts:
        place = (f"{angle_deg:.3f}" for angle_deg in each.start)
        along = (f"{x / NAUTICAL_MILE_M:.0f}" for x in (each.from_m, each.until_m))
        times = clock(each.from_s), clock(each.until_s)
        rows.append((each.to, each.hazard, *place, *along, *times, miles(abs(each.clearance_m))))
    return table(rows, 2)


def _changes_table(option: Option) -> list[str]:
    rows = [("Change", "Ident", "Latitude", "Longitude", "Altitude ft")]
    for each in option.deviations:
        steps = [
            ("leave at new point" if each.leaves_on_leg else "leave at", each.leave),
            *(("add", leg) for leg in each.points),
            *(("drop", leg) for leg in each.skipped),
            ("rejoin at new point" if each.rejoins_on_leg else "rejoin at", each.rejoin),
        ]
        for change, leg in steps:
            lat, lon = map(decimal, leg.position)
            feet = "-" if leg.altitude_ft is None else f"{leg.altitude_ft:.0f}"
            rows.append((change, leg.label, lat, lon, feet))
    return table(rows, 2)


def _options_table(options: Sequence[Option]) -> list[str]:
    rows = [("Option", "Way", "Extra NM", "Extra time", "Clear NM")]
    for number, option in enumerate(options, 1):
        extras = signed_miles(option.extra_m), signed_clock(option.extra_s)
        rows.append((str(number), way_text(option), *extras, miles(option.clearance_m)))
    return table(rows, 2)


def way_text(option: Option) -> str:
    ways = [
        f"{x.leave.label} {sides_text(x) if x.points else 'direct'} {x.rejoin.label}"
        for x in option.deviations
    ]
    return "shortcut: " * option.is_shortcut + (listed(ways) if ways else "as filed")
