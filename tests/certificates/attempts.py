"""Attempts to certify too much: ``python -m tests.certificates.attempts FIRST STOP``.

Each problem has the answer of exhaustive search. It gets certificates that aim at that answer and beyond it,
altered copies of those, and the certificates of the problem before it.
"""

import sys
from collections import Counter
from functools import cache
from random import Random

from attrs import evolve

from railspec.planning import Answer, Cost, Status
from railspec.planning.certificates import Assumption, Branch, Certificate, Fare, Toll, check_certificate
from railspec.solvers import certify
from tests.campaign.cases import draw, draw_of_a_depot

ALTERED = 8
DEAR = 10**15


@cache
def case(number):
    return draw_of_a_depot("certificates", number) if number % 2 else draw("certificates", number)


@cache
def made(number):
    """First the certificate for the true answer. The others are as strong as the relaxation allows."""
    problem, cost = case(number).problem, case(number).cost
    aims = [cost, evolve(cost, maintenance=cost.maintenance + 9), Cost(2 * cost.changes + 9)] if cost else []
    answers = [*(Answer(Status.UNKNOWN, bound=aim) for aim in aims), Answer(Status.INFEASIBLE)]
    return [certify(problem, answer, time_limit=600) for answer in answers]


def altered(random, problem, certificate):
    """With other weights, fares, tolls and shares, a branch split in two, or its two trees exchanged."""
    names, period = list(problem.assembly), problem.period

    def minute():
        return random.randrange(period.start - 2, period.end + 2)

    def edited(branch):
        unit = max(branch.change_weight, branch.maintenance_weight, 1)

        def number(old):
            return min(
                random.choice((0, old, old, old, old + 1, 2 * old, random.randint(0, 30) * unit)), DEAR
            )

        def priced(items):
            return [evolve(item, price=number(item.price)) for item in items * random.choice((0, 1, 1, 1, 2))]

        def tolls(old, places, at=minute):
            return priced(
                (*old, *(Toll(random.choice(places), at(), 0) for _ in range(random.randint(0, 4))))
            )

        shops = [*problem.workshop, "nowhere"]
        starts = [period.start, *(shift.start for shop in problem.workshops for shift in shop.shifts)]
        return evolve(
            branch,
            change_weight=number(branch.change_weight),
            maintenance_weight=random.choice(
                (0, branch.maintenance_weight, number(branch.maintenance_weight))
            ),
            fares=[Fare(name, DEAR, random.random() < 0.8) for name in (*names, "nobody")],
            duty_tolls=tolls(branch.duty_tolls, [*names, "nobody"]),
            track_tolls=tolls(branch.track_tolls, shops),
            shift_tolls=tolls(branch.shift_tolls, shops, lambda: random.choice(starts)),
            shares=priced(
                (*branch.shares, *(evolve(s, leaves=s.takes, takes=s.leaves) for s in branch.shares))
            ),
        )

    def split(branch):
        question = random.choice(names), random.choice(names), minute()
        sides = (
            [(Assumption(*question, holds),) for holds in (True, False)] if random.random() < 0.5 else [()]
        )
        return [edited(evolve(branch, assumptions=branch.assumptions + side)) for side in sides]

    trees = [
        [new for old in tree or [Branch()] for new in split(old)]
        for tree in (certificate.changes, certificate.maintenance)
    ]
    return Certificate(*(trees[::-1] if random.random() < 0.2 else trees))


def attempts(number):
    """Each kind of attempt, with its certificate."""
    random, own = Random(number), made(number)
    yield from (("made", certificate) for certificate in own)
    yield from (("borrowed", certificate) for certificate in (made(number - 1) if number else ()))
    for _ in range(ALTERED):
        yield "altered", altered(random, case(number).problem, random.choice(own))


def outcomes(number):
    """Each kind of attempt, with how its bound compares with the truth."""
    problem, cost = case(number).problem, case(number).cost
    for kind, certificate in attempts(number):
        bound = check_certificate(problem, certificate).bound
        if cost and (bound is None or bound > cost):
            yield kind, "TOO MUCH"
        else:
            yield kind, "all" if bound == cost else "nothing" if bound == Cost() else "a part"


if __name__ == "__main__":
    totals = Counter()
    for each in range(*map(int, sys.argv[1:3])):
        totals.update(found := list(outcomes(each)))
        if any(outcome == "TOO MUCH" for _, outcome in found):
            print(f"Problem {each} has a certificate that proves too much.", flush=True)
        truth, bound = case(each).cost, check_certificate(case(each).problem, made(each)[0]).bound
        has_changes = bound == truth or bool(bound and truth and bound.changes == truth.changes)
        totals[
            "the true answer", "all" if bound == truth else "the change cost" if has_changes else "less"
        ] += 1
    for (kind, outcome), count in sorted(totals.items()):
        print(f"{kind}: {count:,} prove {outcome}")
    sys.exit(any(outcome == "TOO MUCH" for _, outcome in totals))
