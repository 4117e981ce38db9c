"""``railspec import gtfs``."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console
from railspec.cli.reading import warnings_shown

if TYPE_CHECKING:
    from railspec.formats.gtfs import Finding, Imported

LISTED = 10


def import_gtfs(
    feed: Annotated[
        Path,
        typer.Argument(
            metavar="FEED",
            help="A zip file or a folder. The tables may lie in a sub-folder.",
            show_default=False,
        ),
    ],
    date: Annotated[
        datetime, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The first service day.")
    ],
    output: Annotated[Path, console.output_option("Write the problem file here.")],
    days: Annotated[int, typer.Option(metavar="N", help="How many service days, at most 1,000.")] = 1,
    route: Annotated[
        list[str] | None,
        typer.Option(
            metavar="R",
            help="Only this route, by id, short name or long name; * stands for any text, as in 'ICE *'. "
            "Repeatable.",
        ),
    ] = None,
    regime: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Limits, workshops, change terms and wear.")
    ] = None,
    plain: Annotated[
        bool,
        typer.Option(
            "--plain",
            help="Assume only rules that every solver follows: no round trips, overdue empty rides, handover "
            "or time to shunt.",
        ),
    ] = False,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Seed of the random wear: the regime file's, or else 0.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The code page of files that are not Unicode.")
    ] = None,
    verbose: Annotated[
        bool,
        typer.Option(
            "--verbose",
            "-v",
            help="List all that a repair concerns, not only the first ten. Dropped trips are always listed "
            "in full.",
        ),
    ] = False,
) -> None:
    """Build a problem from the rail trips of a GTFS feed. Without --regime, a regime is assumed."""
    from railspec import formats
    from railspec.formats import gtfs

    console.keep_inputs(output, feed, *feed.glob("**/*.txt"), *filter(None, [regime]))
    with warnings_shown():
        imported = gtfs.import_gtfs(
            feed,
            date.date(),
            days=days,
            routes=route or (),
            regime=regime,
            seed=seed,
            encoding=encoding,
            plain=plain,
        )
    for finding in imported.findings:
        console.warn("\n".join(_finding_lines(finding, verbose)))
    formats.write_problem(imported.problem, output)
    console.say(_summary(imported, output))


def _finding_lines(finding: "Finding", verbose: bool) -> Iterator[str]:
    shown = finding.subjects if verbose or finding.kind == "dropped" else finding.subjects[:LISTED]
    yield f"{finding.kind.capitalize()}: {finding.what}:"
    yield from (f"  {subject}" for subject in shown)
    if hidden := len(finding.subjects) - len(shown):
        yield f"  and {hidden:,} more; --verbose lists them"


def _summary(imported: "Imported", output: Path) -> Iterator[str]:
    from textwrap import wrap

    from railspec.planning.search.shortfalls import due
    from railspec.report.terminal import counted, plain, table

    problem = imported.problem
    empty_rides = sum(ride.empty for ride in problem.schedule.rides())
    sizes = (
        counted(sum(imported.trips.values()), "trip"),
        counted(empty_rides, "empty ride"),
        counted(len(problem.net.stations), "station"),
        counted(len(problem.assemblies), "assembly", "assemblies"),
    )
    yield f"Wrote {output}: {', '.join(sizes)}."
    yield ""
    yield from table(
        ("Day", "Trips"), ((f"{day:%a} {day}", f"{n:,}") for day, n in imported.trips.items()), ["Trips"]
    )
    rows = []
    for kind in problem.assembly_types:
        fleet = [assembly.id for assembly in problem.assemblies if assembly.type == kind.id]
        shops = [w for w in problem.workshops if any(s.assembly_type == kind.id for s in w.services)]
        sites = ", ".join(problem.net.station[shop.station].name or shop.station for shop in shops)
        rows.append((kind.id, len(fleet), sum(bool(due(problem, name)) for name in fleet), sites))
    yield ""
    yield from table(("Type", "Assemblies", "Due", "Workshops"), rows, ["Assemblies", "Due"])
    yield ""
    yield from wrap(plain(problem.note or ""), 100, break_on_hyphens=False)
