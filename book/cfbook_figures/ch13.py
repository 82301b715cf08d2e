"""The figures of chapter 13. An `edge` is (points, 2) rates on a Pareto boundary."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from cfbook import TargetFit, plots

Array = NDArray[np.float64]
# A box's bottom corner and its top corner.
Box = Sequence[Any]


def targets_and_goals(
    edge: Array,
    fits: Mapping[tuple[float, float], TargetFit],
    chosen: Mapping[str, Array],
) -> Figure:
    """The region with each target's verdict, and with the point of each goal."""
    figure, (left, right) = plots.subplots(2, height=3.7, sharey=True)
    _draw_region(left, edge)
    for targets, fit in fits.items():
        marker = {"met": "o", "impossible": "X", "undecided": "^"}[fit.verdict]
        shift = (-26, -10) if fit.verdict == "met" else (7, 4)
        left.plot(*targets, marker, color="k", ms=8)
        left.annotate(fit.verdict, targets, shift, textcoords="offset points")
    left.text(0.09, 0.17, "rate region", transform=left.transAxes)
    left.annotate(
        "Pareto boundary",
        edge[round(0.22 * len(edge))],
        (0.33, 0.86),
        textcoords="axes fraction",
        arrowprops={"arrowstyle": "->"},
    )
    left.set_title("targets")

    _draw_region(right, edge)
    _draw_goals(right, chosen, [0.5, 0.5])
    right.set(title="goals", ylabel="")
    right.legend(loc="lower left", framealpha=0)
    return figure


def weighted_goals(
    edge: Array, chosen: Mapping[str, Array], weights: Sequence[float]
) -> Figure:
    """The region, with the point that each goal chooses under the two weights."""
    figure, ax = plots.subplots(height=3.6)
    _draw_region(ax, edge)
    _draw_goals(ax, chosen, weights)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def two_peaks(
    axis: Array, sums: Array, shares: Array, on_arc: Array, caps: Mapping[int, Array]
) -> Figure:
    """The sum rate of one AP, over both amplitudes and along its whole budget.

    Args:
        axis, sums: The amplitudes of a square grid, and the sum rate on it.
        shares, on_arc: Group 0's share of the whole budget, and the sum rate there.
        caps: Lower bounds on `on_arc`, each under the index at which it touches.
    """
    figure, (left, right) = plots.subplots(2, height=3.2, width_ratios=[1, 1.1])
    filled = left.contourf(axis, axis, sums, levels=np.linspace(0, 1.6, 17))
    budget = np.sqrt((1 - axis**2).clip(0))
    left.fill_between(axis, budget, axis[-1], color="w", zorder=2)
    left.plot(np.sqrt(shares), np.sqrt(1 - shares), "k", lw=1.2)
    left.plot([0, 1], [1, 0], "*--", color="w", mec="k", ms=14, lw=1, clip_on=False)
    left.set(xlabel="amplitude for group 0", ylabel="amplitude for group 1")
    left.set(title="sum rate (nat/s/Hz)", aspect="equal")
    figure.colorbar(filled, shrink=0.75)

    right.plot(shares, on_arc, color=plots.COLORS["exact"], label="sum rate")
    for step, (at, cap) in enumerate(caps.items()):
        point = (shares[at], on_arc[at])
        right.plot(shares, cap, "k--", lw=1, label=None if step else "lower bounds")
        right.plot(*point, "ko")
        right.annotate(step, point, (-3, 7), textcoords="offset points")
    right.set(xlabel="share of power for group 0", title="sum rate along the arc")
    right.set(xlim=(0, 1), ylim=(0.75, 1.55))
    right.legend(loc="upper center")
    return figure


def three_boxes(edge: Array, boxes: Mapping[str, Box], best_sum: float) -> Figure:
    """Named boxes over the region, and the line of the best sum so far."""
    figure, ax = plots.subplots(height=3.3, width=6)
    _draw_region(ax, edge)
    for i, (name, (low, high)) in enumerate(boxes.items()):
        _draw_boxes(ax, [(low, high)], fc="none", ec=f"C{i}", lw=1.8)
        ax.plot(*low, "ko", mfc="w", label=None if i else "bottom corner")
        ax.plot(*high, "ko", label=None if i else "top corner")
        ax.annotate(name, high, (-6, -16), textcoords="offset points", ha="right")
    ax.plot([0, best_sum], [best_sum, 0], "k--", lw=1, label="best sum so far")
    ax.legend(loc="upper right")
    return figure


def proof_by_boxes(
    edge: Array, boxes: Iterable[Box], best: Array, gaps: Mapping[int, Array]
) -> Figure:
    """The boxes that are left, and the gap after each test, by number of groups."""
    figure, (left, right) = plots.subplots(2, height=3.6)
    first_box = (np.zeros(2), edge.max(axis=0))
    _draw_boxes(left, [first_box], fc="#cccccc", label="discarded")
    _draw_boxes(left, boxes, fc="w", ec="C0", lw=0.6, label="kept")
    _draw_region(left, edge, fill="none")
    left.plot(*best, "o", color="C2", label="best point")
    left.legend(loc="lower left")

    for i, (n_groups, gap) in enumerate(gaps.items()):
        tests = np.arange(1, len(gap))
        dashes = ["-", "--", ":"][i % 3]
        right.loglog(tests, 100 * gap[1:], dashes, label=f"{n_groups} groups")
    right.set(xlabel="tests", ylabel="bound above the best sum (%)")
    right.set_xticks([1, 10, 100], ["1", "10", "100"])
    right.set_yticks([1, 3, 10, 30], ["1", "3", "10", "30"])
    right.legend(loc="lower left")
    return figure


def _draw_region(ax: Axes, edge: Array, fill: str = "#e6e6e6") -> None:
    outline = np.vstack([edge, [0, 0]])
    ax.fill(*outline.T, fc=fill, ec="k", lw=1.2)
    ax.set(xlabel="rate of group 0 (nat/s/Hz)", ylabel="rate of group 1 (nat/s/Hz)")
    width, height = edge.max(axis=0)
    ax.set(xlim=(0, 1.2 * width), ylim=(0, 1.1 * height))
    ax.grid(False)


def _draw_goals(
    ax: Axes, chosen: Mapping[str, Array], weights: Sequence[float]
) -> None:
    """Mark each goal's point, and the line on which the goal has the same score."""
    right, top = ax.get_xlim()[1], ax.get_ylim()[1]
    x, ratio = np.linspace(0.001, right, 300), weights[0] / weights[1]
    for i, (name, (x0, y0)) in enumerate(chosen.items()):
        if name == "max-min":
            line = np.array([[x0, x0, right], [top, y0, y0]])
        elif name == "proportional fairness":
            line = np.array([x, np.minimum(y0 * (x0 / x) ** ratio, 2 * top)])
        else:
            line = np.array([x, y0 + ratio * (x0 - x)])
        ax.plot(*line, "--", color=f"C{i}", lw=1.2)
        (point,) = ax.plot(x0, y0, "sDo"[i], color=f"C{i}", label=name)
        point.set(ms=9, clip_on=False, zorder=5)


def _draw_boxes(ax: Axes, boxes: Iterable[Box], **look: Any) -> None:
    corners = [
        [(left, bottom), (right, bottom), (right, top), (left, top)]
        for (left, bottom), (right, top) in boxes
    ]
    ax.add_collection(PolyCollection(corners, **look))
