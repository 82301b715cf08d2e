"""One style for every figure, and the plots that more than one page draws."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Wedge
from numpy.typing import ArrayLike

from cfbook._checks import Array, real_array
from cfbook.experiments import Convergence, Runtime, Sweep
from cfbook.network import Network, require_network

# Okabe and Ito's colour-blind-safe palette. A rate model shares its scheme's colour.
COLORS = {
    "equal": "#777777",
    "paper": "#E69F00",
    "paper-claimed": "#E69F00",
    "paper-delivered": "#D55E00",
    "exact": "#0072B2",
    "simulation": "#000000",
    "halving": "#AAAAAA",
    "bisection": "#000000",
    "apg-paper": "#CC79A7",
    "apg": "#009E73",
    "newton": "#56B4E9",
}
LABELS = {
    "equal": "equal power",
    "paper-claimed": "paper's powers, predicted by (10)",
    "paper-delivered": "paper's powers, delivered",
    "exact": 'optimum of "exact"',
    "halving": "plain bisection",
    "bisection": "tightened bisection",
    "apg-paper": "Algorithm 1",
    "apg": "tuned APG",
    "newton": "Newton",
}
DASHES = {"equal": ":", "paper-claimed": "--", "paper-delivered": "-."}
# With its marker, the pattern tells a group from the others without colour.
HATCHES = ("", "//////", "......", "xxxxxx")


def style(name: str) -> dict[str, Any]:
    """The colour, dashes and label of a scheme or a method, as arguments to `plot`."""
    return {"color": COLORS[name], "ls": DASHES.get(name, "-"), "label": LABELS[name]}


def subplots(
    columns: int = 1, height: float = 3.2, width: float = 7.0, **options: Any
) -> tuple[Figure, Any]:
    """Switch to the book's style and return a figure with a row of axes."""
    matplotlib.style.use(Path(__file__).with_name("book.mplstyle"))
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(1, columns, **options)


def legend_below(figure: Figure, columns: int = 2) -> None:
    """Put the legend of the figure's first axes under the whole figure."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)


def draw_network(
    ax: Axes, net: Network, side_km: float = 1.0, numbered: bool = False
) -> None:
    """Draw a map: a triangle for each AP, and a colour and shape for each group."""
    require_network(net)
    aps, users = net.ap_positions_km, net.user_positions_km
    if aps is None or users is None:
        raise ValueError("net has no positions to draw; use Network.random")
    ax.plot(*aps.T, "^", color="#444444", ms=8 if numbered else 4, label="AP")
    for n in range(net.n_groups):
        marker = "osDv"[n % 4]
        ax.plot(*users[net.group == n].T, marker, color=f"C{n}", label=f"group {n}")
    if numbered:
        for kind, places, rise in (("AP", aps, -12), ("user", users, 4)):
            for i, place in enumerate(places):
                label = f"{kind} {i}"
                ax.annotate(label, place, (2, rise), textcoords="offset points", size=9)
    limits = (0, side_km)
    ax.set(xlim=limits, ylim=limits, xlabel="x (km)", ylabel="y (km)", aspect="equal")


def draw_powers(
    ax: Axes,
    net: Network,
    eta: ArrayLike,
    rates: ArrayLike | None = None,
    multipliers: ArrayLike | None = None,
    side_km: float = 1.0,
) -> None:
    """Draw the map with a pie for each AP's budget; the empty part is not spent.

    Everything is labelled, so :func:`legend_below` or ``ax.legend`` gives the key.

    Args:
        ax, net, side_km: As for :func:`draw_network`.
        eta: (M, N) shares of each AP's power, drawn clockwise from the top.
        rates: (K,) rates in nat/s/Hz, each written above its user.
        multipliers: (K,) the users' multipliers. A ring marks each user whose
            multiplier is at least half of the largest.
    """
    ends = 90 - 360 * np.cumsum(np.c_[np.zeros(net.n_aps), net.checked_eta(eta)], 1)
    draw_network(ax, net, side_km)
    aps, users = np.asarray(net.ap_positions_km), np.asarray(net.user_positions_km)
    radius = side_km * min(0.07, 0.2 / np.sqrt(net.n_aps))
    for m, at in enumerate(aps):
        hide = "_" if m > 0 else ""  # a legend leaves out labels that start so
        for n in range(net.n_groups):
            wedge = Wedge(at, radius, ends[m, n + 1], ends[m, n], ec="white", lw=0)
            wedge.set(fc=f"C{n}", hatch=HATCHES[n % 4], clip_on=False)
            ax.add_patch(wedge).set_label(f"{hide}power for group {n}")
        rim = Circle(at, radius, fc="none", ec="#444444", lw=0.7, clip_on=False)
        ax.add_patch(rim).set_label(f"{hide}power not spent")
    for line in ax.lines[-1 - net.n_groups :]:
        line.set(mec="white", mew=0.6, ms=7, clip_on=False)
    # A large triangle would hide a small pie.
    ax.lines[-1 - net.n_groups].set_markersize(70 * radius / side_km + 3)
    if multipliers is not None:
        weight = _for_each_user("multipliers", multipliers, net)
        ringed = users[weight >= weight.max() / 2]
        (rings,) = ax.plot(*ringed.T, "o", label="largest multipliers")
        rings.set(mfc="none", mec="k", mew=1.3, ms=13, clip_on=False)
    if rates is not None:
        ground = {"boxstyle": "square,pad=0.05", "fc": "white", "lw": 0, "alpha": 0.8}
        for at, rate in zip(users, _for_each_user("rates", rates, net), strict=True):
            text = ax.annotate(f"{rate:.2f}", at, (0, 8), textcoords="offset points")
            text.set(ha="center", size=8, bbox=ground)
    ax.grid(False)
    ax.spines[:].set(visible=True, color="#BBBBBB", zorder=0)


def _for_each_user(name: str, values: ArrayLike, net: Network) -> Array:
    array = real_array(name, values)
    if array.shape != (net.n_users,):
        raise ValueError(
            f"{name} must have shape ({net.n_users},), one number for each user; "
            f"got {array.shape}"
        )
    return array


def draw_cdfs(ax: Axes, samples: Mapping[str, Array], xlabel: str) -> None:
    """Draw the empirical CDF of each scheme's samples."""
    for scheme, values in samples.items():
        ax.ecdf(np.ravel(values), **style(scheme))
    ax.set(xlabel=xlabel, ylabel="CDF (fraction at or below)", ylim=(0, 1.02))
    ax.set_xlim(left=0)


def convergence_figure(runs: Sequence[Convergence]) -> Figure:
    """The paper's Fig. 1: Algorithm 1's minimum rate beside the bisection's."""
    figure, axes = subplots(len(runs), squeeze=False, sharey=True)
    for ax, run in zip(axes[0], runs, strict=True):
        history = run.algorithm_1.history
        ax.plot(history.iteration, history.min_rate, **style("apg-paper"))
        ax.axhline(run.bisection.min_rate, color="k", ls="--", lw=1, label="bisection")
        ax.set_xscale("symlog", linthresh=1, linscale=0.4)
        ax.set(title=run.scenario.title, xlabel="iteration", xlim=(0, None))
    axes[0, 0].set_ylabel('minimum rate, "paper"\n(nat/s/Hz)')
    legend_below(figure)
    return figure


def runtime_figure(runs: Sequence[Runtime]) -> Figure:
    """The paper's Table I as a plot: median run time against the number of APs."""
    figure, ax = subplots(height=3.6)
    sizes = [run.scenario.n_aps for run in runs]
    for method in runs[0].seconds:
        medians = [np.median(run.seconds[method]) for run in runs]
        ax.semilogy(sizes, medians, marker="o", **style(method))
    ax.set(xlabel="number of APs", ylabel="median run time (s)", xticks=sizes)
    legend_below(figure, 3)
    return figure


def cdf_figure(
    sweeps: Sequence[Sweep], schemes: Sequence[str] = (), minimum: bool = False
) -> Figure:
    """CDFs of each user's rate, or of each drop's minimum, with a panel a sweep."""
    figure, axes = subplots(len(sweeps), 3.6, squeeze=False, sharex=True, sharey=True)
    xlabel = f"{'minimum' if minimum else 'per-user'} rate (nat/s/Hz)"
    for ax, run in zip(axes[0], sweeps, strict=True):
        rates = run.min_rates if minimum else run.rates
        draw_cdfs(ax, {name: rates[name] for name in schemes or rates}, xlabel)
        ax.set_title(run.scenario.title)
        ax.label_outer()
    axes[0, 0].set_xlim(0, max(ax.dataLim.x1 for ax in axes[0]) * 1.02)
    legend_below(figure)
    return figure
