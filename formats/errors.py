"""The one error that every reader raises."""

from collections.abc import Iterable

from railspec.domain.axioms import Fault


class InputError(ValueError):
    """A file cannot be used. It lists every fault found, each with its place and cause."""

    def __init__(self, source: str, faults: Iterable[Fault]) -> None:
        self.source = source
        self.faults = tuple(faults)
        super().__init__(self.source, self.faults)

    @classmethod
    def because(cls, source: object, message: str, rule: str = "file") -> "InputError":
        """The error for one fault of a file as a whole."""
        return cls(str(source), [Fault(rule, (), message)])

    def __str__(self) -> str:
        return "\n".join(f"{self.source}: {fault}" for fault in self.faults)
