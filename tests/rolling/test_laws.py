"""The laws of rolling, on generated problems."""

from random import Random

from attrs import evolve
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from railspec.domain import Interval
from railspec.domain.time import DAY
from railspec.formats import problem_from_json, problem_to_json
from railspec.planning import Plan, Rule, apply_changes, check, is_possible, is_sufficient
from railspec.planning.core.changes import carry_out
from railspec.planning.meters import meters
from railspec.planning.rolling import Repeat, RollError, roll
from railspec.planning.search.shortfalls import shortfalls
from railspec.spec import plans, problems
from railspec.spec.strategies import planted
from tests.effort import sized
from tests.rolling.chance import grown

quick = settings(max_examples=sized(16, 40), phases=[Phase.generate])  # shrinking would take minutes


@st.composite
def days(draw):
    """A problem, a possible plan, and a minute inside the period."""
    problem = draw(problems().filter(lambda p: p.period.end - p.period.start > 2))
    plan = draw(plans(problem, possible=True).filter(lambda plan: is_possible(problem, plan)))
    return problem, plan, draw(st.integers(problem.period.start + 1, problem.period.end - 2))


@quick
@given(days(), st.booleans())
def test_with_no_events_gauges_and_breaches_are_the_checkers(day, reopen):
    problem, plan, at = day
    rolled = roll(problem, plan, days=0, to=at, reopen=reopen)
    duties = carry_out(problem, plan.changes).duties
    for name, duty in duties.items():
        for kind, meter, _ in meters(problem, name, duty, problem.agreed_for(name) + plan.bookings_of(name)):
            assert rolled.problem.assembly[name].worn(kind, meter.gauge) == meter.reading(at)
        assert rolled.problem.duties[name].station_at(at) == duty.station_at(at)

    def keys(violations):
        rules = (Rule.LIMIT_EXCEEDED, Rule.NOT_REPAIRED, Rule.ORDER_MISSED)
        return {(v.rule, v.assemblies, v.type, v.gauge) for v in violations if v.rule in rules and v.at < at}

    assert keys(rolled.breaches) == keys(shortfalls(problem, plan))


@quick
@given(days(), st.booleans(), st.data())
def test_rolling_in_two_steps_is_rolling_in_one(day, reopen, data):
    problem, plan, later = day
    step = problem.rules.step_minutes
    first = data.draw(st.sampled_from(range(problem.period.start + step, later, step) or [None]))
    if first is None or any(v.rule is Rule.ORDER_MISSED for v in shortfalls(problem, plan)):
        return
    one = roll(problem, plan, days=0, to=first, reopen=reopen)
    two = roll(one.problem, one.reopened, days=0, to=later, reopen=reopen)
    once = roll(problem, plan, days=0, to=later, reopen=reopen)
    assert two.problem == once.problem
    assert set(one.breaches + two.breaches) == set(once.breaches)


@quick
@given(planted(feasible=True), st.data())
def test_a_valid_plan_leaves_nothing_to_do_and_two_days_are_twice_one(case, data):
    problem, plan = case.problem, case.plan
    while (smaller := check(problem, plan).witness) is not None:
        plan = smaller
    at = data.draw(st.integers(problem.period.start + 1, problem.period.end))
    following = roll(problem, plan, days=int(at == problem.period.end), to=at).problem
    applied = apply_changes(problem, plan)
    if at < problem.period.end:
        assert is_sufficient(following, Plan())
    for name, duty in following.duties.items():
        rest = Interval(at, at + 10 * DAY)
        assert duty.tasks_in(rest) == applied.duties[name].tasks_in(rest)
    twice, once = roll(roll(problem, plan).problem, Plan()), roll(problem, plan, days=2)
    assert evolve(twice.problem, period=once.problem.period) == once.problem


@quick
@given(days(), st.booleans(), st.sampled_from([None, Repeat()]), st.integers(0, 2), st.integers(0, 2**32))
def test_any_events_give_a_lawful_problem_or_a_reason(day, reopen, timetable, count, seed):
    """The record grows by each event that fits it, so most hold several."""
    problem, plan, at = day
    options = {"days": count, "to": at, "timetable": timetable, "reopen": reopen}
    try:
        following = roll(problem, plan, **options).problem
    except RollError as error:
        following, culprit = None, error.culprit
    if following is None:
        assert culprit == "timetable"
        return
    following = grown(problem, plan, Random(seed), 8, **options)[1].problem
    assert problem_from_json(problem_to_json(following)) == following
