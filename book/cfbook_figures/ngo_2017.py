"""The figure of the appendix that reruns Ngo et al. (2017)."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from cfbook import plots


def distributions(
    mbps: Mapping[str, NDArray[np.float64]], published: Mapping[str, float]
) -> Figure:
    """A panel for each kind of shadowing: (drops,) throughputs, and their 5% point."""
    figure, axes = plots.subplots(len(mbps), 3.4, sharey=True, squeeze=False)
    for ax, kind in zip(axes[0], mbps, strict=True):
        ax.ecdf(mbps[kind], color="C0", label="our rerun")
        ax.axhline(0.05, color="k", lw=0.6)
        ax.plot(published[kind], 0.05, "o", color="C2", ms=7, label="published")
        ax.set(title=f"{kind} shadowing", xlabel="net throughput (Mbit/s)")
        ax.set_xlim(0, 20)
    axes[0, 0].set_ylabel("fraction of drops at or below")
    plots.legend_below(figure)
    return figure
