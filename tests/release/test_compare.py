"""The comparison finds each kind of break, and lets each kind of addition pass."""

import json
from enum import StrEnum
from typing import Annotated, Protocol

import pytest
import typer
from attrs import evolve, frozen

from railspec import planning
from tests.release import questions, surface
from tests.release.compare import losses
from tests.release.pin import PINNED
from tests.release.seeds import ZONE
from tests.release.test_promises import documents, pinned, vectors

FIRST = "8d7226b"


def test_a_removed_name_is_found(monkeypatch):
    names = pinned(FIRST, "names")
    monkeypatch.delattr(planning, "cost_of")
    monkeypatch.delattr(planning.Verdict, "witness")
    assert losses(names, surface.names(names)) == [
        "railspec.planning:Verdict > attributes > any of: witness is gone",
        "railspec.planning:cost_of is gone",
    ]


@pytest.mark.parametrize(
    ("later", "loss"),
    [
        (lambda problem, plan=None, *, seed=0: 0, None),
        (lambda problem=None, plan=None, seed=0, more=1: 0, None),
        (lambda case=None, plan=None, *, seed=0: 0, "arguments: problem is gone"),
        (lambda problem, plan=None, *, seed=1: 0, "arguments > seed > default: was 0, is 1"),
        (lambda problem, more=1, plan=None, *, seed=0: 0, "arguments > plan > position: was 1, is 2"),
        (lambda problem, *, plan=None, seed=0: 0, "arguments > plan: position is gone"),
        (lambda problem, /, plan=None, *, seed=0: 0, "arguments > problem: by name is gone"),
        (lambda problem, plan=None, *, seed=0, more: 0, "must give: more is now required"),
    ],
)
def test_a_function_may_only_gain_optional_arguments(later, loss):
    first = surface.described(lambda problem, plan=None, *, seed=0: 0)
    assert losses(first, surface.described(later)) == ([loss] if loss else [])


def test_a_class_keeps_its_fields_properties_and_members():
    @frozen
    class First:
        km: int
        total = property(lambda self: self.km)

    @frozen
    class Later:
        metres: int = 0

    assert losses(surface.described(First), surface.described(Later)) == [
        "attributes > any of: km is gone",
        "attributes > any of: total is gone",
        "arguments: km is gone",
    ]
    first, later = (surface.described(StrEnum("Kind", members)) for members in ("DAY NIGHT", "DAY DUSK"))
    assert losses(first, later) == ["members: NIGHT is gone"]


def test_a_protocol_asks_for_nothing_more():
    class First(Protocol):
        name: str

    class Later(First, Protocol):
        version: str

    assert losses(surface.described(First), surface.described(Later)) == [
        "must give: version is now required"
    ]


def test_a_dropped_flag_short_form_or_choice_and_a_narrower_range_are_found():
    def first(
        method: StrEnum("Method", "CUT FLOW") = "cut",
        days: Annotated[int, typer.Option("--days", "-d", min=1, max=9)] = 1,
        quiet: Annotated[bool, typer.Option("--quiet")] = False,
    ): ...

    def later(
        path: str,
        method: StrEnum("Method", "CUT MIXED") = "cut",
        days: Annotated[int, typer.Option("--days", min=0, max=8)] = 1,
    ): ...

    def described(command):
        app = typer.Typer(add_completion=False)
        app.command()(command)
        return surface.commands(app)["railspec"]

    assert losses(described(first), described(later)) == [
        "must give: argument 1 is now required",
        "--method > any of: flow is gone",
        "-d is gone",
        "--days > at most: was 9, is 8",
        "--quiet is gone",
    ]


def test_a_changed_verdict_is_found(monkeypatch):
    vector = next(vector for vector in vectors(FIRST) if vector["verdict"]["valid"])
    monkeypatch.setattr(questions, "check", lambda *both: evolve(planning.check(*both), necessary=False))
    assert losses(vector["verdict"], questions.judged_again(vector)["verdict"]) == [
        "valid: was True, is False",
        "necessary: was True, is False",
    ]


def test_a_changed_answer_of_a_command_is_found(monkeypatch):
    question = ["command", "check tiny.json empty-plan.json --json"]
    monkeypatch.chdir(PINNED / FIRST / "files")
    monkeypatch.setattr(planning, "check", lambda *_: planning.Verdict(True, True, True))
    assert "exit: was 1, is 0" in losses(
        pinned(FIRST, "answers")[json.dumps(question)], questions.answer(question)
    )


def test_a_key_that_is_lost_or_unused_is_found():
    events = documents(FIRST)["events.json"]
    shorter = questions.rewritten(events, ZONE)
    del shorter["cancellations"][0]["until"]
    assert losses(events, shorter) == ["cancellations > 0: until is gone"]
    assert list(surface.unused_keys(pinned(FIRST, "formats")[events["format"]], [shorter])) == [
        "cancellations.until"
    ]
