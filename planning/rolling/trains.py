"""Events that alter the rides: cancellations, delays, short turns, failures on the line and extra trains."""

from collections import defaultdict
from collections.abc import Sequence

from attrs import evolve

from railspec.domain.axioms import Faults, Place, unknown
from railspec.domain.events import Delay, ExtraTrain, LineFailure, ShortTurn
from railspec.domain.names import EMPTY_RIDE, EXTRA
from railspec.domain.network import Net
from railspec.domain.schedule import Journey, Ride
from railspec.domain.time import Instant, Interval, spell_minutes
from railspec.planning.rolling.board import Board, Hold, Step
from railspec.planning.rolling.outcome import Topic

Seat = tuple[int, ...]


def cancel(board: Board, *, must_match: bool) -> Faults:
    problem = board.problem
    trains: defaultdict[str, list[tuple[str, Step]]] = defaultdict(list)
    for name, row in board.rows.items() if board.events.cancellations else ():
        for step in (step for step in row.steps if step.ride):
            trains[board.train(step)].append((name, step))
    for index, cancellation in enumerate(board.events.cancellations):
        place, train, at = ("cancellations", index), cancellation.train, cancellation.departs
        struck = [(name, s) for name, s in trains[train] if cancellation.strikes(board.timetabled(s.seat))]
        if any(step.start < problem.period.start for _, step in struck):
            yield place, f"{problem.when(at)} is before the period, so that ride is in the gauges already"
        elif any(_is_occupied(board, name, step) for name, step in struck if not board.is_cancelled(step)):
            yield place, f"train {train} is part of a change, and cannot be cancelled by itself"
        elif must_match and not struck:
            yield from _no_such_ride(board, train, at, place)
        for _, step in struck:
            _strike(board, step.seat[:2])


def delay(board: Board, event: Delay, place: Place) -> Faults:
    problem, seat = board.problem, _seat(board, event.train, event.departs)
    if faults := list(_not_running(board, event.train, event.departs, place)):
        yield from faults
        return
    ride = board.timetabled(seat)
    departs, arrives = ride.departs + event.departure_minutes, ride.arrives + event.minutes
    if arrives <= departs:
        yield (*place, "minutes"), f"train {event.train} would arrive before it leaves"
    elif event.departure_minutes and ride.departs < problem.period.start:
        yield (*place, "departure_minutes"), f"train {event.train} left before the period"
    else:
        board.alter(seat, evolve(ride, departs=departs, arrives=arrives))
        board.recorded.add(seat)
        here, there = map(board.names.station, (ride.origin, ride.destination))
        leaves = f"leaves {here} {spell_minutes(event.departure_minutes)} late, and " * (
            departs > ride.departs
        )
        reaches = f"reaches {there} at {problem.when(arrives)}, {spell_minutes(event.minutes)} late"
        message = f"{_subject(board, seat)} {leaves}{reaches}."
        board.tell(ride.departs, Topic.DELAYED, message, *board.riders(seat))


def turn_short(board: Board, event: ShortTurn, place: Place) -> Faults:
    """The train ends at the station. The next train of each of its assemblies starts there, if it can."""
    problem, seat, station = board.problem, _seat(board, event.train, event.departs), event.station
    if faults := list(_not_running(board, event.train, event.departs, place)):
        yield from faults
        return
    seats, called = _rest_of_journey(board, seat), board.names.station
    last = next((s for s in seats if _is_on_the_way(problem.net, board.ride(s), station)), None)
    if last is None or station == board.ride(seats[-1]).destination:
        cause = f"{called(station)} is not on the way of train {event.train}, short of its end"
        yield (*place, "station"), cause
        return
    ride = _split(problem.net, board.ride(last), station)[0]
    if event.arrives is not None and event.arrives <= ride.departs:
        leaves = f"leaves {called(ride.origin)} at {problem.when(ride.departs)}"
        yield (*place, "arrives"), f"train {event.train} {leaves}"
        return
    _end_train(board, last, evolve(ride, arrives=ride.arrives if event.arrives is None else event.arrives))
    names = board.riders(last)
    message = (
        f"{_subject(board, seat)} ends at {called(station)} at {problem.when(board.ride(last).arrives)}."
    )
    board.tell(ride.departs, Topic.TURNED_SHORT, message, *names)
    for name in names:
        rides = [step for step in board.run(name) if step.ride]
        after = next(n for n, step in enumerate(rides) if step.seat[:2] == last) + 1
        if after < len(rides) and rides[after].origin != station:
            _start_at(board, name, rides[after], station)


def fail(board: Board, event: LineFailure, place: Place) -> Faults:
    """The train is brought to a station, and runs no further."""
    problem, name, called = board.problem, event.assembly, board.names.station
    step = next((s for s in board.run(name) if s.ride and s.start < event.at <= s.end), None)
    if step is None:
        yield place, f"{name} is on no ride at {problem.when(event.at)}; record a breakdown, or the delay too"
        return
    ride, seat, station = board.ride(step.seat), step.seat[:2], event.station or step.destination
    route, names = problem.net.route(ride.origin, station), board.riders(seat)
    if seat in board.failed:
        yield place, f"{board.called(step)} has failed already; record a breakdown instead"
        return
    board.failed.add(seat)
    if station == ride.origin:  # no ride can end where it starts
        for later in _rest_of_journey(board, seat):
            _strike(board, later)
        board.holds += (Hold(each, station, Interval(step.start, event.arrives)) for each in names)
    elif station == ride.destination:
        _end_train(board, seat, evolve(ride, arrives=event.arrives))
    elif route:
        _end_train(board, seat, evolve(ride, destination=station, arrives=event.arrives, metres=route.metres))
    else:
        yield (*place, "station"), f"no lines join {called(ride.origin)} and {called(station)}"
        return
    brought = f"is brought to {called(station)} at {problem.when(event.arrives)}"
    board.tell(event.at, Topic.FAILED, f"{name} failed on {board.called(step)}, which {brought}.", *names)


def run_extra(board: Board, event: ExtraTrain, place: Place) -> Faults:
    problem, (here, there) = board.problem, map(board.names.station, (event.origin, event.destination))
    route = problem.net.route(event.origin, event.destination)
    metres = route.metres if event.metres is None and route else event.metres
    busy = [
        (name, s) for name in event.assemblies for s in board.run(name) if s.start <= event.departs < s.end
    ]
    if metres is None:
        yield place, f"no lines join {here} and {there}, so the train must give its km"
    elif _seat(board, event.train, event.departs):
        yield place, f"train {event.train} at {problem.when(event.departs)} is in the schedule already"
    elif busy:
        yield from ((place, f"{name} is {doing(board, step)}") for name, step in busy)
    else:
        for name, step in board.enter(Journey(event.train, (event.ride(metres),), EXTRA)):
            board.rows[name].steps.insert(board.steps_before(name, step.start), step)
        board.altered[step.seat[:2]] = event.ride(metres)
        board.recorded.add(step.seat[:2])
        run = f"from {here} to {there} at {problem.when(event.departs)}"
        message = f"The extra train {event.train} runs {run}, with {' and '.join(event.assemblies)}."
        board.tell(event.departs, Topic.EXTRA_TRAIN, message, *event.assemblies)


def doing(board: Board, step: Step) -> str:
    """What keeps an assembly busy."""
    what = f"on {board.called(step)}" if step.ride else "in a change"
    return f"{what} from {board.problem.spell(Interval(step.start, step.end))}"


def _seat(board: Board, train: str, departs: Instant) -> Seat:
    """The ride of a train that the timetable has at `departs`, or nothing."""
    journeys = ((j, journey) for j, journey in enumerate(board.journeys) if journey.train == train)
    seats = (
        (j, r) for j, journey in journeys for r, ride in enumerate(journey.rides) if ride.departs == departs
    )
    return next(seats, ())


def _not_running(board: Board, train: str, departs: Instant, place: Place) -> Faults:
    when = board.problem.when(departs)
    if not (seat := _seat(board, train, departs)):
        yield from _no_such_ride(board, train, departs, place)
    elif seat in board.cancelled:
        yield place, f"train {train} at {when} is cancelled, or was ended by another event"
    elif board.timetabled(seat).arrives <= board.problem.period.start:
        yield place, f"train {train} at {when} arrived before the period"


def _no_such_ride(board: Board, train: str, at: Instant, place: Place) -> Faults:
    when = board.problem.when
    if times := [ride.departs for j in board.journeys if j.train == train for ride in j.rides]:
        near = min(times, key=lambda start: abs(start - at))
        yield place, f"train {train} does not depart at {when(at)}; did you mean {when(near)}?"
    elif named := [
        (abs(r.departs - at), j.train)
        for j in board.journeys
        if train in (j.name, board.names.train(j.train, j.rides[0].departs))
        for r in j.rides
    ]:
        yield (*place, "train"), f"{train!r} is a train's public name; give its id, {min(named)[1]!r}"
        return
    yield from unknown("train", train, dict.fromkeys(j.train for j in board.journeys), *place, "train")


def _strike(board: Board, seat: Seat) -> None:
    if seat not in board.cancelled:
        board.cancelled.add(seat)
        ride = board.ride(seat)
        here, there = map(board.names.station, (ride.origin, ride.destination))
        message = f"{_subject(board, seat)} from {here} to {there} at {board.problem.when(ride.departs)}"
        board.tell(ride.departs, Topic.CANCELLED, f"{message} is cancelled.", *board.riders(seat))


def _subject(board: Board, seat: Seat) -> str:
    """A train at the start of a sentence."""
    name = board.names.train(board.journeys[seat[0]].train, board.timetabled(seat).departs)
    return "The empty ride" if name == EMPTY_RIDE else f"Train {name}"


def _is_occupied(board: Board, name: str, ride: Step) -> bool:
    return any(not s.ride and s.start < ride.end and ride.start < s.end for s in board.rows[name].steps)


def _rest_of_journey(board: Board, seat: Seat) -> Sequence[Seat]:
    """This ride and the later ones of its train, up to the first that is cancelled."""
    seats = [(seat[0], r) for r in range(seat[1], len(board.journeys[seat[0]].rides))]
    return seats[: next((n for n, each in enumerate(seats) if each in board.cancelled), None)]


def _end_train(board: Board, seat: Seat, last: Ride) -> None:
    board.alter(seat, last)
    board.recorded.add(seat)
    for later in _rest_of_journey(board, seat)[1:]:
        _strike(board, later)


def _start_at(board: Board, name: str, first: Step, station: str) -> None:
    """Let a train start at a station that it would pass, at the time at which it would."""
    net, seats = board.problem.net, _rest_of_journey(board, first.seat[:2])
    passing = next(
        (n for n, seat in enumerate(seats) if _is_on_the_way(net, board.ride(seat), station)), None
    )
    if passing is None or _is_occupied(board, name, first):
        return
    if rest := _split(net, board.ride(seats[passing]), station)[1]:
        board.alter(seats[passing], rest)
    skipped = passing + (rest is None)
    for seat in seats[:skipped]:
        _strike(board, seat)
    if skipped < len(seats):
        at = board.ride(seats[skipped]).departs
        starts = f"starts at {board.names.station(station)} at {board.problem.when(at)}"
        message = f"{_subject(board, first.seat[:2])} {starts}."
        board.tell(first.start, Topic.TURNED_SHORT, message, *board.riders(seats[skipped]))


def _is_on_the_way(net: Net, ride: Ride, station: str) -> bool:
    """Whether a ride ends at a station, or its route leads through it."""
    if station in (ride.origin, ride.destination):
        return station == ride.destination
    whole = net.route(ride.origin, ride.destination)
    there, on = net.route(ride.origin, station), net.route(station, ride.destination)
    is_long_enough = ride.arrives - ride.departs > 1
    return bool(is_long_enough and whole and there and on and there.metres + on.metres == whole.metres)


def _split(net: Net, ride: Ride, station: str) -> tuple[Ride, Ride | None]:
    """A ride up to a station on its way, and from there. Its km and minutes are shared as its route's are."""
    there, on = net.route(ride.origin, station), net.route(station, ride.destination)
    if station == ride.destination or not (there and on):
        return ride, None
    metres = ride.metres * there.metres // (there.metres + on.metres)
    at = ride.departs + max((ride.arrives - ride.departs) * there.minutes // (there.minutes + on.minutes), 1)
    return (
        evolve(ride, destination=station, arrives=at, metres=metres),
        evolve(ride, origin=station, departs=at, metres=ride.metres - metres),
    )
