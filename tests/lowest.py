"""Prints the lowest version that pyproject.toml allows of each requirement, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path


def lowest(pyproject):
    """``name==version`` for what is needed to build, to run, and for each extra."""
    project = pyproject["project"]
    lists = (
        pyproject["build-system"]["requires"],
        project["dependencies"],
        *project["optional-dependencies"].values(),
    )
    versions = {}
    for requirement in (requirement for own in lists for requirement in own):
        if not (found := re.fullmatch(r"([\w.-]+)>=([\w.]+)(,[^;]+)?", requirement)):
            sys.exit(f"{requirement!r} must begin with its lowest version, as NAME>=VERSION")
        if versions.setdefault(found[1], found[2]) != found[2]:
            sys.exit(f"{found[1]} has two lowest versions, and only one could be tested")
    return [f"{name}=={version}" for name, version in versions.items()]


if __name__ == "__main__":
    print(*lowest(tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))), sep="\n")
