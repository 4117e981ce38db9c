"""How long a problem of 470 assemblies takes to read, in each form: ``python -m benchmarks.reading``.

A figure is the least CPU time of three readings.
"""

import tempfile
import time

from railspec import read_problem, write_problem
from railspec.spec.cases import sprinter_case

RUNS = 3
FORMS = {"JSON": "problem.json", "CSV files": "problem/", "Workbook": "problem.xlsx"}


def seconds_to_read(path):
    started = time.process_time()
    read_problem(path)
    return time.process_time() - started


def main():
    problem = sprinter_case(0, scale=10)
    print("| Form | CPU, s |\n| --- | --: |")
    with tempfile.TemporaryDirectory() as folder:
        for form, name in FORMS.items():
            write_problem(problem, path := f"{folder}/{name}")
            print(f"| {form} | {min(seconds_to_read(path) for _ in range(RUNS)):.1f} |", flush=True)


if __name__ == "__main__":
    main()
