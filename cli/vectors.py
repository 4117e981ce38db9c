"""``railspec vectors``."""

import json
from pathlib import Path
from typing import Annotated

import typer

from railspec.cli import console


def vectors(
    problems: Annotated[int, typer.Option(metavar="N", min=1, help="How many problems.")] = 100,
    seed: console.Seed = 0,
    output: Annotated[
        Path | None, console.output_option("Write the vectors here, not to standard output.")
    ] = None,
    core: Annotated[bool, typer.Option("--core", help="Use no optional rule.")] = False,
) -> None:
    """Export test cases for another checker. Problems, plans, verdicts and optima are JSON Lines."""
    from railspec.formats.files import write_atomically
    from railspec.spec import vectors as export

    made = export.vectors(problems, seed, core=core)
    lines = (json.dumps(vector, separators=(",", ":")) for vector in made)
    if output is None:
        console.say(lines)
        return
    written = list(lines)
    write_atomically(output, "".join(f"{line}\n" for line in written))
    console.warn(f"Wrote {len(written):,} vectors to {output}.")
