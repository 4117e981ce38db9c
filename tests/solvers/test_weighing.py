"""In a busy week, branch and price settles the cost of maintenance once that of the changes is proved."""

from railspec.solvers.graph.incumbent import CHANGES_ONLY, Incumbent
from railspec.solvers.routing.changes import settle_maintenance
from tests.effort import sized
from tests.solvers.known import drawn, known, unlimited


def test_it_ends_at_the_optimum_unless_a_round_trip_could_be_paid_for():
    settled = []
    for number in filter(known, range(sized(40, 1000))):
        graph, best = known(number)
        incumbent = Incumbent(graph, unlimited())
        incumbent.keep(dearer := type(best)(best.changes, 2 * best.maintenance + 1), {})
        incumbent.at_hand.keep_up = lambda: None
        incumbent.prove(CHANGES_ONLY, best.changes)
        settle_maintenance(incumbent, seed=number)
        assert incumbent.bound <= best <= incumbent.best[0], number
        settled.append(incumbent.bound == incumbent.best[0])
        assert settled[-1] or (incumbent.best[0] == dearer and drawn(number).problem.rules.round_trips), (
            number
        )
    assert sum(settled) > len(settled) / 2
