"""Every contract is made to fire.

A precondition gets arguments that break it. For a postcondition, the function's body is swapped for one
that returns a wrong result, so that the contract is tested where it stands.
"""

import re
from collections.abc import Iterator
from types import SimpleNamespace

import pytest
from attrs import evolve
from icontract import ViolationError

from railspec.domain import Ban, Gauges, Schedule
from railspec.domain.allocation import Allocation, AllocationCost
from railspec.domain.schedule import assembly_plan, horizon
from railspec.domain.time import next_on_grid
from railspec.domain.wear import share_of
from railspec.planning import (
    Cost,
    Plan,
    Rule,
    Verdict,
    Violation,
    apply_changes,
    auditing,
    check,
    core,
    cost_of,
    gen_changes,
    is_necessary,
    is_possible,
    is_sufficient,
    update,
)
from railspec.planning.allocation import check_allocation, demand_of
from railspec.planning.allocation.check import AllocationVerdict
from railspec.planning.generate import best_plan
from railspec.planning.laws import applying
from railspec.planning.search.bookings import find_bookings
from railspec.planning.search.necessity import witness_against
from tests import tiny as t
from tests.domain.catalogue import CORE, contracts, returning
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
    problem = tiny(t.other_type)
    after = apply_changes(problem, PLAN)
    *rest, last = after.schedule.journeys
    by_another = evolve(last, rides=[evolve(last.rides[0], assemblies=["o"])])
    at_works = t.assembly("o", station="Works")
    yield (at_works(problem), PLAN), evolve(at_works(after), schedule=Schedule((*rest, by_another)))


def with_another_ban():
    problem = tiny(bans=[Ban(at(100), at(200), None, ("x",))])
    after = apply_changes(problem, PLAN)
    for bans in (
        (),
        problem.bans,
        [evolve(after.bans[0], end=at(199))],
        [evolve(after.bans[0], station="End")],
    ):
        yield (problem, PLAN), evolve(after, bans=bans)
    yield applied(pins=[t.pin()])


def with_needless_swap():
    """The arguments of a check that finds a witness, its verdict, and that with another witness."""
    arguments = tiny(t.nothing_due, t.spare_at_works), plan(SWAP, t.booking("w", 0))
    verdict = check(*arguments)
    yield arguments, evolve(verdict, necessary=True, violations=())
    yield arguments, evolve(verdict, violations=(evolve(verdict.violations[0], witness=Plan()),))


DEMAND, ALLOCATION = demand_of(tiny()), Allocation(tuple(map(tuple, "xyyyxx")), (CHECK,))
DEARER = plan(SWAP, CHECK, t.booking("x", 140, "clean"))
BY_EMPTY_RIDE = plan(t.empty_ride("xw", 30), t.booking("x", 60))
WIDER = tiny(t.spare_at_works, t.empty_rides)
COARSER = t.rules(step_minutes=30)(WIDER)
EXCUSE = Violation(Rule.LIMIT_EXCEEDED, "x is over its limit.", ("x",), at(0))


def allocated(**wrong):
    return (DEMAND, ALLOCATION), evolve(check_allocation(DEMAND, ALLOCATION), **wrong)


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
    (check, "the verdict is the core's"): lambda: [
        ((tiny(), Plan()), Verdict(True, True, True, Cost())),
        ((tiny(), plan(CHECK)), check(tiny(), PLAN)),
        ((tiny(), PLAN), evolve(check(tiny(), PLAN), cost=Cost(40, 99))),
        ((tiny(), PLAN), Verdict(False, violations=(EXCUSE,))),
    ],
    (check, "the changes named are the needless ones"): with_needless_swap,
    (check, "what passes keeps the optional rules"): lambda: [
        ((tiny(t.shop(tracks=0)), PLAN), check(tiny(), PLAN))
    ],
    (is_necessary, "a plan that is called unnecessary has a witness"): lambda: [((tiny(), PLAN), False)],
    (is_possible, "the core agrees"): lambda: [((tiny(), PLAN), False), ((tiny(), plan(CHECK)), True)],
    (is_sufficient, "the core agrees"): lambda: [((tiny(), PLAN), False), ((tiny(), Plan()), True)],
    (is_necessary, "a plan that is called necessary has no witness"): lambda: [
        ((tiny(t.nothing_due), PLAN), True)
    ],
    (cost_of, "each change pays its terms and the difficulty of its assemblies"): lambda: [
        ((tiny(), PLAN), Cost(changes, 100)) for changes in (39, 41)
    ],
    (cost_of, "each planned booking pays for its service"): lambda: [
        ((tiny(), PLAN), Cost(40, maintenance)) for maintenance in (99, 101)
    ],
    (find_bookings, "bookings are found if any suffice"): lambda: [
        ((tiny(t.nothing_due), tiny().duties), None),
        ((tiny(), tiny().duties), ()),
        ((tiny(), tiny().duties), (CHECK,)),
    ],
    (best_plan, "the plan is valid"): lambda: [((tiny(),), Plan()), ((tiny(t.nothing_due),), PLAN)],
    (best_plan, "no plan is better"): lambda: [((tiny(),), None), ((tiny(),), DEARER)],
    (gen_changes, "the plan is possible"): lambda: [((tiny(),), [plan(CHECK)])],
    (gen_changes, "the plan is sufficient"): lambda: [((tiny(),), [plan(SWAP)])],
    (gen_changes, "the plan is necessary"): lambda: [
        ((tiny(),), [plan(SWAP, t.swap(minutes=40), t.swap(minutes=50), CHECK)])
    ],
    (gen_changes, "each group comes once"): lambda: [((tiny(),), [PLAN, PLAN])],
    (gen_changes, "plans come best first"): lambda: [((WIDER,), [BY_EMPTY_RIDE, PLAN])],
    (gen_changes, "no better plan is passed over"): lambda: [
        ((tiny(),), [DEARER]),
        ((WIDER,), [BY_EMPTY_RIDE]),
    ],
    (gen_changes, "no group is left out"): lambda: [
        ((tiny(),), []),
        ((COARSER,), [next(gen_changes(COARSER))]),
    ],
    (check_allocation, "the result runs the allocation"): lambda: [
        allocated(cost=None),
        allocated(faults=("None.",)),
        ((DEMAND, evolve(ALLOCATION, bookings=(t.booking("x", 90),))), allocated()[1]),
    ],
    (check_allocation, "it is valid, at this cost, exactly if it can be run"): lambda: [
        allocated(cost=AllocationCost(1, 0, 100)),
        ((DEMAND, ALLOCATION), AllocationVerdict(("None.",))),
        ((evolve(DEMAND, turn_minutes=1), ALLOCATION), allocated()[1]),
    ],
    (apply_changes, "all else stays the same"): lambda: [
        applied(orders=[t.order("x", 100)]),
        applied(note="Applied."),
        ((tiny(), PLAN), t.assembly("x", since={"check": Gauges(0)})(applied()[1])),
    ],
    (apply_changes, "the plan's bookings are agreed, beside the earlier ones"): lambda: [
        applied(bookings=())
    ],
    (apply_changes, "pins are spent, and bans follow their duties"): with_another_ban,
    (apply_changes, "each assembly runs its own duty until a change, and the other's after it"): lambda: [
        applied(occupied=())
    ],
    (apply_changes, "the timetable is untouched"): with_other_timetables,
    (apply_changes, "only assemblies of one type trade places"): with_another_type,
    (apply_changes, "every assembly in need reaches maintenance"): lambda: [
        ((tiny(), plan(SWAP)), core.apply_changes(tiny(), plan(SWAP)))
    ],
}


BEHIND_AN_AUDIT = {
    "a plan that is not valid is told why",
    "only a possible plan has a cost",
    "plans come best first",
    "the result runs the allocation",
}
"""In audit mode, a dearer law would refuse these wrong results first."""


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
    is_audited = description not in BEHIND_AN_AUDIT
    for arguments, wrong in list(POSTCONDITIONS[contract]()):
        with auditing(10**7), monkeypatch.context() as patch:
            returning(wrong, function, patch)
            if not is_audited:
                patch.setattr("railspec.planning.laws.audit._audits", [])
            if (
                description == "every assembly in need reaches maintenance"
            ):  # only a wrong checker lets it fire
                patch.setattr(update, "check", lambda *_: Verdict(True, True, True))
            with pytest.raises(ViolationError, match=re.escape(description)):
                tuple(result) if isinstance(result := function(*arguments), Iterator) else None


def test_the_timetable_gains_two_empty_rides_for_each_empty_ride_and_nothing_else():
    def untouched(changes, *added):
        journeys = [t.ride("x", "Hub", 300, "End", 330), t.ride("y", "Hub", 300, "End", 330)]
        extra = [
            evolve(j, rides=[evolve(j.rides[0], empty=e)]) for j, e in zip(journeys, added, strict=False)
        ]
        after = tiny(schedule=Schedule((*X_RIDES, *Y_RIDES, *extra)))
        return applying.the_timetable_is_untouched(tiny(), plan(*changes), after)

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

    assert applying.the_timetable_is_untouched(running(X1), Plan(), running(evolve(X1, assemblies=["y"])))
    assert not applying.the_timetable_is_untouched(running(X1), Plan(), running(evolve(X1, **change)))


def test_the_postconditions_of_gen_changes_are_visible_on_it():
    stated = [contract.description for contract in gen_changes.__postconditions__]
    assert stated[:3] == ["the plan is possible", "the plan is sufficient", "the plan is necessary"]
