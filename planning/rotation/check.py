"""The checker of rotations: Definition 1 of Grimm et al. It needs no solver and no hypergraph."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum

from attrs import astuple, frozen
from icontract import ensure

from railspec.domain.changes import distance_cost
from railspec.domain.network import in_km
from railspec.domain.rotation import Composition, Cycle, Fleet, Offer, Rotation, Step, Trip
from railspec.domain.time import spell_minutes
from railspec.planning.laws import rotations as laws
from railspec.planning.laws.audit import audit
from railspec.planning.rotation.problem import RotationProblem, Transfer


class RotationRule(StrEnum):
    """The stable names of the rules that a rotation can break."""

    UNKNOWN_NAME = "unknown-name"
    SERVICE_NOT_OFFERED = "service-not-offered"
    TRIP_NOT_COVERED = "trip-not-covered"
    WRONG_COMPOSITION = "wrong-composition"
    NO_ROUTE = "no-route"
    TURN_TOO_SHORT = "turn-too-short"
    NEVER_SERVICED = "never-serviced"
    LIMIT_EXCEEDED = "limit-exceeded"


@frozen
class Breach:
    """One broken rule. `amount` is in minutes for a turn, and in metres for a stretch or a cycle."""

    rule: RotationRule
    message: str
    trip: str
    amount: int | None = None


@frozen
class RotationCost:
    """What one round of the timetable costs, by cause."""

    vehicles: int
    km: int
    empty_km: int
    coupling: int
    short_turns: int
    services: int
    irregularity: int

    @property
    def total(self) -> int:
        return sum(astuple(self))


@frozen
class Figures:
    """A valid rotation in numbers, for one round of the timetable."""

    vehicles: int
    empty_metres: int
    services: int
    cost: RotationCost


@frozen
class RotationVerdict:
    """The breaches of a rotation, or its figures if it has none."""

    breaches: tuple[Breach, ...] = ()
    figures: Figures | None = None

    @property
    def valid(self) -> bool:
        return not self.breaches

    def __bool__(self) -> bool:
        return self.valid


@frozen
class Link:
    """A step spelt out: a unit runs `trip`, and has `wait` minutes until `next` departs.

    Without a `transfer` it cannot get there. A pair that goes on as it is neither uncouples nor couples.
    """

    step: Step
    fleet: Fleet
    trip: Trip
    next: Trip
    wait: int
    offer: Offer | None
    transfer: Transfer | None
    stays: bool
    uncouples: bool
    couples: bool

    @property
    def way(self) -> Transfer:
        if self.transfer is None:
            raise LookupError(f"no way leads from trip {self.trip.id} to trip {self.next.id}")
        return self.transfer

    def spare(self, problem: RotationProblem) -> int:
        """The minutes of the wait that are not needed."""
        return self.wait - self.way.minutes - (self.uncouples + self.couples) * problem.terms.coupling_minutes


@ensure(laws.the_figures_add_up, "the figures add up")
@audit(laws.it_is_valid_exactly_if_it_can_be_run, "it is valid exactly if it can be run")
def check_rotation(problem: RotationProblem, rotation: Rotation) -> RotationVerdict:
    """Judge any rotation: its names, then its cover, its connections, and its stretches between services."""
    if breaches := tuple(_unknown_names(problem, rotation)) or tuple(_cover_faults(problem, rotation)):
        return RotationVerdict(breaches)
    cycles = links_of(problem, rotation)
    links = [link for cycle in cycles for link in cycle]
    breaches = tuple(breach for link in links for breach in _connection_faults(problem, link))
    if all(link.transfer for link in links):
        breaches += tuple(breach for cycle in cycles for breach in _maintenance_faults(cycle))
    return RotationVerdict(breaches, None if breaches else _figures(problem, rotation, links))


def compositions_of(rotation: Rotation) -> Mapping[str, Composition]:
    """The composition that runs each trip."""
    return {trip: tuple(fleet for _, fleet in units) for trip, units in _units(rotation).items()}


def links_of(problem: RotationProblem, rotation: Rotation) -> list[list[Link]]:
    """The links of each cycle, in a rotation whose names and cover are in order."""
    trains = compositions_of(rotation)
    moves = Counter(_move(step, after) for cycle in rotation.cycles for step, after in _neighbours(cycle))

    def link(fleet: str, step: Step, after: Step) -> Link:
        trip, following = problem.trip[step.trip], problem.trip[after.trip]
        offer = None if step.workshop is None else problem.offer[fleet, step.workshop]
        stays = following.follows == trip.id and offer is None
        kept = moves[_move(step, after)] == 2
        return Link(
            step,
            problem.fleet[fleet],
            trip,
            following,
            following.departs + step.wraps * problem.minutes - trip.arrives,
            offer,
            problem.transfer(trip.destination, following.origin, offer, stays=stays),
            stays,
            uncouples=not kept and len(trains[trip.id]) > 1,
            couples=not kept and len(trains[following.id]) > 1,
        )

    return [[link(cycle.fleet, *pair) for pair in _neighbours(cycle)] for cycle in rotation.cycles]


def stretches(cycle: Sequence[Link]) -> Iterator[tuple[Link, int]]:
    """For each service of a cycle, the metres run since the one before, empty rides included."""
    services = [index for index, link in enumerate(cycle) if link.offer]
    if not services:
        return
    last = services[-1]
    metres = cycle[last].way.after.metres
    for link in (*cycle[last + 1 :], *cycle[: last + 1]):
        metres += link.trip.metres + link.way.before.metres
        if link.offer:
            yield link, metres
            metres = link.way.after.metres


def _neighbours(cycle: Cycle) -> Iterator[tuple[Step, Step]]:
    return zip(cycle.steps, (*cycle.steps[1:], cycle.steps[0]), strict=True)


def _move(step: Step, after: Step) -> object:
    """What two units must have in common to stay coupled."""
    return step.trip, after.trip, after.place - step.place, step.workshop, step.wraps


def _units(rotation: Rotation) -> Mapping[str, list[tuple[int, str]]]:
    units = defaultdict(list)
    for cycle in rotation.cycles:
        for step in cycle.steps:
            units[step.trip].append((step.place, cycle.fleet))
    return {trip: sorted(found) for trip, found in units.items()}


def _unknown_names(problem: RotationProblem, rotation: Rotation) -> Iterator[Breach]:
    for cycle in rotation.cycles:
        if cycle.fleet not in problem.fleet:
            yield Breach(RotationRule.UNKNOWN_NAME, f"There is no fleet {cycle.fleet}.", cycle.steps[0].trip)
        for step in cycle.steps:
            if step.trip not in problem.trip:
                yield Breach(RotationRule.UNKNOWN_NAME, f"There is no trip {step.trip}.", step.trip)
            if step.workshop is not None and (cycle.fleet, step.workshop) not in problem.offer:
                message = f"No workshop {step.workshop} services fleet {cycle.fleet}."
                yield Breach(RotationRule.SERVICE_NOT_OFFERED, message, step.trip)


def _cover_faults(problem: RotationProblem, rotation: Rotation) -> Iterator[Breach]:
    units = _units(rotation)
    for trip in problem.trips:
        found = units.get(trip.id, [])
        if not found:
            yield Breach(RotationRule.TRIP_NOT_COVERED, f"No vehicle runs trip {_called(trip)}.", trip.id)
        elif not any(found == list(enumerate(allowed)) for allowed in trip.compositions):
            has = " and ".join(f"{fleet} at place {place}" for place, fleet in found)
            needs = " or ".join("+".join(allowed) for allowed in trip.compositions)
            message = f"Trip {_called(trip)} needs {needs}, but has {has}."
            yield Breach(RotationRule.WRONG_COMPOSITION, message, trip.id)


def _connection_faults(problem: RotationProblem, link: Link) -> Iterator[Breach]:
    via = f" by way of {link.offer.workshop}" if link.offer else ""
    way = f"from trip {_called(link.trip)} to trip {_called(link.next)}{via}"
    if link.transfer is None:
        yield Breach(RotationRule.NO_ROUTE, f"No empty ride can lead {way}.", link.trip.id)
    elif (lack := -link.spare(problem)) > 0:
        message = f"The connection {way} needs {spell_minutes(link.wait + lack)}, "
        overlap = f"but the trips overlap by {spell_minutes(-link.wait)}."
        message += overlap if link.wait < 0 else f"and has {spell_minutes(link.wait)}."
        yield Breach(RotationRule.TURN_TOO_SHORT, message, link.trip.id, lack)


def _maintenance_faults(cycle: Sequence[Link]) -> Iterator[Breach]:
    first, limit = cycle[0].trip.id, cycle[0].fleet.metres
    if limit is None:
        return
    total = sum(link.trip.metres + link.way.metres for link in cycle)
    if total and not any(link.offer for link in cycle):
        message = f"The cycle of trip {first} runs {in_km(total)} again and again, and has no service."
        yield Breach(RotationRule.NEVER_SERVICED, message, first, total)
    for link, metres in stretches(cycle):
        if metres > limit:
            over = f"{in_km(metres - limit)} over the limit of {in_km(limit)}"
            message = f"The stretch up to the service after trip {_called(link.trip)} is {over}."
            yield Breach(RotationRule.LIMIT_EXCEEDED, message, link.trip.id, metres - limit)


def _figures(problem: RotationProblem, rotation: Rotation, links: Sequence[Link]) -> Figures:
    terms, trains = problem.terms, compositions_of(rotation)
    short = [link for link in links if not link.stays and link.spare(problem) < terms.short_turn_minutes]
    irregular = [trips for trips in problem.series if len({trains[trip.id] for trip in trips}) > 1]
    cost = RotationCost(
        vehicles=sum(link.step.wraps * link.fleet.cost_per_day for link in links) * problem.days,
        km=sum(distance_cost(link.fleet.cost_per_km, link.trip.metres) for link in links),
        empty_km=sum(
            distance_cost(x.fleet.cost_per_km + terms.empty_cost_per_km, x.way.metres) for x in links
        ),
        coupling=sum(link.uncouples + link.couples for link in links) * terms.coupling_cost,
        short_turns=len(short) * terms.short_turn_cost,
        services=sum(link.offer.cost for link in links if link.offer),
        irregularity=sum(map(len, irregular)) * terms.irregular_cost,
    )
    return Figures(
        vehicles=sum(cycle.vehicles for cycle in rotation.cycles),
        empty_metres=sum(link.way.metres for link in links),
        services=sum(link.offer is not None for link in links),
        cost=cost,
    )


def _called(trip: Trip) -> str:
    """By the id that the rotation's file gives it, and by its public name."""
    return f"{trip.id} ({trip.name})" if trip.name else trip.id
