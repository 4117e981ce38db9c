"""Copies source into the pages of spec/: ``python -m tests.spec_pages.excerpts``.

A page asks for it with ``<!-- code: MODULE NAME... -->``, or with ``contract:`` to leave the body out. The
name ``*`` stands for the rest of the module: all but its imports and the definitions that some page names.
"""

import ast
import re
from functools import cache
from itertools import pairwise
from pathlib import Path
from textwrap import dedent

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted((ROOT / "spec").glob("*.md"))
EXCERPT = re.compile(r"^(<!-- (code|contract): (\S+) (.+) -->)\n(?:```python\n(?s:.*?)^```\n)?", re.MULTILINE)


def refreshed(page):
    """A page's text, with each excerpt as the source now has it."""

    def fill(match):
        marker, kind, module, names = match.groups()
        quoted = "\n\n".join(excerpt(module, name, kind == "code") for name in names.split())
        return f"{marker}\n```python\n# {file_of(module).relative_to(ROOT).as_posix()}\n{quoted}\n```\n"

    return EXCERPT.sub(fill, page.read_text(encoding="utf-8"))


@cache
def requests():
    """The kind, the module and the name of everything that the pages ask for."""
    markers = (found for page in PAGES for found in EXCERPT.findall(page.read_text(encoding="utf-8")))
    return {(kind, module, name) for _, kind, module, names in markers for name in names.split()}


def file_of(module):
    path = ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@cache
def parsed(module):
    """A module's lines and its syntax tree."""
    source = file_of(module).read_text(encoding="utf-8")
    return source.splitlines(), ast.parse(source)


def statements(module):
    """All that a module holds but its imports."""
    return [node for node in parsed(module)[1].body if not isinstance(node, ast.Import | ast.ImportFrom)]


def source_of(module, node, with_body=True):
    last = node.end_lineno if with_body else node.body[0].lineno - 1
    return dedent("\n".join(parsed(module)[0][_first_line(node) - 1 : last])) + ("" if with_body else " ...")


def excerpt(module, name, with_body):
    if name == "*":
        return _rest_of(module)
    node = parsed(module)[1]
    for part in name.split("."):
        node = next((child for child in node.body if getattr(child, "name", None) == part), None)
        if node is None:
            raise LookupError(f"a page quotes {name}, which {module} does not define")
    return source_of(module, node, with_body)


def _rest_of(module):
    rest = [n for n in statements(module) if ("code", module, getattr(n, "name", None)) not in requests()]
    text = source_of(module, rest[0])
    for earlier, later in pairwise(rest):
        text += ("\n" if _first_line(later) == earlier.end_lineno + 1 else "\n\n") + source_of(module, later)
    return text


def _first_line(node):
    return min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(refreshed(page), encoding="utf-8")
