"""``railspec import gtfs``."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from railspec.cli import console
from railspec.cli.reading import warnings_shown

if TYPE_CHECKING:
    from railspec.formats.gtfs import Finding, Imported

LISTED, WIDTH = 3, 100

Tods = Annotated[
    Path | None,
    typer.Option(
        "--tods",
        metavar="TODS",
        help="A zip file or a folder with the operator's TODS files, if FEED lacks them.",
    ),
]
Verbose = Annotated[
    bool,
    typer.Option(
        "--verbose",
        "-v",
        help="List all that a remark concerns, not only the first three. "
        "Dropped trips are always listed in full.",
    ),
]


class Unit(StrEnum):
    METRES = "metres"
    KM = "km"
    FEET = "feet"
    MILES = "miles"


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
    distance_unit: Annotated[
        Unit | None,
        typer.Option(
            case_sensitive=False, help="The unit of shape_dist_traveled. Without it, it is inferred."
        ),
    ] = None,
    tods: Tods = None,
    verbose: Verbose = False,
) -> None:
    """Build a problem from the rail trips of a GTFS feed. TODS files give the operator's duties.

    Without --regime, a regime is assumed.
    """
    from railspec import formats
    from railspec.formats import gtfs

    inputs = [feed, *filter(None, [tods, regime])]
    console.keep_inputs(output, *inputs, *(file for path in inputs for file in path.glob("**/*.txt")))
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
            distance_unit=distance_unit and distance_unit.value,
            tods=tods,
        )
    formats.write_problem(imported.problem, output)
    console.say(_summary(imported, output))
    console.warn(
        "\n".join(("", "Account of the import, most doubtful first:", *account(imported.findings, verbose)))
    )


def account(findings: "Iterable[Finding]", verbose: bool) -> Iterator[str]:
    """A line for each finding, and one for each of its first subjects if it has several."""
    for finding in findings:
        heading = f"{finding.kind.capitalize()}: {finding.what}:"
        shown = finding.subjects if verbose or finding.kind == "dropped" else finding.subjects[:LISTED]
        if len(shown) == 1 and len(heading) + len(shown[0]) < WIDTH:
            yield f"{heading} {shown[0]}"
        else:
            yield from (heading, *(f"  {subject}" for subject in shown))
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
    yield from wrap(plain(problem.note or ""), WIDTH, break_on_hyphens=False)
