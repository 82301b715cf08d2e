"""The figures of chapter 4, on quasi-concavity and bisection."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from cfbook import Network, drawing, plots
from cfbook._checks import Array


def not_concave(axis: Array, rates: Array, peak: Array, along: Array) -> Figure:
    """The minimum rate of two amplitudes, over the quarter disc and along one line.

    Args:
        axis: (J,) the values of each amplitude.
        rates: (J, J, 2) both users' rates, with the second amplitude on the first axis.
        peak: (1, 2) the best amplitudes.
        along: The minimum rate at equally spaced points from 0 to `peak`.
    """
    figure, (left, right) = plots.subplots(2, height=3.1, width_ratios=[1.3, 1])
    filled = left.contourf(axis, axis, rates.min(axis=2), levels=10)
    arc = np.sqrt(np.maximum(1 - axis**2, 0))
    left.fill_between(axis, arc, axis[-1], color="w", zorder=2)
    _draw_disc(left)
    left.plot([0, peak[0, 0]], [0, peak[0, 1]], "w--", lw=1)
    left.plot(*peak[0], "*", color="w", mec="k", ms=14, zorder=5)
    left.set_title("minimum rate (nat/s/Hz)")
    figure.colorbar(filled, shrink=0.9)

    distance = np.linspace(0, 1, len(along))
    right.plot(distance, along, color=plots.COLORS["exact"], label="f")
    right.plot([0, 1], [0, along[-1]], "k:", label="chord")
    right.set(xlabel="distance along the dashed line", title="minimum rate (nat/s/Hz)")
    right.legend()
    return figure


def cone(amplitudes: Array, entries: Array, signal: Array) -> Figure:
    """One user's constraint as a line that enters a cone, and the same from the side.

    Args:
        amplitudes: (J,) values of the one amplitude, from 0 to 1.
        entries: (J, 2) the vector whose length is s, at each amplitude.
        signal: (J,) the signal amplitude a. The target ratio is 1.
    """
    length = np.linalg.norm(entries, axis=1)
    inside = signal >= length
    entry = inside.argmax()
    color = plots.COLORS["exact"]

    figure, (placeholder, right) = plots.subplots(2, height=3.4, width_ratios=[1.2, 1])
    left: Any = figure.add_subplot(
        placeholder.get_subplotspec(), projection="3d", computed_zorder=False
    )
    placeholder.remove()
    _draw_cone(left, top=signal[-1])
    line = np.column_stack([entries, signal])
    left.plot(*line[: entry + 1].T, color=color, ls=":")
    left.plot(*line[inside].T, color=color, lw=3.5)
    left.plot(*line[[0, entry, -1]].T, "o", color="k", ms=4)
    for j in (0, entry, -1):
        left.text(*line[j], f"  μ = {amplitudes[j]:g}", size=9, va="top")

    right.fill_between(amplitudes, length, 1.1 * signal[-1], color="C1", alpha=0.2)
    right.plot(amplitudes, length, color="C1", label="the cone's wall, s")
    right.plot(amplitudes, signal, color=color, ls=":", label="a: target missed")
    right.plot(amplitudes[inside], signal[inside], color=color, lw=3.5)
    right.lines[-1].set_label("a: target reached")
    right.plot(amplitudes[entry], signal[entry], "ko", ms=4)
    right.text(0.1, 0.85 * signal[-1], "inside the cone")
    right.set(xlabel="amplitude μ", ylabel="height (noise units)")
    right.set(xlim=(0, 1), ylim=(0, 1.1 * signal[-1]))
    right.legend(loc="lower right")
    return figure


def shrinking_set(axis: Array, rates: Array, brackets: Array, step: int) -> Figure:
    """Where each of two users reaches the target of one step, and the brackets so far.

    Args:
        axis, rates: As for :func:`not_concave`.
        brackets: (steps + 1, 2) the ends of each bracket, in nat/s/Hz.
        step: The row of `brackets` whose midpoint is the target.
    """
    target = brackets[step].mean()
    above = [target, np.inf]
    figure, (left, right) = plots.subplots(2, height=3.4)
    # Fixed margins halve the time that each of an explorer's frames takes.
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.07, 0.23, 0.99, 0.93, wspace=0.2)
    for n in range(2):
        if rates[..., n].max() > target:
            left.contourf(axis, axis, rates[..., n], above, colors=f"C{n}", alpha=0.3)
        left.fill([], [], f"C{n}", alpha=0.3, label=f"group {n} reaches the target")
    lowest = rates.min(axis=2)
    if lowest.max() > target:
        both = left.contourf(axis, axis, lowest, above, colors="k")
        both.set_clip_path(Circle((0, 0), 1, transform=left.transData))
    left.fill([], [], "k", label="both, within the budget")
    _draw_disc(left)
    verdict = "feasible" if brackets[step + 1, 0] == target else "infeasible"
    left.set_title(f"target {target:.3f}: {verdict}")

    shown = brackets[: step + 1]
    right.vlines(range(step + 1), *shown.T, color=plots.COLORS["halving"], lw=9)
    right.plot(step, target, "ko")
    right.set(xlabel="step", ylabel="bracket (nat/s/Hz)")
    right.set(xlim=(-0.5, len(brackets) - 1.5), ylim=(0, 1.05 * brackets[0, 1]))
    plots.legend_below(figure, 3)
    return figure


def spending(net: Network, etas: list[Array], rates: list[Array]) -> Figure:
    """How the APs spend their budgets, with equal power and at the optimum.

    A network without positions gets bars in place of a map.

    Args:
        net: The network.
        etas: The two (M, N) power control coefficients.
        rates: The two (K,) rates in nat/s/Hz.
    """
    has_map = net.ap_positions_km is not None and net.user_positions_km is not None
    draw = _draw_map if has_map else _draw_bars
    figure, axes = plots.subplots(2, height=4.2, sharey=True)
    titles = ("equal power", "optimum")
    for ax, eta, rate, title in zip(axes, etas, rates, titles, strict=True):
        ax.set_title(title)
        draw(ax, net, eta, rate)
        ax.label_outer()
    plots.legend_below(figure, 3)
    return figure


def four_solvers() -> Figure:
    """A row of boxes for each solver: the chapters that lead to it."""
    cones = "Chapter 4\ncone constraints"
    smoothing = "Chapter 5\nsmoothing"
    gradient = "Chapter 6\ngradient steps"
    certificate = "Chapter 7\nthe certificate"
    primer = "Primer\nduality, barriers"
    routes = [
        ("bisection", "Bisection", [cones]),
        ("apg-paper", "The paper's\nAlgorithm 1", [smoothing, gradient]),
        ("apg", "Tuned APG", [smoothing, gradient, certificate]),
        ("newton", "Newton's\nmethod", [cones, primer, "Chapter 7\nand its appendix"]),
    ]
    figure, ax = drawing.canvas(height=2.6)
    for row, (method, name, stops) in enumerate(routes):
        height = 2.27 - 0.65 * row
        places = [0.8 + 1.8 * i for i in range(len(stops))] + [6.2]
        for stop, here, following in zip(stops, places, places[1:], strict=False):
            drawing.box(ax, (here, height), stop, "#888888", size=9.5)
            drawing.arrow(ax, (here + 0.68, height), (following - 0.68, height))
        color = plots.COLORS[method]
        drawing.box(ax, (6.2, height), name, color, size=9.5, weight="bold")
    return figure


def _draw_disc(ax: Axes) -> None:
    angles = np.linspace(0, np.pi / 2, 200)
    ax.plot([*np.cos(angles), 0, 1], [*np.sin(angles), 0, 0], "k", lw=1.2)
    ax.set(xlabel="amplitude for group 0", ylabel="amplitude for group 1")
    ax.set(xlim=(0, 1.05), ylim=(0, 1.05), aspect="equal")


def _draw_cone(ax: Any, top: float) -> None:
    """The points whose height is at least their distance from the vertical axis."""
    angle, height = np.meshgrid(np.linspace(0, 2 * np.pi, 61), np.linspace(0, top, 6))
    wall = (height * np.cos(angle), height * np.sin(angle), height)
    ax.plot_surface(*wall, color="C1", alpha=0.15, shade=False, lw=0)
    ax.plot_wireframe(*wall, color="C1", rstride=1, cstride=5, lw=0.5)
    ax.set(xlabel="first entry", ylabel="second entry")
    ax.set_title("the height is the signal amplitude a")
    ax.set(xticks=[-2, 0, 2], yticks=[-2, 0, 2], zticks=[0, 1, 2], zlim=(0, top))
    ax.tick_params(pad=0)
    ax.view_init(elev=16, azim=-25)
    ax.set_box_aspect((1, 1, 0.95))


def _draw_map(ax: Axes, net: Network, eta: Array, rates: Array) -> None:
    aps, users = np.asarray(net.ap_positions_km), np.asarray(net.user_positions_km)
    side_km = np.ceil(10 * max(aps.max(), users.max())) / 10
    plots.draw_powers(ax, net, eta, rates, side_km=side_km)
    for m, place in enumerate(aps):
        ax.annotate(f"AP {m}", place, (18, -10), textcoords="offset points", size=9)
    for k, place in enumerate(users):
        # The name goes to the user's right, unless an AP's pie is there.
        beside = place + (0.08 * side_km, 0)
        covered = np.linalg.norm(aps - beside, axis=1).min() < 0.1 * side_km
        shift = (-10, 20) if covered else (6, -3)
        ax.annotate(f"user {k}", place, shift, textcoords="offset points", size=9)


def _draw_bars(ax: Axes, net: Network, eta: Array, rates: Array) -> None:
    aps = range(net.n_aps)
    for n in range(net.n_groups):
        below = eta[:, :n].sum(axis=1)
        label = f"power for group {n}"
        ax.bar(aps, eta[:, n], bottom=below, color=f"C{n}", label=label)
    ax.set(xlabel="AP", ylabel="share of the budget", xticks=aps, ylim=(0, 1))
    ax.set_title(f"{ax.get_title()}: minimum rate {rates.min():.2f}")
