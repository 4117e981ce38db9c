"""``--report FILE.html``, for every command that has a schedule to show."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console

if TYPE_CHECKING:
    from railspec.planning import Answer, Plan, Problem


def _page_path(path: Path | None) -> Path | None:
    """Insisting on the suffix also keeps a slip of the hand from replacing a problem or a plan."""
    if path is not None and path.suffix.lower() not in (".html", ".htm"):
        raise typer.BadParameter(f"{path} must end in .html")
    return console.writable(path)


ReportPath = Annotated[
    Path | None,
    typer.Option(
        "--report",
        metavar="FILE.html",
        help="Also write a page with charts and tables here.",
        callback=_page_path,
        show_default=False,
    ),
]


def write_report(
    path: Path | None,
    problem: "Problem",
    plan: "Plan | None",
    *,
    title: str,
    answer: "Answer | None" = None,
    before: "Problem | None" = None,
    notes: Iterable[str] = (),
) -> None:
    """Write the page, all or nothing, if one was asked for."""
    if path is None:
        return
    from railspec.formats.files import write_atomically
    from railspec.report.page import render_page

    write_atomically(path, render_page(problem, plan, title=title, answer=answer, before=before, notes=notes))
    console.warn(f"Wrote {path}.")
