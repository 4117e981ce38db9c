"""The questions of `planning.core`, decided quickly and with reasons. `planning.laws` holds them to the core.

`impossibilities` and `shortfalls` say why a plan fails the first two checks. `necessity` looks for witnesses
with the search in `bookings`. `ranking` finds best plans with the search in `exhaustive`. Both searches
follow only the optional rules in `scope`, and leave a problem with any other rule to the core.
"""
