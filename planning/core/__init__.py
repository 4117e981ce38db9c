"""The definition of a valid plan: PLANNING_S and UPDATE_S of the paper, as plainly as they can be run.

Read `changes`, `possible`, `sufficient`, `necessary`, `cost`, `generate` and `update`, in that order.
Nothing here gives a reason or is meant to be fast. `planning.search` answers the same questions quickly, and
is held to these answers. Wherever `RULES` appears, the optional rules may forbid more or add to a cost.
"""

from railspec.planning.core.cost import cost_of
from railspec.planning.core.generate import gen_changes
from railspec.planning.core.necessary import is_necessary, is_valid
from railspec.planning.core.possible import is_possible
from railspec.planning.core.sufficient import is_sufficient, suffices
from railspec.planning.core.update import apply_changes

__all__ = [
    "apply_changes",
    "cost_of",
    "gen_changes",
    "is_necessary",
    "is_possible",
    "is_sufficient",
    "is_valid",
    "suffices",
]
