"""Solvers with one realistic fault each, and some sound ones that behave oddly.

Those here spoil a right answer, or never give one. `FAULTY` also holds those of the two `misreadings`.
"""

import ctypes
import time
from functools import partial

from attrs import evolve

from railspec.domain import (
    ChangeKind,
)
from railspec.planning import Answer, Cost, Plan, Status, check, is_possible, is_sufficient
from railspec.planning.core.changes import carry_out
from railspec.solvers import Progress
from railspec.spec import Flaw
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.plans import change_between, with_a_booking
from tests.kit import depot_misreadings, misreadings
from tests.kit.faults import FAULTY, exact, faulty, spoils, with_fields

__all__ = ["FAULTY", "SOUND", "depot_misreadings", "misreadings"]


@spoils({Flaw.UNNECESSARY})
def adds_a_needless_change(problem, answer):
    for plan in _with_one_more_change(problem, answer.plan):
        if is_possible(problem, plan) and is_sufficient(problem, plan):
            return plan
    return answer


@spoils({Flaw.FALSE_INFEASIBLE})
def gives_up_beyond_one_change(problem, answer):
    return answer if len(answer.plan.changes) < 2 else Answer(Status.INFEASIBLE)


@spoils({Flaw.FALSE_OPTIMAL})
def books_one_more_to_be_safe(problem, answer):
    plan = with_a_booking(Dice.seeded(), problem, answer.plan)
    return Answer(Status.OPTIMAL, plan) if check(problem, plan) else answer


@spoils({Flaw.BOUND_TOO_HIGH})
def rounds_its_bound_up(problem, answer):
    return Answer(Status.FEASIBLE, answer.plan, bound=Cost(-(-answer.cost.changes // 5) * 5))


@spoils({Flaw.WRONG_COST})
def counts_agreed_bookings_in_its_cost(problem, answer):
    agreed = sum(problem.service_of(booking).cost for booking in problem.bookings)
    return evolve(answer, cost=answer.cost + Cost(0, agreed))


@spoils({Flaw.IMPOSSIBLE, Flaw.INSUFFICIENT})
def names_duties_for_assemblies(problem, answer):
    """After a change it still books the assembly that first had the duty."""
    first = {change.urgent: change.substitute for change in answer.plan.changes}
    bookings = [evolve(b, assembly=first.get(b.assembly, b.assembly)) for b in answer.plan.bookings]
    return evolve(answer.plan, bookings=tuple(bookings))


@spoils({Flaw.IMPOSSIBLE})
def calls_every_change_a_day_change(problem, answer):
    return with_fields(answer.plan, kind=lambda kind: ChangeKind.DAY if kind == ChangeKind.NIGHT else kind)


@spoils({Flaw.FALSE_UNSUPPORTED})
def declines_a_feature_that_it_declares(problem, answer):
    return Answer(Status.UNSUPPORTED, reason="orders") if problem.orders else answer


@spoils({Flaw.UNREADABLE})
def forgets_an_empty_plan(problem, answer):
    return answer if answer.plan.changes else evolve(answer, plan=None)


@faulty({Flaw.CRASH})
def crashes_on_a_spare(problem):
    min(duty.tasks[0].departs for duty in problem.duties.values())
    return exact(problem)


@faulty({Flaw.CRASH})
def dies_in_native_code(problem):
    if any(len(ride.assemblies) > 2 for ride in problem.schedule.rides()):
        ctypes.string_at(0)
    return exact(problem)


@faulty({Flaw.HANG})
def waits_for_ever_for_a_plan(problem):
    while (answer := exact(problem)).status is Status.INFEASIBLE:
        time.sleep(1)
    return answer


@faulty({Flaw.NEVER_SOLVES})
def always_gives_up(problem):
    return None


@faulty({Flaw.BOUND_TOO_HIGH})
def reports_a_bound_that_it_takes_back(problem, progress):
    answer = exact(problem)
    if answer.plan and len(answer.plan.changes) > 1:
        progress(Progress(0, bound=answer.cost + Cost(1)))
    return answer


def _with_one_more_change(problem, plan):
    duties = carry_out(problem, plan.changes).duties
    pair = tuple(problem.assembly)[-2:]
    between = partial(change_between, problem, duties, pair)
    return (evolve(plan, changes=(*plan.changes, between(at))) for at in problem.grid if len(pair) == 2)


def modest(problem):
    """Sound: it never proves anything, and gives up on every other problem."""
    answer = exact(problem)
    return answer.plan if len(problem.grid) % 2 else None


def wasteful(problem):
    """Sound: its bookings are not the cheapest, and it names the substitute first."""
    answer = books_one_more_to_be_safe(problem)
    if answer.plan is None:
        return answer
    changes = tuple(evolve(c, assemblies=c.assemblies[::-1]) for c in reversed(answer.plan.changes))
    return Answer("feasible", Plan(changes, answer.plan.bookings), bound=Cost(0))


def chatty(problem, progress):
    """Sound: it prints more than a pipe holds, and states its costs as floats."""
    print("thinking " * 10_000)
    answer = exact(problem)
    progress(Progress(0.1, answer.cost, answer.bound))
    return evolve(answer, cost=answer.cost and Cost(answer.cost.changes * 1.0, answer.cost.maintenance))


SOUND = (exact, modest, wasteful, chatty)
