"""The paper's accelerated projected gradient, tuned, with a proof to stop on.

Chapter 6 adds the tunings one at a time; chapter 7 has the proof.
"""

import math
from dataclasses import dataclass

import numpy as np

from cfbook._checks import Array, positive
from cfbook.rate_models.interface import Operations
from cfbook.solvers.projection import project, row_squares, row_sums
from cfbook.solvers.result import ITERATION_LIMIT, PROVED, Progress
from cfbook.solvers.smoothing import Smoothed

PAPER_SIGMA, MAX_ITERATIONS = 100.0, 5000
STEP_GROWTH, SIGMA_GROWTH = 1.2, 1.5
# sigma * rate: at the start, and its limit early and late in a run.
FIRST_SHARPNESS, EARLY_SHARPNESS, LATE_SHARPNESS = 3.0, 25.0, 5.0
# Iterations: between looks at the stage, between bounds at most, and of an easy run.
WINDOW, BOUND_EVERY, EASY_RUN = 5, 100, 150
# Shares: of the bias, a slow rise; of the best rate, a starved user's rate; of tol, a
# bias too small to matter, and the floor under the weights.
SLOW, STARVED, SMALL_BIAS, FLOOR = 0.1, 0.1, 0.4, 0.1
# A tighter tol takes the same steps as this one, and only stops later.
LEAST_TOL = 1e-8


@dataclass
class Objective:
    """``softmin(rates + offset, sigma)``, whose parameters change between stages."""

    model: Operations
    sigma: float
    offset: Array | float = 0.0

    def __call__(self, mu: Array) -> Smoothed:
        return Smoothed(self.model, mu, self.sigma, self.offset)


def ap_curvature(pull: Array, drag: Array) -> Array:
    """(M, 1) beta: how sharply the objective bends for each AP.

    Interference bends it by `drag`. At full power the budget's sphere bends the path
    instead, by the length of `pull`. One number an AP keeps the projection as it is.
    """
    # beta_m = max(mean_n drag_mn, |pull_m|), and a little more so that none is zero
    beta = np.maximum(row_sums(drag) / drag.shape[1], np.sqrt(row_squares(pull)))
    return (beta + (1e-12 * beta[beta.argmax()] + 1e-300))[:, None]


def ascend(
    f: Objective, y: Smoothed, step: float, scale_aps: bool
) -> tuple[Smoothed, float]:
    """Take a projected gradient step from y, halved until it keeps its promise.

    The promise is the quadratic model of f around y. Unlike Algorithm 1's test, a
    short enough step always passes this one, even where y is infeasible.
    """
    pull, drag = y.gradient_parts()
    beta = ap_curvature(pull, drag) if scale_aps else np.ones((len(pull), 1))
    gradient = pull - drag * y.mu
    for _ in range(100):
        # z_m = project(y_m + step * gradient_m / beta_m)
        z = f(project(y.mu + gradient * (step / beta)))
        move = z.mu - y.mu
        # f(z) - f(y) >= <gradient, move> - sum_m beta_m |move_m|^2 / (2 step)
        bend = row_squares(move).dot(beta[:, 0]) / (2 * step)
        promise = np.vdot(gradient.T, move.T) - bend
        if z.value - y.value >= promise - 1e-14 * abs(y.value):
            break
        step /= 2
    return z, step


def end_stage(
    f: Objective,
    now: Smoothed,
    progress: Progress,
    rise: float,
    n: int,
    raise_sigma: bool,
    reweight: bool,
) -> Smoothed:
    """Update f if its stage is over at iteration n. Return the point to go on from.

    A stage is over when `rise`, the gain of the last window, is small beside the bias,
    or when the rate has outgrown sigma: only ``sigma * rate`` says how sharp f is.
    """
    rate, tol = progress.lower, max(progress.tol, LEAST_TOL)
    # A long run means a hard problem, on which hasty stages spoil the weights. So the
    # stages then grow longer, the softmin blunter and the floor lower.
    haste = min(1.0, EASY_RUN / n) ** 2
    # bias = sum_k w_k R_k - min_k R_k
    bias = float(now.weights.dot(now.rates)) - now.min_rate
    small_bias = SMALL_BIAS * tol * rate
    if not raise_sigma:
        limit = f.sigma
    elif reweight:  # needs only a moderate sigma, at which steps stay long
        limit = (LATE_SHARPNESS + haste * (EARLY_SHARPNESS - LATE_SHARPNESS)) / rate
    else:
        limit = math.inf if bias > small_bias else f.sigma
    if rise >= SLOW * haste * max(bias, small_bias) and f.sigma <= 2 * limit:
        return now
    f.sigma = min(SIGMA_GROWTH * f.sigma, limit)
    if not reweight:
        return f(now.mu)
    # exp(-sigma offset_k) = K w_k + floor. The floor lets a user win back lost weight.
    f.offset = -np.log(now.weights * now.weights.size + FLOOR * haste * tol) / f.sigma
    # A user with no signal has no gradient, so no weight could bring it back.
    return f(progress.mu if now.min_rate < STARVED * rate else now.mu)


def apg(
    progress: Progress,
    *,
    max_iterations: int = MAX_ITERATIONS,
    restart: bool = True,
    grow_step: bool = True,
    scale_aps: bool = True,
    raise_sigma: bool = True,
    reweight: bool = True,
    sigma: float | None = None,
) -> str:
    """Run ``method="apg"``: one gradient, and O(M K) time and memory, a step.

    Shared pilots add O(M) time for each pair of a user and another group on its pilot.

    Args:
        progress: The bracket to close. Its history gains `objective` and `sigma`.
        max_iterations: The most iterations.
        restart: Drop the momentum, and the step, when the objective falls.
        grow_step: Try a step 20% longer than the last.
        scale_aps: Divide each AP's step by that AP's curvature.
        raise_sigma: Start with a small sigma and raise it in stages. With `reweight`,
            sigma times the minimum rate is kept moderate, so sigma can also fall.
        reweight: Carry the softmin's weights from one stage into the next. This
            removes the smoothing's bias without a huge sigma.
        sigma: The first sigma. By default 3 / (equal power's minimum rate) if it is
            to be raised, else the paper's 100.
    """
    if sigma is None:
        sigma = FIRST_SHARPNESS / progress.lower if raise_sigma else PAPER_SIGMA
    f = Objective(progress.model, positive("sigma", sigma))
    tol = max(progress.tol, LEAST_TOL)
    before = now = f(progress.mu)
    t, step, checkpoint = 1.0, 1.0, now.value
    progress.record(now.mu, now.min_rate, objective=now.value, sigma=f.sigma)
    for n in range(1, max_iterations + 1):
        # t_n = 1/2 + sqrt(t_{n-1}^2 + 1/4)
        t_before, t = t, 0.5 + math.sqrt(t * t + 0.25)
        # y = mu + (t_{n-1} - 1) / t_n (mu - mu_before)
        y = f(now.mu + (t_before - 1) / t * (now.mu - before.mu))
        if grow_step:
            step = min(step * STEP_GROWTH, 1e50)
        z, step = ascend(f, y, step, scale_aps)
        if restart and z.value < now.value:
            t, before = 1.0, now
        else:
            before, now = now, z
        progress.offer(now.mu, now.min_rate)

        certify = progress.trace or n == max_iterations or n % BOUND_EVERY == 0
        if n % WINDOW == 0:
            rate, rise = progress.lower, now.value - checkpoint
            # The bound is about sum_k w_k R_k at best: do not pay for it before then.
            certify |= max(now.weights.dot(now.rates) - rate, rise) < tol * rate
        if certify:
            progress.bound(now.mu, now.multipliers())
        progress.record(now.mu, now.min_rate, objective=now.value, sigma=f.sigma)
        if progress.proved:
            return PROVED
        if n % WINDOW == 0:
            now = end_stage(f, now, progress, rise, n, raise_sigma, reweight)
            checkpoint = now.value
    return ITERATION_LIMIT
