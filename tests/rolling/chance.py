"""Events of every kind, drawn so that many of them fit a problem and its plan."""

from contextlib import suppress

from attrs import evolve

from railspec.domain import AxiomError, Gauges
from railspec.domain import events as e
from railspec.planning.rolling import RollError, roll


def draws(problem, plan, until, random):
    """For each list of the events, what draws one entry."""
    pick, names = random.choice, list(problem.assembly)
    stations, types = list(problem.net.station), list(problem.covers) or ["none"]
    rides = [(j.train, ride) for j in problem.schedule.journeys for ride in j.rides]
    bookings = [*problem.bookings, *plan.bookings]
    length = problem.period.end - problem.period.start

    def when():
        return random.randint(problem.period.start, until)

    def some():
        return random.randint(1, pick([3, 30, max(length // 4, 1)]))

    def maybe(value):
        return pick([None, value])

    def reading():
        name = pick(names)
        if random.random() < 0.5:
            return e.Reading(name, when(), {pick(types): Gauges(random.randrange(10**6))})
        return e.Reading(
            name, when(), odometer=(problem.assembly[name].odometer or 0) + random.randrange(10**5)
        )

    def failure():
        _, ride = pick(rides)
        at = random.randint(ride.departs + 1, ride.arrives)
        return e.LineFailure(pick(ride.assemblies), at, "tow", at + some(), maybe(pick(stations)), some())

    def extra():
        at, (origin, destination) = when() + some(), random.sample(stations, 2)
        return e.ExtraTrain(f"special {at}", origin, at, destination, at + some(), [pick(names)])

    def of_a_ride(make):
        train, ride = pick(rides)
        return make(train, ride.departs)

    def of_a_booking(make):
        booking = pick(bookings)
        return make(booking.assembly, booking.at, problem.time_of(booking).end + some())

    return {
        "readings": reading,
        "cancellations": lambda: of_a_ride(e.Cancellation),
        "exchanges": lambda: e.UnplannedExchange((pick(names), pick(names)), when()),
        "breakdowns": lambda: e.Breakdown(pick(names), when(), pick(types)),
        "delays": lambda: of_a_ride(lambda *ride: e.Delay(*ride, some(), pick([0, some()]))),
        "short_turns": lambda: of_a_ride(lambda *ride: e.ShortTurn(*ride, pick(stations))),
        "extra_trains": extra,
        "missed_changes": lambda: e.MissedChange((change := pick(plan.changes)).assemblies, change.at),
        "spares": lambda: e.SentSpare(pick(names), when(), pick(stations), maybe(pick(names))),
        "failures": failure,
        "defects": lambda: e.Defect(pick(names), (at := when()), "door", some(), maybe(at + some())),
        "missed_bookings": lambda: of_a_booking(lambda name, at, _: e.MissedBooking(name, at)),
        "overruns": lambda: of_a_booking(e.Overrun),
        "unbooked_work": lambda: e.UnbookedWork(pick(names), pick(types), when()),
        "closures": lambda: e.Closure((at := when()), at + some(), pick(list(problem.workshop))),
    }


def grown(problem, plan, random, tries, **options):
    """A record of those of so many events that `roll` takes, and what it then gives."""
    record, rolled = e.Events(), roll(problem, plan, **options)
    kinds = draws(problem, plan, rolled.elapsed.end, random)
    for key in random.choices(list(kinds), k=tries):
        try:
            longer = evolve(record, **{key: (*getattr(record, key), kinds[key]())})
        except (AxiomError, IndexError):  # there is nothing to draw from, or it is no event
            continue
        with suppress(RollError):
            record, rolled = longer, roll(problem, plan, longer, **options)
    return record, rolled
