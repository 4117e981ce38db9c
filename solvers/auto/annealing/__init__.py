"""Simulated annealing over the changes of a whole fleet, for weeks in which every assembly is due again.

The state is a set of changes, each tied to the duties that it joins. Every assembly follows them (`walk`),
and is booked as late as its limits allow (`booking`). A booking wipes out the wear before it, so adding or
removing a change (`moves`) matters only until the next service, however long the period is. Passing a limit
has a price (`metropolis`), and `cooling` keeps the cheapest state that passes none.

The loops read the tables of `records`, which `layout` fills from the graph. They claim nothing.
"""
