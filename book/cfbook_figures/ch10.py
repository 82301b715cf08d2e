"""The figures of chapter 10, on shared pilots."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from cfbook import drawing, plots
from cfbook.experiments import confidence_interval

Array = NDArray[np.float64]


def shared_pilot() -> Figure:
    """Two users who send one pilot, and who then receive both messages."""
    figure, ax = drawing.canvas(height=2.5)
    heights, colors = (1.9, 0.5), ("C0", "C2")
    titles = "Uplink: the AP hears one sum", "Downlink: both messages use one beam"
    for left, title in zip((0.0, 3.55), titles, strict=True):
        ax.text(left + 1.7, 2.35, title, ha="center", weight="bold")
        drawing.box(ax, (left + 0.35, 1.2), "AP")
        for k in (0, 1):
            drawing.box(ax, (left + 2.95, heights[k]), f"user {k}", color=colors[k])

    for k, side in enumerate((1, -1)):
        wanted, unwanted = colors[k], colors[1 - k]
        at_ap, at_user = 1.2 + 0.1 * side, heights[k] - 0.03 * side
        drawing.arrow(ax, (2.6, at_user), (0.6, at_ap), wanted)
        ax.text(1.35, 1.2 + 0.58 * side, "same pilot", ha="center", va="center")

        drawing.arrow(ax, (4.15, at_ap), (6.15, at_user), wanted)
        ax.text(5.1, 1.2 + 0.6 * side, f"$u_{k}$", color=wanted, va="center")

        inward = 0.13 * side
        start, end = (4.3, at_ap - inward / 2), (6.15, at_user - inward)
        drawing.arrow(ax, start, end, unwanted, ls="--")
        ax.text(5.6, 1.2 + 0.22 * side, f"$u_{1 - k}$", color=unwanted, va="center")

    ax.text(0.05, 0.1, "received: channel 0 + channel 1 + noise")
    ax.text(3.6, 0.1, "dashed: the unwanted message")
    return figure


def three_clouds(
    samples: NDArray[np.complex128],
    means: Array,
    own: int,
    same_pilot: int,
    other_pilot: int,
) -> Figure:
    """One user's (blocks, N) effective channels and (N,) means, for three groups."""
    figure, axes = plots.subplots(3, height=2.2, sharex=True, sharey=True)
    panels = [
        (own, "own group", "C0"),
        (same_pilot, "other group, same pilot", "C5"),
        (other_pilot, "other group, other pilot", "C1"),
    ]
    for ax, (n, title, color) in zip(axes, panels, strict=True):
        cloud = samples[:, n]
        ax.plot(cloud.real, cloud.imag, ".", ms=2.5, alpha=0.5, color=color)
        ax.plot(means[n], 0, "k+", ms=14, mew=1.8)
        ax.axvline(0, color="k", lw=0.6)
        ax.set(title=title, xlabel="real part", aspect="equal")
    axes[0].set_ylabel("imaginary part")
    return figure


def ceilings(
    apart: Mapping[int, Array], shared: Mapping[int, Array], equal: Mapping[int, Array]
) -> Figure:
    """Three schemes' (drops,) minimum rates, each by the number of antennas."""
    figure, ax = plots.subplots()
    curves = [
        (apart, "a pilot each, optimal powers", "C0", "-"),
        (shared, "five pilots, optimal powers", "C2", "--"),
        (equal, "five pilots, equal powers", "0.4", ":"),
    ]
    for rates, label, color, dashes in curves:
        intervals = [confidence_interval(rate, np.mean) for rate in rates.values()]
        _draw_band(ax, list(rates), intervals, color=color, ls=dashes, label=label)
    ax.set(xscale="log", xlabel="antennas at each AP, L")
    ax.set_ylabel("minimum rate (nat/s/Hz)")
    ax.set_xticks(list(apart), [str(L) for L in apart])
    ax.minorticks_off()
    ax.legend()
    return figure


def pilot_lengths(
    mbps: Mapping[tuple[int, int, int], Array], tops: Sequence[float]
) -> Figure:
    """Net throughput against the pilot length, with a panel for each audience.

    Args:
        mbps: By (groups, their size, pilot length), a mean and its interval's ends.
        tops: The upper end of each panel's axis, in Mbit/s.
    """
    audiences = list(dict.fromkeys(key[:2] for key in mbps))
    figure, axes = plots.subplots(len(audiences), height=3.1, squeeze=False)
    for ax, (groups, size), top in zip(axes[0], audiences, tops, strict=True):
        lengths = [key[2] for key in mbps if key[:2] == (groups, size)]
        intervals = np.array([mbps[groups, size, length] for length in lengths])
        _draw_band(ax, lengths, intervals, color="C0")

        best = intervals[:, 0].argmax()
        ax.plot(lengths[best], intervals[best, 0], "*", color="C2", ms=14)
        ax.axvline(groups, color="k", lw=0.8)
        title = f"{groups} unicast users" if size == 1 else f"{groups} groups of {size}"
        ax.set(title=title, xlabel=r"pilot length $\tau_p$", ylim=(0, top))
        ax.locator_params(axis="x", integer=True)
    axes[0, 0].set_ylabel("minimum net throughput (Mbit/s)")
    return figure


def _draw_band(ax: Axes, x: Sequence[int], intervals: ArrayLike, **line: Any) -> None:
    mean, low, high = np.transpose(intervals)
    ax.plot(x, mean, marker="o", ms=4, **line)
    ax.fill_between(x, low, high, color=line["color"], alpha=0.2, lw=0)
