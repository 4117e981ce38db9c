"""The import, step by step."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from attrs import evolve, frozen

from railspec.domain.axioms import Fault
from railspec.domain.network import Line
from railspec.formats.conventions import Conventions
from railspec.formats.errors import InputError, warn_of_local_rules
from railspec.formats.files import FilePath
from railspec.formats.gtfs.account import tell_of_duties
from railspec.formats.gtfs.assumed import assume
from railspec.formats.gtfs.binding import bind, check_routes
from railspec.formats.gtfs.copies import without_copies
from railspec.formats.gtfs.distances import measure
from railspec.formats.gtfs.feed import MOST_FAULTS, Feed
from railspec.formats.gtfs.findings import Finding, FindingKind
from railspec.formats.gtfs.fleets import fleets_of, nets_of
from railspec.formats.gtfs.modes import one_type_a_mode
from railspec.formats.gtfs.regime import USUAL_TURN, Regime, read_regime
from railspec.formats.gtfs.routes import choose_routes, read_routes
from railspec.formats.gtfs.runs import ways_of
from railspec.formats.gtfs.stated import UNITS
from railspec.formats.gtfs.stations import stations_of
from railspec.formats.gtfs.stops import Stop
from railspec.formats.gtfs.supplements import opened
from railspec.formats.gtfs.timetable import Timetable
from railspec.formats.gtfs.trips import Trip, read_trips
from railspec.formats.quantities import YEARS
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem

MOST_DAYS = 1000


@frozen
class Imported:
    """A problem, how many trips it has on each service day, and the account of the import.

    `findings` has the most doubtful first. With an assumed regime, `plan` is the valid plan that the wear was
    fitted to. It need not be the best.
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
    distance_unit: str | None = None,
    tods: FilePath | None = None,
) -> Imported:
    """Build a problem from the rail trips of a feed, which is a zip file or a folder, or raise InputError.

    `routes` are ids or names, in which ``*`` stands for any text. Without a `regime` file, one is assumed.
    `seed` decides random wear. `encoding` is the code page of any file that is not Unicode.
    A `plain` assumed regime has only the rules that every solver follows.
    `distance_unit` is that of ``shape_dist_traveled``: metres, km, feet or miles. `tods` is a zip file or a
    folder with the operator's TODS files, if those do not lie in the feed.
    """
    _check_options(str(feed), date, days, encoding, distance_unit)
    if plain and regime is not None:
        raise InputError(
            str(feed), [Fault("option", ("--plain",), "is for the assumed regime, not a file's")]
        )
    dates = [datetime.date.fromordinal(date.toordinal() + offset) for offset in range(days)]
    wanted = [routes] if isinstance(routes, str) else routes
    with opened(feed, tods, encoding) as tables:
        timetable, given = _read(tables, dates, wanted, regime, distance_unit)
    findings, assigned = tables.findings, any(run.trip and run.trip.vehicles for _, run in timetable.runs())
    origin = (
        f"Imported from the GTFS feed {Path(feed).resolve().name} for {dates[0]}"
        f"{f' to {dates[-1]}' if days > 1 else ''}. Each train is one assembly; beyond the "
        f"feed's blocks{' and vehicle assignments' * assigned}, the duties are railspec's own."
    )
    if given is None:
        problem, plan = assume(timetable, seed or 0, origin, plain)
        findings.guessed("limits, workshops, costs and wear are assumed", "give your own with --regime")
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


def _check_options(
    source: str, date: datetime.date, days: int, encoding: str | None, unit: str | None
) -> None:
    faults = []
    if date.year not in YEARS[:-4]:
        faults.append(Fault("option", ("--date",), f"must be in the years {YEARS[0]} to {YEARS[-5]}"))
    if not 1 <= days <= MOST_DAYS:
        faults.append(Fault("option", ("--days",), f"must be from 1 to {MOST_DAYS:,}, not {days}"))
    if unit not in (None, *UNITS):
        faults.append(
            Fault("option", ("--distance-unit",), f"must be one of {', '.join(UNITS)}, not {unit!r}")
        )
    faults += Conventions(encoding).faults()
    if faults:
        raise InputError(source, faults)


def _read(
    feed: Feed,
    dates: Sequence[datetime.date],
    wanted: Sequence[str],
    regime_path: FilePath | None,
    unit: str | None,
) -> tuple[Timetable, Regime | None]:
    routes = read_routes(feed, wanted)
    feed.stop_if_faulty()
    chosen = choose_routes(feed, list(routes.values()), wanted)
    feed.stop_if_faulty()
    timezone, findings = chosen[0].timezone, feed.findings
    for zone in dict.fromkeys(route.timezone for route in chosen):
        warn_of_local_rules("agency.txt", zone)
    regime = None if regime_path is None else read_regime(regime_path, timezone)
    trips, stops, vehicles = read_trips(feed, routes, chosen, dates)
    trips = without_copies(trips, findings)
    stations, lengths = stations_of(trips, findings), measure(feed, trips, stops.values(), unit)
    _tell_of_unused_data(feed, trips, unit)
    if not (ways := ways_of(lengths, stations, findings)):
        dropped = (finding for finding in findings.all() if finding.kind is FindingKind.DROPPED)
        faults = [Fault("gtfs", (trip,), finding.what) for finding in dropped for trip in finding.subjects]
        raise InputError(feed.source, [Fault("gtfs", (), "no trip can be used"), *faults[:MOST_FAULTS]])
    unmeasured = {trip for trip in ways if trip.is_empty and lengths[trip].is_estimate}
    if unmeasured:
        what = "the km of empty trips are those of the shortest way over the stops, or else estimated"
        findings.guessed(what, f"{len(unmeasured):,} without a shape or shape_dist_traveled")
    nets = list(nets_of(ways, unmeasured, list(_lines_of(regime, stations))))
    if regime is None:
        fleets = fleets_of(nets, lambda _: None, USUAL_TURN, vehicles, findings)
    else:
        rail = [route for route in routes.values() if route.mode]
        check_routes(regime, rail, {trip.route for trip in ways}, str(regime_path))
        fleets = fleets_of(nets, regime.type_of, regime.turn_minutes, vehicles, findings)
    timetable = Timetable(timezone, dates, stations, fleets)
    spares = {entry.id for entry in regime.assemblies} if regime else set()
    tell_of_duties(timetable, set(vehicles) - spares, findings)
    return one_type_a_mode(timetable, regime, findings) if regime else (timetable, None)


def _tell_of_unused_data(feed: Feed, trips: Sequence[Trip], unit: str | None) -> None:
    if unit and not any(call.travelled for trip in trips for call in trip.calls):
        feed.findings.note("--distance-unit is not used, as no trip has shape_dist_traveled", unit)
    if feed.has("deadheads"):
        feed.findings.doubtful(
            "a file of TODS 1 is not read, so its empty rides are missing", "deadheads.txt"
        )
    if feed.has("vehicle_assignments") and not any(trip.vehicles for trip in trips):
        feed.findings.doubtful(
            "no vehicle is assigned to these trips on these days", "vehicle_assignments.txt"
        )


def _lines_of(regime: Regime | None, stations: Mapping[str, Stop]) -> Iterator[Line]:
    """The regime's lines between stations that the feed has, by their ids."""
    named = {station.name.casefold(): station for station in stations.values()}
    for line in regime.lines if regime else ():
        one, other = (stations.get(end) or named.get(end.casefold()) for end in line.between)
        if one and other and one != other:
            yield evolve(line, between=(one.id, other.id))
