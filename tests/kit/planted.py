"""Our own solvers, each with one real fault put into its source, but only in a solver's process."""

from importlib.machinery import SourceFileLoader
from pathlib import Path

from attrs import frozen

from railspec.solvers import load_solver

ROOT = Path(__file__).resolve().parents[2]


def load_with(rewrite, paths):
    """From now on, this process imports these files as `rewrite(path, source)` gives them."""
    files, usual = {str(ROOT / path): path for path in paths}, SourceFileLoader.get_code

    def get_code(loader, name):
        if loader.path not in files:
            return usual(loader, name)
        source = loader.get_data(loader.path).decode()
        return compile(rewrite(files[loader.path], source), loader.path, "exec")

    SourceFileLoader.get_code = get_code


@frozen
class Planted:
    """`base`, declared exact. An edit is a path, a text and what replaces it. `shown_by` is a problem."""

    base: str
    shown_by: str
    edits: tuple[tuple[str, str, str], ...]
    exact = True

    @property
    def name(self):
        return self.base

    @property
    def features(self):
        return load_solver(self.base).features

    def solve(self, problem, **options):
        if not _planted:
            _planted.append(self)
            load_with(self.rewritten, [path for path, _, _ in self.edits])
        return load_solver(self.base).solve(problem, **options)

    def rewritten(self, path, source):
        for old, new in ((old, new) for file, old, new in self.edits if file == path):
            assert source.count(old) == 1, (path, old)
            source = source.replace(old, new)
        return source


_planted = []


def _of_the_kit(name, base, *edit):
    return name, Planted(base, f"tests/kit/files/{name}.json", (edit,))


def _of_the_claims(name, base, *edits):
    return name, Planted(base, f"tests/claims/files/{name}.json", edits)


MODEL, INCUMBENT, TARIFFS = (
    "solvers/cp_sat/model.py",
    "solvers/graph/incumbent.py",
    "solvers/graph/tariffs.py",
)
ROUNDED = "value = self.rounded(objective, min(bound, objective.value(self.best[0])) if self.best else bound)"
TOLERANCE = INCUMBENT, ROUNDED, f"{ROUNDED}; value = math.ceil(value - 1e-4 - 1e-9 * value)"
UNREDUCED = (
    "solvers/auto/weights.py",
    "    cost = incumbent.best[0]\n",
    "    return incumbent.objective\n",
)
EVERY_MINUTE = """
        inside = vars(self).setdefault("inside", {})
        every_minute = self._local_clock(np.arange(self.grid[-1] + 1))
        for window in windows:
            inside[id(window)] = np.concatenate(([0], np.cumsum(_holds(window, every_minute))))
        minutes = min(minutes, EVERY_CLOCK_TIME)
"""

PLANTED = dict(
    (
        _of_the_kit("agreed-moments-dropped", "cp-sat", MODEL, " | {time.start for time in agreed}", ""),
        _of_the_kit("tracks-any-agreed", "cp-sat", MODEL, "tracks - sum(at in", "tracks - any(at in"),
        _of_the_kit("freed-once", "cp-sat", "solvers/cp_sat/starts.py", "len(first) < 2", "len(first) < 1"),
        _of_the_kit(
            "unused-forgets-shift",
            "cp-sat",
            "solvers/cp_sat/readings.py",
            "-rate * (limit + shift)",
            "-rate * limit",
        ),
        _of_the_kit(
            "dominance-lexicographic",
            "auto",
            "solvers/auto/labelling.py",
            "all(map(no_less, rival.left, left))",
            "rival.left >= left",
        ),
        _of_the_kit(
            "reserve-last-wins",
            "auto",
            "solvers/graph/resources.py",
            "max(amount, reserves.get((maintenance_type, gauge), 0))",
            "amount",
        ),
        _of_the_claims("corridor", "auto", ("solvers/auto/fixing.py", "def _gains_from(", "def _unused(")),
        _of_the_claims(
            "there-and-back",
            "cp-sat",
            (
                "solvers/cp_sat/starts.py",
                "def _wear_can_help(",
                "def _wear_can_help(_): return False\ndef _unused(",
            ),
        ),
        _of_the_claims("overflow", "auto", TOLERANCE, UNREDUCED),
        _of_the_claims("no-proof-cp-sat", "cp-sat", TOLERANCE),
        _of_the_claims(
            "no-proof-routing",
            "routing-mip",
            (
                "solvers/routing/incumbent.py",
                "min(self.rounded(bound), self.cost)",
                "float(-((1e-4 - min(self.rounded(bound), self.cost) * (1 - 1e-9)) // 1))",
            ),
        ),
        _of_the_claims(
            "glop-abnormal",
            "auto",
            UNREDUCED,
            ("solvers/auto/weights.py", "step << (penalty // (step * MOST_PENALTY)).bit_length()", "1"),
            (
                "solvers/auto/weights.py",
                "min(Fraction(value, self.unit), Fraction(EXACT_UP_TO // 4))",
                "value",
            ),
            ("solvers/back_ends/incremental.py", '"change_status_to_imprecise:false"', '""'),
            ("solvers/back_ends/incremental.py", "CannotGoOnError, Clock", "Clock, OutOfTimeError"),
            ("solvers/back_ends/incremental.py", " return\n", " return\n        raise OutOfTimeError\n"),
        ),
        _of_the_claims(
            "many-windows",
            "auto",
            (TARIFFS, "\n        minutes = min(minutes, EVERY_CLOCK_TIME)\n", EVERY_MINUTE),
        ),
    )
)
