"""Ways through the graph, and the plan that a set of them stands for."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from railspec.domain.changes import Change, ChangeKind
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant
from railspec.planning.exchange import carry_out
from railspec.planning.plan import Cost, Plan
from railspec.planning.possible import booking_violations
from railspec.planning.problem import Problem
from railspec.planning.sufficient import shortfalls_of
from railspec.solvers.clock import Clock
from railspec.solvers.graph.options import Options
from railspec.solvers.graph.stands import Slot, Stands
from railspec.solvers.graph.traveller import Traveller, extremes


class Way(NamedTuple):
    """What one assembly does. It may end before the period does: the assembly then goes where it is sent."""

    legs: tuple[int, ...]
    """The nodes that it leaves along their own duty."""
    arcs: tuple[tuple[int, Instant], ...]
    bookings: tuple[tuple[Slot, Instant], ...]


Ways = Mapping[str, Way]


class Objective(NamedTuple):
    """The weights that turn a cost into one number."""

    changes: int
    maintenance: int

    def value(self, cost: Cost) -> int:
        return self.changes * cost.changes + self.maintenance * cost.maintenance


class Graph:
    """The stands, options and travellers of one problem."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem = problem
        self.stands = Stands(problem, clock)
        most = extremes(self.stands)
        self.travellers = {name: Traveller(self.stands, name, most) for name in problem.assembly}
        self.options = Options(self.stands, clock)

    def exchanges(self, ways: Iterable[Way]) -> list[tuple[Instant, int]]:
        """The start and option of each change, in time order. One that two ways share counts once."""
        return sorted({(at, arc >> 1) for way in ways for arc, at in way.arcs})

    def stays(self, way: Way) -> Iterator[tuple[int, Instant, Instant]]:
        """Each time that a way spends in a stand. During a change it counts as in the stand it enters."""
        stands = self.stands
        moves = [(stands.end[node], stands.start[node + 1], 0, node) for node in way.legs]
        moves += [(at, at, 1, self.options[arc].tail) for arc, at in way.arcs]
        since = stands.problem.period.start
        for leaves, arrives, _, node in sorted(moves):
            if since < leaves:
                yield node, since, leaves
            since = arrives
        for slot, at in way.bookings[-1:]:
            if since <= at:
                yield slot.node, since, at + slot.service.minutes

    def cost(self, ways: Ways) -> Cost:
        return Cost(
            sum(self.options[2 * option].cost for _, option in self.exchanges(ways.values())),
            sum(slot.service.cost for way in ways.values() for slot, _ in way.bookings),
        )

    def plan(self, ways: Ways) -> Plan:
        """Name the assemblies that each change meets."""
        stands, on_duty, changes = self.stands, dict[str, str](), []
        for at, option in self.exchanges(ways.values()):
            arc = self.options[2 * option]
            one, other = stands.duty[arc.tail], stands.duty[arc.head]
            pair = on_duty[other], on_duty[one] = on_duty.get(one, one), on_duty.get(other, other)
            if arc.ride_minutes:
                changes.append(Change(ChangeKind.EMPTY_RIDE, pair, at))
            else:
                changes.append(Change(self.problem.kind_at(at), pair, at, stands.station[arc.tail]))
        bookings = [
            Booking(name, slot.service.type, slot.workshop.id, at)
            for name, way in ways.items()
            for slot, at in way.bookings
        ]
        return Plan(tuple(changes), tuple(sorted(bookings, key=lambda booking: (booking.at, booking))))

    def let_down(self, ways: Ways) -> list[str]:
        """The assemblies in the changes of some ways that fall short, or miss an agreed booking."""
        problem, plan = self.problem, self.plan(ways)
        named = {name for change in plan.changes for name in change.assemblies}.union(ways)
        at_risk = [
            name for name in sorted(named) if self.travellers[name].limits or self.travellers[name].agreed
        ]
        duties = carry_out(problem, plan.changes).duties if at_risk else {}
        return [
            name
            for name in at_risk
            if any(shortfalls_of(problem, name, duties[name], plan.bookings_of(name)))
            or any(
                any(booking_violations(problem, duties, b, (), agreed=True)) for b in problem.agreed_for(name)
            )
        ]
