"""Copies source into the pages of spec/: ``python -m tests.spec_pages.excerpts``.

A page asks for it with ``<!-- code: MODULE NAME... -->``, or with ``contract:`` to leave the body out.
"""

import ast
import re
from textwrap import dedent

from tests.shared import ROOT

PAGES = sorted((ROOT / "spec").glob("*.md"))
EXCERPT = re.compile(r"^(<!-- (code|contract): (\S+) (.+) -->)\n(?:```python\n(?s:.*?)^```\n)?", re.MULTILINE)


def refreshed(page):
    """A page's text, with each excerpt as the source now has it."""

    def fill(match):
        marker, kind, module, names = match.groups()
        quoted = "\n\n".join(excerpt(module, name, kind == "code") for name in names.split())
        return f"{marker}\n```python\n{quoted}\n```\n"

    return EXCERPT.sub(fill, page.read_text(encoding="utf-8"))


def excerpt(module, name, with_body):
    source = ROOT.joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    node = ast.parse(source)
    for part in name.split("."):
        (node,) = (child for child in node.body if getattr(child, "name", None) == part)
    first = min(part.lineno for part in (node, *node.decorator_list))
    last = node.end_lineno if with_body else node.body[0].lineno - 1
    return dedent("\n".join(source.splitlines()[first - 1 : last])) + ("" if with_body else " ...")


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(refreshed(page), encoding="utf-8")
