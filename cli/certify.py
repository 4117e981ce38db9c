"""The last step of ``railspec solve --certificate``: find a certificate, write it, and check it."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

from railspec.cli import console
from railspec.formats.certificate_file import write_certificate
from railspec.planning import Answer, Problem
from railspec.planning.certificates import check_certificate
from railspec.planning.unavoidable import pinned_cost
from railspec.report.certified import certified_line
from railspec.solvers import certify
from railspec.solvers.clock import Clock
from railspec.solvers.ctrl_c import noting_ctrl_c


def write_evidence(path: Path, problem: Problem, answer: Answer, seconds: float) -> str:
    """A sentence on what is certified. After Ctrl-C there are no `seconds`, and nothing new is started."""
    clock, certificate, line = Clock(seconds), answer.certificate, None
    with clock.until_stopped(), noting_ctrl_c(clock), redirect_stdout(sys.stderr):
        if seconds:
            certificate = certify(problem, answer, time_limit=seconds)
    if certificate is None:
        return f"Nothing is certified, and {path} was not written: the search was interrupted."
    clock.finish(lambda: write_certificate(certificate, problem, path))
    console.warn(f"Wrote {path}.")
    with clock.until_stopped():
        if seconds and not clock.why_stopped:
            line = certified_line(check_certificate(problem, certificate), answer.cost, pinned_cost(problem))
    return line or "The search was interrupted. 'railspec check --certificate' says what is certified."
