"""Each ride of the five public feeds against the straight line and the feed's own figures.

The figures are read here with the csv module alone. A ride outside the bounds must be named in the account.
"""

import csv
import io
import math
from collections import defaultdict
from functools import cache
from itertools import pairwise
from zipfile import ZipFile

import networkx as nx
import pytest

from railspec.formats.gtfs import FindingKind
from tests.gtfs.test_public_feeds import FEEDS, imported
from tests.shared import shared

UNITS = {"seattle_2017": 0.3048}
"""The metres in a unit of shape_dist_traveled, for the feeds that give it for their stops."""
BENDS = {"db_fernverkehr_2019": 1.16, "cercanias_madrid_2018": 1.8}
"""The most that a way adds to straight lines, where all is estimated and where a line climbs a mountain."""


def table(feed, name):
    with ZipFile(shared(f"data/gtfs/{feed}.zip")) as archive:
        texts = [archive.read(file) for file in archive.namelist() if file.split("/")[-1] == f"{name}.txt"]
    return [row for text in texts for row in csv.DictReader(io.StringIO(text.decode("utf-8-sig")))]


def apart(one, other):
    """By the chord through the globe, which is not how the import does it."""

    def vector(point):
        north, east = map(math.radians, point)
        return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)

    return 2 * 6_371_000 * math.asin(math.dist(vector(one), vector(other)) / 2)


def length(points):
    return sum(apart(*hop) for hop in pairwise(points))


class Figures:
    def __init__(self, feed):
        self.feed, self.imported = feed, imported(feed, whole=True)
        self.stops = {row["stop_id"]: row for row in table(feed, "stops")}
        self.shape_of = {row["trip_id"]: row.get("shape_id") for row in table(feed, "trips")}
        journeys = self.imported.problem.schedule.journeys
        self.trips = {journey.train: journey for journey in journeys if not journey.rides[0].empty}
        self.calls = defaultdict(list)
        for row in table(feed, "stop_times"):
            if row["trip_id"] in self.trips:
                self.calls[row["trip_id"]].append(row)
        for calls in self.calls.values():
            calls.sort(key=lambda row: int(row["stop_sequence"]))
        doubts = (f for f in self.imported.findings if f.kind in (FindingKind.DOUBTFUL, FindingKind.REPAIRED))
        self.doubts = [subject for finding in doubts for subject in finding.subjects]

    def point(self, stop):
        return float(self.stops[stop]["stop_lat"]), float(self.stops[stop]["stop_lon"])

    def patterns(self):
        """One trip of each kind, with its stops and its metres."""
        kinds = {}
        for trip, journey in self.trips.items():
            stops = tuple(row["stop_id"] for row in self.calls[trip])
            kinds[self.shape_of[trip], stops, sum(ride.metres for ride in journey.rides)] = trip
        return [(trip, stops, metres) for (_, stops, metres), trip in kinds.items()]


figures = cache(Figures)


@pytest.mark.parametrize("feed", FEEDS)
def test_each_trip_is_a_little_longer_than_its_straight_lines(feed):
    own = figures(feed)
    detours = {trip: metres / length(map(own.point, stops)) for trip, stops, metres in own.patterns()}
    assert len(detours) > 5
    assert {trip: detour for trip, detour in detours.items() if not 0.97 <= detour <= 1.45} == {}


@pytest.mark.parametrize("feed", FEEDS)
def test_each_trip_is_as_long_as_the_feed_states(feed):
    own = figures(feed)
    for trip, journey in own.trips.items():
        first, last = (own.calls[trip][end].get("shape_dist_traveled") for end in (0, -1))
        assert bool(last) == (feed in UNITS)
        if last:
            stated = UNITS[feed] * (float(last) - float(first))
            assert sum(ride.metres for ride in journey.rides) == pytest.approx(stated, abs=1)


@pytest.mark.parametrize("feed", [feed for feed in FEEDS if feed != "db_fernverkehr_2019"])
def test_each_trip_is_as_long_as_its_shape_or_that_shape_is_reported(feed):
    own, shapes = figures(feed), defaultdict(list)
    for row in sorted(table(feed, "shapes"), key=lambda row: int(row["shape_pt_sequence"])):
        shapes[row["shape_id"]].append((float(row["shape_pt_lat"]), float(row["shape_pt_lon"])))

    @cache
    def nearest(shape, stop):
        point = own.point(stop)
        return min(enumerate(shapes[shape]), key=lambda entry: math.dist(entry[1], point))[0]

    outliers, agreeing = set(), 0
    for trip, stops, metres in own.patterns():
        shape = own.shape_of[trip]
        start, end = sorted(nearest(shape, stops[n]) for n in (0, -1))
        ends = [own.point(stop) for stop in sorted((stops[0], stops[-1]), key=lambda s: nearest(shape, s))]
        if metres == pytest.approx(length([ends[0], *shapes[shape][start + 1 : end], ends[1]]), 0.02, 200):
            agreeing += 1
        else:
            outliers.add(shape)
    assert outliers <= set(own.doubts)
    assert agreeing > 2 * len(outliers)


@pytest.mark.parametrize("feed", FEEDS)
def test_each_way_for_an_empty_ride_is_the_shortest_over_the_stops_and_a_long_one_is_reported(feed):
    own, graph = figures(feed), nx.Graph()
    problem = own.imported.problem
    for _, stops, _ in own.patterns():
        graph.add_weighted_edges_from((*hop, length(map(own.point, hop))) for hop in pairwise(stops))
    points = {stop: own.point(stop) for stop in (*graph, *problem.net.station)}
    platforms = {s: [p for p in graph if apart(points[p], points[s]) < 300] for s in problem.net.station}
    graph.add_weighted_edges_from((s, p, 0) for s, near in platforms.items() for p in near)
    rides = {(r.origin, r.destination, r.metres) for r in problem.schedule.rides() if r.empty}
    lines = {(*line.between, line.metres) for line in problem.net.lines}
    for origin, destination, metres in rides | lines:
        shortest = nx.shortest_path_length(graph, origin, destination, weight="weight")
        assert (
            0.97 * apart(points[origin], points[destination])
            <= metres
            <= BENDS.get(feed, 1.45) * shortest + 600
        )
    for origin, destination, metres in rides:
        if metres > 2 * apart(points[origin], points[destination]) + 2000:
            assert any(f"({origin}) to" in doubt and f"({destination}):" in doubt for doubt in own.doubts)
