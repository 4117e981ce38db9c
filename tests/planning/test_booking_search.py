"""The search for bookings is exact, and stays far from its limit on fine grids with many levels."""

import random
from itertools import combinations, product

import pytest
from attrs import evolve

from railspec.domain import (
    AssemblyType,
    Duty,
    Gauge,
    Interval,
    MaintenanceType,
    Requirement,
    Service,
    Workshop,
)
from railspec.planning import Plan, SearchLimitError
from railspec.planning.search import bookings as booking_search
from railspec.planning.search.bookings import find_bookings
from railspec.planning.search.counting import lacks_room
from railspec.planning.search.needs import Need, needs_of
from railspec.planning.search.openings import Opening, openings
from railspec.planning.search.placing import Placer, compete
from railspec.planning.search.shortfalls import shortfalls_of, suffices
from tests import tiny as t
from tests.planning.levels import contended, many_levels
from tests.planning.naive import can_be_booked, ranked_plans
from tests.planning.small import small
from tests.tiny import KM, at, booking, order, span, tiny


@pytest.mark.parametrize("seeds", [range(n, n + 10) for n in range(0, 90, 10)])
def test_bookings_are_found_exactly_when_some_suffice(seeds):
    for problem in (small(seed, changes=0) for seed in seeds):
        found = find_bookings(problem, problem.duties)
        assert (found is not None) == bool(ranked_plans(problem, 0))
        assert found is None or suffices(problem, Plan((), found))


@pytest.mark.parametrize("seed", range(20))
def test_bookings_suffice_exactly_when_they_meet_every_need(seed):
    problem = small(seed, changes=0)
    for name, duty in problem.duties.items():
        needs = needs_of(problem, name, duty)
        every = {o.booking(start) for o in openings(problem, name, duty, ()) for start in o.starts}
        for chosen in (), *combinations(sorted(every), 1), *list(combinations(sorted(every), 2))[::5]:
            met = all(any(need.is_met_by(problem, b) for b in chosen) for need in needs)
            assert met == (not any(shortfalls_of(problem, name, duty, chosen)))


def test_a_need_is_for_one_assembly():
    assert [Need("x", "clean").is_met_by(tiny(), booking(name)) for name in "xy"] == [True, False]


def test_a_need_ends_by_the_departure_and_late_enough_for_the_arrival():
    problem = tiny(t.rules(maintain_due=False), t.limits(metres=29 * KM), t.worn("y", 0))
    assert needs_of(problem, "y", problem.duties["y"]) == [Need("y", "check", at(11), at(200))]
    assert needs_of(problem, "x", problem.duties["x"])[0] == Need("x", "check", at(1), at(0))


def test_openings_lie_on_the_periods_grid_and_are_for_the_assemblys_type():
    services = [Service("unit", "check", 100), Service("other", "clean", 1)]
    problem = tiny(t.other_type, t.shop(services=services, open=[span(81, 240)]), period=span(3, 240))
    assert [list(o.starts) for o in openings(problem, "y", problem.duties["y"], ())] == [[at(83), at(93)]]


def test_openings_are_whole_stands_and_the_parts_that_meet_a_need():
    problem = tiny(t.shop(open=[span(-50, 0), span(75, 999)]))
    early, late = Need("y", "check", starts_by=at(95)), Need("y", "check", ends_from=at(145))
    found = openings(problem, "y", problem.duties["y"], [early, late])
    assert [(o.service.type, o.starts[0] - t.START, o.starts[-1] - t.START, o.meets) for o in found] == [
        ("check", 80, 140, set()),
        ("check", 80, 90, {early}),
        ("check", 90, 140, {late}),
    ]


def test_one_booking_can_serve_an_early_order_and_a_late_limit():
    variants = (
        t.every_minute,
        t.nothing_due,
        t.limits(elapsed_minutes=150),
        t.reserve("y", elapsed_minutes=70),
    )
    problem = tiny(*variants, t.shop(open=[span(80, 190)]), orders=[order("y", 100)])
    assert find_bookings(problem, {"y": problem.duties["y"]}) == (booking("y", 100),)


def test_the_cheapest_service_is_tried_first():
    problem = tiny(t.nothing_due, orders=[order("y", 200, "clean")])
    assert find_bookings(problem, problem.duties) == (booking("y", 80, "clean"),)


def test_the_search_stops_at_its_limit(monkeypatch):
    problem = tiny(t.nothing_due, orders=[order("y", 200)])
    monkeypatch.setattr(booking_search, "SEARCH_LIMIT", 2)
    assert find_bookings(problem, problem.duties)
    monkeypatch.setattr(booking_search, "SEARCH_LIMIT", 1)
    with pytest.raises(SearchLimitError, match="after 1 tries"):
        find_bookings(problem, problem.duties)


def bare_opening(name, workshop, service, starts):
    return Opening(name, workshop, service, starts, frozenset(), Duty("Works"), (), frozenset())


def random_openings(dice):
    shops = [Workshop(name, "Works", (), dice.choice((1, 1, 2, None))) for name in ("shop", "shed")]
    services = [Service("unit", kind, dice.randint(1, 3)) for kind in ("check", "clean")]
    for _ in range(dice.randint(2, 5)):
        first = at(dice.randint(0, 4))
        starts = range(first, first + dice.randint(1, 4))
        where = dice.choice((*shops, shops[0]))
        yield bare_opening(dice.choice("xxyz"), where, dice.choice(services), starts)


def fit(placed):
    """Whether no assembly and no track is wanted twice in any minute."""
    bookings = {(o.job, start): o for o, start in placed}
    load = {}
    for (_, start), o in bookings.items():
        for minute, (who, room) in product(
            range(start, start + o.service.minutes),
            ((o.assembly, 1), (o.workshop.id, o.workshop.tracks or 9)),
        ):
            load[who, minute] = load.get((who, minute), room) - 1
    return min(load.values()) >= 0


@pytest.mark.parametrize("seed", range(6))
def test_openings_are_placed_exactly_when_some_starts_fit(seed):
    dice, problem = random.Random(seed), tiny(t.every_minute)
    for _ in range(60):
        group = list(random_openings(dice))
        placed = Placer(problem, (), lambda: None).place(group)
        every = product(*(opening.starts for opening in group))
        assert (placed is not None) == any(fit(zip(group, starts, strict=True)) for starts in every)
        assert placed is None or (fit(placed.items()) and all(placed[o] in o.starts for o in group))


def ruled_openings(dice):
    """Short services in two shifts with few places, which may have to wait after one that resets them."""
    shifts = t.shift(0, 6, 1), t.shift(6, 20, dice.choice((1, 2)))
    shops = [Workshop(name, "Works", (), dice.choice((1, None)), shifts=shifts) for name in ("shop", "shed")]
    services = [Service("unit", kind, dice.randint(1, 2)) for kind in ("check", "clean")]
    waits = {service.type: dice.choice(((), [(Gauge.ELAPSED, dice.randint(1, 4))])) for service in services}
    for _ in range(dice.randint(2, 4)):
        shift, service = dice.choice(shifts), dice.choice(services)
        first = shift.start + dice.randint(0, 3)
        starts = range(first, dice.randint(first + 1, shift.start + 5))
        bare = bare_opening(dice.choice("xxxxyz"), dice.choice((*shops, shops[0])), service, starts)
        yield evolve(bare, lower_limits=waits[service.type], shifts=frozenset([shift]))


def keep_the_rules(placed):
    bookings = {(o.job, start): (o, start) for o, start in placed}.values()
    too_soon = (
        earlier.assembly == later.assembly and 0 <= second - earlier.time(first).end < lower
        for (earlier, first), (later, second) in product(bookings, repeat=2)
        if earlier.service.type in ("check", later.service.type)
        for _, lower in later.lower_limits
    )
    crews = {}
    for o, _ in placed:
        crews.setdefault((o.workshop.id, *o.shifts), set()).add(o.assembly)
    have_room = all(shift.takes(names) for (_, shift), names in crews.items())
    return have_room and not any(too_soon) and fit(placed)


def test_only_bookings_in_the_same_shift_of_the_same_workshop_share_its_places():
    early, late = (frozenset([t.shift(start, start + 5, 1)]) for start in (0, 5))
    shop, service = Workshop("shop", "Works", (), 2), Service("unit", "check", 2)
    one = evolve(bare_opening("x", shop, service, range(at(0), at(9))), shifts=early)
    placer = Placer(tiny(t.every_minute), (), lambda: None)
    beside = [placer.earliest(one, {evolve(one, assembly="y", shifts=s): at(5)}) for s in (early, late)]
    assert beside == [None, at(0)]
    assert not compete(one, evolve(one, assembly="y", workshop=evolve(shop, id="shed")))


def test_a_booking_can_be_placed_before_one_that_is_there():
    early = bare_opening("x", Workshop("shop", "Works", ()), Service("unit", "check", 2), range(at(0), at(9)))
    late = evolve(early, service=Service("unit", "clean", 2))
    assert Placer(tiny(t.every_minute), (), lambda: None).earliest(early, {late: at(2)}) == at(0)


@pytest.mark.parametrize("seed", range(6))
def test_openings_are_placed_exactly_when_some_starts_keep_lower_ends_and_shifts(seed):
    dice, problem = random.Random(seed), tiny(t.every_minute)
    for _ in range(60):
        group = list(ruled_openings(dice))
        placed = Placer(problem, (), lambda: None).place(group)
        every = (list(zip(group, starts, strict=True)) for starts in product(*(o.starts for o in group)))
        assert (placed is not None) == any(map(keep_the_rules, every))
        assert placed is None or (
            keep_the_rules(placed.items()) and all(placed[o] in o.starts for o in group)
        )


def test_openings_compete_only_if_they_can_overlap_and_share_something():
    def opening(name, shop, first):
        return bare_opening(name, shop, Service("unit", "check", 5), range(first, first + 2))

    small_shop, large_shop = (Workshop("shop", "Works", (), tracks) for tracks in (1, None))
    one = opening("x", small_shop, 0)
    assert one.span == Interval(0, 6)
    assert [compete(one, opening("y", small_shop, first)) for first in (-6, -5, 5, 6)] == [
        False,
        True,
        True,
        False,
    ]
    assert not compete(one, opening("y", large_shop, 0))
    assert not compete(opening("x", large_shop, 0), opening("y", large_shop, 0))


def crowded(minutes, hours):
    """Two spares that each need one service per entry of `minutes`, on one track."""
    levels = [MaintenanceType(f"level {n}") for n in range(len(minutes))]
    services = [Service("unit", level.id, length) for level, length in zip(levels, minutes, strict=True)]
    base = tiny(t.every_minute, t.joined_by("v", "Works"), t.spare_at_works, t.assembly("x", since={}))
    return evolve(
        base,
        maintenance_types=levels,
        assembly_types=[AssemblyType("unit", {levels[0].id: Requirement()})],
        workshops=[Workshop("shop", "Works", services, 1, hours)],
        orders=[order(name, 240, level.id) for name in "vw" for level in levels],
    )


@pytest.mark.parametrize(("closes", "fits"), [(144, True), (143, False)])
def test_sixteen_services_on_one_track_are_decided_without_trying_every_order(closes, fits, monkeypatch):
    monkeypatch.setattr(booking_search, "SEARCH_LIMIT", 3000)
    problem = crowded(range(2, 17, 2), [span(0, closes)])
    assert (find_bookings(problem, problem.duties) is not None) == fits


def test_services_that_fit_in_sum_but_not_round_a_taken_track_are_not_tried_in_every_order():
    problem = crowded([2, 4, 6, 8], [span(0, 42)])
    problem = evolve(t.joined_by("u", "Works")(problem), bookings=[booking("u", 19, "level 0")])
    group = [opening for name in "vw" for opening in openings(problem, name, problem.duties[name], ())]
    tries = []
    assert Placer(problem, problem.bookings, lambda: tries.append(None)).place(group) is None
    assert len(tries) < 4000


@pytest.mark.parametrize(("gaps", "length", "fits"), [(15, 12, False), (16, 12, True), (7, 22, False)])
def test_sixteen_services_are_counted_against_the_gaps(gaps, length, fits, monkeypatch):
    monkeypatch.setattr(booking_search, "SEARCH_LIMIT", 5000)
    pitch = 240 // gaps
    problem = crowded([8, 9, 10, 8, 9, 10, 8, 9], [span(n * pitch, n * pitch + length) for n in range(gaps)])
    assert (find_bookings(problem, problem.duties) is not None) == fits


def options_of(problem):
    options = {}
    for name, duty in problem.duties.items():
        needs = needs_of(problem, name, duty)
        found = list(openings(problem, name, duty, needs))
        options |= {need: [opening for opening in found if need in opening.meets] for need in needs}
    return options


def counted_out(problem):
    options = options_of(problem)
    return all(options.values()) and lacks_room(Placer(problem, problem.bookings, lambda: None), options)


def test_counting_sees_short_stands_and_tracks_that_others_take():
    def free_for(minutes, tracks, *agreed):
        problem = crowded([10, 11, 12], [span(0, minutes)])
        return evolve(t.shop(tracks=tracks)(t.joined_by("u", "Works")(problem)), bookings=agreed)

    assert [counted_out(free_for(minutes, None)) for minutes in (29, 30)] == [True, False]
    assert [counted_out(free_for(minutes, 1)) for minutes in (59, 60)] == [True, False]
    assert [counted_out(free_for(70, 1, booking("u", m, "level 0"))) for m in (29, 30)] == [True, False]


def test_counting_keeps_gaps_apart():
    def alone(hours, *deadlines):
        problem = t.shop(tracks=None)(crowded([10, 10, 10], hours))
        return evolve(problem, orders=[order("v", by, f"level {n}") for n, by in enumerate(deadlines)])

    assert counted_out(alone([span(0, 15), span(15, 30)], 240, 240, 240))
    assert counted_out(alone([span(0, 15), span(100, 240)], 5, 5, 240))


def test_counting_never_refuses_what_can_be_booked():
    refused = [problem for problem in map(contended, range(60)) if counted_out(problem)]
    assert refused
    assert not any(map(can_be_booked, refused))


@pytest.mark.parametrize("seeds", [range(n, n + 10) for n in range(0, 60, 10)])
def test_backtracking_round_full_tracks_misses_nothing(seeds):
    for problem in map(contended, seeds):
        found = find_bookings(problem, problem.duties)
        assert (found is not None) == can_be_booked(problem)
        assert found is None or suffices(problem, Plan((), found))


@pytest.mark.parametrize(
    ("seed", "tries"), [(17, 820), (35, 900), (37, 280), (38, 280), (43, 360), (12, 200)]
)
def test_no_clash_is_worked_out_twice(seed, tries, monkeypatch):
    """The limits are a little above what the search takes, so that it cannot get slower unnoticed."""
    monkeypatch.setattr(booking_search, "SEARCH_LIMIT", tries)
    problem = contended(seed)
    assert (find_bookings(problem, problem.duties) is not None) == can_be_booked(problem)


@pytest.mark.parametrize(
    ("seed", "levels", "tries", "bookings"), [(0, 5, 300, 0), (4, 5, 20, 9), (6, 8, 620, 37), (9, 8, 930, 33)]
)
def test_daily_limits_on_many_levels_are_decided_in_few_tries(seed, levels, tries, bookings, monkeypatch):
    monkeypatch.setattr(booking_search, "SEARCH_LIMIT", tries)
    problem = many_levels(seed, days=3, levels=levels)
    found = find_bookings(problem, problem.duties)
    assert len(found or ()) <= bookings
    assert suffices(problem, Plan((), found or ())) == (bookings > 0)
