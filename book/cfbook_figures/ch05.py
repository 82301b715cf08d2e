"""The figures of chapter 5, on Nesterov smoothing."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cfbook import plots
from cfbook._checks import Array, Indices

BIAS_COLOR = "#D55E00"


def corner(shares: Array, curves: Array, group: Indices) -> Figure:
    """Each user's rate against group 0's share of the power, and their minimum.

    Args:
        shares: (J,) the shares.
        curves: (J, K) the rates at each share, in nat/s/Hz.
        group: (K,) each user's group.
    """
    figure, ax = plots.subplots()
    _draw_rates(ax, shares, curves, group)
    ax.set(xlim=(0, 1), ylim=(0, 2.65 * curves.min(axis=1).max()))
    plots.legend_below(figure, 3)
    return figure


def sharpened(
    shares: Array,
    curves: Array,
    group: Indices,
    smooth: Array,
    best: tuple[float, float],
    found: tuple[float, float],
    weights: Array,
) -> Figure:
    """The softmin near its peak, the bias that it causes, and the users' weights.

    Args:
        shares, curves, group: As for :func:`corner`.
        smooth: (J,) the softmin at each share.
        best: The share at which the minimum rate is highest, and that rate.
        found: The share at which the softmin is highest, and the minimum rate there.
        weights: (K,) the softmin's weights at its peak.
    """
    (best_share, best_rate), (share, rate) = best, found
    figure, (left, right) = plots.subplots(2, height=3.6, width_ratios=[2, 1])
    # Fixed margins halve the time that each of an explorer's frames takes.
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.09, 0.3, 0.99, 0.93, wspace=0.3)
    _draw_rates(left, shares, curves, group)
    left.plot(shares, smooth, "k--", label="softmin")
    height = np.interp(share, shares, smooth)
    left.plot(share, height, "ko", ms=4, label="peak of the softmin")
    left.axvline(share, color="#999999", lw=0.6, zorder=1)
    left.axhline(best_rate, color="k", ls=":", lw=1, label="best minimum rate")
    left.vlines(share, rate, best_rate, BIAS_COLOR, lw=4, zorder=3, label="bias")
    left.set_title(f"bias {max(best_rate - rate, 0):.4f} nat/s/Hz")
    # The window stays put as sigma changes, unless the peak would leave it.
    mean_rate = np.interp(best_share, shares, curves.mean(axis=1))
    left.set_xlim(min(best_share - 0.12, share), max(best_share + 0.12, share))
    left.set_ylim(min(0.8 * best_rate, rate), 1.02 * max(mean_rate, height))

    users = range(len(group))
    right.bar(users, weights, color=[f"C{n}" for n in group])
    right.set(xlabel="user k", ylabel="weight at the peak", ylim=(0, 1))
    right.locator_params(axis="x", integer=True, nbins=8)
    plots.legend_below(figure, 4)
    return figure


def steps_across(
    x: Array, values: Array, paths: dict[str, Array], heights: dict[str, Array]
) -> Figure:
    """Gradient steps on a function of one variable, with a panel for each step size.

    Args:
        x, values: (J,) the graph of the function.
        paths: For each panel's title, the points (x, y) that the method visits.
        heights: For the same titles, the function at those points.
    """
    figure, axes = plots.subplots(len(paths), height=2.5, sharey=True)
    for ax, (title, path) in zip(axes, paths.items(), strict=True):
        points = np.column_stack([path[:, 0], heights[title]])
        ax.plot(x, values, "k--", lw=1)
        ax.plot(*points.T, "o", color="C2", ms=4)
        for start, end in zip(points, points[1:], strict=False):
            arrow = {"arrowstyle": "->", "color": "C2", "shrinkA": 0}
            ax.annotate("", end, start, arrowprops=arrow)
        ax.set(title=title, xlabel="x")
    axes[0].set_ylabel("softmin (nat/s/Hz)")
    return figure


def steps_along(
    x: Array, y: Array, values: dict[int, Array], paths: dict[int, Array]
) -> Figure:
    """Gradient steps on the contours of a function, with a panel for each sigma.

    Args:
        x, y: A grid, from `numpy.meshgrid`.
        values: For each sigma, the function on the grid. Its peak is at (0, 0).
        paths: For each sigma, the points (x, y) that the method visits.
    """
    figure, axes = plots.subplots(len(paths), height=3.0, sharey=True)
    levels = 1 - np.array([0.64, 0.32, 0.16, 0.08, 0.04, 0.02])
    for ax, (sigma, path) in zip(axes, paths.items(), strict=True):
        ax.contour(x, y, values[sigma], levels, colors="#bbbbbb", linewidths=0.7)
        ax.plot(0, 0, "k*", ms=12)
        ax.plot(*path.T, "o-", color="C2", ms=3, lw=1)
        ax.set(title=f"σ = {sigma}", xlabel="x", aspect="equal")
        ax.grid(False)
    axes[0].set_ylabel("y")
    return figure


def trade_off(sigmas: Array, bias: Array, bound: Array, curvature: Array) -> Figure:
    """The bias with its bound, and the largest curvature, at each sigma."""
    figure, (left, right) = plots.subplots(2, height=3.0)
    left.loglog(sigmas, bias, "o-", color="C0", label="measured")
    left.loglog(sigmas, bound, "k--", lw=1, label="(ln K) / σ")
    left.set(xlabel="σ (per nat/s/Hz)", ylabel="bias (nat/s/Hz)")
    left.legend()
    right.loglog(sigmas, curvature, "o-", color="C2")
    right.set(xlabel="σ (per nat/s/Hz)", ylabel="largest curvature (nat/s/Hz)")
    for ax in (left, right):
        ax.xaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
    return figure


def _draw_rates(ax: Axes, shares: Array, curves: Array, group: Indices) -> None:
    for n in np.unique(group):
        lines = ax.plot(shares, curves[:, group == n], color=f"C{n}", lw=1)
        lines[0].set_label(f"users of group {n}")
    lowest = curves.min(axis=1)
    ax.plot(shares, lowest, color=plots.COLORS["exact"], lw=3, label="minimum")
    ax.set(xlabel="share θ for group 0", ylabel="rate (nat/s/Hz)")
