"""The example solver in JavaScript conforms, in each way that a program can be run."""

import shutil

import pytest

from railspec import assert_conforms
from tests.effort import sized
from tests.shared import ROOT

MAIN = ROOT / "examples" / "javascript-solver" / "main.js"
FEATURES = [
    "km-limits",
    "running-limits",
    "elapsed-limits",
    "orders",
    "reserves",
    "levels",
    "capacity",
    "opening-hours",
    "spares",
    "coupled-trains",
    "mixed-types",
]


@pytest.mark.skipif(shutil.which("node") is None, reason="Node.js is not installed")
@pytest.mark.parametrize(
    ("solver", "seed"),
    [
        pytest.param(f'cmd:node "{MAIN}"', 0, id="pipe"),
        pytest.param(f'cmd:node "{MAIN}" {{problem}} {{plan}}', 1, id="files"),
        pytest.param(f'cmd-stream:node "{MAIN}" --stream', 2, id="stream"),
    ],
)
def test_the_javascript_solver_conforms(solver: str, seed: int) -> None:
    assert_conforms(
        solver,
        features=FEATURES,
        largest={"assemblies": 20, "days": 7},
        examples=sized(5, 20),
        seed=sized(0, seed),
        min_solved=0.9,
        time_limit=30,
    )
