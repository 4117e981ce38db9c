"""A bound for weeks in which every assembly is due again: a flow of nameless assemblies over their wear.

Assemblies of one type differ only in wear, so the flow holds none of their names, and none of the symmetry
that comes with those. `links` cuts the stands into cells of time, `wear` rounds what an assembly has left,
and `network` combines the two. `interior` finds prices on it, `program` turns any prices into an exact bound,
and `bound` asks for ever finer `grains`. The idea is that of Prause and Borndörfer, *An Iterative Refinement
Approach for the Rolling Stock Rotation Problem with Predictive Maintenance*.
"""
