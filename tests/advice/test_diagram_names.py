"""A duty is called after the diagram that it runs next."""

import pytest

from railspec.domain import Ban, ChangeKind, Pin, Schedule
from railspec.planning.advice import spell_ban, spell_pin
from railspec.planning.diagram_names import diagram_of, duty_names, next_diagram, spell_taken
from railspec.planning.reasons import reasons_for
from tests import tiny as t
from tests.tiny import at, edited, tiny

FIRST, SECOND, THIRD = (edited(each, diagrams=(str(n),)) for n, each in enumerate(t.X_RIDES, start=1))


def with_diagrams(*variants, second=SECOND, **fields):
    """The rides of x, at 0, 60 and 120, are in the diagrams 1, 2 and 3. Those of y are in none."""
    return tiny(*variants, schedule=Schedule((FIRST, second, THIRD, *t.Y_RIDES)), **fields)


def test_a_duty_has_the_diagram_of_its_next_ride_or_else_of_its_last():
    found = [diagram_of(with_diagrams(), "x", at(minutes)) for minutes in (0, 1, 60, 61, 200)]
    assert found == ["1", "2", "2", "3", "3"]
    assert diagram_of(with_diagrams(), "nobody", at(0)) is None
    assert duty_names(with_diagrams(), "xy", at(30)) == "x (diagram 2) and y"


@pytest.mark.parametrize(
    ("second", "diagram"),
    [(edited(SECOND, empty=True), "2"), (edited(t.X_RIDES[1], empty=True), "3"), (t.X_RIDES[1], None)],
)
def test_only_an_empty_ride_without_a_diagram_is_passed_over(second, diagram):
    problem = with_diagrams(second=second)
    assert next_diagram(problem.duties["x"], at(30)) == diagram_of(problem, "x", at(30)) == diagram


def test_a_change_says_who_takes_which_diagram():
    assert spell_taken(with_diagrams(), t.SWAP, "xy") == "y takes diagram 2, and x is left without one"
    assert spell_taken(with_diagrams(), t.trip("x", 160, 200), "x") == "x keeps what follows diagram 3"
    assert spell_taken(tiny(), t.SWAP, "xy") == ""


def test_a_ban_names_the_diagram_at_its_start_and_a_pinned_round_trip_its_return():
    problem = with_diagrams(t.round_trips)
    assert "x (diagram 2) from" in spell_ban(problem, Ban(at(30), at(100), duties=("x",)))
    pin = Pin(ChangeKind.ROUND_TRIP, ("x",), at(160), "Works", at(200))
    assert spell_pin(problem, pin).endswith(", starting back at 2026-03-02 09:20")


def test_a_reason_names_the_diagram_of_the_ride_that_would_go_wrong():
    def diagrams(problem, *steps):
        (reason,) = reasons_for(problem, t.plan(t.SWAP, *steps))
        return reason.diagrams

    assert diagrams(with_diagrams(), t.CHECK) == ("2",)
    assert diagrams(with_diagrams(t.nothing_due, orders=[t.order("x", 80)]), t.CHECK) == (None,)
    rides = SECOND, THIRD, t.Y_RIDES[0], edited(t.Y_RIDES[1], empty=True)
    broken = tiny(t.nothing_due, t.assembly("x", needs_repair="clean"), schedule=Schedule(rides))
    assert diagrams(broken, t.booking(kind="clean")) == ("2",)
