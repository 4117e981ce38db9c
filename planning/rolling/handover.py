"""Deriving the handover: what every assembly must have left so that the next days can be run."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, takewhile

from attrs import evolve, frozen

from railspec.domain.duty import Task
from railspec.domain.maintenance import AssemblyType, Requirement
from railspec.domain.time import DAY, Interval
from railspec.domain.urgency import maintenance_stations
from railspec.domain.wear import Gauge, Gauges
from railspec.planning.problem import Problem
from railspec.planning.rolling.board import Board, is_one_off
from railspec.planning.rolling.calendar import MOST_DAYS, NEARLY, days_later
from railspec.planning.rolling.outcome import RollError, Topic

__all__ = ["with_handover"]


@frozen
class _Day:
    """The rides that each duty of one assembly type starts in one day."""

    time: Interval
    duties: Sequence[Sequence[Task]]

    def most(self, gauge: Gauge) -> int:
        """The wear of its hardest duty. Time counts until the last arrival."""
        if gauge is Gauge.ELAPSED:
            return max((tasks[-1].arrives - self.time.start for tasks in self.duties), default=0)
        return max((sum(_wear(task, gauge) for task in tasks) for tasks in self.duties), default=0)


def with_handover(problem: Problem, days: int, timetable: Problem | None = None) -> Problem:
    """The problem in which every assembly must end with enough left, on each gauge, for so many more `days`.

    Those are days of `timetable`, which must hold them, or else the problem's own days again. The busiest run
    of so many days counts, of all that the two hold, so the amounts stay right as the period moves through
    the week. Each day counts with its hardest duty, since any assembly may be changed onto that.

    A handover leaves a day's wear of its limit unasked, unless one day needs more. It never passes the limit.
    """
    if not 1 <= days <= MOST_DAYS:
        raise ValueError(f"a handover is for 1 to {MOST_DAYS} days, not {days}")
    if timetable is not None and not holds_next_days(problem, days, timetable):
        needed = Interval(problem.period.end, days_later(problem.period.end, days, problem.timezone))
        raise RollError.of_timetable(
            f"it runs from {problem.spell(timetable.period)}, but the handover needs {problem.spell(needed)}"
        )
    types = (_handing_over(problem, each, days, timetable) for each in problem.assembly_types)
    return evolve(problem, assembly_types=tuple(types))


def kept_up(board: Board, following: Problem, days: int | None, timetable: Problem | None) -> Problem:
    """The next problem with a handover for so many `days`, or else with the one that it had.

    An appended timetable may raise that, by a handover of its own.
    """
    if days is not None:
        further = timetable if timetable and holds_next_days(following, days, timetable) else None
        following = with_handover(following, days, further)
    elif timetable is not None:
        types = (_raised(each, timetable.assembly_type.get(each.id)) for each in following.assembly_types)
        following = evolve(following, assembly_types=tuple(types))
    for each in following.assembly_types:
        for work, limits in each.requires.items():
            if limits.handover != board.problem.assembly_type[each.id].requires[work].handover:
                *others, last = [gauge.spell(amount) for gauge, amount in limits.handover.named()] or [""]
                amounts = f"{', '.join(others)} and {last}" if others else last
                message = (
                    f"Each assembly of type {each.id} must now end with {amounts} left before its {work}."
                )
                board.tell(following.period.end, Topic.HANDOVER, message)
    return following


def _raised(ours: AssemblyType, theirs: AssemblyType | None) -> AssemblyType:
    requires = dict(ours.requires)
    for work, stated in theirs.requires.items() if theirs else ():
        for gauge, amount in stated.handover.named() if work in requires else ():
            own = requires[work]
            if own.handover[gauge] is not None:
                most = min(max(own.handover[gauge] or 0, amount), own.ceiling(gauge) or 0)
                requires[work] = evolve(own, handover=evolve(own.handover, **{gauge.value: most}))
    return evolve(ours, requires=requires)


def holds_next_days(problem: Problem, days: int, timetable: Problem) -> bool:
    """Whether a timetable holds so many days after the period, give or take the length of a service day."""
    end, theirs = problem.period.end, timetable.period
    return theirs.start < end + NEARLY and days_later(end, days, problem.timezone) < theirs.end + NEARLY


def _handing_over(problem: Problem, each: AssemblyType, days: int, timetable: Problem | None) -> AssemblyType:
    known = list(_days(problem, each.id, problem, -1))[::-1]
    if timetable is None:  # a first day that is mostly over is no pattern, but its duties may be the hardest
        whole = [day for day in known if problem.period.start < day.time.start + NEARLY] or known
        known += whole * -(-days // len(whole))
    else:
        known += _days(problem, each.id, timetable, 1)
    requires = {
        work: evolve(limits, handover=_wanted(limits, known, days, _way(problem, each.id, work, known)))
        for work, limits in each.requires.items()
    }
    return evolve(each, requires=requires)


def _days(problem: Problem, assembly_type: str, source: Problem, step: int) -> Iterator[_Day]:
    """The days of `source`, from the end of the problem's period on, or back from there."""
    end, zone = problem.period.end, problem.timezone
    times = (
        Interval(days_later(end, n, zone), days_later(end, n + 1, zone)) for n in count(min(step, 0), step)
    )
    once = {(j.train, j.rides[0].departs) for j in source.schedule.journeys if is_one_off(source, j)}
    duties = [source.duties[a.id] for a in source.assemblies if a.type == assembly_type]
    for time in takewhile(source.period.overlaps, times):
        runs = ([t for t in duty.tasks_in(time) if (t.train, t.departs) not in once] for duty in duties)
        yield _Day(time, [tasks for tasks in runs if tasks])


def _way(problem: Problem, assembly_type: str, work: str, known: Sequence[_Day]) -> Mapping[Gauge, int]:
    """The longest way to the nearest workshop from where a day ends, unless it may be run overdue."""
    shops = {
        station
        for service, covered in problem.covers.items()
        if work in covered and not problem.rules.overdue_runs_empty
        for station in maintenance_stations(problem.workshops, assembly_type, service)
    }
    ends = {tasks[-1].destination for day in known for tasks in day.duties}
    ways = ([route for shop in shops if (route := problem.net.route(end, shop))] for end in ends)
    nearest = [min(routes) for routes in ways if routes]
    metres, minutes = max([0, *(r.metres for r in nearest)]), max([0, *(r.minutes for r in nearest)])
    return {Gauge.DISTANCE: metres, Gauge.RUNNING: minutes, Gauge.ELAPSED: minutes}


def _wanted(limits: Requirement, known: Sequence[_Day], days: int, way: Mapping[Gauge, int]) -> Gauges:
    wanted = {}
    for gauge, _ in limits.named():
        ceiling, daily = limits.ceiling(gauge) or 0, [day.most(gauge) for day in known]
        if gauge is Gauge.ELAPSED:
            needed, one_day = days * DAY, DAY
        else:
            needed = max(sum(daily[n : n + days]) for n in range(len(daily))) + way[gauge]
            one_day = max(daily)
        wanted[gauge.value] = min(needed, max(ceiling - one_day, max(daily) + way[gauge]), ceiling)
    return Gauges(**wanted)


def _wear(task: Task, gauge: Gauge) -> int:
    return task.metres if gauge is Gauge.DISTANCE else task.arrives - task.departs
