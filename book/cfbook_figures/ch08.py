"""The figures of chapter 8, "Reproducing the paper"."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from cfbook import Network, plots
from cfbook._checks import Array
from cfbook.experiments import Convergence, Sweep


def convergence(races: Sequence[Convergence]) -> Figure:
    """The paper's Fig. 1, as `cfbook reproduce` draws it."""
    return plots.convergence_figure(races)


def predicted_rates(sweeps: Sequence[Sweep]) -> Figure:
    """The paper's Fig. 2: all users' rates by (10), with and without power control."""
    return plots.cdf_figure(sweeps, ["equal", "paper-claimed"])


def minimum_rates(sweeps: Sequence[Sweep]) -> Figure:
    """The CDF of each drop's minimum rate, under all four schemes."""
    return plots.cdf_figure(sweeps, minimum=True)


def marked_user(net: Network, powers: Mapping[str, Array], user: int) -> Figure:
    """A map for each of the `powers`, with arrows to `user` and its strongest AP."""
    aps, users = np.asarray(net.ap_positions_km), np.asarray(net.user_positions_km)
    middle = np.clip(users[user, 0], 0.35, 0.62)  # keeps both labels above the map
    marks = (
        ("the user", users[user], middle - 0.24),
        ("its strongest AP", aps[net.gain[:, user].argmax()], middle + 0.16),
    )
    arrow = {"arrowstyle": "-|>", "color": "k", "shrinkB": 5}

    figure, axes = plots.subplots(len(powers), height=4.5, sharey=True)
    for ax, (title, eta) in zip(axes, powers.items(), strict=True):
        plots.draw_powers(ax, net, eta)
        for text, place, label_x in marks:
            ax.annotate(text, place, (label_x, 1.07), ha="center", arrowprops=arrow)
        ax.set_title(title, pad=28, weight="bold")
        ax.label_outer()
    plots.legend_below(figure, 3)
    return figure


def both_cdfs(sweep: Sweep) -> Figure:
    """The CDFs of all users' rates and of the minimum rates, on fixed axes."""
    figure, (left, right) = plots.subplots(2, height=3.6, sharey=True)
    plots.draw_cdfs(left, sweep.rates, "per-user rate (nat/s/Hz)")
    plots.draw_cdfs(right, sweep.min_rates, "minimum rate (nat/s/Hz)")
    left.set_xlim(0, 2.4)
    right.set(xlim=(0, 1.5), ylabel="")
    plots.legend_below(figure)
    return figure
