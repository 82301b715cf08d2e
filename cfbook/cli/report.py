"""What `cfbook solve` says about a solution, or about many."""

import decimal
import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import cfbook as cf
from cfbook.files.writing import csv_bytes

Report = dict[str, Any]


def report(net: cf.Network, sol: cf.Solution) -> Report:
    """The object that ``--json`` prints."""
    members = (np.flatnonzero(net.group == n) for n in range(net.n_groups))
    return {
        "model": sol.model,
        "method": sol.method,
        "rate_unit": "nat/s/Hz",
        "min_rate": sol.min_rate,
        "upper_bound": sol.upper_bound,
        "gap": sol.gap,
        "converged": sol.converged,
        "equal_power_min_rate": cf.rates(net, cf.equal_power(net), sol.model).min(),
        "delivered_min_rate": cf.rates(net, sol.eta, "exact").min(),
        "worst_users": [int(users[sol.rates[users].argmin()]) for users in members],
        "rates": sol.rates.tolist(),
        "eta": sol.eta.tolist(),
        "downlink_power_w": net.radio.downlink_power_w,
        "pilot_power_w": net.radio.pilot_power_w,
        "noise_power_w": net.radio.noise_power_w,
    }


def describe(nets: Sequence[cf.Network]) -> Iterator[str]:
    """Lines from which to see that the sizes and the unit are the intended ones."""
    net = nets[0]
    snr = cf.to_db([net.radio.rho_d * each.gain.max(axis=0) for each in nets])
    yield f"{net.n_aps} APs, {net.n_users} users in groups of {net.group_sizes}"
    if net.antennas > 1 or net.beam != "normalised":
        yield f"Each AP has {net.antennas} antenna(s) and forms {net.beam} beams"
    if net.n_pilots < net.n_groups:
        yield f"The {net.n_groups} groups share {net.n_pilots} pilot(s)"
    if (served := np.mean([each.serving.mean() for each in nets])) < 1:
        yield f"{served:.0%} of the pairs (AP, group) are served"
    yield (
        f"Powers: {net.radio.downlink_power_w:g} W at each AP, "
        f"{net.radio.pilot_power_w:g} W for each pilot, "
        f"{net.radio.noise_power_w:.3g} W of noise"
    )
    low, high = f"{snr.min():.0f}", f"{snr.max():.0f}"
    span = low if low == high else f"{low} to {high}"
    yield f"Each user's best link has an SNR of {span} dB"


def one_as_text(result: Report) -> Iterator[str]:
    """The rates of one network."""
    yield 'Rates in nat/s/Hz under the "{model}" model, by {method}:'.format(**result)
    yield "  minimum rate   {min_rate:.4g}".format(**result)
    # Rounded to the nearest, a bound could fall below the optimum.
    up = decimal.Context(4, decimal.ROUND_CEILING)
    yield f"  proved bound   {float(up.create_decimal(result['upper_bound'])):.4g}"
    yield "  equal power    {equal_power_min_rate:.4g}".format(**result)
    if result["model"] != "exact":
        delivered = result["delivered_min_rate"]
        yield f'  delivered      {delivered:.4g} (these powers under "exact")'
    for n, user in enumerate(result["worst_users"]):
        yield f"Worst in group {n}: user {user}, at {result['rates'][user]:.4g}"


def many_as_text(results: Sequence[Report], n_drops: int) -> Iterator[str]:
    """The median and the 5th percentile of the drops' minimum rates."""
    methods = " and ".join(dict.fromkeys(result["method"] for result in results))
    yield (
        f"Minimum rate of {len(results)} of {n_drops} drops, in nat/s/Hz under the "
        f'"{results[0]["model"]}" model, by {methods}:'
    )
    yield f"  {'':<15}{'median':<11}5th percentile"
    for label, rates in _minimum_rates(results).items():
        median, low = np.percentile(rates, [50, 5])
        note = ' (these powers under "exact")' if label == "delivered" else ""
        yield f"  {label:<15}{median:<11.4g}{low:.4g}{note}"


def shares_csv(results: Sequence[Report]) -> bytes:
    """A row for each AP: its number, its shares and, for ``--drop all``, the drop."""
    groups = [f"group_{n}" for n in range(len(results[0]["eta"][0]))]
    last = ["drop"] if "drop" in results[0] else []
    rows = (
        [m, *shares, *(result[key] for key in last)]
        for result in results
        for m, shares in enumerate(result["eta"])
    )
    return csv_bytes(["ap", *groups, *last], rows)


def cdf_picture(results: Sequence[Report], file_format: str) -> bytes:
    """The CDFs of the drops' minimum rates, as the content of a picture file."""
    from cfbook import plots  # brings in matplotlib

    model = results[0]["model"]
    looks = {
        "power control": "exact" if model == "exact" else "paper-claimed",
        "equal power": "equal",
        "delivered": "paper-delivered",
    }
    figure, ax = plots.subplots(height=3.6)
    rates = _minimum_rates(results)
    samples = {looks[label]: np.array(values) for label, values in rates.items()}
    plots.draw_cdfs(ax, samples, "minimum rate (nat/s/Hz)")
    for line, label in zip(ax.lines, rates, strict=True):
        line.set_label(f'{label}, "{"exact" if label == "delivered" else model}"')
    plots.legend_below(figure, 3)
    figure.savefig(picture := io.BytesIO(), format=file_format)
    return picture.getvalue()


def _minimum_rates(results: Sequence[Report]) -> dict[str, list[float]]:
    keys = {"power control": "min_rate", "equal power": "equal_power_min_rate"}
    if results[0]["model"] != "exact":
        keys["delivered"] = "delivered_min_rate"
    return {label: [result[key] for result in results] for label, key in keys.items()}
