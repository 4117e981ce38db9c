"""Files: problems and plans as JSON, as a workbook or as a folder of CSV files."""

from railspec.formats.errors import InputError, InputWarning
from railspec.formats.plan_file import answer_from_json, plan_from_json, plan_to_json, read_plan, write_plan
from railspec.formats.problem_file import problem_from_json, problem_to_json, read_problem, write_problem
from railspec.formats.verdict_file import verdict_to_json

__all__ = [
    "InputError",
    "InputWarning",
    "answer_from_json",
    "plan_from_json",
    "plan_to_json",
    "problem_from_json",
    "problem_to_json",
    "read_plan",
    "read_problem",
    "verdict_to_json",
    "write_plan",
    "write_problem",
]
