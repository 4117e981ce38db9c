"""Solvers that misread a rule of the depot: round trips, overdue empty rides, handover or time to shunt."""

from contextlib import suppress
from itertools import count
from unittest.mock import patch

from attrs import evolve

from railspec.domain import Gauge
from railspec.domain.changes import distance_cost
from railspec.domain.exchange import Exchange
from railspec.domain.wear import NO_GAUGES, Gauges
from railspec.planning import Answer, Cost, Problem, Status
from railspec.planning.core.changes import carry_out, difficulty
from railspec.planning.rules.bans import Bans
from railspec.planning.rules.shunting_windows import windows_met
from railspec.planning.search.exhaustive.sweep import sweep
from railspec.spec import Flaw
from railspec.spec.edits import put
from railspec.spec.planting.oracle import MOST_STEPS
from tests.kit.faults import MISPRICED, TOO_BOLD, TOO_SHY, faulty, spoils, with_fields
from tests.kit.misreadings import each, misreads, plus


def patched(flaws):
    """Turn a function that patches the rules into a solver. No law sees its search, so none can stop it."""

    def enter(patching):
        def solver(problem):
            steps = count()

            def tick():
                if next(steps) > MOST_STEPS:
                    raise TimeoutError

            with patching(), suppress(TimeoutError):
                plans = (plan for _, plan in sweep(problem, tick, every_change_set=False))
                return Answer(Status.OPTIMAL if (plan := next(plans, None)) else Status.INFEASIBLE, plan)
            return None

        solver.__name__ = patching.__name__
        return faulty(flaws | {Flaw.FALSE_OPTIMAL})(solver)

    return enter


def trips_of(problem, plan):
    return [made for made in carry_out(problem, plan.changes).exchanges if made.change.is_round_trip]


def dearer(answer, amounts):
    return evolve(answer, cost=answer.cost + Cost(sum(amounts)), bound=None)


# Round trips


@misreads(TOO_SHY)
def never_makes_a_round_trip(problem):
    return with_fields(problem, round_trips=None)


@misreads(TOO_BOLD)
def forgets_the_buffer_of_a_round_trip(problem):
    return with_fields(problem, round_trips=lambda terms: evolve(terms, buffer_minutes=0))


@misreads(TOO_SHY | TOO_BOLD)
def refuses_a_round_trip_that_just_fits(problem):
    """Its longer buffer may also run into a window, or out of the way of a ban."""
    return with_fields(
        problem, round_trips=lambda terms: evolve(terms, buffer_minutes=terms.buffer_minutes + 1)
    )


@misreads(TOO_BOLD)
def ignores_pinned_round_trips(problem):
    return evolve(problem, pins=tuple(pin for pin in problem.pins if pin.back is None))


def weightless(leg):
    """One of the two rides of each round trip has no km."""

    def empty_rides(made, real=Exchange.empty_rides):
        journeys = real(made)
        return put(journeys, (leg, "rides", 0, "metres"), 0) if made.change.is_round_trip else journeys

    return patch.object(Exchange, "empty_rides", empty_rides)


@patched(TOO_BOLD | TOO_SHY)
def forgets_the_km_of_the_way_out():
    return weightless(0)


@patched(TOO_BOLD | TOO_SHY)
def forgets_the_km_of_the_way_home():
    return weightless(1)


@patched(TOO_BOLD)
def bans_only_the_way_out():
    def change_breaches(rule, problem, made, real=Bans.change_breaches):
        return () if made.time.start == made.change.back else real(rule, problem, made)

    return patch.object(Bans, "change_breaches", change_breaches)


@spoils({Flaw.FALSE_INFEASIBLE})
def bans_the_whole_time_away(problem, answer):
    trips = trips_of(problem, answer.plan)
    is_banned = any(ban.forbids(t.time, t.stations, t.runs) for t in trips for ban in problem.bans)
    return Answer(Status.INFEASIBLE) if is_banned else answer


@spoils({Flaw.FALSE_INFEASIBLE})
def makes_no_round_trip_for_an_agreed_booking(problem, answer):
    trips = trips_of(problem, answer.plan)
    keeps_one = any(b.at in t.time for t in trips for b in problem.agreed_for(t.change.urgent))
    return Answer(Status.INFEASIBLE) if keeps_one else answer


@spoils(MISPRICED)
def prices_the_windows_of_the_whole_time_away(problem, answer):
    def price(made):
        return sum(window.extra_cost for _, window in windows_met(problem, made))

    return dearer(answer, (price(t) - sum(map(price, t.movements())) for t in trips_of(problem, answer.plan)))


@spoils(MISPRICED)
def rounds_up_each_ride_of_a_round_trip(problem, answer):
    def surplus(metres):
        rate = problem.rules.round_trips.cost_per_km
        return 2 * distance_cost(rate, metres) - distance_cost(rate, 2 * metres)

    return dearer(answer, (surplus(trip.route.metres) for trip in trips_of(problem, answer.plan)))


@spoils(MISPRICED)
def counts_the_difficulty_of_a_round_trip_twice(problem, answer):
    trips = trips_of(problem, answer.plan)
    return dearer(
        answer, (difficulty(problem, t.runs[0], problem.duties[t.runs[0]], t.change.at) for t in trips)
    )


# Overdue empty rides


@misreads(TOO_SHY | TOO_BOLD)
def never_lets_the_overdue_run_empty(problem):
    return with_fields(problem, overdue_runs_empty=False)


@misreads(TOO_BOLD)
def always_lets_the_overdue_run_empty(problem):
    return with_fields(problem, overdue_runs_empty=True)


@misreads(TOO_SHY | TOO_BOLD)
def excuses_no_empty_ride_of_the_timetable(problem):
    is_broken = any(assembly.needs_repair for assembly in problem.assemblies)
    return (
        with_fields(problem, empty=False) if problem.rules.overdue_runs_empty and not is_broken else problem
    )


@misreads(TOO_BOLD | TOO_SHY)
def an_excused_ride_does_not_wear(problem):
    rides = each(lambda ride: evolve(ride, metres=0) if ride.empty else ride)
    return with_fields(problem, rides=rides) if problem.rules.overdue_runs_empty else problem


@misreads(TOO_BOLD)
def excuses_passenger_rides_too(problem):
    return with_fields(problem, empty=True) if problem.rules.overdue_runs_empty else problem


# Handover


@misreads(TOO_BOLD)
def ignores_the_handover(problem):
    return with_fields(problem, handover=NO_GAUGES)


@misreads(TOO_SHY | TOO_BOLD)
def refuses_a_handover_met_exactly(problem):
    return with_fields(problem, handover=plus(1))


@misreads(TOO_BOLD)
def hands_over_one_unit_short(problem):
    return with_fields(problem, handover=plus(-1))


@misreads(TOO_BOLD)
def hands_over_only_km(problem):
    return with_fields(problem, handover=lambda handover: Gauges(metres=handover[Gauge.DISTANCE]))


def at_the_end(combined):
    """What a duty with both a reserve and a handover asks for."""

    def left_at_end(problem, name, duty, level, gauge, real=Problem.left_at_end):
        reserve = duty.reserve.get(level, NO_GAUGES)[gauge]
        handover = problem.type_of(name).requires[level].handover[gauge]
        is_single = reserve is None or handover is None
        return real(problem, name, duty, level, gauge) if is_single else combined(reserve, handover)

    return patch.object(Problem, "left_at_end", left_at_end)


@patched(TOO_SHY)
def adds_the_handover_to_the_reserve():
    return at_the_end(lambda reserve, handover: reserve + handover)


@patched(TOO_BOLD)
def a_reserve_replaces_the_handover():
    return at_the_end(lambda reserve, handover: reserve)


# Time to shunt


@misreads(TOO_BOLD)
def shunts_in_at_once(problem):
    return with_fields(problem, minutes_before=0)


@misreads(TOO_BOLD)
def shunts_out_a_minute_too_fast(problem):
    return with_fields(problem, minutes_after=lambda minutes: max(0, minutes - 1))


@misreads(TOO_SHY)
def refuses_shunting_that_just_fits(problem):
    return with_fields(problem, minutes_before=lambda minutes: minutes and minutes + 1)


@misreads(TOO_SHY)
def rounds_shunting_up_to_the_grid(problem):
    step = problem.rules.step_minutes
    return with_fields(problem, minutes_after=lambda minutes: -(-minutes // step) * step)


@misreads(TOO_SHY | TOO_BOLD)
def shunting_takes_a_track(problem):
    def folded(shop):
        services = (
            evolve(service, minutes=service.minutes + shop.minutes_after) for service in shop.services
        )
        return evolve(shop, services=tuple(services), minutes_after=0)

    return with_fields(problem, workshops=each(folded))


@patched(TOO_BOLD)
def shunts_for_no_agreed_booking():
    def stay_of(problem, booking, real=Problem.stay_of):
        return problem.time_of(booking) if booking in problem.bookings else real(problem, booking)

    return patch.object(Problem, "stay_of", stay_of)
