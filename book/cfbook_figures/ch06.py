"""The figures of chapter 6, on the accelerated projected gradient method.

Several show a problem with two amplitudes. There, `axis` is the (J,) values of each
amplitude, and `values` is the (J, J) softmin with the second amplitude on the first
axis. `peak` is the (1, 2) optimum, and a path is (iterations + 1, 1, 2).
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator

from cfbook import plots
from cfbook._checks import Array

PAPER_COLOR = plots.COLORS["apg-paper"]
CLOSE_UP = 0.05  # half the side of the window around the optimum


def projections(points: Array, nearest: Array) -> Figure:
    """An arrow from each of the (J, 2) `points` to its projection in `nearest`."""
    figure, ax = plots.subplots(height=2.8)
    _draw_disc(ax, fill="#eeeeee")
    for start, end in zip(points, nearest, strict=True):
        if (start != end).any():
            ax.annotate("", end, start, arrowprops={"arrowstyle": "->", "shrinkB": 4})
    ax.plot(*points.T, "o", color="C2", mfc="w", ms=9, label="point")
    ax.plot(*nearest.T, "o", color="C0", label="its projection")
    ax.text(0.25, 0.6, r"$\mathcal{S}$", size=16)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set(xlim=(-0.6, 1.4), ylim=(-0.45, 1.15))
    return figure


def ridge(axis: Array, values: Array, peak: Array, paths: dict[str, Array]) -> Figure:
    """A panel for each of the named paths, on the contours of the softmin."""
    figure, axes = plots.subplots(len(paths), height=2.7, sharey=True)
    for ax, (title, path) in zip(axes, paths.items(), strict=True):
        _draw_path(ax, axis, values, peak, path, "C0")
        ax.set_title(title)
        ax.label_outer()
    return figure


def convergence(objective: Array, min_rates: Array, optimum: float) -> Figure:
    """The softmin and the minimum rate at each iteration, in nat/s/Hz."""
    figure, ax = plots.subplots(height=2.4)
    ax.plot(objective, ls="--", color=PAPER_COLOR, label="softmin")
    ax.plot(min_rates, color=PAPER_COLOR, label="minimum rate")
    ax.axhline(optimum, color="k", lw=1, label="optimum")
    ax.set(xlabel="iteration", ylabel="rate (nat/s/Hz)", xlim=(0, len(objective) - 1))
    ax.legend(loc="lower right")
    return figure


def iterates(
    axis: Array,
    values: Array,
    peak: Array,
    path: Array,
    min_rates: Array,
    optimum: float,
) -> Figure:
    """A path with a close-up of the optimum, and the minimum rate along the path."""
    figure, (left, middle, right) = plots.subplots(3, height=2.6)
    # Fixed places halve the time that each of an explorer's frames takes.
    figure.set_layout_engine(None)
    left.set_position((0.07, 0.18, 0.29, 0.76))
    middle.set_position((0.385, 0.18, 0.23, 0.76))
    right.set_position((0.72, 0.18, 0.27, 0.76))
    _draw_path(left, axis, values, peak, path, PAPER_COLOR)
    low, high = peak[0] - CLOSE_UP, peak[0] + CLOSE_UP
    left.add_patch(Rectangle(low, *(high - low), fc="none", ec="k", lw=0.8, zorder=4))

    _draw_disc(middle, fill="#eeeeee")
    middle.plot(*peak[0], "k*", ms=14)
    middle.plot(*path[:, 0].T, "o-", color=PAPER_COLOR, ms=2.5, lw=1)
    middle.plot(*path[-1, 0], "o", color=PAPER_COLOR, mec="w", ms=6)
    middle.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[])
    middle.set(xlabel="", ylabel="", title="close-up of the square")
    middle.spines[:].set_visible(True)

    right.plot(min_rates, "o-", color=PAPER_COLOR, ms=3)
    right.axhline(optimum, color="k", lw=1)
    right.set_xscale("symlog", linthresh=1, linscale=0.4)
    right.set_xticks([0, 1, 10, 100], ["0", "1", "10", "100"])
    right.minorticks_off()
    right.set(xlabel="iteration", ylabel="minimum rate (nat/s/Hz)")
    right.set(xlim=(0, 300), ylim=(0.24, 0.48))
    return figure


def endless_search(
    axis: Array, values: Array, start: Array, needed: float, trials: Array
) -> Figure:
    """A line search from the (1, 2) point `start`, whose softmin is `needed`.

    `trials` is the softmin after each reduction of the step size.
    """
    figure, (left, right) = plots.subplots(2, height=2.6, width_ratios=[1, 1.4])
    _draw_disc(left, fill="#eeeeee")
    left.contour(axis, axis, values, [needed], colors="k", linestyles="--")
    left.plot(*start[0], "o", color="C2")
    left.annotate(r"$\mu^\mathrm{ext}$", start[0], (6, -12), textcoords="offset points")
    left.set(xlim=(0, 1.25), ylim=(0, 1.25))

    right.plot(trials[:20], "o-", color=PAPER_COLOR, label="trial step")
    right.axhline(needed, color="k", ls="--", label="needed to pass")
    right.set(xlabel="reductions of the step size", ylabel="softmin (nat/s/Hz)")
    right.set(xticks=range(0, 20, 5), ylim=(0.44, 0.47))
    right.legend(loc="lower right")
    return figure


def three_problems(
    objectives: dict[bool, Array], beta: Array, shortfalls: dict[int, Array]
) -> Figure:
    """Overshoot, unequal curvatures, and the trade-off of a fixed sigma.

    Args:
        objectives: Without restart and with it, the softmin at each iteration.
        beta: (M,) each AP's curvature.
        shortfalls: For each of three sigmas, the shortfall at each iteration.
    """
    figure, (left, middle, right) = plots.subplots(3, height=2.7)
    top = max(values.max() for values in objectives.values())
    # A logarithmic axis has no room for the zero at the peak itself.
    below = {on: np.maximum(top - values, 1e-16) for on, values in objectives.items()}
    left.semilogy(below[False], "k--", label="no restart")
    left.semilogy(below[True], color="C2", label="restart")
    left.set(xlabel="iteration", ylabel="softmin below its peak", title="overshoot")
    left.set_ylim(1e-7, 3)
    left.legend(loc="upper right", handlelength=1.3)

    middle.semilogy(np.sort(beta), ".", color="C0", ms=3)
    middle.set(xlabel="APs, sorted", ylabel="curvature β", title="unequal APs")

    for sigma, dashes in zip(shortfalls, (":", "--", "-"), strict=True):
        right.semilogy(shortfalls[sigma], ls=dashes, label=f"σ = {sigma}")
    right.set(xlabel="iteration", ylabel="shortfall", title="fast or accurate")
    right.set_ylim(5e-3, 8)
    right.legend(loc="upper right", handlelength=1.3, labelspacing=0.2)
    for ax in figure.axes:
        ax.minorticks_off()
    return figure


def tunings(tuned: Array, without: dict[str, Array], paper: Array) -> Figure:
    """The shortfall at each iteration, with a panel for each tuning that is left out.

    Args:
        tuned: With all five tunings.
        without: For each option of ``method="apg"``, with that option switched off.
        paper: With Algorithm 1.
    """
    titles = {
        "restart": "1. restart",
        "grow_step": "2. growth",
        "scale_aps": "3. AP steps",
        "raise_sigma": "4. stages",
        "reweight": "5. offsets",
    }
    figure, axes = plots.subplots(len(without), height=2.8, sharey=True)
    for ax, (option, shortfall) in zip(axes, without.items(), strict=True):
        ax.semilogy(tuned, color=plots.COLORS["apg"], label="all five tunings")
        ax.semilogy(shortfall, "k--", label="without this one")
        ax.semilogy(paper, **plots.style("apg-paper") | {"ls": ":"})
        ax.set(xlabel="iteration", title=titles[option])
        ax.set(xlim=(0, 250), xticks=[0, 100, 200])
    axes[0].set(ylabel="shortfall", ylim=(1e-5, 1))
    axes[0].minorticks_off()
    plots.legend_below(figure, 3)
    return figure


def cost(factors: list[int], costs: Array) -> Figure:
    """Time and memory as one size of the network grows.

    Args:
        factors: What multiplies the size. The first is 1.
        costs: (factors, 3, 2) the seconds and the bytes, as M, K or N is multiplied.
    """
    figure, axes = plots.subplots(2, height=2.8)
    sizes = [("APs M", "o", 9), ("users K", "s", 4), ("groups N", "^", 5)]
    panels = [("one iteration (ms)", 1e-3), ("peak memory (MB)", 1e6)]
    for column, (ax, (label, unit)) in enumerate(zip(axes, panels, strict=True)):
        values = costs[:, :, column] / unit
        for curve, (name, marker, size) in zip(values.T, sizes, strict=True):
            ax.loglog(factors, curve, marker=marker, ms=size, label=name)
        proportional = np.multiply(factors, values[0, 0])
        ax.loglog(factors, proportional, "k--", lw=1, label="proportional")
        ax.set_xticks(factors, map(str, factors))
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
        ax.set(xlabel="factor", ylabel=label)
    plots.legend_below(figure, 4)
    return figure


def _draw_disc(ax: Axes, fill: str) -> None:
    angles = np.linspace(0, np.pi / 2, 200)
    ax.fill([0, *np.cos(angles)], [0, *np.sin(angles)], fc=fill, ec="k", lw=1.2)
    ax.set(xlabel="amplitude for group 0", ylabel="amplitude for group 1")
    ax.set_aspect("equal")


def _draw_path(
    ax: Axes, axis: Array, values: Array, peak: Array, path: Array, color: str
) -> None:
    ax.contour(axis, axis, values, 12, colors="#bbbbbb", linewidths=0.7)
    _draw_disc(ax, fill="none")
    ax.plot(*peak[0], "k*", ms=12)
    ax.plot(*path[:, 0].T, "o-", color=color, ms=2.5, lw=1)
    ax.set(xlim=(0, 1.1), ylim=(0, 1.1))
    ax.grid(False)
