"""Where the solvers start: a point at which every user has a signal (chapter 12).

A user with no signal has the rate 0 and no gradient, so no method could leave such a
point. Equal power will do unless some b is negative, as with a line of sight.
"""

import numpy as np

from cfbook._checks import Array
from cfbook.network import equal_power
from cfbook.rate_models.interface import Operations

# Below this share of its best, a signal may be only the linear program's rounding.
LEAST_SIGNAL = 1e-12


class NoSignal(Exception):
    """No powers give every user a signal, so the optimum is 0.

    The (K,) `weights` prove it: ``sum_k weights[k] b[m,k]`` is positive at no AP.
    """

    def __init__(self, weights: Array) -> None:
        self.weights = weights


def starting_point(model: Operations) -> Array:
    """(M, N) the amplitudes of equal power, mended in each group that needs it."""
    mu = np.sqrt(equal_power(model.net), order="F")
    for n in np.unique(model.group[model.signal(mu) <= 0]):
        mu[:, n] *= _shares_of_best_signal(model, n, mu[:, n])
    return mu


def _shares_of_best_signal(model: Operations, n: int, most: Array) -> Array:
    """(M,) the shares y of the amplitudes `most` that maximise group n's least signal.

    This is a linear program. A signal's sign does not depend on the scale of y, so if
    its optimum is not positive, no feasible powers do better.
    """
    from scipy.optimize import linprog  # slow to import

    users = np.flatnonzero(model.group == n)
    weights = np.zeros(model.group.size)
    # a = rows @ y
    rows = model.b[:, users].T * most
    best = np.maximum(rows, 0).sum(axis=1)
    if best.min() == 0:
        weights[users[best.argmin()]] = 1
        raise NoSignal(weights)
    # Each signal counts as a share of its own best, so that near and far users weigh
    # alike within the tolerances of the linear program.
    rows /= best[:, None]
    # Maximise z over (y, z), subject to z - rows @ y <= 0 and 0 <= y <= 1.
    answer = linprog(
        c=np.r_[np.zeros(most.size), -1.0],
        A_ub=np.c_[-rows, np.ones(users.size)],
        b_ub=np.zeros(users.size),
        bounds=[(0, 1)] * most.size + [(None, None)],
    )
    if not answer.success:
        raise ValueError(f"no start was found for group {n}: {answer.message}")
    y = np.clip(answer.x[:-1], 0, 1)
    if rows.dot(y).min() < LEAST_SIGNAL:
        weights[users] = np.abs(answer.ineqlin.marginals) / best
        raise NoSignal(weights)
    return y
