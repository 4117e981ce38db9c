"""Several processes, a Dask cluster, and campaigns that are cut short."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from railspec.spec import verify
from railspec.spec.kit import ahead, campaign, rounds
from railspec.spec.kit.rounds import trials
from railspec.spec.kit.subject import subject_of
from railspec.spec.kit.worker import Worker, WorkerError
from railspec.spec.strategies import Tier
from tests.effort import only_thorough
from tests.kit import misreadings
from tests.kit.faults import exact
from tests.kit.leftovers import eventually, is_running, noted
from tests.shared import ROOT

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="processes are watched through /proc")

EXAMPLES = 12
"""A whole round, and the start of a second."""

WAITS_FROM_THE_SECOND_ROUND = """
import pathlib, time

def solve(problem):
    calls = pathlib.Path(__file__).with_name("calls")
    with calls.open("a") as file:
        print(0, file=file)
    if len(calls.read_text().split()) > 10:
        time.sleep(600)
"""


def essence(report):
    return report.finding, report.found_at, report.tally


@pytest.fixture(scope="module")
def late_fault():
    """A solver that fails on two problems, the later of which another process may well reach first."""
    drawn = list(trials(subject_of(exact).scope, EXAMPLES))
    fatal = [drawn[number - 1].problem for number in (9, 11)]
    return lambda problem: 1 / 0 if problem in fatal else exact(problem)


@pytest.fixture(scope="module")
def alone(late_fault):
    report = verify(late_fault, examples=EXAMPLES, shrink=False)
    assert report.found_at == 9
    return essence(report)


def test_several_processes_find_the_same(late_fault, alone):
    assert essence(verify(late_fault, examples=EXAMPLES, shrink=False, jobs=2)) == alone


def fails_on_two_rides(problem):
    return 1 / 0 if len(list(problem.schedule.rides())) > 1 else None


@pytest.mark.parametrize(
    ("solver", "options"),
    [(fails_on_two_rides, {"examples": 2}), only_thorough(misreadings.ignores_capacity, {"seed": 5})],
)
def test_a_seed_gives_the_same_shrunk_finding(solver, options):
    one, two = (verify(solver, jobs=jobs, **options) for jobs in (1, 2))
    assert one.finding
    assert essence(one) == essence(two)


@pytest.mark.parametrize("is_lost", [False, True])
def test_problems_drawn_ahead_are_the_same(monkeypatch, is_lost):
    scope, received = subject_of(exact, large=False, features=["orders"], seed=is_lost).scope, []

    class Drawer(Worker):
        def receive(self):
            if is_lost and not received:
                self.close()
                received.append(None)
                raise WorkerError("killed", "")
            received.append(super().receive())
            return received[-1]

        def __class_getitem__(cls, _):
            return cls

    monkeypatch.setattr(ahead, "Worker", Drawer)
    monkeypatch.setattr(ahead, "ROUNDS_AHEAD", 1)
    monkeypatch.setattr(ahead, "STARTS_AT", 3)
    monkeypatch.setattr(ahead, "TAKES_OVER_AT", 5)
    monkeypatch.setattr(rounds, "ONLY_TINY", ((Tier.TINY, 2),))
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    drawn = list(ahead.trials_drawn_ahead(scope, 8))
    monkeypatch.setattr(rounds, "_kept", {})
    assert len(received) == 2
    assert drawn == list(trials(scope, 8))


def test_a_shorter_campaign_is_the_start_of_a_longer_one_whether_or_not_that_is_kept(monkeypatch):
    scope = subject_of(exact).scope
    longer = list(trials(scope, 10))
    assert list(trials(scope, 3)) == longer[:3]
    monkeypatch.setattr(rounds, "_kept", {})
    assert list(trials(subject_of(exact, large=False).scope, 2)) == longer[:2]
    assert list(trials(scope, 3)) == longer[:3]


def test_an_example_that_stays_large_gives_way_to_a_later_one_that_shrinks(monkeypatch):
    shrink, starts = campaign.shrink, []

    def sticks_once(subject, finding, *more):
        starts.append(finding)
        return finding if len(starts) == 1 else shrink(subject, finding, *more)

    def rides(finding):
        return len(list(finding.trial.problem.schedule.rides()))

    def fails_on_a_ride(problem):
        return 1 / 0 if len(list(problem.schedule.rides())) > 0 else None

    monkeypatch.setattr(campaign, "shrink", sticks_once)
    monkeypatch.setattr(campaign, "is_readable", lambda finding: False)
    report = verify(fails_on_a_ride, large=False)
    assert rides(report.finding) == 1 < rides(starts[0])
    assert len(starts) == 1 + campaign.FURTHER_STARTS


@on_linux
@pytest.mark.thorough
def test_a_cluster_finds_the_same_though_a_worker_is_killed(late_fault, alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    stuck = tmp_path / "stuck"

    def solver(problem):
        """The first call anywhere waits to be killed."""
        try:
            with stuck.open("x") as file:
                keeper = Path(f"/proc/{os.getppid()}/stat").read_text()
                file.write(f"{os.getpid()} {keeper.rpartition(')')[2].split()[1]}")
        except FileExistsError:
            return late_fault(problem)
        return time.sleep(600)

    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, local_directory=tmp_path, **options
        ) as cluster,
        ThreadPoolExecutor() as threads,
    ):
        running = threads.submit(
            verify,
            solver,
            examples=EXAMPLES,
            shrink=False,
            time_limit=60,
            scheduler=cluster.scheduler_address,
        )
        eventually(lambda: noted(stuck) or running.done())
        runner, worker = noted(stuck)
        assert worker in {nanny.pid for nanny in cluster.workers.values()}
        os.kill(worker, signal.SIGKILL)
        assert essence(running.result(timeout=200)) == alone
    eventually(lambda: not is_running(runner))


@pytest.mark.thorough  # the client tries to reconnect for a minute
def test_a_lost_scheduler_gives_the_counts_so_far_and_exit_2(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "waiting.py").write_text(WAITS_FROM_THE_SECOND_ROUND)
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    monkeypatch.syspath_prepend(tmp_path)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        command = [sys.executable, "-m", "railspec.cli", "verify", "waiting:solve", "--examples", "20"]
        command += ["--time-limit", "600", "--scheduler", cluster.scheduler_address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
            eventually(lambda: len(noted(tmp_path / "calls")) > 10 or process.poll() is not None)
            eventually(lambda: len(cluster.scheduler.tasks) == 1)  # the first round has been fetched
            cluster.sync(cluster.scheduler.close)
            out, err = process.communicate(timeout=200)
    assert process.returncode == 2
    assert "was cut short, with nothing found on 10 problems" in out
    assert "was lost" in out
    assert "Traceback" not in err


@on_linux
@pytest.mark.parametrize(("number", "jobs"), [(signal.SIGINT, "1"), (signal.SIGKILL, "2")])
def test_a_campaign_that_is_cut_short_leaves_no_process(tmp_path, number, jobs):
    pids = tmp_path / "pids"
    solver = f"cmd:sh -c 'echo $$ $PPID >> {pids}; exec sleep 600'"
    command = [sys.executable, "-m", "railspec.cli", "verify", solver, "--time-limit", "60", "--jobs", jobs]
    heed_ctrl_c = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c
    ) as process:
        try:
            eventually(lambda: len(noted(pids)) == 2 * int(jobs))
        finally:
            process.send_signal(number)
        out = process.communicate(timeout=60)[0]
    if number == signal.SIGINT:
        assert (process.returncode, "was interrupted" in out) == (130, True)
    eventually(lambda: not any(map(is_running, noted(pids))))
