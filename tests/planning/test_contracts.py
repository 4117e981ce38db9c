"""Every contract is made to fire.

A precondition gets arguments that break it. For a postcondition, the function's body is swapped for one
that returns a wrong result, so that the contract is tested where it stands.
"""

import inspect
from types import SimpleNamespace

import pytest
from attrs import evolve
from icontract import ViolationError

from railspec.domain import Schedule
from railspec.domain.schedule import assembly_plan, horizon
from railspec.domain.time import next_on_grid
from railspec.domain.wear import share_of
from railspec.planning import (
    Cost,
    Plan,
    Verdict,
    apply_changes,
    check,
    cost_of,
    gen_changes,
    is_necessary,
    is_sufficient,
    update,
)
from railspec.planning.generate import as_promised
from railspec.planning.search.necessity import witness_against
from tests import tiny as t
from tests.domain.catalogue import CORE, contracts
from tests.tiny import CHECK, PLAN, SWAP, X_RIDES, Y_RIDES, at, plan, span, tiny

X1, X2, X3 = (journey.rides[0] for journey in X_RIDES)

# Per contract, the arguments that break it.
PRECONDITIONS = {
    (next_on_grid, "the grid has a step"): lambda: [(0, 0, 0)],
    (share_of, "the amounts make a rate"): lambda: [(-1, 1, 1), (1, -1, 1), (1, 1, 0)],
    (cost_of, "the plan is possible"): lambda: [(tiny(), plan(CHECK))],
    (is_sufficient, "the plan is possible"): lambda: [(tiny(), plan(CHECK))],
    (is_necessary, "the plan is possible and sufficient"): lambda: [
        (tiny(), plan(SWAP)),
        (tiny(), plan(SWAP, CHECK, CHECK)),
    ],
    (gen_changes, "some change is needed"): lambda: [(tiny(t.nothing_due),)],
    (apply_changes, "the plan is valid"): lambda: [(tiny(), Plan()), (tiny(t.nothing_due), PLAN)],
}


def applied(**wrong):
    """The arguments of applying the tiny plan, and its result with some fields replaced."""
    return (tiny(), PLAN), evolve(apply_changes(tiny(), PLAN), **wrong)


def with_other_timetables():
    arguments, after = applied()
    first, *rest = after.schedule.journeys
    marked = evolve(first, rides=[evolve(first.rides[0], empty=True)])
    fixed = evolve(first, rides=[evolve(first.rides[0], fixed=True)])
    for changed in evolve(first, name="Express"), marked, fixed:
        yield arguments, evolve(after, schedule=Schedule((changed, *rest)))


def with_another_type():
    arguments, after = applied()
    after = evolve(after, assembly_types=(*after.assembly_types, t.AssemblyType("other")))
    yield arguments, t.assembly("y", type="other")(after)


def of_x(*rides):
    return (tiny().schedule, "x", span(0, 61)), rides


# Per contract, pairs of arguments and a wrong result.
POSTCONDITIONS = {
    (next_on_grid, "it lies on the grid"): lambda: [((4, 3, 10), 12)],
    (next_on_grid, "no grid point is passed over"): lambda: [((3, 3, 10), 13), ((4, 3, 10), 3)],
    (share_of, "it rounds up"): lambda: [((1, 1, 9), 0), ((1, 9, 9), 2), ((1, 10, 9), 1)],
    (assembly_plan, "every ride is the assembly's and departs in the period"): lambda: [
        of_x(X1, X2, X3),
        of_x(X1, Y_RIDES[0].rides[0], X2),
    ],
    (assembly_plan, "they are in time order"): lambda: [
        of_x(X2, X1),
        of_x(X1, X2, evolve(X2, departs=at(59))),
    ],
    (assembly_plan, "none is left out"): lambda: [of_x(X1), of_x(X1, X1), of_x(X2)],
    (horizon, "all have arrived"): lambda: [((tiny().schedule,), at(220))],
    (check, "a plan that is not valid is told why"): lambda: [((tiny(), PLAN), Verdict(False))],
    (check, "only a possible plan has a cost"): lambda: [
        ((tiny(), PLAN), evolve(check(tiny(), plan(CHECK)), cost=Cost()))
    ],
    (witness_against, "a witness suffices"): lambda: [((tiny(), PLAN, None, None), Plan())],
    (witness_against, "it has fewer changes"): lambda: [((tiny(), PLAN, None, None), PLAN)],
    (as_promised, "the plan is possible"): lambda: [((tiny(), PLAN), plan(CHECK))],
    (as_promised, "the plan is sufficient"): lambda: [((tiny(), PLAN), plan(SWAP))],
    (as_promised, "the plan is necessary"): lambda: [((tiny(t.nothing_due), PLAN), PLAN)],
    (apply_changes, "each assembly runs its own duty until a change, and the other's after it"): lambda: [
        applied(occupied=())
    ],
    (apply_changes, "the timetable is untouched"): with_other_timetables,
    (apply_changes, "only assemblies of one type trade places"): with_another_type,
    (apply_changes, "every assembly in need reaches maintenance"): lambda: [
        applied(bookings=()),
        applied(orders=[t.order("y", 0)]),
    ],
}


def named(contract):
    return contract[0].__qualname__, contract[1]


def test_every_contract_has_a_firing():
    assert set(map(named, PRECONDITIONS | POSTCONDITIONS)) == contracts(CORE)


@pytest.mark.parametrize("contract", PRECONDITIONS, ids=lambda c: ": ".join(named(c)))
def test_precondition_fires(contract):
    function, description = contract
    words = "the plan is not valid" if function is apply_changes else description
    for arguments in PRECONDITIONS[contract]():
        with pytest.raises(ViolationError, match=words):
            function(*arguments)


@pytest.mark.parametrize("contract", POSTCONDITIONS, ids=lambda c: ": ".join(named(c)))
def test_postcondition_fires(contract, monkeypatch):
    function, description = contract
    body = inspect.unwrap(function)
    for arguments, wrong in list(POSTCONDITIONS[contract]()):
        monkeypatch.setitem(body.__globals__, "WRONG", wrong)
        monkeypatch.setattr(body, "__code__", (lambda *_: WRONG).__code__)  # noqa: F821
        with pytest.raises(ViolationError, match=description):
            function(*arguments)


def test_the_timetable_gains_two_empty_rides_for_each_empty_ride_and_nothing_else():
    def untouched(changes, *added):
        journeys = [t.ride("x", "Hub", 300, "End", 330), t.ride("y", "Hub", 300, "End", 330)]
        extra = [
            evolve(j, rides=[evolve(j.rides[0], empty=e)]) for j, e in zip(journeys, added, strict=False)
        ]
        after = tiny(schedule=Schedule((*X_RIDES, *Y_RIDES, *extra)))
        return update.timetable_is_untouched(tiny(), plan(*changes), after)

    one = [t.empty_ride("xy", 0)]
    assert untouched(one, True, True)
    assert not any((untouched(one, True), untouched(one, True, False), untouched([], True, True)))


@pytest.mark.parametrize(
    "change",
    [{"origin": "Works"}, {"destination": "Works"}, {"departs": at(1)}, {"arrives": at(1)}, {"metres": 1}],
)
def test_any_difference_in_a_ride_touches_the_timetable(change):
    def running(run):
        return SimpleNamespace(schedule=Schedule([evolve(X_RIDES[0], rides=[run])]))

    assert update.timetable_is_untouched(running(X1), Plan(), running(evolve(X1, assemblies=["y"])))
    assert not update.timetable_is_untouched(running(X1), Plan(), running(evolve(X1, **change)))
