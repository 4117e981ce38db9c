"""Sixty days of a depot, with delays, missed exams and breakdowns: ``python -m benchmarks.rolling``.

Each morning, and after each breakdown, the period is rolled on and `auto` repairs the plan. With no valid
plan, a best effort is run. A replay that shares no logic with railspec must find exactly the breaches that
were reported. Two things are then looked for, and the exit code is 1 if either is found:

- A problem without a plan *because of the plan before*. That plan is rolled again with no event. If this has
  no valid plan either, and the plan before was valid, then no event is to blame.
- A passenger ride past a limit that *no event forced*. The replay runs the same plan again with no event. If
  that assembly is past a limit there too, the plan meant it. That is forced only if it is proved that no plan
  keeps the limits and repairs alone, and an event is to blame for that.

``--horizon 1 --handover 0`` shows that both can be found.
"""

import argparse
import time
from collections import Counter
from copy import deepcopy
from random import Random

from attrs import evolve, frozen

from benchmarks.rolling_fleet import Depot, morning
from benchmarks.rolling_replay import Replay, minute
from railspec import replan, solve
from railspec.domain import Gauges, Interval
from railspec.domain.events import Cancellation, Defect, Delay, Events, MissedBooking
from railspec.domain.time import next_on_grid
from railspec.formats import plan_to_json, problem_from_json, problem_to_json
from railspec.formats.events_account import rolled_to_json
from railspec.formats.events_file import events_to_json
from railspec.planning import Plan, Status
from railspec.planning.core.changes import carry_out
from railspec.planning.rolling import Rolled, roll, with_handover
from railspec.solvers.advice import best_effort


@frozen
class Setting:
    """The last three are the chances that a train is late, an exam is missed, and a day has a breakdown."""

    seed: int = 0
    days: int = 60
    horizon: int = 2
    handover: int = 1
    time_limit: float = 5
    effort_limit: float = 5
    diagrams: int = 8
    late: float = 0.03
    missed: float = 0.05
    broken: float = 0.3


@frozen
class Step:
    """From one solve to the next. `documents` are its problem, plan, events and account, as JSON.

    With no valid plan, `blame` says why, and `is_hopeless` whether some breach is proved certain.
    """

    status: Status
    blame: str | None
    is_hopeless: bool
    events: Events
    rolled: Rolled
    documents: tuple
    solving: float
    rolling: float


def mishaps(random, setting, problem, plan, until, may_break):
    """What goes wrong until then, and when the controller rolls: then, or at once after a breakdown."""
    duties, now = carry_out(problem, plan.changes).duties, problem.period.start
    runs = [(name, task) for name, duty in duties.items() for task in duty.tasks_in(Interval(now, until))]
    runs = [(name, task) for name, task in runs if not task.empty]
    sound = [(name, task) for name, task in runs if not problem.assembly[name].needs_repair]
    defects, cancellations = [], []
    if may_break and sound and random.random() < setting.broken:
        name, task = random.choice(sound)
        until = next_on_grid(task.arrives - 5, now, problem.rules.step_minutes)
        defects.append(Defect(name, until - 1, "repair", 180))
        if task.destination != "Central":  # nothing there could take its train back
            back = duties[name].next_task(task.arrives)
            cancellations += [] if back.empty else [Cancellation(back.train, back.departs)]
    delays = [
        Delay(task.train, task.departs, min(5 + round(random.expovariate(1 / 12)), 60))
        for _, task in runs
        if task.arrives + 60 < until and random.random() < setting.late
    ]
    delays = list({delay.train[:3]: delay for delay in delays}.values())  # one for each diagram at the most
    missed = [
        MissedBooking(booking.assembly, booking.at)
        for booking in plan.bookings
        if booking.at < until and booking.type != "repair" and random.random() < setting.missed
    ]
    return Events(delays=delays, defects=defects, cancellations=cancellations, missed_bookings=missed), until


def bare(problem):
    """The problem that demands nothing but limits and repairs."""
    types = [
        evolve(each, requires={work: evolve(own, handover=Gauges()) for work, own in each.requires.items()})
        for each in problem.assembly_types
    ]
    return evolve(problem, assembly_types=types, orders=(), rules=evolve(problem.rules, maintain_due=False))


def history(setting):
    """Step after step. Each problem goes through its file format, as it would between two commands."""
    random, depot = Random(f"rolling {setting.seed}"), Depot.drawn(setting.seed, setting.diagrams)
    options = {"time_limit": setting.time_limit, "seed": setting.seed}
    problem = depot.first_problem(setting.horizon)
    if setting.handover:
        problem = with_handover(problem, setting.handover, depot.timetable(0, setting.horizon + 7))
    day, rest, before = 0, Plan(), None
    while day < setting.days:
        document, started = problem_to_json(problem), time.process_time()
        problem = problem_from_json(document)
        answer = replan(problem, rest, **options) if before else solve(problem, **options)
        plan = answer.plan or best_effort(problem, time_limit=setting.effort_limit).plan
        solving, blame, is_hopeless = time.process_time() - started, None, False
        if answer.plan is None:
            blame = _blame(before, options)
            is_hopeless = solve(bare(problem), **options).status is Status.INFEASIBLE
        is_morning = problem.period.start == morning(day)
        events, until = mishaps(random, setting, problem, plan, morning(day + 1), is_morning)
        days = int(until == morning(day + 1))
        timetable = depot.timetable(day, day + setting.horizon + 1) if days else None
        how, started = (
            {"days": days, "to": until, "timetable": timetable, "reopen": True},
            time.process_time(),
        )
        rolled = roll(problem, plan, events, **how)
        rolling = time.process_time() - started
        files = document, plan_to_json(plan, problem), events_to_json(events, problem), rolled_to_json(rolled)
        yield Step(answer.status, blame, is_hopeless, events, rolled, files, solving, rolling)
        before = problem, plan, how, blame
        day, problem, rest = day + days, rolled.problem, rolled.reopened


def _blame(before, options):
    if before is None:
        return "the first problem"
    problem, plan, how, earlier = before
    if solve(roll(problem, plan, **how).problem, **options).plan is not None:
        return "an event"
    if earlier is None:
        return "the plan before"
    return "an earlier event" if earlier.endswith("event") else earlier


def judged(steps):
    """The replay, and each breach that it finds or that was reported, by what there is to say of it."""
    replay, found = Replay(steps[0].documents[0]), Counter()
    for step in steps:
        problem, plan, events, account = step.documents
        until = minute(account["elapsed"]["end"])
        meant = {breach[:2] for breach in deepcopy(replay).run(problem, plan, {}, until)}
        real = replay.run(problem, plan, events, until)
        told = {(b["rule"], name, minute(b["at"])) for b in account["breaches"] for name in b["assemblies"]}
        told = {breach for breach in told if breach[0] != "order-missed"}
        found.update({"not reported": len(real - told), "reported but unfounded": len(told - real)})
        is_forced = step.is_hopeless and step.blame.endswith("event")
        for rule, name, _ in real:
            why = "not forced" if not is_forced else "forced, as no plan could avoid a breach"
            found[
                f"{rule}, {why if (rule, name) in meant else 'forced by an event after the plan was made'}"
            ] += 1
    return replay, +found


def lost_trains(setting, steps, replay):
    """How many passenger trains of the timetable were neither run once nor cancelled."""
    journeys = Depot.drawn(setting.seed, setting.diagrams).timetable(0, setting.days).schedule.journeys
    due = Counter(journey.train for journey in journeys if not journey.rides[0].empty)
    due.subtract(cancellation.train for step in steps for cancellation in step.events.cancellations)
    due.subtract(train for train, _, _ in replay.trains.elements())
    return sum(map(abs, due.values()))


def main():
    parser, usual = argparse.ArgumentParser(description=__doc__), Setting()
    for name in "seed", "days", "horizon", "handover", "diagrams":
        parser.add_argument(f"--{name}", type=int, default=getattr(usual, name))
    parser.add_argument("--time-limit", type=float, default=usual.time_limit, help="seconds for each search")
    setting = Setting(**vars(parser.parse_args()))
    steps = list(history(setting))
    replay, breaches = judged(steps)
    blames, lost = Counter(step.blame for step in steps if step.blame), lost_trains(setting, steps, replay)
    events = {
        key: sum(len(getattr(s.events, key)) for s in steps)
        for key in ("delays", "missed_bookings", "defects")
    }
    for title, figures in {
        "Events": events,
        "Notices": Counter(notice.topic.value for step in steps for notice in step.rolled.notices),
        "Changes made": Counter(change.kind.value for step in steps for change in step.rolled.done.changes),
        "Work done": replay.exams,
        "Passenger rides": {"run": replay.trains.total(), "lost": lost},
        "Solves": Counter(step.status.value for step in steps),
        "No valid plan, because of": blames,
        "Breaches": breaches,
        "Orders missed": {"in all": sum(b.rule == "order-missed" for s in steps for b in s.rolled.breaches)},
        "CPU s": {
            what: round(sum(getattr(step, what) for step in steps), 1) for what in ("solving", "rolling")
        },
    }.items():
        print(f"{title}:", "; ".join(f"{name} {count:,}" for name, count in figures.items()) or "none")
    unsound = [name for name in breaches if "forced" not in name or "not forced" in name]
    raise SystemExit(bool(lost or unsound or blames["the plan before"]))


if __name__ == "__main__":
    main()
