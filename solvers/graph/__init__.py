"""The graph that `auto` and `cp-sat` share: one node for each stand, however fine the grid.

An assembly's path through it follows legs (the rides from one stand to the next on a duty) and options
(windows in which two stands can be exchanged). Options belong to duties, not to assemblies: whoever is in
the two stands at the time takes part. So the graph never changes as changes are chosen.
From a stand, an assembly may also make a round trip, and come back to the same stand.
"""
