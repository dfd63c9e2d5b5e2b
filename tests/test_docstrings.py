"""Every public name in surface.txt has a docstring that agrees with its signature.

Docstrings are in Google style. `Args:` has an entry for each parameter, which gives the unit that
ends the parameter's name and, for an optional one, says "Default: " and the value. A class that
users only receive lists its fields under `Attributes:` instead, where no defaults are needed.
"""

import doctest
import inspect
import math
import pkgutil
import re
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

import pytest

# The first suffix that fits a name decides which words its entry must hold.
UNITS = {
    "_ft_per_nm": "feet per (nautical mile|NM)",
    "_m_per_ft": "metres .*foot",
    "_deg_s": "degrees per second",
    "_m_s": "metres per second",
    "_kg_h": "kilograms per hour",
    "_m": "metres",
    "_ft": "feet",
    "_s": "seconds",
    "_minutes": "minutes",
    "_deg": "degrees",
    "_kt": "knots",
    "_kg": "kilograms",
    "_c": "Celsius",
    "_cells": "cells",
}


def public_names():
    """Each Python name of surface.txt, and whether its arguments are public too."""
    lines = Path(__file__).with_name("surface.txt").read_text().splitlines()
    found = (re.fullmatch(r"((?:arinc_io|fms_planner)\.[\w.]+)(\(.*\))?", line) for line in lines)
    return {match[1]: bool(match[2]) for match in found if match}


def own_docstring(value):
    """The docstring, unless it is inherited, or was made up by `dataclass` or `NamedTuple`."""
    if not inspect.isclass(value):
        return inspect.cleandoc(value.__doc__ or "")
    text = vars(value).get("__doc__") or ""
    return "" if text.startswith(f"{value.__name__}(") else inspect.cleandoc(text)


def entries(docstring, heading):
    """The (name, text) pairs of one section, with each text on one line."""
    section = re.search(rf"^{heading}:\n((?:    .*\n|\n)*)", docstring + "\n", re.MULTILINE)
    parts = re.split(r"^    \*{0,2}(\w+):", section[1] if section else "", flags=re.MULTILINE)
    return [(parts[at], " ".join(parts[at + 1].split())) for at in range(1, len(parts), 2)]


def states(text, default):
    """Whether the text begins with this value. Only a plain value can be compared with words."""
    text = text.replace("`", "")
    if default is None or isinstance(default, bool):
        return bool(re.match(rf"{default}\b", text))
    if isinstance(default, str):
        return text.startswith(f'"{default}"')
    if not isinstance(default, int | float):
        return True
    if default == math.inf:
        return bool(re.match(r"infinity\b|(math\.)?inf\b", text))
    number = re.match(r"-?\d+(,\d{3})*(\.\d+)?(e-?\d+)?", text)
    return bool(number) and float(number[0].replace(",", "")) == default


def default_faults(parameter, text):
    _, has_default, stated = text.partition("Default: ")
    if parameter.default is parameter.empty:
        if has_default:
            yield f"{parameter.name} has no default"
    elif not has_default:
        yield f"{parameter.name} does not state its default"
    elif not states(stated, parameter.default):
        yield f"{parameter.name} has the default {parameter.default!r}"


def faults(value, has_public_arguments=True):
    """What is wrong with the docstring of a function, class or property."""
    docstring = own_docstring(value)
    if not docstring:
        yield "there is no docstring"
        return
    if not has_public_arguments:
        return
    parameters = dict(inspect.signature(value).parameters)
    parameters.pop("self", None)
    arguments, attributes = entries(docstring, "Args"), entries(docstring, "Attributes")
    described = arguments or attributes
    names = [name for name, _ in described]
    yield from (f"{name} has no entry" for name in parameters if name not in names)
    for name, text in described:
        if names.count(name) > 1:
            yield f"{name} has more than one entry"
        if name not in parameters and (arguments or not hasattr(value, name)):
            yield f"{name} does not exist"
        if not text.partition("Default: ")[0]:
            yield f"{name} is not explained"
        unit = next((words for suffix, words in UNITS.items() if name.endswith(suffix)), "")
        if not re.search(unit, text, re.IGNORECASE):
            yield f"{name} does not give its unit, {unit}"
        if name in parameters and (arguments or not inspect.isclass(value)):
            yield from default_faults(parameters[name], text)


NAMES = {
    name: has_public_arguments
    for name, has_public_arguments in public_names().items()
    if not isinstance(pkgutil.resolve_name(name), Enum)  # members are described by their class
}


@pytest.mark.parametrize("name", NAMES)
def test_the_docstring_agrees_with_the_signature(name):
    found = list(faults(pkgutil.resolve_name(name), NAMES[name]))
    assert not found, "; ".join(found)


EXAMPLES = [name for name in NAMES if ">>>" in own_docstring(pkgutil.resolve_name(name))]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    docstring = own_docstring(pkgutil.resolve_name(name))
    example = doctest.DocTestParser().get_doctest(docstring, {}, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


def test_functions_classes_methods_and_properties_are_all_checked():
    assert NAMES["arinc_io.read_plan"]
    assert NAMES["fms_planner.mission.Mission"]
    assert NAMES["fms_planner.Planner.plan"]
    assert not NAMES["fms_planner.Route.cost"]
    assert "fms_planner.flight.plan_flight" in EXAMPLES


GOOD = """Fly a leg.

Args:
    length_m: The length of the leg, in
        metres.
    rate_deg_s: The rate of turn, in degrees per second. Default: 1.5.
    budget: The most work. Default: 20,000.
    weight: The cost. Default: infinity.
    effort: How hard to try. Default: `"fast"`.
    relax: Whether to loosen the limits. Default: False.
    name: The leg's name. Default: None, which numbers it.
    zones: Areas to avoid. Default: none.

Returns:
    time_s: This is no parameter.
"""


def documented(docstring):
    def fly(
        length_m,
        rate_deg_s=1.5,
        budget=20_000,
        weight=math.inf,
        *,
        effort="fast",
        relax=False,
        name=None,
        zones=(),
    ):
        pass

    fly.__doc__ = docstring
    return fly


def test_a_good_docstring_has_no_faults():
    assert list(faults(documented(GOOD))) == []


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (GOOD, "", "there is no docstring"),
        ("    zones: Areas to avoid. Default: none.\n", "", "zones has no entry"),
        ("Args:\n", "Args:\n    speed: How fast.\n", "speed does not exist"),
        ("Args:\n", "Args:\n    zones: Areas. Default: none.\n", "zones has more than one entry"),
        ("The most work. ", "", "budget is not explained"),
        ("metres", "feet", "length_m does not give its unit, metres"),
        ("degrees per second", "seconds", "rate_deg_s does not give its unit, degrees per second"),
        ("metres.", "metres. Default: 1.", "length_m has no default"),
        (" Default: none.", "", "zones does not state its default"),
        ("1.5", "1.55", "rate_deg_s has the default 1.5"),
        ("20,000", "20", "budget has the default 20000"),
        ("20,000", "plenty", "budget has the default 20000"),
        ("infinity", "1", "weight has the default inf"),
        ('"fast"', '"faster"', "effort has the default 'fast'"),
        ("False", "True", "relax has the default False"),
        ("None,", "0,", "name has the default None"),
    ],
)
def test_each_kind_of_fault_is_found(old, new, fault):
    assert set(faults(documented(GOOD.replace(old, new)))) == {fault}


def test_an_automatic_or_inherited_docstring_does_not_count():
    @dataclass
    class Bare:
        count: int

    class Child(ValueError):
        pass

    for value in (Bare, Child, property(lambda self: 0)):
        assert list(faults(value, has_public_arguments=False)) == ["there is no docstring"]


def test_attributes_need_units_and_every_field_but_no_defaults():
    @dataclass
    class Result:
        """What was flown.

        Attributes:
            length_m: The length.
            legs: The number of legs.
            speed: This is no field.
        """

        length_m: float
        cost: float
        legs: int = 0

    assert list(faults(Result)) == [
        "cost has no entry",
        "length_m does not give its unit, metres",
        "speed does not exist",
    ]
