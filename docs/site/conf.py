"""Sphinx's settings for ``make docs``. The pages are read where they lie in the repository."""

import re
import shutil
import sys
from importlib import metadata
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from docs.site import command_reference, navigation, python_reference  # noqa: E402

project = html_title = "railspec"
release = metadata.version("railspec")
extensions = ["myst_parser", "sphinx.ext.autodoc"]

root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "spec/**.md", "examples/**.md"]
exclude_patterns = [".*", "build"]

myst_heading_anchors = 6
smartquotes = False  # they would turn the two hyphens of an option into a dash
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 90

html_theme = "furo"
html_copy_source = html_show_copyright = False

GENERATED = {
    root_doc: lambda: navigation.toctrees(ROOT),
    "docs/reference/commands": command_reference.lines,
    "docs/reference/python": python_reference.lines,
}
"""The lines that are added to the end of a page."""

REMOTE = re.compile(r"""(?:\bsrc=|<link\b[^>]*\bhref=|url\(|@import\s)["']?((?:https?:)?//[^\s"')]+)""")


def add_generated_lines(app: Sphinx, page: str, source: list[str]) -> None:
    if page in GENERATED:
        source[0] += "".join(f"{line}\n" for line in GENERATED[page]())


def finish(app: Sphinx, error: Exception | None) -> None:
    """Make the README the front page, and refuse whatever a browser would load from another host."""
    if error:
        return
    shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")
    for file in (*app.outdir.rglob("*.html"), *app.outdir.rglob("*.css")):
        for address in REMOTE.findall(file.read_text(encoding="utf-8")):
            logging.getLogger(__name__).warning("%s loads %s from another host", file, address)


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_generated_lines)
    app.connect("build-finished", finish)
