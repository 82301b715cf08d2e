"""The figures of chapter 9, on antennas and beams."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from cfbook import drawing, plots
from cfbook.experiments import confidence_interval

Array = NDArray[np.float64]
# The number of groups, and the users in each.
Audience = tuple[int, int]

LOOKS: dict[str, dict[str, Any]] = {
    "conjugate": {"color": "C0", "marker": "o"},
    "normalised": {"color": "C1", "marker": "s"},
    "enhanced": {"color": "C2", "marker": "^"},
    "zero-forcing": {"color": "C3", "marker": "D"},
}


def direction_and_length() -> Figure:
    """The four beams as two choices: of a direction, and of a length."""
    figure, ax = drawing.canvas(height=3.1)
    _draw_directions(ax)
    _draw_lengths(ax)
    return figure


def _draw_directions(ax: Axes) -> None:
    ax.text(0.1, 2.95, "1. Choose a direction", weight="bold")
    ax.fill([0.1, 2.9, 3.5, 0.7], [0.35, 0.35, 1.05, 1.05], color="#e6e6e6")
    plane = "all combinations of the other groups' vectors"
    ax.text(1.7, 0.1, plane, ha="center", size=9)

    origin, tip, top = (1.0, 0.75), (2.6, 2.25), (1.0, 2.25)
    ax.plot([top[0], tip[0], tip[0]], [top[1], tip[1], origin[1]], "k:", lw=1)
    ax.plot([1.0, 1.14, 1.14], [0.89, 0.87, 0.73], "k", lw=0.8)  # the right angle
    drawing.arrow(ax, origin, (2.3, 0.52), shrinkA=0)
    drawing.arrow(ax, origin, tip, "k", lw=2, shrinkA=0, shrinkB=0)
    drawing.arrow(ax, origin, top, "C3", lw=2, shrinkA=0, shrinkB=0)

    ax.text(2.35, 0.47, r"$\mathbf{z}'$", size=12)
    ax.text(1.95, 1.4, r"$\mathbf{z}$", size=12)
    ax.text(0.68, 1.5, r"$\mathbf{z}_\perp$", size=12)
    ax.text(2.6, 2.33, "conjugate, normalised\nand enhanced", ha="center", size=9)
    ax.text(1.0, 2.33, "zero-forcing", ha="center", size=9)


def _draw_lengths(ax: Axes) -> None:
    ax.text(3.95, 2.95, "2. Choose a length", weight="bold")
    ax.text(4.95, 2.55, "weak block", size=9)
    ax.text(5.95, 2.55, "strong block", size=9)
    channel = np.array([1.2, 2.8])  # the length of z in the two blocks
    rows = [
        (2.25, r"channel $\mathbf{z}$", "k", channel),
        (1.7, "conjugate", "C0", channel / 2),
        (1.25, "normalised", "C1", np.ones(2)),
        (0.8, "enhanced", "C2", np.sqrt(3) / channel),
    ]
    for y, name, color, lengths in rows:
        ax.text(3.95, y, name, va="center")
        for x, length in zip((4.95, 5.95), lengths, strict=True):
            end = (x + 0.36 * length, y)
            drawing.arrow(ax, (x, y), end, color, lw=2, shrinkA=0, shrinkB=0)
    note = "zero-forcing: the enhanced rule,\n" r"applied to $\mathbf{z}_\perp$"
    ax.text(3.95, 0.2, note)


def beams_compared(
    rates: Mapping[tuple[int, str], float], known_fraction: float, n_pilots: int
) -> Figure:
    """Each beam's rate over the conjugate beam's. `rates` is by (antennas, beam)."""
    figure, ax = plots.subplots(height=3.7)
    top_row = 2.5
    for beam, look in LOOKS.items():
        counts = [L for L, name in rates if name == beam]
        ratios = [rates[L, beam] / rates[L, "conjugate"] for L in counts]
        ax.plot(counts, ratios, ms=4, lw=1.2, label=beam, **look)
        wins = [L for L in counts if _best_beam(rates, L) == beam]
        ax.plot(wins, [top_row] * len(wins), ls="", ms=8, **look)
    ax.text(0.92, top_row, "best:", ha="right", va="center")

    threshold = n_pilots / known_fraction
    ax.set_title(
        f"Q = {known_fraction:#.3g}, so zero-forcing beats conjugate "
        f"if L > {threshold:.3g}"
    )
    ticks = [1, 2, 4, 8, 16, 32]
    _antenna_axis(ax, ticks, [str(L) for L in ticks])
    ax.set(xlabel="antennas at each AP, L", xlim=(0.7, 36))
    ax.set(ylabel="rate / conjugate beam's rate", ylim=(0, 2.65))
    plots.legend_below(figure, 4)
    return figure


def _best_beam(rates: Mapping[tuple[int, str], float], antennas: int) -> str:
    return max(LOOKS, key=lambda beam: rates.get((antennas, beam), 0))


def lead_against_fractions(
    fractions: Mapping[Audience, Array],
    lead: Mapping[Audience, Array],
    threshold: float,
) -> Figure:
    """The enhanced beam's (drops,) lead against (drops, 2) Q and its own part."""
    figure, (left, right) = plots.subplots(2, height=3.6, sharex=True, sharey=True)
    looks = zip("ox^s", ("C0", "k", "C1", "C5"), strict=True)
    for audience, (marker, color) in zip(fractions, looks, strict=False):
        whole, own = fractions[audience].T
        label = _in_words(audience)
        left.plot(own, lead[audience], marker, color=color, ms=4, label=label)
        right.plot(whole, lead[audience], marker, color=color, ms=4)
    for ax in (left, right):
        ax.axhline(0, color="k", lw=0.8)
    left.axvline(threshold, color="k", ls="--", lw=1)
    left.set(xlabel=r"average own part, $Q^\mathrm{own}$", xlim=(0, 1.03))
    left.set(ylabel="enhanced minus normalised\n(nat/s/Hz)")
    right.set(xlabel="average known fraction, $Q$")
    plots.legend_below(figure, 4)
    return figure


def placements(
    min_rates: Mapping[tuple[int, int, int, str], Array], total_antennas: int
) -> Figure:
    """The (drops,) minimum rates, by (groups, their size, antennas, beam)."""
    audiences = list(dict.fromkeys(key[:2] for key in min_rates))
    layouts = sorted({key[2] for key in min_rates})
    labels = [f"{total_antennas // L}\n×{L}" for L in layouts]
    figure, axes = plots.subplots(len(audiences), 3.5, sharey=True, squeeze=False)
    for ax, audience in zip(axes[0], audiences, strict=True):
        for beam in LOOKS:
            counts = [L for L in layouts if (*audience, L, beam) in min_rates]
            if counts:
                samples = [min_rates[(*audience, L, beam)] for L in counts]
                _draw_means(ax, counts, samples, beam)
        _antenna_axis(ax, layouts, labels)
        ax.set(title=_in_words(audience), xlabel="APs × antennas")
    axes[0, 0].set(ylabel="minimum rate (nat/s/Hz)", ylim=(0, None))
    plots.legend_below(figure, 4)
    return figure


def _draw_means(
    ax: Axes, counts: Sequence[int], samples: Sequence[Array], beam: str
) -> None:
    intervals = [confidence_interval(sample, np.mean) for sample in samples]
    mean, low, high = np.transpose(intervals)
    bars = (mean - low, high - mean)
    ax.errorbar(counts, mean, bars, capsize=2, ms=4, label=beam, **LOOKS[beam])


def _antenna_axis(ax: Axes, ticks: Sequence[int], labels: Sequence[str]) -> None:
    ax.set_xscale("log")
    ax.set_xticks(ticks, labels)
    ax.minorticks_off()


def _in_words(audience: Audience) -> str:
    groups, size = audience
    return f"{groups} unicast users" if size == 1 else f"{groups} groups of {size}"
