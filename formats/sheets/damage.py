"""What a spreadsheet does to a value: it cuts off digits, adds noise to them, or shows an error instead."""

import re
from decimal import Decimal

from railspec.formats.guesses import Doubt, Guess, note
from railspec.formats.sheets.grid import Scientific

NOISE = Decimal("1e-6")
"""Sums and differences of the largest odometers stay well within this."""
TYPED_DECIMALS = 6
EXPONENT = re.compile(r"[+-]?\d+(?:[.,](?P<fraction>\d*))?(?P<letter>[Ee])(?P<power>\+?\d{1,3})")
ERROR = re.compile(r"#(?:[^\W\d]{2,12}(?:/0)?[!?]|N/[A-Z]|[A-Z]{2,4}_[A-Z]+|NV|YOK|HIÁNYZIK)|#¡.+!|Err:5\d\d")
"""How errors look in the languages of spreadsheets, such as #DZIEL/0! and #NÁZEV?."""
ZEROED = re.compile(r"[1-9]\d{5}0{6,9}|[1-9]\d{14}0+")
"""A long number keeps 6 digits once it has been saved with an exponent, and never more than 15."""
RETYPE = "format the column as text, and retype it"

MAYBE_CUT = Guess(Doubt.VALUE, "taken as it stands, but a spreadsheet may have cut off its last digits")
MAYBE_ERROR = Guess(Doubt.VALUE, "taken as a name, but it looks like a spreadsheet's error")
MAYBE_NUMBER = Guess(Doubt.GUESS, "taken as a name, but it may be another spelling of a whole number")
NOISY = Guess(Doubt.REPAIR, "the noise of a calculation is rounded off")
TO_THE_METRE = Guess(Doubt.REPAIR, "rounded to the metre")


def refuse_error(text: str) -> None:
    """For a cell that is no name, and so cannot mean anything else."""
    if text.startswith("###") and not text.strip("#"):
        raise ValueError("shows only ####, as its column was too narrow; widen it, and save the file again")
    if ERROR.fullmatch(text):
        raise ValueError(f"shows the error {text}")


def check_digits(number: str | float, place: str) -> None:
    """A spreadsheet saves the 4.13E+05 that it shows for 412,600. Other programs write 1e+05 exactly."""
    if isinstance(number, Scientific):
        note(MAYBE_CUT, f"{place} {number:.15g}")
    elif isinstance(number, str) and (found := EXPONENT.fullmatch(number)):
        is_short = int(found["power"]) > len(found["fraction"] or "")
        if is_short and found["letter"] == "E" and found["power"][0] == "+":
            raise ValueError(
                f"a spreadsheet has shortened this to {number}, so its last digits are lost; give the"
                " original cell a number format without an exponent, and save it again"
            )
        if int(found["power"]) + 3 > len(found["fraction"] or ""):
            note(MAYBE_CUT, f"{place} {number}")


def check_name(name: str, place: str) -> None:
    """Any of these may be a real name, so none is refused."""
    if ZEROED.fullmatch(name) or ("+" in name and EXPONENT.fullmatch(name)):
        note(MAYBE_CUT, f"{place} {name}")
    elif ERROR.fullmatch(name):
        note(MAYBE_ERROR, f"{place} {name}")
    elif re.fullmatch(r"\d+\.0|[\uff10-\uff19]+", name):
        note(MAYBE_NUMBER, f"{place} {name}")


def name_of_number(number: float) -> str | None:
    """The id in a cell that holds a number, if it is a whole one."""
    if isinstance(number, Scientific):
        raise ValueError(f"a spreadsheet has made the number {number:.2E} of this name; {RETYPE}")
    if abs(number) >= 10**15:
        raise ValueError(f"a spreadsheet keeps only 15 digits of the number {number:.0f}; {RETYPE}")
    digits = f"{number + 0:.15g}"
    return digits if digits.lstrip("-").isdecimal() else None


def without_noise(amount: Decimal, place: str, *, is_distance: bool, is_typed: bool) -> Decimal:
    """Km to the metre, or a whole number. A few decimals too many in a cell that `is_typed` are a slip."""
    if not amount.is_finite() or abs(amount) >= 10**15:
        return amount
    rounded = round(amount, 3 if is_distance else 0) + 0
    if rounded == amount or (is_typed and round(amount, TYPED_DECIMALS) == amount):
        return amount
    is_noise = abs(rounded - amount) < NOISE
    if not is_noise and not is_distance:
        return amount
    note(NOISY if is_noise else TO_THE_METRE, f"{place} {amount:f} as {rounded.normalize():f}")
    return rounded
