"""The words of a command that names a program."""

import os
import re
import shlex
import shutil

from railspec.solvers.registry import UnknownSolverError

PLACEHOLDER = re.compile(r"(?<!\$)\{(problem|plan)\}")
"""``${plan}`` is left to whatever shell the command starts."""


def split(command: str, windows: bool = os.name == "nt") -> list[str]:
    """As a shell would. On Windows only double quotes group, and a backslash is part of a path."""
    reader = shlex.shlex(command, posix=True)
    reader.whitespace_split, reader.commenters = True, ""
    if windows:
        reader.escape, reader.quotes = "", '"'
    return list(reader)


def words_of(name: str) -> tuple[str, ...]:
    """From ``PREFIX:COMMAND``, if that names a program which can be run."""
    prefix, _, command = name.partition(":")
    try:
        words = split(command)
    except ValueError as error:
        raise UnknownSolverError(f"{name!r} is no command: {str(error).lower()}") from None
    if not words:
        raise UnknownSolverError(f"name a program after '{prefix}:'")
    if (found := shutil.which(words[0])) is None:
        raise UnknownSolverError(f"the program {words[0]!r} was not found, or is not executable")
    return (found if os.name == "nt" else words[0], *words[1:])  # Windows itself tries no suffix but .exe


def placeholders(words: tuple[str, ...]) -> set[str]:
    return {name for word in words for name in PLACEHOLDER.findall(word)}
