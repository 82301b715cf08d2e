"""Proved upper bounds on the optimal minimum rate (chapters 4, 7 and 10)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Argument, ArgumentError, Array, real_array, refuse
from cfbook._checks.problem import checked_budget, checked_targets
from cfbook.rate_models.interface import Operations
from cfbook.rate_models.rescaled import Rescaled, rescaled
from cfbook.solvers.projection import project, row_squares, row_sums

# Bounds are raised by this share, far more than the rounding in the sums behind them.
ROUNDING_MARGIN = 1e-11


@dataclass(frozen=True, eq=False)
class Certificate:
    """Evidence that no feasible power gives every user more than `upper_bound`.

    ``certify(model, point, weights)`` recomputes it, given the problem's `budget` and
    `targets` if it had any.

    Attributes:
        upper_bound: In nat/s/Hz. With targets, it is ``ln(1 + factor_bound)``.
        point: (M, N) amplitudes at which the tangents are taken.
        weights: (K,) the users' Lagrange multipliers, scaled to add up to 1. They are
            large for users whose constraints are active.
    """

    upper_bound: float
    point: Array
    weights: Array

    @property
    def factor_bound(self) -> float:
        """The bound on ``min_k SINR_k``; with targets, each over its target's SINR."""
        return math.expm1(self.upper_bound)


def single_user_bound(model: Operations, *, budget: ArrayLike | None = None) -> float:
    """A bound in nat/s/Hz that needs no solve: serve one user and forget the rest.

    A negative b can only lower ``a_k``, so it counts as 0. With ``mu <= 1`` and
    ``c_k >= 1``, ``SINR_k <= (sum_m b[m,k])**2``. By Cauchy-Schwarz,
    ``SINR_k <= sum_m b[m,k]**2 / D_k[m,n(k)]``. Take the least of all. `budget` is as
    for :func:`solve`.
    """
    if budget is not None:
        model = rescaled(model, checked_budget(budget, model.net.n_aps))
    users = np.arange(model.net.n_users)
    D = model.interference_coefficients(users, model.group) + 0.0  # -0.0 becomes 0.0
    b = np.maximum(model.b, 0.0)
    with np.errstate(divide="ignore", over="ignore"):
        b_over_D = np.divide(b, D, out=D, where=b > 0)
        sinr = min(np.vecdot(b.T, b_over_D.T).min(), b.sum(axis=0).min() ** 2)
    return math.log1p(sinr) * (1 + ROUNDING_MARGIN)


def certify(
    model: Operations,
    point: Array,
    weights: Array,
    *,
    budget: ArrayLike | None = None,
    targets: ArrayLike | None = None,
) -> Certificate:
    """Prove an upper bound from any `point` (M, N) and any `weights` (K,) >= 0.

    With ``s = sqrt(c)`` at ``x = abs(point)``, let ``A = sum_k weights[k] grad a_k``,
    ``C = sum_k weights[k] grad s_k`` and ``q = sum_k weights[k] / s[k]``. If::

        phi(t) = sum_m norm(max(A[m,:] - t C[m,:], 0)) - t q  <=  0

    then the optimum is at most ``ln(1 + t**2)``. This finds the least such t. Links
    outside the serving sets drop out, since A is 0 on them. With simulated moments,
    A and C can be negative. There may then be no such t, and the bound is infinite.

    With a `budget` (M,), as for :func:`solve`, AP m's norm in phi is multiplied by
    ``sqrt(budget[m])``. With `targets` (N,), as for :func:`meet_targets`, each ``a_k``
    is divided by the square root of its target's SINR, and users whose target is 0 are
    left out. A `factor_bound` below 1 then proves that the targets cannot be met.
    """
    x, weights = np.abs(real_array("point", point)), real_array("weights", weights)
    net = model.net
    if x.shape != (net.n_aps, net.n_groups) or weights.shape != (net.n_users,):
        raise ArgumentError(
            Argument("point"),
            " and ",
            Argument("weights"),
            f" must have shapes {(net.n_aps, net.n_groups)} and "
            f"{(net.n_users,)}; got {x.shape} and {weights.shape}",
        )
    refuse("weights", weights, weights < 0, "a multiplier must be zero or more")
    if budget is None and targets is None:
        return tangent_bound(model, x, _not_all_zero(weights))
    if targets is not None:
        targets = checked_targets(targets, net.n_groups)
    problem = rescaled(model, checked_budget(budget, net.n_aps), targets)
    weights = _not_all_zero(weights[problem.users])
    proof = tangent_bound(problem, problem.from_amplitudes(x), weights)
    return in_amplitudes(problem, proof)


def _not_all_zero(weights: Array) -> Array:
    if not weights.any():
        rule = " are all zero; a user who asks for a rate must have a positive one"
        raise ArgumentError(Argument("weights"), rule)
    return weights


def in_amplitudes(problem: Rescaled, proof: Certificate) -> Certificate:
    """A `proof` for a rescaled `problem`, in the original's amplitudes and users."""
    point, weights = problem.to_amplitudes(proof.point), proof.weights
    return Certificate(proof.upper_bound, point, problem.for_all_users(weights))


def tangent_bound(model: Operations, x: Array, weights: Array) -> Certificate:
    """:func:`certify` without its checks, for solvers: `x` and `weights` are >= 0."""
    weights = weights / weights.sum()
    # A = sum_k lambda_k grad a_k
    A = model.signal_gradient(weights)
    # C = sum_k lambda_k grad s_k, where grad s_k = (D_k x + sum_n e_kn grad e_kn) / s_k
    scaled = weights / np.sqrt(model.interference(x))
    C = model.interference_slope(scaled) * x
    if model.sharing:
        C += model.contamination_slope(x, scaled)
    # q = sum_k lambda_k / s_k
    q = float(scaled.sum())
    # phi(t) >= <A, mu> - t (<C, mu> + q) for any feasible mu. The root of that line
    # is a start from which no root of phi is missed.
    mu = project(x)
    height, fall = float((A * mu).sum()), float((C * mu).sum()) + q
    t = _root(A, C, q, start=height / fall if min(height, fall) > 0 else 0.0)
    return Certificate(math.log1p(t * t) * (1 + ROUNDING_MARGIN), x, weights)


def _root(A: Array, C: Array, q: float, start: float) -> float:
    """The first root of phi, from the side on which ``phi <= 0``; inf if it has none.

    Newton's method climbs to the first root of a convex function from the left. Only
    a t at which ``phi(t) <= 0`` was evaluated is returned.
    """
    t = start
    for _ in range(100):
        # phi(t) = sum_m |(A_m - t C_m)^+| - t q
        excess = np.maximum(A - t * C, 0.0)
        norms = np.sqrt(row_squares(excess))
        phi = float(norms.sum()) - t * q
        if phi <= 0:
            return t
        # -phi'(t) = q + sum_m <(A_m - t C_m)^+, C_m> / |(A_m - t C_m)^+|
        fall = q + float((row_sums(excess * C) / np.maximum(norms, 1e-300)).sum())
        if fall <= 0:
            break  # a convex function that has stopped falling never falls again
        # The margin carries the last step across the root.
        t = (t + phi / fall) * (1 + ROUNDING_MARGIN)
    return math.inf
