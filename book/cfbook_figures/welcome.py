"""The figures of the welcome page."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from cfbook import Network, plots

Array = NDArray[np.float64]


def powers_on_the_map(
    net: Network, eta: Array, rates: Array, multipliers: ArrayLike, side_km: float
) -> Figure:
    """A pie for each AP's shares `eta`, (M, N), and each user's rate in nat/s/Hz."""
    figure, ax = plots.subplots(height=4.2)
    plots.draw_powers(ax, net, eta, rates, multipliers, side_km)
    ax.legend(loc="center left", bbox_to_anchor=(1.03, 0.5), labelspacing=1)
    return figure


def rates_of_all_users(equal: Array, controlled: Array, simulated: Array) -> Figure:
    """Three sets of (K,) rates in nat/s/Hz, in the order of those at equal power."""
    order = equal.argsort()
    figure, ax = plots.subplots(height=2.8)
    ax.plot(equal[order], "s", color=plots.COLORS["equal"], ms=4, label="equal power")
    ax.plot(controlled[order], "o", color=plots.COLORS["exact"], label="power control")
    ax.plot(simulated[order], "kx", ms=4, mew=0.8, label="simulation")
    ax.set(xlabel="users, worst first under equal power", ylabel="rate (nat/s/Hz)")
    ax.set_ylim(bottom=0)
    ax.legend(loc="lower right", ncols=3)
    return figure
