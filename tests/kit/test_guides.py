"""The Python samples of the guides run."""

import re

import pytest

from railspec.spec import Flaw
from tests.shared import ROOT


@pytest.mark.parametrize("page", ["verify.md", "vectors.md"])
def test_the_samples_run(page, railspec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    railspec("vectors", "--problems", 1, "-o", "vectors.jsonl")
    samples = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / page).read_text())
    assert samples
    for sample in samples:
        names = {}
        exec(sample, names)
        for name in (name for name in names if name.startswith("test_")):
            names[name]()


def test_the_guide_names_every_flaw():
    text = (ROOT / "docs/verify.md").read_text()
    assert [flaw for flaw in Flaw if f"`{flaw}`" not in text] == []
