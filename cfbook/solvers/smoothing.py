"""The smooth stand-in for the minimum rate, and its gradient (chapter 5)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Array, positive, real_array
from cfbook.rate_models.interface import Operations


def softmin(values: ArrayLike, sigma: float) -> float:
    """``-ln(mean(exp(-sigma * values))) / sigma``, the paper's equation (18).

    For K values it lies between their minimum and the minimum plus ``ln(K) / sigma``.
    `sigma` is in the inverse unit of `values`.
    """
    return _checked_softmin(values, sigma)[0]


def softmin_weights(values: ArrayLike, sigma: float) -> Array:
    """The gradient of :func:`softmin`: ``exp(-sigma * values)``, scaled to sum to 1."""
    return _checked_softmin(values, sigma)[1]


def _checked_softmin(values: ArrayLike, sigma: float) -> tuple[float, Array]:
    values = real_array("values", values)
    if values.ndim != 1 or values.size == 0:
        raise ValueError(f"values must be a non-empty vector; got shape {values.shape}")
    return _softmin(values, positive("sigma", sigma))


def _softmin(values: Array, sigma: float) -> tuple[float, Array]:
    # scipy.special.logsumexp takes longer than a whole APG iteration. The shift keeps
    # exp from overflowing, and the clip the product; exp(-700) is already negligible.
    least = float(values[values.argmin()])
    exponent = np.maximum(least - values, -700.0 / sigma) * sigma
    # expm1 and log1p keep the digits that a tiny sigma would lose.
    mean = float(np.add.reduce(np.expm1(exponent))) / values.size
    weights = np.exp(exponent) / ((1 + mean) * values.size)
    return least - math.log1p(mean) / sigma, weights


class Smoothed:
    """The smoothed minimum rate ``f_sigma`` at one point `mu`, (M, N).

    Attributes:
        rates: (K,) the rates at `mu`, in nat/s/Hz.
        value: ``softmin(rates + offset, sigma)``. The paper has no offset.
        weights: (K,) the softmin weights w, which add up to 1.
    """

    def __init__(
        self, model: Operations, mu: Array, sigma: float, offset: Array | float = 0.0
    ) -> None:
        self.model, self.mu = model, mu
        self._a, self._c = model.useful_signal(mu), model.interference(mu)
        # R_k = ln(1 + a_k^2 / c_k)
        self._ratio = self._a / self._c
        self._sinr = self._a * self._ratio
        self.rates = np.log1p(self._sinr)
        self.value, self.weights = _softmin(self.rates + offset, sigma)

    @property
    def min_rate(self) -> float:
        """The least of the rates."""
        return float(self.rates[self.rates.argmin()])

    def multipliers(self) -> Array:
        """(K,) ``w_k a_k / (a_k**2 + c_k)``: the multipliers for a certificate."""
        return self.weights * self._ratio / (1.0 + self._sinr)

    def gradient_parts(self) -> tuple[Array, Array]:
        """(M, N) `pull` and `drag`, such that the gradient is ``pull - drag * mu``.

        `pull` is what power adds to the signals; `drag` is what it adds to the
        interference, and also the diagonal of the curvature that it causes. Pilot
        contamination is subtracted from `pull`.
        """
        # pull = 2 sum_k lambda_k grad a_k,  drag = 2 sum_k lambda_k (a_k / c_k) D_k
        lam = 2.0 * self.multipliers()
        pull, cost = self.model.signal_gradient(lam), lam * self._ratio
        if self.model.sharing:
            pull -= self.model.contamination_slope(self.mu, cost)
        return pull, self.model.interference_slope(cost)

    def gradient(self) -> Array:
        """(M, N) the gradient ``sum_k w_k grad R_k``, with softmin weights w.

        ``grad R_k = a_k (2 grad a_k - (a_k / c_k) grad c_k) / (a_k**2 + c_k)``.
        """
        pull, drag = self.gradient_parts()
        return pull - drag * self.mu
