"""Other plans that really differ: each does without some changes of the plan that it was found from."""

from collections.abc import Iterator

from attrs import evolve

from railspec.domain.changes import Ban
from railspec.planning.difference import numbered
from railspec.planning.exchange import carry_out
from railspec.planning.judge import check
from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem
from railspec.solvers.advice.trials import AnySolver, Trials
from railspec.solvers.run import DEFAULT_TIME_LIMIT

Bans = frozenset[Ban]


def alternatives(
    problem: Problem,
    plan: Plan,
    count: int,
    solver: AnySolver = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> list[Answer]:
    """Up to `count` more valid plans, cheapest first. No two differ only in their timing or bookings."""
    trials = Trials(problem, solver, time_limit, seed)
    found: list[Answer] = []
    seen = {_occasions(problem, plan)}
    tried: set[Bans] = set()
    hopeless: list[Bans] = []
    branches = [_branches(problem, plan, frozenset())]
    while branches and len(found) < count and trials.clock.left:
        if (bans := next(branches[-1], None)) is None:
            branches.pop()
            continue
        if bans in tried or any(fewer <= bans for fewer in hopeless):
            continue
        tried.add(bans)
        narrower = evolve(problem, bans=(*problem.bans, *sorted(bans, key=lambda b: (b.start, b.duties))))
        other = trials.solve(narrower, trials.clock.left / (count - len(found) + 1)).plan
        if other is None:
            hopeless.append(bans)
            continue
        branches.append(_branches(problem, other, bans))
        if (occasions := _occasions(problem, other)) not in seen and (verdict := check(problem, other)):
            seen.add(occasions)
            found.append(Answer(Status.FEASIBLE, other, verdict.cost))
    return sorted(found, key=lambda answer: answer.cost or Cost())


def _occasions(problem: Problem, plan: Plan) -> Bans:
    return frozenset(step.occasion for step in numbered(problem, plan))


def _branches(problem: Problem, plan: Plan, bans: Bans) -> Iterator[Bans]:
    """Ban half of a plan's changes as well, or the other half, or failing that any one of them."""
    exchanges = carry_out(problem, plan.changes).exchanges
    free = [
        step.occasion
        for step, (exchange, _) in zip(numbered(problem, plan), exchanges, strict=True)
        if not any(map(exchange.makes, problem.pins))
    ]
    yield from (bans.union(more) for more in (free[::2], free[1::2], *([one] for one in free)) if more)
