"""Every axiom, contract and rule of rotations is made to fire, and costs are worked out by hand."""

import pytest
from attrs import evolve
from icontract import ViolationError

from railspec.domain import AxiomError
from railspec.domain.rotation import Cycle, Fleet, Step, Terms
from railspec.planning import auditing
from railspec.planning.rotation.check import (
    Breach,
    Figures,
    RotationCost,
    RotationRule,
    RotationVerdict,
    check_rotation,
    links_of,
)
from railspec.planning.rotation.timetable import FleetOptions, RotationOptions, TrainOptions
from railspec.planning.rotation.unroll import lay_out
from tests.domain.catalogue import axioms, contracts, returning
from tests.rotation.small import BACK, DAILY, KM, OFFER, OUT, PAIR, SOLO, rotation, shuttle, source_of, trip

OURS = r"railspec\.\w+\.rotation"

AXIOMS = {
    "Trip._ends_later_and_elsewhere": [
        (lambda: evolve(OUT, arrives=OUT.departs), "must end later"),
        (lambda: evolve(OUT, destination="A"), "at another station"),
    ],
    "Trip._has_compositions_of_one_or_two_units": [
        (lambda: evolve(OUT, compositions=()), "at least one composition"),
        (lambda: evolve(OUT, compositions=[("u",) * 3]), "one or two units, not 3"),
        (lambda: evolve(OUT, compositions=[PAIR, PAIR]), "u+u appears twice"),
    ],
    "Fleet._can_run_some_way": [(lambda: Fleet("u", 0), "more than 0 km")],
    "Terms._has_turns_of_at_most_a_day": [(lambda: Terms(short_turn_minutes=1441), "at most 1,440")],
    "Cycle._has_a_step": [(lambda: Cycle("u", ()), "at least one step")],
    "RotationProblem._has_a_trip": [(lambda: shuttle(trips=()), "at least one trip")],
    "RotationProblem._has_unique_ids": [
        (lambda: shuttle(trips=[OUT, OUT]), "trip 'out' appears twice"),
        (lambda: shuttle(fleets=[Fleet("u")] * 2), "fleet 'u' appears twice"),
        (lambda: shuttle(offers=[OFFER] * 2), "'works for u' appears twice"),
    ],
    "RotationProblem._names_only_what_exists": [
        (lambda: shuttle(trips=[evolve(OUT, origin="Q")]), "unknown station 'Q'"),
        (lambda: shuttle(trips=[evolve(OUT, compositions=[("q",)])]), "unknown fleet 'q'"),
        (lambda: shuttle(trips=[evolve(OUT, follows="q")]), "unknown trip 'q'"),
        (lambda: shuttle(offers=[evolve(OFFER, station="Q")]), "unknown station 'Q'"),
        (lambda: shuttle(offers=[evolve(OFFER, fleet="q")]), "unknown fleet 'q'"),
    ],
    "RotationProblem._departs_within_its_days": [
        (lambda: shuttle(trips=[trip("late", "A", 1440, "B")]), "departs outside"),
        (lambda: shuttle(trips=[trip("early", "A", -1, "B")]), "departs outside"),
    ],
    "RotationProblem._has_each_workshop_at_one_station": [
        (
            lambda: shuttle(
                fleets=[Fleet("u"), Fleet("v")], offers=[OFFER, evolve(OFFER, fleet="v", station="A")]
            ),
            "works is at Works",
        )
    ],
    "RotationProblem._has_journeys_that_chain": [
        (lambda: shuttle(trips=[OUT, evolve(OUT, id="on", follows="out")]), "cannot continue out"),
        (
            lambda: shuttle(trips=[OUT, *(evolve(BACK, id=x, follows="out") for x in "xy")]),
            "y cannot continue",
        ),
    ],
    "FleetOptions._can_run_some_way": [(lambda: FleetOptions("u", metres=0), "more than 0 km")],
    "TrainOptions._has_compositions_of_one_or_two_units": [(lambda: TrainOptions([()]), "not 0")],
    "RotationOptions._has_some_days": [(lambda: RotationOptions(days=0), "from 1 to 1,000")],
    "RotationOptions._has_each_fleet_once": [
        (lambda: RotationOptions(fleets=[FleetOptions("u")] * 2), "twice")
    ],
}


def test_every_axiom_has_a_firing():
    assert AXIOMS.keys() == axioms(OURS).keys()


@pytest.mark.parametrize("name", AXIOMS)
def test_axiom_fires(name):
    for build, words in AXIOMS[name]:
        with pytest.raises(AxiomError) as error:
            build()
        (fault,) = error.value.faults
        assert fault.rule == axioms(OURS)[name].rule
        assert words in fault.message


def test_every_contract_fires():
    firings = {"there is a round": (rotation(DAILY), 0), "it is valid": (rotation(DAILY[:1]), 1)}
    assert contracts(OURS) == {("lay_out", words) for words in firings} | {
        ("check_rotation", words) for words in WRONG_VERDICTS
    }
    for words, arguments in firings.items():
        with pytest.raises(ViolationError, match=words):
            lay_out(source_of(shuttle()), shuttle(), *arguments)


OUT_STEP, BACK_STEP = DAILY
PAIRS = shuttle(trips=[evolve(OUT, compositions=[PAIR]), evolve(BACK, compositions=[PAIR])])
REAR = tuple(evolve(step, place=1) for step in DAILY)

RULES = [
    ("unknown-name", shuttle(), rotation(DAILY, [Step("ghost", wraps=1)]), "no trip ghost", None),
    ("unknown-name", shuttle(), rotation([OUT_STEP], fleet="q"), "no fleet q", None),
    ("service-not-offered", shuttle(offers=[]), rotation(DAILY), "No workshop works services", None),
    ("trip-not-covered", shuttle(), rotation([BACK_STEP]), "No vehicle runs trip out", None),
    ("wrong-composition", shuttle(), rotation(DAILY, [OUT_STEP]), "u at place 0 and u at place 0", None),
    ("wrong-composition", shuttle(), rotation([REAR[0], BACK_STEP]), "has u at place 1", None),
    ("wrong-composition", PAIRS, rotation(DAILY, [REAR[1]]), "out needs u+u", None),
    ("no-route", shuttle(terms=Terms(empty_rides=False)), rotation(DAILY), "by way of works", None),
    (
        "turn-too-short",
        shuttle(terms=Terms(turn_minutes=61)),
        rotation(DAILY),
        "needs 1 h 1 min, and has 1 h",
        1,
    ),
    ("turn-too-short", shuttle(), rotation([OUT_STEP, evolve(BACK_STEP, wraps=0)]), "by 3 h", 348),
    ("turn-too-short", shuttle(offers=[evolve(OFFER, minutes=1213)]), rotation(DAILY), "21 h 1 min", 1),
    ("never-serviced", shuttle(), rotation([OUT_STEP, Step("back", wraps=1)]), "200 km again", 200 * KM),
    ("limit-exceeded", shuttle(fleets=[Fleet("u", 220 * KM - 1)]), rotation(DAILY), "0.001 km over", 1),
]


def test_every_rule_has_a_firing():
    assert {case[0] for case in RULES} == set(RotationRule)


@pytest.mark.parametrize(("rule", "problem", "given", "words", "amount"), RULES)
def test_rule_fires(rule, problem, given, words, amount):
    verdict = check_rotation(problem, given)
    (breach,) = verdict.breaches
    assert (breach.rule, breach.amount, verdict.figures, bool(verdict)) == (rule, amount, None, False)
    assert words in breach.message


def test_figures_of_the_shuttle():
    cost = RotationCost(2000, 400, 120, 0, 0, 100, 0)
    assert check_rotation(shuttle(), rotation(DAILY)).figures == Figures(1, 20 * KM, 1, cost)
    assert cost.total == 2620


def test_an_exact_fit_is_allowed_and_is_a_short_turn():
    problem = shuttle(terms=Terms(turn_minutes=60), offers=[evolve(OFFER, minutes=1100)])
    assert check_rotation(problem, rotation(DAILY)).figures.cost.short_turns == 40


def test_a_unit_that_stays_in_its_train_makes_no_turn():
    on = trip("back", "B", 540, "A")
    assert not check_rotation(shuttle(trips=[OUT, on]), rotation(DAILY))
    verdict = check_rotation(shuttle(trips=[OUT, evolve(on, follows="out")]), rotation(DAILY))
    assert verdict.figures.cost.short_turns == 0


def test_a_pair_that_changes_its_order_uncouples_and_couples():
    crossed = rotation([OUT_STEP, REAR[1]], [REAR[0], BACK_STEP])
    assert check_rotation(PAIRS, rotation(DAILY, REAR)).figures.cost.coupling == 0
    assert check_rotation(PAIRS, crossed).figures.cost.coupling == 8 * 50
    slow = evolve(PAIRS, terms=Terms(coupling_minutes=29))
    assert check_rotation(slow, rotation(DAILY, REAR))
    assert [breach.amount for breach in check_rotation(slow, crossed).breaches] == [2, 2]


def test_a_cycle_needs_no_service_without_a_limit_or_without_km():
    idle = rotation([OUT_STEP, Step("back", wraps=1)])
    assert check_rotation(shuttle(fleets=[Fleet("u")]), idle)
    assert check_rotation(shuttle(trips=[evolve(x, metres=0) for x in (OUT, BACK)]), idle)


def test_a_stretch_runs_across_the_end_of_the_timetable():
    trips = [OUT, BACK, trip("out2", "A", 1920, "B", SOLO), trip("back2", "B", 2040, "A")]
    steps = [OUT_STEP, Step("back", 0, "works"), Step("out2"), Step("back2", wraps=1)]
    (breach,) = check_rotation(shuttle(days=2, trips=trips), rotation(steps)).breaches
    assert (breach.trip, breach.amount) == ("back", 200 * KM)


def test_a_link_without_a_route_has_no_way():
    ((_, link),) = links_of(shuttle(terms=Terms(empty_rides=False)), rotation(DAILY))
    with pytest.raises(LookupError, match="from trip back to trip out"):
        link.spare(shuttle())


def test_a_transfer_takes_a_turn_unless_the_unit_stays_in_its_train():
    problem = shuttle(terms=Terms(turn_minutes=7))
    assert [problem.transfer("A", "A").minutes, problem.transfer("A", "A", stays=True).minutes] == [7, 0]


RIGHT = check_rotation(shuttle(), rotation(DAILY))
WRONG_VERDICTS = {
    "the figures add up": [
        (shuttle(), RotationVerdict()),
        (shuttle(), evolve(RIGHT, figures=evolve(RIGHT.figures, vehicles=0))),
    ],
    "it is valid exactly if it can be run": [
        (shuttle(), RotationVerdict((Breach(RotationRule.NO_ROUTE, "None.", "out"),))),
        (shuttle(fleets=[Fleet("u", 1)]), RIGHT),
        (shuttle(terms=Terms(turn_minutes=1440)), RIGHT),
    ],
}


@pytest.mark.parametrize("words", WRONG_VERDICTS)
def test_a_wrong_verdict_on_a_rotation_is_refused(words, monkeypatch):
    for problem, wrong in WRONG_VERDICTS[words]:
        returning(wrong, check_rotation, monkeypatch)
        with auditing(), pytest.raises(ViolationError, match=words):
            check_rotation(problem, rotation(DAILY))
