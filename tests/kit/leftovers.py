"""Waiting for processes that a test had started to appear and to go."""

import time
from pathlib import Path


def eventually(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def noted(path):
    """The process ids that were written to a file."""
    return [int(word) for word in path.read_text().split()] if path.exists() else []
