"""The tables. They are plain HTML, so they can be searched, copied and printed, even without scripts."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from railspec.domain.time import Instant
from railspec.domain.wear import Gauge
from railspec.planning.diagram_names import duty_names, next_diagram
from railspec.planning.meters import covering
from railspec.planning.verdict import Violation
from railspec.report.page import wording
from railspec.report.page.comparison import Comparison
from railspec.report.page.load import loads
from railspec.report.page.outcome import Fate, Visit
from railspec.report.page.wear import Wear, spell_reading


@frozen
class Bar:
    """A cell that draws a share beside its text."""

    text: str
    share: float
    over: bool = False
    ends_overdue: bool = False


Cell = str | int | Bar | None


@frozen
class Row:
    """`assembly` is a row of the chart, and `at` counts minutes from the period's start."""

    cells: Sequence[Cell]
    assembly: int | None = None
    at: int | None = None
    faulty: bool = False


@frozen
class Table:
    """A heading that ends in ``>`` aligns its column to the right."""

    id: str
    title: str
    hint: str
    headings: Sequence[str]
    rows: Sequence[Row]

    @property
    def columns(self) -> list[tuple[int, str, str]]:
        """The index, heading and style of each column that holds something."""
        return [
            (index, heading.rstrip(">"), "number" if heading.endswith(">") else "")
            for index, heading in enumerate(self.headings)
            if any(row.cells[index] not in (None, "") for row in self.rows)
        ]


def tables_of(comparison: Comparison) -> list[Table]:
    makers = (_violations, _warnings, _needs, _changes, _pins_and_bans, _bookings, _workshops, _wear)
    return [table for make in makers if (table := make(comparison)).rows]


def _row(
    comparison: Comparison, names: Sequence[str], at: Instant, *cells: Cell, faulty: bool = False
) -> Row:
    assembly = comparison.row[names[0]] if names else None
    return Row(cells, assembly, at - comparison.problem.period.start, faulty)


def _violations(comparison: Comparison) -> Table:
    when = comparison.problem.when
    rows = [
        _row(
            comparison,
            v.assemblies,
            v.at,
            when(v.at),
            ", ".join(v.assemblies),
            v.rule,
            v.message,
            faulty=True,
        )
        for v in comparison.violations
    ]
    hint = "The checks are judged in order, so mending these may bring others to light."
    return Table("violations", "Violations", hint, ("When", "Assemblies", "Rule", "What is wrong"), rows)


def _warnings(comparison: Comparison) -> Table:
    problem, rows = comparison.problem, []
    for warning in comparison.warnings:
        cells = (
            warning.assembly,
            wording.station_name(problem, warning.station),
            warning.kind,
            warning.message,
        )
        rows.append(_row(comparison, (warning.assembly,), problem.period.end, *cells))
    hint = "Who cannot go on when the period ends, the worst first. A warning changes no verdict."
    return Table("warnings", "Warnings", hint, ("Assembly", "Ends at", "Kind", "Warning"), rows)


def _needs(comparison: Comparison) -> Table:
    problem = comparison.problem

    def booked(need: Violation) -> str:
        (name,) = need.assemblies
        agreed = comparison.before.problem.agreed_for(name)
        kept = [booking for booking in comparison.after.kept(name) if booking not in agreed]
        found = covering(problem, str(need.type), kept)
        return "; ".join(f"{booking.type} at {problem.when(booking.at)}" for booking in found)

    rows = [
        _row(
            comparison, n.assemblies, n.at, problem.when(n.at), ", ".join(n.assemblies), n.message, booked(n)
        )
        for n in comparison.needs
    ]
    hint = "What goes wrong if nothing is changed or booked."
    return Table("needs", "Needs", hint, ("When", "Assembly", "Without a plan", "Now booked"), rows)


def _changes(comparison: Comparison) -> Table:
    problem, rows = comparison.problem, []
    for step in comparison.after.steps:
        names, at = step.change.assemblies, step.change.at
        minutes = step.exchange.time.end - at if step.exchange else None
        remark = "pinned" if wording.is_pinned(problem, step) else _remark(step.fate)
        what = (wording.kind_words(step.change.kind), " ⇄ ".join(names), wording.change_place(problem, step))
        back = None if step.change.back is None else problem.when(step.change.back)
        diagrams = wording.diagram_words(problem, step)
        cells = (step.number, problem.when(at), back, minutes, *what, diagrams, step.cost, remark)
        rows.append(_row(comparison, names, at, *cells, faulty=step.fate is Fate.IMPOSSIBLE))
    headings = (
        "No.>",
        "Start",
        "Starts back",
        "Minutes>",
        "Kind",
        "Assemblies",
        "Where",
        "Diagrams",
        "Cost>",
        "Remark",
    )
    hints = {
        False: "From its start, each of the two runs the rest of the other's duty.",
        True: "On a round trip, one assembly runs empty to a workshop and back, and keeps its duty.",
    }
    hint = " ".join(
        hints[is_trip] for is_trip in sorted({s.change.is_round_trip for s in comparison.after.steps})
    )
    return Table("changes", "Changes", hint, headings, rows)


def _pins_and_bans(comparison: Comparison) -> Table:
    problem, rows = comparison.problem, []
    for pin in problem.pins:
        what = f"Pinned: {wording.kind_words(pin.kind).lower()}"
        where = pin.station and wording.station_name(problem, pin.station)
        what += "" if pin.back is None else f", starting back at {problem.when(pin.back)}"
        cells = (problem.when(pin.at), None, what, duty_names(problem, pin.duties, pin.at), where)
        rows.append(_row(comparison, pin.duties, pin.at, *cells))
    for ban in problem.bans:
        where = wording.station_name(problem, ban.station) if ban.station else "anywhere"
        span = (problem.when(ban.start), problem.when(ban.end), "Banned: every change")
        duties = duty_names(problem, ban.duties, ban.start) or "any"
        rows.append(_row(comparison, ban.duties, ban.start, *span, duties, where))
    rows.sort(key=lambda row: row.at or 0)
    hint = "A duty is named after the assembly that has it before any change."
    return Table("pins", "Pins and bans", hint, ("From", "Until", "What", "Duties", "Where"), rows)


def _bookings(comparison: Comparison) -> Table:
    problem = comparison.problem

    def row(visit: Visit) -> Row:
        booking, end = visit.booking, problem.when(visit.time.end) if visit.time else None
        remarks = ("" if comparison.is_new(visit) else "already agreed", _remark(visit.fate))
        what = (booking.assembly, booking.type, wording.booking_place(problem, visit))
        cost, remark = wording.booking_cost(problem, visit), ", ".join(filter(None, remarks))
        duty = comparison.after.duties.get(booking.assembly) if visit.fate is Fate.POSSIBLE else None
        stay = problem.spell(visit.stay) if visit.stay else None
        diagram = next_diagram(duty, booking.at) if duty else None
        cells = (problem.when(booking.at), end, *what, stay, diagram, cost, remark)
        return _row(comparison, (booking.assembly,), booking.at, *cells, faulty=visit.fate is Fate.IMPOSSIBLE)

    headings = (
        "Start",
        "End",
        "Assembly",
        "Maintenance",
        "Workshop",
        "With shunting",
        "Next diagram",
        "Price>",
        "Remark",
    )
    return Table("bookings", "Bookings", "", headings, [row(visit) for visit in comparison.after.visits])


def _workshops(comparison: Comparison) -> Table:
    rows = []
    for load in loads(comparison.after):
        shop, most, booked, offered = (
            load.workshop,
            load.most_at_once,
            load.minutes_booked,
            load.minutes_on_offer,
        )
        use = Bar(f"{booked / offered:.0%}", booked / offered) if offered else None
        place = wording.station_name(comparison.problem, shop.station)
        tracks = "no limit" if shop.tracks is None else shop.tracks
        cells = (shop.id, place, tracks, most, len(load.times), spell_reading(Gauge.RUNNING, booked), use)
        rows.append(Row(cells, faulty=shop.tracks is not None and most > shop.tracks))
    headings = ("Workshop", "Station", "Tracks>", "Most at once>", "Bookings>", "Booked>", "Use")
    hint = "Within the period. Use is the time booked, as a share of tracks times opening hours."
    return Table("load", "Workshop load", hint, headings, rows)


def _wear(comparison: Comparison) -> Table:
    rows = [row for _, row in sorted(_wear_rows(comparison), key=lambda entry: -entry[0])]
    headings = ("Assembly", "Type", "Gauge", "Limit>", "At the start>", "Highest before", "Highest after")
    hint = "Each assembly's gauge that comes nearest to its limit. Arrivals count, and the period's end."
    return Table("wear", "Wear", hint, (*headings, "At the end"), rows)


def _wear_rows(comparison: Comparison) -> Iterator[tuple[float, Row]]:
    for name, gauges in comparison.wear_after.items():
        earlier = {wear.name: wear for wear in comparison.wear_before.get(name, ())}
        shown = [wear for wear in gauges if wear.over or wear.ends_overdue] or gauges
        ranked = [(max(wear.nearness, earlier.get(wear.name, wear).nearness), wear) for wear in shown]
        if not ranked:
            continue
        nearness, wear = max(ranked, key=lambda entry: entry[0])
        readings = (spell_reading(wear.meter.gauge, amount) for amount in (wear.limit, wear.meter.since))
        bars = (
            _peak(earlier.get(wear.name)),
            None if comparison.verdict is None else _peak(wear),
            _final(wear),
        )
        cells = (name, comparison.problem.assembly[name].type, wear.name, *readings, *bars)
        yield nearness, Row(cells, comparison.row[name])


def _peak(wear: Wear | None) -> Bar | None:
    if wear is None or wear.peak is None:
        return None
    return Bar(wear.share(wear.peak), wear.peak / max(wear.limit, 1), bool(wear.over), wear.ends_overdue)


def _final(wear: Wear) -> Bar | None:
    if wear.final is None:
        return None
    return Bar(wear.share(wear.final), wear.final / max(wear.limit, 1), ends_overdue=wear.ends_overdue)


def _remark(fate: Fate) -> str:
    return "" if fate is Fate.POSSIBLE else fate.value
