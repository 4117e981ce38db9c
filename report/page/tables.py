"""The page's tables, and the making of those that list faults, wishes and wear."""

from collections.abc import Sequence

from railspec.planning.diagram_names import duty_names
from railspec.report.page import wording
from railspec.report.page.comparison import Comparison
from railspec.report.page.load import load_table
from railspec.report.page.table import Bar, Row, Table, subject
from railspec.report.page.wear import Wear, spell_reading
from railspec.report.page.work import due_table, work_table


def tables_of(comparison: Comparison) -> dict[str, Table]:
    makers = (_violations, due_table, work_table, _warnings, _pins_and_bans, load_table, _wear)
    return {table.id: table for make in makers if (table := make(comparison)).rows or table.if_empty}


def _violations(comparison: Comparison) -> Table:
    rows = [
        Row(
            (wording.moment(comparison.problem, v.at), ", ".join(v.assemblies), v.message, v.rule),
            subject(comparison, v.assemblies, (v.at, v.at), (v.station,), v.workshop),
            "faulty",
        )
        for v in comparison.violations
    ]
    hint = "Mend these first. The checks are judged in order, so that may bring others to light."
    return Table("violations", "Violations", hint, ("When", "Assemblies", "What is wrong", "Rule"), rows)


def _warnings(comparison: Comparison) -> Table:
    problem = comparison.problem
    rows = [
        Row(
            (warning.assembly, problem.names.station(warning.station), warning.message, warning.kind),
            subject(comparison, (warning.assembly,), (problem.period.end,) * 2, (warning.station,)),
        )
        for warning in comparison.warnings
    ]
    hint = "Who cannot go on when the period ends, the worst first. A warning changes no verdict."
    return Table("warnings", "Warnings", hint, ("Assembly", "Ends at", "Warning", "Kind"), rows)


def _pins_and_bans(comparison: Comparison) -> Table:
    problem, rows = comparison.problem, []
    for pin in problem.pins:
        what = f"Pinned: {wording.kind_words(pin.kind).lower()}"
        where = pin.station and problem.names.station(pin.station)
        what += "" if pin.back is None else f", starting back {wording.timed(problem, pin.back, pin.at)}"
        cells = (wording.moment(problem, pin.at), None, what, duty_names(problem, pin.duties, pin.at), where)
        rows.append(Row(cells, subject(comparison, pin.duties, (pin.at, pin.at), (pin.station,))))
    for ban in problem.bans:
        where = problem.names.station(ban.station) if ban.station else "anywhere"
        time = (wording.moment(problem, ban.start), wording.moment(problem, ban.end))
        duties = duty_names(problem, ban.duties, ban.start) or "any"
        about = subject(comparison, ban.duties, (ban.start, ban.end), (ban.station,), is_general=True)
        rows.append(Row((*time, "Banned: every change", duties, where), about))
    rows.sort(key=lambda row: row.subject.start or 0)
    hint = "A duty is named after the assembly that has it before any change."
    return Table("pins", "Pins and bans", hint, ("From", "Until", "What", "Duties", "Where"), rows, "subject")


def _wear(comparison: Comparison) -> Table:
    limited = {name: gauges for name, gauges in comparison.wear_after.items() if gauges}
    order = sorted(limited, key=lambda name: (min(w.urgency for w in limited[name]), comparison.row[name]))
    headings = ("Assembly", "Type", "Gauge", "Limit>", "At the start>", "Highest before", "Highest after")
    ending = ("At the end", "End reading>", "Margin", "Next due", "Also due")
    hint = (
        "Each assembly's gauge that reaches its limit first, the most urgent first. "
        "A date with “about” assumes that the assembly runs as much as its type does on average."
    )
    rows = [_wear_row(comparison, name, limited[name]) for name in order]
    return Table("wear", "Wear", hint, (*headings, *ending), rows)


def _wear_row(comparison: Comparison, name: str, gauges: Sequence[Wear]) -> Row:
    problem, ranked = comparison.problem, sorted(gauges, key=lambda wear: wear.urgency)
    wear, gauge = ranked[0], ranked[0].meter.gauge
    earlier = next((old for old in comparison.wear_before.get(name, ()) if old.name == wear.name), None)
    limit, start = spell_reading(gauge, wear.limit, exactly=True), spell_reading(gauge, wear.meter.since)
    end = None if wear.final is None else spell_reading(gauge, wear.final)
    dates = {each.type: wording.due_words(problem, gauges, each.type) for each in ranked}
    due = dates.pop(wear.type)
    also = "; ".join(f"{work} {date}" for work, date in dates.items() if date)
    bars = (_peak(earlier), None if comparison.verdict is None else _peak(wear), _final(wear))
    cells = (name, problem.assembly[name].type, wear.name, limit, start, *bars, end, wear.margin, due, also)
    return Row(cells, subject(comparison, (name,)))


def _peak(wear: Wear | None) -> Bar | None:
    if wear is None or wear.peak is None:
        return None
    return Bar(wear.share(wear.peak), wear.peak / max(wear.limit, 1), bool(wear.over), wear.ends_overdue)


def _final(wear: Wear) -> Bar | None:
    if wear.final is None:
        return None
    return Bar(wear.share(wear.final), wear.final / max(wear.limit, 1), ends_overdue=wear.ends_overdue)
