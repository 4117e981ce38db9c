"""The conformance kit: it breaks a solver with a small example, or says what was tested.

`trials` draws problems and knows the truth about them, `bench` puts each to the solver in a `worker`
process, and `judging` weighs the reply. `campaign` runs the trials through `batches`, and has the first
finding made small by `shrink`. `summary`, `timeline` and `saving` present the `report`.
"""
