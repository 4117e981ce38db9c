"""Text for a terminal. Names come from files, so they are never read as markup or control codes."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len


def plain(text: str) -> str:
    """The text with control characters spelt out."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def table(header: Sequence[str], rows: Iterable[Sequence[object]], numbers: Sequence[str] = ()) -> list[str]:
    """Aligned lines that are never wrapped or cut. The columns named in `numbers` align to the right."""
    cells = [[plain(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def pad(cell: str, column: int) -> str:
        space = " " * (widths[column] - cell_len(cell))
        return space + cell if header[column] in numbers else cell + space

    return ["  " + "  ".join(pad(cell, column) for column, cell in enumerate(row)).rstrip() for row in cells]


def counted(number: int, one: str, many: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"
