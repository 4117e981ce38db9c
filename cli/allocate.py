"""``railspec allocate``."""

from contextlib import suppress
from enum import StrEnum
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from railspec.cli import console
from railspec.cli.page import ReportPath, write_report
from railspec.cli.reading import load_problem

if TYPE_CHECKING:
    from railspec.planning import Problem
    from railspec.planning.allocation import Demand
    from railspec.solvers.routing.allocate import Allocated, AllocationProgress


class Method(StrEnum):
    BRANCH_AND_PRICE = "branch-and-price"
    CP_BRANCH_AND_PRICE = "cp-branch-and-price"
    ROUTING_MIP = "routing-mip"


def _whole(text: str, metavar: str = "N", least: int = 0) -> Any:
    return typer.Option(metavar=metavar, min=least, max=10**9, help=text, show_default=False)


def allocate(
    demand_path: Annotated[
        Path, typer.Argument(metavar="DEMAND", help="A demand file, or a problem whose roster is set aside.")
    ],
    output: Annotated[Path | None, console.output_option("Write the allocated problem here.")] = None,
    km_cost: Annotated[
        int | None,
        _whole(
            "Price of a km of one assembly: the demand file's, or else 0. Every allocation runs the "
            "same km, so this moves the total and what --gap allows, but not the best allocation."
        ),
    ] = None,
    storage_cost: Annotated[
        int | None,
        _whole(
            "Price of a minute in which an assembly in service stands: the demand file's, or else 0. "
            "An assembly with no ride and no booking is free, so this keeps the fleet small."
        ),
    ] = None,
    turn_minutes: Annotated[
        int | None,
        _whole(
            "Least time from the end of a routing to the assembly's next routing or booking: the "
            "demand file's, or else 0."
        ),
    ] = None,
    commit: Annotated[int | None, _whole("Settle the period in rounds of this many hours.", "H", 1)] = None,
    look_ahead: Annotated[int | None, _whole("Plan each round this many hours further.", "H")] = None,
    solver: Annotated[Method, typer.Option(help="The method.")] = Method.BRANCH_AND_PRICE,
    gap: console.Gap = 0,
    time_limit: console.TimeLimit = 30,
    seed: console.Seed = 0,
    as_json: Annotated[
        bool,
        console.json_option(
            "Print status, cost, bound, unavoidable, reason and problem. With no allocation, print "
            "status, reason and any bound."
        ),
    ] = False,
    report: ReportPath = None,
) -> None:
    """Assign assemblies to rides and book their maintenance. Ctrl-C keeps the best allocation so far."""
    from attrs import evolve

    from railspec import formats
    from railspec.planning import Plan, Status
    from railspec.report.allocation import allocation_lines
    from railspec.solvers import SolverError
    from railspec.solvers.routing import allocate as allocating

    if look_ahead is not None and commit is None:
        raise typer.BadParameter(
            "needs --commit, which says how much a round keeps", param_hint="--look-ahead"
        )
    console.keep_inputs(output, demand_path)
    demand, source = _load_demand(demand_path)
    prices = evolve(demand.prices, **_given(per_km=km_cost, per_standing_minute=storage_cost))
    demand = evolve(demand, prices=prices, **_given(turn_minutes=turn_minutes))
    try:
        found = allocating.allocate(
            demand,
            solver.value,
            time_limit=time_limit,
            gap=gap / 100,
            seed=seed,
            commit_minutes=commit and 60 * commit,
            look_ahead_minutes=60 * (look_ahead or 0),
            progress=_ProgressLines(),
        )
    except SolverError as error:
        found = allocating.Allocated(Status.UNKNOWN, reason=str(error))
    try:
        if output and found.problem:
            formats.write_problem(found.problem, output)
    finally:  # an allocation that cannot be written is still shown
        _show(found, as_json)
    if report and found.problem and found.cost:
        lines = allocation_lines(found.problem, found.cost, found.bound, found.unavoidable, found.reason)
        title, summary = (
            f"Allocation for {demand_path.name}",
            takewhile(bool, lines),
        )
        write_report(report, found.problem, Plan(), title=title, before=source, notes=summary)
    raise typer.Exit(console.NOT_VALID if found.problem is None else 0)


def _given(**options: int | None) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _load_demand(path: Path) -> "tuple[Demand, Problem | None]":
    """The demand, and the problem that it was taken from, if any."""
    from railspec.formats import InputError
    from railspec.formats.allocation_file import read_demand
    from railspec.formats.files import read_json
    from railspec.planning.allocation import demand_of

    document = None
    with suppress(InputError):  # it may be a workbook, and if not, the reader of problems says what is wrong
        document = read_json(path)
    if isinstance(document, dict) and ("routings" in document or "demand" in str(document.get("format"))):
        return read_demand(path), None
    problem = load_problem(path)
    if problem.pins or problem.bans or problem.occupied:
        console.warn(
            "Pins, bans and the times of applied changes belong to the old roster, and are left out."
        )
    return demand_of(problem), problem


def _show(found: "Allocated", as_json: bool) -> None:
    from attrs import asdict

    from railspec.formats import problem_to_json
    from railspec.report.allocation import allocation_lines
    from railspec.report.terminal import plain

    if found.problem is None or found.cost is None:
        if as_json:
            known = {} if found.bound is None else {"bound": found.bound, "unavoidable": found.unavoidable}
            console.say_json({"status": found.status.value, **known, "reason": found.reason})
        else:
            console.say(map(plain, f"No allocation ({found.status}): {found.reason}.".split("\n")))
            console.say([f"Any allocation costs at least {found.bound:,}."] if found.bound else [])
    elif as_json:
        cost, problem = {**asdict(found.cost), "total": found.cost.total}, problem_to_json(found.problem)
        proof = {"bound": found.bound, "unavoidable": found.unavoidable, "reason": found.reason}
        console.say_json({"status": found.status.value, "cost": cost, **proof, "problem": problem})
    else:
        console.say(allocation_lines(found.problem, found.cost, found.bound, found.unavoidable, found.reason))


class _ProgressLines:
    """Prints the best cost, the bound and the gap, at most once a second."""

    def __init__(self) -> None:
        self._shown_at = 0.0

    def __call__(self, progress: "AllocationProgress") -> None:
        from railspec.cli.progress import QUIET_SECONDS
        from railspec.report.allocation import standing

        if progress.seconds >= self._shown_at + QUIET_SECONDS:
            self._shown_at = progress.seconds
            where = f"round {progress.round} of {progress.rounds}, " if progress.rounds > 1 else ""
            state = standing(progress.cost, progress.bound, progress.unavoidable)
            console.warn(f"{progress.seconds:5.1f} s: {where}{state}")
