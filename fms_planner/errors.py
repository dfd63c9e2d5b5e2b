"""Errors for bad input, and the checks that raise them."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

_LONGEST_SHOWN = 200  # characters


class InputError(ValueError):
    """An argument, setting or file that cannot be used.

    It is a `ValueError`, and its message names the input and what is wrong with it.
    """


class FieldError(InputError):
    """An InputError about one field. The command line reports it under the flag's name."""

    def __init__(self, field: str, complaint: str) -> None:
        super().__init__(field, complaint)
        self.field = field
        self.complaint = complaint

    def __str__(self) -> str:
        return f"{self.field} {self.complaint}"


@contextmanager
def as_input_errors() -> Iterator[None]:
    """Raise any FormatError as an InputError, so that callers need catch only one type."""
    from arinc_io import FormatError  # planning on arrays must not load it

    try:
        yield
    except FormatError as error:
        raise InputError(str(error)) from error


def missing_extra(extra: str, purpose: str) -> InputError:
    return InputError(f"{purpose} needs the '{extra}' extra: pip install 'fms-planner[{extra}]'")


def check_number(
    field: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    exclusive: bool = False,
) -> float:
    """Return the value as a finite float within the range."""
    if type(value) is float or (isinstance(value, Real) and not isinstance(value, bool)):
        try:
            number = float(value)
        except OverflowError:
            number = math.nan
        if low < number < high or (
            number in (low, high) and math.isfinite(number) and not exclusive
        ):
            return number
    raise FieldError(field, f"must be {_range_words(low, high, exclusive)}, not {_shown(value)}")


def check_count(field: str, value: object, low: int, high: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise FieldError(field, f"must be a whole number from {low} to {high}, not {_shown(value)}")


def check_sequence(field: str, value: Any) -> list[Any]:
    if isinstance(value, str) or not isinstance(value, Collection):
        raise FieldError(field, f"must be a list, not {_shown(value)}")
    return list(value)


def check_pair(field: str, value: Any) -> tuple[float, float]:
    try:
        first, second = value
    except (TypeError, ValueError) as error:
        raise FieldError(field, f"must be a pair of numbers, not {_shown(value)}") from error
    return check_number(f"{field}[0]", first), check_number(f"{field}[1]", second)


def check_choice(field: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise FieldError(field, f"must be one of {', '.join(choices)}, not {_shown(value)}")


def check_type(field: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise FieldError(field, f"must be of type {kind.__name__}, not {type(value).__name__}")


def _range_words(low: float, high: float, exclusive: bool) -> str:
    if low == -math.inf and high == math.inf:
        return "a finite number"
    if high == math.inf:
        return f"a finite number {'above' if exclusive else 'of at least'} {low:.10g}"
    if exclusive:
        return f"a number above {low:.10g} and below {high:.10g}"
    return f"a number from {low:.10g} to {high:.10g}"


def _shown(value: object) -> str:
    """A value with a long description, such as a grid of weather, is named by its type."""
    text = str(value) if isinstance(value, Real) else repr(value)
    return text if len(text) <= _LONGEST_SHOWN else f"a value of type {type(value).__name__}"
