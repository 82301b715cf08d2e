"""Bisection on the target rate, with one cone program a step (chapter 4)."""

import warnings
from typing import Any

import numpy as np

from cfbook._checks import Array, Indices, Mask
from cfbook.rate_models.interface import Operations
from cfbook.solvers.projection import project
from cfbook.solvers.result import ITERATION_LIMIT, SOLVER_FAILURE, Progress

# Every answer is verified here, so Clarabel may hand over an unfinished one. On these
# sparse systems qdldl is quicker than the threaded solver that it would pick.
CLARABEL = {
    "solver": "CLARABEL",
    "accept_unknown": True,
    "direct_solve_method": "qdldl",
}
# Tried in turn, quickest first, until one moves the bracket.
ATTEMPTS: tuple[dict[str, object], ...] = (
    {**CLARABEL, "iterative_refinement_enable": False},
    CLARABEL,
    {**CLARABEL, "equilibrate_enable": False, "max_step_fraction": 0.8},
    {"solver": "SCS", "eps": 1e-7, "max_iters": 20_000},
)


class ConeProgram:
    """Maximise the margin z in ``(a_k / t - s_k) / scale_k >= z`` over feasible `mu`.

    Here ``s_k = sqrt(c_k)``, and ``t = sqrt(exp(target) - 1)`` is a parameter, so
    cvxpy compiles the problem once. The target is reachable if and only if ``z >= 0``.
    """

    def __init__(self, model: Operations, scale: Array) -> None:
        import cvxpy as cp  # slow to import, and only this method needs it

        net = model.net
        self._scale = scale
        self._mu = cp.Variable((net.n_aps, net.n_groups), nonneg=True)
        self._inverse_t = cp.Parameter(nonneg=True)
        margin = cp.Variable()
        # |mu_m| <= 1 for each AP
        constraints = [cp.SOC(np.ones(net.n_aps), self._mu, axis=1)]

        def norms(chosen: Mask) -> Any:
            """(M, K) at least the norm of AP m's amplitudes in ``chosen[k]``."""
            if (chosen.sum(axis=1) == 1).all():
                return self._mu[:, chosen.argmax(axis=1)]
            sets, set_of_user = np.unique(chosen, axis=0, return_inverse=True)
            bound = cp.Variable((net.n_aps, len(sets)))
            constraints.extend(
                cp.SOC(bound[:, i], self._mu[:, np.flatnonzero(row)], axis=1)
                for i, row in enumerate(sets)
            )
            return bound[:, set_of_user.ravel()]

        # s_k is the length of (1, every sqrt(D_kmn) mu_mn, every e_kn), which divided
        # by scale_k is column k of the stacked rows. Groups with equal D share one
        # norm, so a closed form has about 2M rows for any N.
        rows = [1 / scale[None]]
        for D, chosen in model.interference_parts():
            aps = np.flatnonzero(D.any(axis=1))
            if chosen.any() and aps.size:
                rows.append(cp.multiply(np.sqrt(D[aps]) / scale, norms(chosen)[aps]))
        if model.sharing:
            # e_kn = sum_m b[m,k] mu[m,n] for each pair (k, n)
            users, groups = model.sharing.users, model.sharing.groups
            e = self._sums(model.contamination_rows() / scale[users], groups)
            # Each user's column lists its own pairs, and is padded with zeros.
            place = np.arange(users.size) - np.searchsorted(users, users)
            table = np.full((place.max() + 1, net.n_users), users.size)
            table[place, users] = np.arange(users.size)
            rows.append(cp.hstack([e, 0])[table])
        # a_k = sum_m b[m,k] mu[m,n(k)]
        a = self._sums(model.b / scale, net.group)
        # s_k / scale_k <= a_k / (t scale_k) - margin
        self._users = cp.SOC(self._inverse_t * a - margin, cp.vstack(rows), axis=0)
        self._problem = cp.Problem(cp.Maximize(margin), [self._users, *constraints])

    def _sums(self, coefficients: Array, groups: Indices) -> Any:
        """(J,) ``sum_m coefficients[m,j] mu[m,groups[j]]``, with no term for a zero."""
        from scipy.sparse import csr_array

        (M, J), (m, j) = coefficients.shape, coefficients.nonzero()
        entries = coefficients[m, j], (j, groups[j] * M + m)
        return csr_array(entries, (J, self._mu.size)) @ self._mu.flatten("F")

    def solve(
        self, target: float, settings: dict[str, object]
    ) -> tuple[Array, Array] | None:
        """Return the solver's `mu` and multipliers, unchecked; None if it has none."""
        import cvxpy as cp

        self._inverse_t.value = 1 / np.sqrt(np.expm1(target))
        try:
            with warnings.catch_warnings():
                # The caller checks the answer itself, so its status is of no interest.
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                self._problem.solve(warm_start=False, **settings)
        except cp.SolverError:
            return None
        mu, duals = self._mu.value, self._users.dual_value
        if mu is None or duals is None:
            return None
        weights = np.maximum(np.ravel(duals[0]), 0) / self._scale
        finite = np.isfinite(mu).all() and np.isfinite(weights).all()
        return (mu, weights) if finite else None


def bisection(
    progress: Progress, *, max_iterations: int = 100, tighten: bool = True
) -> str:
    """Run ``method="bisection"``.

    No status of the cone solver is believed. A target counts as reachable only if
    the projected answer reaches it, and as out of reach only if the solver's
    multipliers certify that. Otherwise the next of `ATTEMPTS` is tried.

    Args:
        progress: The bracket to close. Its history gains the field `target`.
        max_iterations: The most targets to try.
        tighten: Move the bracket's ends to the rate reached and the bound certified.
            If False, move one end to the target, as the textbook method does.
    """
    model = progress.model
    program = ConeProgram(model, np.sqrt(model.interference(progress.mu)))
    low, high = progress.lower, progress.upper
    progress.record(progress.mu, low, target=np.nan)
    for _ in range(max_iterations):
        if high - low <= progress.tol * low:
            break  # the bracket in `progress` is no wider, so it reports the proof
        target = (low + high) / 2
        for settings in ATTEMPTS:
            answer = program.solve(target, settings)
            if answer is not None:
                mu = project(model.served(answer[0]))
                progress.offer(mu, float(model.rates(mu).min()))
                progress.bound(mu, answer[1])
            if progress.lower >= target or progress.upper <= target or progress.proved:
                break
        else:
            progress.record(progress.mu, progress.lower, target=target)
            return SOLVER_FAILURE
        progress.record(progress.mu, progress.lower, target=target)
        if tighten:
            low, high = progress.lower, progress.upper
        elif progress.lower >= target:
            low = target
        else:
            high = target
    return ITERATION_LIMIT
