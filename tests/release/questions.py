"""What is asked about stored files, in their folder: of the release that wrote them, and of today's code.

A question is a function's name and its arguments, and its answer is JSON. Sentences and witnesses are for
people and may change, so answers leave them out.
"""

import contextlib
import io
import json
import shlex
import tempfile
from pathlib import Path

from attrs import asdict

from railspec import formats
from railspec.cli.main import main
from railspec.domain import Booking
from railspec.domain.allocation import Allocation
from railspec.formats.allocation_file import read_demand
from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.rotation_files import read_rotation_options, read_rotations
from railspec.formats.schema import FILES
from railspec.planning import check
from railspec.planning.allocation import check_allocation
from railspec.planning.rotation import check_rotation, rotation_problem

FOR_PEOPLE = {"message", "note", "reason", "witness"}
OF_THE_MACHINE = {"tzdata"}


def answer(question):
    name, *arguments = question
    return essence({"command": command, "rotations": rotations, "allocation": allocation}[name](*arguments))


def essence(value):
    if isinstance(value, dict):
        return {key: essence(item) for key, item in value.items() if key not in FOR_PEOPLE | OF_THE_MACHINE}
    return list(map(essence, value)) if isinstance(value, list | tuple) else value


def run(line):
    """The exit code and the output of a command line."""
    output, errors = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        try:
            main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
    assert code in (0, 1), f"railspec {line}\n{errors.getvalue()}"
    output.seek(0)
    return code, output.read()


def command(line):
    """How it exits, the JSON that it prints, and what it writes to OUT."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.json")
        code, printed = run(line.replace("OUT", shlex.quote(str(out))))
        return {
            "exit": code,
            "printed": json.loads(printed) if "--json" in line else None,
            "written": json.loads(out.read_bytes()) if out.exists() else None,
        }


def rotations(problem_path, options_path, path):
    """The verdict on each rotation of a file."""
    problem = formats.read_problem(problem_path)
    timetable = rotation_problem(problem, read_rotation_options(options_path, problem))
    verdicts = (check_rotation(timetable, rotation) for rotation in read_rotations(path))
    return [{"valid": verdict.valid, **asdict(verdict)} for verdict in verdicts]


def allocation(demand_path, assemblies, bookings):
    demand = read_demand(demand_path)
    booked = tuple(decode(Booking, booking, "booking", demand.timezone) for booking in bookings)
    verdict = check_allocation(demand, Allocation(tuple(map(tuple, assemblies)), booked))
    return {
        "valid": bool(verdict),
        "faults": len(verdict.faults),
        "cost": verdict.cost and asdict(verdict.cost),
    }


def rewritten(document, timezone):
    """A document of any JSON format, read and written again. `timezone` is for those that name none."""
    name, cls = next(file for file in FILES.values() if file[0] == document["format"])
    timezone = document.get("timezone", timezone)
    return {
        "format": name,
        **encode(decode(cls, without_format(document, name, name), name, timezone), timezone),
    }


def judged_again(vector):
    """A test vector, with its files read and written again, and with today's verdict."""
    problem = formats.problem_from_json(vector["problem"])
    plan = formats.plan_from_json(vector["plan"], problem)
    return vector | {
        "problem": formats.problem_to_json(problem),
        "plan": formats.plan_to_json(plan, problem),
        "verdict": formats.verdict_to_json(check(problem, plan), problem),
        "optimum": formats.plan_to_json(formats.answer_from_json(vector["optimum"], problem), problem),
    }
