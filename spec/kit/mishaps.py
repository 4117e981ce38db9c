"""The ways in which a solver or a program gives no answer, other than by raising its own error."""


class LoadingError(Exception):
    """It could not be loaded in a process of its own."""


class UnreadableError(Exception):
    """What a solver gave back is no answer."""


class ProgramError(Exception):
    """The program ended in failure."""


class ProgramHungError(ProgramError):
    """It was still running when time was up."""
