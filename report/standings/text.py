"""A comparison for a terminal."""

from collections.abc import Iterator

from railspec.report.standings.wording import KEY, MEASURES, Data, figures, headline, remarks, scope
from railspec.report.terminal import counted, plain, table

MOST_IN_FULL = 3
"""Of each solver's faults. Beyond them, only refuted claims are listed."""


def standings_lines(document: Data) -> Iterator[str]:
    """The table, and then what needs saying about each solver."""
    rows = [(score["name"], *figures(document, score)) for score in document["solvers"]]
    yield from (scope(document), "", *table(("Solver", *MEASURES), rows, MEASURES), "", *KEY)
    yield from map(plain, remarks(document))
    for score in document["solvers"]:
        yield from map(plain, _faults(document, score))


def _faults(document: Data, score: Data) -> Iterator[str]:
    faults = [fault for fault in document["faults"] if fault["solver"] == score["name"]]
    for fault in faults[:MOST_IN_FULL]:
        yield from ("", headline(fault))
        yield from (f"  {line}" for line in fault["message"].splitlines())
        yield from (f"  | {line}" for line in fault["detail"].splitlines())
        if fault["replay"]:
            yield f"  Replay: {fault['replay']}"
    if rest := faults[MOST_IN_FULL:]:
        sorts = ", ".join(f"{flaw} {number:,}" for flaw, number in score["faults"].items())
        yield ""
        yield from (headline(fault) for fault in rest if fault["refuted"])
        yield f"{score['name']} has {counted(len(faults), 'fault')}: {sorts}. --json gives them all."
