"""Rotations for a terminal."""

from collections.abc import Iterator

from attrs import asdict

from railspec.domain.names import Names
from railspec.domain.network import in_km
from railspec.planning.problem import Problem
from railspec.planning.rotation.answer import Choice, RotationAnswer
from railspec.planning.rotation.check import RotationVerdict, links_of, stretches
from railspec.planning.rotation.problem import RotationProblem
from railspec.report.gap import spell_gap
from railspec.report.terminal import counted, plain, table


def timetable_lines(problem: RotationProblem) -> Iterator[str]:
    """What is rostered, and under which limits."""
    yield f"Timetable: {counted(len(problem.trips), 'trip')}, repeating after {counted(problem.days, 'day')}."
    names = Names(problem.net, {offer.workshop: offer.station for offer in problem.offers})
    for fleet in problem.fleets:
        shops = ", ".join(names.workshop(x.workshop) for x in problem.offers if x.fleet == fleet.id)
        limit = f"a service every {in_km(fleet.metres or 0)}, at {shops or 'no workshop'}"
        yield plain(f"Fleet {fleet.id}: {limit if fleet.metres else 'no km limit'}.")


def rotation_lines(problem: RotationProblem, answer: RotationAnswer) -> Iterator[str]:
    """The best rotation in figures, its cycles, and the other choices."""
    if not answer.choices:
        yield plain(f"No rotation ({answer.status}): {answer.reason}.")
        if answer.bound and not answer.pruned:
            yield f"Any rotation costs at least {answer.bound:,}."
        return
    best = answer.choices[0]
    parts = (
        f"{cause.replace('_', ' ')} {cost:,}" for cause, cost in asdict(best.figures.cost).items() if cost
    )
    yield f"Rotation: {answer.status}"
    yield f"  vehicles  {best.figures.vehicles:,}"
    yield f"  empty km  {_km(best.figures.empty_metres)}"
    yield f"  services  {best.figures.services:,}"
    yield f"  cost      {best.cost:,} ({', '.join(parts) or 'nothing'})"
    if answer.bound is not None:
        scope = " of the pruned graph, which does not hold for all rotations" if answer.pruned else ""
        avoidable, proved = (cost - answer.unavoidable_cost for cost in (best.cost, answer.bound))
        gap, of_whole = spell_gap(avoidable, proved), spell_gap(best.cost, answer.bound)
        yield f"  bound     {answer.bound:,}{scope}"
        yield f"  gap       {gap} of the {avoidable:,} that may be avoidable ({of_whole} of the whole cost)"
    if answer.reason:
        yield plain(f"  stopped   {answer.reason}")
    yield "Cycles:"
    header = ("fleet", "vehicles", "trips", "services", "longest stretch, km")
    yield from table(header, _cycles(problem, best), header[1:])
    if len(answer.choices) > 1:
        yield "Choices:"
        header = ("choice", "vehicles", "empty km", "services", "cost")
        rows = (
            (n, x.figures.vehicles, _km(x.figures.empty_metres), x.figures.services, f"{x.cost:,}")
            for n, x in enumerate(answer.choices, start=1)
        )
        yield from table(header, rows, header)


def breach_lines(verdict: RotationVerdict) -> Iterator[str]:
    yield "The rotation is not valid."
    yield from (f"[{breach.rule}] {plain(breach.message)}" for breach in verdict.breaches)


def unrolled_line(problem: Problem) -> str:
    period = f"{problem.when(problem.period.start)} to {problem.when(problem.period.end)}"
    fleet = counted(len(problem.assemblies), "assembly", "assemblies")
    return f"Unrolled from {period}: {fleet}, {counted(len(problem.bookings), 'agreed booking')}."


def _cycles(problem: RotationProblem, choice: Choice) -> Iterator[tuple[object, ...]]:
    for cycle, links in zip(choice.rotation.cycles, links_of(problem, choice.rotation), strict=True):
        lengths = [metres for _, metres in stretches(links)]
        yield cycle.fleet, cycle.vehicles, len(links), len(lengths), _km(max(lengths)) if lengths else "-"


def _km(metres: int) -> str:
    return f"{metres / 1000:,.1f}"
