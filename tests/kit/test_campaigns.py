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
from railspec.spec.kit import campaign
from railspec.spec.kit.subject import subject_of
from railspec.spec.kit.trials import draw_trial
from tests.kit import misreadings
from tests.kit.faults import exact
from tests.kit.leftovers import eventually, is_running, noted
from tests.shared import ROOT

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="processes are watched through /proc")


def essence(report):
    return report.finding, report.found_at, report.tally


@pytest.fixture(scope="module")
def late_fault():
    """A solver that fails on two problems, the later of which another process may well reach first."""
    subject = subject_of(exact)
    fatal = [draw_trial(subject, number).problem for number in (19, 21)]
    return lambda problem: 1 / 0 if problem in fatal else exact(problem)


@pytest.fixture(scope="module")
def alone(late_fault):
    report = verify(late_fault, shrink=False)
    assert report.found_at == 19
    return essence(report)


def test_several_processes_find_the_same(late_fault, alone):
    assert essence(verify(late_fault, shrink=False, jobs=3)) == alone


def test_a_seed_gives_the_same_shrunk_finding():
    assert essence(verify(misreadings.ignores_capacity, seed=5)) == essence(
        verify(misreadings.ignores_capacity, seed=5, jobs=2)
    )


def test_an_example_that_stays_large_gives_way_to_a_later_one_that_shrinks(monkeypatch):
    shrink, starts = campaign.shrink, []

    def sticks_once(subject, finding, on_shrunk):
        starts.append(finding)
        return finding if len(starts) == 1 else shrink(subject, finding, on_shrunk)

    def rides(finding):
        return len(list(finding.trial.problem.schedule.rides()))

    def fails_on_many_rides(problem):
        return 1 / 0 if len(list(problem.schedule.rides())) > 5 else exact(problem)

    monkeypatch.setattr(campaign, "shrink", sticks_once)
    monkeypatch.setattr(campaign, "SMALL", 5)
    report = verify(fails_on_many_rides)
    assert rides(report.finding) == 6 < rides(starts[0])
    assert len(starts) == 1 + campaign.FURTHER_STARTS


@on_linux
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
        distributed.LocalCluster(2, threads_per_worker=1, local_directory=tmp_path, **options) as cluster,
        ThreadPoolExecutor() as threads,
    ):
        running = threads.submit(
            verify,
            solver,
            examples=alone[1] + 20,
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
