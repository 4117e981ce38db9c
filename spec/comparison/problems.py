"""The problems of a comparison. Each has a name."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import count, cycle

from railspec.domain.axioms import likely
from railspec.formats import InputError
from railspec.formats.files import FilePath
from railspec.planning.generate import some_change_is_needed
from railspec.planning.problem import Problem
from railspec.solvers.protocol import Feature
from railspec.spec.kit.corpus import given_trial, problem_paths
from railspec.spec.kit.rounds import Round, trials_of
from railspec.spec.kit.subject import Scope, Subject
from railspec.spec.kit.trials import Trial
from railspec.spec.planting import plant
from railspec.spec.planting.dice import Dice
from railspec.spec.planting.setting import LIMITS
from railspec.spec.planting.sizes import Size
from railspec.spec.strategies import Tier

USUAL_TIERS = (Tier.TINY, Tier.CROWDED, Tier.JOINED, Tier.RAILWAY)
LONGEST_ROUND = 5
CAUSES = LIMITS | {Feature.ORDERS}

Named = tuple[str, Trial]


def generated(subjects: Sequence[Subject], examples: int, tiers: Sequence[Tier]) -> Iterator[Named]:
    """Problems that every solver takes. The tiers take turns, and so get about as many each."""
    features = frozenset.intersection(*(subject.features for subject in subjects))
    if features.isdisjoint(CAUSES):
        message = f"the solvers share none of {', '.join(sorted(CAUSES))}, so no problem needs maintenance"
        raise InputError.because("features", message, "usage")
    largest = reduce(Size.within, (subject.largest for subject in subjects))
    return _drawn(Scope(features, subjects[0].seed, largest=largest), examples, tiers)


def given(subjects: Sequence[Subject], places: Iterable[FilePath]) -> list[Named]:
    """All are read at once, so that a bad file shows before any solver runs."""
    trials = [given_trial(path) for path in problem_paths(places)]
    if not any(subject.takes(trial.problem) for subject in subjects for trial in trials):
        message = "each is beyond the features or the size that every solver declares"
        raise InputError.because("problems", message, "usage")
    return [(trial.origin, trial) for trial in trials]


def trivial(subject: Subject) -> Problem:
    """A problem of two assemblies that needs a change, so that a solver has to search."""
    features = sorted(subject.features & CAUSES)
    dice = (Dice.seeded("warm-up", number) for number in count())
    drafts = (plant(each, features, assemblies=range(2, 3), may_nudge=False).problem for each in dice)
    return next(draft for draft in drafts if subject.takes(draft) and some_change_is_needed(draft))


def tiers_named(names: Iterable[str]) -> list[Tier]:
    """From names, or lists of them with commas between. Without any, the usual ones."""
    words = dict.fromkeys(word.strip() for listed in names for word in listed.split(","))
    known = [tier.value for tier in Tier]
    for word in words:
        if word not in known:
            hint = likely(word, known) or f"; choose from {', '.join(known)}"
            raise InputError.because("tiers", f"unknown tier {word!r}{hint}", "usage")
    return list(map(Tier, words or USUAL_TIERS))


def _drawn(scope: Scope, examples: int, tiers: Sequence[Tier]) -> Iterator[Named]:
    first, turns = 1, cycle(tiers)
    while (left := examples + 1 - first) > 0:
        length = max(1, min(LONGEST_ROUND, left // len(tiers)))
        for _ in range(min(left, len(tiers))):
            numbers, first = range(first, first + length), first + length
            for number, trial in zip(numbers, trials_of(scope, Round(next(turns), numbers)), strict=False):
                yield f"{trial.tier} {number}", trial
