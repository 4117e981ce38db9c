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
from railspec.planning.most_urgent import most_urgent_first, needs_of
from railspec.planning.outlook import EndWarning, warnings_of, worst_first
from railspec.planning.plan import Plan
from railspec.planning.problem import Problem
from railspec.planning.reasons import Reason, reasons_for
from railspec.planning.verdict import Verdict, Violation
from railspec.report.page.outcome import Outcome, Visit, follow
from railspec.report.page.wear import Wear, wear_of
from railspec.report.reasons import reason_lines


@frozen
class Comparison:
    """`needs` are what goes wrong before, for assemblies that remain. Without a plan there is no verdict.

    Only a possible plan has `warnings`, the worst first. Only a valid one has `grounds` for its changes.
    """

    before: Outcome
    after: Outcome
    needs: Sequence[Violation]
    verdict: Verdict | None
    warnings: Sequence[EndWarning] = ()
    grounds: Sequence[Reason] = ()

    @property
    def problem(self) -> Problem:
        return self.after.problem

    @cached_property
    def violations(self) -> Sequence[Violation]:
        return [] if self.verdict is None else most_urgent_first(self.problem, self.verdict.violations)

    @cached_property
    def reason_lines(self) -> Sequence[str]:
        """A heading and a numbered line for each change, as in the terminal."""
        return list(reason_lines(self.problem, self.grounds))

    @cached_property
    def reasons(self) -> Mapping[int, str]:
        """Why each change is needed, by its number."""
        numbered = (line.split(maxsplit=1) for line in self.reason_lines[1:])
        return {int(number): why for number, why in numbered}

    @cached_property
    def station(self) -> Mapping[str, int]:
        """The index of each station, before or after."""
        known = {**self.before.problem.net.station, **self.problem.net.station}
        return {station: index for index, station in enumerate(known)}

    @cached_property
    def workshop(self) -> Mapping[str, int]:
        return {workshop.id: index for index, workshop in enumerate(self.problem.workshops)}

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
        """The row of each name, known or not. Partners stay together, and the most urgent lead."""
        partners: nx.Graph[str] = nx.Graph()
        partners.add_edges_from((step.change.urgent, step.change.substitute) for step in self.after.steps)
        others = {*self.before.duties, *self.after.duties, *self.affected}.difference(partners)
        groups, placed = [], set[str]()
        for name in partners:
            if name not in placed:
                groups.append(list(nx.dfs_preorder_nodes(partners, name)))
                placed.update(groups[-1])
        groups += ([name] for name in sorted(others, key=_natural))
        groups.sort(key=lambda group: group[0] not in self.after.duties and group[0] in self.before.duties)
        urgent = dict.fromkeys(name for found in (*self.violations, *self.needs) for name in found.assemblies)
        rank = {name: index for index, name in enumerate(urgent)}
        groups.sort(key=lambda group: [names.isdisjoint(group) for names in (self._concerned, self.affected)])
        groups.sort(key=lambda group: min(rank.get(name, len(rank)) for name in group))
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
    needs = [need for need in needs_of(old.problem) if all(x in problem.assembly for x in need.assemblies)]
    if plan is None:
        return Comparison(old, follow(problem, Plan()) if before else old, needs, None)
    verdict = check(problem, plan)
    if not verdict.possible:
        return Comparison(old, follow(problem, plan, verdict.violations), needs, verdict)
    warnings = worst_first(problem, warnings_of(problem, plan))
    grounds = reasons_for(problem, plan) if verdict.valid else ()
    return Comparison(old, follow(problem, plan), needs, verdict, warnings, grounds)


def _natural(name: str) -> tuple[str, str]:
    """Sorts unit 9 before unit 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name
