"""Several solvers on the same problems.

`entrants` asks each solver, warmed up, about the `problems`. `contests` judges the answers to one problem
against each other, and `running` goes through them all. `gaps` and `scores` measure, and `document` writes
it all down as plain data.
"""
