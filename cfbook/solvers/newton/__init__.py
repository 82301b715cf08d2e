"""A primal-dual Newton method that stops on a proved gap (chapter 7 and its appendix).

It maximises t subject to ``F_j >= 0`` for each of these K + M constraints::

    F_k     = a_k(mu) - t s_k(mu)     for each user, with s_k = sqrt(c_k)
    F_{K+m} = (1 - |mu_m|**2) / 2     for each AP

Each has a slack variable xi and a multiplier, lambda for a user and nu for an AP, and
these stay positive. Shared pilots add ``mu[m,n] >= 0`` for each served link, since a
negative amplitude could cancel pilot contamination (chapter 10).

This file starts, takes steps and stops. step.py finds each step's direction.
"""

import math
from typing import TypeGuard

import numpy as np

from cfbook._checks import Argument, ArgumentError, Array
from cfbook.rate_models.interface import ClosedForm, Operations, is_closed_form
from cfbook.solvers.newton.step import Iterate, Linearised, Point, Step, of_links
from cfbook.solvers.newton.system import threads_for
from cfbook.solvers.projection import project, row_squares
from cfbook.solvers.result import ITERATION_LIMIT, PROVED, STALLED, Progress

# The most columns of the dense system. Its matrix then takes 128 MB.
MAX_COLUMNS = 4000
# The least sum of the products to aim for, as a share of t. A smaller one only makes
# the matrix singular.
LEAST_AIM = 1e-12


def newton(progress: Progress, *, max_iterations: int = 100) -> str:
    """Run ``method="newton"``: O(M C^2 + C^3) an iteration.

    The dense system has C columns: two for each user, and one for each pair of a user
    and another group on its pilot. More than 4,000 columns are refused.

    The iterates do not depend on `tol`, which only says where to stop.

    Args:
        progress: The bracket to close.
        max_iterations: The most Newton steps.
    """
    model = _checked(progress.model)
    with threads_for(n_columns(model)):
        now, shares = start(model, progress.start)
        progress.record(progress.mu, progress.lower)
        status, uncertified, at_floor = ITERATION_LIMIT, [], 0
        for _ in range(max_iterations):
            if progress.proved:
                return PROVED
            system = Linearised(now)
            step = predict_and_correct(now, system, shares)
            at_floor += now.products < 10 * LEAST_AIM * now.point.t
            if at_floor > 5 or not math.isfinite(step.t):
                status = STALLED
                break
            now = advance(now, step)
            # A bound is worth its cost once a proof is near.
            near = now.products < max(0.5 * progress.tol, 1e-7) * now.point.t
            if near or progress.trace:
                certify(now, progress)
            else:
                uncertified.append(now)
            progress.record(*nearest_feasible(now))
        if not progress.proved:
            # Try all that a looser tol would have, so that this answer is never worse.
            for iterate in uncertified:
                certify(iterate, progress)
        return status


def first_guess(model: ClosedForm, mu: Array) -> Array:
    """(M, N) amplitudes strictly inside every budget, from equal power's `mu`.

    The worst users dominate ``sum_k s_k / a_k``. Its gradient is ``drag * mu - pull``,
    which vanishes at ``pull / drag`` if the `a` and `s` in these are held fixed.
    """
    # From low power, so that the projection flattens few of the answer's rows.
    a, s = model.signal(0.2 * mu), np.sqrt(model.interference(0.2 * mu))
    # pull = sum_k s_k grad a_k / a_k^2,  drag = sum_k D_k / (a_k s_k)
    pull, drag = model.signal_gradient(s / a**2), model.interference_slope(1 / (a * s))
    # A little of mu keeps every link in play.
    return 0.7 * project(pull / (drag + 1e-100)) + 0.1 * mu


def start(model: ClosedForm, equal: Array) -> tuple[Iterate, Array]:
    """The first iterate, and each constraint's share of the barrier parameter."""
    guess = evaluate(model, first_guess(model, equal), math.inf, 0.0)
    point = evaluate(model, guess.mu, 0.99 * guess.t_best, guess.t_best)
    # The shares are equal, but the links' constraints far outnumber the rest. Together
    # they count as M, since equal shares for them can double the iterations.
    M, K = model.net.n_aps, model.net.n_users
    shares = np.ones(point.F.size)
    shares[K + M :] = M / np.count_nonzero(model.net.serving)
    shares /= shares.sum()
    # xi = F, and lambda_j xi_j is in proportion to its share, with s^T lambda = 1.
    lam_nu = shares / point.F
    return Iterate(model, point, lam_nu / lam_nu[:K].dot(point.s), point.F), shares


def evaluate(model: ClosedForm, mu: Array, t: float, t_best: float) -> Point:
    """The constraints at `mu` and `t`, after two safeguards."""
    # Taking absolute values never lowers a rate, so mu >= 0 needs no constraint unless
    # pilots are shared.
    mu = np.abs(mu) + 1e-100
    a, s = model.signal(mu), np.sqrt(model.interference(mu))
    # A target above the optimum makes mu = 0 attractive. So t never exceeds t_best,
    # the best value of min_k a_k / s_k so far.
    reached = float((a / s).min())
    t_best = max(t_best, reached)
    t = min(t, t_best)
    # F_k = a_k - t s_k,  F_{K+m} = (1 - |mu_m|^2) / 2
    F = [a - t * s, 0.5 - 0.5 * row_squares(mu)]
    if model.sharing:
        F.append(of_links(model, mu))
    return Point(mu, t, s, np.concatenate(F), reached, t_best)


def predict_and_correct(now: Iterate, system: Linearised, shares: Array) -> Step:
    """Choose the barrier parameter from a trial step, and return the step for it."""
    # Predict: how far would the products lambda_j xi_j fall on a step with epsilon = 0?
    trial = system.step(0.0)
    alpha = longest_step(now, trial, 1.0)
    predicted = (now.lam_nu + alpha * trial.lam_nu).dot(now.xi + alpha * trial.xi)
    # Their new sum is to be theta times the old, with theta = max(ratio^3, 0.1).
    theta = max((predicted / now.products) ** 3, 0.1)
    epsilon = shares * max(theta * now.products, LEAST_AIM * now.point.t)
    # Correct: allow for the term dlambda_j dxi_j, which the linearisation drops.
    return system.step(epsilon - alpha * trial.lam_nu * trial.xi)


def longest_step(now: Iterate, step: Step, share: float) -> float:
    """The largest alpha <= 1 that takes at most `share` of any multiplier or slack."""
    fall = -min((step.lam_nu / now.lam_nu).min(), (step.xi / now.xi).min())
    return share / max(fall, share)


def advance(now: Iterate, step: Step) -> Iterate:
    """Take as much of `step` as is safe."""
    model, old = now.model, now.point
    # The linearisation is trusted while no s_k, nor t, can change by 60%. Longer steps
    # can collapse mu to 0 where noise is negligible.
    # A whole step changes s_k by at most sqrt(c_k(dmu) - 1).
    s_change = np.sqrt(np.abs(model.interference(step.mu) - 1)) / old.s
    change = max(s_change.max(), -step.t / old.t)
    alpha = min(longest_step(now, step, 0.99), 0.6 / max(change, 0.6))
    new = evaluate(model, old.mu + alpha * step.mu, old.t + alpha * step.t, old.t_best)
    # The constraints are curved: set xi_j = F_j wherever that is safe.
    xi = now.xi + alpha * step.xi
    xi = np.where(0.1 * xi < new.F, new.F, xi)
    return Iterate(model, new, now.lam_nu + alpha * step.lam_nu, xi)


def nearest_feasible(now: Iterate) -> tuple[Array, float]:
    """The feasible point nearest to the iterate, and its minimum rate in nat/s/Hz."""
    mu, (_, budgets, _) = now.model.served(now.point.mu), now.split(now.point.F)
    if budgets.min() >= 0:
        return mu, math.log1p(now.point.reached**2)
    # Only a copy is projected: projecting the iterate can undo the step and stall.
    mu = project(mu)
    return mu, float(now.model.rates(mu).min())


def certify(now: Iterate, progress: Progress) -> None:
    """Offer the bound that the users' multipliers prove."""
    # Tangents are tighter at A / E, where the Lagrangian is stationary, than at mu,
    # which lags. With shared pilots that point can be negative.
    tangent_point = now.point.mu if now.model.sharing else np.divide(*now.A_and_E())
    progress.bound(tangent_point, now.split(now.lam_nu)[0])


def n_columns(model: Operations) -> int:
    """C, the number of columns of the dense system."""
    n_pairs = model.sharing.users.size if model.sharing else 0
    return 2 * model.net.n_users + n_pairs


def takes(model: Operations) -> bool:
    """Whether this method can solve `model`."""
    return _suits(model) and n_columns(model) <= MAX_COLUMNS


def _suits(model: Operations) -> TypeGuard[ClosedForm]:
    return is_closed_form(model) and model.b.min() >= 0


def _checked(model: Operations) -> ClosedForm:
    """Return `model` if this method can take it."""
    this, apg = Argument("method", "newton"), Argument("method", "apg")
    if not _suits(model):
        raise ArgumentError(
            this,
            " needs a closed form with b >= 0, and cannot take simulated moments. Use ",
            apg,
            " or ",
            Argument("method", "bisection"),
        )
    if n_columns(model) > MAX_COLUMNS:
        raise ArgumentError(
            this,
            f" takes at most {MAX_COLUMNS // 2} users, and fewer if they share pilots. "
            f"Its dense matrix may have {MAX_COLUMNS} columns, and {model.net.n_users} "
            f"users here need {n_columns(model)}. Use ",
            apg,
        )
    return model
