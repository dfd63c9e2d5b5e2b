"""Which published procedure a name means, and which way through it a flight takes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from arinc_io.errors import listed
from arinc_io.legs import Leg
from arinc_io.named import APPROACH_IN_WORDS, APPROACH_LETTERS, Named
from arinc_io.navdata.database import NavData
from arinc_io.navdata.procedures import Part, Procedure

_PHASES = {"SID": "departure", "STAR": "arrival", "approach": "approach"}
_ICAO_DESIGNATOR = re.compile(r"([A-Z]{4})[A-Z](\d[A-Z])")  # ARINC 424 drops its fifth letter
_SECTION_MARK = re.compile(r"-[PH][DEF]$")  # which `NavData` adds to tell namesakes apart
_FOR_ALL = ("", "ALL")


class NotExpandableError(Exception):
    """The message says why, and becomes a note."""


@dataclass(frozen=True)
class Way:
    """One way through a procedure, without the missed approach."""

    named: Named  # as the navigation data spells it
    legs: list[Leg]
    runway: str
    gap: str  # names the part that is left out for want of a runway, if one is


def is_procedure(navdata: NavData, airport: str, name: str, kind: str | None = None) -> bool:
    """Whether the airport has one of that name: of that kind, or by default of any."""
    kinds = [kind] if kind else list(_PHASES)
    return any(_idents_for(navdata, airport, Named(each, name), "") for each in kinds)


def has_transition(navdata: NavData, airport: str, approach: Named, transition: str) -> bool:
    idents = _idents_for(navdata, airport, approach, "")
    procedures = (navdata.procedure_parts(f"{airport}/{ident}") for ident in idents)
    return any(part.transition == transition for each in procedures for part in each.stages[0])


def way_through(navdata: NavData, airport: str, named: Named, runway: str, fix: str) -> Way:
    """Choose the runway's part and the transition of a procedure, or raise NotExpandableError.

    `fix` is the route's next fix after a SID, or its last before a STAR or an approach.
    """
    ident = _only_ident(navdata, airport, named, runway)
    named = replace(named, name=_SECTION_MARK.sub("", ident))
    procedure, title = navdata.procedure_parts(f"{airport}/{ident}"), f"{named.kind} {named.name}"
    stages, runway, gap = _for_runway(procedure, title, named.runway or runway)
    outer = 2 if named.kind == "SID" else 0  # the stage that holds the transitions
    transition, name = _transition(procedure, outer, named, fix)
    stages[outer] = [transition] if transition else []
    parts = [stage[0] for stage in stages if stage]
    legs = [leg for leg in procedure.legs_of(parts) if leg.phase != "missed"]
    if not legs:
        raise NotExpandableError(f"{title} has no legs without a runway or a transition")
    if not all(part.is_whole for part in parts):
        raise NotExpandableError(f"{title} is cut short in the navigation data")
    if lacking := [leg.label for leg in legs if leg.needs_position and not leg.is_placed]:
        raise NotExpandableError(f"the navigation data lacks {listed(lacking)}, of {title}")
    if named.kind != "SID" and not legs[0].needs_position:
        raise NotExpandableError(f"{title} does not begin at a fix in the navigation data")
    return Way(replace(named, transition=name), legs, runway, gap)


def _only_ident(navdata: NavData, airport: str, named: Named, runway: str) -> str:
    idents = _idents_for(navdata, airport, named, runway)
    if len(idents) > 1:
        raise NotExpandableError(f"{named.kind} {named.name} at {airport} may be {listed(idents)}")
    if not idents:
        others = navdata.procedure_idents(airport, _PHASES[named.kind])
        only = f", only {listed(others)}" if others else ""
        raise NotExpandableError(
            f"the navigation data has no {named.kind} {named.name} at {airport}{only}"
        )
    return idents[0]


def _idents_for(navdata: NavData, airport: str, named: Named, runway: str) -> list[str]:
    """The procedures of that kind at the airport which the name may mean."""
    known = navdata.procedure_idents(airport, _PHASES[named.kind])
    name = named.name.replace("-", "")
    spellings = name, _ICAO_DESIGNATOR.sub(r"\1\2", name)
    same = [x for x in known if _SECTION_MARK.sub("", x).replace("-", "") in spellings]
    match = APPROACH_IN_WORDS.fullmatch(named.name)
    if same or named.kind != "approach" or not match:
        return same[:1]
    runway, suffix = named.runway or runway, match["before"] or match["after"]
    for letter in APPROACH_LETTERS[match["word"]]:
        pattern = re.compile(f"{letter}{runway}-?{suffix or '[S-Z]?'}")
        if fitting := list(filter(pattern.fullmatch, known)):
            return [letter + runway] if letter + runway in fitting else fitting
    return []


def _for_runway(procedure: Procedure, title: str, runway: str) -> tuple[list[list[Part]], str, str]:
    """Return the stages without other runways' parts, the runway, and any gap if it is unknown."""
    parts = [part for stage in procedure.stages for part in stage if part.runways]
    served = sorted({each for part in parts for each in part.runways})
    transitions = sorted({part.transition for part in parts})
    if runway and served and runway not in served:
        raise NotExpandableError(
            f"{title} is not for runway {runway}, only for {listed(transitions)}"
        )
    if not runway and len(transitions) < 2:  # then every runway is flown the same way
        return list(procedure.stages), served[0] if len(served) == 1 else "", ""
    stages = [
        [part for part in stage if not part.runways or runway in part.runways]
        for stage in procedure.stages
    ]
    return stages, runway, "" if runway else f"the runway transition of {title}"


def _transition(
    procedure: Procedure, outer: int, named: Named, fix: str
) -> tuple[Part | None, str]:
    """Return the named transition, or else one that has the route's fix, and the name to file.

    A transition that is flown only in part is not filed, since other systems would fly all of it.
    """
    parts = procedure.stages[outer]
    inner = _idents([x for at, stage in enumerate(procedure.stages) if at != outer for x in stage])
    if named.transition and (chosen := [x for x in parts if x.transition == named.transition]):
        return chosen[0], named.transition
    # Some programs fill the field with the first common fix, or with a word for none.
    if named.transition not in {*inner, *_FOR_ALL, "VECTORS"}:
        only = f", only {listed(part.transition for part in parts)}" if parts else ""
        raise NotExpandableError(
            f"{named.kind} {named.name} has no transition {named.transition}{only}"
        )
    choices = [] if named.transition else [x for x in parts if x.transition not in _FOR_ALL]
    if ending := [x for x in choices if fix and x.legs[-1 if outer else 0].ident == fix]:
        return ending[0], ending[0].transition
    passing = [part for part in choices if fix in _idents([part]) - inner]
    return next(iter(passing + [x for x in parts if x.transition in _FOR_ALL]), None), ""


def _idents(parts: Sequence[Part]) -> set[str]:
    return {leg.ident for part in parts for leg in part.legs if leg.phase != "missed"} - {""}
