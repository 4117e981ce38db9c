"""From a rotation to a problem that needs no repair, with the routing solvers for the rules that it lacks."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from attrs import evolve, frozen

from railspec.domain.maintenance import Requirement, Workshop
from railspec.domain.rotation import Rotation
from railspec.domain.wear import Gauge, Gauges
from railspec.planning.judge import check
from railspec.planning.plan import Answer, Plan, Status
from railspec.planning.problem import Problem
from railspec.planning.rotation.problem import RotationProblem
from railspec.planning.rotation.unroll import lay_out
from railspec.planning.rotation.visits import book_visits
from railspec.planning.update import apply_changes
from railspec.solvers.clock import INTERRUPTED, OUT_OF_TIME, Clock
from railspec.solvers.run import solve

Router = Callable[[Problem, float], Answer]
"""Solves a problem in a share of the time left."""
Liftable = tuple[str, Callable[[Problem], Problem]]
"""A rule in words, with a function that lifts it."""


@frozen
class Unrolling:
    """A problem that the empty plan is valid for, or else the rule that is `unmet`.

    `changes` counts those that a routing solver had to make to the rotation's duties.
    """

    problem: Problem | None
    notes: tuple[str, ...] = ()
    changes: int = 0
    unmet: str | None = None


def unroll(
    source: Problem,
    problem: RotationProblem,
    rotation: Rotation,
    rounds: int,
    *,
    solver: str = "auto",
    time_limit: float = 30,
    seed: int = 0,
) -> Unrolling:
    """Run a rotation for some rounds, and book all the maintenance that `source` requires.

    The rotation's own services are booked first. If they leave no way to book the rest, all are booked anew.
    So they are at once if most assemblies need them more often, for a limit on time.
    """
    clock = Clock(time_limit)

    def route(case: Problem, share: float) -> Answer:
        if check(case, Plan()):
            return Answer(Status.OPTIMAL, Plan())
        if not clock.left:
            return Answer(Status.UNKNOWN, reason=clock.why_stopped or OUT_OF_TIME)
        answer = solve(case, solver, time_limit=max(clock.left * share, 0.01), seed=seed)
        if INTERRUPTED in (answer.reason or ""):
            clock.interrupt()
        return answer

    layout = lay_out(source, problem, rotation, rounds)
    booked, missed = book_visits(layout.problem, layout.visits)
    violations = check(booked, Plan()).violations
    rostered = {name for offer in problem.offers for name in source.covers[offer.type]}
    short = {x.assemblies for x in violations if x.type in rostered and x.gauge not in (None, Gauge.DISTANCE)}
    free = layout.problem
    shares = {free: 0.75, booked: 0.4} if 2 * len(short) > len(free.assemblies) else {booked: 0.4, free: 0.4}
    answers: dict[Problem, Answer] = {}
    for case, share in shares.items():
        answers[case] = route(case, share)
        if (plan := answers[case].plan) is not None:
            why = None if case == booked else _why_anew(answers.get(booked))
            done = case if plan == Plan() else apply_changes(case, plan)
            return Unrolling(done, (*layout.notes, *_additions(plan, missed, why)), len(plan.changes))
    answer, example = answers[free], violations[0].message
    unmet = f"{_blame(free, answer, route)} With the roster's own services alone: {example}"
    return Unrolling(None, layout.notes, unmet=unmet)


def _why_anew(failed: Answer | None) -> str:
    """`failed` is the answer with the roster's own services, if they were tried."""
    if failed is None:
        return (
            "The roster's services keep only the km of most assemblies, so all maintenance was booked anew."
        )
    if failed.status is Status.INFEASIBLE:
        return "The roster's services left no room for the other rules, so all maintenance was booked anew."
    return f"No plan was found with the roster's services ({failed.reason}), so all were booked anew."


def _additions(plan: Plan, missed: int, why_anew: str | None) -> Iterator[str]:
    if why_anew:
        yield why_anew
    elif missed:
        yield f"Services of the roster that the workshops could not take at their time: {missed}."
    if plan != Plan():
        yield f"The routing solver added bookings: {len(plan.bookings)}, and changes: {len(plan.changes)}."


def _blame(problem: Problem, whole: Answer, route: Router) -> str:
    """Add the rules one by one, limits before workshops, and name the first that leaves no plan.

    The roster's own services need not start on the grid. So if a rule fails only on it, the grid comes last.
    """
    rules, step = list(_rules(problem)), problem.rules.step_minutes
    culprit, case, answer = _first_unmet(problem, rules, whole, route)
    if step > 1 and answer.status is Status.INFEASIBLE and route(_by_the_minute(case), 0.5).plan is not None:
        rules.append((f"the grid of {step} minutes", _by_the_minute))
        culprit, _, answer = _first_unmet(problem, rules, whole, route)
    names = [name for name, _ in rules]
    beside = f", beside {'; '.join(names[:culprit])}" if culprit else ""
    if answer.status is Status.INFEASIBLE:
        return f"No bookings and changes can keep {names[culprit]}{beside}."
    return f"No way was found to keep {names[culprit]}{beside} ({answer.reason})."


def _first_unmet(
    problem: Problem, rules: Sequence[Liftable], whole: Answer, route: Router
) -> tuple[int, Problem, Answer]:
    """The rule's index, the problem without the later ones, and its answer."""
    for index in range(len(rules) - 1):
        case = problem
        for _, lift in reversed(rules[index + 1 :]):
            case = lift(case)
        if (answer := route(case, 1 / (len(rules) - index - 1))).plan is None:
            return index, case, answer
    return len(rules) - 1, problem, whole


def _by_the_minute(problem: Problem) -> Problem:
    return evolve(problem, rules=evolve(problem.rules, step_minutes=1))


def _rules(problem: Problem) -> Iterator[Liftable]:
    used = {assembly.type for assembly in problem.assemblies}
    required = [
        (k.id, *entry) for k in problem.assembly_types if k.id in used for entry in k.requires.items()
    ]
    for gauge in Gauge:
        for assembly_type, name, limits in required:
            if (limit := limits[gauge]) is not None:
                lift = partial(_changed, assembly_type, name, partial(_without_limit, gauge))
                yield f"the {name} limit of {gauge.spell(limit)} for {assembly_type}", lift
    for assembly_type, name, limits in required:
        if any(limits.not_before.named()):
            lift = partial(_changed, assembly_type, name, lambda old: evolve(old, not_before=Gauges()))
            yield f"the least wear before a {name} for {assembly_type}", lift
    for assembly_type, name, limits in required:
        if any(limits.handover.named()):
            lift = partial(_changed, assembly_type, name, lambda old: evolve(old, handover=Gauges()))
            yield f"the handover of {name} for {assembly_type}", lift
    for shop in problem.workshops:
        for what, lifted in _workshop_rules(shop).items():
            if lifted(shop) != shop:
                yield (
                    f"the {what} of workshop {problem.names.workshop(shop.id)}",
                    partial(_rebuilt, shop.id, lifted),
                )


def _workshop_rules(shop: Workshop) -> dict[str, Callable[[Workshop], Workshop]]:
    any_day = tuple(evolve(service, weekdays=None) for service in shop.services)
    return {
        "opening hours": lambda old: evolve(old, open=None),
        "weekdays": lambda old: evolve(old, services=any_day),
        "shifts": lambda old: evolve(old, shifts=()),
        "time to shunt": lambda old: evolve(old, minutes_before=0, minutes_after=0),
        "number of tracks": lambda old: evolve(old, tracks=None),
    }


def _without_limit(gauge: Gauge, old: Requirement) -> Requirement:
    """Out of reach rather than absent, since grace and prices may refer to it."""
    lifted: dict[str, Any] = {gauge.value: 10**12 if gauge is Gauge.DISTANCE else 10**9}
    return evolve(old, **lifted)


def _changed(
    assembly_type: str, name: str, change: Callable[[Requirement], Requirement], problem: Problem
) -> Problem:
    old = problem.assembly_type[assembly_type]
    new = evolve(old, requires={**old.requires, name: change(old.requires[name])})
    return evolve(problem, assembly_types=tuple(new if x is old else x for x in problem.assembly_types))


def _rebuilt(name: str, change: Callable[[Workshop], Workshop], problem: Problem) -> Problem:
    return evolve(problem, workshops=tuple(change(x) if x.id == name else x for x in problem.workshops))
