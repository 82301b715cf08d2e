"""The figures of chapter 3, the achievable rate."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from matplotlib.ticker import MaxNLocator

from cfbook import plots
from cfbook.drawing import arrow, canvas

UPLINK, DOWNLINK, GREY = "C2", "#0072B2", "#666666"


def hardening(plain: np.ndarray, beamed: np.ndarray, averaged: np.ndarray) -> Figure:
    """Three clouds of the factor that multiplies a symbol, one entry for each block."""
    figure, axes = plots.subplots(3, height=2.7, sharex=True, sharey=True)
    clouds = {
        "one AP, no beam": plain,
        "one AP, with the beam": beamed,
        "mean of 16 APs, with beams": averaged,
    }
    for ax, (title, cloud) in zip(axes, clouds.items(), strict=True):
        ax.plot(cloud.real, cloud.imag, ".", ms=3, alpha=0.4, color="C1")
        ax.plot(cloud.mean().real, cloud.mean().imag, "k+", ms=14, mew=1.5)
        ax.set(title=title, xlabel="real part", aspect="equal")
    axes[0].set(ylabel="imaginary part", xlim=(-2.5, 2.5), ylim=(-2.5, 2.5))
    return figure


def effective_channel_clouds(e: np.ndarray, group: np.ndarray, user: int) -> Figure:
    """One user's effective channels, from the (blocks, K, N) array `e`.

    In a network that has no such user, the last one is drawn.
    """
    user = min(user, len(group) - 1)
    others = [n for n in range(e.shape[2]) if n != group[user]]
    clouds = {"its own group's beam": e[:900, user, group[user]]}
    for n in others:
        name = "the other group" if len(others) == 1 else f"group {n}"
        clouds[f"{name}'s beam"] = e[:900, user, n]

    figure, ax = plots.subplots(height=3.3)
    for i, (label, cloud) in enumerate(clouds.items()):
        ax.plot(cloud.real, cloud.imag, f"C{i % 6}.", ms=3, alpha=0.6, label=label)
        ax.plot(cloud.mean().real, cloud.mean().imag, "k+", ms=16, mew=2, zorder=5)
    ax.set(xlabel="real part (noise units)", ylabel="imaginary part (noise units)")
    ax.set_aspect("equal", adjustable="datalim")
    ax.legend(loc="upper right", markerscale=3)
    return figure


def from_pilot_to_terms() -> Figure:
    """A flow chart from the pilot to the four terms that a user receives."""
    figure, ax = canvas(height=4.05)
    ax.text(0.07, 3.9, "Uplink", color=UPLINK, weight="bold", size=11)
    estimate = r"$\hat h_{mk} = \sqrt{\gamma_{mk}}\, z_{mn}$"
    _card(ax, 1, 3.45, "1. Group $n$ sends a pilot", r"$\psi_n$", UPLINK)
    _card(ax, 3.5, 3.45, "2. AP $m$ despreads it", r"$y_{mn}$", UPLINK)
    _card(ax, 6, 3.45, "3. It estimates channels", estimate, UPLINK)
    arrow(ax, (1.93, 3.45), (2.57, 3.45), UPLINK)
    arrow(ax, (4.43, 3.45), (5.07, 3.45), UPLINK)
    arrow(ax, (6, 3.11), (6, 2.59), GREY)
    ax.text(5.92, 2.85, "reciprocity", ha="right", va="center", size=9.5)

    ax.text(0.07, 2.7, "Downlink", color=DOWNLINK, weight="bold", size=11)
    beam = r"$v_{mn} = z_{mn}^* / |z_{mn}|$"
    sent = r"$x_m = \Sigma_n \sqrt{\rho_d \eta_{mn}}\, v_{mn} u_n$"
    heard = r"$r_k = \Sigma_m h_{mk} x_m + \omega_k$"
    _card(ax, 6, 2.25, "4. It forms the beam", beam, DOWNLINK)
    _card(ax, 3.5, 2.25, "5. It sends to all groups", sent, DOWNLINK, width=2.06)
    _card(ax, 1, 2.25, "6. User $k$ receives", heard, DOWNLINK)
    arrow(ax, (5.07, 2.25), (4.53, 2.25), DOWNLINK)
    arrow(ax, (2.47, 2.25), (1.93, 2.25), DOWNLINK)
    for x, y in ((2.25, 3.54), (2.22, 2.34)):
        ax.text(x, y, "$h_{mk}$", ha="center", size=11)

    ax.plot([1, 1, 6.4], [1.9, 1.62, 1.62], color=GREY, lw=1.3)
    for x, width, title, formula, color in (
        (1, 1.86, "useful signal", "power $a_k^2$", "#009E73"),
        (3.12, 2.0, "beamforming uncertainty", "power $U_k$", GREY),
        (5.0, 1.5, "interference", "power $I_k$", GREY),
        (6.4, 1.06, "noise", "power 1", GREY),
    ):
        _card(ax, x, 0.95, title, formula, color, width)
        arrow(ax, (x, 1.62), (x, 1.29), GREY, shrinkA=0)
    ax.plot([2.12, 2.12, 6.93, 6.93], [0.52, 0.43, 0.43, 0.52], color=GREY, lw=1.3)
    ax.text(4.52, 0.18, "disturbance", ha="center", size=11)
    return figure


def both_models(exact: np.ndarray, paper: np.ndarray, simulated: np.ndarray) -> Figure:
    """Each user's rate by both formulas and by simulation, all (K,) in nat/s/Hz."""
    figure, ax = plots.subplots(height=3.0)
    users = np.arange(len(exact))
    ax.bar(users - 0.2, exact, 0.38, color=plots.COLORS["exact"], label='"exact"')
    ax.bar(users + 0.2, paper, 0.38, color=plots.COLORS["paper"], label='"paper"')
    ax.hlines(simulated, users - 0.45, users + 0.45, "k", label="simulation")
    ax.set(xlabel="user k", ylabel="rate (nat/s/Hz)")
    _whole_ticks(ax)
    plots.legend_below(figure, 3)
    return figure


def shifted_power(
    shares: np.ndarray, curves: Mapping[str, np.ndarray], theta: float, measured: float
) -> Figure:
    """Each model's rate against the near user's share, and one simulated rate."""
    figure, ax = plots.subplots(height=3.2)
    # With fixed margins, the explorer's frames are much quicker to draw.
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.08, right=0.98, bottom=0.24, top=0.97)
    for model, dashes in (("exact", "-"), ("paper", "--")):
        color = plots.COLORS[model]
        ax.plot(shares, curves[model], dashes, color=color, label=f'"{model}"')
    ax.axvline(theta, color="k", lw=0.6)
    ax.plot(theta, measured, "ko", ms=8, label="simulation")
    ax.set(xlabel="share θ for the near user", ylabel="rate (nat/s/Hz)")
    ax.set(xlim=(0, 1), ylim=(0, 1.6))
    figure.legend(loc="lower center", ncols=3)
    return figure


def hardest_users(b: np.ndarray, snr: np.ndarray, rates: np.ndarray) -> Figure:
    """The column sums of `b` and `snr`, both (M, K), and the (K,) rates they give."""
    figure, axes = plots.subplots(3, height=3.3, sharex=True, width_ratios=[4, 4, 3])
    _stack(axes[0], b, "#bfe6d8")
    _stack(axes[1], snr, "#dddddd")
    bars = axes[2].bar(range(len(rates)), rates, color=plots.COLORS["equal"])
    if len(rates) <= 6:  # more labels would overlap
        axes[2].bar_label(bars, fmt="%.2f", size=8)
    titles = "signal: sum of b", "all it hears: sum of SNRs", "rate (nat/s/Hz)"
    for ax, title in zip(axes, titles, strict=True):
        ax.set(title=title, xlabel="user k")
        ax.grid(False, axis="x")
    _whole_ticks(axes[0])
    return figure


def _stack(ax: Axes, parts: np.ndarray, color: str) -> None:
    """A bar for each column of `parts`, in pieces that name their AP if it fits."""
    tops = parts.cumsum(axis=0)
    users = np.arange(parts.shape[1])
    for m, (part, top) in enumerate(zip(parts, tops, strict=True)):
        ax.bar(users, part, 0.85, bottom=top - part, color=color, ec=GREY, lw=0.5)
        for k in users[part > 0.06 * tops.max()]:
            label = f"AP {m}" if len(users) <= 6 else str(m)
            ax.text(k, top[k] - part[k] / 2, label, ha="center", va="center", size=8)
    ax.set_ylim(0, 1.05 * tops.max())


def _whole_ticks(ax: Axes) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _card(
    ax: Axes,
    x: float,
    y: float,
    title: str,
    formula: str,
    color: str,
    width: float = 1.86,
) -> None:
    """A box with a name above a formula, centred on (x, y)."""
    corner, shape = (x - width / 2, y - 0.34), "round,pad=0,rounding_size=0.07"
    tint = to_rgba(color, 0.13)
    ax.add_patch(FancyBboxPatch(corner, width, 0.68, shape, fc=tint, ec=color))
    ax.text(x, y + 0.16, title, ha="center", va="center")
    ax.text(x, y - 0.13, formula, ha="center", va="center", size=11.5)
