"""Changes, undoing, abandoning, booking and applying, in any order, beside a model that knows only rides."""

from collections import Counter
from itertools import chain, islice

from attrs import evolve
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from railspec.domain import Change, ChangeKind
from railspec.planning import Plan, apply_changes, check, cost_of, is_possible
from railspec.planning.core.changes import carry_out, round_trips
from railspec.planning.core.necessary import abandon, undo
from railspec.planning.generate import best_plan
from railspec.planning.plan import in_time_order
from railspec.planning.search.bookings import find_bookings
from railspec.planning.search.necessity import duties_if_abandoned, duties_if_undone
from railspec.solvers.protocol import Feature
from railspec.spec import plans, problems
from tests.effort import sized

FEATURES = set(Feature) - {Feature.PINS, Feature.FIXED_RIDES}
"""With those two, taking a change out can make the rest impossible."""
INDEX = st.integers(0, 999)


def timetabled(duties):
    """Each assembly's tasks, without those of empty rides that changes added."""
    return {
        name: [t for t in duty.tasks if not t.train.startswith("empty-")] for name, duty in duties.items()
    }


class Planner(RuleBasedStateMachine):
    @initialize(problem=problems(features=sorted(FEATURES), feasible=True, min_assemblies=3), data=st.data())
    def start(self, problem, data):
        self.problem = problem
        self.changes = in_time_order(data.draw(plans(problem, possible=True)).changes)
        self.first = timetabled(problem.duties)

    @property
    def unbooked(self):
        return evolve(self.problem, bookings=())

    @property
    def roster(self):
        return carry_out(self.problem, self.changes)

    @rule(pair=INDEX, start=INDEX)
    def change(self, pair, start):
        """Add the first possible change from some point on."""
        problem, duties, grid = self.unbooked, self.roster.duties, self.problem.grid
        pairs = [
            (x, y) for x in duties for y in duties if x != y and problem.type_of(x) == problem.type_of(y)
        ]
        names = pairs[pair % len(pairs)] if pairs else None
        for at in grid[start % len(grid) :][:40] if names else ():
            here, there = (duties[name].station_at(at) for name in names)
            kind, station = (problem.kind_at(at), here) if here == there else (ChangeKind.EMPTY_RIDE, None)
            larger = in_time_order([*self.changes, Change(kind, names, at, station)])
            if is_possible(problem, Plan(larger)):
                assert cost_of(problem, Plan(larger)).changes >= len(larger)
                self.changes = larger
                return

    @precondition(lambda self: self.problem.rules.round_trips)
    @rule(who=INDEX, start=INDEX)
    def go_and_return(self, who, start):
        problem, names = self.unbooked, list(self.problem.assembly)
        trips = round_trips(problem, names[who % len(names)], problem.grid[start % len(problem.grid)])
        larger = (in_time_order([*self.changes, trip]) for trip in islice(trips, 40))
        self.changes = next((each for each in larger if is_possible(problem, Plan(each))), self.changes)

    @precondition(lambda self: self.changes)
    @rule(index=INDEX)
    def undo_a_change(self, index):
        before = self.roster
        exchange = before.exchanges[index % len(self.changes)]
        self.changes = in_time_order(undo(self.changes, exchange.change))
        after = self.roster.duties
        moved = {name for name in after if after[name] != before.duties[name]}
        assert moved == set(exchange.change.assemblies)
        assert dict(duties_if_undone(before, exchange)) == {name: after[name] for name in moved}

    @precondition(lambda self: self.changes)
    @rule(index=INDEX)
    def abandon_a_change(self, index):
        before = self.roster
        exchange = before.exchanges[index % len(self.changes)]
        others = [change for change in self.changes if change != exchange.change]
        self.changes = list(abandon(self.changes, exchange.change))
        if exchange.change.is_round_trip:
            assert self.changes == others
            return
        later = [change for change in self.changes if change.at >= exchange.change.at]
        assert not any(set(change.assemblies) & set(exchange.change.assemblies) for change in later)
        diverted = dict(duties_if_abandoned(self.problem, before, exchange))
        assert {**before.duties, **diverted} == dict(self.roster.duties)

    @rule()
    def book_trim_and_apply(self):
        """Complete the changes with bookings, or else solve afresh; follow witnesses; apply what is left."""
        problem = self.problem
        bookings = find_bookings(problem, self.roster.duties)
        plan = best_plan(problem) if bookings is None else Plan(self.changes, bookings)
        while not (verdict := check(problem, plan)).valid:
            assert cost_of(problem, verdict.witness).changes < verdict.cost.changes
            plan = verdict.witness
        self.problem, self.changes = apply_changes(problem, plan), []
        assert self.problem.duties == dict(carry_out(problem, plan.changes).duties)
        assert check(self.problem, Plan()).valid

    @invariant()
    def the_changes_stay_possible(self):
        assert is_possible(self.unbooked, Plan(self.changes))

    @invariant()
    def each_assembly_runs_what_trading_lists_of_rides_gives_it(self):
        rides = timetabled(self.problem.duties)
        for change in (change for change in self.changes if not change.is_round_trip):
            x, y = change.assemblies
            rides[x], rides[y] = (
                [t for t in rides[own] if t.departs < change.at]
                + [t for t in rides[other] if t.departs > change.at]
                for own, other in ((x, y), (y, x))
            )
        assert timetabled(self.roster.duties) == rides

    @invariant()
    def every_task_is_run_once(self):
        now, first = (
            Counter(chain(*tasks.values())) for tasks in (timetabled(self.roster.duties), self.first)
        )
        assert now == first

    @invariant()
    def every_duty_chains_in_place_and_time(self):
        for duty in self.roster.duties.values():
            station, free = duty.station, None
            for task in duty.tasks:
                assert task.origin == station
                assert free is None or free <= task.departs
                station, free = task.destination, task.arrives


TestPlanner = Planner.TestCase
TestPlanner.settings = settings(max_examples=sized(12, 40), stateful_step_count=12)
