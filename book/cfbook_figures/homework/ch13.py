"""The check of chapter 13's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

import cfbook as cf

Array = NDArray[np.float64]

FULL = [1.0] * 8
# The network's seed, the targets, the budgets, the most groups that can be served, and
# a hint. The tests of the worked solution confirm each count with a cone solver.
CASES = [
    (4, [0.2, 0.2, 0.1, 0.3], FULL, 4, "Try all the groups first."),
    (0, [1.4, 1.7, 0.8, 1.2], FULL, 3, "Try other sets of groups."),
    (8, [0.7, 1.8, 0.9, 1.6], FULL, 3, "A low target is not always an easy one."),
    (4, [0.6, 0.6, 0.5, 0.7], [0.1, 0.0] * 4, 3, "Give the budgets to the solver."),
    (1, [9.0, 9.0, 9.0, 9.0], FULL, 0, ""),
]


def network(seed: int) -> cf.Network:
    """Eight APs and four groups, on a square of 400 m."""
    square = cf.Propagation(side_km=0.4)
    return cf.Network.random(8, [2, 1, 2, 1], seed, propagation=square)


def check_admit(answer: Callable[[cf.Network, Array, Array], ArrayLike]) -> None:
    """Count the groups that ``answer(net, targets, budget)`` serves, in five cases."""
    for seed, targets, budget, most, hint in CASES:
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
        assert served >= most, (
            f"With the targets {targets} you serve {served} group(s), but {most} can "
            f"be served together. {hint}"
        )
    print("Correct.")
