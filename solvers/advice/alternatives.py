"""Other plans that really differ: each does without some changes of the plan that it was found from."""

from collections import Counter
from collections.abc import Iterator

from attrs import evolve

from railspec.domain.changes import Ban, ChangeKind
from railspec.planning.advice import Alternatives
from railspec.planning.core.changes import carry_out
from railspec.planning.difference import numbered
from railspec.planning.judge import check
from railspec.planning.plan import Answer, Cost, Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.shortcuts import Shortcut
from railspec.solvers.advice.trials import UNCONFIRMED, AnySolver, Trials
from railspec.solvers.run import DEFAULT_TIME_LIMIT

Bans = frozenset[Ban | ChangeKind]
"""`ChangeKind.ROUND_TRIP` among them bans every round trip."""

MADE_TWICE = "a plan makes one change twice, and plans that make it only once were not sought"
WIDER_BAN = "banning a round trip also bans empty rides to its station, so not all of those were tried"

MORE_BANS_NEVER_HELP = Shortcut("advice.more-bans-never-help")
"""Bans that include a set which is proved to leave no plan are not tried.

A ban only refuses changes. It plays no part in necessity, since a witness makes no change that is new.
"""


def alternatives(
    problem: Problem,
    plan: Plan,
    count: int,
    solver: AnySolver = "auto",
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
) -> Alternatives:
    """A list of up to `count` more valid plans, cheapest first. No two differ only in timing or bookings.

    The time limit and Ctrl-C both give the plans so far, and the list's `cut_short` then says so.
    """
    trials = Trials(problem, solver, time_limit, seed)
    found: list[Answer] = []
    seen = {_occasions(problem, plan)}
    tried: set[Bans] = set()
    hopeless: list[Bans] = []
    branches = [_branches(trials, plan, frozenset())]
    with trials.heeding_ctrl_c(), trials.until_stopped():
        while branches and len(found) < count:
            if (bans := next(branches[-1], None)) is None:
                branches.pop()
                continue
            if bans in tried or (MORE_BANS_NEVER_HELP and any(fewer <= bans for fewer in hopeless)):
                continue
            tried.add(bans)
            answer = trials.solve(_under(problem, bans), trials.clock.left / (count - len(found) + 1))
            if answer.status is Status.INFEASIBLE:
                hopeless.append(bans)
            if (other := answer.plan) is None:
                continue
            branches.append(_branches(trials, other, bans))
            if (occasions := _occasions(problem, other)) not in seen:
                seen.add(occasions)
                if verdict := check(problem, other):
                    found.append(Answer(Status.FEASIBLE, other, verdict.cost))
                else:
                    trials.doubts.append(UNCONFIRMED)
    found.sort(key=lambda answer: answer.cost or Cost())
    return Alternatives(found, trials.cut_short() if len(found) < count else None)


def _under(problem: Problem, bans: Bans) -> Problem:
    timed = (ban for ban in bans if isinstance(ban, Ban))
    in_order = sorted(timed, key=lambda ban: (ban.start, ban.duties, ban.end, ban.station or ""))
    rules = evolve(problem.rules, round_trips=None) if ChangeKind.ROUND_TRIP in bans else problem.rules
    return evolve(problem, rules=rules, bans=(*problem.bans, *in_order))


def _occasions(problem: Problem, plan: Plan) -> frozenset[tuple[Ban, int]]:
    return frozenset(Counter(step.occasion for step in numbered(problem, plan)).items())


def _branches(trials: Trials, plan: Plan, bans: Bans) -> Iterator[Bans]:
    """Ban half of a plan's changes as well, or the other half, or failing that any one of them.

    So a plan that no branch allows makes every change of this one, at least once. A ban spares the minutes
    of a pinned change, which may be made on the same occasion. Where the ban on a round trip would also stop
    an empty ride, that does not follow, and a last branch does without round trips instead.
    """
    problem, free, pinned = trials.problem, [], []
    exchanges = carry_out(problem, plan.changes).exchanges
    for step, exchange in zip(numbered(problem, plan), exchanges, strict=True):
        if any(map(exchange.makes, problem.pins)):
            pinned.append((step.occasion, exchange.time))
        else:
            free.append(step.occasion)
    if len(set(free)) < len(free):
        trials.doubts.append(MADE_TWICE)
    if is_too_wide := any(_stops_an_empty_ride(problem, occasion) for occasion in free):
        trials.doubts.append(WIDER_BAN)
    for some in filter(None, (free[::2], free[1::2], *([one] for one in free))):
        yield bans.union(
            evolve(occasion, start=time.start, end=time.end)
            for occasion in some
            for time in occasion.without(taken for other, taken in pinned if other == occasion)
        )
    if is_too_wide:
        yield bans | {ChangeKind.ROUND_TRIP}


def _stops_an_empty_ride(problem: Problem, occasion: Ban) -> bool:
    """Whether it is that of a round trip, and a duty of the same type stands at the far end meanwhile."""
    if len(occasion.duties) != 1 or problem.rules.empty_rides is None:
        return False
    return any(
        any(duty.stands(occasion, only_at=occasion.station))
        for name, duty in problem.duties.items()
        if problem.type_of(name) == problem.type_of(occasion.duties[0])
    )
