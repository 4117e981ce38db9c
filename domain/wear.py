"""The three gauges of wear, in which limits, readings and reserves are all stated."""

from collections.abc import Iterator
from enum import Enum

from attrs import frozen
from icontract import ensure, require

from railspec.domain.axioms import Lawful, Price
from railspec.domain.network import Metres, in_km
from railspec.domain.time import Minutes, spell_minutes


class Gauge(Enum):
    """What wears an assembly. Each value is the name of a field of `Gauges`."""

    DISTANCE = "metres"
    RUNNING = "running_minutes"
    ELAPSED = "elapsed_minutes"

    def spell(self, amount: int) -> str:
        """An amount on this gauge, in words: ``12.5 km``, ``36 h 5 min of running``, ``30 days``."""
        if self is Gauge.DISTANCE:
            return in_km(amount)
        if self is Gauge.RUNNING:
            return f"{spell_minutes(amount, in_days=False)} of running"
        return spell_minutes(amount)


@frozen
class Gauges(Lawful):
    """An amount on some of the gauges. None means that the gauge is not named."""

    metres: Metres | None = None
    running_minutes: Minutes | None = None
    elapsed_minutes: Minutes | None = None

    def __getitem__(self, gauge: Gauge) -> int | None:
        amount: int | None = getattr(self, gauge.value)
        return amount

    def named(self) -> Iterator[tuple[Gauge, int]]:
        """Each gauge that has an amount, with that amount."""
        return ((gauge, amount) for gauge in Gauge if (amount := self[gauge]) is not None)


NO_GAUGES = Gauges()


@frozen
class GaugePrices(Lawful):
    """A price on each gauge."""

    metres: Price = 0
    running_minutes: Price = 0
    elapsed_minutes: Price = 0

    def __getitem__(self, gauge: Gauge) -> int:
        price: int = getattr(self, gauge.value)
        return price


NO_PRICES = GaugePrices()


@require(lambda price, part, whole: price >= 0 and part >= 0 and whole > 0, "the amounts make a rate")
@ensure(lambda price, part, whole, result: 0 <= result * whole - price * part < whole, "it rounds up")
def share_of(price: int, part: int, whole: int) -> int:
    """What `part` costs at the rate of `price` for `whole`, as a whole number."""
    return -(-price * part // whole)
