"""Runs with the code of the release that is being pinned, and fills the current folder. `pin` starts it."""

import csv
import gzip
import json
import sys
from contextlib import chdir
from pathlib import Path

import xlsxwriter

from railspec.formats.files import dump_json
from tests.release import seeds, surface
from tests.release.questions import answer, rewritten, run

VECTOR_PROBLEMS = 100
SEARCH = "--time-limit 600"

OUTPUTS = {
    "problem.xlsx": "convert problem.json",
    "problem-sheets": "convert problem.json",
    "plan.xlsx": "convert tiny.json --plan plan.json",
    "plan-sheets": "convert tiny.json --plan plan.json",
    "template.xlsx": "convert --template",
    "solved-plan.json": f"solve tiny.json --alternatives 1 {SEARCH}",
    "best-effort-plan.json": f"solve no-way.json --best-effort {SEARCH}",
    "applied.json": "apply tiny.json plan.json",
    "rolled.json": "roll tiny.json plan.json --events events.json --repeat 1",
    "allocated.json": f"allocate demand.json {SEARCH}",
    "solved-rotation.json": f"rotate tiny.json --options options-with-empty-rides.json --gap 0 {SEARCH}",
}

COMMANDS = [
    *(
        f"check tiny.json {plan} --json"
        for plan in ("plan.json", "plan.xlsx", "plan-sheets", "solved-plan.json")
    ),
    *(f"check tiny.json {plan}-plan.json --json" for plan in ("empty", "off-grid")),
    *(f"check {name} empty-plan.json --json" for name in ("problem.json", "problem.xlsx", "problem-sheets")),
    *(f"check {name}.json empty-plan.json --json" for name in ("applied", "rolled", "allocated")),
    "check no-way.json best-effort-plan.json --json",
    *(f"check tiny.json plan.json --readings readings.{kind} --json" for kind in ("csv", "xlsx")),
    *(f"convert tiny.json --readings readings.{kind} -o OUT" for kind in ("csv", "xlsx")),
    "convert template.xlsx -o OUT",
    "diff tiny.json plan.json off-grid-plan.json --json",
    "apply tiny.json plan.json -o OUT",
    "roll tiny.json plan.json --events events.json --repeat 1 --json -o OUT",
    "import gtfs feed --date 2026-03-13 --regime regime.json -o OUT",
    "rotate tiny.json --options options-with-empty-rides.json --given solved-rotation.json --json",
    "rotate tiny.json --options options.json --given solved-rotation.json --json",
]
QUESTIONS = [
    *(["command", line] for line in COMMANDS),
    *(["allocation", "demand.json", *allocation] for allocation in seeds.ALLOCATIONS),
    ["rotations", "tiny.json", "options.json", "rotation.json"],
    *(
        ["rotations", "tiny.json", f"{options}.json", "solved-rotation.json"]
        for options in seeds.DOCUMENTS
        if options.startswith("options")
    ),
]


def write_inputs():
    """The documents, and what people bring: a timetable, and odometer readings."""
    for name, document in seeds.DOCUMENTS.items():
        Path(f"{name}.json").write_text(dump_json(rewritten(document, seeds.ZONE)), encoding="utf-8")
    Path("feed").mkdir()
    for table, text in seeds.FEED.items():
        Path(f"feed/{table}.txt").write_text(text, encoding="utf-8")
    Path("readings.csv").write_text(seeds.READINGS, encoding="utf-8")
    with xlsxwriter.Workbook("readings.xlsx", {"strings_to_numbers": True}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(csv.reader(seeds.READINGS.splitlines())):
            sheet.write_row(number, 0, row)


def write_outputs():
    for path, line in OUTPUTS.items():
        run(f"{line} -o {path}")
        assert Path(path).exists(), f"railspec {line} wrote nothing"
    _, vectors = run(f"vectors --problems {VECTOR_PROBLEMS}")
    Path("vectors.jsonl.gz").write_bytes(gzip.compress(vectors.encode(), mtime=0))


def insist_on_every_key(shapes):
    documents = [json.loads(path.read_bytes()) for path in Path().glob("*.json")]
    for name, shape in shapes.items():
        if unused := list(surface.unused_keys(shape, [d for d in documents if d["format"] == name])):
            sys.exit(f"No file of {name} has {', '.join(unused)}. Add them to tests/release/seeds.py.")


def store(name, entries):
    """JSON with one line for each entry."""
    lines = (
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}" for key, value in entries.items()
    )
    Path(f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record(package):
    store("names", surface.names(surface.public_names(package)))
    store("solvers", surface.solvers())
    store("commands", surface.commands())
    store("formats", surface.formats())
    Path("files").mkdir()
    with chdir("files"):
        write_inputs()
        write_outputs()
        insist_on_every_key(surface.formats())
        answers = {json.dumps(question): answer(question) for question in QUESTIONS}
    store("answers", answers)
    modules = (module for name, module in sys.modules.items() if name.startswith("railspec."))
    assert all(Path(module.__file__).is_relative_to(package) for module in modules), "other code took part"


if __name__ == "__main__":
    record(Path(sys.argv[1]))
