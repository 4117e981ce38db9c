"""Weekdays: a service may start only on some days of the local calendar."""

from collections.abc import Iterator

from railspec.domain.maintenance import Booking
from railspec.domain.time import weekday
from railspec.planning.features import Feature
from railspec.planning.problem import Problem
from railspec.planning.rules.base import Breach, OptionalRule
from railspec.planning.verdict import Rule


class Weekdays(OptionalRule):
    feature = Feature.WEEKDAYS
    is_local = True

    def is_used(self, problem: Problem) -> bool:
        return any(service.weekdays is not None for shop in problem.workshops for service in shop.services)

    def start_breaches(self, problem: Problem, booking: Booking) -> Iterator[Breach]:
        if not problem.service_of(booking).may_start_on(day := weekday(booking.at, problem.timezone)):
            yield Rule.WRONG_WEEKDAY, f"it may not start on a {day.title()}", None


RULE = Weekdays()
