"""The import, step by step."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path

from attrs import evolve, frozen

from railspec.domain.axioms import Fault
from railspec.formats.conventions import Conventions, assumed
from railspec.formats.errors import InputError, warn_of_local_rules
from railspec.formats.files import FilePath
from railspec.formats.gtfs.archive import files_of
from railspec.formats.gtfs.assumed import assume
from railspec.formats.gtfs.binding import bind, check_routes
from railspec.formats.gtfs.distances import measure
from railspec.formats.gtfs.feed import MOST_FAULTS, Feed
from railspec.formats.gtfs.findings import Finding, FindingKind, Findings
from railspec.formats.gtfs.fleets import fleets_of
from railspec.formats.gtfs.regime import USUAL_TURN, Regime, read_regime
from railspec.formats.gtfs.routes import choose_routes, read_routes
from railspec.formats.gtfs.runs import ways_of
from railspec.formats.gtfs.stations import stations_of
from railspec.formats.gtfs.timetable import Timetable
from railspec.formats.gtfs.trips import read_trips
from railspec.formats.quantities import YEARS
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

MOST_DAYS = 1000


@frozen
class Imported:
    """A problem, how many trips it has on each service day, and all that was repaired or dropped.

    With an assumed regime, `plan` is the valid plan that the wear was fitted to. It need not be the best.
    """

    problem: Problem
    trips: Mapping[datetime.date, int]
    findings: tuple[Finding, ...]
    plan: Plan | None


def import_gtfs(
    feed: FilePath,
    date: datetime.date,
    *,
    days: int = 1,
    routes: Sequence[str] = (),
    regime: FilePath | None = None,
    seed: int | None = None,
    encoding: str | None = None,
    plain: bool = False,
) -> Imported:
    """Build a problem from the rail trips of a feed, which is a zip file or a folder, or raise InputError.

    `routes` are ids or names, in which ``*`` stands for any text. Without a `regime` file, one is assumed.
    `seed` decides random wear. `encoding` is the code page of any file that is not Unicode.
    A `plain` assumed regime has only the rules that every solver follows.
    """
    _check_options(str(feed), date, days, encoding)
    if plain and regime is not None:
        raise InputError(
            str(feed), [Fault("option", ("--plain",), "is for the assumed regime, not a file's")]
        )
    dates = [datetime.date.fromordinal(date.toordinal() + offset) for offset in range(days)]
    wanted, findings = [routes] if isinstance(routes, str) else routes, Findings()
    with files_of(Path(feed)) as files, assumed(Conventions(encoding), feed):
        timetable, given = _read(Feed(str(feed), files, findings, encoding), dates, wanted, regime)
    origin = (
        f"Imported from the GTFS feed {Path(feed).resolve().name} for {dates[0]}"
        f"{f' to {dates[-1]}' if days > 1 else ''}. Each train is one assembly; beyond the feed's blocks, "
        "the duties are railspec's own."
    )
    if given is None:
        problem, plan = assume(timetable, seed or 0, origin, plain)
        return Imported(problem, timetable.trips_by_day, findings.all(), plan)
    if given.wear and seed is not None:
        given = evolve(given, wear=evolve(given.wear, seed=seed))
    wear = f", with wear made up from seed {given.wear.seed}" if given.wear else ""
    note = f"{origin} The regime is from {Path(str(regime)).name}{wear}. {given.note or ''}".strip()
    problem = bind(timetable, given, str(regime), note)
    may_ride = given.rules.empty_rides or given.rules.round_trips
    if not (may_ride or any(s.day_change or s.night_change for s in problem.net.stations)):
        findings.note(
            "no change is allowed, as there is no day_change, night_change, empty_rides or round_trips",
            str(regime),
        )
    return Imported(problem, timetable.trips_by_day, findings.all(), None)


def _check_options(source: str, date: datetime.date, days: int, encoding: str | None) -> None:
    faults = []
    if date.year not in YEARS[:-4]:
        faults.append(Fault("option", ("--date",), f"must be in the years {YEARS[0]} to {YEARS[-5]}"))
    if not 1 <= days <= MOST_DAYS:
        faults.append(Fault("option", ("--days",), f"must be from 1 to {MOST_DAYS:,}, not {days}"))
    faults += Conventions(encoding).faults()
    if faults:
        raise InputError(source, faults)


def _read(
    feed: Feed, dates: Sequence[datetime.date], wanted: Sequence[str], regime_path: FilePath | None
) -> tuple[Timetable, Regime | None]:
    feed.check_tables()
    routes = read_routes(feed)
    feed.stop_if_faulty()
    chosen = choose_routes(feed, list(routes.values()), wanted)
    feed.stop_if_faulty()
    timezone, findings = chosen[0].timezone, feed.findings
    for zone in dict.fromkeys(route.timezone for route in chosen):
        warn_of_local_rules("agency.txt", zone)
    regime = None if regime_path is None else read_regime(regime_path, timezone)
    trips = read_trips(feed, routes, chosen, dates)
    stations = stations_of(trips, findings)
    ways = ways_of(measure(feed, trips), stations, findings)
    if not ways:
        dropped = (finding for finding in findings.all() if finding.kind is FindingKind.DROPPED)
        faults = [Fault("gtfs", (trip,), finding.what) for finding in dropped for trip in finding.subjects]
        raise InputError(feed.source, [Fault("gtfs", (), "no trip can be used"), *faults[:MOST_FAULTS]])
    if regime is None:
        fleets = fleets_of(ways, lambda _: None, USUAL_TURN, findings)
    else:
        rail = [route for route in routes.values() if route.mode]
        check_routes(regime, rail, {trip.route for trip in ways}, str(regime_path))
        fleets = fleets_of(ways, regime.type_of, regime.turn_minutes, findings)
    return Timetable(timezone, dates, stations, fleets), regime
