"""The command reference: every command with its options, from the command line's own help."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from railspec.cli.main import app


def lines() -> Iterator[str]:
    """A section for each command."""
    return _section(get_command(app), "railspec", None)


def _section(command: Any, name: str, parent: Any) -> Iterator[str]:
    context = command.context_class(command, info_name=name, parent=parent)
    usage = " ".join((context.command_path, *command.collect_usage_pieces(context)))
    yield from ("", f"## {context.command_path}", "", "```text", usage, "```", "")
    yield _escaped(inspect.cleandoc(command.help))
    if records := [record for option in command.params if (record := option.get_help_record(context))]:
        yield from ("", "| Argument or option | Meaning |", "| --- | --- |")
        for spelling, meaning in records:
            code = spelling.replace("|", r"\|")
            yield f"| `{code}` | {_escaped(meaning)} |"
    for child_name, child in getattr(command, "commands", {}).items():
        yield from _section(child, child_name, context)


def _escaped(text: str) -> str:
    """Help is plain text, in which nothing is markup."""
    return re.sub(r"[\\`*_\[\]<>|]", r"\\\g<0>", text)
