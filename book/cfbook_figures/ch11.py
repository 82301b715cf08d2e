"""The figures of chapter 11, "Multicast or unicast?". Rates are in nat/s/Hz."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import cfbook as cf
from cfbook import drawing, plots
from cfbook._checks import Array
from cfbook.experiments import confidence_interval

FULL: dict[str, Any] = {"color": "C1", "ls": "--", "label": "full pilot power"}
CONTROL: dict[str, Any] = {"color": "C0", "label": "pilot power control"}
NET_RATE = "net rate (nat/s/Hz)"


def three_ways() -> Figure:
    """Six viewers in one, three and six subgroups, each above its coherence block."""
    figure, ax = drawing.canvas(height=2.9)
    symbol, block = 0.175, 2.1  # widths
    panels = {"Multicast": 1, "Subgroups": 3, "Unicast": 6}
    for left, (title, N) in zip((0.1, 2.45, 4.8), panels.items(), strict=True):
        middle = left + block / 2
        ax.text(middle, 2.75, f"{title}, N = {N}", ha="center", weight="bold")
        drawing.box(ax, (middle, 2.35), "all APs")
        places = left + np.array([0.15, 0.45, 0.9, 1.2, 1.65, 1.95])
        for n, members in enumerate(np.split(places, N)):
            color, height = f"C{n}", [1.15] * len(members)
            drawing.arrow(ax, (middle, 2.17), (members.mean(), 1.3), color)
            ax.plot(members, height, color=color, lw=18, alpha=0.2)
            ax.plot(members, height, "o", color=color, ms=8)
            ax.bar(left + symbol * n, 0.3, symbol, 0.35, align="edge", fc=color, ec="w")
        start, data = left + symbol * N, block - symbol * N
        ax.bar(start, 0.3, data, 0.35, align="edge", fc="#e6e6e6", ec="w")
        ax.text(start + data / 2, 0.5, "data", ha="center", va="center")
        ax.text(middle, 0.82, "viewers", ha="center", size=9)
        ax.text(left, 0.15, f"{N} pilot symbol{'s' * (N > 1)}", size=9)
    return figure


def symmetric(
    ranges_db: Sequence[float],
    splits: Sequence[int],
    rates: Array,
    net_rates: Array,
    simulated: Mapping[int, float],
) -> Figure:
    """Rates (ranges, splits) before and after the pilots, and a few simulated ones."""
    figure, (left, right) = plots.subplots(2, height=3.3, sharey=True)
    for i, range_db in enumerate(ranges_db):
        look = {"color": f"C{i}", "ls": (":", "--", "-")[i % 3]}
        left.plot(splits, rates[i], label=f"range of {range_db} dB", **look)
        right.plot(splits, net_rates[i], **look)
        best = net_rates[i].argmax()
        right.plot(splits[best], net_rates[i, best], "*", color=look["color"], ms=14)
    left.plot(list(simulated), list(simulated.values()), "ko", ms=5, label="simulation")
    left.set(title="before the pilots are counted", ylabel="minimum rate (nat/s/Hz)")
    right.set(title="net rate", ylim=(0, 1.08 * rates.max()))
    _subgroup_axis(left)
    _subgroup_axis(right)
    plots.legend_below(figure, 4)
    return figure


def pilot_control(net: cf.Network, lengths: Sequence[int], net_rates: Array) -> Figure:
    """The pilot shares of `net`, and the net rate against the pilot length.

    `net_rates` is (2, drops, lengths): at full power, and with control.
    """
    figure, (left, right) = plots.subplots(2, height=3.4)
    total_db, share_db = cf.to_db(net.gain.sum(axis=0)), cf.to_db(net.pilot_share)
    left.plot(total_db, share_db, "o", color="C0", ms=3.5)
    left.set(title="the viewers of one drop", ylabel="pilot share (dB)")
    left.set_xlabel("gain, summed over the APs (dB)")

    _draw_means(right, lengths, net_rates)
    right.set(title="multicast, all drops", ylabel=NET_RATE, ylim=(0, None))
    _log_axis(right, r"pilot length $\tau_p$", lengths)
    right.legend(loc="center right")
    return figure


def two_cures(splits: Sequence[int], crowds: Array, uniform: Array) -> Figure:
    """Net rates against the number of subgroups, for two audiences.

    Each is (2, drops, splits): at full pilot power, and with control.
    """
    figure, axes = plots.subplots(2, height=3.4, sharey=True)
    panels = {"crowds of radius 10 m": crowds, "uniform users": uniform}
    for ax, (title, net_rates) in zip(axes, panels.items(), strict=True):
        _draw_means(ax, splits, net_rates)
        _subgroup_axis(ax)
        ax.set_title(title)
    axes[0].set(ylabel=NET_RATE, ylim=(0, None))
    plots.legend_below(figure)
    return figure


def spread(
    drop: cf.Network, splits: Sequence[int], net_rates: Array, top: float
) -> Figure:
    """The map of `drop`, and one panel of :func:`two_cures` with rates up to `top`."""
    figure, (left, right) = plots.subplots(2, height=3.2, width_ratios=[2, 3])
    left.plot(*np.asarray(drop.ap_positions_km).T, "^", color="0.6", ms=3)
    left.plot(*np.asarray(drop.user_positions_km).T, "o", color="C0", ms=3)
    left.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
    left.set_title("one drop")

    _draw_means(right, splits, net_rates)
    _subgroup_axis(right)
    right.set(title="all drops", ylabel=NET_RATE, ylim=(0, top))
    right.legend(loc="upper left", ncols=2, fontsize=8)
    return figure


def _draw_means(ax: Axes, x: Sequence[int], rates: Array) -> None:
    """Draw the mean over the drops and its 95% band, without and with control."""
    for of_drops, look in zip(rates, (FULL, CONTROL), strict=True):
        intervals = [confidence_interval(column, np.mean) for column in of_drops.T]
        mean, low, high = np.transpose(intervals)
        ax.plot(x, mean, marker="o", ms=4, **look)
        ax.fill_between(x, low, high, color=look["color"], alpha=0.2, lw=0)


def _subgroup_axis(ax: Axes) -> None:
    _log_axis(ax, "subgroups, N", (1, 2, 5, 10, 20, 50, 100))


def _log_axis(ax: Axes, label: str, ticks: Sequence[int]) -> None:
    ax.set(xscale="log", xlabel=label)
    ax.set_xticks(ticks, [str(tick) for tick in ticks])
    ax.minorticks_off()
