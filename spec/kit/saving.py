"""A finding as files, and the command that shows it again."""

import hashlib
import shlex
import warnings
from collections.abc import Iterator
from pathlib import Path

from attrs import frozen

from railspec.formats import InputError, InputWarning, plan_to_json, problem_to_json
from railspec.formats.files import FilePath, dump_json, write_atomically
from railspec.spec.kit.corpus import given_trial
from railspec.spec.kit.report import Finding, Flaw, Report
from railspec.spec.kit.subject import DEFAULT_TIME_LIMIT, Subject
from railspec.spec.kit.trials import GIVEN, SAVED, Trial
from railspec.spec.transformations import LAWS


@frozen
class Saved:
    """The files by their role, and the command that replays them."""

    files: dict[str, Path]
    command: str


def documents_of(finding: Finding) -> dict[str, dict[str, object]]:
    """The `problem`; the solver's `plan` file; the `best` known; and the `twin` problem of a broken law."""
    problem = finding.trial.problem
    documents = {"problem": problem_to_json(problem)}
    if finding.answer:
        documents["plan"] = plan_to_json(finding.answer, problem)
    documents["best"] = plan_to_json(finding.trial.truth, problem)
    if finding.flaw is Flaw.BROKEN_LAW and (twin := LAWS[finding.trial.laws[0]].apply(problem)):
        documents["twin"] = problem_to_json(twin)
    return documents


def saved_trials(folder: FilePath) -> Iterator[Trial]:
    """The findings in a folder, each with the best plan known for it. What cannot be read is passed over."""
    for path in sorted(Path(folder).glob("*/problem.json")):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)  # shrinking leaves assemblies with no reading
                trial = given_trial(path, tier=SAVED)
        except InputError:
            continue
        yield trial


def save(report: Report, folder: FilePath) -> Saved | None:
    """Write the finding, if any, to a folder named after its content, so that no other is overwritten."""
    if (finding := report.finding) is None:
        return None
    texts = {role: dump_json(document) for role, document in documents_of(finding).items()}
    digest = hashlib.sha256("".join(texts.values()).encode()).hexdigest()[:8]
    home = Path(folder) / f"{finding.flaw}-{digest}"
    home.mkdir(parents=True, exist_ok=True)
    files = {role: home / f"{role}.json" for role in texts}
    for role, path in files.items():
        write_atomically(path, texts[role])

    if report.repeatable or finding.trial.tier in (GIVEN, SAVED):
        what = ["--replay", str(files["problem"])]
        what += ["--known", str(files["best"])] if finding.trial.large and finding.trial.truth.plan else []
    else:
        what = ["--examples", str(report.found_at), *([] if report.subject.large else ["--no-large"])]
    return Saved(files, shlex.join([*_command(report.subject), *what]))


def _command(subject: Subject) -> list[str]:
    words, solver = ["railspec", "verify", subject.address or "MODULE:ATTRIBUTE"], subject.solver
    if subject.features != frozenset(solver.features):
        words += ["--features", ",".join(sorted(subject.features))]
    if subject.exact != solver.exact:
        words.append("--exact" if subject.exact else "--not-exact")
    if limits := subject.largest.limits():
        words += ["--largest", ",".join(f"{name}={most}" for name, most in limits.items())]
    if subject.time_limit != DEFAULT_TIME_LIMIT:
        words += ["--time-limit", f"{subject.time_limit:g}"]
    return [*words, "--seed", str(subject.seed)] if subject.seed else words
