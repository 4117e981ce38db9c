"""Solvers that are programs."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from railspec import Status, check, read_problem, solve
from railspec.formats import problem_to_json
from railspec.solvers import SolverError, UnknownSolverError, load_solver
from railspec.spec import Flaw, verify
from railspec.spec.kit import program
from railspec.spec.kit.commands import split
from railspec.spec.kit.replies import Asking, Failure, Reply, ask
from railspec.spec.kit.worker import Worker, WorkerHungError
from tests.kit.leftovers import eventually, is_running, noted
from tests.kit.systems import each_system  # noqa: F401
from tests.shared import ROOT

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
        (UNKNOWN, Flaw.NEVER_SOLVES, "gave no plan"),
        (f"{UNKNOWN}; exit 1", Flaw.NEVER_SOLVES, "gave no plan"),
        (UNKNOWN.replace("unknown", "infeasible"), Flaw.FALSE_INFEASIBLE, "a plan exists"),
        (UNKNOWN.replace("unknown", "unsupported"), Flaw.FALSE_UNSUPPORTED, "declares every feature"),
    ],
)
def test_each_way_to_fail_has_its_own_finding(text, flaw, words):
    """With a pin, an empty plan would not even be possible."""
    finding = verify(script(text), examples=3, shrink=False, without=["pins"]).finding
    assert finding.flaw is flaw
    assert words in finding.message


def test_a_crash_shows_what_the_program_printed():
    told = "echo limit $RAILSPEC_TIME_LIMIT seed $RAILSPEC_SEED >&2; exit 2"
    assert (
        verify(script(told), examples=1, shrink=False, seed=4, time_limit=9).finding.detail
        == "limit 9 seed 4"
    )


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


TINY = ROOT / "examples/tiny.json"
PLAN = {
    "format": "railspec-plan/1",
    "changes": [{"kind": "day", "assemblies": ["A", "B"], "at": "2026-03-02T07:30", "station": "Aldermouth"}],
    "bookings": [{"assembly": "A", "type": "inspection", "workshop": "Works", "at": "2026-03-02T09:00"}],
}
SOLVED = f"echo '{json.dumps(PLAN)}'"
EACH_LINE = "while read -r line; do"

everywhere = pytest.mark.usefixtures("each_system")


def stream(text):
    return script(text).replace("cmd:", "cmd-stream:", 1)


@pytest.fixture(scope="module")
def tiny():
    return read_problem(TINY)


def replies_of(name, problem, calls=1):
    """The reply and the output of each call."""
    with Worker(Asking(name, 600, 7)) as worker:
        for _ in range(calls):
            worker.send(problem)
        return [(worker.receive(), worker.output) for _ in range(calls)]


@everywhere
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"grep -q Aldermouth && echo said >&2 && {SOLVED}", ""),
        (
            f'test -z "$(cat)" && grep -q Aldermouth "${{0#--in=}}" && echo said >&2 && {SOLVED}',
            "--in={problem}",
        ),
        (f'grep -q Aldermouth && echo said && test ! -e "$0" && {SOLVED} > "$0"', "{plan}"),
        (f'plan=$1; grep -q Aldermouth "$0" && echo said && {SOLVED} > "${{plan}}"', "{problem} {plan}"),
    ],
)
def test_either_file_may_be_named_and_the_rest_is_log(tiny, text, words):
    for reply, output in replies_of(f"{script(text)} {words}", tiny, calls=2):
        assert check(tiny, reply.answer.plan)
        assert output == "said"


@pytest.mark.parametrize(
    ("name", "flaw", "words", "output"),
    [
        (script("echo log >&2; echo hello"), Flaw.UNREADABLE, "not valid JSON", "log\nhello"),
        (script("echo half; exit 3"), Flaw.CRASH, "exit code 3", "half"),
        (script(SOLVED) + " {plan}", Flaw.UNREADABLE, "wrote no file", json.dumps(PLAN)),
        (script('echo hello > "$0"') + " {plan}", Flaw.UNREADABLE, "the plan file", ""),
        (stream(f"{EACH_LINE} echo hello; done"), Flaw.UNREADABLE, "not valid JSON", "hello"),
        (stream("read -r line; printf half; exit 3"), Flaw.CRASH, "exit code 3 before", "half"),
        (stream("true"), Flaw.CRASH, "exit code 0 before", ""),
    ],
)
def test_a_failure_comes_with_the_output_each_time(tiny, name, flaw, words, output):
    for failure, printed in replies_of(name, tiny, calls=2):
        assert (failure.flaw, printed) == (flaw, output)
        assert words in failure.message


def test_a_file_that_is_no_program_has_crashed(tiny, tmp_path):
    (tmp_path / "text").write_text("hello")
    (tmp_path / "text").chmod(0o755)
    ((failure, output),) = replies_of(f"cmd:{tmp_path}/text", tiny)
    assert failure.flaw is Flaw.CRASH
    assert "cannot be started" in output


@pytest.mark.parametrize("mode", [script, stream])
def test_an_answer_may_be_long_but_not_endless(tiny, mode):
    assert solve(tiny, mode(f"head -c 5000000 /dev/zero | tr '\\0' ' '; {SOLVED}"), time_limit=600).plan
    with pytest.raises(SolverError, match="more than the limit"):
        solve(tiny, mode("yes | tr -d '\\n'"), time_limit=600)


@everywhere
def test_one_process_answers_many_problems(tiny, tmp_path):
    requests = tmp_path / "requests"
    text = f'{EACH_LINE} printf "%s\\n" "$line" >> {requests}; echo $$ >&2; echo; {SOLVED}; done'
    replies = replies_of(stream(text), tiny, calls=3)
    assert all(check(tiny, reply.answer.plan) for reply, _ in replies)
    assert len({int(output) for _, output in replies}) == 1
    request = {"problem": problem_to_json(tiny), "time_limit": 600, "seed": 7}
    assert list(map(json.loads, requests.read_text().splitlines())) == [request] * 3


def test_a_stream_that_is_no_longer_needed_sees_the_end_of_its_input(tiny, tmp_path, monkeypatch):
    monkeypatch.setattr(program, "CLOSING_SECONDS", 600)
    solver = load_solver(stream(f"{EACH_LINE} {SOLVED}; done; touch {tmp_path}/end"))
    assert solve(tiny, solver, time_limit=600).plan
    assert not (tmp_path / "end").exists()
    del solver
    assert (tmp_path / "end").exists()


def test_a_stream_is_started_again_after_a_crash(tiny):
    replies = replies_of(stream(f"read -r line; {SOLVED}; read -r line; exit 4"), tiny, calls=3)
    assert [type(reply) for reply, _ in replies] == [Reply, Failure, Reply]


@on_linux
@everywhere
@pytest.mark.parametrize("mode", [script, stream])
def test_a_program_keeps_its_own_deadline_and_ends_only_its_own(tiny, tmp_path, monkeypatch, mode):
    pids = tmp_path / "pids"

    def until_it_is_stuck(time_limit):
        eventually(lambda: len(noted(pids)) == 2)
        return 0

    solver = load_solver(mode(f"test -e {pids} || {{ sleep 600 & echo $$ $! > {pids}; wait; }}; {SOLVED}"))
    with subprocess.Popen(["sleep", "600"]) as bystander:
        try:
            with monkeypatch.context() as patched:
                patched.setattr(program, "patience", until_it_is_stuck)
                failure = ask(solver, tiny, 5, 0)
            assert bystander.poll() is None
        finally:
            bystander.kill()
    assert failure.flaw is Flaw.HANG
    assert not any(map(is_running, noted(pids)))
    assert solve(tiny, solver, time_limit=600).plan


@pytest.mark.parametrize("mode", [script, stream])
def test_a_hang_shows_the_output_of_the_program_and_no_stack(tiny, tmp_path, monkeypatch, mode):
    """It prints more than pipes hold, so that its first words have arrived when it sets the flag."""
    monkeypatch.setattr("railspec.spec.kit.worker.LAST_WORDS_SECONDS", 60)
    flag = tmp_path / "flag"
    text = f"echo log >&2; printf half; head -c 1000000 /dev/zero | tr '\\0' ' '; touch {flag}; sleep 600"
    with Worker(Asking(mode(text), 600, 0)) as worker:
        worker.send(tiny)
        eventually(flag.exists)
        with pytest.raises(WorkerHungError):
            worker.receive(0)
    assert worker.output == "log\nhalf"


@on_linux
@pytest.mark.parametrize("mode", [script, stream])
def test_a_program_is_a_solver_for_solve_and_leaves_nothing(railspec, tmp_path, mode):
    pids = tmp_path / "pids"
    name = mode(f"echo $$ $PPID >> {pids}; {SOLVED}; cat > /dev/null")
    code, out, _ = railspec("solve", TINY, "--solver", name, "--time-limit", 600, "--json")
    assert (code, json.loads(out)["cost"]) == (0, {"changes": 40, "maintenance": 100})
    assert noted(pids)
    assert not any(map(is_running, noted(pids)))


def test_solve_reports_a_program_that_fails(railspec):
    code, _, err = railspec("solve", TINY, "--solver", script("exit 3"), "--time-limit", 600)
    assert (code, "exit code 3" in err) == (1, True)
    code, _, err = railspec("solve", TINY, "--solver", "cmd-stream:cat {problem}")
    assert (code, "a stream has no" in err) == (2, True)


@pytest.mark.parametrize(
    ("command", "windows", "words"),
    [
        (r'"C:\Program Files\s.exe" --in={problem}', True, [r"C:\Program Files\s.exe", "--in={problem}"]),
        (r"C:\O'Neil\s.exe \\host\share #1", True, [r"C:\O'Neil\s.exe", r"\\host\share", "#1"]),
        (r"./a\ b 'c d' #1", False, ["./a b", "c d", "#1"]),
    ],
)
def test_a_command_is_split_as_its_system_would(command, windows, words):
    assert split(command, windows) == words


@pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
@pytest.mark.parametrize(
    "name", ["cmd:node pipe.js", "cmd:node files.js {problem} {plan}", "cmd-stream:node stream.js"]
)
def test_the_programs_of_the_guide_run(tiny, tmp_path, monkeypatch, name):
    guide = (ROOT / "docs/programs.md").read_text(encoding="utf-8")
    for file, text in re.findall(r"(?ms)^```js\n// (\S+)\n(.*?)^```", guide):
        (tmp_path / file).write_text(text)
    monkeypatch.chdir(tmp_path)
    assert name in guide
    solver = load_solver(name)
    for seed in 1, 2:
        answer = solve(tiny, solver, time_limit=600, seed=seed)
        assert (answer.status, answer.reason) == (Status.UNKNOWN, f"3 assemblies, 600 s, seed {seed}")
