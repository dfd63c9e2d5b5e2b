"""The one exception that leaves this package."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_LISTED = 8
_LONGEST_SHOWN = 60


class FormatError(ValueError):
    """A file or a value cannot be read or written.

    This is the only error that `arinc_io` raises for bad input. Its message names the file or the
    field, and the cause.
    """


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put a file, line or field in front of any complaint."""
    try:
        yield
    except FormatError as error:
        raise FormatError(f"{place}: {error}") from error


def shown(value: object) -> str:
    """A value from a file, short enough for a message."""
    if isinstance(value, int) and abs(value) > 1e30:
        return "a number of over 30 digits"
    text = str(value) if isinstance(value, float) else repr(value)
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _MOST_LISTED
    return ", ".join(distinct[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
