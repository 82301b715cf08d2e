"""The figures of chapter 2, channel estimation."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import cfbook as cf
from cfbook import plots
from cfbook.drawing import arrow

# The members of one group are told apart by these, and a larger group is cut short.
MEMBER_COLORS = ("C2", "C0", "C1", "C3")
MEMBER_MARKERS = "osDv"
SUM_COLOR = "#c4c4c4"
SHOWN_BLOCKS = 3


def errors_of_multiples(multiples: np.ndarray, errors: np.ndarray) -> Figure:
    """The (2, T) mean squared errors of the two users, at T multiples of y."""
    figure, ax = plots.subplots(height=3.0)
    looks = [
        ("strong user, variance 6", "C2", "-"),
        ("weak user, variance 3", "C3", "--"),
    ]
    for error, (label, color, dashes) in zip(errors, looks, strict=True):
        ax.plot(multiples, error, color=color, ls=dashes, label=label)
        ax.plot(multiples[error.argmin()], error.min(), "o", color=color, ms=8)
    ax.set(xlabel=r"multiple $\theta$", ylabel="mean squared error (noise units)")
    ax.set_ylim(0, 7.5)
    ax.legend(loc="upper center")
    return figure


def snrs_and_qualities(net: cf.Network, snr: np.ndarray, quality: np.ndarray) -> Figure:
    """Two (M, K) grids, with a frame on each group's strongest member at each AP."""
    height = 1.2 + 0.33 * net.n_aps
    figure, (left, right) = plots.subplots(2, height=height, sharey=True)
    _grid(left, net, snr, shade=np.log1p(snr) / np.log1p(snr.max()), digits=1)
    _grid(right, net, quality, shade=quality, digits=2)
    left.set(title="SNR of the pilot (not in dB)", ylabel="AP m")
    right.set(title="quality of the estimate")
    return figure


def quality_curves(
    milliwatts: np.ndarray, quality: np.ndarray, size: int, chosen_mw: float
) -> Figure:
    """Two cuts through `quality`, whose row s - 1 is for a group of s users.

    Its columns are for the pilot powers `milliwatts`, of which `chosen_mw` is one.
    """
    column = np.abs(milliwatts - chosen_mw).argmin()
    figure, (left, right) = plots.subplots(2, height=3.0, sharey=True)
    # With fixed margins, the explorer's frames are much quicker to draw.
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.08, right=0.98, bottom=0.16, top=0.96, wspace=0.08)

    left.plot(np.log10(milliwatts), quality[size - 1], color="C0")
    left.axhline(1 / size, color="k", ls="--", lw=1)
    left.set(xlabel="pilot power (mW)", ylabel="quality γ/ζ", ylim=(0, 1.05))
    left.set_xticks(range(-1, 5), ["0.1", "1", "10", "100", "1000", "10000"])
    right.plot(range(1, len(quality) + 1), quality[:, column], ".-", color="C0")
    right.set(xlabel="users in the group", xticks=[1, 4, 8, 12, 16])
    for ax, x in ((left, np.log10(chosen_mw)), (right, size)):
        ax.plot(x, quality[size - 1, column], "o", color="C2", ms=9, clip_on=False)
    return figure


def parallel_estimates(
    net: cf.Network, ap: int, h: np.ndarray, h_hat: np.ndarray
) -> Figure:
    """Group 0's channels and estimates at one AP, from (blocks, M, K) arrays."""
    figure, axes = plots.subplots(SHOWN_BLOCKS, height=3.0, sharex=True, sharey=True)
    members = _members(net, ap)
    scale = np.sqrt(net.gain[ap, members])
    true = h[:SHOWN_BLOCKS, ap, members] / scale
    estimated = h_hat[:SHOWN_BLOCKS, ap, members] / scale
    for block, ax in enumerate(axes):
        for i, k in enumerate(members):
            color, marker = MEMBER_COLORS[i], MEMBER_MARKERS[i]
            ax.plot(*_xy(true[block, i]), marker, color=color, label=f"user {k}")
            ax.plot(*_xy(estimated[block, i]), marker, color=color, mfc="w", zorder=3)
        _ray(ax, estimated[block].sum(), length=9)
        ax.set(title=f"block {block}", xlabel="real part", aspect="equal")
    edge = 1.1 * np.abs([true, estimated]).max(initial=1)
    axes[0].set(ylabel="imaginary part", xlim=(-edge, edge), ylim=(-edge, edge))
    plots.legend_below(figure, len(MEMBER_COLORS))
    return figure


def where_a_beam_points(
    net: cf.Network, ap: int, h: np.ndarray, arrives: np.ndarray
) -> Figure:
    """Group 0 at one AP: its channels' sum above, and what each member gets below.

    `h` has the channels and `arrives` the products h v, both (blocks, M, K).
    """
    figure, unused = plots.subplots(height=5.2)
    unused.remove()
    above, below = figure.subfigures(2, height_ratios=[1, 1.4], squeeze=False)[:, 0]
    above.suptitle("The AP hears the sum, whose phase follows the strongest member")
    below.suptitle("What each member receives through the beam")
    members = _members(net, ap)

    planes = above.subplots(1, SHOWN_BLOCKS)
    for block, ax in enumerate(planes):
        _sum_of_arrows(ax, h[block, ap, members], members)
        ax.set_title(f"block {block}")
    planes[-1].legend(loc="center left", bbox_to_anchor=(1.05, 0.5))

    axes = below.subplots(1, max(len(members), 1), sharey=True, squeeze=False)[0]
    for ax, k, color in zip(axes, members, MEMBER_COLORS, strict=False):
        received = arrives[:, ap, k] / np.sqrt(net.gain[ap, k])
        mean = received.mean()
        ax.plot(*_xy(received[:500]), ".", ms=3, alpha=0.45, color=color)
        ax.plot(*_xy(mean), "+", color="w", ms=16, mew=4)
        ax.plot(*_xy(mean), "k+", ms=14, mew=1.8)
        ax.axvline(0, color="k", lw=0.6)
        ax.set(title=f"user {k}: {abs(mean) ** 2:.0%} steady", xlabel="real part")
        ax.set(xlim=(-2.5, 2.5), ylim=(-2.5, 2.5), aspect="equal")
    axes[0].set_ylabel("imaginary part")
    return figure


def _members(net: cf.Network, ap: int) -> np.ndarray:
    """The users of group 0 whom the AP hears: the strongest, if there are many."""
    heard = np.flatnonzero((net.group == 0) & (net.gain[ap] > 0))
    by_gain = heard[np.argsort(net.gain[ap, heard])]
    return np.sort(by_gain[-len(MEMBER_COLORS) :])


def _grid(
    ax: Axes, net: cf.Network, values: np.ndarray, shade: np.ndarray, digits: int
) -> None:
    """Write (M, K) values on cells shaded from 0 to 1, with the groups side by side."""
    order = np.argsort(net.group, kind="stable")
    values, shade, group = values[:, order], shade[:, order], net.group[order]
    ax.imshow(shade, cmap="Blues", vmin=0, vmax=1.7, aspect="auto")
    if net.n_users <= 10:  # more would not be legible
        for (m, column), value in np.ndenumerate(values):
            text = f"{value:.{digits if value < 100 else 0}f}"
            size = min(10, 64 / net.n_users)
            ax.text(column, m, text, ha="center", va="center", size=size)
        ax.set_xticks(range(net.n_users), map(str, order))
    else:
        ax.set_xticks([])
    for n in range(net.n_groups):
        columns = np.flatnonzero(group == n)
        if n > 0:
            ax.axvline(columns[0] - 0.5, color="k", lw=2.5)
        for m, column in enumerate(columns[values[:, columns].argmax(axis=1)]):
            corner = column - 0.42, m - 0.4
            ax.add_patch(Rectangle(corner, 0.84, 0.8, fill=False, lw=1.2, zorder=3))
    ax.set(xlabel="user k", yticks=range(net.n_aps))
    ax.grid(False)


def _sum_of_arrows(ax: Axes, channels: np.ndarray, members: np.ndarray) -> None:
    """One block's channels head to tail, the longest first, and their sum."""
    order = np.argsort(-np.abs(channels))
    joints = np.append(0, channels[order].cumsum())
    centre = complex(*((part.min() + part.max()) / 2 for part in _xy(joints)))
    reach = 1.1 * np.abs(joints - centre).max() or 1
    joints = (joints - centre) / reach

    ends = {"shrinkA": 0, "shrinkB": 0}
    arrow(ax, _xy(joints[0]), _xy(joints[-1]), SUM_COLOR, lw=6, **ends)
    for i, tail, tip in zip(order, joints[:-1], joints[1:], strict=True):
        head = min(12, 40 * abs(tip - tail))  # a short arrow gets a small head
        color = MEMBER_COLORS[i]
        arrow(ax, _xy(tail), _xy(tip), color, lw=2, mutation_scale=head, **ends)
    ax.plot(*_xy(joints[0]), "ko", zorder=4)
    for k, color in zip(members, MEMBER_COLORS, strict=False):
        ax.plot([], [], color=color, label=f"user {k}")
    ax.plot([], [], color=SUM_COLOR, lw=6, label="sum")
    ax.set(xlim=(-1, 1), ylim=(-1, 1), aspect="equal")
    ax.set_axis_off()


def _ray(ax: Axes, through: complex, length: float) -> None:
    far = length * np.exp(1j * np.angle(through))
    ax.plot([0, far.real], [0, far.imag], "k:", lw=1)


def _xy(value: Any) -> tuple[Any, Any]:
    """The coordinates of a complex number, or of an array of them."""
    return value.real, value.imag
