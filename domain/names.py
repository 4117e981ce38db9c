"""What people call stations, workshops and trains. Files use ids, and no verdict reads a name."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from attrs import frozen

from railspec.domain.changes import Change
from railspec.domain.duty import Task
from railspec.domain.network import Net
from railspec.domain.schedule import Journey
from railspec.domain.time import Instant, local_time

MADE_UP = ("empty-", "extra-", "empty ")
"""How the ids begin that we give to empty rides. They mean nothing to a planner."""

EMPTY_RIDE = "empty ride"

EXTRA = "extra train"
"""The name of every train that is in no timetable. People know such a train by its id."""


@frozen(eq=False)
class Names:
    """A thing is called by its name, or by its id if it has none. If the name could mean another, by both.

    `sites` has the station of each workshop.
    """

    net: Net
    sites: Mapping[str, str]
    journeys: Sequence[Journey] = ()
    timezone: str = "UTC"

    def station(self, station: str) -> str:
        """``Köln Hbf``, or ``Neustadt (8000275)`` if there are two."""
        return self._stations.get(station, station)

    def workshop(self, workshop: str) -> str:
        """Its id, unless that was made from its station's: ``works-8000207`` is ``Köln Hbf works``."""
        return self._workshops.get(workshop, workshop)

    def site(self, workshop: str) -> str:
        """A workshop with its station, if its name does not give that: ``North Shed at Köln Hbf``."""
        if workshop not in self.sites:
            return workshop
        name, station = self.workshop(workshop), self.station(self.sites[workshop])
        return f"{name} at {station}" if name == workshop else name

    def train(self, train: str, at: Instant) -> str:
        """``ICE 1627``, or ``S 1 (1875)`` if another train of that name starts that day, or ``empty ride``.

        An id may come again on other days under other names, so it is that of the journey nearest to `at`.
        """
        journey = min(self._journeys.get(train, ()), key=lambda each: _distance(each, at), default=None)
        if train.startswith(MADE_UP) and (journey is None or all(ride.empty for ride in journey.rides)):
            return EMPTY_RIDE
        if journey is None or (name := _public(journey)) == train:
            return train
        return name if len(self._trains[self._call(journey)]) == 1 else f"{name} ({train})"

    def ride(self, train: str, origin: str, departs: Instant) -> str:
        """A ride within a sentence: ``train ICE 1627``, or ``the empty ride from Köln Hbf``."""
        name = self.train(train, departs)
        return f"the empty ride from {self.station(origin)}" if name == EMPTY_RIDE else f"train {name}"

    def task(self, task: Task) -> str:
        """Its ride, with its diagram if it has one: ``train ICE 1627 of diagram 12``."""
        ride = self.ride(task.train, task.origin, task.departs)
        return f"{ride} of diagram {task.diagram}" if task.diagram else ride

    def change(self, change: Change) -> str:
        """``the day change of A and B``, or ``the round trip of A to Köln Hbf``."""
        if change.is_round_trip:
            return f"the round trip of {change.urgent} to {self.station(change.station or '')}"
        return str(change)

    @cached_property
    def _stations(self) -> Mapping[str, str]:
        return _told_apart({station.id: station.name or station.id for station in self.net.stations})

    @cached_property
    def _workshops(self) -> Mapping[str, str]:
        def name(shop: str, station: str) -> str:
            stem, place = shop.removesuffix(f"-{station}"), self.station(station)
            return shop if stem == shop or place == station else f"{place} {stem}"

        return _told_apart({shop: name(shop, station) for shop, station in self.sites.items()})

    @cached_property
    def _journeys(self) -> Mapping[str, list[Journey]]:
        found = defaultdict(list)
        for journey in self.journeys:
            found[journey.train].append(journey)
        return found

    @cached_property
    def _trains(self) -> Mapping[tuple[str, int], set[str]]:
        """The ids of the trains that a name could mean on a day."""
        found = defaultdict(set)
        for journey in self.journeys:
            found[self._call(journey)].add(journey.train)
        return found

    def _call(self, journey: Journey) -> tuple[str, int]:
        """Its name, with the local day on which it starts."""
        return _public(journey), local_time(journey.rides[0].departs, self.timezone).toordinal()


def _told_apart(names: Mapping[str, str]) -> Mapping[str, str]:
    bearers = Counter(names.values())
    return {
        key: name if name == key or bearers[name] == 1 else f"{name} ({key})" for key, name in names.items()
    }


def _public(journey: Journey) -> str:
    return journey.name if journey.name and journey.name != EXTRA else journey.train


def _distance(journey: Journey, at: Instant) -> int:
    return max(journey.rides[0].departs - at, at + 1 - journey.rides[-1].arrives, 0)
