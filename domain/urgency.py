"""MAINTENANCE_S, the functions: how far an assembly is from its limits, and from a workshop."""

from collections.abc import Iterable, Iterator, Sequence

from railspec.domain.duty import Duty
from railspec.domain.maintenance import MAX_IMPORTANCE, AssemblyType, Workshop
from railspec.domain.time import Instant, Interval
from railspec.domain.train import Assembly
from railspec.domain.wear import NO_GAUGES, Gauge


def remaining(
    assembly: Assembly, assembly_type: AssemblyType, maintenance_type: str, gauge: Gauge, used: int = 0
) -> int | None:
    """What is left on a gauge once `used` is added to the wear at the period's start. None: no limit."""
    limit = assembly_type.requires.get(maintenance_type, NO_GAUGES)[gauge]
    return None if limit is None else limit - assembly.worn(maintenance_type, gauge) - used


def remaining_distance(
    assembly: Assembly, assembly_type: AssemblyType, maintenance_type: str, metres_run: int = 0
) -> int | None:
    """RemDist, in metres."""
    return remaining(assembly, assembly_type, maintenance_type, Gauge.DISTANCE, metres_run)


def remaining_time(
    assembly: Assembly, assembly_type: AssemblyType, maintenance_type: str, minutes_passed: int = 0
) -> int | None:
    """RemTime, in elapsed minutes."""
    return remaining(assembly, assembly_type, maintenance_type, Gauge.ELAPSED, minutes_passed)


def urgency(assembly: Assembly, assembly_type: AssemblyType, maintenance_type: str) -> float:
    """MntUrg: importance over the km or minutes left on the tightest gauge. It never decides a verdict."""
    left = [
        amount / 1000 if gauge is Gauge.DISTANCE else amount
        for gauge in Gauge
        if (amount := remaining(assembly, assembly_type, maintenance_type, gauge)) is not None
    ]
    if not left:
        return 0
    return MAX_IMPORTANCE if min(left) <= 0 else assembly_type.importance(maintenance_type) / min(left)


def maintenance_stations(
    workshops: Iterable[Workshop], assembly_type: str, maintenance_type: str
) -> frozenset[str]:
    """MStas: the stations where a type of assembly can have a type of maintenance."""
    return frozenset(shop.station for shop in workshops if shop.service(assembly_type, maintenance_type))


def maintenance_types_at(workshops: Iterable[Workshop], station: str, assembly_type: str) -> frozenset[str]:
    """MTypes: the maintenance that a type of assembly can have at a station."""
    services = (service for shop in workshops if shop.station == station for service in shop.services)
    return frozenset(service.type for service in services if service.assembly_type == assembly_type)


def is_in_station(duty: Duty, station: str, at: Instant) -> bool:
    """isInSta: whether the duty is at a station, from the minute of arrival to that of departure."""
    return duty.station_at(at) == station and not any(t.departs < at < t.arrives for t in duty.tasks)


def is_maintenance_possible(
    workshops: Sequence[Workshop], duty: Duty, period: Interval, assembly_type: str, maintenance_type: str
) -> bool:
    """isMPos: whether the duty has a stand at a workshop that is long enough. An exact fit is."""
    return any(True for _ in _opportunities(workshops, duty, period, assembly_type, maintenance_type))


def distance_to_maintenance(
    workshops: Sequence[Workshop], duty: Duty, period: Interval, assembly_type: str, maintenance_type: str
) -> int | None:
    """DisToMS: the metres run before the first such stand. None if there is no such stand."""
    first = next(_opportunities(workshops, duty, period, assembly_type, maintenance_type), None)
    return None if first is None else duty.wear(Gauge.DISTANCE, period.start, first.start)


def _opportunities(
    workshops: Sequence[Workshop], duty: Duty, period: Interval, assembly_type: str, maintenance_type: str
) -> Iterator[Interval]:
    """The paper's view of a workshop: it knows neither opening hours nor tracks."""
    stations = maintenance_stations(workshops, assembly_type, maintenance_type)
    for stand in (stand for stand in duty.stands(period) if stand.station in stations):
        services = (
            shop.service(assembly_type, maintenance_type)
            for shop in workshops
            if shop.station == stand.station
        )
        if any(service and stand.time.start + service.minutes <= stand.time.end for service in services):
            yield stand.time
