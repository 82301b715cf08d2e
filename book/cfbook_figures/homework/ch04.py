"""The check of chapter 4's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

import cfbook as cf
from cfbook._checks import Array

# The number of APs, the sizes of the groups, and their demands.
CASES = [
    (6, [2, 1], [1.0, 3.0]),
    (8, [1, 2, 1], [2.0, 0.5, 1.0]),
    (4, [2, 2], [0.2, 0.1]),
]


def check_demands(answer: Callable[[cf.RateModel, Array], ArrayLike]) -> None:
    """Try ``answer(model, demand)`` on three networks: can any powers beat it by 1%?"""
    square = cf.Propagation(side_km=0.4)
    for seed, (n_aps, sizes, demands) in enumerate(CASES):
        net = cf.Network.random(n_aps, sizes, seed=seed, propagation=square)
        demand = np.array(demands)
        mu = np.asarray(answer(cf.rate_model(net), demand.copy()), dtype=float)
        assert mu.shape == (n_aps, len(sizes)), "Return an array of the shape (M, N)."
        assert np.allclose(mu, cf.project(mu), atol=1e-5), (
            "mu is not feasible: no entry may be negative, and no row longer than 1."
        )
        eta = cf.project(mu) ** 2
        assert _value(net, eta, demand) > 0, "Some user has no rate."
        assert not _can_be_beaten(net, eta, demand), (
            f"With the demands {demands}, other amplitudes are more than 1% better. "
            + _hint(net, eta, demand)
        )
    print("Correct.")


def _value(net: cf.Network, eta: Array, demand: Array) -> float:
    return float(np.min(cf.rates(net, eta) / demand[net.group]))


def _can_be_beaten(net: cf.Network, eta: Array, demand: Array) -> bool:
    better = 1.01 * _value(net, eta, demand) * demand
    return cf.meet_targets(net, better).verdict == "met"


def _hint(net: cf.Network, eta: Array, demand: Array) -> str:
    """Name the mistake that would lead to these powers."""
    rates, root = cf.rates(net, eta), np.sqrt(eta)
    if root.sum(axis=1).max() <= 1 + 1e-5:
        root /= max(1, root.sum(axis=1).max())
        if not _can_be_beaten(net, root, demand):
            return "You returned the powers eta. Return the amplitudes mu."
    if rates.min() > 0.99 * cf.solve(net).min_rate:
        return "Yours maximise the plain minimum rate, as if all demands were equal."
    shares = [rates[net.group == n].min() / demand[n] for n in range(net.n_groups)]
    if min(shares) > 0.98 * cf.single_user_bound(cf.rate_model(net)):
        return (
            "The single-user bound limits a rate, but you search for a rate divided "
            "by a demand. Is your first bracket wide enough?"
        )
    return (
        f"Each group's lowest rate, divided by its demand, is {np.round(shares, 3)}. "
        "Which SINR does each user need? Did you keep the last feasible amplitudes?"
    )
