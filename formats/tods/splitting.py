"""Blocks that have one vehicle a day. A trip has one block on all dates, so a split holds on all of them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date

from attrs import Factory, define

from railspec.formats.gtfs.trips import Trip

Vehicles = Mapping[Trip, Mapping[date, str]]


@define
class Block:
    """`origin` is the feed's block that it is, or is a part of, if any."""

    id: str
    origin: str
    trips: list[Trip] = Factory(list)
    vehicles: dict[date, str] = Factory(dict)

    def add(self, trip: Trip, vehicles: Mapping[date, str]) -> None:
        self.trips.append(trip)
        self.vehicles.update(vehicles)


def blocks_of(vehicles: Vehicles, fresh: Callable[[str], str]) -> list[Block]:
    """`fresh` gives an id like the one asked for that no block has yet."""
    by_block = defaultdict(list)
    for trip in sorted(vehicles, key=lambda trip: (trip.calls[0].departs, trip.id)):
        by_block[trip.block].append(trip)
    loose = by_block.pop("", [])
    parts = [part for name in sorted(by_block) for part in _parts(name, by_block[name], vehicles, fresh)]
    return [*parts, *_new_blocks(loose, vehicles, fresh)]


def _parts(name: str, trips: Sequence[Trip], vehicles: Vehicles, fresh: Callable[[str], str]) -> list[Block]:
    """A new part starts where the vehicle changes on some day. The first keeps the block's id."""
    parts = [Block(name, name)]
    for trip in trips:
        own = vehicles[trip]
        part = next((part for part in reversed(parts) if own.keys() & part.vehicles.keys()), parts[0])
        if any(part.vehicles.get(day, vehicle) != vehicle for day, vehicle in own.items()):
            parts.append(part := Block(fresh(name), name))
        part.add(trip, own)
    return parts


def _new_blocks(trips: Sequence[Trip], vehicles: Vehicles, fresh: Callable[[str], str]) -> Iterator[Block]:
    """Trips without a block share one if they follow each other, with the same vehicle on every day."""
    latest: dict[object, Block] = {}
    for trip in trips:
        key = trip.service, *sorted(vehicles[trip].items())
        if key not in latest or not _follows(trip, latest[key].trips[-1]):
            latest[key] = Block(fresh(f"block-{trip.id}"), "")
            yield latest[key]
        latest[key].add(trip, vehicles[trip])


def _follows(trip: Trip, earlier: Trip) -> bool:
    return trip.calls[0].stop.outermost.name == earlier.calls[-1].stop.outermost.name
