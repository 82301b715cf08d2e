"""The paper's accelerated projected gradient, tuned, with a proof to stop on.

Chapter 6 adds the tunings one at a time; chapter 7 has the proof.
"""

import math

import numpy as np

from cfbook._checks import Array, positive
from cfbook.rate_models import RateModel
from cfbook.solvers.projection import project, row_squares, row_sums
from cfbook.solvers.result import ITERATION_LIMIT, PROVED, Progress
from cfbook.solvers.smoothing import Smoothed

PAPER_SIGMA = 100.0
STEP_GROWTH = 1.2
SIGMA_GROWTH = 1.5
# Iterations between looks at the bound and at the stage.
WINDOW = 5
# A tighter tol takes the same steps as this one, and only stops later.
LEAST_TOL = 1e-8


class Objective:
    """``softmin(rates + offset, sigma)``, whose parameters change between stages."""

    def __init__(self, model: RateModel, sigma: float) -> None:
        self.model, self.sigma = model, sigma
        self._offset: Array | float = 0.0

    def __call__(self, mu: Array) -> Smoothed:
        return Smoothed(self.model, mu, self.sigma, self._offset)

    def reweight(self, weights: Array, floor: float) -> None:
        """Multiply each user's term in the softmin by the weight it has reached.

        The small `floor` lets a user who has lost all weight win it back.
        """
        self._offset = -np.log(weights * weights.size + floor) / self.sigma


def ap_curvature(pull: Array, drag: Array) -> Array:
    """(M, 1) how sharply the objective bends for each AP.

    Interference bends it by `drag`. At full power the budget's sphere bends the path
    instead, by the length of `pull`. One number an AP keeps the projection as it is.
    """
    curvature = np.maximum(row_sums(drag) / drag.shape[1], np.sqrt(row_squares(pull)))
    return (curvature + (1e-12 * curvature[curvature.argmax()] + 1e-300))[:, None]


def ascend(
    f: Objective, y: Smoothed, step: float, scale_aps: bool
) -> tuple[Smoothed, float]:
    """Take a projected gradient step from y, halved until it keeps its promise.

    The promise is the quadratic model of f around y. Unlike Algorithm 1's test, a
    short enough step always passes this one, even where y is infeasible.
    """
    pull, drag = y.gradient_parts()
    curvature = ap_curvature(pull, drag) if scale_aps else np.ones((len(pull), 1))
    gradient = pull - drag * y.mu
    for _ in range(100):
        z = f(project(y.mu + gradient * (step / curvature)))
        move = z.mu - y.mu
        bend = row_squares(move).dot(curvature[:, 0]) / (2 * step)
        promise = np.vdot(gradient.T, move.T) - bend
        if z.value - y.value >= promise - 1e-14 * abs(y.value):
            break
        step /= 2
    return z, step


def apg(
    progress: Progress,
    *,
    max_iterations: int = 5000,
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
        raise_sigma: Start with a small sigma and raise it in stages.
        reweight: Carry the softmin's weights from one stage into the next. This
            removes the smoothing's bias without a huge sigma.
        sigma: The first sigma. By default 3 / (equal power's minimum rate) if it is
            to be raised, else the paper's 100.
    """
    if sigma is None:
        sigma = 3 / progress.lower if raise_sigma else PAPER_SIGMA
    f = Objective(progress.model, positive("sigma", sigma))
    tol = max(progress.tol, LEAST_TOL)
    before = now = f(progress.mu)
    t, step, checkpoint = 1.0, 1.0, now.value
    progress.record(now.mu, now.min_rate, objective=now.value, sigma=f.sigma)
    for n in range(1, max_iterations + 1):
        t_before, t = t, 0.5 + math.sqrt(t * t + 0.25)
        y = f(now.mu + (t_before - 1) / t * (now.mu - before.mu))
        if grow_step:
            step = min(step * STEP_GROWTH, 1e50)
        z, step = ascend(f, y, step, scale_aps)
        if restart and z.value < now.value:
            t, before = 1.0, now
        else:
            before, now = now, z
        progress.offer(now.mu, now.min_rate)

        certify = progress.trace or n == max_iterations
        if n % WINDOW == 0:
            rate, rise = progress.lower, now.value - checkpoint
            mean_rate = float(now.weights.dot(now.rates))
            # The bound is about mean_rate at best, so do not pay for it before then.
            certify |= max(mean_rate - rate, rise) < tol * rate or n % 100 == 0
        if certify:
            progress.bound(now.mu, now.multipliers())
        progress.record(now.mu, now.min_rate, objective=now.value, sigma=f.sigma)
        if progress.proved:
            return PROVED
        if n % WINDOW == 0:
            bias = mean_rate - now.min_rate
            # Pilot contamination slows the climb, and a stage that ends too soon
            # spoils the weights. So with shared pilots, later stages wait longer. They
            # also lower the weights' floor, as a high one can keep the gap open.
            haste = min(1, 100 / n) if f.model.sharing else 1
            if rise < 0.1 * haste**3 * max(bias, 0.4 * tol * rate):
                # Reweighting needs only a moderate sigma, at which steps stay long.
                blunt = f.sigma * rate < 20 if reweight else bias > 0.4 * tol * rate
                if raise_sigma and blunt:
                    f.sigma *= SIGMA_GROWTH
                    step /= SIGMA_GROWTH if grow_step else 1
                if reweight:
                    f.reweight(now.weights, haste * tol / 10)
                now = f(now.mu)
            checkpoint = now.value
    return ITERATION_LIMIT
