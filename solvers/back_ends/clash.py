"""OR-Tools and highspy 1.15 each bring a `libhighs` of one name, and a process can load only one."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


class ClashError(ImportError):
    """OR-Tools cannot be loaded into this process."""


@contextmanager
def loading_or_tools() -> Iterator[None]:
    """Every import of OR-Tools stands in this, so that an undefined symbol is explained."""
    try:
        yield
    except ImportError as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # a compiled module wraps Ctrl-C
            raise error.__cause__ from None
        if "highspy" not in sys.modules:
            raise
        raise ClashError(
            "OR-Tools cannot be loaded after highspy, since each brings its own version of the HiGHS "
            "library. Upgrade highspy to 1.16.1 or later. Or run railspec in a process that does not import "
            "highspy (CVXPY, PuLP and Pyomo may do so), such as the `railspec` command"
        ) from error
