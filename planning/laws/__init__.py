"""What the specification promises: one function for each claim, stated without the code that it judges.

| Module | Its laws are the postconditions of |
| --- | --- |
| `verdicts`, `costs`, `options` | `check`, `is_necessary`, `cost_of` |
| `searches` | `gen_changes`, `best_plan`, and the searches for bookings and witnesses |
| `applying` | `apply_changes` |
| `rolling`, `rotations`, `allocations` | `roll`, `check_rotation`, `check_allocation` |

`paper` says where the printed formulas agree with ours. `audit` runs those too dear for every call.
"""
