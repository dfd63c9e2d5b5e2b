"""The rerouter: one request, and any number of flight plans."""

import math
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from arinc_io import FlightData, LegList
from arinc_io.errors import listed, within
from arinc_io.files import PathLike, as_path, write_files
from arinc_io.plans.formats import Format, format_for
from arinc_io.plans.writing import Written
from fms_planner.conformance.checker import AnyRoute, leg_list, with_other_readings
from fms_planner.conformance.criteria import Criteria
from fms_planner.conformance.hazards import Hazards
from fms_planner.display import with_context
from fms_planner.errors import (
    FieldError,
    InputError,
    as_input_errors,
    check_number,
    check_sequence,
    check_type,
)
from fms_planner.reroute.airborne import from_position, is_joined, on_track, start_notes
from fms_planner.reroute.amending import Amender, NoDeviationError, Step
from fms_planner.reroute.files import rendered
from fms_planner.reroute.fleet import map_shared
from fms_planner.reroute.junctions import Junctions
from fms_planner.reroute.offsets import offsets, points_of
from fms_planner.reroute.phrases import sentence
from fms_planner.reroute.problems import Problems
from fms_planner.reroute.request import RerouteRequest
from fms_planner.reroute.result import Deviation, Option, Reroute
from fms_planner.reroute.shortcuts import shortcuts
from fms_planner.reroute.survey import Survey
from fms_planner.weather.frames import checked_position

_NO_JOIN = "no turn from the present track onto the route can be flown: give a later position"


class Rerouter:
    """Keeps the hazards that it has placed, so that later plans are quicker. It serves one thread.

    A plan's result does not depend on the plans before it.
    """

    def __init__(self, request: RerouteRequest) -> None:
        check_type("request", request, RerouteRequest)
        self.request, self._problems = request, Problems(request)
        blocked_from = request.block_from_weight or math.inf
        self._hazards = Hazards(request.criteria, request.layers, blocked_from)

    def __reduce__(self) -> tuple[Any, ...]:
        return Rerouter, (self.request,)

    def reroute(
        self,
        plan: AnyRoute,
        *,
        keep: Sequence[str] = (),
        position: tuple[float, float] | None = None,
        track_deg: float | None = None,
    ) -> Reroute:
        """Probe a flight-plan file, a list of legs or a list of positions, and amend it if need be.

        `keep` names fixes of the plan that must stay. With `position`, a latitude and a longitude,
        the route begins there and not at its first fix. `track_deg` is the true track now flown;
        without it, the aircraft is taken to head for the next fix.
        """
        route, names = leg_list(plan), _names(keep)
        if lacking := sorted(names - {leg.ident.upper() for leg in route}):
            raise FieldError("keep", f"names {listed(lacking)}, which the route does not have")
        if position is None and track_deg is not None:
            raise FieldError("track_deg", "needs a position")
        filed = self.survey(route)
        if position is None:
            return with_context(self._amended(filed, names), (self, None))
        if track_deg is not None:
            check_number("track_deg", track_deg, 0, 360)
        here = checked_position("position", position)
        rest = from_position(filed, self._junctions(filed, names), here, track_deg)
        notes = start_notes(route, rest)
        if not is_joined(rest):
            result = Reroute(rest.route, rest.conflicts, (), _NO_JOIN, notes)
        else:
            result = replace(self._amended(rest, names), notes=notes)
        return with_context(result, (self, rest.criteria.from_course_deg))

    def reroute_all(
        self,
        plans: Sequence[AnyRoute],
        executor: Executor | None = None,
        progress: Callable[[int], object] | None = None,
        *,
        keep: Sequence[str] = (),
    ) -> list[Reroute | InputError]:
        """For each plan in order its result, or the error that it raised.

        They run on `executor`, such as a process pool or a Dask client's, and by default in this
        thread. `progress` gets the number of plans just finished. `keep` names fixes that must
        stay in any plan that has them.
        """
        jobs = [(plan, _names(keep)) for plan in check_sequence("plans", plans)]
        if executor:
            check_type("executor", executor, Executor)
            return [
                with_context(each, (self, None)) if isinstance(each, Reroute) else each
                for each in map_shared(_outcome, self, jobs, executor, progress)
            ]
        results = []
        for job in jobs:
            results.append(_outcome(self, job))
            if progress:
                progress(1)
        return results

    def sentence(self, result: Reroute, option: Option, callsign: str = "FMS1") -> str:
        """What to ask a controller for one of the result's options; empty if nothing changes."""
        check_type("result", result, Reroute)
        check_type("option", option, Option)
        return sentence(option, result.conflicts, callsign)

    def write(
        self, path: PathLike, option: Option, *, format: str | None = None, callsign: str = "FMS1"
    ) -> tuple[str, ...]:
        """Write an option's whole route, if it is still flyable and clear as the file has it.

        `format` defaults to that of the suffix; a coarse one should be among the request's
        `formats`. `callsign` is for the formats that state one. Returns what the file cannot hold.
        """
        check_type("option", option, Option)
        with as_input_errors():
            chosen = format_for(as_path(path), format)
            with within(path):
                written = self.render(option, chosen, callsign)
            write_files({as_path(path): written.data})
        return written.notes

    def render(self, option: Option, chosen: Format, callsign: str) -> Written:
        """What `write` would put in the file."""
        about, criteria = FlightData(self.request.date, callsign), self._on(option.track_deg)
        return rendered(option, chosen, about, criteria, self._hazards)

    def survey(self, route: LegList, track_deg: float | None = None) -> Survey:
        """The route as the checker finds it among this request's hazards."""
        return Survey.of(route, self._on(track_deg), self._hazards)

    def _on(self, track_deg: float | None) -> Criteria:
        criteria = self.request.criteria
        return criteria if track_deg is None else on_track(criteria, track_deg)

    def _amended(self, filed: Survey, keep: Collection[str]) -> Reroute:
        try:
            amender = Amender(self.request, self._problems, keep)
            ways = [[]] if filed.is_clear else amender.options(filed)
        except NoDeviationError as reason:
            return Reroute(filed.route, filed.conflicts, (), str(reason))
        options = [self._option(filed, steps) for steps in ways]
        if self.request.shortcut_s is not None:
            best = ways[0][-1].after if ways[0] else filed
            directs = shortcuts(best, self._junctions(best, keep), ways[0], self.request.shortcut_s)
            options += [self._option(filed, [*ways[0], direct]) for direct in directs]
        return Reroute(filed.route, filed.conflicts, tuple(options))

    def _junctions(self, survey: Survey, keep: Collection[str]) -> Junctions:
        widest = max((turn.performance for turn in survey.path.turns), key=lambda x: x.radius_m)
        return Junctions(survey, keep, self.request.turn_limits(widest, self.request.max_links))

    def _option(self, filed: Survey, steps: Sequence[Step]) -> Option:
        survey = steps[-1].after if steps else filed
        flown, before = survey.trajectory, filed.trajectory
        return Option(
            survey.route,
            tuple(map(_deviation, sorted(steps, key=lambda step: step.splice.leave.along_m))),
            with_other_readings(survey.check, survey.criteria, self._hazards),
            float(flown.fixes_m[-1]),
            flown.duration_s,
            float(flown.fixes_m[-1] - before.fixes_m[-1]),
            flown.duration_s - before.duration_s,
            float(survey.probe.clearances_m.min()),
            bool(steps) and steps[-1].plan is None,
            survey.criteria.from_course_deg,
        )


def _names(keep: Sequence[str]) -> frozenset[str]:
    for name in check_sequence("keep", keep):
        check_type("each of keep", name, str)
    return frozenset(name.upper() for name in keep)


def _outcome(rerouter: Rerouter, job: tuple[AnyRoute, frozenset[str]]) -> Reroute | InputError:
    try:
        route = leg_list(job[0])
        return rerouter.reroute(route, keep=sorted(job[1] & {x.ident.upper() for x in route}))
    except InputError as error:
        return error


def _deviation(step: Step) -> Deviation:
    splice, (before, after) = step.splice, (step.before.path.legs, step.after.path.legs)
    leave, *points, rejoin = step.after.route[splice.first : splice.last + 1]
    replaced = [x for x in before if splice.leave.fix <= x.fix <= splice.rejoin.fix]
    own_deg = np.vstack(points_of([x for x in after if splice.first < x.fix <= splice.last]))
    right_m = offsets(own_deg, replaced, leave.position).right_m
    right_m = np.take_along_axis(right_m, np.abs(right_m).argmin(axis=1)[:, None], 1)
    sides_m = max(-float(right_m.min()), 0), max(float(right_m.max()), 0)
    on_legs = splice.leave.is_on_leg, splice.rejoin.is_on_leg
    return Deviation(leave, tuple(points), rejoin, splice.skipped, *sides_m, *on_legs)
