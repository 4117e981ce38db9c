"""From solutions of the model to valid plans.

The model routes each urgent unit to one maintenance task, and knows nothing of the others. So a solution
may leave an assembly short: most often a substitute that is pushed over its own limit. That assembly then
becomes an urgent unit too, which every valid plan satisfies, so bounds still hold. If it already is one, the
model is narrowed instead, and from then on proves nothing.
"""

import math

from railspec.domain.changes import Change, EmptyRide
from railspec.domain.duty import Duty
from railspec.domain.exchange import Duties
from railspec.domain.maintenance import Booking
from railspec.domain.time import Instant
from railspec.planning.core.changes import carry_out
from railspec.planning.judge import check
from railspec.planning.plan import Answer, Cost, Plan
from railspec.planning.problem import Problem
from railspec.planning.search.bookings import SearchLimitError, find_bookings
from railspec.planning.search.impossibilities import booking_violations
from railspec.planning.search.needs import Need
from railspec.planning.search.ranking import urgent_first
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.clock import Clock
from railspec.solvers.common.keeper import PlanKeeper, least_maintenance
from railspec.solvers.scenario.graph import Graph, build_graph
from railspec.solvers.scenario.model import Scenario, Solution
from railspec.solvers.scenario.translation import Translation
from railspec.solvers.scenario.urgency import first_units, musts, ranked_needs, unit_for, unit_insisting_on
from railspec.solvers.trim import trimmed

CHECKS_IN_HAND = 3

NARROWING = Shortcut("scenario.narrowing")
"""An urgent unit that is still left short gets a fixed window for its booking, or loses a scenario.

That may take valid plans out of the model, so nothing is proved after it. Earlier bounds still hold.
"""


class Best(PlanKeeper[Plan]):
    """The best valid plan so far, and what is proved."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(None)
        self._clock = clock
        self.doubt: str | None = None
        """Why the method that ran last could not close its gap, if it said so."""

    @property
    def cost(self) -> Cost | None:
        return self.best[0] if self.best else None

    def is_beaten_by(self, cost: int) -> bool:
        return self.cost is None or cost < self.cost.changes

    def answer(self, why_unproved: str) -> Answer:
        return self._answer(self.best, self.bound, why_unproved)

    def _report(self) -> None:
        self._clock.report(self.cost, self.bound)


class Search:
    """A problem's model, as it is corrected by the solutions that fail."""

    def __init__(self, problem: Problem, clock: Clock, best: Best, most_changes: int) -> None:
        self.problem, self.clock, self.best = problem, clock, best
        self.translation = translation = Translation(problem, clock)
        self.step = translation.finest_step(
            [scenario.starts for scenario in translation.scenarios], most_changes
        )
        self.units = {unit.duty: unit for unit in first_units(problem, translation.offers, clock)}
        self._insisted: set[Need] = set()
        self._least_maintenance = least_maintenance(
            problem, lambda name: (m.type for m in musts(problem, name))
        )
        self._limit = clock.limit

    def graph(self) -> Graph:
        return build_graph(self.translation.model(list(self.units.values())), self.step, clock=self.clock)

    @property
    def can_prove(self) -> bool:
        return self.translation.exact_below > 0

    def prove(self, bound: int | None) -> None:
        """Take a bound of the present graph as far as it holds for the problem. None: it has no solution."""
        least = min(math.inf if bound is None else bound, self.translation.exact_below)
        if least < math.inf and self.can_prove:
            self.best.raise_bound(Cost(int(least), self._least_maintenance))
        elif least == math.inf and self.best.cost is None:
            self.best.why_infeasible = "no choice of changes takes every urgent unit to maintenance"

    def why_unproved(self) -> str:
        """For a search that has run to its end."""
        cost, bound, left_out = self.best.cost, self.best.bound, self.translation.left_out
        if cost and bound and cost.changes == bound.changes:
            return "no changes cost less, but the Scenario Model does not minimise the cost of maintenance"
        if self.best.doubt:
            return self.best.doubt
        if left_out and (bound is None or cost is None or cost.changes > self.translation.exact_below):
            return f"the Scenario Model leaves out {left_out}"
        if cost is None:
            return "no plan was found in the Scenario Model, which does not hold every plan"
        return "the bound of the Scenario Model is below the cost of the best plan that it gave"

    def offer(self, solution: Solution, clock: Clock | None = None) -> bool:
        """Keep the plan of a solution if it is the best yet. False if the model had to be corrected.

        A clock of its own lets this go on after the search has been stopped.
        """
        clock = clock or self.clock
        started, changes = self.clock.elapsed, self._changes(solution)
        duties = carry_out(self.problem, changes).duties
        bookings, short = self._bookings(solution, duties, clock)
        if short:
            corrected = [self._correct(name, duties[name], solution) for name in short]
            return not any(corrected)
        self._hold_back(self.clock.elapsed - started)  # judging the plan takes about as long as booking it
        self._keep(urgent_first(Plan(changes, bookings)), clock)
        return True

    def _hold_back(self, seconds: float) -> None:
        """Stop this much earlier. Judging a plan cannot be interrupted, and the caller does it too."""
        self.clock.limit = min(self.clock.limit, self._limit - seconds)

    def _keep(self, plan: Plan, clock: Clock) -> None:
        clock.tick()
        started = clock.elapsed
        verdict = check(self.problem, plan)
        self._hold_back(CHECKS_IN_HAND * (clock.elapsed - started))
        if verdict.necessary is False:
            clock.tick()
            plan = trimmed(self.problem, plan)
            verdict = check(self.problem, plan)
        if verdict.valid and verdict.cost is not None and self.best.beats(verdict.cost):
            self.best.keep(verdict.cost, plan)

    def _changes(self, solution: Solution) -> tuple[Change, ...]:
        """The model's changes name duties, and a plan's name the assemblies that are on them by then."""
        holder = {name: name for name in self.problem.duties}
        changes: list[Change] = []
        for change in solution.changes:
            one, other = change.scenario.transitions[0]
            pair = holder[one.duty], holder[other.duty]
            holder[other.duty], holder[one.duty] = pair
            if change.scenario.ride:
                changes.append(EmptyRide(pair, change.at))
            else:
                changes.append(Change(self.problem.kind_at(change.at), pair, change.at, one.station))
        return tuple(changes)

    def _bookings(
        self, solution: Solution, duties: Duties, clock: Clock
    ) -> tuple[tuple[Booking, ...], list[str]]:
        """Bookings for every assembly, and those that are left short. Routed units keep their tracks."""
        booked: dict[str, tuple[Booking, ...]] = {
            name: (Booking(name, min(self.translation.offers[task]), task.workshop, task.start),)
            for name, task in solution.maintenance.items()
        }
        short = []
        for name in {**self.units, **self.problem.assembly}:
            clock.tick()
            others = [booking for other, own in booked.items() if other != name for booking in own]
            try:
                found = find_bookings(self.problem, {name: duties[name]}, others)
            except SearchLimitError:
                found = None
            if found is None:
                short.append(name)
            elif found or name in booked:
                booked[name] = found
        return tuple(booking for own in booked.values() for booking in own), short

    def _correct(self, name: str, duty: Duty, solution: Solution) -> bool:
        """Change the model so that an assembly is not left short in this way again. False if it cannot."""
        problem, translation = self.problem, self.translation
        agreed = problem.agreed_for(name)
        missed = any(any(booking_violations(problem, {name: duty}, b, (), agreed=True)) for b in agreed)
        needs = [] if missed else [need for _, need in ranked_needs(problem, name, duty)]
        if needs and name not in self.units:
            self.units[name] = unit_for(problem, translation.offers, needs[0])
            return True
        if not NARROWING:
            return False
        translation.leave_out(f"some ways of {name}, which it could not maintain otherwise")
        if needs and needs[0] not in self._insisted:
            self._insisted.add(needs[0])
            unit = unit_insisting_on(problem, translation.offers, needs[0])
            if unit.maintenance:
                self.units[name] = unit
                return True
        before = len(translation.scenarios)
        if missed:
            until = max(problem.time_of(booking).end for booking in agreed)
            translation.scenarios = [s for s in translation.scenarios if not _moves_before(s, name, until)]
        elif way := [change.scenario for change, _ in solution.way(name)]:
            translation.scenarios = [s for s in translation.scenarios if s is not way[-1]]
        return len(translation.scenarios) < before


def _moves_before(scenario: Scenario, duty: str, until: Instant) -> bool:
    return scenario.starts[0] < until and any(source.duty == duty for source, _ in scenario.transitions)
