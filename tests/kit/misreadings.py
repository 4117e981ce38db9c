"""The larger half of the zoo: solvers that solve exactly, but a problem that they have misread."""

from unittest.mock import patch

from attrs import evolve

from railspec.domain import (
    AssemblyType,
    AxiomError,
    DailyWindow,
    Gauge,
    Interval,
    Journey,
    Schedule,
    exchange,
    local_time,
)
from railspec.domain.duty import Task
from railspec.domain.exchange import empty_journey
from railspec.domain.wear import NO_PRICES, Gauges
from railspec.planning import Answer
from railspec.planning.laws import splicing
from railspec.planning.search.shortfalls import due
from railspec.spec import Flaw
from railspec.spec.edits import put
from tests.kit.faults import MISPRICED, TOO_BOLD, TOO_SHY, exact, faulty, with_fields


def misreads(flaws):
    """Turn a misreading of the problem into a solver.

    Where wear has a price, nearly any misreading also misjudges which plan is best.
    """

    def enter(misread):
        def solver(problem):
            try:
                answer = exact(misread(problem))
            except AxiomError:  # the misread problem contradicts itself
                return None
            return answer if Flaw.WRONG_COST in flaws else evolve(answer, cost=None, bound=None)

        solver.__name__ = misread.__name__
        return faulty(flaws | {Flaw.FALSE_OPTIMAL})(solver)

    return enter


def each(change):
    """Apply a function to every item of a tuple or a mapping."""
    return lambda items: (
        tuple(map(change, items)) if isinstance(items, tuple) else {k: change(v) for k, v in items.items()}
    )


def longer(minutes):
    return lambda terms: evolve(terms, minutes=max(1, terms.minutes + minutes))


def unlimited(gauge):
    def lift(limits):
        return limits if limits[gauge] is None else evolve(limits, **{gauge.value: 10**6})

    return lift


def plus(amount):
    return lambda gauges: evolve(gauges, **{g.value: max(0, old + amount) for g, old in gauges.named()})


@misreads(TOO_BOLD)
def ignores_capacity(problem):
    return with_fields(problem, tracks=None)


@misreads(TOO_BOLD)
def ignores_opening_hours(problem):
    return with_fields(problem, open=None)


@misreads(TOO_BOLD)
def joins_opening_intervals(problem):
    def joined(hours):
        return hours and (Interval(min(h.start for h in hours), max(h.end for h in hours)),)

    return with_fields(problem, open=joined)


@misreads(TOO_BOLD)
def service_one_minute_short(problem):
    return with_fields(problem, services=each(longer(-1)))


@misreads(TOO_BOLD | MISPRICED)
def change_one_minute_short(problem):
    return with_fields(problem, day_change=longer(-1), night_change=longer(-1))


@misreads(TOO_SHY)
def refuses_an_exact_fit_in_a_stand(problem):
    return with_fields(problem, day_change=longer(1), night_change=longer(1))


@misreads(TOO_SHY)
def refuses_a_limit_met_exactly(problem):
    return with_fields(problem, requires=each(plus(-1)))


@misreads(TOO_BOLD | TOO_SHY)
def allows_one_unit_over_a_limit(problem):
    return with_fields(problem, requires=each(plus(1)))


@faulty({Flaw.INSUFFICIENT})
def forgets_empty_km(problem):
    """It pays for the km of an empty ride, but they do not wear the assemblies."""

    def weightless(assembly, origin, destination, at, route):
        return empty_journey(assembly, origin, destination, at, evolve(route, metres=0))

    def during(*arguments, real=splicing._during):
        cost, parts = real(*arguments)
        return cost, [(at, evolve(part, metres=0) if isinstance(part, Task) else part) for at, part in parts]

    # The laws work out each empty ride for themselves. Unless they forget too, they stop this solver.
    with patch.object(exchange, "empty_journey", weightless), patch.object(splicing, "_during", during):
        return exact(problem).plan


@misreads(TOO_BOLD | MISPRICED)
def forgets_the_buffer(problem):
    return with_fields(problem, buffer_minutes=0)


@misreads(TOO_SHY)
def never_rides_empty(problem):
    return with_fields(problem, empty_rides=None)


@misreads(TOO_BOLD | TOO_SHY)
def skips_the_substitute(problem):
    """Without its wear, an assembly may also seem too young for a booking."""
    fleet = (a if due(problem, a.id) else evolve(a, since={}) for a in problem.assemblies)
    return evolve(problem, assemblies=tuple(fleet))


@misreads(TOO_BOLD)
def ignores_reserves(problem):
    return with_fields(problem, reserve={})


@misreads(TOO_BOLD)
def ignores_running_minutes(problem):
    return with_fields(problem, requires=each(unlimited(Gauge.RUNNING)))


@misreads(TOO_BOLD)
def ignores_elapsed_time(problem):
    return with_fields(problem, requires=each(unlimited(Gauge.ELAPSED)))


@misreads(TOO_BOLD)
def ignores_order_deadlines(problem):
    return with_fields(problem, by=problem.period.end)


@misreads(TOO_SHY)
def starts_orders_a_minute_early(problem):
    return with_fields(problem, by=lambda by: by - 1)


@misreads(TOO_BOLD)
def parks_due_assemblies(problem):
    return with_fields(problem, maintain_due=False)


@misreads(TOO_SHY)
def never_parks_due_assemblies(problem):
    return with_fields(problem, maintain_due=True)


@misreads(TOO_BOLD | TOO_SHY)
def ignores_included_levels(problem):
    return with_fields(problem, includes=())


@misreads(TOO_BOLD | TOO_SHY)
def ignores_agreed_bookings(problem):
    return evolve(problem, bookings=())


@misreads(TOO_BOLD)
def ignores_applied_changes(problem):
    return evolve(problem, occupied=())


@misreads(TOO_BOLD | MISPRICED)
def ignores_shunting_windows(problem):
    return with_fields(problem, shunting_windows=())


@misreads(MISPRICED)
def ignores_exchange_difficulty(problem):
    return evolve(
        problem, assembly_types=tuple(AssemblyType(kind.id, kind.requires) for kind in problem.assembly_types)
    )


@misreads(MISPRICED)
def reads_trains_back_to_front(problem):
    return with_fields(problem, rides=each(lambda ride: evolve(ride, assemblies=ride.assemblies[::-1])))


@misreads(TOO_BOLD | TOO_SHY)
def night_includes_its_end(problem):
    return with_fields(problem, night=lambda night: DailyWindow(night.opens, night.closes + 1))


@misreads(TOO_BOLD | TOO_SHY | MISPRICED)
def ignores_the_clock_change(problem):
    hours, rest = divmod(local_time(problem.period.start, problem.timezone).utcoffset().total_seconds(), 3600)
    return problem if rest else evolve(problem, timezone=f"Etc/GMT{-int(hours):+}")


@misreads(TOO_BOLD | TOO_SHY | MISPRICED)
def mixes_types(problem):
    first = problem.assemblies[0].type
    return evolve(problem, assemblies=tuple(evolve(a, type=first) for a in problem.assemblies))


@misreads(TOO_BOLD | TOO_SHY)
def leaves_out_spares(problem):
    active = [a for a in problem.assemblies if problem.duties[a.id].tasks]
    return evolve(problem, assemblies=tuple(active))


@misreads(TOO_BOLD | MISPRICED)
def ignores_rides_before_the_period(problem):
    rides = [ride for ride in problem.schedule.rides() if ride.departs >= problem.period.start]
    start = problem.period.start
    fleet = tuple(evolve(a, station=problem.duties[a.id].station_at(start)) for a in problem.assemblies)
    journeys = tuple(Journey(str(number), (ride,)) for number, ride in enumerate(rides))
    return evolve(problem, schedule=Schedule(journeys), assemblies=fleet)


@misreads(TOO_BOLD | TOO_SHY)
def runs_past_the_period(problem):
    return put(problem, ("period", "end"), problem.period.end + 1)


@misreads(TOO_SHY)
def uses_the_first_workshop_only(problem):
    return evolve(problem, workshops=problem.workshops[:1])


@faulty({Flaw.FALSE_OPTIMAL})
def ignores_maintenance_cost(problem):
    answer = exact(with_fields(problem, services=each(lambda service: evolve(service, cost=0))))
    return Answer(answer.status, answer.plan)


@misreads(TOO_BOLD)
def ignores_breakdowns(problem):
    return with_fields(problem, needs_repair=None)


@misreads(TOO_BOLD)
def moves_fixed_rides(problem):
    return with_fields(problem, fixed=False)


@misreads(TOO_BOLD)
def ignores_pins(problem):
    return evolve(problem, pins=())


@misreads(TOO_BOLD)
def ignores_bans(problem):
    return evolve(problem, bans=())


@misreads(TOO_BOLD)
def ignores_shifts(problem):
    return with_fields(problem, shifts=())


@misreads(TOO_BOLD)
def ignores_weekdays(problem):
    return with_fields(problem, weekdays=None)


@misreads(TOO_BOLD)
def ignores_lower_limits(problem):
    return with_fields(problem, not_before=Gauges())


@misreads(MISPRICED)
def takes_grace_for_free(problem):
    return with_fields(problem, grace_cost=NO_PRICES)


@misreads(MISPRICED)
def throws_life_away_for_free(problem):
    return with_fields(problem, unused_cost=NO_PRICES)
