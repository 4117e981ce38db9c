"""A comparison as one self-contained HTML page, with no script."""

from attrs import frozen

from railspec.report.page.render import joined_assets, page_template
from railspec.report.standings import plots, wording
from railspec.report.standings.wording import Data, percent, seconds

STYLES = ("page.css", "standings.css", "print.css")


@frozen
class Cell:
    """One solver's answer to one problem. Its `tone` is ``best``, ``breach`` or none."""

    outcome: str
    detail: str
    tone: str = ""


def render_standings(document: Data) -> str:
    scores, cells = document["solvers"], {(r["problem"], r["solver"]): _cell(r) for r in document["records"]}
    names = [score["name"] for score in scores]
    template = page_template().environment.get_template("standings.html")
    return template.render(
        style=joined_assets(STYLES),
        scope=wording.scope(document),
        names=names,
        measures=list(zip(wording.MEASURES, *(wording.figures(document, s) for s in scores), strict=True)),
        notes=[*wording.KEY, *wording.remarks(document)],
        faults=[(wording.headline(fault), fault) for fault in document["faults"]],
        plots=list(plots.plots_of(document)) if document["problems"] else [],
        edges=(plots.LEFT, plots.RIGHT, plots.TOP, plots.BOTTOM),
        problems=[
            (problem, _best(problem), [cells[problem["name"], name] for name in names])
            for problem in document["problems"]
        ],
    )


def _best(problem: Data) -> str:
    return _cost(problem["best"]) if problem["best"] else "no plan" if problem["infeasible"] else "none"


def _cell(record: Data) -> Cell:
    gap, is_asked = record["gap"], bool(record["seconds"])
    details = [record["flaw"] or record["status"], *([seconds(record["seconds"])] if is_asked else [])]
    if record["solved"] and (part := next((part for part in gap if gap[part]), None)):
        details.append(f"{percent(gap[part])} on {part}")
    is_best = record["proved"] or (record["solved"] and not any(gap.values()))
    outcome = _cost(record["cost"]) if record["solved"] else "no plan"
    return Cell(outcome, ", ".join(details), "breach" if record["flaw"] else "best" if is_best else "")


def _cost(cost: Data) -> str:
    return f"{cost['changes']:,} + {cost['maintenance']:,}"
