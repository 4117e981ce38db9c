"""Before and after: everything that the page shows, worked out once."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain

import networkx as nx
from attrs import frozen

from railspec.domain.duty import Task
from railspec.domain.maintenance import Booking
from railspec.planning.judge import check
from railspec.planning.outlook import EndWarning, warnings_of, worst_first
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.search.shortfalls import shortfalls
from railspec.planning.verdict import Rule, Verdict, Violation
from railspec.report.page.outcome import Outcome, Visit, follow
from railspec.report.page.wear import Wear, wear_of


@frozen
class Comparison:
    """`needs` are what goes wrong before, for assemblies that remain. Without a plan there is no verdict.

    Only a possible plan has `warnings`. The worst comes first.
    """

    before: Outcome
    after: Outcome
    needs: Sequence[Violation]
    verdict: Verdict | None
    warnings: Sequence[EndWarning] = ()

    @property
    def problem(self) -> Problem:
        return self.after.problem

    @cached_property
    def violations(self) -> Sequence[Violation]:
        return [] if self.verdict is None else sorted(self.verdict.violations, key=lambda found: found.at)

    @cached_property
    def wear_before(self) -> Mapping[str, Sequence[Wear]]:
        return wear_of(self.before)

    @cached_property
    def wear_after(self) -> Mapping[str, Sequence[Wear]]:
        return self.wear_before if self.after is self.before else wear_of(self.after)

    def taken_from(self, name: str, task: Task) -> str | None:
        """Who had this place in the ride before, unless the assembly was in that ride itself."""
        crew = self._crews_before.get((task.train, task.origin, task.departs), {})
        return None if name in crew.values() else crew.get(task.place)

    @cached_property
    def rerouted(self) -> frozenset[str]:
        """The assemblies that have one duty before and another after."""
        old, new = self.before.duties, self.after.duties
        return frozenset(name for name in old.keys() & new.keys() if old[name] != new[name])

    def is_new(self, visit: Visit) -> bool:
        """Whether a booking is the plan's, or was agreed only after `before`."""
        return visit.planned or visit.booking not in self._agreed_before

    @cached_property
    def affected(self) -> frozenset[str]:
        """The assemblies that are concerned, or are named in a warning."""
        return self._concerned.union(warning.assembly for warning in self.warnings)

    @cached_property
    def _concerned(self) -> frozenset[str]:
        """The assemblies that come or go, need or get something, or are named in a violation."""
        return self.rerouted.union(
            self.after.duties.keys() ^ self.before.duties.keys(),
            (assembly.id for assembly in self.problem.assemblies if assembly.needs_repair),
            *(found.assemblies for found in (*self.needs, *self.violations)),
            *(step.change.assemblies for step in self.after.steps),
            (visit.booking.assembly for visit in self.after.visits if self.is_new(visit)),
        )

    @cached_property
    def row(self) -> Mapping[str, int]:
        """The row of each name, known or not. Partners stay together; the faulty and the affected lead."""
        partners: nx.Graph[str] = nx.Graph()
        partners.add_edges_from((step.change.urgent, step.change.substitute) for step in self.after.steps)
        others = {*self.before.duties, *self.after.duties, *self.affected}.difference(partners)
        groups, placed = [], set[str]()
        for name in partners:
            if name not in placed:
                groups.append(list(nx.dfs_preorder_nodes(partners, name)))
                placed.update(groups[-1])
        groups += ([name] for name in sorted(others, key=_natural))
        faulty = {name for violation in self.violations for name in violation.assemblies}
        groups.sort(key=lambda group: group[0] not in self.after.duties and group[0] in self.before.duties)
        leading = (faulty, self._concerned, self.affected)
        groups.sort(key=lambda group: [names.isdisjoint(group) for names in leading])
        return {name: index for index, name in enumerate(chain.from_iterable(groups))}

    @cached_property
    def _crews_before(self) -> Mapping[tuple[str, str, int], Mapping[int, str]]:
        crews: defaultdict[tuple[str, str, int], dict[int, str]] = defaultdict(dict)
        for name, duty in self.before.duties.items():
            for task in duty.tasks:
                crews[task.train, task.origin, task.departs][task.place] = name
        return crews

    @cached_property
    def _agreed_before(self) -> frozenset[Booking]:
        return frozenset(self.before.problem.bookings)


def compare(problem: Problem, plan: Plan | None, before: Problem | None = None) -> Comparison:
    old = follow(before or problem, Plan())
    needs = [found for found in shortfalls(old.problem, Plan()) if found.rule is not Rule.DUE_NOT_MAINTAINED]
    needs = [need for need in needs if all(name in problem.assembly for name in need.assemblies)]
    needs.sort(key=lambda found: found.at)
    if plan is None:
        return Comparison(old, follow(problem, Plan()) if before else old, needs, None)
    verdict = check(problem, plan)
    if not verdict.possible:
        return Comparison(old, follow(problem, plan, verdict.violations), needs, verdict)
    warnings = worst_first(problem, warnings_of(problem, plan))
    return Comparison(old, follow(problem, plan), needs, verdict, warnings)


def _natural(name: str) -> tuple[str, str]:
    """Sorts unit 9 before unit 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name
