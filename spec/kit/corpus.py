"""A user's own problems: files, and folders of them."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path

from railspec.formats import InputError, read_plan, read_problem
from railspec.formats.files import WORKBOOK_SUFFIXES, FilePath
from railspec.formats.sheets.csv_files import is_table
from railspec.formats.sheets.grid import folded
from railspec.formats.sheets.matching import title_of
from railspec.spec.kit.trials import GIVEN, Trial, is_large
from railspec.spec.planting.oracle import shown_by

OTHER_FORMATS = "railspec-"
"""How the format of every file of ours begins that is not a problem."""

TIMETABLES = frozenset({"rides", "diagrams"})
"""The sheets of a problem include one of these."""


def problem_paths(places: FilePath | Iterable[FilePath]) -> list[Path]:
    """Each problem that is named, or lies in a named folder at any depth. There must be one in each."""
    found: list[Path] = []
    for place in map(Path, [places] if isinstance(places, str | PathLike) else places):
        paths = list(_problems_in(place)) if place.is_dir() else [place]
        if not paths:
            raise InputError.because(str(place), "holds no problem file", "usage")
        found += paths
    return list(dict.fromkeys(found))


def given_trial(path: Path, known: FilePath | None = None, tier: str = GIVEN) -> Trial:
    """A problem with the `known` plan, or else with the one that lies beside it, if that can be read."""
    problem = read_problem(path)
    plan = None if known is None else read_plan(known, problem)
    beside = path.with_name("best.json" if path.name == "problem.json" else f"{path.stem}.plan.json")
    if known is None and beside.is_file():
        with suppress(InputError):
            plan = read_plan(beside, problem)
    if known is not None and shown_by(problem, plan).plan is None:
        raise InputError.because(str(known), "is not a possible and sufficient plan for the problem", "usage")
    return Trial(problem, plan, large=is_large(problem), tier=tier, origin=str(path))


def _problems_in(folder: Path) -> Iterator[Path]:
    """A folder with a sheet of rides or diagrams is one problem."""
    entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$")))
    if any(_is_timetable(entry.name) for entry in entries):
        yield folder
        return
    for entry in entries:
        if entry.is_dir() and not entry.is_symlink():
            yield from _problems_in(entry)
        elif entry.suffix.lower() in (".json", *WORKBOOK_SUFFIXES) and not _is_another_format(entry):
            yield entry


def _is_timetable(name: str) -> bool:
    return is_table(name, TIMETABLES.__contains__) and folded(title_of(name)) in TIMETABLES


def _is_another_format(path: Path) -> bool:
    """A file that cannot be told is read as a problem, so that its fault is reported."""
    if path.stem.endswith(".plan"):
        return True
    try:
        return str(json.loads(path.read_bytes())["format"]).startswith(OTHER_FORMATS)
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return False
