"""Distances and durations in the units that people keep them in, such as ``1250 miles`` or ``3 days``."""

import re
from decimal import Decimal

from railspec.domain.time import DAY

KM_PER_MILE = Decimal("1.609344")
SIZES: dict[str, dict[str, Decimal]] = {
    "metres": {"km": Decimal(1), "miles": KM_PER_MILE},
    "minutes": {"minutes": Decimal(1), "hours": Decimal(60), "days": Decimal(DAY), "weeks": Decimal(7 * DAY)},
}
"""For each quantity, the size of its units in the one that files use."""
WORDS = {
    "km": "kms?|kilomet(?:re|er)s?",
    "miles": "mi|miles?",
    "minutes": "mins?|minutes?",
    "hours": "h|hrs?|hours?",
    "days": "d|days?",
    "weeks": "wks?|weeks?",
}
UNIT = re.compile(
    rf"(?i)\s?(?<![^\W\d])(?:{'|'.join(f'(?P<{u}>{words})' for u, words in WORDS.items())})\.?$"
)
EXAMPLES = {"metres": "70, 70 km or 43.5 miles", "minutes": "90, 72 h or 3 days"}


def unit_named(word: str) -> str | None:
    """The usual name of a unit, if the word is one."""
    return found.lastgroup if (found := UNIT.fullmatch(word.strip())) else None


def split_unit(text: str, quantity: str | None) -> tuple[str, str | None]:
    """The number of a text, and its unit if it has one that measures the quantity."""
    found = UNIT.search(text[-20:]) if quantity in SIZES and not text[-1:].isdigit() else None
    if found and found.lastgroup in SIZES[str(quantity)]:
        return text[: -len(found[0])], found.lastgroup
    return text, None


def converted(amount: Decimal, unit: str, quantity: str) -> Decimal:
    """An amount in km or minutes. Miles are rounded to the metre."""
    if unit not in SIZES[quantity]:
        raise ValueError(
            f"is shown in {unit}, but must be a {'distance' if quantity == 'metres' else 'time'}"
        )
    size = SIZES[quantity][unit]
    if size == 1 or not abs(amount) < 10**15:
        return amount
    if quantity == "metres":
        return round(amount * size, 3)
    if abs(round(amount * size) - amount * size) > Decimal("0.001"):
        raise ValueError(f"{amount.normalize():f} {unit} is not a whole number of minutes")
    return Decimal(round(amount * size))


def headings_in_units(name: str, quantity: str | None) -> dict[str, str]:
    """The other headings of a column that name its unit, such as ``miles`` or ``odometer_miles``."""
    if quantity not in SIZES:
        return {}
    usual, *_ = units = SIZES[quantity]
    headings = {f"{name}_{unit}": unit for unit in units} if usual not in name.split("_") else {}
    for unit in units if usual in name.split("_") else ():
        if name != "minutes" or unit == "hours":  # a bare "days" are more likely those of the week
            headings[name.replace(usual, unit)] = unit
    return headings
