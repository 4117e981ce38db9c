"""The laws of rotations agree with the checker at its edges, and refuse a verdict that is half right."""

import pytest
from attrs import evolve

from railspec.domain.rotation import Fleet, Step, Terms
from railspec.planning.laws import rotations as laws
from railspec.planning.rotation.check import check_rotation
from tests.rotation.small import BACK, DAILY, KM, OFFER, OUT, PAIR, rotation, shuttle, trip

FREE = [Fleet("u", None)]
UNSERVICED = (Step("out"), Step("back", wraps=1))


def pairs(turn, second):
    """A pair goes out, and a pair comes back after `turn` minutes. The first unit comes with it."""
    trips = [evolve(OUT, compositions=(PAIR,)), trip("back", "B", 540 + turn, "A", PAIR)]
    return shuttle(trips=trips, fleets=FREE), rotation(UNSERVICED, second)


def continued(turn):
    """The same train goes on from B, where it is serviced in one minute."""
    trips = [OUT, trip("back", "B", 540 + turn, "A", follows="out")]
    problem = shuttle(trips=trips, offers=[evolve(OFFER, station="B", minutes=1)])
    return problem, rotation((Step("out", 0, "works"), Step("back", wraps=1)))


def unserviced(metres):
    trips = [evolve(OUT, metres=metres), evolve(BACK, metres=0)]
    return shuttle(trips=trips), rotation(UNSERVICED)


def two_cycles(second):
    trips = [OUT, BACK, evolve(OUT, id="out2"), evolve(BACK, id="back2")]
    return shuttle(trips=trips), rotation(DAILY, (Step("out2"), Step("back2", 0, second, 1)))


TOGETHER, A_DAY_LATER = ((Step("out", 1, None, n), Step("back", 1, None, 1)) for n in (0, 1))
TURN, COUPLING = Terms().turn_minutes, Terms().coupling_minutes
CASES = {
    "a pair that stays together only turns": (pairs(TURN, TOGETHER), pairs(TURN - 1, TOGETHER)),
    "a unit that leaves its partner is uncoupled and coupled": (
        pairs(TURN + 2 * COUPLING, A_DAY_LATER),
        pairs(TURN + 2 * COUPLING - 1, A_DAY_LATER),
    ),
    "a service takes a unit out of its train": (continued(TURN), continued(TURN - 1)),
    "a cycle without a service may run no km": (unserviced(0), unserviced(1)),
    "every cycle keeps the limit": (two_cycles("works"), two_cycles(None)),
    "a limit may be reached": (
        (shuttle(), rotation(DAILY)),
        (shuttle(fleets=[Fleet("u", 220 * KM - 1)]), rotation(DAILY)),
    ),
}


@pytest.mark.parametrize("claim", CASES)
def test_the_law_and_the_checker_draw_the_same_line(claim):
    for case, is_valid in zip(CASES[claim], (True, False), strict=True):
        verdict = check_rotation(*case)
        assert verdict.valid == is_valid
        assert laws.it_is_valid_exactly_if_it_can_be_run(*case, verdict)


def test_a_verdict_has_breaches_or_figures_but_not_both():
    case = shuttle(), rotation(DAILY)
    both = evolve(check_rotation(*case), breaches=check_rotation(*unserviced(1)).breaches)
    assert not laws.the_figures_add_up(*case, both)
