"""The check of chapter 8's homework."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

import cfbook as cf
from cfbook._checks import Array

# Demands lie this far from a simulated throughput, beyond the simulation's error.
MARGIN = 0.06


class _Case(NamedTuple):
    net: cf.Network
    eta: Array
    simulated_mbps: Array
    hint: str


def check_audience(answer: Callable[[cf.Network, Array, float], float]) -> None:
    """Compare ``answer(net, eta, mbps)`` with simulated channels.

    The demand rises from zero, and stops just below and above where each group fails.
    """
    for net, eta, simulated_mbps, hint in _cases():
        sizes = np.bincount(net.group)
        groups = range(net.n_groups)
        limits = np.array([simulated_mbps[net.group == n].min() for n in groups])
        for mbps in np.sort(np.r_[(1 - MARGIN) * limits, (1 + MARGIN) * limits]):
            if np.any(abs(mbps / limits - 1) < MARGIN / 2):
                continue  # too close to another group's limit for a simulation to judge
            got = answer(net, eta.copy(), mbps)
            assert got is not None and np.ndim(got) == 0, "Return one number."
            assert 0 <= got <= 1, f"Return a fraction from 0 to 1, and not {got}."
            served = limits > mbps
            expected = sizes @ served / net.n_users
            if np.isclose(got, expected):
                continue
            if 0 < got < 1 and np.isclose(got, served.mean()):
                hint = "Count the users who watch, and not the groups."
            elif not _is_whole_groups(got * net.n_users, sizes):
                hint = "A group's members get their video together, or not at all."
            raise AssertionError(
                f"For groups of {sizes.tolist()} at {mbps:.1f} Mbit/s you return "
                f"{got:.2f}, but simulation gives {expected:.2f}. {hint}"
            )
    print("Correct.")


@cache
def _cases() -> list[_Case]:
    """Equal power comes first, since no error there can be due to the rate model."""
    cases = []
    for seed, sizes in enumerate([[3, 4], [1, 4], [2, 5, 3]]):
        rng = np.random.default_rng(seed)
        drawn = cf.Network.random(12, sizes, seed=seed)
        shuffle = rng.permutation(drawn.n_users)
        net = cf.Network(drawn.gain[:, shuffle], drawn.group[shuffle])
        if seed == 0:
            eta = cf.equal_power(net)
            hint = "Is your throughput in Mbit/s, less the time spent on pilots?"
        else:
            eta = rng.dirichlet(np.ones(net.n_groups), net.n_aps)
            hint = "You are right at equal power. Which rate model do you use?"
        rates = cf.simulate_rates(net, eta, n_samples=10_000)
        cases.append(_Case(net, eta, np.asarray(cf.net_mbps(rates)), hint))
    return cases


def _is_whole_groups(users: float, sizes: np.ndarray) -> bool:
    """Whether some of the groups have this many users between them."""
    totals = {0}
    for size in sizes:
        totals |= {total + size for total in totals}
    return any(np.isclose(users, total) for total in totals)
