"""Budgets and rate targets, as a change of units in any rate (chapter 13).

With ``mu[m] = sqrt(budget[m]) x[m]``, every AP has the budget 1 in x. With ``a_k``
divided by the square root of the SINR that user k asks for, every target is an SINR
of 1. So the solvers need to know of neither. Only the signal is divided: ``c_k``, with
its pilot contamination, stays as it is.
"""

from dataclasses import dataclass

import numpy as np

from cfbook._checks import Array, Indices, Mask
from cfbook.network import Topology
from cfbook.rate_models.interface import (
    ClosedForm,
    Operations,
    Sharing,
    is_closed_form,
)


@dataclass(frozen=True, eq=False)
class _Active(Topology):
    """The users who ask for a rate, and the links that have power and such a user."""

    group: Indices
    serving: Mask


class Rescaled(Operations):
    """The operations of `original` in the amplitudes x, for the users who ask a rate.

    Args:
        original: Any rate.
        budget: (M,) the share of the radio's power that each AP may spend.
        demand: (N,) the SINR that each group asks for. A group that asks for 0 gets no
            power, which could only disturb the others, and its users are left out.

    Attributes:
        users: The number, in `original`, of each user that is kept.
    """

    def __init__(self, original: Operations, budget: Array, demand: Array) -> None:
        self.original, self._clips_signal = original, original._clips_signal
        asks = demand[original.group] > 0
        self.users, self.group = np.flatnonzero(asks), original.group[asks]
        active = original.net.serving & (budget > 0)[:, None] & (demand > 0)
        self.net = _Active(self.group, active)

        self._budget, self._root = budget[:, None], np.sqrt(budget)[:, None]
        self._needed = np.sqrt(demand[self.group])
        # b'[m,k] = sqrt(budget[m]) b[m,k] / sqrt(demand[n(k)])
        self.b = np.asfortranarray(self._root * original.b[:, asks] / self._needed)

        self.sharing = None
        if original.sharing:
            users, groups = original.sharing
            self._terms = asks[users]
            if self._terms.any():
                renumbered = np.searchsorted(self.users, users[self._terms])
                self.sharing = Sharing(renumbered, groups[self._terms])

    # Between the two problems.

    def to_amplitudes(self, x: Array) -> Array:
        """(M, N) ``mu[m] = sqrt(budget[m]) x[m]``."""
        return self._root * x

    def from_amplitudes(self, mu: Array) -> Array:
        """(M, N) the x of `mu`, with 0 for an AP that is off."""
        return np.divide(mu, self._root, out=np.zeros_like(mu), where=self._root > 0)

    def for_all_users(self, values: Array) -> Array:
        """(K,) the kept users' `values`, and 0 for the others."""
        placed = np.zeros(self.original.group.size)
        placed[self.users] = values
        return placed

    # The operations. By the chain rule, row m of a gradient gains sqrt(budget[m]), and
    # row m of D, which multiplies a square, gains budget[m].

    def signal(self, mu: Array) -> Array:
        return self.original.signal(self._root * mu)[self.users] / self._needed

    def interference(self, mu: Array) -> Array:
        return self.original.interference(self._root * mu)[self.users]

    def interference_coefficients(self, users: Indices, groups: Indices) -> Array:
        D = self.original.interference_coefficients(self.users[users], groups)
        return self._budget * D

    def interference_parts(self) -> list[tuple[Array, Mask]]:
        return [
            (self._budget * values[:, self.users], chosen[self.users])
            for values, chosen in self.original.interference_parts()
        ]

    def signal_gradient(self, weights: Array) -> Array:
        weights = self.for_all_users(weights / self._needed)
        return self._root * self.original.signal_gradient(weights)

    def interference_slope(self, weights: Array) -> Array:
        weights = self.for_all_users(weights)
        return self._budget * self.original.interference_slope(weights)

    def contamination_slope(self, mu: Array, weights: Array) -> Array:
        weights = self.for_all_users(weights)
        return self._root * self.original.contamination_slope(self._root * mu, weights)

    def contamination_rows(self) -> Array:
        if not self.sharing:
            return np.empty((self.net.n_aps, 0))
        return self._root * self.original.contamination_rows()[:, self._terms]


class _RescaledClosedForm(Rescaled, ClosedForm):
    original: ClosedForm

    def interference_rows(self, mu: Array) -> tuple[Array, Array]:
        # Both parts are linear in D, so D's factor is all that they need.
        alpha, beta = self.original.interference_rows(mu)
        return self._budget * alpha[:, self.users], self._budget * beta[:, self.users]


def rescaled(
    original: Operations, budget: Array, targets: Array | None = None
) -> Rescaled:
    """A :class:`Rescaled` for `targets` (N,) in nat/s/Hz, or for the budgets alone.

    It is a closed form if `original` is one.
    """
    demand = np.ones(original.net.n_groups) if targets is None else np.expm1(targets)
    kind = _RescaledClosedForm if is_closed_form(original) else Rescaled
    return kind(original, budget, demand)
