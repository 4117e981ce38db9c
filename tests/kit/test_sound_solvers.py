"""Sound solvers that are awkward to run in another process. None may be accused."""

import subprocess
import sys
from textwrap import indent

import pytest

from tests.kit.systems import each_system, portable  # noqa: F401
from tests.shared import ROOT

TINY = ROOT / "examples/tiny.json"

PRELUDE = """
import multiprocessing, threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from railspec.planning.generate import best_plan

def helper(problem):
    return best_plan(problem)
"""
SOLVERS = {
    "plain": "def solve(problem):\n    return helper(problem)",
    "lambda": "solve = lambda problem: helper(problem)",
    "closure": """
def make(search):
    def local(problem):
        return search(problem)
    return local

solve = make(helper)
""",
    "sibling": """
def solve(problem):
    import sibling
    return sibling.best_plan(problem)
""",
    "spawn pool": """
def solve(problem):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(helper, problem).result()
""",
    "fork pool": """
def solve(problem):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(helper, (problem,))
""",
    "thread pool": """
POOL = ThreadPoolExecutor(1)
POOL.submit(int).result()

def solve(problem):
    return POOL.submit(helper, problem).result()
""",
    "lock": """
class Guarded:
    def __init__(self):
        self.lock = threading.Lock()

    def __call__(self, problem):
        with self.lock:
            return helper(problem)

solve = Guarded()
""",
}
ASK = f"""
from railspec import check, read_problem
from railspec.spec.kit.replies import Asking
from railspec.spec.kit.worker import Worker

problem = read_problem({str(TINY)!r})
with Worker(Asking(SOLVER, 60, 0)) as worker:
    worker.send(problem)
    reply = worker.receive(120)
assert hasattr(reply, "answer"), (reply, worker.output)
print("valid:", check(problem, reply.answer.plan).valid)
"""


@pytest.fixture
def run(tmp_path):
    """Write files, and run Python in their folder. It must end well, and its output is returned."""
    (tmp_path / "sibling.py").write_text("from railspec.planning.generate import best_plan")

    def run(files, *arguments, code=0):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def script(kind, guarded, solver="solve"):
    main = f"print('started')\n{ASK.replace('SOLVER', solver)}"
    return "\n".join(
        (PRELUDE, SOLVERS[kind], f"if {'__name__ == ' * guarded}'__main__':", indent(main, "    "))
    )


@pytest.mark.usefixtures("each_system")
@pytest.mark.parametrize("kind", ["sibling", "spawn pool", "thread pool", "lock"])
def test_a_module_in_the_current_folder(run, kind):
    assert run({"mine.py": PRELUDE + SOLVERS[kind]}, "-P", "-c", ASK.replace("SOLVER", "'mine:solve'")) == (
        "valid: True\n"
    )


def test_solve_finds_a_sibling_too(run):
    files = {"mine.py": PRELUDE + SOLVERS["sibling"]}
    assert '"feasible"' in run(
        files, "-P", "-m", "railspec.cli", "solve", TINY, "--solver", "mine:solve", "--json"
    )


@pytest.mark.usefixtures("portable")
@pytest.mark.parametrize("kind", ["lambda", "closure", "thread pool", "lock"])
def test_an_object_from_a_module(run, kind):
    ask = "import mine\n" + ASK.replace("SOLVER", "mine.solve")
    assert run({"mine.py": PRELUDE + SOLVERS[kind]}, "-c", ask) == "valid: True\n"


@pytest.mark.usefixtures("portable")
@pytest.mark.parametrize(
    ("kind", "guarded"),
    [
        *((kind, guarded) for kind in ("plain", "spawn pool", "thread pool") for guarded in (True, False)),
        ("lock", True),
    ],
)
def test_a_script_whose_main_part_runs_once(run, kind, guarded):
    assert run({"script.py": script(kind, guarded)}, "script.py") == "started\nvalid: True\n"


@pytest.mark.skipif(sys.platform != "linux", reason="it needs fork")
@pytest.mark.parametrize(
    "text",
    [script("fork pool", False), script("lock", False), script("lock", True, "solve := Guarded()")],
    ids=["fork pool", "lock", "lock made in the main part"],
)
def test_a_script_that_needs_a_fork(run, text):
    assert run({"script.py": text}, "script.py") == "started\nvalid: True\n"


@pytest.mark.usefixtures("portable")
def test_a_test_module_that_cannot_be_imported_by_name(run, tmp_path):
    (tmp_path / "checks").mkdir()
    test = "\n\ndef test_it():\n" + indent(ASK.replace("SOLVER", "solve"), "    ")
    kinds = ("plain", "spawn pool", "thread pool", "lock")
    files = {f"checks/test_{n}.py": PRELUDE + SOLVERS[kind] + test for n, kind in enumerate(kinds)}
    assert run(files, "-P", "-m", "pytest", "--import-mode=importlib", "-qs").count("valid: True") == 4


def test_a_module_that_tests_itself_on_import_is_not_run_without_end(run):
    files = {"mine.py": PRELUDE + SOLVERS["plain"] + ASK.replace("SOLVER", "solve")}
    assert run(files, "-c", "import mine") == "valid: True\n"
    by_name = {"mine.py": PRELUDE + SOLVERS["plain"] + ASK.replace("SOLVER", "'mine:solve'")}
    assert "tests it on import" in run(by_name, "-c", "import mine", code=1)


def test_a_solver_that_loads_only_once_is_bad_usage(run):
    files = {"mine.py": "open('loaded', 'x').close()\n" + PRELUDE + SOLVERS["plain"]}
    said = run(files, "-m", "railspec.cli", "verify", "mine:solve", code=2)
    assert "cannot be loaded in a process of its own" in said
    assert "FileExistsError" in said
    assert "Traceback" not in said
