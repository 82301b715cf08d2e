"""The check of chapter 13's homework."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

import cfbook as cf

Array = NDArray[np.float64]

FULL = [1.0] * 8
# The network's seed, the targets, the budgets and a hint.
CASES = [
    (4, [0.2, 0.2, 0.1, 0.3], FULL, "Try all the groups first."),
    (0, [1.4, 1.7, 0.8, 1.2], FULL, "Try other sets of groups."),
    (8, [0.7, 1.8, 0.9, 1.6], FULL, "A low target is not always an easy one."),
    (4, [0.6, 0.6, 0.5, 0.7], [0.1, 0.0] * 4, "Give the budgets to the solver."),
    (1, [9.0, 9.0, 9.0, 9.0], FULL, "Try each group alone."),
]


def network(seed: int) -> cf.Network:
    """Eight APs and four groups, on a square of 400 m."""
    square = cf.Propagation(side_km=0.4)
    return cf.Network.random(8, [2, 1, 2, 1], seed, propagation=square)


def check_admit(answer: Callable[[cf.Network, Array, Array], ArrayLike]) -> None:
    """Check that no powers serve more groups than ``answer(net, targets, budget)``."""
    for seed, targets, budget, hint in CASES:
        net = network(seed)
        eta = np.asarray(answer(net, np.array(targets), np.array(budget)), float)
        assert eta.shape == (8, 4), (
            "Return an array of shape (M, N), with zeros if no group can be served."
        )
        spent = eta.sum(axis=1)
        assert eta.min() >= 0 and spent.max() <= 1 + 1e-6, (
            "eta is not feasible. Return shares, not amplitudes: none is negative, and "
            "a row adds up to at most 1."
        )
        assert (spent <= np.add(budget, 1e-6)).all(), (
            f"An AP spends more than its share of the budget {budget}."
        )
        short = cf.rates(net, eta) < (1 - 1e-6) * np.take(targets, net.group)
        served = net.n_groups - len(set(net.group[short]))
        assert not _can_serve(net, targets, budget, served + 1), (
            f"With the targets {targets} you serve {served} group(s), but more can "
            f"be served together. {hint}"
        )
    print("Correct.")


def _can_serve(
    net: cf.Network, targets: list[float], budget: list[float], count: int
) -> bool:
    """Whether some `count` groups can meet their targets together, by brute force."""
    for groups in combinations(range(net.n_groups), count):
        asked = [target if n in groups else 0 for n, target in enumerate(targets)]
        if cf.meet_targets(net, asked, budget=budget).verdict == "met":
            return True
    return False
