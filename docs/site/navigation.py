"""The order of the site's pages. The build fails on a page that is not reached from here."""

from collections.abc import Iterator
from pathlib import Path

SECTIONS = {
    "Tutorials": ["tutorials/planner", "tutorials/developer", "tutorials/reviewer", "glossary"],
    "Planning": [
        "commands",
        "files",
        "sheets",
        "diagrams",
        "gtfs",
        "tods",
        "report",
        "work-list",
        "what-if",
        "roll",
        "allocate",
        "rotate",
    ],
    "Programming": [
        "python",
        "solvers",
        "verify",
        "programs",
        "compare",
        "../examples/example-solver/README",
        "../examples/javascript-solver/README",
        "vectors",
    ],
    "Methods": ["claims", "scenario-model", "fleet-routing", "benchmarks", "contributing"],
}
"""Pages in ``docs/``. Those in ``spec/`` and ``docs/reference/`` are found by themselves."""


def sections(root: Path) -> dict[str, list[Path]]:
    """The pages of each section, in order."""
    listed = {
        caption: [(root / "docs" / f"{name}.md").resolve() for name in names]
        for caption, names in SECTIONS.items()
    }
    reference = sorted((root / "docs/reference").glob("*.md"))
    return listed | {"Specification": _specification(root / "spec"), "Reference": reference}


def _specification(folder: Path) -> list[Path]:
    """Its index, then the pages in the order in which the index first links to them."""
    index = folder / "README.md"
    text = index.read_text(encoding="utf-8")

    def place(page: Path) -> int:
        return len(text.partition(f"]({page.relative_to(folder).as_posix()}")[0])

    return [index, *sorted(sorted(set(folder.rglob("*.md")) - {index}), key=place)]


def toctrees(root: Path) -> Iterator[str]:
    """The lines that give the front page its sidebar."""
    for caption, pages in sections(root).items():
        yield from ("", "```{toctree}", f":caption: {caption}", ":hidden:", "")
        yield from (page.relative_to(root).with_suffix("").as_posix() for page in pages)
        yield "```"
