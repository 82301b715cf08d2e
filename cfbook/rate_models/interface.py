"""The few operations through which every solver sees a rate (chapters 3 to 7).

With amplitudes ``mu = sqrt(eta)``, every rate in the book has the form::

    R_k = ln(1 + a_k**2 / c_k)
    a_k = sum_m b[m,k] mu[m,n(k)]
    c_k = 1 + sum_{m,n} D_k[m,n] mu[m,n]**2 + sum_n e_kn**2,    D_k >= 0

Each ``e_kn`` is linear in the amplitudes of group n. In a closed form these terms are
pilot contamination. There are none until chapter 10, so until then skip whatever
depends on `sharing`.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple, TypeGuard

import numpy as np

from cfbook._checks import Array, Indices, Mask
from cfbook.network import Topology


class Sharing(NamedTuple):
    """The J terms ``e_kn``: term j has ``k = users[j]`` and ``n = groups[j]``.

    They are in the order of their users.
    """

    users: Indices
    groups: Indices


class Operations(ABC):
    """All that a solver may ask about the rates.

    The operations check nothing and take any real `mu` of shape (M, N), feasible or
    not. :func:`cfbook.rates` is the checked way in.

    Attributes:
        net: Who serves whom.
        group: (K,) each user's group n(k).
        b: (M, K) signal amplitude for a unit of ``mu[m,n(k)]``; 0 where AP m does
            not serve group n(k).
        sharing: The terms ``e_kn``, or None if there is none.
    """

    net: Topology
    group: Indices
    b: Array
    sharing: Sharing | None
    _clips_signal = False  # whether a negative a_k counts as 0 in the rate

    # The rate (chapter 3).

    @abstractmethod
    def signal(self, mu: Array) -> Array:
        """(K,) the mean useful amplitudes ``a_k``."""

    @abstractmethod
    def interference(self, mu: Array) -> Array:
        """(K,) ``c_k``: noise, beamforming uncertainty and interference."""

    def useful_signal(self, mu: Array) -> Array:
        """(K,) the ``a_k`` of the rate: ``max(a_k, 0)`` if `b` has negative entries."""
        a = self.signal(mu)
        return np.maximum(a, 0.0) if self._clips_signal else a

    def rates(self, mu: Array) -> Array:
        """(K,) the rates ``ln(1 + a_k**2 / c_k)`` in nat/s/Hz."""
        return np.log1p(self.useful_signal(mu) ** 2 / self.interference(mu))

    # The coefficients, for the single-user bound and the cone program (chapter 4).

    @abstractmethod
    def interference_coefficients(self, users: Indices, groups: Indices) -> Array:
        """(M, J) ``D_k[:,n]`` for each pair of ``k = users[j]``, ``n = groups[j]``."""

    @abstractmethod
    def interference_parts(self) -> list[tuple[Array, Mask]]:
        """Every ``D_k``, in as few parts as possible.

        A part is (M, K) `values` and (K, N) booleans `chosen`. ``D_k[m,n]`` is
        ``values[m,k]`` of the part in which ``chosen[k,n]`` is True.
        """

    # Gradients (chapters 5 and 7).

    @abstractmethod
    def signal_gradient(self, weights: Array) -> Array:
        """(M, N) the gradient of ``sum_k weights[k] a_k``, the same at every `mu`."""

    @abstractmethod
    def interference_slope(self, weights: Array) -> Array:
        """(M, N) ``sum_k weights[k] D_k``.

        With no shared pilot, this is the gradient of ``sum_k weights[k] c_k`` with
        respect to `eta`. Times ``2 mu``, it is the gradient with respect to `mu`.
        """

    # Shared pilots (chapter 10) and serving sets.

    @abstractmethod
    def contamination_slope(self, mu: Array, weights: Array) -> Array:
        """(M, N) half the gradient of ``sum_k weights[k] sum_n e_kn**2`` at `mu`."""

    @abstractmethod
    def contamination_rows(self) -> Array:
        """(M, J) for each pair (k, n) of `sharing`, the coefficients of ``e_kn``."""

    def served(self, mu: Array) -> Array:
        """(M, N) `mu`, with 0 wherever the AP does not serve the group."""
        return mu * self.net.serving


class ClosedForm(Operations):
    """A rate in which a row of ``D_k`` has two values, as Newton's method needs."""

    @abstractmethod
    def interference_rows(self, mu: Array) -> tuple[Array, Array]:
        """Every user's ``D_k * mu``, packed in two (M, K) arrays `alpha` and `beta`.

        Its row m is ``alpha[m,k] mu[m,:]``, plus ``beta[m,k]`` in column n(k). A
        shared pilot adds ``(own - other)[m,k] mu[m,n]`` for each pair (k, n).
        """


def is_closed_form(model: Operations) -> TypeGuard[ClosedForm]:
    """Whether `model` has the one further operation of a :class:`ClosedForm`."""
    # Not isinstance, which the moments pass because they are registered as a RateModel.
    return hasattr(model, "interference_rows")
