"""The generated problems of a campaign. Hypothesis draws them in rounds, each of one tier.

A round depends on nothing but the scope and its place in the campaign, so any process can draw it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from hashlib import sha256
from itertools import cycle
from pathlib import Path
from unittest import SkipTest

from attrs import evolve, frozen
from hypothesis import HealthCheck, Phase, Verbosity, given, seed, settings, target
from hypothesis.database import DirectoryBasedExampleDatabase, InMemoryExampleDatabase
from hypothesis.errors import Flaky, Unsatisfiable

from railspec.planning.plan import Status
from railspec.planning.problem import Problem
from railspec.spec.kit.situations import tally_of
from railspec.spec.kit.subject import Scope
from railspec.spec.kit.trials import Trial, is_large, laws_for
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.oracle import Case
from railspec.spec.planting.setting import DEPOT_RULES
from railspec.spec.strategies import TINY_TIERS, Tier, known_cases
from railspec.spec.transformations import unlabelled

_TINY, _DEPOT, _JOINED = (Tier.TINY, 10), (Tier.DEPOT, 10), (Tier.JOINED, 5)
HUNDRED = (
    *(_TINY, _DEPOT, _JOINED, _TINY, (Tier.RAILWAY, 2), (Tier.CROWDED, 3), _TINY),
    *(_DEPOT, _JOINED, _TINY, (Tier.RAILWAY, 2), (Tier.CROWDED, 3), _TINY, _TINY),
)
"""The rounds of each hundred problems, with their lengths."""
ONLY_TINY = (_TINY, _DEPOT, _TINY, _TINY)

YEARS_EVERY = 500
DEEP_FROM = 466
"""The last tiny rounds of each 500 are deep ones, which take longer to draw."""

LAW_EVERY = 10
MOST_RUNS = 20
MOST_KEPT = 128

TINY_RUN, LARGE_RUN = 22, 9
"""How many examples a run of Hypothesis has. From half way, and from the tenth, it climbs to the target."""


@frozen
class Round:
    """Its problems have the `numbers`, which count from 1 through the campaign."""

    tier: Tier
    numbers: range


_kept: dict[tuple[Scope, Tier, int], tuple[Round, Sequence[Trial]]] = {}


class _EnoughError(BaseException):
    """Ends a run. Hypothesis would take an Exception for a failing example."""


class _FailingError(Exception):
    """Tells Hypothesis that an example shows the finding."""


def rounds(scope: Scope, examples: int) -> Iterator[Round]:
    first = 1
    for tier, length in cycle(HUNDRED if scope.large else ONLY_TINY):
        if first > examples:
            return
        numbers, first = range(first, min(first + length, examples + 1)), first + length
        if tier is Tier.DEPOT and scope.features.isdisjoint(DEPOT_RULES):
            tier = Tier.TINY
        if scope.large and numbers[-1] % YEARS_EVERY == 100:
            yield Round(tier, numbers[:-1])
            tier, numbers = Tier.YEARS, numbers[-1:]
        elif scope.large and tier is Tier.TINY and numbers.start % YEARS_EVERY >= DEEP_FROM:
            tier = Tier.DEEP
        yield Round(tier, numbers)


def trials(scope: Scope, examples: int) -> Iterator[Trial]:
    return (trial for each in rounds(scope, examples) for trial in trials_of(scope, each))


def trials_of(scope: Scope, round_: Round) -> Sequence[Trial]:
    """Where the declared size leaves no room for its tier, tiny problems fill a round."""
    if is_kept(scope, round_):
        return _kept[_key(scope, round_)][1][: len(round_.numbers)]
    found: list[Trial] = []
    for run in range(MOST_RUNS):
        tier = round_.tier if run < 2 else Tier.TINY
        if len(found) < len(round_.numbers):
            _gather(scope, tier, f"{scope.seed}/{round_.numbers.start}/{run}", round_.numbers, found)
    keep(scope, round_, found)
    return found


def keep(scope: Scope, round_: Round, drawn: Sequence[Trial]) -> None:
    """The latest rounds stay at hand, since a test suite puts the same ones to many solvers."""
    _kept[_key(scope, round_)] = round_, drawn
    for oldest in list(_kept)[:-MOST_KEPT]:
        _kept.pop(oldest, None)


def is_kept(scope: Scope, round_: Round) -> bool:
    kept = _kept.get(_key(scope, round_))
    return kept is not None and kept[0].numbers.stop >= round_.numbers.stop


def _key(scope: Scope, round_: Round) -> tuple[Scope, Tier, int]:
    """A shorter round is the start of a longer one, and `large` only decides which rounds there are."""
    return evolve(scope, large=True), round_.tier, round_.numbers.start


def shrink_drawn(
    scope: Scope, trial: Trial, fails: Callable[[Trial], bool], tries: int, memory: Path | None
) -> None:
    """Let Hypothesis draw a trial again, try simpler ones on `fails`, and note the simplest in `memory`."""
    verdicts: dict[Problem, bool] = {}
    left = iter(range(tries))

    def test(case: Case) -> None:
        if not verdicts and case.problem == trial.problem:
            verdicts[case.problem] = True
        elif verdicts and next(left, None) is None:
            raise _EnoughError
        elif verdicts and case.problem not in verdicts and scope.largest.holds(case.problem):
            verdicts[case.problem] = fails(_trial_of(case, trial.tier, trial.origin, trial.laws))
        if verdicts.get(case.problem):
            raise _FailingError
        if not verdicts:
            _aim(Tier(trial.tier), case)

    _run(scope, Tier(trial.tier), trial.origin, test, (Phase.generate, Phase.target, Phase.shrink), memory)


def try_remembered(scope: Scope, fails: Callable[[Trial], bool], memory: Path) -> None:
    """Try what Hypothesis has noted until one `fails`. It forgets those that pass."""
    for tier in (tier for tier in Tier if _folder(scope, tier, memory).is_dir()):

        def test(case: Case, tier: Tier = tier) -> None:
            if fails(_trial_of(case, tier, "", tuple(laws_for(scope.features)))):
                raise _EnoughError

        _run(scope, tier, "", test, (Phase.reuse,), memory)


def _gather(scope: Scope, tier: Tier, origin: str, numbers: range, found: list[Trial]) -> None:
    """Take each example with a new timetable, and each that Hypothesis has brought nearer its target.

    Every run begins with the same few simplest examples, which are passed over. The first problem of a
    campaign has a plan, so that even the shortest can be passed.
    """
    simplest, best = iter(range(1 + _length(tier) // 10)), dict[object, int]()

    def test(case: Case) -> None:
        score, number = _aim(tier, case), numbers[len(found)]
        if next(simplest, None) is not None or score <= best.get(case.problem.schedule, -1):
            return
        best[case.problem.schedule] = score
        if scope.largest.holds(case.problem) and (number > 1 or case.known.plan):
            laws = Dice.seeded(scope.seed, number).shuffled(laws_for(scope.features))
            is_due = number % (LAW_EVERY if tier in TINY_TIERS else 2) == 0 and tier is not Tier.YEARS
            found.append(_trial_of(case, tier, origin, tuple(laws[:is_due])))
        if len(found) == len(numbers):
            raise _EnoughError

    _run(scope, tier, origin, test, (Phase.generate, Phase.target))


def _aim(tier: Tier, case: Case) -> int:
    """The target for tiny problems is a best plan with many changes, that meets many boundaries."""
    if tier not in TINY_TIERS:
        return 0
    situations = tally_of(_trial_of(case, tier, "", ())).situations.total()
    score = situations + (2 * len(case.known.plan.changes) if case.known.plan else 0)
    target(score)
    return score


def _trial_of(case: Case, tier: str, origin: str, laws: tuple[str, ...]) -> Trial:
    proved = case.known if case.known.status in (Status.OPTIMAL, Status.INFEASIBLE) else None
    large = is_large(case.problem) or proved is None
    return Trial(case.problem, case.known.plan, laws, large, proved, tier, origin)


def _run(
    scope: Scope,
    tier: Tier,
    origin: str,
    test: Callable[[Case], None],
    phases: Sequence[Phase],
    memory: Path | None = None,
) -> None:
    """A run draws otherwise without a database, so it always has one. No profile of the user's has a say."""
    database = (
        DirectoryBasedExampleDatabase(_folder(scope, tier, memory)) if memory else InMemoryExampleDatabase()
    )
    most = scope.largest
    strategy = known_cases(
        tier, features=scope.features, max_assemblies=min(50, most.assemblies), max_days=min(14, most.days)
    )

    @settings(
        settings.get_profile("default"),
        max_examples=_length(tier),
        phases=phases,
        database=database,
        derandomize=False,
        deadline=None,
        verbosity=Verbosity.quiet,
        print_blob=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @seed(origin)
    @given(strategy)
    def run(case: Case) -> None:
        test(_readable(scope, case))

    with suppress(_EnoughError, _FailingError, Flaky, Unsatisfiable, SkipTest):
        run()


def _readable(scope: Scope, case: Case) -> Case:
    """Diagrams and odometers are as new as the depot's rules, so an older solver may refuse their keys."""
    has_labels = any(assembly.odometer is not None for assembly in case.problem.assemblies)
    if has_labels and scope.features.isdisjoint(DEPOT_RULES):
        return evolve(case, problem=unlabelled(case.problem))
    return case


def _length(tier: Tier) -> int:
    return TINY_RUN if tier in TINY_TIERS else LARGE_RUN


def _folder(scope: Scope, tier: Tier, memory: Path) -> Path:
    """What Hypothesis notes are its choices, which mean the same only under the same features and size."""
    terms = repr((sorted(scope.features), scope.largest)).encode()
    return memory / f"{tier}-{sha256(terms).hexdigest()[:8]}"
