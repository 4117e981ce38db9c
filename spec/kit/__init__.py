"""The conformance kit: it breaks a solver with a small example, or says what was tested.

`rounds` has Hypothesis draw the `trials`, and `corpus` reads a user's. `bench` puts each to the solver in a
`worker` process, and `judging` weighs the reply. `campaign` runs the trials through `batches`, and has the
first finding made small by `shrink`. `summary`, `timeline` and `saving` present the `report`.
"""
