"""A program in any language as a solver: a problem file in, a plan file out."""

import os
import select
import shlex
import shutil
import subprocess
import tempfile

from attrs import frozen

from railspec.formats import InputError, answer_from_json, problem_to_json
from railspec.formats.files import dump_json, parse_json
from railspec.planning.plan import Answer
from railspec.planning.problem import Problem
from railspec.solvers.protocol import ALL_FEATURES, Feature, OnProgress
from railspec.solvers.registry import UnknownSolverError
from railspec.spec.kit.processes import adopt_orphans, end_children, spell_exit

PREFIX = "cmd:"
OUTPUT_LIMIT = 1 << 20
SOURCE = "standard output"


class UnreadableError(Exception):
    """What a solver gave back is no answer."""


class ProgramError(Exception):
    """The program ended in failure."""


@frozen
class Program:
    """To be run in a `Worker` only, which keeps the time: after each run it ends all child processes."""

    name: str
    arguments: tuple[str, ...]
    features: frozenset[Feature] = ALL_FEATURES
    exact: bool = False

    @classmethod
    def named(cls, name: str) -> "Program":
        """From ``cmd:COMMAND``, which is split into words as a shell would, but not given to one."""
        try:
            arguments = shlex.split(name.removeprefix(PREFIX))
        except ValueError as error:
            raise UnknownSolverError(f"{name!r} is no command: {str(error).lower()}") from None
        if not arguments:
            raise UnknownSolverError(f"name a program after {PREFIX!r}")
        if shutil.which(arguments[0]) is None:
            raise UnknownSolverError(f"the program {arguments[0]!r} was not found, or is not executable")
        return cls(name, tuple(arguments))

    def solve(self, problem: Problem, *, time_limit: float, seed: int, progress: OnProgress) -> Answer:
        """Exit code 1 is accepted with an answer that has no plan, as ``railspec solve`` gives it."""
        told = {"RAILSPEC_TIME_LIMIT": f"{time_limit:g}", "RAILSPEC_SEED": str(seed)}
        output, code = self._run(dump_json(problem_to_json(problem)).encode(), told)
        try:
            answer = answer_from_json(parse_json(output, SOURCE), problem, SOURCE)
        except InputError as error:
            if code == 0:
                raise UnreadableError(str(error)) from None
        else:
            if code == 0 or (code == 1 and answer.plan is None):
                return answer
        raise ProgramError(f"it ended with {spell_exit(code)}")

    def _run(self, given: bytes, told: dict[str, str]) -> tuple[bytes, int]:
        adopt_orphans()
        with tempfile.TemporaryFile() as file:
            file.write(given)
            file.seek(0)
            process = subprocess.Popen(
                self.arguments, stdin=file, stdout=subprocess.PIPE, env=os.environ | told
            )
        try:
            with process:
                try:
                    return _output_of(process), process.wait()
                finally:
                    process.kill()
        finally:
            end_children()


def _output_of(process: "subprocess.Popen[bytes]") -> bytes:
    """All that a program prints. A child of its own that keeps the pipe open is not waited for."""
    assert process.stdout is not None
    output = b""
    while len(output) <= OUTPUT_LIMIT:
        has_ended = process.poll() is not None
        if select.select([process.stdout], [], [], 0 if has_ended else 0.02)[0]:
            if not (more := os.read(process.stdout.fileno(), 1 << 16)):
                return output
            output += more
        elif has_ended:
            return output
    raise UnreadableError(f"it printed more than the limit of {OUTPUT_LIMIT:,} bytes")
