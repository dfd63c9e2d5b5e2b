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
from fms_planner.reroute.offsets import offsets
from fms_planner.reroute.phrases import sentence
from fms_planner.reroute.problems import Problems
from fms_planner.reroute.request import RerouteRequest
from fms_planner.reroute.result import Deviation, Option, Reroute
from fms_planner.reroute.shortcuts import shortcuts
from fms_planner.reroute.survey import Survey
from fms_planner.weather.frames import checked_position

_NO_JOIN = "no turn from the present track onto the route can be flown: give a later position"


class Rerouter:
    """Finds the conflicts on filed flight plans, and amends the plans to clear them.

    A rerouter keeps the hazards that it has projected, so later plans in the same region are
    quicker. A plan's result does not depend on the plans before it. Use each rerouter from one
    thread only.

    Args:
        request: The aircraft, the hazards and the limits, which apply to every plan.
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
        """Check one plan against the hazards, and amend it if it has conflicts.

        Args:
            plan: The path of a flight-plan file that holds one route, a sequence of `Leg`, or a
                sequence of (latitude, longitude) pairs in degrees.
            keep: The names of fixes in the plan that no deviation may pass by. Default: none.
            position: The aircraft's present latitude and longitude, in degrees. The route then
                begins there, and goes direct to the next fix. Default: None, which begins at the
                first fix.
            track_deg: The aircraft's present track, from 0 to 360 degrees true. It needs
                `position`. Default: None, which takes the aircraft to be heading for the next fix.

        Returns:
            The conflicts and the clear routes. If no clear route is found, its `status` is
            `"no_route"` and nothing is raised.

        Raises:
            InputError: The plan cannot be read, or lacks a fix that `keep` names.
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
        """Reroute many plans, each from its first fix.

        Args:
            plans: The plans, each in any form that `reroute` takes.
            executor: Where to run them, such as a process pool or the executor of a Dask client.
                Default: None, which runs them in this thread.
            progress: A function that is called with the number of plans just finished.
                Default: None.
            keep: The names of fixes that must stay in any plan that has them. Default: none.

        Returns:
            For each plan in order, its `Reroute` or else the `InputError` that it raised.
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
        """Word an option as a crew's request to a controller.

        Args:
            result: The result that the option belongs to.
            option: One of its options.
            callsign: The callsign that begins the sentence. Default: `"FMS1"`.

        Returns:
            The request, or an empty string if the option changes nothing.
        """
        check_type("result", result, Reroute)
        check_type("option", option, Option)
        return sentence(option, result.conflicts, callsign)

    def write(
        self, path: PathLike, option: Option, *, format: str | None = None, callsign: str = "FMS1"
    ) -> tuple[str, ...]:
        """Write an option's whole route as a flight-plan file.

        The route is first read back and checked as the file would hold it. It is refused if it is
        then not clear, or is less flyable. KML and trajectory change points only show a route, so
        they get a note instead.

        Args:
            path: The file to write.
            option: One of the options of a result from this rerouter.
            format: The name of a format. One that rounds coarsely, such as `"icao"`, should also be
                among the request's `formats`. Default: None, which goes by the suffix of `path`.
            callsign: The callsign, for the formats that state one. Default: `"FMS1"`.

        Returns:
            A sentence for each thing that the file could not hold.

        Raises:
            InputError: The route is refused, or the file cannot be written.
        """
        check_type("option", option, Option)
        with as_input_errors():
            chosen = format_for(as_path(path), format)
            with within(path):
                written = self.render(option, chosen, callsign)
            write_files({as_path(path): written.data})
        return written.notes

    def render(self, option: Option, chosen: Format, callsign: str) -> Written:
        """Return the bytes and the notes that `write` would produce, without writing a file.

        Args:
            option: The option to render.
            chosen: An entry in the table of formats.
            callsign: The callsign, for the formats that state one.
        """
        about, criteria = FlightData(self.request.date, callsign), self._on(option.track_deg)
        return rendered(option, chosen, about, criteria, self._hazards)

    def survey(self, route: LegList, track_deg: float | None = None) -> Survey:
        """Fly a route among this request's hazards, and return its path, times and conflicts.

        Args:
            route: The legs.
            track_deg: The track at the first fix, in degrees true. Default: None, which takes the
                course of the request's criteria.
        """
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
    own_deg = np.vstack([x.fix_to_fix_deg for x in after if splice.first < x.fix <= splice.last])
    right_m = offsets(own_deg, replaced, leave.position).right_m
    right_m = np.take_along_axis(right_m, np.abs(right_m).argmin(axis=1)[:, None], 1)
    sides_m = max(-float(right_m.min()), 0), max(float(right_m.max()), 0)
    on_legs = splice.leave.is_on_leg, splice.rejoin.is_on_leg
    return Deviation(leave, tuple(points), rejoin, splice.skipped, *sides_m, *on_legs)
