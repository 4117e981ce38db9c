"""The assemblies and journeys of an unrolled rotation: where they start, how worn, and in which order."""

from attrs import evolve

from railspec.domain import Gauges, Requirement
from railspec.domain.rotation import Fleet, Step
from railspec.domain.time import DAY
from railspec.planning.rotation.unroll import lay_out
from tests.rotation.small import BACK, DAILY, KM, OUT, rotation, shuttle, source_of, trip
from tests.rotation.test_unrolling import requiring


def laid(problem, *cycles, source=None, rounds=1):
    return lay_out(source or source_of(problem), problem, rotation(*cycles or [DAILY]), rounds).problem


def test_each_vehicle_of_a_cycle_starts_where_the_round_before_left_it():
    problem = laid(shuttle(fleets=[Fleet("u")]), [Step("out", wraps=1), Step("back", wraps=1)])
    assert [assembly.station for assembly in problem.assemblies] == ["A", "B"]


def test_a_unit_that_still_stands_at_its_workshop_starts_with_no_time_elapsed():
    source = requiring(check=Requirement(elapsed_minutes=2 * DAY))
    assert laid(shuttle(), source=source).assemblies[0].since == {}


def test_a_service_that_can_end_just_as_the_period_starts_counts_as_done():
    def since(back):
        return laid(shuttle(trips=[OUT, trip("back", "B", back, "A")])).assemblies[0].since

    assert [since(1236), since(1237)] == [{}, {"check": Gauges(220 * KM)}]


def test_a_unit_that_leaves_its_workshop_as_the_period_ends_keeps_a_whole_stretch_in_reserve():
    def reserve(out):
        return laid(shuttle(trips=[trip("out", "A", out, "B"), BACK])).assemblies[0].reserve

    assert [reserve(24), reserve(25)] == [{"check": Gauges(220 * KM)}, {}]


def test_journeys_are_listed_by_departure():
    slow = evolve(trip("slow", "A", 470, "B"), arrives=OUT.arrives + 10)
    problem = shuttle(trips=[OUT, slow, BACK, trip("late", "B", 700, "A")], fleets=[Fleet("u")])
    cycles = [Step("out"), Step("back", wraps=1)], [Step("slow"), Step("late", wraps=1)]
    assert [j.train for j in laid(problem, *cycles).schedule.journeys] == ["slow", "out", "back", "late"]


def test_a_journey_that_lasts_longer_than_a_round_stays_one():
    out, back = (evolve(x, arrives=x.departs + DAY - 60) for x in (OUT, evolve(BACK, follows="out")))
    problem = shuttle(trips=[out, back], fleets=[Fleet("u")])
    journeys = laid(problem, [Step("out", wraps=1), Step("back", wraps=2)], rounds=2).schedule.journeys
    whole = [journey.rides for journey in journeys if len(journey.rides) == 2]
    assert [(second.departs - first.arrives, second.assemblies) for first, second in whole] == [
        (180, first.assemblies) for first, _ in whole
    ]
    assert len(whole) == 2
