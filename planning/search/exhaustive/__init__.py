"""The exhaustive search behind `gen_changes`, the `reference` solver and the conformance kit.

`moves` says what one assembly can do at each grid point, `condition` what that does to it, and `sweep`
tries every combination for the whole fleet, cheapest first. `completion` finds the bookings with which
the changes that it tries are also necessary.
"""
