"""What people call stations and trains. Files know them by their ids, and no verdict reads a name."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property

from attrs import frozen

from railspec.domain.duty import Task
from railspec.domain.network import Net
from railspec.domain.schedule import Journey, Schedule
from railspec.domain.time import Instant, local_time

MADE_UP = ("empty-", "extra-")
"""How the ids begin that we give to empty rides. They mean nothing to a planner."""

EMPTY_RIDE = "empty ride"


@frozen
class Names:
    """A thing is called by its name, or by its id if it has none. If the name could mean another, by both."""

    net: Net
    schedule: Schedule
    timezone: str

    def station(self, station: str) -> str:
        """``Köln Hbf``, or ``Neustadt (8000275)`` if there are two."""
        return self._stations.get(station, station)

    def train(self, train: str, at: Instant) -> str:
        """``ICE 1627``, or ``S 1 (1875)`` if another train of that name runs that day, or ``empty ride``.

        An id may come again on other days under other names, so it is that of the journey nearest to `at`.
        """
        journey = min(self._journeys.get(train, ()), key=lambda each: _distance(each, at), default=None)
        if journey is None or not journey.name or journey.name == train:
            is_empty = journey is None or all(ride.empty for ride in journey.rides)
            return EMPTY_RIDE if is_empty and train.startswith(MADE_UP) else train
        return journey.name if len(self._trains[self._call(journey)]) == 1 else f"{journey.name} ({train})"

    def ride(self, train: str, origin: str, departs: Instant) -> str:
        """A ride within a sentence: ``train ICE 1627``, or ``the empty ride from Köln Hbf``."""
        name = self.train(train, departs)
        return f"the empty ride from {self.station(origin)}" if name == EMPTY_RIDE else f"train {name}"

    def task(self, task: Task) -> str:
        """Its ride, with its diagram if it has one: ``train ICE 1627 of diagram 12``."""
        ride = self.ride(task.train, task.origin, task.departs)
        return f"{ride} of diagram {task.diagram}" if task.diagram else ride

    @cached_property
    def _stations(self) -> Mapping[str, str]:
        names = {station.id: station.name or station.id for station in self.net.stations}
        bearers = Counter(names.values())
        return {
            station: name if name == station or bearers[name] == 1 else f"{name} ({station})"
            for station, name in names.items()
        }

    @cached_property
    def _journeys(self) -> Mapping[str, list[Journey]]:
        found = defaultdict(list)
        for journey in self.schedule.journeys:
            found[journey.train].append(journey)
        return found

    @cached_property
    def _trains(self) -> Mapping[tuple[str, int], set[str]]:
        """The ids of the trains that a name could mean on a day."""
        found = defaultdict(set)
        for journey in self.schedule.journeys:
            found[self._call(journey)].add(journey.train)
        return found

    def _call(self, journey: Journey) -> tuple[str, int]:
        """Its name, with the local day on which it starts."""
        return journey.name or journey.train, local_time(journey.rides[0].departs, self.timezone).toordinal()


def _distance(journey: Journey, at: Instant) -> int:
    return max(journey.rides[0].departs - at, at + 1 - journey.rides[-1].arrives, 0)
