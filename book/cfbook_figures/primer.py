"""The figures of the optimisation primer, with labels placed for its one problem.

`grid` is (2, n, n) points of the plane. `margin` is (n, n): the smallest constraint
function at each point, which is negative outside the feasible set.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cfbook import drawing, plots
from cfbook._checks import Array

FEASIBLE = "#e4e8f2"
GREY = "#777777"


def convexity(grid: Array, margin: Array, objective: Array) -> Figure:
    """The feasible set, the same set without a disc, and a concave function."""
    figure, (left, middle, right) = plots.subplots(3, 2.5, width_ratios=[1, 1, 0.8])
    outside_disc = np.hypot(grid[0] - 0.8, grid[1] - 0.6) - 0.35
    for ax, least in ((left, margin), (middle, np.minimum(margin, outside_disc))):
        _draw_set(ax, grid, least)
        lines = ax.contour(*grid, objective, [1, 2, 3, 4, 4.8], colors=GREY)
        lines.set(linewidth=0.8, linestyle=":")
        places = [(0.12, 0.16), (0.26, 0.3), (0.06, 0.7), (0.32, 0.76), (0.6, 0.76)]
        ax.clabel(lines, fmt="%g", manual=places, colors="k", fontsize=9)
        ax.plot([0.3, 0.88], [0.54, 0.18], "o-", color="C2")
    left.plot(0.8, 0.6, "*", color="C0", ms=15)
    left.set_title("a convex set")
    middle.plot([0.45, 0.958], [0.6, 0.287], "*", color="C0", ms=15)
    middle.set(title="a set that is not convex", ylabel="")

    across = np.linspace(-1, 1, 101)
    right.plot(across, (1 - across**2) / 2, "k")
    right.plot([-0.9, 0.7], [0.095, 0.255], "o-", color="C2")
    right.plot([-0.3, 1], [0.635, 0.245], "--", color="C0")
    right.text(-0.35, 0.07, "chord", color="C2")
    right.text(0.15, 0.54, "tangent", color="C0")
    right.set(title="a concave function", xlabel=r"$\mu_0$", ylabel=r"$F_0(\mu_0, 0)$")
    right.set_box_aspect(1)
    return figure


def upper_bounds(
    mu_0: Array, objective: Array, multipliers: Array, curves: Array
) -> Figure:
    """Three of the `curves`, which have a row for each multiplier, and every peak."""
    figure, (left, right) = plots.subplots(2, height=3.2, sharey=True)
    left.axvspan(0, 0.8, color=FEASIBLE, label="feasible")
    left.plot(mu_0, objective, "k", label="objective")
    right.plot(multipliers, curves.max(axis=1), color=GREY)
    for near, color, dashes in ((2, "C1", "--"), (3.75, "C0", "-"), (9, "C2", "-.")):
        row = np.abs(multipliers - near).argmin()
        curve, label = curves[row], rf"$\lambda_0$ = {multipliers[row]:g}"
        left.plot(mu_0, curve, color=color, ls=dashes, label=label)
        left.plot(mu_0[curve.argmax()], curve.max(), "o", color=color)
        right.plot(multipliers[row], curve.max(), "o", color=color)
    for ax in (left, right):
        ax.axhline(4.8, color="k", ls=":", lw=1)
    left.set(xlabel=r"$\mu_0$", ylabel="value", xlim=(0, 1.7), ylim=(2.2, 6.4))
    left.set_title(r"the objective plus $\lambda_0 F_0$")
    right.set(xlabel=r"$\lambda_0$", title="the height of the peak")
    plots.legend_below(figure, 5)
    return figure


def gradients(grid: Array, margin: Array, best: Array, multipliers: Array) -> Figure:
    """The objective's gradient in parts, on an edge and at the optimum `best`."""
    figure, (left, right) = plots.subplots(2, height=3.2)
    edge, gradient = np.array([0.35, 0.6]), np.array([3.0, 4.0])
    across, up = np.eye(2)
    for ax, point in ((left, edge), (right, best)):
        _draw_set(ax, grid, margin)
        ax.set(xlim=(-0.08, 1.5), ylim=(-0.08, 1.15))
        ax.plot(*point, "ko", zorder=5)
        label = r"$\nabla F_\mathrm{obj}$"
        tip = _draw_vector(ax, point, gradient, "k", label, (0, 0.03))

    _draw_vector(left, edge, 4 * up, "C0", r"$-4\,\nabla F_1$", (-0.3, 0.03))
    _draw_vector(left, edge, 3 * across, "C2", "left over", (0.03, 0.03))
    left.set_title("not optimal")

    for j, outward, color, shift in (
        (0, best, "C2", (0, -0.1)),
        (1, up, "C0", (-0.45, 0)),
    ):
        label = rf"$-{multipliers[j]:.2f}\,\nabla F_{j}$"
        end = _draw_vector(right, best, multipliers[j] * outward, color, label, shift)
        right.plot(*np.transpose([end, tip]), "k:", lw=1)
    right.set_title("optimal")
    return figure


def barrier(
    grid: Array,
    margin: Array,
    height: Array,
    epsilon: float,
    peak: Array,
    central_path: Array,
    best: Array,
) -> Figure:
    """Contours of the barrier function's `height`, with its `peak` on the path."""
    figure, ax = plots.subplots(height=3.3)
    _draw_set(ax, grid, margin, top=0.7)
    depth = np.ma.masked_invalid(height.max() - height)
    levels = np.sqrt(epsilon) * np.array([0.05, 0.2, 0.5, 1, 2, 3.5])
    ax.contour(*grid, depth, levels, colors=GREY, linewidths=0.8)
    ax.plot(*central_path.T, color="C0", label="central path")
    ax.plot(*best, "*", color="C0", ms=13, label="optimum")
    ax.plot(*peak, "o", color="C2", ms=8, label=f"peak for ε = {epsilon:g}")
    figure.legend(loc="outside right center")
    return figure


def iterates(
    grid: Array, margin: Array, central_path: Array, points: Array, best: Array
) -> Figure:
    """The (steps, 2) `points` beside the central path, and their distance to `best`."""
    figure, (left, right) = plots.subplots(2, height=2.9, width_ratios=[1.3, 1])
    _draw_set(left, grid, margin, top=0.7)
    left.set_xlim(right=1.3)
    left.plot(*central_path.T, color="C0", label="central path")
    left.plot(*points.T, "o--", color="C2", lw=1, label="primal-dual iterates")
    right.semilogy(np.linalg.norm(points - best, axis=1), "o--", color="C2", lw=1)
    right.set(xlabel="step", ylabel="distance to the optimum")
    right.locator_params(axis="x", integer=True)
    plots.legend_below(figure)
    return figure


def _draw_set(ax: Axes, grid: Array, margin: Array, top: float = 0.9) -> None:
    ax.contourf(*grid, margin, [0, 9], colors=FEASIBLE)
    ax.contour(*grid, margin, [0], colors="k", linewidths=1.2)
    ax.set(xlabel=r"$\mu_0$", ylabel=r"$\mu_1$", aspect="equal")
    ax.set(xlim=(-0.08, 1.1), ylim=(-0.08, top))
    ax.grid(False)


def _draw_vector(
    ax: Axes, start: Array, vector: Array, color: str, text: str, shift: drawing.Point
) -> Array:
    """Draw a shortened arrow with `text` near its end, and return that end."""
    end = start + 0.09 * vector
    drawing.arrow(ax, tuple(start), tuple(end), color, lw=1.8, shrinkA=0, shrinkB=0)
    x, y = end + shift
    ax.text(x, y, text, color=color, size=11)
    return end
