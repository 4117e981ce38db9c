"""A timetable written around a plan: duties meet where a change is planted, and stand where a booking is."""

from itertools import pairwise

from attrs import define, evolve

from railspec.domain.changes import Change, ChangeKind, EmptyRide, RoundTrip, is_at_one_station
from railspec.domain.maintenance import AssemblyType, Booking, Service, Workshop
from railspec.domain.schedule import Journey, Ride, Schedule
from railspec.domain.time import DAY, DailyWindow, Instant, Interval, clock_time, next_on_grid
from railspec.domain.train import Assembly
from railspec.planning.plan import Plan
from railspec.planning.problem import USUAL_NIGHT, Problem, Rules
from railspec.solvers.protocol import Feature
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import LARGE, Setting

BLOCKING = (Feature.OPENING_HOURS, Feature.APPLIED_CHANGES)


@define(eq=False)
class Strand:
    """An original duty as far as it is written: where and from when it is free, and who runs it by then."""

    name: str
    holder: str
    station: str
    free: Instant
    spare: bool = False
    rides: int = 0


def tell_story(dice: Dice, setting: Setting) -> tuple[Problem, Plan]:
    """A problem in which nothing wears yet, and a plan that is possible in it."""
    story = Story(dice, setting)
    size = len(setting.fleet)
    for strand in dice.some(story.strands, 20):
        story.wander(strand)
    rescues = (
        dice.between(size // 3, size // 2 + 1) if size >= LARGE else dice.pick((1, 1, 2, 2, 2, 2, 1, 2, 1, 0))
    )
    for _ in range(rescues):
        story.rescue()
    if not rescues or dice.chance(30):
        story.visit(dice.pick(story.strands))
    for strand in story.strands:
        if not strand.rides or dice.chance(25):
            story.wander(strand)
    return story.problem(), Plan(tuple(story.changes), tuple(story.bookings))


class Story:
    def __init__(self, dice: Dice, setting: Setting) -> None:
        self.dice, self.setting, self.pace = dice, setting, setting.pace
        self.stations = [station.id for station in setting.net.stations]
        self.night = setting.night or USUAL_NIGHT
        self.journeys: list[Journey] = []
        self.changes: list[Change] = []
        self.bookings: list[Booking] = []
        self.track_free = {workshop.id: setting.start for workshop in setting.workshops}
        self.last_action_ends = setting.start + 1
        self.runs_overdue = Feature.OVERDUE_RUNS_EMPTY in setting.features
        self.strands = [
            Strand(name, name, self._away_from_workshops(), setting.start - self._head_start())
            for name in setting.fleet
        ]
        if Feature.SPARES in setting.features:
            spare = dice.pick(self.strands[1:])
            spare.spare, spare.station = True, dice.pick((self.stations[0], self.stations[0], spare.station))
        self.first_station = {strand.name: strand.station for strand in self.strands}

    def rescue(self) -> None:
        """Lead an assembly over one or two changes to a workshop, while its own duty runs on.

        A round trip may take the place of the changes, or of the ride to the workshop.
        """
        dice, fleet, booked = self.dice, self.setting.fleet, {booking.assembly for booking in self.bookings}
        if self.setting.round_trips and dice.chance(60) and self.round_trip(own := dice.pick(self.strands)):
            for _ in range(dice.pick((1, 2, 2))):
                self.wander(own)
            return
        pairs = [
            (own, last)
            for own in self.strands
            for last in self.strands
            if own is not last and fleet[own.name] == fleet[last.name] and not own.spare
            if not last.spare or self._workshops_for(last)
        ]
        if not pairs:
            return
        at_works = {self.stations[0]}
        own, last = min(
            dice.shuffled(pairs) if len(pairs) <= 12 else [dice.pick(pairs) for _ in range(12)],
            key=lambda pair: (
                pair[0].holder in booked,
                pair[0].holder != pair[0].name,
                pair[0].station in at_works,
            ),
        )
        links = [link for link, other in pairs if other is last and link is not own]
        way = [own, dice.pick(links), last] if links and dice.chance(35) else [own, last]
        if dice.chance(35):
            self.tempt(own)
        for one, other in pairwise(way):
            self.change(one, other, may_stay=one is own)
        if not (self.setting.round_trips and dice.chance(60) and self.round_trip(last)):
            self.visit(last)
        for _ in range(dice.pick((1, 2, 2))):
            self.wander(own)

    def tempt(self, strand: Strand) -> None:
        """Give a duty a stand at the workshop that is a minute too short, or that an option may block."""
        works, assembly_type, dice = self.setting.workshops[0], self.setting.fleet[strand.name], self.dice
        minutes = min(service.minutes for service in works.services if service.assembly_type == assembly_type)
        if strand.station == works.station:
            return
        if not strand.rides and strand.free <= self.setting.start and dice.chance(40):
            strand.free = self.setting.start - 1  # it is under way as the period starts
        self.ride(strand, works.station)
        may_be_blocked = not self.setting.features.isdisjoint(BLOCKING) and dice.chance(50)
        at = self._start(max(strand.free, self.setting.start) + works.minutes_before)
        leaves = at + minutes + works.minutes_after - (0 if may_be_blocked else 1)
        self.ride(strand, self._away_from_workshops(works.station), leaves)

    def change(self, one: Strand, other: Strand, *, may_stay: bool) -> None:
        """Let two duties trade assemblies, by an empty ride or where they are made to meet."""
        dice, terms = self.dice, self.setting.empty_rides
        route = self.setting.net.route(one.station, other.station)
        pair = (one.holder, other.holder)
        if terms and route and route.metres and dice.chance(65):
            at, minutes = self._start(one.free, other.free), route.minutes + terms.buffer_minutes
            self.changes.append(EmptyRide(pair, at))
        else:
            meeting = dice.pick((other.station, self._away_from_workshops()))
            if not may_stay and meeting == one.station:
                meeting = self._away_from_workshops(one.station)
            meeting = other.station if other.spare else meeting
            self.ride(one, meeting)
            self.ride(other, meeting)
            at = self._start(one.free, other.free)
            if not self.setting.night and not any(is_at_one_station(c.kind) for c in self.changes):
                self._put_edge_of_night_near(at)
            station = self.setting.net.station[meeting]
            at_night = clock_time(at, self.setting.timezone) in self.night
            offer = station.night_change if at_night else station.day_change
            assert offer is not None  # terms are only withdrawn once the story is told
            minutes = offer.minutes
            self.changes.append(Change(ChangeKind.NIGHT if at_night else ChangeKind.DAY, pair, at, meeting))
        other.holder, one.holder = pair
        self._occupy(at + minutes, one, other)

    def visit(self, strand: Strand) -> None:
        """Take a duty to a workshop, and book whoever runs it."""
        if not (workshops := self._workshops_for(strand)):
            return
        service = self._service(strand, workshop := self.dice.pick(workshops))
        self.ride(strand, workshop.station)
        self._book(strand, workshop, service)
        if self.dice.chance(40):
            self.wander(strand)

    def round_trip(self, strand: Strand) -> bool:
        """Send whoever runs a duty to a workshop elsewhere and back, if a route leads to one."""
        setting, terms = self.setting, self.setting.round_trips
        ways = [
            (workshop, route)
            for workshop in self._serving(strand)
            if workshop.station != strand.station
            if (route := setting.net.route(strand.station, workshop.station))
        ]
        if not (terms and ways):
            return False
        (workshop, route), at = self.dice.pick(ways), self._start(strand.free)
        strand.free = at + route.minutes
        self._book(strand, workshop, self._service(strand, workshop))
        back = self._start(strand.free)
        self.changes.append(RoundTrip((strand.holder,), at, workshop.station, back))
        self._occupy(back + route.minutes + terms.buffer_minutes, strand)
        return True

    def wander(self, strand: Strand) -> None:
        self.ride(strand, self._away_from_workshops(strand.station))

    def ride(self, strand: Strand, destination: str, departs: Instant | None = None) -> None:
        """Run a duty to a station, unless it is there or is a spare's. Others that stand ready may join."""
        dice, origin = self.dice, strand.station
        if strand.spare or origin == destination:
            return
        if departs is None:
            departs = strand.free + dice.pick((0, 0, 0, 0, 1, self.pace.unit))
        train = [strand]
        if Feature.COUPLED_TRAINS in self.setting.features:
            ready = (s for s in self.strands if s.station == origin and s.free <= departs and not s.spare)
            train = dice.shuffled([strand, *dice.some((s for s in ready if s is not strand), 70)])
        route = self.setting.net.route(origin, destination)
        metres = (
            route.metres if route and not dice.chance(25) else dice.pick((12_000, 20_001, 30_000, 999, 0))
        )
        arrives = departs + self.pace.minutes(dice, dice.pick((1, 1, 2)))
        names = tuple(member.name for member in train)
        empty = dice.chance((75 if destination == self.stations[0] else 20) if self.runs_overdue else 5)
        self._enter(Ride(origin, departs, destination, arrives, metres, names, empty))
        for member in train:
            member.station, member.free, member.rides = destination, arrives, member.rides + 1

    def problem(self) -> Problem:
        """The period ends with the last action, in a ride or after them all, and not always on the grid."""
        dice, setting = self.dice, self.setting
        last = max(self.last_action_ends, *(strand.free for strand in self.strands))
        end = dice.pick((last, last, last + self.pace.unit, self.last_action_ends, last - 1))
        maintain_due = not dice.chance(15) if setting.maintain_due is None else setting.maintain_due
        return Problem(
            timezone=setting.timezone,
            period=Interval(setting.start, max(end, self.last_action_ends)),
            rules=Rules(
                self.pace.step,
                self.night,
                maintain_due,
                setting.empty_rides,
                setting.round_trips,
                self.runs_overdue,
            ),
            net=setting.net,
            maintenance_types=setting.levels,
            assembly_types=tuple(
                AssemblyType(assembly_type) for assembly_type in sorted(set(setting.fleet.values()))
            ),
            workshops=setting.workshops,
            assemblies=tuple(
                Assembly(
                    s.name,
                    setting.fleet[s.name],
                    self.first_station[s.name] if s.spare or dice.chance(30) else None,
                )
                for s in self.strands
            ),
            schedule=Schedule(tuple(self.journeys)),
        )

    def _service(self, strand: Strand, workshop: Workshop) -> Service:
        assembly_type = self.setting.fleet[strand.name]
        return self.dice.pick([offer for offer in workshop.services if offer.assembly_type == assembly_type])

    def _book(self, strand: Strand, workshop: Workshop, service: Service) -> None:
        """As soon as its assembly is shunted in, and perhaps only when the track is free."""
        queues = Feature.CAPACITY in self.setting.features and not self.dice.chance(20)
        ready = max(strand.free, self.setting.start) + workshop.minutes_before
        at = self._start(ready, self.track_free[workshop.id] if queues else ready)
        self.bookings.append(Booking(strand.holder, service.type, workshop.id, at))
        self.track_free[workshop.id] = at + service.minutes
        self._occupy(at + service.minutes + workshop.minutes_after, strand)

    def _enter(self, ride: Ride) -> None:
        """Add a ride to the schedule, as a train of its own or as the next leg of the latest one."""
        latest = self.journeys[-1].rides[-1] if self.journeys else None
        if (
            latest
            and latest.destination == ride.origin
            and latest.arrives <= ride.departs
            and self.dice.chance(40)
        ):
            self.journeys[-1] = evolve(self.journeys[-1], rides=(*self.journeys[-1].rides, ride))
        else:
            self.journeys.append(Journey(str(101 + len(self.journeys)), (ride,)))

    def _put_edge_of_night_near(self, at: Instant) -> None:
        if self.dice.chance(55):
            edge = (
                clock_time(at, self.setting.timezone) + self.dice.pick((0, 0, 0, 1, self.pace.step))
            ) % DAY
            hours = 60 * self.dice.pick((7, 2, 20))
            begins, ends = DailyWindow(edge, (edge + hours) % DAY), DailyWindow((edge - hours) % DAY, edge)
            self.night = self.dice.pick((begins, ends))

    def _start(self, *ready: Instant) -> Instant:
        return next_on_grid(max(self.setting.start, *ready), self.setting.start, self.pace.step)

    def _occupy(self, until: Instant, *strands: Strand) -> None:
        self.last_action_ends = max(self.last_action_ends, until)
        for strand in strands:
            strand.free = until

    def _head_start(self) -> int:
        """How long before the period a duty may already be running."""
        return self.pace.minutes(self.dice, 2) if self.dice.chance(20) else 0

    def _workshops_for(self, strand: Strand) -> list[Workshop]:
        """Those that a duty can be run to. A spare's runs nowhere."""
        return [shop for shop in self._serving(strand) if not strand.spare or shop.station == strand.station]

    def _serving(self, strand: Strand) -> list[Workshop]:
        assembly_type = self.setting.fleet[strand.name]
        return [
            workshop
            for workshop in self.setting.workshops
            if any(service.assembly_type == assembly_type for service in workshop.services)
        ]

    def _away_from_workshops(self, origin: str | None = None) -> str:
        """A station other than `origin`, and seldom one where maintenance could be had without a change."""
        others = [station for station in self.stations if station != origin]
        shops = {workshop.station for workshop in self.setting.workshops}
        away = [station for station in others if station not in shops]
        return self.dice.pick(away if away and not self.dice.chance(6) else others)
