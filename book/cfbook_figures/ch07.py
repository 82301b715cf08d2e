"""The figures of chapter 7, "Proving optimality"."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cfbook import Network, Solution, plots
from cfbook._checks import Array

MARKERS = "osDv"
# (mu, t, lam, nu)
PathPoint = tuple[Array, float, Array, Array]


def two_bounds(b_0: float, b_1: float) -> Figure:
    """What amplitudes reach and multipliers prove, if user k gets ``b_k mu_k``."""
    length = np.hypot(b_0, b_1)
    best_t, best_amplitude = b_0 * b_1 / length, b_1 / length
    best_multiplier = (b_1 / length) ** 2
    x = np.linspace(0, 1, 501)

    figure, (left, right) = plots.subplots(2, height=2.8, sharey=True)
    left.plot(x, np.minimum(b_0 * x, b_1 * np.sqrt(1 - x**2)), color="C0")
    left.set(xlabel=r"amplitude for user 0, $\mu_{00}$", title="what powers reach")
    left.set_ylabel("t (square root of the SINR)")
    right.plot(x, np.hypot(b_0 * x, b_1 * (1 - x)), color="C2")
    right.set(xlabel="multiplier of user 0", title="what multipliers prove")
    for ax, best, name in (
        (left, best_amplitude, "amplitude"),
        (right, best_multiplier, "multiplier"),
    ):
        ax.axhline(best_t, color="k", ls="--", lw=1)
        ax.plot(best, best_t, "ko")
        _label(ax, f"{name} {best:.2g}", (best, best_t), (0, 9), ha="center")
    return figure


def tangent(D: float, touch: float) -> Figure:
    """The curve ``sqrt(1 + D mu**2)``, and its tangent at the amplitude `touch`."""
    mu = np.linspace(0, 1, 101)
    curve, height = np.sqrt(1 + D * mu**2), np.sqrt(1 + D * touch**2)
    line = (1 + D * touch * mu) / height

    figure, ax = plots.subplots(height=2.8)
    ax.plot(mu, curve, "C0", label=rf"$s_0 = \sqrt{{1 + {D:g}\mu_{{01}}^2}}$")
    equation = rf"${line[0]:.2g} + {line[-1] - line[0]:.2g}\,\mu_{{01}}$"
    ax.plot(mu, line, "C2--", label=f"its tangent, {equation}")
    ax.vlines(touch, 0, height, "k", ":", lw=1)
    ax.plot(touch, height, "ko", ms=5, zorder=4)
    ax.set_xticks([0, touch, 1], ["0", f"{touch:g}", "1"])
    ax.set(xlabel=r"amplitude $\mu_{01}$", ylabel="noise units")
    ax.set(xlim=(0, 1), ylim=(0, 1.05 * curve[-1]))
    ax.legend()
    return figure


def certificates(
    phis: Mapping[str, Callable[[float], float]],
    bounds: Mapping[str, float],
    optimum: float,
) -> Figure:
    """Two functions phi against the rate, with their roots `bounds` in nat/s/Hz."""
    rates = np.linspace(0.5 * optimum, 1.1 * max(bounds.values()), 200)
    figure, ax = plots.subplots(height=2.8)
    looks = ("C2", "--"), ("C0", "-")
    for (name, phi), (color, dashes) in zip(phis.items(), looks, strict=True):
        values = [phi(t) / phi(0) for t in np.sqrt(np.expm1(rates))]
        label = f"{name} powers and multipliers"
        ax.plot(rates, values, color=color, ls=dashes, label=label)
        ax.plot(bounds[name], 0, "o", color=color)
    ax.axhline(0, color="k", lw=0.8)
    ax.axvline(optimum, color="k", ls=":", label="the optimum")
    ax.set(xlabel=r"$\ln(1+t^2)$ (nat/s/Hz)", ylabel=r"$\varphi(t) \,/\, \varphi(0)$")
    ax.set_ylim(top=0.9)
    ax.legend(loc="upper right")
    return figure


def optimum(net: Network, eta: Array, rates: Array, multipliers: Array) -> Figure:
    """Each AP's shares `eta`, beside each user's multiplier against its rate."""
    figure, (left, right) = plots.subplots(2, height=4.0, width_ratios=[1.45, 1])
    if net.ap_positions_km is None or net.user_positions_km is None:
        _draw_shares(left, eta)
    else:
        aps, users = net.ap_positions_km, net.user_positions_km
        side_km = np.ceil(10 * max(aps.max(), users.max())) / 10
        plots.draw_powers(left, net, eta, multipliers=multipliers, side_km=side_km)
        for m, place in enumerate(aps):
            _label(left, f"AP {m}", place, (17, -12))
        for k, place in enumerate(users):
            pie_on_the_right = np.hypot(*(aps - place - [0.1 * side_km, 0]).T).min()
            shift = (-9, 17) if pie_on_the_right < 0.07 * side_km else (9, -3)
            _label(left, f"user {k}", place, shift)

    heights = _apart(multipliers, 0.05 * multipliers.max())
    for k, n in enumerate(net.group):
        right.plot(rates[k], multipliers[k], MARKERS[n % 4], color=f"C{n}")
        _label(right, f"user {k}", (rates[k], heights[k]), (7, -3))
    right.set(xlabel="rate (nat/s/Hz)", ylabel=r"multiplier $\lambda_k$")
    right.set_xlim(0.5 * rates.min(), 1.3 * rates.max())
    plots.legend_below(figure, 4)
    return figure


def central_path(net: Network, epsilons: Array, path: Sequence[PathPoint]) -> Figure:
    """The users and the APs along a `path` whose `epsilons` rise."""
    lam = np.array([lam for _, _, lam, _ in path])
    percent_spent = np.array([100 * np.sum(mu**2, axis=1) for mu, *_ in path])
    figure, (left, right) = plots.subplots(2, height=3.3)
    _draw_users_on_path(left, net, epsilons, lam)

    right.semilogx(epsilons, percent_spent, color="#444444", lw=1.3)
    # APs that end at nearly the same height share a label.
    ends = percent_spent[0]
    order = ends.argsort()
    for aps in np.split(order, np.flatnonzero(np.diff(ends[order]) > 5) + 1):
        names = ", ".join(map(str, sorted(aps)))
        label = f"APs {names}" if len(aps) > 1 else f"AP {names}"
        right.text(epsilons[0], ends[aps].max() + 2, label, ha="right", size=9)
    right.set(xlabel="barrier parameter ε, falling", ylabel="budget spent (%)")
    right.set(xlim=(epsilons[-1], epsilons[0]), ylim=(0, 110), title="APs")
    right.minorticks_off()
    return figure


def bounds_closing(net: Network, stage: Solution, final: Solution) -> Figure:
    """Newton's method as far as `stage`, on axes that suit its `final` solution."""
    figure, (left, right) = plots.subplots(2, height=3.2)
    seen, color = stage.history, plots.COLORS["newton"]
    left.plot(seen.upper_bound, "v--", color=color, label="proved bound")
    left.plot(np.maximum.accumulate(seen.min_rate), "^-", color=color, label="reached")
    left.set(xlabel="iteration", ylabel="minimum rate (nat/s/Hz)")
    left.set(xlim=(-0.3, final.iterations + 0.3), ylim=(0, 1.8 * final.min_rate))
    left.set_title(f"gap: {100 * stage.gap:.2g}% of the rate")
    left.legend(loc="lower right")

    if stage.certificate and final.certificate:
        colors = [f"C{n}" for n in net.group]
        right.scatter(stage.rates, stage.certificate.weights, c=colors)
        right.set_ylim(-0.02, 1.5 * final.certificate.weights.max())
    right.set(xlabel="user's rate (nat/s/Hz)", ylabel=r"multiplier $\lambda_k$")
    right.set_xlim(0.6 * final.min_rate, 1.8 * final.min_rate)
    return figure


def _draw_users_on_path(ax: Axes, net: Network, epsilons: Array, lam: Array) -> None:
    slack = epsilons[:, None] / lam
    width, height = 1.4 * slack.max(), 1.25 * lam.max()
    ax.plot([0, 0, width], [height, 0, 0], color="#bbbbbb", lw=4, zorder=1)
    x = np.geomspace(width / 1000, width, 200)
    for epsilon in (epsilons[-1], epsilons[-1] / 5):
        ax.plot(x, epsilon / x, ":", color="#777777", lw=1)
    on_curve = epsilons[-1] / (0.7 * height), 0.7 * height
    _label(ax, f"ε = {epsilons[-1]:.1g}", on_curve, (6, 0), color="#555555")

    on_upright = slack[0] < 0.05 * width
    heights = lam[0].copy()
    heights[on_upright] = _apart(lam[0, on_upright], 0.06 * height)
    for k, n in enumerate(net.group):
        ax.plot(slack[:, k], lam[:, k], color=f"C{n}", lw=1.3)
        ax.plot(slack[0, k], lam[0, k], MARKERS[n % 4], color=f"C{n}", ms=5)
        shift = (-35, -3) if on_upright[k] else (7, 5)
        _label(ax, f"user {k}", (slack[0, k], heights[k]), shift)
    ax.set(xlabel=r"$a_k - t s_k$", ylabel=r"multiplier $\lambda_k$", title="users")
    ax.set(xlim=(-0.27 * width, width), ylim=(-0.04 * height, height))


def _draw_shares(ax: Axes, eta: Array) -> None:
    """A bar for each AP, for a network that has no map."""
    aps, bottoms = np.arange(len(eta)), np.cumsum(eta, axis=1) - eta
    for n in range(eta.shape[1]):
        bars = ax.bar(aps, eta[:, n], bottom=bottoms[:, n], color=f"C{n}", ec="white")
        bars.set_label(f"power for group {n}")
        for bar in bars:
            bar.set_hatch(plots.HATCHES[n % 4])
    ax.set(xlabel="AP", xticks=aps, ylabel="share of the budget", ylim=(0, 1))


def _apart(heights: Array, gap: float) -> Array:
    """The `heights`, raised where necessary to lie at least `gap` apart."""
    moved, floor = heights.copy(), -np.inf
    for i in heights.argsort():
        moved[i] = max(heights[i], floor)
        floor = moved[i] + gap
    return moved


def _label(
    ax: Axes,
    text: str,
    at: Array | tuple[float, float],
    shift_pt: tuple[float, float],
    **look: str,
) -> None:
    label = ax.annotate(text, (at[0], at[1]), shift_pt, textcoords="offset points")
    label.set(size=9, **look)
