"""Can every group get the rate that it asks for? (chapter 13)

Divide each user's SINR by the SINR of its target, and call the least of these ratios
the factor. Maximising it is a max-min problem, whose "rate" is ``ln(1 + factor)``.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Array, one_of, positive
from cfbook._checks.problem import checked_budget, checked_targets
from cfbook.network import Topology
from cfbook.rate_models import Model, rate_model
from cfbook.rate_models.rescaled import Rescaled, rescaled
from cfbook.solvers.certificate import Certificate, in_amplitudes, tangent_bound
from cfbook.solvers.choice import METHODS, run
from cfbook.solvers.result import Progress
from cfbook.solvers.start import NoSignal


@dataclass(frozen=True, eq=False)
class TargetFit:
    """Whether rate targets can be met, with the powers or the proof.

    Attributes:
        verdict: "met" if `rates` reach every target, "impossible" if `factor_bound` is
            below 1, and otherwise "undecided": 1 lies between the factor and its bound.
        eta: (M, N) the feasible shares of the radio's power with the largest `factor`
            that was found. A group whose target is 0 gets none.
        rates: (K,) nat/s/Hz, recomputed from `eta`.
        factor: The least, over the users, of the SINR divided by its target's SINR.
        factor_bound: A proved bound on the factor of any feasible powers.
        certificate: The evidence for `factor_bound`, which :func:`certify` rechecks
            when it is given the same `budget` and `targets`. It is None only if every
            target is 0; the factor is then infinite.
    """

    verdict: str
    eta: Array
    rates: Array
    factor: float
    factor_bound: float
    certificate: Certificate | None

    def __repr__(self) -> str:
        return (
            f"TargetFit({self.verdict}: factor={self.factor:.4g}, "
            f"factor_bound={self.factor_bound:.4g})"
        )


def meet_targets(
    net: Topology,
    targets: ArrayLike,
    method: str | None = None,
    model: Model = "exact",
    tol: float = 1e-3,
    *,
    budget: ArrayLike | None = None,
    **options: object,
) -> TargetFit:
    """Find powers that give each group its target rate, or prove that none do.

    It maximises the factor ``min_k SINR_k / (exp(targets[n(k)]) - 1)``. A solver that
    stops short gives no warning: the verdict is still true, and `factor_bound` shows
    the gap. For "undecided", lower `tol`.

    Args:
        net: A :class:`Network`, or a :class:`LinkMoments`.
        targets: (N,) each group's rate in nat/s/Hz; 0 asks for nothing. To convert
            from Mbit/s, divide by ``net_mbps(1.0)``.
        method, model, budget, **options: As for :func:`solve`.
        tol: The gap to prove between the factor and its bound, as a share of it.

    >>> from cfbook import small_network
    >>> [meet_targets(small_network(), [rate, 0.2]).verdict for rate in (0.6, 1.0)]
    ['met', 'impossible']
    """
    original, tol = rate_model(net, model), positive("tol", tol)
    targets = checked_targets(targets, net.n_groups)
    budget = checked_budget(budget, net.n_aps)
    if method is not None:
        one_of("method", method, METHODS)
    if not targets.any():
        eta, rates = np.zeros(net.serving.shape), np.zeros(net.n_users)
        return TargetFit("met", eta, rates, math.inf, math.inf, None)

    problem = rescaled(original, budget, targets)
    try:
        progress = _FactorProgress(problem, tol)
    except NoSignal as reason:
        x = np.zeros(net.serving.shape)
        proof = tangent_bound(problem, x, reason.weights)
    else:
        run(progress, method, options)
        x, proof = progress.mu, progress.certificate

    eta = np.ascontiguousarray(problem.to_amplitudes(x) ** 2)
    rates = original.rates(np.sqrt(eta))
    sinr, demand = np.expm1(rates[problem.users]), np.expm1(targets[problem.group])
    factor = float(np.min(sinr / demand))
    if (rates >= targets[net.group]).all():
        verdict = "met"
    else:
        verdict = "impossible" if proof.factor_bound < 1 else "undecided"
    proof = in_amplitudes(problem, proof)
    return TargetFit(verdict, eta, rates, factor, proof.factor_bound, proof)


class _FactorProgress(Progress):
    """A bracket whose `tol` is on the factor, and whose bound has a certificate."""

    certificate: Certificate

    def __init__(self, problem: Rescaled, tol: float) -> None:
        super().__init__(problem, tol)
        # The single-user bound has no certificate. Its simpler half has: the tangent
        # at 0, with all weight on the user whose signal can be least.
        weights = np.zeros(problem.net.n_users)
        weights[np.maximum(problem.b, 0).sum(axis=0).argmin()] = 1
        self.certificate = tangent_bound(problem, np.zeros_like(self.mu), weights)
        self.upper = self.certificate.upper_bound

    @property
    def tol(self) -> float:
        """The share of ``ln(1 + factor)`` by which a gap of the given tol raises it."""
        # ln(1 + (1 + tol) factor) - ln(1 + factor) = ln(1 + tol factor / (1 + factor))
        return math.log1p(-self._tol * math.expm1(-self.lower)) / self.lower
