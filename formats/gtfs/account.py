"""What the finished duties owe to the feed, and what to the import."""

from collections import Counter
from collections.abc import Collection

from railspec.formats.gtfs.findings import Findings, about_km
from railspec.formats.gtfs.geometry import metres_between
from railspec.formats.gtfs.runs import Run
from railspec.formats.gtfs.timetable import Timetable

FAR_ROUND, NEGLIGIBLE = 2, 2000
"""An empty ride is reported if it is so many times its straight line, and these metres more."""


def tell_of_duties(timetable: Timetable, vehicles: Collection[str], findings: Findings) -> None:
    """`vehicles` are those that the operator lists."""
    sources: Counter[str] = Counter()
    linked = {name for _, run in timetable.runs() if run.trip for name in run.trip.onward}
    for name, run in timetable.runs():
        if trip := run.trip:
            is_linked = trip.block or trip.onward or trip.id in linked
            sources["vehicle" if trip.vehicles.get(run.day) == name else "block" if is_linked else ""] += 1
    share = {source: f"{count:,} of {sources.total():,} journeys" for source, count in sources.items()}
    if "vehicle" in share:
        findings.measured("duties follow the operator's vehicle assignments", share["vehicle"])
    if "block" in share:
        findings.guessed(
            "duties follow the feed's blocks and links, and are chained between them", share["block"]
        )
    if "" in share:
        findings.guessed("duties are chained to need few assemblies, as the feed gives none", share[""])
    running = {name for fleet in timetable.fleets for name in fleet.duties}
    for name in (name for name in sorted(vehicles) if name not in running):
        findings.note("a vehicle runs none of these trips, so only a regime can add it, as a spare", name)
    _tell_of_empty_rides(timetable, findings)


def _tell_of_empty_rides(timetable: Timetable, findings: Findings) -> None:
    empty = [run for _, run in timetable.runs() if run.is_empty]
    if added := [run for run in empty if not run.trip]:
        findings.guessed("empty rides are added, by the shortest way over the stops", _amount(added))
    if own := [run for run in empty if run.trip]:
        findings.note("empty rides are the operator's own", _amount(own))
    for leg in (leg for run in empty for leg in run.legs):
        here, there = timetable.station_of[leg.origin], timetable.station_of[leg.destination]
        straight = metres_between(here.point, there.point) if here.point and there.point else leg.metres
        if leg.metres > FAR_ROUND * straight + NEGLIGIBLE:
            findings.doubtful(
                "an empty ride goes far round, as no trip shows a shorter track",
                f"{here} to {there}: {about_km(leg.metres)} against {about_km(straight)} in a straight line",
            )


def _amount(runs: Collection[Run]) -> str:
    return f"{len(runs):,}, together {about_km(sum(leg.metres for run in runs for leg in run.legs))}"
