"""``railspec solvers``."""

import json

from railspec.cli import console


def solvers(as_json: console.AsJson = False) -> None:
    """List the installed solvers and what each supports."""
    from railspec.report.terminal import table
    from railspec.solvers import ALL_FEATURES, UnknownSolverError, load_solver, solver_names

    found = {}
    for name in solver_names():
        try:
            found[name] = load_solver(name)
        except UnknownSolverError as error:
            console.warn(str(error))
    if as_json:
        listed = [
            {"name": name, "exact": s.exact, "features": sorted(s.features)} for name, s in found.items()
        ]
        console.say([json.dumps(listed, indent=2)])
        return
    rows = []
    for name, solver in found.items():
        lacking = ", ".join(sorted(ALL_FEATURES.difference(solver.features)))
        rows.append((name, "yes" if solver.exact else "no", f"all but {lacking}" if lacking else "all"))
    console.say(table(("Solver", "Exact", "Features"), rows))
    console.say(["", f"Features: {', '.join(sorted(ALL_FEATURES))}."])
