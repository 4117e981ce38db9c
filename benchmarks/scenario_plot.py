"""The paper's figures, and the plot that sets ours beside them."""

from collections.abc import Mapping
from pathlib import Path

Series = Mapping[int, float]
"""A figure for each horizon, in days."""


def as_gaps(above: Series) -> Series:
    """The paper gives per cents of the bound, and our gaps are per cents of the cost."""
    return {days: 100 * share / (100 + share) for days, share in above.items()}


# Maróti and Kroon, Maintenance Routing for Train Units: the Scenario Model, tables 2, 4 and 6.
PAPER_ISPH_OVER_FLOW_BOUND = as_gaps({2: 1.9, 3: 5.6, 4: 8.2, 5: 14.3})
PAPER_ISPH_OVER_OPTIMUM = as_gaps({2: 0.83, 3: 2.53, 4: 3.79, 5: 6.04})
PAPER_ORDERS = {2: 24, 3: 28, 4: 36, 5: 52}
PAPER_ISPH_SECONDS: Series = {2: 2.23, 3: 3.97, 4: 7.43, 5: 15.03}
PAPER_PROGRAM_SECONDS: Series = {2: 20.41, 3: 87.36, 4: 296.44, 5: 1062.99}

COLOURS = {"ISPH": "#E69F00", "binary program": "#CC79A7", "auto": "#0072B2"}


def draw(path: Path, gaps: Mapping[str, Series], seconds: Mapping[str, Series]) -> None:
    """Each label begins with a name in COLOURS. Our lines are solid, and the paper's dashed."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.6), layout="constrained")
    quality, speed = figure.subplots(1, 2)
    papers_seconds = {"binary program": PAPER_PROGRAM_SECONDS, "ISPH": PAPER_ISPH_SECONDS}
    panels = (
        (quality, "Mean gap to the optimum", "% of the cost", gaps, {"ISPH": PAPER_ISPH_OVER_OPTIMUM}),
        (speed, "Mean time", "seconds", seconds, papers_seconds),
    )
    for axes, title, unit, ours, papers in panels:
        lines = [(f"{name}, in the paper", series, "--") for name, series in papers.items()]
        for label, series, style in lines + [
            (label, series, "-") for label, series in ours.items() if series
        ]:
            colour = next(colour for name, colour in COLOURS.items() if label.startswith(name))
            face = colour if style == "-" else "white"
            axes.plot(list(series), list(series.values()), f"o{style}", color=colour, mfc=face, label=label)
        axes.set(title=title, xlabel="horizon in days", ylabel=unit, xticks=list(PAPER_ORDERS))
        axes.grid(alpha=0.25)
        axes.legend(frameon=False, fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2)
    speed.set_yscale("log")
    figure.suptitle(
        "Solid: our generated cases. Dashed: the operator's data, on a computer of 2004.", size=10
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    with rc_context({"svg.hashsalt": "railspec"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
