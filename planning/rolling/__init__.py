"""Every day: from a problem, its plan and what happened, to the next problem."""

from railspec.planning.rolling.advance import roll
from railspec.planning.rolling.handover import with_handover
from railspec.planning.rolling.outcome import Notice, Rolled, RollError, Topic
from railspec.planning.rolling.timetable import Repeat

__all__ = ["Notice", "Repeat", "RollError", "Rolled", "Topic", "roll", "with_handover"]
