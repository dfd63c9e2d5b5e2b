"""Builds the manual: sphinx-build -W --keep-going -b html docs build/manual

The pages are plain Markdown, so that a forge shows them as they are. What only Sphinx needs is
made here: the navigation from the tables of index.md, and the API reference from the record of
public names, tests/surface.txt.
"""

import builtins
import importlib.metadata
import inspect
import pkgutil
import re
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref

DOCS = Path(__file__).parent

project = "fms-planner"
release = importlib.metadata.version(project)
language = "en_GB"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
nitpicky = True
default_role = "name"
myst_heading_anchors = 4
smartquotes = False  # it would turn the two hyphens of a flag into a dash

autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_preserve_defaults = True
napoleon_numpy_docstring = False
napoleon_use_ivar = True
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_static_path = html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False


def read_record():
    """Each public Python name, and whether its arguments are public too."""
    record = (DOCS.parent / "tests" / "surface.txt").read_text("utf-8")
    found = re.findall(r"^((?:arinc_io|fms_planner)\.[\w.]+)(\()?", record, re.MULTILINE)
    return {name: bool(bracket) for name, bracket in found}


def names_in(parent):
    return [name for name in PUBLIC if name.rpartition(".")[0] == parent]


def last_part(name):
    return name.rpartition(".")[2]


PUBLIC = read_record()
MODULES = sorted({name.rpartition(".")[0] for name in PUBLIC} - set(PUBLIC))
FULL_NAMES = {last_part(name): name for module in MODULES for name in names_in(module)}


def module_page(module):
    """A table of the module's public names, and then each in full, with its public members."""
    values = {name: pkgutil.resolve_name(name) for name in names_in(module)}
    lines = [module, "=" * len(module), "", f".. automodule:: {module}", "", ".. list-table::", ""]
    for name, value in values.items():
        summary = " ".join((inspect.getdoc(value) or "").partition("\n\n")[0].split())
        lines += [f"   * - :py:obj:`~{name}`", f"     - {summary}"]
    for name, value in values.items():
        is_class = inspect.isclass(value)
        kind = "function" if not is_class else "exception" if is_error(value) else "class"
        lines += ["", f".. auto{kind}:: {last_part(name)}"]
        if members := ", ".join(map(last_part, names_in(name))):
            lines += [f"   :members: {members}", "   :undoc-members:"]
        if kind == "exception":
            lines += ["   :show-inheritance:"]
    return "\n".join([*lines, ""])


def is_error(cls):
    return issubclass(cls, Exception)


def write_api_pages(app):
    """Sphinx reads only files under docs/, so they go in a folder there that git ignores."""
    folder = DOCS / "api"
    folder.mkdir(exist_ok=True)
    (folder / ".gitignore").write_text("*\n")
    for stale in folder.glob("*.rst"):
        stale.unlink()
    for module in MODULES:
        (folder / f"{module}.rst").write_text(module_page(module), "utf-8")


def toctree(pages, *options):
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def add_navigation(app, page, source):
    if page == "api":
        source[0] += toctree([f"api/{module}" for module in MODULES], ":maxdepth: 1")
    if page == "index":
        for section in source[0].split("\n## ")[1:]:
            links = re.findall(r"^\| \[(.*?)\]\(([\w-]+)\.md\)", section, re.MULTILINE)
            entries = [f"{title} <{name}>" for title, name in links]
            source[0] += toctree(entries, ":hidden:", f":caption: {section.splitlines()[0]}")


def shorten_types(app, tree):
    """Annotations name the module that defines a class, which is not where users import it from."""
    for node in tree.findall(pending_xref):
        for text in list(node.findall(nodes.Text)) if node.get("refdomain") == "py" else ():
            if re.fullmatch(r"(arinc_io|fms_planner)(\.\w+){2,}", text):
                text.parent.replace(text, nodes.Text(last_part(text)))


def name_role(role, raw, text, line, inliner, options=None, content=None):
    """Single backticks in a docstring give code, which is a link if it is a public name."""
    code = nodes.literal(raw, text)
    if text not in FULL_NAMES or (text.islower() and "_" not in text):
        return [code], []  # a plain word, such as `limits`, is more often an argument
    return [pending_xref(raw, code, refdomain="py", reftype="obj", reftarget=FULL_NAMES[text])], []


def link_pages(app, what, name, value, options, lines):
    """A docstring names a page of the manual by its path, such as docs/weather.md."""
    lines[:] = [re.sub(r"`?docs/([\w-]+)\.md`?", r":doc:`/\1`", line) for line in lines]


def hide_internal_arguments(app, what, name, value, options, signature, annotation):
    """Users receive some classes and never construct them."""
    return ("", None) if what == "class" and not PUBLIC[name] else None


def resolve_type(app, environment, node, text):
    """Link a public type by its short name, and leave a type with no page here as plain text.

    Any other reference that leads nowhere, such as a misspelt error under `Raises:`, is a fault.
    """
    if node.get("refdomain") != "py":
        return None
    target = node["reftarget"]
    if full_name := FULL_NAMES.get(last_part(target)):
        return environment.get_domain("py").resolve_xref(
            environment, node["refdoc"], app.builder, "obj", full_name, node, text
        )
    return text if node["reftype"] != "exc" or hasattr(builtins, target) else None


def setup(app):
    app.add_role("name", name_role)
    app.connect("builder-inited", write_api_pages)
    app.connect("source-read", add_navigation)
    app.connect("autodoc-process-docstring", link_pages)
    app.connect("autodoc-process-signature", hide_internal_arguments)
    app.connect("doctree-read", shorten_types)
    app.connect("missing-reference", resolve_type)
