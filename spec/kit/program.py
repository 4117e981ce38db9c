"""A program in any language as a solver: a problem file in, a plan file out.

It keeps its own deadline and ends its own descendants, so it can be used wherever a solver can. Whatever
it prints, other than a readable answer, goes to our standard error.
"""

import json
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, Self

from attrs import evolve, field, frozen

from railspec.formats import InputError, answer_from_json, problem_to_json
from railspec.formats.certificate_file import certificate_from_json
from railspec.formats.files import dump_json, parse_json
from railspec.planning.plan import Answer
from railspec.planning.problem import Problem
from railspec.solvers.protocol import ALL_FEATURES, Feature, OnProgress
from railspec.solvers.registry import UnknownSolverError
from railspec.spec.kit.commands import PLACEHOLDER, placeholders, words_of
from railspec.spec.kit.kept import Kept
from railspec.spec.kit.mishaps import ProgramError, ProgramHungError, UnreadableError
from railspec.spec.kit.patience import patience
from railspec.spec.kit.processes import spell_exit, write_all
from railspec.spec.kit.runner import last_words

OUTPUT_LIMIT = 64 << 20
SHOWN_BYTES = 2000
CLOSING_SECONDS = 2
SOURCE = "standard output"


@frozen
class Program:
    """``cmd:COMMAND``: a process for each problem."""

    name: str
    arguments: tuple[str, ...]
    features: frozenset[Feature] = ALL_FEATURES
    exact: bool = False
    _idle: list[Kept] = field(factory=list, init=False, eq=False, repr=False)

    @classmethod
    def named(cls, name: str) -> Self:
        """The command is split into words as a shell would, but not given to one."""
        return cls(name, words_of(name))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has processes of its own."""
        return type(self), (self.name, self.arguments, self.features, self.exact)

    def solve(self, problem: Problem, *, time_limit: float, seed: int, progress: OnProgress) -> Answer:
        """Exit code 1 is accepted with an answer that has no plan, as ``railspec solve`` gives it."""
        with self._keeper() as kept:
            files = {name: kept.scratch / f"{name}.json" for name in ("problem", "plan")}
            files["problem"].write_bytes(dump_json(problem_to_json(problem)).encode())
            files["plan"].unlink(missing_ok=True)
            named = placeholders(self.arguments)
            kept.start(
                [PLACEHOLDER.sub(lambda found: str(files[found[1]]), word) for word in self.arguments],
                {"RAILSPEC_TIME_LIMIT": f"{time_limit:g}", "RAILSPEC_SEED": str(seed)},
                None if "problem" in named else files["problem"],
                only_logs="plan" in named,
            )
            kept.write(b"")
            _await(kept, time_limit)
            code = kept.output.code
            try:
                if "plan" in named:
                    answer = _answer(_written(files["plan"]), problem, "the plan file")
                else:
                    answer = _answer(bytes(kept.output.data), problem, SOURCE)
            except UnreadableError:
                if code == 0:
                    raise
            else:
                if code == 0 or (code == 1 and answer.plan is None):
                    return answer
            raise ProgramError(f"it ended with {spell_exit(code)}")

    @contextmanager
    def _keeper(self) -> Iterator[Kept]:
        """One that is idle, or a new one. After a failure it is only used again if the program has ended."""
        kept = self._idle_keeper() or Kept(limit=OUTPUT_LIMIT)
        last_words.append(show := partial(_show, kept))
        try:
            yield kept
        except BaseException:
            if not kept.output.has_ended:
                kept.close()
            show()
            raise
        finally:
            last_words.remove(show)
            self._idle.append(kept)

    def _idle_keeper(self) -> Kept | None:
        with suppress(IndexError):
            while not (kept := self._idle.pop()).is_usable:
                kept.close()
            return kept
        return None


@frozen
class StreamProgram(Program):
    """``cmd-stream:COMMAND``: one process answers each line with a line, until it fails or is not needed."""

    _is_running: "weakref.WeakSet[Kept]" = field(factory=weakref.WeakSet, init=False, eq=False, repr=False)

    @classmethod
    def named(cls, name: str) -> Self:
        if placeholders(words := words_of(name)):
            raise UnknownSolverError("a stream has no {problem} or {plan} file; those are for 'cmd:'")
        return cls(name, words)

    def solve(self, problem: Problem, *, time_limit: float, seed: int, progress: OnProgress) -> Answer:
        request = {"problem": problem_to_json(problem), "time_limit": time_limit, "seed": seed}
        with self._keeper() as kept:
            if kept not in self._is_running:
                kept.start(self.arguments, {})
                # At exit the latest finalizer runs first, so this comes before the keeper's own.
                weakref.finalize(self, _let_go, weakref.ref(kept))
            self._is_running.discard(kept)
            kept.write(json.dumps(request).encode() + b"\n")
            answer = _answer(line := _next_line(kept, time_limit), problem, SOURCE)
            kept.take(len(line))
            self._is_running.add(kept)
            return answer


def _await(kept: Kept, time_limit: float, enough: Callable[[bytearray], bool] = lambda _: False) -> None:
    if not kept.wait(patience(time_limit), enough):
        raise ProgramHungError(f"it was given {time_limit:g} s, and has no answer after more than twice that")
    if len(kept.output.data) > OUTPUT_LIMIT:
        raise UnreadableError(f"it printed more than the limit of {OUTPUT_LIMIT:,} bytes")


def _next_line(kept: Kept, time_limit: float) -> bytes:
    """The first line that is not blank, which stays in the output."""
    searched, end = 0, -1

    def has_line(data: bytearray) -> bool:
        nonlocal searched, end
        while (end := data.find(b"\n", searched)) >= 0 and data[: end + 1].isspace():
            del data[: end + 1]
            searched = 0
        searched = len(data)
        return end >= 0

    _await(kept, time_limit, has_line)
    if end < 0:
        raise ProgramError(f"it ended with {spell_exit(kept.output.code)} before it had answered")
    return bytes(kept.output.data[: end + 1])


def _written(path: Path) -> bytes:
    if not path.is_file():
        raise UnreadableError("it wrote no file at {plan}")
    if path.stat().st_size > OUTPUT_LIMIT:
        raise UnreadableError(f"it wrote more than the limit of {OUTPUT_LIMIT:,} bytes")
    return path.read_bytes()


def _answer(data: bytes, problem: Problem, source: str) -> Answer:
    """A plan file, which may have a whole certificate file under one more key."""
    try:
        document = parse_json(data, source)
        given = document.pop("certificate", None) if isinstance(document, dict) else None
        answer = answer_from_json(document, problem, source)
        if given is None:
            return answer
        return evolve(
            answer, certificate=certificate_from_json(given, problem, f"the certificate in {source}")
        )
    except InputError as error:
        raise UnreadableError(str(error)) from None


def _show(kept: Kept) -> None:
    """Both ends of a standard output that gave no answer."""
    printed = kept.take().strip()
    if len(printed) > SHOWN_BYTES:
        printed = printed[: SHOWN_BYTES // 2] + b"\n...\n" + printed[-SHOWN_BYTES // 2 :]
    with suppress(OSError):
        write_all(2, printed and printed + b"\n")


def _let_go(reference: "weakref.ref[Kept]") -> None:
    if kept := reference():
        kept.close(grace=CLOSING_SECONDS)
