"""A fork has none of its parent's threads, so a sound solver that counts on one may hang there."""

import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

OWN_THREAD = "railspec"
"""The name of the kit's threads."""

_left_behind: list[bool] = []


def a_fork_would_lack_threads() -> bool:
    others = (thread for thread in threading.enumerate() if thread is not threading.current_thread())
    return any(_left_behind) or any(thread.name != OWN_THREAD for thread in others)


def in_a_fork(lacks_threads: bool, function: Callable[[], T]) -> T:
    """Call a function in a new fork, whose own forks will lack the same threads."""
    _left_behind.append(lacks_threads)
    return function()
