"""Planning further than is committed: the extended horizon of Andrés et al."""

from attrs import evolve

from railspec.domain.allocation import Allocation
from railspec.domain.maintenance import AssemblyType, Booking, Order
from railspec.domain.time import Instant, Interval
from railspec.domain.wear import NO_GAUGES
from railspec.planning.allocation.demand import Demand


class Commitments:
    """What the rounds so far have settled: the assemblies of some routings, and some bookings."""

    def __init__(self, demand: Demand) -> None:
        self.demand = demand
        self._assemblies = [routing.assemblies for routing in demand.routings]
        self._bookings: list[Booking] = []

    @property
    def allocation(self) -> Allocation:
        return Allocation(tuple(self._assemblies), tuple(self._bookings))

    def demand_until(self, horizon: Instant) -> Demand | None:
        """What a round sees, with all that is settled fixed in it. None if it has no routing."""
        demand = self.demand
        routings = tuple(
            evolve(demand.routings[i], assemblies=self._assemblies[i]) for i in self._seen(horizon)
        )
        if horizon >= demand.period.end:
            return evolve(demand, routings=routings, bookings=(*demand.bookings, *self._bookings))
        if not routings:
            return None
        end = min(max(horizon, *(routing.arrives for routing in routings)), demand.period.end)
        return evolve(
            demand,
            period=Interval(demand.period.start, end),
            assembly_types=tuple(map(_without_handover, demand.assembly_types)),
            assemblies=tuple(evolve(assembly, reserve={}) for assembly in demand.assemblies),
            routings=routings,
            orders=tuple(order for order in demand.orders if order.by < horizon and self._fits(order, end)),
            bookings=(
                *(b for b in demand.bookings if demand.setting.stay_of(b).start < horizon),
                *self._bookings,
            ),
        )

    def settle(self, found: Allocation, horizon: Instant, until: Instant) -> None:
        """Keep what starts before `until` of a round that looked as far as `horizon`."""
        is_last = until >= self.demand.period.end
        for index, names in zip(self._seen(horizon), found.assemblies, strict=True):
            if is_last or self.demand.routings[index].departs < until:
                self._assemblies[index] = names
        self._bookings += [booking for booking in found.bookings if is_last or booking.at < until]

    def _seen(self, horizon: Instant) -> list[int]:
        sees_all = horizon >= self.demand.period.end
        return [i for i, routing in enumerate(self.demand.routings) if sees_all or routing.departs < horizon]

    def _fits(self, order: Order, end: Instant) -> bool:
        """Whether a round is long enough for the latest booking that meets an order."""
        covers = self.demand.setting.covers
        lengths = (
            service.minutes + shop.minutes_after
            for shop in self.demand.workshops
            for service in shop.services
            if order.type in covers[service.type]
        )
        return order.by + min(lengths, default=0) <= end


def _without_handover(assembly_type: AssemblyType) -> AssemblyType:
    requires = {name: evolve(limits, handover=NO_GAUGES) for name, limits in assembly_type.requires.items()}
    return evolve(assembly_type, requires=requires)
