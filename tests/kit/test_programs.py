"""Solvers that are programs."""

import shlex
import sys

import pytest

from railspec.solvers import UnknownSolverError
from railspec.spec import Flaw, verify
from tests.kit.leftovers import is_running, noted

UNKNOWN = """echo '{"format": "railspec-plan/1", "status": "unknown"}'"""
EMPTY = """echo '{"format": "railspec-plan/1"}'"""

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process adopt orphans")


def script(text):
    return f"cmd:sh -c {shlex.quote(text)}"


def test_railspec_itself_conforms_as_a_program():
    command = f"cmd:{shlex.quote(sys.executable)} -m railspec.cli solve /dev/stdin --solver reference --json"
    report = verify(command, examples=3, time_limit=30)
    assert report.conforms
    assert report.share_solved == 1
    assert not report.subject.exact


@pytest.mark.parametrize(
    ("text", "flaw", "words"),
    [
        ("echo hello", Flaw.UNREADABLE, "not valid JSON"),
        ("true", Flaw.UNREADABLE, "empty"),
        ("""echo '{"format": "railspec-plan/1", "chnages": []}'""", Flaw.UNREADABLE, "did you mean"),
        ("yes", Flaw.UNREADABLE, "more than the limit"),
        ("exit 3", Flaw.CRASH, "exit code 3"),
        (f"{EMPTY}; exit 1", Flaw.CRASH, "exit code 1"),
        ("kill -SEGV $$", Flaw.CRASH, "signal 11"),
        (EMPTY, Flaw.INSUFFICIENT, ""),
        (UNKNOWN, Flaw.NEVER_SOLVES, "no plan for any"),
        (f"{UNKNOWN}; exit 1", Flaw.NEVER_SOLVES, "no plan for any"),
        (UNKNOWN.replace("unknown", "infeasible"), Flaw.FALSE_INFEASIBLE, "a plan exists"),
        (UNKNOWN.replace("unknown", "unsupported"), Flaw.FALSE_UNSUPPORTED, "declares every feature"),
    ],
)
def test_each_way_to_fail_has_its_own_finding(text, flaw, words):
    finding = verify(script(text), examples=3, shrink=False).finding
    assert finding.flaw is flaw
    assert words in finding.message


def test_a_crash_shows_what_the_program_printed():
    told = "echo limit $RAILSPEC_TIME_LIMIT seed $RAILSPEC_SEED >&2; exit 2"
    assert verify(script(told), shrink=False, seed=4, time_limit=9).finding.detail == "limit 9 seed 4"


def test_no_shell_reads_the_command(tmp_path):
    assert verify(f"cmd:echo > {tmp_path}/file", shrink=False).finding.flaw is Flaw.UNREADABLE
    assert not (tmp_path / "file").exists()


@pytest.mark.parametrize("name", ["cmd:", "cmd:no-such-program", "cmd:echo 'open"])
def test_what_is_no_command_is_refused(name):
    with pytest.raises(UnknownSolverError):
        verify(name)


@on_linux
@pytest.mark.parametrize(("then", "flaw"), [(UNKNOWN, Flaw.NEVER_SOLVES), ("sleep 600", Flaw.HANG)])
def test_no_child_is_left_behind_not_even_a_daemon(tmp_path, then, flaw):
    pids = tmp_path / "pids"
    text = f"sleep 600 & echo $$ $! >> {pids}; (setsid sleep 600 & echo $! >> {pids}); {then}"
    seconds = 0.1 if flaw is Flaw.HANG else 600
    assert verify(script(text), examples=1, time_limit=seconds, shrink=False).finding.flaw is flaw
    assert len(noted(pids)) == 3
    assert not any(map(is_running, noted(pids)))
