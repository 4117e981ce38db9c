"""One tiny problem, and its named variants: ``tiny()``, ``tiny(spare, one_track)``, ``tiny(orders=...)``.

Times are minutes from the period's start, 06:00 UTC; `at` turns them into instants. The grid has a step
of 10 minutes, and the period lasts 240.

    End ──30 km, 30 min── Hub ──10 km, 20 min── Works

    x, 50 km worn   End 0-30 Hub    Hub 60-90 End      End 120-150 Hub
    y, fresh        Works 10-30 Hub   Hub 60-80 Works    Works 200-220 Hub

A check is needed every 100 km, so x is due. `SWAP` at Hub sends it to Works for `CHECK`: that is `PLAN`.
"""

from datetime import UTC, datetime

from attrs import evolve

from railspec.domain import (
    Assembly,
    AssemblyType,
    Booking,
    Change,
    ChangeKind,
    ChangeTerms,
    DailyWindow,
    EmptyRideTerms,
    Gauges,
    Interval,
    Journey,
    Line,
    MaintenanceType,
    Net,
    Order,
    Pin,
    Requirement,
    Ride,
    RoundTrip,
    Schedule,
    Service,
    Shift,
    Station,
    Workshop,
    instant,
)
from railspec.planning import Plan, Problem, Rules, check

KM = 1000
START = instant(datetime(2026, 3, 2, 6, tzinfo=UTC))


def at(minutes):
    return START + minutes


def span(start, end):
    return Interval(at(start), at(end))


def ride(train, origin, departs, destination, arrives, km=None):
    """A journey of one ride. `train` has a letter for each assembly, from the front."""
    km = (
        km
        if km is not None
        else 30 * ("End" in (origin, destination)) + 10 * ("Works" in (origin, destination))
    )
    run = Ride(origin, at(departs), destination, at(arrives), km * KM, tuple(train))
    return Journey(f"{train}{departs}", (run,))


def edited(journey, **fields):
    return evolve(journey, rides=[evolve(run, **fields) for run in journey.rides])


def swap(pair="xy", minutes=30, station="Hub", kind=ChangeKind.DAY):
    return Change(kind, tuple(pair), at(minutes), station)


def empty_ride(pair, minutes):
    return Change(ChangeKind.EMPTY_RIDE, tuple(pair), at(minutes))


def trip(name, minutes, back, station="Works"):
    return RoundTrip((name,), at(minutes), station, at(back))


def booking(assembly="x", minutes=80, kind="check", workshop="shop"):
    return Booking(assembly, kind, workshop, at(minutes))


def order(assembly, minutes, kind="check"):
    return Order(assembly, kind, at(minutes))


def pin(duties="xy", minutes=30, station="Hub"):
    return Pin(ChangeKind.DAY, tuple(duties), at(minutes), station)


def shift(start, end, assemblies=None):
    return Shift(at(start), at(end), assemblies)


def plan(*steps):
    return Plan([s for s in steps if isinstance(s, Change)], [s for s in steps if isinstance(s, Booking)])


def broken(problem, *steps):
    """The rules that a plan of these steps breaks, by name."""
    return [violation.rule.value for violation in check(problem, plan(*steps)).violations]


SWAP, CHECK = swap(), booking()
PLAN = plan(SWAP, CHECK)
RELAY = (swap("yq"), swap("qz", 40))
X_RIDES = (ride("x", "End", 0, "Hub", 30), ride("x", "Hub", 60, "End", 90), ride("x", "End", 120, "Hub", 150))
Y_RIDES = (
    ride("y", "Works", 10, "Hub", 30),
    ride("y", "Hub", 60, "Works", 80),
    ride("y", "Works", 200, "Hub", 220),
)


def tiny(*variants, **fields):
    """The problem, with each variant applied in turn and then `fields` replaced."""
    hub = Station("Hub", day_change=ChangeTerms(10, 40), night_change=ChangeTerms(20, 5))
    problem = Problem(
        period=span(0, 240),
        rules=Rules(step_minutes=10),
        net=Net(
            (hub, Station("Works"), Station("End")),
            (Line(("Hub", "Works"), 10 * KM, 20), Line(("Hub", "End"), 30 * KM, 30)),
        ),
        maintenance_types=(MaintenanceType("check", ("clean",)), MaintenanceType("clean")),
        assembly_types=(AssemblyType("unit", {"check": Requirement(metres=100 * KM)}),),
        workshops=(
            Workshop("shop", "Works", (Service("unit", "check", 60, 100), Service("unit", "clean", 20, 7))),
        ),
        assemblies=(Assembly("x", "unit", since={"check": Gauges(50 * KM)}), Assembly("y", "unit")),
        schedule=Schedule((*X_RIDES, *Y_RIDES)),
    )
    for variant in variants:
        problem = variant(problem)
    return evolve(problem, **fields) if fields else problem


def rules(**fields):
    return lambda p: evolve(p, rules=evolve(p.rules, **fields))


def station(name, /, **fields):
    return lambda p: evolve(p, net=evolve(p.net, stations=_edited(p.net.stations, name, fields)))


def shop(**fields):
    return lambda p: evolve(p, workshops=_edited(p.workshops, "shop", fields))


def unit(**fields):
    return lambda p: evolve(p, assembly_types=_edited(p.assembly_types, "unit", fields))


def assembly(name, **fields):
    return lambda p: evolve(p, assemblies=_edited(p.assemblies, name, fields))


def limits(**gauges):
    return unit(requires={"check": Requirement(**gauges)})


def worn(name, km=None, **gauges):
    return assembly(name, since={"check": Gauges(km and km * KM, **gauges)})


def reserve(name, km=None, **gauges):
    return assembly(name, reserve={"check": Gauges(km and km * KM, **gauges)})


def on_days(*days):
    return shop(services=[Service("unit", "check", 60, 100, days)])


def fixed(train):
    return lambda p: evolve(
        p, schedule=Schedule([edited(j, fixed=True) if j.train == train else j for j in p.schedule.journeys])
    )


def joined_by(name, station, *journeys, kind="unit"):
    """A further assembly. Without journeys it is a spare."""
    return lambda p: evolve(
        p,
        assemblies=(*p.assemblies, Assembly(name, kind, station)),
        schedule=Schedule((*p.schedule.journeys, *journeys)),
    )


def other_type(problem):
    """A spare o of another type, at Hub."""
    problem = evolve(problem, assembly_types=(*problem.assembly_types, AssemblyType("other")))
    return joined_by("o", "Hub", kind="other")(problem)


def island(problem):
    """A spare i on a line of its own."""
    stations, lines = (Station("Isle"), Station("Cape")), (Line(("Isle", "Cape"), KM, 1),)
    net = Net((*problem.net.stations, *stations), (*problem.net.lines, *lines))
    return joined_by("i", "Isle")(evolve(problem, net=net))


def relay(problem):
    """For `RELAY`, in which y's duty passes through q to z. q cannot run it, and y cannot end on z's."""
    wash = Workshop("wash", "Hub", (Service("unit", "clean", 20, 500),))
    fleet = nothing_due, joined_by("q", "Hub"), joined_by("z", "Hub")
    wear = limits(metres=100 * KM, running_minutes=100), worn("y", 60), worn("q", running_minutes=90)
    for variant in (*fleet, *wear, reserve("z", 50)):
        problem = variant(problem)
    return evolve(problem, workshops=(*problem.workshops, wash))


def _edited(things, name, fields):
    return tuple(evolve(thing, **fields) if thing.id == name else thing for thing in things)


spare = joined_by("s", "Hub")
spare_at_works = joined_by("w", "Works")
nothing_due = worn("x", 0)
one_track = shop(tracks=1)
every_minute = rules(step_minutes=1)
night = rules(night=DailyWindow(22 * 60, 7 * 60))
empty_rides = rules(empty_rides=EmptyRideTerms(1000, cost_per_km=2, buffer_minutes=10))
round_trips = rules(round_trips=EmptyRideTerms(300, cost_per_km=2, buffer_minutes=10))
