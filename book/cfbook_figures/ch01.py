"""The figures of chapter 1, the system model."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse, FancyBboxPatch, Rectangle, RegularPolygon

import cfbook as cf
from cfbook import plots
from cfbook.drawing import arrow, box, canvas

INK, GREY = "#333333", "#8a8a8a"
UPLINK, DOWNLINK = "C2", "#0072B2"


def two_links(fractions: np.ndarray, rates: np.ndarray) -> Figure:
    """The two links, beside their (2, F) rates at F fractions of AP 0's budget."""
    figure, (left, right) = plots.subplots(2, height=2.8, width_ratios=[1, 1.15])
    left.set(xlim=(-0.2, 1.2), ylim=(-0.25, 1.25), title="SNR at full power")
    left.set_axis_off()
    for k, (wanted, unwanted) in enumerate([(100, 10), (10, 1)]):
        y, color = 1 - k, f"C{k}"
        box(left, (0, y), f"AP {k}")
        box(left, (1, y), f"user {k}", color)
        arrow(left, (0.14, y), (0.83, y), color, lw=2)
        arrow(left, (0.1, 0.87 - 0.74 * k), (0.88, 0.13 + 0.74 * k), color, ls="--")
        left.text(0.48, 1.06 - 1.19 * k, f"signal {wanted}", ha="center")
        left.text(0.76, 0.33 + 0.27 * k, unwanted)
    left.text(0.38, 0.5, "interference", ha="right", va="center")

    for k, offset in enumerate([-0.45, 0.17]):
        right.plot(fractions, rates[k], color=f"C{k}")
        right.text(0.8, np.interp(0.8, fractions, rates[k]) + offset, f"user {k}")
    lower = rates.min(axis=0)
    right.fill_between(fractions, lower, color="#e4e4e4")
    right.text(0.08, 0.35, "the lower rate")
    right.plot(fractions[lower.argmax()], lower.max(), "k*", ms=12)
    right.set(xlabel=r"fraction $\theta$ of AP 0's budget", ylabel="rate (nat/s/Hz)")
    right.set(xlim=(0, 1), ylim=(0, 4.2))
    return figure


def gain_against_distance(
    distance_km: np.ndarray, typical_db: np.ndarray, shadowed_db: np.ndarray
) -> Figure:
    """Links at increasing distances: their gains without and with shadowing."""
    figure, ax = plots.subplots(height=3.0)
    metres = 1e3 * distance_km
    ax.semilogx(metres, shadowed_db, ".", color="C1", ms=3, label="with shadowing")
    ax.semilogx(metres, typical_db, color="C0", label="without shadowing")
    noise_db = -cf.to_db(cf.Radio().rho_d)
    ax.axhline(noise_db, color="k", ls="--", lw=1, label="SNR = 0 dB")
    ax.set(xlabel="distance (m)", ylabel="large-scale gain (dB)")
    ticks = [3, 10, 50, 100, 200, 500]
    ax.set_xticks(ticks, map(str, ticks))
    ax.minorticks_off()
    ax.legend(loc="upper right")
    return figure


def cellular_and_cell_free() -> Figure:
    """A drawing of the two ways to cover an area."""
    figure, ax = canvas(height=3.85)
    _cellular(ax)
    _cell_free(ax)
    return figure


def map_and_snrs(net: cf.Network, snr: np.ndarray, side_km: float) -> Figure:
    """A network's map, beside its (M, K) SNRs in dB."""
    figure, (left, right) = plots.subplots(2, height=3.7, width_ratios=[1.15, 1])
    plots.draw_network(left, net, side_km, numbered=True)
    for label in left.texts:
        if label.get_text() == "user 3":
            label.xyann = -6, 8  # in the small network, it would cover AP 4
    plots.legend_below(figure, 3)

    snr_db = cf.to_db(snr)
    right.imshow(snr_db, aspect="auto")
    for (m, k), value in np.ndenumerate(snr_db):
        ink = "black" if value > 2 else "white"
        right.text(k, m, round(value), ha="center", va="center", color=ink)
    right.grid(False)
    right.set(xlabel="user k", ylabel="AP m", title="SNR at full power (dB)")
    return figure


def best_links(drop: cf.Network, best_db: np.ndarray) -> Figure:
    """A drop's map, beside the (K,) SNRs of its users' best links."""
    figure, (left, right) = plots.subplots(2, height=3.3)
    plots.draw_network(left, drop)
    users = range(drop.n_users)
    right.bar(users, best_db, color=[f"C{n}" for n in drop.group])
    right.set(xlabel="user k", ylabel="SNR of the best link (dB)", ylim=(-20, 45))
    right.set(xticks=users[::5], title=f"median {np.median(best_db):.0f} dB")
    # With fixed margins, the explorer's frames are much quicker to draw.
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.06, right=0.98, bottom=0.24, top=0.92, wspace=0.15)
    figure.legend(loc="lower center", ncols=3)
    return figure


def two_waves(detours: np.ndarray, direct: complex, echoes: np.ndarray) -> Figure:
    """A wave and its echo, as curves and as arrows, for each detour in wavelengths."""
    figure, unused = plots.subplots(height=4.1)
    unused.remove()
    curves, planes = figure.subplots(
        2, len(detours), sharey="row", squeeze=False, height_ratios=[1.15, 1]
    )
    periods = np.linspace(0, 2, 200)
    carrier = np.exp(2j * np.pi * periods)
    for top, bottom, detour, echo in zip(curves, planes, detours, echoes, strict=True):
        total = direct + echo
        top.plot(periods, (direct * carrier).real, "C0", lw=1.2, label="direct wave")
        top.plot(periods, (echo * carrier).real, "C1--", lw=1.4, label="echo")
        top.plot(periods, (total * carrier).real, "C2", lw=2.6, label="sum")
        top.set(title=f"detour of {detour:g} wavelengths", xlabel="time (periods)")
        top.set(xticks=[0, 1, 2], ylim=(-2, 2))

        # Arrows on one line are moved apart, so that all three can be seen.
        gap = 0.16j if np.isclose(echo.imag, 0) else 0
        _phasor(bottom, 0, direct, "C0", width=1.4)
        _phasor(bottom, direct + gap * (echo.real < 0), echo, "C1", width=1.4)
        _phasor(bottom, -gap, total, "C2", width=2.6)
        bottom.text(1.95, -0.95, f"sum: {abs(total):.1f}", ha="right", color="C2")
        bottom.set(xlim=(-0.2, 2), ylim=(-1.05, 0.45), aspect="equal")
        bottom.set(xlabel="real part", xticks=[0, 1, 2], yticks=[-1, 0])
    curves[0].set_ylabel("wave")
    planes[0].set_ylabel("imaginary part")
    plots.legend_below(figure, 3)
    return figure


def coherence_blocks() -> Figure:
    """A time line of three blocks, with one enlarged."""
    figure, ax = canvas(height=3.1)
    _span(ax, 0.1, 6.4, 2.95, r"large-scale gains $\zeta$: the same in many blocks")
    for block, left in enumerate([0.1, 2.2, 4.3]):
        _part(ax, left, left + 0.21, 2.33, 0.42, UPLINK)
        _part(ax, left + 0.21, left + 2.1, 2.33, 0.42, DOWNLINK)
        label = "small-scale fading $g$" if block == 0 else "another, independent $g$"
        _centred(ax, left + 1.155, 2.54, label)
    arrow(ax, (6.42, 2.54), (6.98, 2.54))
    _centred(ax, 6.68, 2.68, "time")

    ax.fill([2.2, 4.3, 6.9, 0.1], [2.33, 2.33, 1.8, 1.8], "#eeeeee", lw=0, zorder=0)
    _part(ax, 0.1, 2.4, 0.42, 1.38, UPLINK)
    _part(ax, 2.4, 6.9, 0.42, 1.38, DOWNLINK)
    for x, title, length in (
        (1.25, "Uplink: pilots", r"$\tau_p = 20$ symbols"),
        (4.65, "Downlink: data", r"$\tau_c - \tau_p = 180$ symbols"),
    ):
        ax.text(x, 1.6, title, size=11, weight="bold", ha="center", va="center")
        _centred(ax, x, 0.6, length)

    _phone(ax, 0.42, 1.05, INK)
    _mast(ax, 2.08, 1.22, size=0.32)
    arrow(ax, (0.58, 1.0), (1.9, 1.0), UPLINK, lw=2)
    _centred(ax, 1.24, 1.17, "channel $h$")
    _mast(ax, 3.0, 1.22, size=0.32)
    _phone(ax, 6.3, 1.05, INK)
    arrow(ax, (3.2, 1.0), (6.13, 1.0), DOWNLINK, lw=2)
    _centred(ax, 4.65, 1.17, "the same channel $h$ (reciprocity)")
    whole = r"one coherence block: $\tau_c = 200$ symbols, about 1 ms"
    _span(ax, 0.1, 6.9, 0.17, whole)
    return figure


def _cellular(ax: Axes) -> None:
    ax.text(1.6, 3.72, "Cellular network", ha="center", size=11.5, weight="bold")
    users_of_cell = {
        (0.83, 2.6): [(-0.5, -0.3)],
        (2.37, 2.6): [(0.5, -0.3), (-0.55, -0.33)],
        (1.6, 1.265): [(-0.52, -0.25), (0.52, -0.25)],
    }
    for (x, y), offsets in users_of_cell.items():
        ax.add_patch(RegularPolygon((x, y), 6, radius=0.89, fc="#f4f4f4", ec=GREY))
        _mast(ax, x, y + 0.25, size=0.5)
        for dx, dy in offsets:
            _phone(ax, x + dx, y + dy, INK)
            arrow(ax, (x, y + 0.25), (x + dx, y + dy), INK, shrinkA=11, shrinkB=9)
    arrow(ax, (0.83, 2.85), (1.82, 2.27), "C2", ls="--", shrinkA=11, shrinkB=7)
    ax.text(1.1, 2.17, "interference", color="C2", ha="center", size=9.5)
    ax.text(0.83, 3.03, "base station", ha="center", size=9.5)
    ax.text(1.6, 0.62, "cell", ha="center", size=9.5)
    ax.text(1.6, 0.08, "One base station serves each user.", ha="center")


def _cell_free(ax: Axes) -> None:
    ax.text(5.25, 3.72, "Cell-free massive MIMO", ha="center", size=11.5, weight="bold")
    shape = "round,pad=0,rounding_size=0.07"
    ax.add_patch(FancyBboxPatch((4.65, 3.12), 1.2, 0.36, shape, fc=INK, lw=0))
    ax.text(5.25, 3.29, "CPU", c="w", ha="center", va="center", size=11, weight="bold")

    upper = [(4.1, 2.85), (5.25, 2.7), (6.4, 2.85)]
    lower = [(4.2, 0.85), (5.3, 0.95), (6.3, 0.8)]
    cables = [
        ([4.67, 3.55, 3.55, 6.3], [3.3, 3.3, 0.42, 0.42]),
        ([5.83, 6.4, 6.4], [3.3, 3.3, 2.98]),
        ([4.1, 4.1], [3.3, 2.98]),
        ([5.25, 5.25], [3.14, 2.83]),
        *(([x, x], [0.42, y - 0.24]) for x, y in lower),
    ]
    for xs, ys in cables:
        ax.plot(xs, ys, color=GREY, lw=2.2, solid_joinstyle="round", zorder=0)
    ax.text(4.1, 3.38, "fronthaul", ha="center", size=9.5)
    for x, y in upper + lower:
        _mast(ax, x, y)
        ax.text(x + 0.16, y + (0.03 if y > 2 else -0.24), "AP", size=9.5)

    for n, (x, offsets) in enumerate([(4.42, [-0.27, 0, 0.27]), (6.12, [-0.18, 0.18])]):
        color = f"C{n}"
        group = Ellipse((x, 1.75), 1.25, 0.72, fc=to_rgba(color, 0.13), ec=color, lw=1)
        ax.add_patch(group)
        for dx in offsets:
            _phone(ax, x + dx, 1.85, color)
        ax.text(x, 1.55, f"group {n}", ha="center", size=9.5)
        for ap_x, ap_y in upper + lower:
            start = ap_x, ap_y - 0.14 * (ap_y > 2)
            arrow(ax, start, (x, 1.75), color, lw=1, patchB=group, shrinkA=12)
    ax.text(5.25, 0.08, "Every AP serves every group.", ha="center")


def _mast(ax: Axes, x: float, y: float, size: float = 0.26) -> None:
    """An antenna whose tip is at (x, y)."""
    legs = [x - 0.33 * size, x, x + 0.33 * size], [y - size, y, y - size]
    ax.fill(*legs, color=INK, lw=0, zorder=4)
    ax.plot(x, y, "o", color=INK, ms=4, zorder=4)
    angle = np.linspace(-0.7, 0.7, 9)
    for radius in (0.06, 0.105):
        for side in (-1, 1):
            wave = x + side * radius * np.cos(angle), y + radius * np.sin(angle)
            ax.plot(*wave, color=INK, lw=0.9, zorder=4)


def _phone(ax: Axes, x: float, y: float, color: str) -> None:
    corner, shape = (x - 0.035, y - 0.08), "round,pad=0.025"
    ax.add_patch(FancyBboxPatch(corner, 0.07, 0.16, shape, fc=color, lw=0, zorder=4))
    ax.add_patch(Rectangle((x - 0.04, y - 0.055), 0.08, 0.135, fc="w", lw=0, zorder=5))


def _phasor(ax: Axes, start: complex, value: complex, color: str, width: float) -> None:
    """The complex number `value` as an arrow that begins at `start`."""
    end = start + value
    tail, tip = (start.real, start.imag), (end.real, end.imag)
    arrow(ax, tail, tip, color, lw=width, shrinkA=0, shrinkB=0)


def _centred(ax: Axes, x: float, y: float, text: str) -> None:
    ax.text(x, y, text, ha="center", va="center")


def _span(ax: Axes, left: float, right: float, y: float, text: str) -> None:
    arrow(ax, (left, y), (right, y), arrowstyle="<|-|>", lw=1, shrinkA=0, shrinkB=0)
    ax.text((left + right) / 2, y, text, ha="center", va="center", backgroundcolor="w")


def _part(
    ax: Axes, left: float, right: float, bottom: float, height: float, color: str
) -> None:
    fill = to_rgba(color, 0.16)
    ax.add_patch(Rectangle((left, bottom), right - left, height, fc=fill, ec=color))
