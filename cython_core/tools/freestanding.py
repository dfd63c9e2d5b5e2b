"""Cuts from Cython's output a C file that needs neither Python's headers nor its library.

What is kept is the types, the public functions, and all that those use. None of that may touch a
Python object, or the file does not compile.
"""

import re
from pathlib import Path

_PRELUDE = Path(__file__).with_name("prelude.h")
_SECTION = "/* #### Code section: "
_COMMENT = re.compile(r"^ */\*(?:[^*]|\*(?!/))*\*/\n", re.MULTILINE)
_CONSTANT = re.compile(r"^static .*?\b(__pyx_[kv]_\w*)(?:\[\])? = .*\n", re.MULTILINE)
_FUNCTION = re.compile(r"^\w[^(\n]*?(\w+)\(.*\) \{\n(?s:.*?)^\}\n", re.MULTILINE)


def freestanding(generated: str) -> str:
    types = _between(generated, "/* Early includes */", "#ifdef _OPENMP")
    types += _section(generated, "numeric_typedefs") + _section(generated, "type_declarations")
    functions = {x[1]: x[0] for x in _FUNCTION.finditer(_section(generated, "module_code"))}
    used = _used_names(functions)
    constants = [found[0] for found in _CONSTANT.finditer(generated) if found[1] in used]
    kept = [function for name, function in functions.items() if name in used]
    prototypes = [function.partition(" {\n")[0] + ";\n" for function in kept]
    parts = [types, "".join(constants), "".join(prototypes), *kept]
    return "\n".join([_PRELUDE.read_text("utf-8"), *(re.sub(r"\n\s*\n", "\n", x) for x in parts)])


def _between(generated: str, first: str, past: str) -> str:
    _, opening, rest = generated.partition(first)
    part, closing, _ = rest.partition(past)
    if not (opening and closing):
        raise ValueError(f"this release of Cython does not write '{past if opening else first}'")
    return _COMMENT.sub("", part)


def _section(generated: str, name: str) -> str:
    return _between(generated, f"{_SECTION}{name} ### */", _SECTION)


def _used_names(functions: dict[str, str]) -> set[str]:
    pending = [name for name, function in functions.items() if not function.startswith("static")]
    used = set(pending)
    while pending:
        found = set(re.findall(r"\w+", functions[pending.pop()])) - used
        used |= found
        pending += found & functions.keys()
    return used
