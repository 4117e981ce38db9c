"""Making every duty chain again after the events: by an empty ride, by a swap, or by holding a train."""

from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from railspec.domain.changes import ChangeKind
from railspec.domain.network import Route
from railspec.domain.time import FOREVER, Instant, Interval, clock_time, spell_minutes
from railspec.planning.rolling.board import TURNAROUND, Board, Step
from railspec.planning.rolling.fitness import Fitness
from railspec.planning.rolling.outcome import Topic, refuse
from railspec.planning.verdict import Rule

LONGEST_WAIT = 120
"""No train is taken to wait more minutes than this for its assembly, unless the record says so.

An empty ride may wait longer if it is still to come, or belongs to a change.
"""


@frozen
class Position:
    """An assembly before step `index` of its row: it stands `here`, `free` from then on.

    `missed` are the cancelled steps since its last one. `late` is when events have let it go, if any has.
    """

    name: str
    index: int
    here: str
    free: Instant
    late: Instant
    missed: Sequence[Step]


def mend(board: Board, until: Instant = FOREVER) -> None:
    """In time order, close each gap before a step that starts before `until`."""
    while board.cancelled or board.altered or board.holds:
        gaps = [gap for name in board.rows if (gap := _first_gap(board, name)) and gap[1].start < until]
        if not gaps:
            return
        _close(board, *min(gaps, key=lambda gap: gap[1].start))


def prohibitions(board: Board, pair: tuple[str, str], at: Instant, where: str) -> Iterator[tuple[Rule, str]]:
    """The rules that an exchange at a station breaks."""
    problem = board.problem
    station, kind = problem.net.station[where], problem.kind_at(at)
    terms = station.night_change if kind == ChangeKind.NIGHT else station.day_change
    if terms is None:
        yield Rule.CHANGE_NOT_ALLOWED, f"although it allows no {kind} change"
    for window in station.shunting_windows:
        if window.forbidden and clock_time(at, problem.timezone) in window:
            yield Rule.SHUNTING_FORBIDDEN, f"although it forbids changes from {window}"
    if any(ban.forbids(Interval(at, at + 1), (where, where), pair) for ban in board.bans):
        yield Rule.CHANGE_BANNED, "under a ban"


def _positions(board: Board, name: str) -> Iterator[tuple[Position, Step | None]]:
    """Before each step that is not cancelled, and after the last."""
    steps, holds = board.rows[name].steps, [hold for hold in board.holds if hold.assembly == name]
    here, free, late, missed = board.rows[name].station, board.problem.period.start, -FOREVER, list[Step]()
    for index, step in enumerate((*steps, None)):
        if step and board.is_cancelled(step):
            missed.append(step)
            continue
        begun = (hold for hold in holds if not step or hold.time.start <= step.start)
        late = max([late, *(hold.time.end for hold in begun if hold.station == here)])
        yield Position(name, index, here, max(free, late), late, missed), step
        if step:
            here, free, missed = step.destination, max(free, step.end), []
            late = max(late, step.end) if step.seat[:2] in board.altered else late


def _first_gap(board: Board, name: str) -> tuple[Position, Step] | None:
    arrived = -FOREVER
    for at, step in _positions(board, name):
        late = max(at.late, arrived, _train_is_in(board, step)) if step and step.ride else at.late
        if step and (step.origin != at.here or step.start < late):
            return evolve(at, late=late), step
        arrived = step.end if step and step.ride else arrived
    return None


def _train_is_in(board: Board, step: Step) -> Instant:
    """When the train of a step arrives from its ride before, which other assemblies may have run."""
    before = step.seat[0], step.seat[1] - 1
    return board.ride(before).arrives if step.seat[1] and before not in board.cancelled else -FOREVER


def _close(board: Board, at: Position, step: Step) -> None:
    if step.origin != at.here and (route := _way(board, at, step)):
        _rejoin(board, at, step, route)
    elif step.ride and not step.ride.empty and _may_swap(board, at, step) and _swap(board, at, step):
        return
    elif step.origin != at.here:
        due = f"{board.names.station(step.origin)} by {board.problem.when(step.start)}"
        left = f"{at.name} is left at {board.names.station(at.here)}, and cannot be at {due}"
        key = ("cancellations",) if at.missed or not board.altered else ()
        refuse([(key, f"{left}; was more cancelled or exchanged?")])
    elif ride := next((s for s in board.rows[at.name].steps[at.index :] if _leaves(board, s, step)), None):
        if not (_is_missed_empty(board, at, ride) and _swap(board, at, ride)):
            _hold(board, at, ride, is_of_a_change=not step.ride)
    else:
        _shorten(board, at, step)


def _leaves(board: Board, ride: Step, step: Step) -> bool:
    """Whether `ride` is that step, or the empty ride of that occupied time."""
    return ride.ride is not None and ride.start == step.start and not board.is_cancelled(ride)


def _way(board: Board, at: Position, goal: Step) -> Route | None:
    """The route if there is time for it, or else the way of the cancelled rides."""
    ways = [board.problem.net.route(at.here, goal.origin)]
    if at.missed and (at.missed[0].origin, at.missed[-1].destination) == (at.here, goal.origin):
        metres = sum(step.ride.metres for step in at.missed if step.ride)
        ways.append(Route(metres, sum(step.end - step.start for step in at.missed)))
    return next((way for way in ways if way and at.free + way.minutes <= goal.start), None)


def _rejoin(board: Board, at: Position, goal: Step, route: Route) -> None:
    """Away from a workshop, one that has broken down leaves at once, so that there is time to change it."""
    by, leaves = goal.start, max(at.free, board.now)
    is_at_a_workshop = any(shop.station == at.here for shop in board.workshops)
    if not is_at_a_workshop and board.history(at.name).is_broken(leaves):
        by = min(by, leaves + route.minutes)
    steps, index = board.rows[at.name].steps, at.index
    while index and board.is_cancelled(steps[index - 1]) and steps[index - 1].start > by - route.minutes:
        index -= 1
    board.send_empty(at.name, (at.here, goal.origin), route, by, "to rejoin its duty", index)


def _may_swap(board: Board, at: Position, step: Step) -> bool:
    """A train that has left or is under way keeps its assembly, and so does a fixed ride."""
    earlier = [s for s in board.rows[at.name].steps[: at.index] if s.ride and not board.is_cancelled(s)]
    is_through = (earlier and earlier[-1].seat[0] == step.seat[0]) or _train_is_in(board, step) > step.start
    is_kept = is_through or board.ride(step.seat).fixed or step.seat in board.proposed
    return step.start >= board.now and not is_kept


def _is_missed_empty(board: Board, at: Position, step: Step) -> bool:
    """Whether another may take an empty ride that, if it waited, would miss the next passenger train."""
    if not board.ride(step.seat).empty or not _may_swap(board, at, step):
        return False
    free = at.late
    for later in board.rows[at.name].steps[at.index :]:
        if later.ride and not board.is_cancelled(later):
            if not later.ride.empty:
                return later.start < free and not later.ride.fixed
            free = max(free, later.start) + later.end - later.start
    return False


def _swap(board: Board, at: Position, step: Step) -> bool:
    """Give the train to the assembly that it disturbs least, and that one's duty to the late one."""
    problem, x = board.problem, at.name
    own = Fitness.of(board, x, at.free)
    others = (y for y in board.rows if y != x and problem.assembly[y].type == problem.assembly[x].type)
    offers = [offer for y in others if (offer := _offer(board, at, own, step, y))]
    if not offers:
        return False
    _, there, route = min(offers, key=lambda offer: offer[0])
    y, task = there.name, board.task(step)
    board.trade(x, y, step.start, {x: at.index, y: there.index})
    board.proposed.add(step.seat)
    if route:
        why = f"to run {board.called(step)} for {x}"
        board.send_empty(y, (there.here, step.origin), route, step.start, why, there.index)
    diagram = task.diagram or (task.empty and board.next_diagram(y, step.start))
    train = board.called(step) + (f" of diagram {diagram}" if diagram else "")
    here, origin = map(board.names.station, (at.here, step.origin))
    misses = f"{x} is free at {here} at {problem.when(at.free)}, too late for {train}"
    swap = f"{y} takes it from {origin} at {problem.when(step.start)}, and the two trade duties"
    board.tell(step.start, Topic.SWAP_PROPOSED, f"{misses}. Proposed: {swap}.", x, y)
    return True


def _offer(
    board: Board, at: Position, own: Fitness, step: Step, y: str
) -> tuple[tuple[object, ...], Position, Route | None] | None:
    """Whether `y` can take a step, and the late assembly its duty. The least rank disturbs least."""
    problem, keeps = board.problem, board.steps_before(y, step.start)
    there, following = next((p, s) for p, s in _positions(board, y) if p.index >= keeps)
    stays = [problem.stay_of(w.booking) for w in board.works if w.assembly == y and w.booking]
    free = max([there.free + TURNAROUND, board.now, *(t.end for t in stays if t.start < step.start)])
    route = None if there.here == step.origin else problem.net.route(there.here, step.origin)
    way = (
        None
        if not following or following.origin == at.here
        else _way(board, evolve(at, missed=()), following)
    )
    theirs = [s for s in board.rows[y].steps[there.index :] if not board.is_cancelled(s)]
    if (
        (there.here != step.origin and not route)
        or free + (route.minutes if route else 0) > step.start
        or (
            following
            and (following.start < at.free + TURNAROUND or (following.origin != at.here and not way))
        )
        or any(s.ride and s.ride.fixed for s in theirs)
        or any(prohibitions(board, (at.name, y), step.start, step.origin))
        or (fit := Fitness.of(board, y, free)).is_broken
    ):
        return None
    ours = [s for s in board.rows[at.name].steps[at.index :] if not board.is_cancelled(s)]
    fails = fit.fails_at(ours)
    if board.ride(step.seat).empty and (route or fails < FOREVER):
        return None  # it may still be offered the passenger train that follows
    rank = (
        -fails,
        sum(ride.metres for ride in (route, way) if ride),
        -own.fails_at(theirs),
        sum(stay.start >= step.start for stay in stays),
        -(following.start if following else FOREVER),
        y,
    )
    return rank, there, route


def _hold(board: Board, at: Position, step: Step, *, is_of_a_change: bool) -> None:
    """The train waits for its assembly, and keeps its running time unless its arrival is recorded."""
    problem, ride, wait = board.problem, board.ride(step.seat), at.late - step.start
    train = f"{board.called(step)} at {problem.when(step.start)}"
    late = f"{at.name} is not free at {board.names.station(at.here)} until {problem.when(at.late)}"
    if at.late > at.free:
        late = f"The train is not in at {board.names.station(at.here)} until {problem.when(at.late)}"
    arrives = ride.arrives if step.seat[:2] in board.recorded else ride.arrives + wait
    if arrives <= at.late:
        refuse([((), f"{late}, so {train} cannot arrive with it at {problem.when(arrives)}")])
    may_wait = ride.empty and (is_of_a_change or step.start >= board.now)
    if wait > LONGEST_WAIT and not may_wait and step.seat[:2] not in board.recorded:
        question = "was that cancelled, delayed or run by another?"
        refuse([((), f"{late}, {spell_minutes(wait)} after {train}; {question}")])
    if step.start >= board.now and not ride.empty and board.history(at.name).is_broken(at.late):
        refuse([((), f"{late}, and has broken down. No other can take {train}; cancel it, or send a spare")])
    board.alter(step.seat, evolve(ride, departs=at.late, arrives=arrives))
    message = f"{late}, so {train} is taken to leave {spell_minutes(wait)} late."
    board.tell(step.start, Topic.HELD_UP, message, *board.riders(step.seat[:2]))


def _shorten(board: Board, at: Position, step: Step) -> None:
    """A change at a station still counts as made: its partner does not have to wait."""
    rest = [evolve(step, start=at.late)] if at.late < step.end else []
    board.rows[at.name].steps[at.index : at.index + 1] = rest
    late = f"{at.name} is not free at {board.names.station(at.here)} until {board.problem.when(at.late)}"
    message = f"{late}, so its change at {board.problem.when(step.start)} is taken to be made late."
    board.tell(step.start, Topic.HELD_UP, message, at.name)
