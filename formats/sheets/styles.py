"""What the style of a workbook's cell adds to its value: zeros, a unit, an exponent, a line through it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from railspec.formats.sheets.package import Element, is_true
from railspec.formats.sheets.units import unit_named

BUILT_IN = {"11": "0.00E+00", "48": "##0.0E+0"}
"""Those formats that matter here among the ones that a file names only by their number."""
TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<sign>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<code>.)'
)
LONGEST = 255


class Style(NamedTuple):
    """`width` is that to which zeros pad a number. `mantissa` counts the digits before an exponent."""

    width: int = 0
    unit: str | None = None
    mantissa: int = 0
    is_struck: bool = False


def styles_in(elements: Sequence[Element]) -> dict[str, Style]:
    """The styles that add something, by their number. Those of conditional formats are no cell's own."""
    codes, struck, fonts = dict(BUILT_IN), set[str](), -1
    for section, tag, at in elements:
        if (section, tag) == ("numFmts", "numFmt"):
            codes[at.get("numFmtId", "")] = at.get("formatCode", "")
        elif (section, tag) == ("fonts", "font"):
            fonts += 1
        elif section == "fonts" and tag == "strike" and is_true(at.get("val", "1")):
            struck.add(str(fonts))
    shown = {number: _style_of(code) for number, code in codes.items()}
    styles = (
        shown.get(at.get("numFmtId", ""), Style())._replace(is_struck=at.get("fontId") in struck)
        for section, tag, at in elements
        if (section, tag) == ("cellXfs", "xf")
    )
    return {str(number): style for number, style in enumerate(styles) if style != Style()}


def _style_of(code: str) -> Style:
    """Only the part for positive numbers counts, without its colours, locale and spacing."""
    digits = words = ""
    for token in TOKEN.finditer(code[:LONGEST]):
        if token["code"] == ";":
            break
        digits += token["code"] or ""
        words += token["quoted"] or token["escaped"] or token["sign"] or ""
    digits, words = digits.strip(), words.strip(" ()[]")
    if scientific := re.fullmatch(r"([#0.]+)[Ee][+-]0+", digits):
        return Style(mantissa=len(scientific[1].replace(".", "")), unit=unit_named(words))
    if not words and re.fullmatch("0{2,40}", digits):
        return Style(width=len(digits))
    return Style(unit=unit_named(words) if re.fullmatch(r"(?i)general|[#0?,. ]+", digits) else None)
