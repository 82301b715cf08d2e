"""The paper's Algorithm 1, changed only so that it always ends (chapter 6)."""

import math

import numpy as np

from cfbook._checks import positive
from cfbook.solvers.projection import project
from cfbook.solvers.result import ITERATION_LIMIT, PROVED, STALLED, Progress
from cfbook.solvers.smoothing import Smoothed

MAX_SHRINKINGS = 60
# Iterations between looks at the bound and at the objective's progress.
WINDOW = 50


def apg_paper(
    progress: Progress,
    *,
    max_iterations: int = 3000,
    sigma: float = 100.0,
    delta: float = 1e-5,
    kappa: float = 0.45,
) -> str:
    """Run ``method="apg-paper"``. The defaults of the parameters are the paper's.

    The paper gives no start and no end. This starts from equal power, with
    ``t_0 = t_1 = 1`` and both steps 1. It ends on a proved gap, or when 50 iterations
    raise ``f_sigma`` by less than a share ``tol / 100``. A line search that finds no
    step in 60 shrinkings gives its last trial and keeps the step it began with.

    Args:
        progress: The bracket to close. Its history gains `objective` (``f_sigma``)
            and `search_failed` (1 where the search at y found no step).
        max_iterations: The most iterations.
        sigma: The smoothing parameter, in 1 / (nat/s/Hz).
        delta: The rise that a line search demands, for each unit of distance squared.
        kappa: The factor that shrinks a step, between 0 and 1.
    """
    model = progress.model
    sigma, delta = positive("sigma", sigma), positive("delta", delta)
    if positive("kappa", kappa) >= 1:
        raise ValueError(f"kappa must lie strictly between 0 and 1; got {kappa!r}")

    def search(start: Smoothed, alpha: float) -> tuple[Smoothed, float, bool]:
        gradient = start.gradient()
        for shrinkings in range(MAX_SHRINKINGS + 1):
            step = kappa**shrinkings * alpha
            trial = Smoothed(model, project(start.mu + step * gradient), sigma)
            move = trial.mu - start.mu
            if trial.value >= start.value + delta * np.vdot(move, move):
                return trial, step, True
        return trial, alpha, False

    before = now = z = Smoothed(model, progress.mu, sigma)
    t_before = t = alpha_y = alpha_mu = 1.0
    progress.record(now.mu, now.min_rate, objective=now.value, search_failed=0)
    checkpoint = now.value
    for n in range(1, max_iterations + 1):
        y = (
            now.mu
            + t_before / t * (z.mu - now.mu)
            + (t_before - 1) / t * (now.mu - before.mu)
        )
        z, alpha_y, found_z = search(Smoothed(model, y, sigma), alpha_y)
        v, alpha_mu, found_v = search(now, alpha_mu)
        v = v if found_v else now
        t_before, t = t, 0.5 + math.sqrt(t**2 + 0.25)
        before, now = now, z if z.value > v.value else v

        if progress.trace or n % WINDOW == 0 or n == max_iterations:
            progress.bound(now.mu, now.multipliers())
        progress.record(
            now.mu, now.min_rate, objective=now.value, search_failed=not found_z
        )
        if progress.proved:
            return PROVED
        if n % WINDOW == 0:
            if now.value - checkpoint < progress.tol / 100 * now.value:
                return STALLED
            checkpoint = now.value
    return ITERATION_LIMIT
