"""Collecting a route from a file, point by point."""

from typing import Any

from arinc_io.errors import shown
from arinc_io.legs import ALTITUDE_FIELDS, GROUND_KINDS, Leg, LegList, check_count, one_line
from arinc_io.named import runway_named


class Builder:
    def __init__(self) -> None:
        self.legs: list[Leg] = []
        self.notes: list[str] = []
        self.cruise_ft: float | None = None  # for the points from here on that have no altitude
        self.flight_rules = ""
        self._highest_ft: float | None = None
        self._runways = {"departure": "", "arrival": ""}
        self._gaps: list[str] = []
        self._airways: list[str] = []

    def add(
        self,
        ident: str,
        position: tuple[float, float] | None,
        *,
        on_ground: bool = False,
        **fields: Any,
    ) -> None:
        check_count(len(self.legs) + 1)
        if len(self._airways) == 1 == len(self._gaps):
            fields["airway"] = self._airways[0]
        if self.cruise_ft:
            self._highest_ft = max(self.cruise_ft, self._highest_ft or self.cruise_ft)
            is_airborne = fields.get("kind") not in GROUND_KINDS and not on_ground
            if is_airborne and all(fields.get(name) is None for name in ALTITUDE_FIELDS):
                fields |= {"altitude_ft": self.cruise_ft, "altitude_assumed": "cruise"}
        lat_deg, lon_deg = position or (None, None)
        terminator, gap = "TF" if self.legs else "IF", ", ".join(self._gaps)
        self.legs.append(
            Leg(one_line(ident), lat_deg, lon_deg, terminator, unexpanded=gap, **fields)
        )
        self._gaps, self._airways = [], []

    def skip(self, *parts: str) -> None:
        """Record that something which is only named leads to the next point."""
        check_count(len(self._gaps) + len(parts))
        self._gaps += map(one_line, parts)

    def skip_procedure(self, kind: str, name: str, transition: str = "") -> None:
        if name:
            self.skip(f"{kind} {name}" + f".{transition}" * bool(transition))

    def set_runway(self, end: str, text: str) -> None:
        """Set the departure or the arrival runway. If a file states it twice, the first counts."""
        runway = runway_named(text)
        if text and not runway:
            self.notes.append(
                f"the {end} runway {shown(text)} is not one such as 04L, and is not kept"
            )
        elif runway and self._runways[end] not in ("", runway):
            self.notes.append(f"took {self._runways[end]} as the {end} runway, and not {runway}")
        elif runway:
            self._runways[end] = runway

    def follow(self, airway: str) -> None:
        self._airways.append(airway)
        self.skip(f"airway {airway}")

    def route(self, name: str = "") -> LegList:
        return LegList(
            tuple(self.legs),
            name,
            tuple(map(one_line, dict.fromkeys(self.notes))),
            ", ".join(self._gaps),
            cruise_altitude_ft=self._highest_ft,
            flight_rules=self.flight_rules,
            departure_runway=self._runways["departure"],
            arrival_runway=self._runways["arrival"],
        )
