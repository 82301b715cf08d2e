"""The figure of "Serving sets and fronthaul"."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cfbook import plots
from cfbook._checks import Array
from cfbook.experiments import confidence_interval


def rate_against_load(
    picks: Sequence[int],
    smaller_sets: Mapping[str, Array],
    fewer_subgroups: Mapping[str, Array],
) -> Figure:
    """Two ways to save fronthaul load, with a panel for each kind of shadowing.

    Each array is (drops, designs, 2): the load, and the net rate in nat/s/Hz. `picks`
    labels the designs of `smaller_sets`.
    """
    figure, axes = plots.subplots(len(smaller_sets), 3.5, squeeze=False, sharey=True)
    for ax, (shadowing, results) in zip(axes[0], smaller_sets.items(), strict=True):
        points = _draw_mean(ax, results, color="C0", label="smaller serving sets")
        for count, point in zip(picks, points, strict=True):
            label = ax.annotate(str(count), point, (8, -12), textcoords="offset points")
            label.set(ha="center", size=9, color="C0")
        fewer = fewer_subgroups[shadowing]
        _draw_mean(ax, fewer, color="C1", ls="--", label="fewer subgroups")
        ax.set(title=f"{shadowing} shadowing", xlabel="mean fronthaul load")
        ax.margins(0.1)  # room for the numbers
        ax.set_xlim(left=0)
    axes[0, 0].set(ylabel="net rate (nat/s/Hz)", ylim=(0, None))
    plots.legend_below(figure)
    return figure


def _draw_mean(ax: Axes, results: Array, **line: Any) -> Array:
    """Draw the mean over the drops with its 95% band, and return its points."""
    load = results[..., 0].mean(axis=0)
    intervals = [confidence_interval(rates, np.mean) for rates in results[..., 1].T]
    mean, low, high = np.transpose(intervals)
    ax.plot(load, mean, marker="o", ms=4, **line)
    ax.fill_between(load, low, high, color=line["color"], alpha=0.2, lw=0)
    return np.c_[load, mean]
