"""The graph of a model, in arrays.

A node is a duty at a minute, and the nodes of one duty are numbered consecutively. Minutes at which nothing
starts or ends have no node, since no path could branch there. The arcs come in three blocks:

- Arc `v` leaves node `v` along its own duty: a task arc or a regular arc. At a last node it is a loop,
  which stands for ending the period there.
- The change arcs, one for each transition of each change.
- One arc for each maintenance task, beside the arcs of its duty.

A change or a maintenance task is a *move*: its arcs are used all together or not at all.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from railspec.domain.duty import Duty
from railspec.domain.time import Instant, Interval
from railspec.solvers.clock import Clock
from railspec.solvers.exact import TooDearError
from railspec.solvers.mip import Ints
from railspec.solvers.scenario.model import Maintenance, Objective, ScenarioModel, Solution, TimedScenario

Mask = NDArray[np.bool_]

PAPER_STEP = 10
LONG_MINUTES = 60
MOST_COST = 2**63 - 1


@frozen(eq=False)
class Graph:
    """G_scen. Each array has an entry for each node, for each arc or for each change."""

    model: ScenarioModel
    time: Ints
    first: Mapping[str, int]
    last: Mapping[str, int]

    tail: Ints
    head: Ints
    rejoins: Ints
    """The node of the tail's own duty at the time of the head."""
    move: Ints
    """The index of the arc's move, changes first. It is -1 for an arc along a duty."""
    cost: Ints
    wear: Ints
    """Two rows: the metres and the running minutes."""
    passable: Mask
    """Whether an urgent unit can go on after the arc."""

    scenario: Ints
    start: Ints
    maintenance_arc: Mapping[Maintenance, int]
    crowds: csr_matrix
    """A row for each minute at which a workshop could be overfull: the maintenance tasks that run then."""
    room: Ints
    """The free tracks for each of those rows."""

    @property
    def node_count(self) -> int:
        return len(self.time)

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    @property
    def change_count(self) -> int:
        return len(self.start)

    @property
    def move_count(self) -> int:
        return self.change_count + len(self.maintenance_arc)

    @cached_property
    def cost_unit(self) -> int:
        """The greatest common divisor of the costs."""
        return int(np.gcd.reduce(self.cost, initial=0)) or 1

    @cached_property
    def cost_in_units(self) -> Ints:
        """Each arc's cost as a multiple of `cost_unit`. A search on these is the same in every currency."""
        return self.cost // self.cost_unit

    def change(self, index: int) -> TimedScenario:
        return TimedScenario(self.model.scenarios[self.scenario[index]], int(self.start[index]))

    def solution(self, paths: Mapping[str, Ints], objective: Objective) -> Solution:
        """What the urgent units' paths amount to."""
        changes: list[int] = []
        maintenance = {}
        for unit, arcs in paths.items():
            for move in self.move[arcs[arcs >= self.node_count]].tolist():
                if move < self.change_count:
                    changes.append(move)
                else:
                    maintenance[unit] = self.model.maintenance[move - self.change_count]
        chosen = {index: self.change(index) for index in sorted(changes, key=lambda c: (self.start[c], c))}
        paid = changes if objective is Objective.PER_UNIT else chosen
        return Solution(tuple(chosen.values()), maintenance, sum(chosen[c].scenario.cost for c in paid))


def thinned(starts: range, origin: Instant, step: int) -> range:
    """The starts that a graph with this step keeps: all of a short interval, and of a long one the grid's.

    Above the paper's step every interval counts as long. One start is always kept.
    """
    stride = -(-step // starts.step)
    if stride == 1 or (step <= PAPER_STEP and starts[-1] - starts[0] < LONG_MINUTES):
        return starts
    return starts[(origin - starts.start) // starts.step % stride :: stride] or starts[:1]


def build_graph(model: ScenarioModel, step: int = 1, *, clock: Clock | None = None) -> Graph:
    """The paper's G_scen for a `step` of 1, and its smaller graph for a step of 10."""
    if step < 1:
        raise ValueError(f"the step must be at least 1 minute, not {step}")
    clock = clock or Clock(math.inf)
    period, places = model.period, _Places(model)
    scenario, start, change_arcs = _changes(model, step, places, clock)
    tasks = [
        (places.key(task.duty, task.start), *[places.key(task.duty, task.end)] * 2, move, 0, 0, 0)
        for move, task in enumerate(model.maintenance, start=len(start))
    ]
    arcs = np.concatenate((change_arcs, _columns(tasks, 7)), axis=1)
    rides = _columns([row for name, duty in model.duties.items() for row in places.tasks(name, duty)], 4)
    clock.tick()
    ends = [places.key(name, at) for at in (period.start, period.end) for name in model.duties]
    keys = np.unique(np.concatenate((np.array(ends, dtype=np.int64), *rides[:2], arcs[0], arcs[2])))
    clock.tick()
    tail, head, rejoins = np.searchsorted(keys, arcs[:3])
    first, last = np.searchsorted(keys, ends).reshape(2, -1)
    nodes = np.arange(len(keys))
    onward, wear = nodes + 1, np.zeros((2, len(keys)), dtype=np.int64)
    onward[last] = last
    wear[:, np.searchsorted(keys, rides[0])] = rides[2:]

    is_change = arcs[3] < len(start)
    passable = np.concatenate((onward != nodes, is_change))
    passable[_regular_maintenance(np.searchsorted(keys, rides[:2]), tail, rejoins, is_change)] = False
    maintenance_arcs = range(len(passable) - len(tasks), len(passable))
    crowds, room = _crowds(model, clock)
    return Graph(
        model,
        time=keys % places.span + period.start,
        first=dict(zip(model.duties, first.tolist(), strict=True)),
        last=dict(zip(model.duties, last.tolist(), strict=True)),
        tail=np.concatenate((nodes, tail)),
        head=np.concatenate((onward, head)),
        rejoins=np.concatenate((onward, rejoins)),
        move=np.concatenate((np.full(len(keys), -1), arcs[3])),
        cost=np.concatenate((np.zeros_like(nodes), arcs[4])),
        wear=np.concatenate((wear, arcs[5:]), axis=1),
        passable=passable,
        scenario=scenario,
        start=start,
        maintenance_arc=dict(zip(model.maintenance, maintenance_arcs, strict=True)),
        crowds=crowds,
        room=room,
    )


class _Places:
    """Gives each duty at each minute a number, which sorts by duty and then by time."""

    def __init__(self, model: ScenarioModel) -> None:
        self.period = model.period
        self.span = model.period.end - model.period.start + 1
        self.base = {name: index * self.span - model.period.start for index, name in enumerate(model.duties)}

    def key(self, duty: str, at: Instant) -> int:
        return self.base[duty] + min(at, self.period.end)

    def tasks(self, name: str, duty: Duty) -> Iterable[tuple[int, int, int, int]]:
        for task in duty.tasks_in(self.period):
            running = 0 if task.origin == task.destination else task.arrives - task.departs
            yield self.key(name, task.departs), self.key(name, task.arrives), task.metres, running


def _columns(rows: Sequence[Sequence[int]], width: int) -> Ints:
    return np.array(rows, dtype=np.int64).reshape(-1, width).T


def _ramps(counts: Ints) -> Ints:
    """0, 1, ... up to each count in turn."""
    ramps: Ints = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return ramps


def _changes(model: ScenarioModel, step: int, places: _Places, clock: Clock) -> tuple[Ints, Ints, Ints]:
    """Each change's scenario and start; and its arcs as tail, head, rejoins, move, cost and wear."""
    period, times, transitions, count = model.period, [], [], 0
    for scenario in model.scenarios:
        clock.tick()
        if scenario.starts[0] < period.start or scenario.starts[-1] + scenario.minutes > period.end:
            raise ValueError("a scenario must lie within the period")
        if scenario.cost > MOST_COST:
            raise TooDearError("The graph of the Scenario Model", scenario.cost, MOST_COST)
        starts, ride = thinned(scenario.starts, period.start, step), scenario.ride
        times.append((starts.start, starts.step, len(starts)))
        terms = (scenario.minutes, scenario.cost, *((ride.metres, ride.minutes) if ride else (0, 0)))
        for source, target in scenario.transitions:
            if source.duty not in places.base or target.duty not in places.base:
                raise ValueError("a scenario names a duty that the model does not have")
            transitions.append(
                (len(starts), count, places.base[source.duty], places.base[target.duty], *terms)
            )
        count += len(starts)
    earliest, stride, counts = _columns(times, 3)
    scenarios = np.repeat(np.arange(len(times)), counts)
    start = earliest[scenarios] + stride[scenarios] * _ramps(counts)
    table = _columns(transitions, 8)
    clock.tick()
    first_change, source_key, target_key, minutes, *rest = np.repeat(table[1:], table[0], axis=1)
    change = first_change + _ramps(table[0])
    at, until = start[change], start[change] + minutes
    return (
        scenarios,
        start,
        np.stack((source_key + at, target_key + until, source_key + until, change, *rest)),
    )


def _regular_maintenance(tasks: Ints, tail: Ints, rejoins: Ints, is_change: Mask) -> Ints:
    """The nodes of the maintenance tasks that are among their duty's tasks. No other move may meet a task."""
    departs, arrives = tasks
    first_met, met = np.searchsorted(arrives, tail, "right"), np.searchsorted(departs, rejoins)
    meets = np.flatnonzero(first_met < met)
    task = first_met[meets]
    if (is_change[meets] | (departs[task] != tail[meets]) | (arrives[task] != rejoins[meets])).any():
        raise ValueError("a scenario or a maintenance task overlaps a task of its duty")
    return tail[meets]


def _crowds(model: ScenarioModel, clock: Clock) -> tuple[csr_matrix, Ints]:
    """A workshop is fullest at a minute when some work starts there, so only those minutes get a row."""
    members: list[Ints] = [np.empty(0, dtype=np.int64)]
    room = []
    for workshop, capacity in model.capacity.items():
        own = [
            (i, task.start, task.end) for i, task in enumerate(model.maintenance) if task.workshop == workshop
        ]
        index, start, end = _columns(own, 3)
        for minute in sorted({*start.tolist(), *(time.start for time in capacity.taken)}):
            clock.tick()
            running, free = (
                index[(start <= minute) & (minute < end)],
                _free(capacity.tracks, capacity.taken, minute),
            )
            if len(running) > free:
                members.append(running)
                room.append(free)
    columns, offsets = np.concatenate(members), np.cumsum([len(row) for row in members])
    shape = (len(room), len(model.maintenance))
    return csr_matrix((np.ones(len(columns)), columns, offsets), shape), np.array(room, dtype=np.int64)


def _free(tracks: int, taken: Iterable[Interval], minute: Instant) -> int:
    return max(0, tracks - sum(minute in time for time in taken))
