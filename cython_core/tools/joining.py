"""Joins the core's modules into one, so that they call each other directly and can be inlined.

Each file is copied without its cimports of the others, and with its lines where they were, so an
error names the line to mend. The joined modules share one set of top-level names.
"""

import re
from collections.abc import Iterable
from pathlib import Path

CORE = Path(__file__).parent.parent

_CIMPORT = re.compile(r"^from cython_core\.([\w.]+) cimport (?:\([^)]*\)|.*)$", re.MULTILINE)
_INCLUDE = re.compile(r'^include "(.*)"$', re.MULTILINE)
_NAME = re.compile(r"^(?:def |cdef [\w *]+ )?(?!enum\b)(\w+)(?:[(:]| =)", re.MULTILINE)
_TYPE = re.compile(r"^(cdef (?:struct|union|enum)|ctypedef .*) (\w+)(?=:|$)", re.MULTILINE)


def join(modules: Iterable[str], target: Path) -> Path:
    """Write the modules and all that they cimport as one .pxd and .pyx. Returns the .pyx."""
    names = _needed(modules)
    _refuse_shared_names(names)
    for suffix, ending in ((".pxd", ""), (".pyx", f"MODULES = {names}\n")):
        sources = [path for name in names if (path := _path_of(name, suffix)).exists()]
        includes = "".join(f'include "{_copy(source, target.parent)}"\n' for source in sources)
        write_if_changed(target.with_suffix(suffix), includes + ending)
    return target.with_suffix(".pyx")


def write_if_changed(path: Path, text: str) -> None:
    """Leave an unchanged file alone, so that it keeps its time and is not compiled again."""
    if not path.exists() or path.read_text("utf-8") != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")


def _path_of(module: str, suffix: str) -> Path:
    return CORE.joinpath(*module.split(".")).with_suffix(suffix)


def _cimports(path: Path) -> list[str]:
    text = path.read_text("utf-8") if path.exists() else ""
    included = [name for each in _INCLUDE.findall(text) for name in _cimports(path.parent / each)]
    return _CIMPORT.findall(text) + included


def _needed(modules: Iterable[str]) -> list[str]:
    """The modules and all that they cimport, in an order in which structs follow their members."""
    ordered: list[str] = []

    def add(module: str) -> None:
        if module not in ordered:
            for other in _cimports(_path_of(module, ".pxd")):
                add(other)
            ordered.append(module)

    for module in modules:
        add(module)
    for module in ordered:  # which grows as it is read
        for other in _cimports(_path_of(module, ".pyx")):
            add(other)
    return ordered


def _refuse_shared_names(modules: Iterable[str]) -> None:
    """Cython would let one Python function or variable silently replace another."""
    owners: dict[str, str] = {}
    for module in modules:
        paths = [path for suffix in (".pxd", ".pyx") if (path := _path_of(module, suffix)).exists()]
        for name in _NAME.findall("".join(path.read_text("utf-8") for path in paths)):
            if owners.setdefault(name, module) != module:
                raise ValueError(f"the modules {owners[name]} and {module} both define {name}")


def _copy(source: Path, folder: Path) -> str:
    """Copy a source without its cimports of the core. Returns the copy's path from the folder."""
    name = source.relative_to(CORE)
    text = _CIMPORT.sub(lambda found: "\n" * found[0].count("\n"), source.read_text("utf-8"))
    if source.suffix == ".pxd":
        # Code that cimports one module finds its functions by the C names of their types.
        scope = "".join(f"{len(part)}{part}_" for part in (CORE.name, *name.with_suffix("").parts))
        text = _TYPE.sub(rf'\1 \2 "__pyx_t_{scope}\2"', text)
    for included in _INCLUDE.findall(text):
        _copy(source.parent / included, folder)
    write_if_changed(folder / "parts" / name, text)
    return f"parts/{name.as_posix()}"
