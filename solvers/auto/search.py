"""The course of a run: a first plan, then bounds and better plans in turn until they meet."""

import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import count

from railspec.planning.plan import Answer
from railspec.planning.problem import Problem
from railspec.solvers.auto.distances import Distances
from railspec.solvers.auto.fixing import corridors, corridors_of
from railspec.solvers.auto.flow.bound import Flows
from railspec.solvers.auto.help import Help
from railspec.solvers.auto.overbooking import overbooking
from railspec.solvers.auto.relaxation import Relaxation
from railspec.solvers.auto.routing import Router
from railspec.solvers.auto.weights import objective_of
from railspec.solvers.clock import OUT_OF_TIME, CannotGoOnError, Clock, OutOfTimeError
from railspec.solvers.cp_sat.model import Corridor
from railspec.solvers.cp_sat.search import exact_round, run, search_everywhere
from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent
from railspec.solvers.graph.options import TooLargeError
from railspec.solvers.graph.paths import Objective, Path
from railspec.solvers.graph.tracking import first_tracked, follow

FURTHER_ATTEMPTS = 2
STEPS_BETWEEN_PLANS = 4
WIDENINGS_WITHOUT_A_PLAN = 3
FAR = 1.5
"""While the best plan costs this many times the relaxation's solution, local search is worth its time."""
PATIENCE_WITH_TRIPS = 6
"""While a plan with round trips is that far from the bound, local search goes on this many times as long."""


def solve(problem: Problem, clock: Clock, seed: int) -> Answer:
    return run(problem, clock, lambda incumbent: Search(incumbent, seed).run())


class Search:
    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self.incumbent, self.graph, self.clock, self.seed = incumbent, incumbent.graph, incumbent.clock, seed
        self.distances = Distances(self.graph)
        self.router = Router(incumbent, self.distances, seed)
        self.tracked = first_tracked(self.graph)
        self._take_help = Help(incumbent, seed)
        self.known_paths: list[tuple[str, Path]] = []
        self._flows: dict[bool, Flows] = {}
        watches = any(resources.watched for resources in self.graph.resources_of.values())
        self._weighs_wear = watches and self._take_help.is_a_busy_week

    def run(self) -> None:
        incumbent = self.incumbent
        with self._take_help:
            self.router.construct(self._is_helped)
            if incumbent.best is None:
                incumbent.why_infeasible = overbooking(self.graph.problem, self.clock.left)
            for _ in range(FURTHER_ATTEMPTS):
                if not incumbent.is_settled and not self._is_helped():
                    self.router.construct(self._is_helped)
            try:
                self._prove()
            except TooLargeError as error:
                self._improve_without_proof(str(error))

    def _is_helped(self) -> bool:
        """Whether there is a plan by now. Routing needs no help until it fails, unless the week is busy."""
        if self.incumbent.best is None and (self._take_help.is_a_busy_week or self.router.failures):
            self._take_help()
        return self.incumbent.best is not None

    def _improve_without_proof(self, why: str) -> None:
        try:
            while not self.incumbent.is_settled:
                self._take_help()
                self.router.improve()
        except OutOfTimeError:
            raise CannotGoOnError(f"{why}, and {OUT_OF_TIME}") from None

    def _prove(self) -> None:
        incumbent = self.incumbent
        try:
            while not incumbent.is_settled:
                self._close_the_gap(objective_of(incumbent))
        except TooLargeError:
            raise
        except CannotGoOnError:  # if it is GLOP that failed, the exact model can do without its prices
            search_everywhere(incumbent, self.tracked, self.seed)

    def _close_the_gap(self, objective: Objective) -> None:
        """Returns when the stage is proved, or more assemblies have to be tracked."""
        incumbent = self.incumbent
        if objective != CHANGES_ONLY and self._weighs_wear:
            self._weighs_wear = False
            self._weigh_wear()
            return
        relaxation = self._relax(objective)
        if incumbent.is_proved(objective) or self._is_hopeless(relaxation):
            return
        let_down = self.router.realise(relaxation.leading_paths())
        if incumbent.is_proved(objective) or follow(self.tracked, let_down):
            return
        diver = self._relaxation(objective, relaxation.penalty)
        diver.master.solve(self.clock)
        diver.dive()
        let_down = self.router.realise(diver.leading_paths())
        if incumbent.is_proved(objective) or follow(self.tracked, let_down):
            return
        # The paths in the program's solution are few, so the exact model is quick to time and combine them.
        support = corridors_of((column.name, column.path) for column, _ in relaxation.master.chosen)
        if support.keys() == self.tracked.keys() and (
            not self._solve_in(support, objective, holds_below=0) or incumbent.is_proved(objective)
        ):
            return
        self._polish(objective)
        if not incumbent.is_proved(objective):
            self._search_exactly(relaxation)

    def _weigh_wear(self) -> None:
        """Neither our paths nor the flows see the prices of wear, but the labels of fleet routing do."""
        from railspec.solvers.routing.changes import settle_maintenance  # few runs need it

        self._take_help.stop()
        with suppress(CannotGoOnError):
            settle_maintenance(self.incumbent, self.seed)

    def _polish(self, objective: Objective, patience: int = 1) -> None:
        """Improve the best plan until that has failed a number of times in a row."""
        incumbent, failures = self.incumbent, 0
        while failures < (
            1 if incumbent.best is None else patience * (2 + len(self.tracked) // 3)
        ) and not incumbent.is_proved(objective):
            before = incumbent.best
            self._take_help()
            self.router.improve()
            failures = (
                failures + 1
                if incumbent.best is None or before is None or incumbent.best[0] == before[0]
                else 0
            )

    def _relax(self, objective: Objective) -> Relaxation:
        incumbent = self.incumbent
        dearest = objective.changes * self.graph.dearest
        relaxation = self._relaxation(objective, incumbent.to_beat(objective) or 4 * dearest)
        if (is_first := objective == CHANGES_ONLY) not in self._flows:
            self._flows[is_first] = flows = Flows(incumbent, objective, self._take_help)
            flows.inherit(self._flows.get(True, flows))
        tried = math.inf
        for step in count(1):
            self._take_help()
            if self._take_help.is_a_busy_week:
                self._flows[is_first].raise_the_bound()
            if incumbent.is_proved(objective):
                break
            whole_paths = self.router.best_paths() if any(self.tracked.values()) else {}
            for name, path in incumbent.best[1].items() if incumbent.best else ():
                relaxation.add(name, whole_paths[name] if self.tracked.get(name) else path)
            goes_on = relaxation.step()
            incumbent.prove(objective, relaxation.bound)
            if not goes_on or incumbent.is_proved(objective):
                break
            value, to_beat = relaxation.estimate, incumbent.to_beat(objective) or math.inf
            is_due = step % STEPS_BETWEEN_PLANS == 0
            if is_due or (value < min(tried, to_beat) and not relaxation.left_out()):
                tried = value
                self.router.try_out(relaxation.leading_paths())
            to_beat = incumbent.to_beat(objective) or math.inf
            if is_due and incumbent.has_round_trips and to_beat > FAR * relaxation.bound:
                self._polish(objective, PATIENCE_WITH_TRIPS)
            elif is_due and to_beat > FAR * value:
                self._polish(objective)
        self.known_paths = [(column.name, column.path) for column in relaxation.master.columns]
        return relaxation

    def _relaxation(self, objective: Objective, penalty: int) -> Relaxation:
        relaxation = Relaxation(self.incumbent, self.distances, self.tracked, objective, penalty)
        for name, path in self.known_paths:
            relaxation.add(name, path)
        return relaxation

    def _is_hopeless(self, relaxation: Relaxation) -> bool:
        """Whether, even with everything free, the relaxation leaves someone without a path."""
        if self.incumbent.best or not relaxation.left_out():
            return False
        free = self._relaxation(Objective(0, 0), penalty=1)
        while free.step():
            pass
        if free.bound > 0:
            alone = [name for name in free.left_out() if free.has_no_path(name)]
            self.incumbent.why_infeasible = (
                f"{', '.join(alone)} cannot get the maintenance needed in time"
                if alone
                else "the assemblies in need compete for too few duties or tracks"
            )
        return self.incumbent.is_settled

    def _search_exactly(self, relaxation: Relaxation) -> None:
        """Solve the exact model in ever wider corridors."""
        incumbent, objective = self.incumbent, relaxation.objective
        step = incumbent.step(objective)
        width = max(step, objective.changes * self.graph.divisor, relaxation.bound / 100)
        for widening in count():
            most: float = incumbent.rounded(objective, relaxation.bound + width * 3**widening)
            if (to_beat := incumbent.to_beat(objective)) is not None:
                most = min(most, to_beat - step)
            elif widening >= WIDENINGS_WITHOUT_A_PLAN:
                most = math.inf
            goes_on = self._solve_in(corridors(relaxation, most), objective, holds_below=most + step)
            if not goes_on or incumbent.is_proved(objective):
                return

    def _solve_in(self, narrow: Mapping[str, Corridor], objective: Objective, holds_below: float) -> bool:
        """Run the exact model. False if that showed that more assemblies have to be tracked."""
        paths = exact_round(
            self.incumbent, self.tracked, narrow, objective, self.seed, holds_below=holds_below
        )
        if paths:
            self.router.realise(paths)
        return paths is None
