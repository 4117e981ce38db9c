"""Putting the page together. Every name passes through the template's escaping or through JSON."""

from base64 import b64encode
from collections.abc import Iterable
from functools import cache
from hashlib import sha256
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from railspec.domain.zones import spell_rules
from railspec.planning.plan import Answer, Plan
from railspec.planning.problem import Problem
from railspec.report.page.chart import chart_data
from railspec.report.page.comparison import compare
from railspec.report.page.summary import summary_of
from railspec.report.page.tables import tables_of
from railspec.report.terminal import plain

ASSETS = Path(__file__).with_name("assets")
STYLES = ("page.css", "lists.css", "chart.css", "print.css", "paper.css")
SCRIPTS = (
    "clock.js",
    "model.js",
    "filter.js",
    "sheet.js",
    "axis.js",
    "marks.js",
    "wear.js",
    "assemblies.js",
    "workshops.js",
    "panes.js",
    "paper.js",
    "lists.js",
    "pointer.js",
    "controls.js",
)
"""They become one module, in this order."""


def render_page(
    problem: Problem,
    plan: Plan | None,
    *,
    title: str = "Maintenance plan",
    answer: Answer | None = None,
    before: Problem | None = None,
    notes: Iterable[str] = (),
) -> str:
    """The HTML page of any plan, even an impossible one, or of a problem for which there is none.

    The page judges the plan itself, and shows `answer` only as what a solver claims. It compares the
    outcome with `before`, or else with the problem as it stands. `notes` are lines to go under the verdict.
    """
    if plan == Plan() and answer is not None and answer.plan is None:
        plan = None
    comparison = compare(problem, plan, before)
    lines = (line for note in notes for line in note.split("\n"))
    script = joined_assets(SCRIPTS)
    return page_template().render(
        title=title,
        notes=[line for line in lines if line not in comparison.reason_lines],  # each change has its own
        summary=summary_of(comparison, answer),
        tables=tables_of(comparison),
        data=chart_data(comparison),
        zone=spell_rules(problem.timezone),
        style=joined_assets(STYLES),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def joined_assets(names: Iterable[str]) -> Markup:
    return Markup("\n".join((ASSETS / name).read_text(encoding="utf-8") for name in names))


def _printable(value: object) -> object:
    return plain(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def page_template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("page.html")
