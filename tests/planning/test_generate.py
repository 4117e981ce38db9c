"""gen_changes and the exhaustive search behind it."""

import pytest

from railspec.domain import ChangeTerms, Schedule, Service, ShuntingWindow, Workshop
from railspec.planning import Cost, Plan, SearchLimitError, check, cost_of, gen_changes
from railspec.planning.core.generate import group_of
from railspec.planning.generate import best_plan, some_change_is_needed
from railspec.planning.search import necessity, ranking
from railspec.planning.search.exhaustive import completion
from railspec.planning.search.exhaustive.moves import all_moves
from railspec.planning.search.ranking import urgent_first
from tests import tiny as t
from tests.effort import sized
from tests.planning.naive import ranked_plans
from tests.planning.small import small
from tests.tiny import CHECK, PLAN, SWAP, booking, empty_ride, order, plan, ride, span, swap, tiny


def test_plans_that_differ_only_in_timing_come_once():
    (found,) = gen_changes(tiny())
    assert (group_of(found.changes), cost_of(tiny(), found)) == (group_of(PLAN.changes), Cost(40, 100))
    assert found.changes[0].urgent == "x"


def test_a_group_is_the_multiset_of_kinds_stations_and_pairs():
    assert group_of([swap("xy"), empty_ride("xs", 90)]) == group_of([empty_ride("sx", 0), swap("yx", 50)])
    others = [SWAP, SWAP], [swap("xs")], [swap(station="End")], [swap(kind="night")]
    assert len({group_of(changes) for changes in ([SWAP], *others)}) == 5


def test_the_assembly_with_the_next_booking_is_named_first():
    def first(*bookings):
        return urgent_first(plan(swap("yx"), *bookings)).changes[0].assemblies

    assert first(CHECK, booking("y", 140), booking("w", 40), booking("y", 0)) == ("x", "y")
    assert first(CHECK, booking("y", 40)) == first() == ("y", "x")


def test_gen_changes_yields_nothing_where_no_plan_exists():
    assert list(gen_changes(tiny(t.shop(open=())))) == []


def test_gen_changes_searches_only_when_asked(monkeypatch):
    def stopped(*_):
        raise SearchLimitError("stopped")

    plans = gen_changes(tiny())
    monkeypatch.setattr(necessity, "find_bookings", stopped)
    with pytest.raises(SearchLimitError, match="could not be judged: stopped"):
        next(plans)


def test_listing_the_moves_can_be_stopped_at_every_grid_point():
    ticks = []
    all_moves(tiny(), lambda: ticks.append(None))
    assert len(ticks) == len(tiny().grid)


@pytest.mark.parametrize(
    ("build", "steps"),
    [
        (tiny, 141),
        (lambda: tiny(t.spare, t.empty_rides), 232),
        (lambda: small(28), 91),
        (lambda: small(41), 238),
        (lambda: small(5), 111),
        (lambda: small(66), 115),
    ],
)
def test_the_search_takes_few_steps(build, steps):
    """The figures are what it takes now, so that it cannot lose a short cut, or a tick, unnoticed."""
    ticks = []
    best_plan(build(), lambda: ticks.append(None))
    assert len(ticks) == pytest.approx(steps, rel=0.05)


def test_a_plan_waits_until_no_better_one_can_come_and_no_longer(monkeypatch):
    """The sweep ranks by a bound, which bookings that spoil a witness can raise."""
    sets = {name: (swap(name + "s"),) for name in "abcde"}
    bounds = {"a": Cost(1, 0), "b": Cost(1, 5), "c": Cost(2, 0), "d": Cost(3, 0), "e": Cost(4, 0)}
    maintenance, asked = {"a": 9, "b": 5, "c": None, "d": 0, "e": 7}, []

    def cheapest_valid(_, cheapest):
        asked.append(name := cheapest.changes[0].urgent)
        return None if maintenance[name] is None else (maintenance[name], cheapest)

    monkeypatch.setattr(ranking, "sweep", lambda *_, **__: ((bounds[n], Plan(sets[n])) for n in "abbcde"))
    monkeypatch.setattr(ranking, "cheapest_valid", cheapest_valid)
    yielded = [(found.changes[0].urgent, "".join(asked)) for found in ranking.best_of_each_group(tiny())]
    assert yielded == [("b", "ab"), ("a", "ab"), ("d", "abcd"), ("e", "abcde")]


def test_the_bookings_of_a_yielded_plan_share_the_tracks():
    problem = tiny(t.one_track, t.spare_at_works, t.shop(open=[span(80, 200)]), orders=[order("w", 140)])
    assert sorted(b.at - t.START for b in next(gen_changes(problem)).bookings) == [80, 140]


def test_a_booking_that_abandoning_would_lose_can_make_a_change_necessary():
    assert completion.cheapest_valid(tiny(t.relay), Plan(t.RELAY))[0] == 7


def test_a_booking_that_finds_no_track_spoils_no_witness():
    assert completion.cheapest_valid(tiny(t.relay, t.shop(tracks=0)), Plan(t.RELAY)) is None


def test_a_booking_competes_with_a_witness_if_it_overlaps_any_of_its_bookings():
    witness = [booking("x", 0), booking("y", 100)]
    assert completion._competes(tiny(t.one_track, t.spare_at_works), booking("w", 90), witness)


def test_the_search_makes_only_possible_changes():
    window = ShuntingWindow(0, 1440, forbidden=True)
    assert best_plan(tiny(t.station("Hub", shunting_windows=[window]))) is None


def test_an_assembly_may_run_other_duties_before_its_agreed_booking():
    late = t.joined_by("e", "End", ride("e", "End", 20, "Hub", 50), ride("e", "Hub", 120, "Works", 140))
    problem = tiny(t.nothing_due, late, orders=[order("x", 80)], bookings=[booking("y", 140)])
    assert cost_of(problem, best_plan(problem)) == Cost(80, 100)


def test_an_agreed_booking_after_the_period_is_kept():
    variants = t.nothing_due, t.empty_rides, t.spare_at_works, t.shop(open=[span(180, 240)])
    assert best_plan(tiny(*variants, orders=[order("x", 180)]))
    assert best_plan(tiny(*variants, orders=[order("x", 180)], bookings=[booking("w", 500)])) is None


def test_a_booking_gives_back_exactly_the_limit():
    def solvable(reserve):
        alone = {"assemblies": tiny().assemblies[1:], "schedule": Schedule(t.Y_RIDES)}
        problem = t.reserve("y", running_minutes=reserve)(tiny(t.limits(running_minutes=40), **alone))
        return best_plan(problem) is not None

    assert [solvable(20), solvable(21)] == [True, False]


def test_the_dearer_workshop_is_taken_to_leave_a_track_free():
    shops = [
        Workshop("shop", "Hub", [Service(kind, "check", 60) for kind in ("unit", "other")], tracks=1),
        Workshop("shed", "Hub", [Service("unit", "check", 60, 9)]),
    ]
    variants = t.nothing_due, t.other_type, t.joined_by("a", "Hub")
    problem = tiny(*variants, workshops=shops, orders=[order("a", 0), order("o", 0)])
    assert cost_of(problem, best_plan(problem)) == Cost(0, 9)


def test_a_third_assemblys_booking_can_be_what_makes_a_change_necessary():
    """Changing y and e is valid only if w takes the track that y could have had without it."""
    variants = (
        t.rules(step_minutes=20, maintain_due=False),
        t.worn("x", 20),
        t.station("Hub", day_change=ChangeTerms(20, 40)),
        t.shop(tracks=1, services=[Service("unit", "check", 60, 100)]),
        t.joined_by("e", "End", ride("e", "End", 0, "Hub", 40), ride("e", "Hub", 160, "Works", 180)),
        t.spare_at_works,
        t.joined_by("s", "End"),
        t.station("End", day_change=ChangeTerms(20, 1)),
    )
    problem = tiny(*variants, orders=[order("y", 240)])
    found = next(found for found in gen_changes(problem) if found.bookings_of("w"))
    assert check(problem, found).valid
    assert cost_of(problem, found) == Cost(41, 200)
    assert check(problem, Plan(found.changes, found.bookings_of("y"))).necessary is False


def test_an_order_that_is_already_past_cannot_be_met():
    assert best_plan(tiny(t.spare_at_works, orders=[order("w", -1)])) is None
    assert booking("w", 0) in best_plan(tiny(t.spare_at_works, orders=[order("w", 0)])).bookings


def test_the_best_plan_may_be_empty():
    assert best_plan(tiny(t.nothing_due, period=span(0, 235))) == Plan()


@pytest.mark.parametrize("seed", range(sized(30, 80)))
def test_the_search_agrees_with_trying_every_plan_of_two_changes(seed):
    problem = small(seed)
    needed, best = some_change_is_needed(problem), best_plan(problem)
    naive = ranked_plans(problem, 2 if needed else 0)
    if best is None or len(best.changes) <= 2:
        assert (best and cost_of(problem, best)) == (naive[0][0] if naive else None)
    if needed:
        wanted = {group_of(p.changes): cost for cost, p in naive[::-1] if check(problem, p).valid}
        plans, costs = gen_changes(problem), {}
        while not wanted.keys() <= costs.keys():
            found = next(plans)
            assert group_of(found.changes) not in costs
            costs[group_of(found.changes)] = cost_of(problem, found)
        assert list(costs.values()) == sorted(costs.values())
        assert all(costs[group] <= cost for group, cost in wanted.items())
