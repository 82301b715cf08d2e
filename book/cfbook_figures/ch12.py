"""The figures of chapter 12. Pairs of results are local MMSE, then centralised MMSE."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from cfbook import plots

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]

DEGREES = np.linspace(-90, 90, 361)
PRECODERS: dict[str, dict[str, Any]] = {
    "local MMSE": {"color": "C0", "marker": "o", "ls": "-"},
    "centralised MMSE": {"color": "C2", "marker": "^", "ls": "--"},
}


def where_signals_come_from(narrow: Complex, independent: Complex) -> Figure:
    """A sketch of paths, and the power by direction of two (L, blocks) channels."""
    figure, (scene, middle, right) = plots.subplots(3, height=2.8)
    _sketch_paths(scene, len(narrow))
    panels = [
        (middle, narrow, "angular spread of 5°"),
        (right, independent, "independent fading"),
    ]
    for ax, channels, title in panels:
        ax.plot(DEGREES, _by_direction(channels.conj()) / len(channels), lw=1.2)
        ax.set(title=title, xlabel="direction (degrees)", xticks=[-90, -30, 30, 90])
    right.sharey(middle)
    middle.set_ylabel("power relative to\none antenna")
    return figure


def two_beams(conjugate: Complex, mmse: Complex, directions: Sequence[float]) -> Figure:
    """What two (L,) beams send in each direction. The first user is the served one."""
    figure, ax = plots.subplots(height=2.7)
    unit = [beam / np.linalg.norm(beam) for beam in (conjugate, mmse)]
    ax.plot(DEGREES, _by_direction(unit[0]), "C1:", label="conjugate beam")
    ax.plot(DEGREES, _by_direction(unit[1]), "C0-", label="MMSE beam")
    top = 1.18 * len(mmse)
    for k, direction in enumerate(directions):
        ax.axvline(direction, ymax=0.88, color="k", lw=0.7)
        ax.text(direction, 0.92 * top, "other" if k else "served", ha="center", size=9)
    ax.set(xlabel="direction (degrees)", ylabel="power relative to\none antenna")
    ax.set_ylim(0, top)
    ax.legend(loc="center right")
    return figure


def overfitting(
    counts: Sequence[int], claimed: Array, delivered: Array, optimum: float
) -> Figure:
    """Two (repeats, counts) arrays of minimum rates, against the blocks for tuning."""
    figure, ax = plots.subplots(height=3)
    curves = [
        (claimed, "C5", "s--", "claimed, on the blocks used for tuning"),
        (delivered, "C0", "o-", "delivered, on fresh blocks"),
    ]
    for rates, colour, line, label in curves:
        ax.plot(counts, rates.mean(axis=0), line, color=colour, label=label)
        ax.plot(counts, rates.T, ".", color=colour, alpha=0.4)
    ax.axhline(optimum, color="k", lw=0.8, label="optimum for the fresh blocks")
    _logarithmic_x(ax, counts, "blocks used for tuning")
    ax.set_ylabel("minimum rate (nat/s/Hz)")
    ax.legend(loc="lower right")
    return figure


def power_spent(rates: Sequence[float], spent: Sequence[Array]) -> Figure:
    """For each precoder, its minimum rate and the (M,) shares that the APs spend."""
    figure, axes = plots.subplots(2, height=2.5, sharey=True)
    for ax, name, rate, shares in zip(axes, PRECODERS, rates, spent, strict=True):
        aps = range(len(shares))
        ax.bar(aps, shares, color=PRECODERS[name]["color"])
        ax.set(title=f"{name}: {rate:.1f} nat/s/Hz", xlabel="AP", xticks=aps[::5])
    axes[0].set_ylabel("share of the budget spent")
    return figure


def rates_by_spread(spreads: Sequence[float], rates: Array) -> Figure:
    """The (spreads, 2) minimum rates of the two precoders."""
    figure, ax = plots.subplots(height=3)
    for curve, (name, look) in zip(rates.T, PRECODERS.items(), strict=True):
        ax.plot(spreads, curve, label=name, **look)
    _logarithmic_x(ax, spreads, "angular spread (degrees)")
    ax.set(ylabel="minimum rate (nat/s/Hz)", ylim=(0, max(5.5, 1.05 * rates.max())))
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def _by_direction(vectors: Complex) -> Array:
    """``|a(theta)^T v|^2`` at each of `DEGREES`, for each column v."""
    phases = np.pi * np.outer(np.sin(np.radians(DEGREES)), range(len(vectors)))
    return np.square(abs(np.exp(1j * phases) @ vectors), dtype=float)


def _sketch_paths(ax: Axes, n_antennas: int) -> None:
    """A line of antennas, and paths that bounce near a user at 30 degrees."""
    user = np.array([np.cos(np.pi / 6), np.sin(np.pi / 6)])
    rng = np.random.default_rng(3)
    for turn in np.arange(0.2, 6.2, 0.7):
        bounce = user + rng.uniform(0.1, 0.2) * np.array([np.cos(turn), np.sin(turn)])
        path = np.array([(0, 0), bounce, user])
        ax.plot(*path.T, color="C0", lw=0.7, alpha=0.6)
        ax.plot(*bounce, ".", color="C0")
    ax.plot(np.zeros(n_antennas), np.linspace(-0.2, 0.2, n_antennas), "k>", ms=4)
    ax.plot([0, 0.9], [0, 0], "k:", lw=1)
    ax.plot(*user, "o", color="C2", ms=8)
    ax.text(0, -0.33, "AP", ha="center")
    ax.text(0.42, 0.04, "30°")
    ax.text(user[0], 0.76, "user", ha="center", color="C2")
    ax.set(aspect="equal", ylim=(-0.4, 0.9), title="paths with a small spread")
    ax.set_axis_off()


def _logarithmic_x(ax: Axes, ticks: Sequence[float], label: str) -> None:
    ax.set(xscale="log", xlabel=label)
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.minorticks_off()
