"""Airways and procedures that a flight plan only names, as a leg's `unexpanded` text holds them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

# A name of five characters that begins with K is a grid waypoint, such as KG701.
AIRWAY = re.compile(r"(?!K[A-Z]\d\d.$)[A-Z]{1,3}\d{1,3}[A-Z]?", re.ASCII)

# ARINC 424 names an approach by a letter for its kind, and some flight plans by a word.
APPROACH_LETTERS = {"ILS": "I", "LOC": "L", "LOCALIZER": "L", "LDA": "X", "GLS": "J"}
APPROACH_LETTERS |= {"RNAV": "RH", "RNV": "RH", "RNP": "HR", "GPS": "PR"}
APPROACH_LETTERS |= {"VOR": "VSD", "VORDME": "DS", "NDB": "NQ", "NDBDME": "Q"}
# Such as ILS22L. The letter that tells approaches apart may be on either side of the runway.
APPROACH_IN_WORDS = re.compile(
    rf"(?P<word>{'|'.join(APPROACH_LETTERS)})(?P<before>[S-Z]?)(?:RWY?)?"
    r"(?P<runway>\d\d?[LRC]?)?-?(?P<after>[S-Z]?)"
)
_APPROACH_IN_CODE = re.compile(r"[A-Z](?P<runway>\d\d[LRC]?)-?[A-Z]?")
_CIRCLING = re.compile(r"(RNV|GPS|VOR|VDM|NDB|NDM|LOC|LDA)([A-H])")  # with its hyphen left out
_CIRCLING_CODES = {"RNAV": "RNV", "VORDME": "VDM", "NDBDME": "NDM", "LOCALIZER": "LOC"}

_WORD = r"[A-Za-z0-9][A-Za-z0-9 -]{0,15}"
_NAMED = re.compile(rf"(airway|procedure|SID|STAR|approach) ({_WORD})(?:\.({_WORD}))?")
_RUNWAY = re.compile(r"(?:RWY?)?([0-9]{1,2})([LRC]?)O?")  # FPN messages have O for no side


@dataclass(frozen=True)
class Named:
    kind: str  # "airway", "SID", "STAR", "approach", or "procedure" if the file does not say which
    name: str
    transition: str = ""

    @classmethod
    def of(cls, part: str) -> "Named | None":
        """Parse a part such as "SID DEEZZ5.CANDR", or return None for one such as radar vectors."""
        match = _NAMED.fullmatch(part)
        if match is None:
            return None
        name, transition = ((word or "").upper().replace(" ", "") for word in match.group(2, 3))
        return cls(match[1], name, transition)

    @property
    def dotted(self) -> str:
        return ".".join(filter(None, (self.name, self.transition)))

    @property
    def runway(self) -> str:
        """The runway in the name of an approach, or "" if there is none."""
        match = APPROACH_IN_WORDS.fullmatch(self.name) or _APPROACH_IN_CODE.fullmatch(self.name)
        return runway_named(match["runway"] or "") if match and self.kind == "approach" else ""

    @property
    def coded(self) -> "Named | None":
        """The same under its ARINC 424 name, or None for an approach that may have several."""
        if self.kind != "approach":
            return self
        if circling := _CIRCLING.fullmatch(self.name):
            return replace(self, name="-".join(circling.groups()))
        if not (match := APPROACH_IN_WORDS.fullmatch(self.name)):
            return self
        letter, suffix = APPROACH_LETTERS[match["word"]], match["before"] or match["after"]
        if len(letter) > 1 or not self.runway:
            return None
        return replace(self, name=f"{letter}{self.runway:-<3}{suffix}".rstrip("-"))

    def __str__(self) -> str:
        return f"{self.kind} {self.dotted}"


def parts_of(unexpanded: str) -> list[str]:
    return unexpanded.split(", ") if unexpanded else []


def phrase_of(parts: Iterable[object]) -> str:
    return ", ".join(map(str, filter(None, parts)))


def named_as(kind: str, parts: Iterable[str]) -> Named | None:
    """The first of the parts that names something of that kind."""
    return next((x for x in map(Named.of, parts) if x and x.kind == kind), None)


def runway_named(text: str) -> str:
    """Normalise a runway, as from "RW4L" to "04L". Return "" if the text is not a runway."""
    match = _RUNWAY.fullmatch(text.strip().upper())
    return f"{int(match[1]):02}{match[2]}" if match and 1 <= int(match[1]) <= 36 else ""


def approach_name(word: str, runway: str, suffix: str) -> str:
    """Join the parts of an approach's name, as in RNAV22LY, or RNV-A if it has no runway."""
    word, runway = word.upper(), runway_named(runway)
    suffix = suffix.upper() if suffix.isalpha() else ""  # MSFS has 0 for none
    if word and suffix and not runway:
        return f"{_CIRCLING_CODES.get(word, word)}-{suffix}"
    return word and word + runway + suffix
