"""The figure of "Newton's method in full"."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from cfbook import plots
from cfbook._checks import Array


def proved_gaps(gaps: Mapping[str, Array]) -> Figure:
    """Each method's relative gap after its iterations 1, 2, and so on."""
    figure, ax = plots.subplots(height=3.2)
    for method, gap in gaps.items():
        iteration = np.arange(1, len(gap) + 1)
        marker = "o" if len(gap) < 30 else None
        ax.loglog(iteration, gap, marker=marker, ms=4, **plots.style(method))
    ax.set(xlabel="iteration", ylabel="proved gap (fraction of the rate)")
    plots.legend_below(figure, 4)
    return figure
