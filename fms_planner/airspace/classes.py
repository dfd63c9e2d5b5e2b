"""One set of words for the classes of areas, whichever source they come from."""

import re
from collections.abc import Iterable, Sequence

from arinc_io.errors import listed
from fms_planner.airspace.zones import Zone

_SPELLINGS = {
    "convective": "ts conv convection cb tsgr tcf tc sqlts obscts embdts frqts"
    " thunderstorm thunderstorms",
    "turbulence": "turb mtw llws",
    "icing": "ice",
    "ash": "va volcanic",
    "dust": "ds ss",
    "restricted": "r",
    "prohibited": "p",
    "danger": "q dangerous",
    "moa": "mta",
    "warning": "",
    "alert": "",
    "tfr": "",
    **dict.fromkeys(("ctr", "tma", "cta", "atz", "matz", "tmz", "rmz", "tra", "tsa", "adiz"), ""),
}
_NO_CLASS = {"unk", "unknown", "none"}
_CLASSES = {word: ours for ours, words in _SPELLINGS.items() for word in (ours, *words.split())}


def is_known(text: str) -> bool:
    return bool(classes_in(text) & set(_SPELLINGS))


def classes_in(text: str) -> set[str]:
    """Return the text's words in lower case, and our class for each word or part of one.

    For example, EMBD_TS gives "embd_ts" and "convective".
    """
    words = re.findall(r"[^\s,/;]+", re.sub(r"\bclass[ _]?(?=[a-g]\b)", "", text.lower()))
    parts = (part for word in words for part in re.split("[-_]", word))
    return {*words, *(_CLASSES[part] for part in parts if part in _CLASSES)}


def category_of(parts: Iterable[str]) -> str:
    """Join a source's words for a class, and add ours where they differ."""
    own = " ".join(dict.fromkeys(filter(None, parts)))
    return " ".join([own, *sorted(classes_in(own) - set(own.lower().split()))]).strip()


def of_classes(zones: Sequence[Zone], wanted: str) -> tuple[list[Zone], list[str]]:
    """Keep the zones that have a wanted class or no class, and return a note on the rest.

    A wanted class that no zone has is probably misspelt, and so raises ValueError.
    """
    each = [classes_in(zone.category) for zone in zones]
    present = set().union(*each)
    words = {_CLASSES.get(word, word) for word in classes_in(wanted)}
    if absent := sorted((words or {wanted}) - present):
        raise ValueError(
            f"no area is of class {listed(absent)}; "
            f"the files have {', '.join(sorted(present)) or 'no classes'}"
        )
    is_kept = [classes <= _NO_CLASS or bool(words & classes) for classes in each]
    others = [zone.category for zone, kept in zip(zones, is_kept, strict=True) if not kept]
    note = f"leaves out {len(others):,} of {len(zones):,} areas, of class {listed(sorted(others))}"
    kept_zones = [zone for zone, kept in zip(zones, is_kept, strict=True) if kept]
    return kept_zones, [note] * bool(others)
