"""Costs from 1 to the limit. Each style gives a function from a cost as it was drawn to the one to use."""

from collections.abc import Callable
from typing import Any

from attrs import astuple, evolve

from railspec.domain.maintenance import AssemblyType, ExchangeDifficulty, Requirement
from railspec.domain.network import Station
from railspec.domain.wear import GaugePrices
from railspec.planning.problem import Problem
from railspec.spec.planting.dice import Dice

Pricing = Callable[[int], int]

LIMIT = 10**9
PRIMES = (2, 3, 7, 101, 1_009, 10_007, 100_003, 1_000_003, 10_000_019, 100_000_007, 999_999_929, 999_999_937)


def small(dice: Dice) -> Pricing:
    return lambda cost: cost


def scaled(dice: Dice) -> Pricing:
    """As if in cents, or in a currency of many zeros."""
    factor = dice.pick((100, 1000, 10**5, LIMIT // 400))
    return lambda cost: min(LIMIT, cost * factor)


def near_tied(dice: Dice) -> Pricing:
    """Small multiples of a large amount, give or take a unit or two."""
    amount = dice.pick((10**4, 10**6, 10**8, LIMIT // 3))
    return lambda cost: min(LIMIT, amount * dice.pick((1, 1, 2, 3)) + dice.between(-2, 2))


def coprime(dice: Dice) -> Pricing:
    primes = PRIMES[dice.below(len(PRIMES) - 3) :]
    return lambda cost: dice.pick(primes)


def mixed(dice: Dice) -> Pricing:
    """Every magnitude is as likely as any other."""
    return lambda cost: dice.between(1, 10 ** dice.between(0, 9))


def extreme(dice: Dice) -> Pricing:
    return lambda cost: dice.pick((1, 2, LIMIT - 1, LIMIT))


STYLES = (small, small, small, scaled, near_tied, near_tied, coprime, mixed, extreme)


def repriced(problem: Problem, price: Pricing) -> Problem:
    """The problem with `price` applied to every cost but those that are zero."""

    def new(cost: int) -> int:
        return cost and price(cost)

    def priced(value: Any, *fields: str) -> Any:
        return value and evolve(value, **{field: new(getattr(value, field)) for field in fields})

    def station(old: Station) -> Station:
        return evolve(
            old,
            day_change=priced(old.day_change, "cost"),
            night_change=priced(old.night_change, "cost"),
            shunting_windows=tuple(priced(window, "extra_cost") for window in old.shunting_windows),
        )

    def requirement(old: Requirement) -> Requirement:
        grace, unused = (GaugePrices(*map(new, astuple(each))) for each in (old.grace_cost, old.unused_cost))
        return evolve(old, grace_cost=grace, unused_cost=unused)

    def assembly_type(old: AssemblyType) -> AssemblyType:
        return evolve(
            old,
            requires={level: requirement(limits) for level, limits in old.requires.items()},
            exchange_difficulty=ExchangeDifficulty(*sorted(map(new, astuple(old.exchange_difficulty)))),
        )

    empty_rides, round_trips = (
        priced(terms, "cost", "cost_per_km")
        for terms in (problem.rules.empty_rides, problem.rules.round_trips)
    )
    return evolve(
        problem,
        rules=evolve(problem.rules, empty_rides=empty_rides, round_trips=round_trips),
        net=evolve(problem.net, stations=tuple(map(station, problem.net.stations))),
        assembly_types=tuple(map(assembly_type, problem.assembly_types)),
        workshops=tuple(
            evolve(w, services=tuple(priced(s, "cost") for s in w.services)) for w in problem.workshops
        ),
    )
