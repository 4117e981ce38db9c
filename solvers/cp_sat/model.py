"""The exact model: each tracked assembly is one unit of flow through the stands, minute by minute.

A change has one variable, whoever takes it. While it runs it fills both its stands, so an assembly in
either must take it. Assemblies that are not tracked fill the remaining places and need no variables.
One that is away on a round trip still fills its stand.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from railspec.domain.maintenance import Shift
from railspec.domain.time import Instant, Interval
from railspec.solvers.clock import Clock
from railspec.solvers.cp_sat.readings import Readings
from railspec.solvers.cp_sat.starts import start_times
from railspec.solvers.cp_sat.wear import Steps, keep_limits
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Graph, Path
from railspec.solvers.graph.resources import Resources
from railspec.solvers.graph.stands import Slot
from railspec.solvers.graph.tracking import Tracked
from railspec.solvers.graph.trips import Movement
from railspec.solvers.mip import Floats, Program

MOST_VARIABLES = 600_000

Point = tuple[int, Instant]
"""A minute in a stand, or in the place of a round trip."""
Span = tuple[Instant, Instant, int]
"""The start and end of something that takes a stand or a track, and its variable."""


class Corridor(NamedTuple):
    """The part of the graph that an assembly may use."""

    legs: Collection[int]
    arcs: Collection[int]
    slots: Collection[Slot]
    movements: Collection[Movement]


def everywhere(graph: Graph, names: Collection[str]) -> dict[str, Corridor]:
    """For each assembly, all the stands of its type."""
    stands, assembly = graph.stands, graph.problem.assembly
    assembly_types = {assembly[name].type: list[int]() for name in names}
    for node, duty in enumerate(stands.duty):
        assembly_types.get(assembly[duty].type, []).append(node)
    sizes = {
        assembly_type: sum(len(graph.options.leaving(node)) for node in nodes)
        for assembly_type, nodes in assembly_types.items()
    }
    _refuse_if_over(sum(sizes[assembly[name].type] for name in names))
    trips = {
        assembly_type: [trip for node in nodes for trip in graph.trips.leaving.get(node, ())]
        for assembly_type, nodes in assembly_types.items()
    }
    corridors = {
        assembly_type: Corridor(
            [node for node in nodes if node not in stands.sinks],
            [arc for node in nodes for arc in graph.options.leaving(node).tolist()],
            [slot for node in nodes for slot in stands.slots.get(node, ())]
            + [slot for trip in trips[assembly_type] for slot in trip.slots],
            [movement for trip in trips[assembly_type] for movement in (*trip.out, *trip.back)],
        )
        for assembly_type, nodes in assembly_types.items()
    }
    return {name: corridors[assembly[name].type] for name in names}


def _refuse_if_over(variables: int) -> None:
    if variables > MOST_VARIABLES:
        raise TooLargeError(f"the exact model would have more than {MOST_VARIABLES:,} variables")


class Model:
    """It minimises the change cost or, once `changes` gives the least, the maintenance cost.

    `below` asks for a solution that costs less than it. The two costs are never weighed against each other,
    so no number here is larger than a plan's cost.
    """

    def __init__(
        self,
        graph: Graph,
        tracked: Tracked,
        corridors: Mapping[str, Corridor],
        changes: int | None,
        below: int | None,
        clock: Clock,
    ) -> None:
        self.graph, self.clock, self.program = graph, clock, Program()
        self.prices_maintenance = changes is not None
        self.change_costs: list[tuple[int, float]] = []
        self.maintenance_costs: list[tuple[int, float]] = []
        self.in_stand: dict[int, list[Span]] = defaultdict(list)
        self.in_workshop: dict[str, list[Span]] = defaultdict(list)
        self.in_shift: dict[tuple[str, Shift], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.on_leg: dict[int, list[int]] = defaultdict(list)
        self.on_arc: dict[tuple[int, Instant], list[int]] = defaultdict(list)
        options = sorted({arc >> 1 for corridor in corridors.values() for arc in corridor.arcs})
        slots = dict.fromkeys(slot for corridor in corridors.values() for slot in corridor.slots)
        movements = dict.fromkeys(each for corridor in corridors.values() for each in corridor.movements)
        self.starts = start_times(
            graph, [graph.resources_of[name] for name in tracked], (*options, *slots, *movements), clock
        )
        _refuse_if_over(
            sum(len(self.starts[arc >> 1]) for corridor in corridors.values() for arc in corridor.arcs)
            + sum(len(self.starts[each]) for corridor in corridors.values() for each in corridor.movements)
        )

        self.flows = {
            name: _Flow(self, graph.resources_of[name], corridors[name], tracked[name]) for name in tracked
        }
        self._a_leg_carries_one_assembly()
        self._a_change_fills_both_its_stands(options)
        self._workshops_have_room()
        self._shifts_have_room()
        if changes is not None:
            self.program.row(self.change_costs, upper=changes)
        if below is not None:
            self.program.row(
                self.change_costs if changes is None else self.maintenance_costs, upper=below - 1
            )

    def paths(self, values: Floats) -> dict[str, Path]:
        return {name: flow.path(values) for name, flow in self.flows.items()}

    def maintenance(self, cost: int, most: int = 1) -> int:
        variable = self.program.variable(cost if self.prices_maintenance else 0, upper=most)
        self.maintenance_costs.append((variable, cost))
        return variable

    def change(self, cost: int) -> int:
        variable = self.program.variable(0 if self.prices_maintenance else cost)
        self.change_costs.append((variable, cost))
        return variable

    def _a_leg_carries_one_assembly(self) -> None:
        for variables in self.on_leg.values():
            if len(variables) > 1:
                self.program.row(_ones(variables), upper=1)

    def _a_change_fills_both_its_stands(self, options: Iterable[int]) -> None:
        moments: dict[int, set[Instant]] = defaultdict(set)
        for option in options:
            self.clock.tick()
            arc = self.graph.options[2 * option]
            for at in sorted(self.starts[option]):
                made = self.change(arc.cost)
                for direction, node in enumerate((arc.tail, arc.head)):
                    self.program.row([*_ones(self.on_arc[2 * option + direction, at]), (made, -1)], upper=0)
                    self.in_stand[node].append((at, at + arc.minutes, made))
                    moments[node].add(at)
        for node, times in moments.items():
            for _, variables in self._running(self.in_stand[node], times):
                self.program.row(_ones(variables), upper=1)

    def _workshops_have_room(self) -> None:
        problem = self.graph.problem
        for name, spans in self.in_workshop.items():
            if (tracks := problem.workshop[name].tracks) is not None:
                agreed = list(problem.times_at(name, problem.bookings))
                moments = {start for start, _, _ in spans} | {time.start for time in agreed}
                for at, variables in self._running(spans, moments):
                    self.program.row(_ones(variables), upper=tracks - sum(at in time for time in agreed))

    def _shifts_have_room(self) -> None:
        problem = self.graph.problem
        for (workshop, shift), booked in self.in_shift.items():
            agreed = problem.served_in(workshop, shift, problem.bookings)
            served = {name: self.program.variable() for name in booked if name not in agreed}
            for name, is_served in served.items():
                for variable in booked[name]:
                    self.program.row([(variable, 1), (is_served, -1)], upper=0)
            self.program.row(_ones(served.values()), upper=(shift.assemblies or 0) - len(agreed))

    def _running(self, spans: list[Span], moments: set[Instant]) -> Iterable[tuple[Instant, list[int]]]:
        """The variables of the spans that run at each moment."""
        self.clock.tick()
        times = sorted(moments)
        running: list[list[int]] = [[] for _ in times]
        for start, end, variable in spans:
            for variables in running[bisect_left(times, start) : bisect_left(times, end)]:
                variables.append(variable)
        return zip(times, running, strict=True)


class _Flow:
    """The path of one assembly."""

    def __init__(self, model: Model, resources: Resources, corridor: Corridor, to_the_end: bool) -> None:
        self.model, self.program, self.resources = model, model.program, resources
        self.stands, self.trips = model.graph.stands, model.graph.trips.at
        self.balance: dict[Point, list[tuple[int, float]]] = defaultdict(list)
        self.steps = Steps([], [], [], [])
        self.legs = {node: self._leg(node) for node in sorted(corridor.legs)}
        self.arcs = {
            (arc, at): self._arc(arc, at)
            for arc in sorted(corridor.arcs)
            for at in sorted(model.starts[arc >> 1])
        }
        self.bookings = {
            (slot, at): self._booking(slot, at, may_end=not to_the_end)
            for slot in corridor.slots
            for at in sorted(model.starts[slot])
        }
        self.movements = {
            (movement, at): self._movement(movement, at, may_end=not to_the_end)
            for movement in corridor.movements
            for at in sorted(model.starts[movement])
        }
        self._debts_are_paid()
        self._agreed_bookings_are_kept()
        self._fixed_rides_are_run()
        self._flow_is_conserved()
        keep_limits(self.program, resources, self.steps)
        for index, gauge, _ in resources.watched:
            model.clock.tick()
            readings = Readings(self.program, resources, self.steps, index, gauge)
            readings.keep_lower_end()
            if model.prices_maintenance:
                readings.pay(partial(model.maintenance, 1))

    def path(self, values: Floats) -> Path:
        legs = (node for node, variable in self.legs.items() if values[variable] > 0.5)
        arcs = (step for step, variable in self.arcs.items() if values[variable] > 0.5)
        bookings = (step for step, variable in self.bookings.items() if values[variable] > 0.5)
        movements = (step for step, variable in self.movements.items() if values[variable] > 0.5)
        return Path(
            tuple(sorted(legs, key=lambda node: (self.stands.end[node], node + 1 in self.stands.sinks))),
            tuple(sorted(arcs, key=itemgetter(1))),
            tuple(sorted(bookings, key=itemgetter(1))),
            tuple(sorted(movements, key=itemgetter(1))),
        )

    def _step(self, tail: Point, head: Point | None, variable: int | None = None) -> int:
        variable = self.program.variable() if variable is None else variable
        self.balance[tail].append((variable, 1))
        if head is not None:
            self.balance[head].append((variable, -1))
        return variable

    def _stay(self, place: int, start: Instant, end: Instant, variable: int | None = None) -> int:
        variable = self._step((place, start), (place, end), variable)
        node = self.trips[place].node if place in self.trips else place
        self.model.in_stand[node].append((start, end, variable))
        return variable

    def _leg(self, node: int) -> int:
        self.model.clock.tick()
        stands = self.stands
        variable = self._step((node, stands.end[node]), (node + 1, stands.start[node + 1]))
        self.model.on_leg[node].append(variable)
        if leg := stands.leg[node]:
            self.steps.rides.append((variable, stands.end[node], leg))
        if node + 1 in stands.sinks:
            later = (agreed for agreed in self.resources.agreed if agreed.time.start >= stands.end[node + 1])
            if all(self.resources.keeps(agreed, node + 1) for agreed in later):
                self.steps.sinks.append((self._step((node + 1, stands.end[node + 1]), None), node + 1))
        return variable

    def _arc(self, number: int, at: Instant) -> int:
        self.model.clock.tick()
        arc = self.model.graph.options[number]
        variable = self._step((arc.tail, at), (arc.head, at + arc.minutes))
        self.model.on_arc[number, at].append(variable)
        if arc.ride_minutes:
            self.steps.rides.append((variable, at, self.stands.ride(arc.metres, at, arc.ride_minutes)))
        return variable

    def _movement(self, movement: Movement, at: Instant, may_end: bool) -> int:
        self.model.clock.tick()
        end, route = at + movement.minutes, movement.route
        variable = self._step((movement.tail, at), (movement.head, end), self.model.change(movement.cost))
        self.model.in_stand[movement.node].append((at, end, variable))
        self.steps.rides.append((variable, at, self.stands.ride(route.metres, at, route.minutes)))
        if may_end and movement.is_back:
            self._step((movement.node, end), None)
        return variable

    def _booking(self, slot: Slot, at: Instant, may_end: bool) -> int:
        self.model.clock.tick()
        end, (taken, free) = at + slot.service.minutes, slot.stay(at)
        variable = self._stay(slot.place, taken, free, self.model.maintenance(slot.service.cost))
        self.model.in_workshop[slot.workshop.id].append((at, end, variable))
        self.steps.resets.append((variable, end, slot.service.type))
        self.steps.bookings.append((variable, at, slot.service))
        for shift in slot.shifts:
            self.model.in_shift[slot.workshop.id, shift][self.resources.name].append(variable)
        if may_end and slot.place == slot.node:
            self._step((slot.node, free), None)
        return variable

    def _debts_are_paid(self) -> None:
        for maintenance_type, by in self.resources.debts:
            paying = (
                variable
                for (slot, at), variable in self.bookings.items()
                if at <= by and maintenance_type in self.resources.covers[slot.service.type]
            )
            self.program.row(_ones(paying), lower=1)

    def _agreed_bookings_are_kept(self) -> None:
        period = self.stands.problem.period
        places = sorted({place for place, _ in self.balance})
        for agreed in (agreed for agreed in self.resources.agreed if agreed.time.start < period.end):
            time = Interval(max(agreed.time.start, period.start), min(agreed.time.end, period.end))
            paths = [
                self._stay(place, time.start, time.end)
                for place in places
                if self.resources.keeps(agreed, place, self.trips.get(place))
            ]
            self.program.row(_ones(paths), 1, 1)
            if agreed.resets is not None:
                self.steps.resets.extend((variable, agreed.resets, agreed.type) for variable in paths)

    def _fixed_rides_are_run(self) -> None:
        for node in self.resources.fixed_legs:
            self.program.row(_ones([self.legs[node]] if node in self.legs else []), 1, 1)

    def _flow_is_conserved(self) -> None:
        source = (self.resources.source, self.stands.start[self.resources.source])
        self.balance[source] += []
        for (place, start), (other, end) in pairwise(sorted(self.balance)):
            if place == other:
                self._stay(place, start, end)
        for point, terms in self.balance.items():
            self.model.clock.tick()
            self.program.row(terms, point == source, point == source)


def _ones(variables: Iterable[int]) -> list[tuple[int, float]]:
    return [(variable, 1) for variable in variables]
