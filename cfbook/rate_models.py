"""The closed forms of the achievable rate (chapters 3, 9 and 10).

With amplitudes ``mu = sqrt(eta)``, each reads ``R_k = ln(1 + a_k**2 / c_k)``, where::

    a_k  = sum_m b[m,k] mu[m,n(k)]
    c_k  = 1 + sum_{m,n} D_k[m,n] mu[m,n]**2 + sum_n e_kn**2,    D_k >= 0
    e_kn = sum_m b[m,k] mu[m,n]    for each other group n on the pilot of user k

``D_k[m,n]`` takes one value for the groups on the user's pilot and one for all the
others, so two (M, K) arrays contain it. The terms e are pilot contamination, and the
paper's system has none. The solvers use only the operations of :class:`RateModel`.
"""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Array, one_of
from cfbook._pairs import Pairs
from cfbook.beams import beam_moments
from cfbook.estimation import estimate_quality
from cfbook.network import Network


class RateModel(ABC):
    """A rate formula on one network. A subclass supplies :meth:`coefficients`.

    The operations check nothing and take any real `mu` of shape (M, N), feasible or
    not. :func:`cfbook.rates` is the checked way in. Each costs O(M K), plus O(M) for
    each pair of a user and another group on its pilot.

    Serving sets apply to every subclass. Several antennas, another beam or shared
    pilots raise a `ValueError`, unless the subclass itself sets ``wider = True`` to
    say that its coefficients allow for them. That setting is not inherited.

    Attributes:
        b: (M, K) signal amplitude for a unit of ``mu[m,n(k)]``; 0 where AP m does
            not serve group n(k).
        own: (M, K) ``D_k[m,n]`` for the user's own group, and others on its pilot.
        other: (M, K) ``D_k[m,n]`` for each group on another pilot.
        sharing: None if no pilot is shared. Otherwise its `users` and `groups`, both
            (J,), list each pair of a user and another group on that user's pilot.
    """

    wider = False

    def __init__(self, net: Network) -> None:
        shared = net.n_pilots < net.n_groups
        if not vars(type(self)).get("wider") and (
            shared or (net.antennas, net.beam) != (1, "normalised")
        ):
            name = {kind: key for key, kind in MODELS.items()}.get(type(self))
            raise ValueError(
                f"model={name or type(self).__name__!r} is for one antenna, normalised "
                f"beams and a pilot for each group; got antennas={net.antennas}, "
                f"beam={net.beam!r} and {net.n_groups} groups on {net.n_pilots} "
                "pilot(s). Use model='exact'"
                + ", or set wider = True in a class that handles these"
                * (name != "paper")
            )
        self.net, self.group = net, net.group
        # Column-major, here and in results: NumPy then loops along APs, not groups.
        self.b, self.own, self.other = map(np.asfortranarray, self.coefficients(net))
        # D_k is `other` in every column, plus `_extra` on the user's pilot. `_any_b` is
        # b before the serving sets put zeros in it.
        self._extra, self._any_b = self.own - self.other, self.b
        self._serving = None if net.serving.all() else np.asfortranarray(net.serving)
        if self._serving is not None:
            self.b = self.b * self._serving.T[net.group].T
        self._ones = np.ones(net.n_groups)

        # _members.dot(X, mu)[k] is sum_m X[m,k] mu[m,n(k)]; `spread` is its gradient.
        shape = (*net.gain.shape, net.n_groups)
        self._members = Pairs(np.arange(net.n_users), net.group, shape, net.group)
        self.sharing: Pairs | None = None
        if shared:
            same = net.pilot[net.group, None] == net.pilot
            same[np.arange(net.n_users), net.group] = False
            users, groups = same.nonzero()
            self.sharing = Pairs(users, groups, shape, net.pilot[groups])

    @abstractmethod
    def coefficients(self, net: Network) -> tuple[Array, Array, Array]:
        """Return `b`, `own` and `other`: non-negative, (M, K), in noise units."""

    def signal(self, mu: Array) -> Array:
        """(K,) the mean useful amplitudes ``a_k``."""
        return self._members.dot(self.b, mu)

    def interference(self, mu: Array) -> Array:
        """(K,) ``c_k``: noise, beamforming uncertainty and interference."""
        eta = mu * mu
        c = eta.dot(self._ones).dot(self.other)
        c += self._members.dot(self._extra, eta)
        if self.sharing:
            terms = (
                self.sharing.dot(self._extra, eta) + self._leaks(self.sharing, mu) ** 2
            )
            c += np.bincount(self.sharing.users, terms, c.size)
        return 1.0 + c

    def served(self, mu: Array) -> Array:
        """(M, N) `mu`, with 0 wherever the AP does not serve the group."""
        return mu if self._serving is None else mu * self._serving

    def _leaks(self, sharing: Pairs, mu: Array) -> Array:
        """(J,) the terms ``e_kn``."""
        return sharing.dot(self._any_b, self.served(mu))

    def rates(self, mu: Array) -> Array:
        """(K,) the rates ``ln(1 + a_k**2 / c_k)`` in nat/s/Hz."""
        return np.log1p(self.signal(mu) ** 2 / self.interference(mu))

    def signal_gradient(self, weights: Array) -> Array:
        """(M, N) the gradient of ``sum_k weights[k] a_k``, the same at every `mu`."""
        return self._members.spread(self.b, weights)

    def interference_slope(self, weights: Array) -> Array:
        """(M, N) ``sum_k weights[k] D_k``.

        With no shared pilot, this is the gradient of ``sum_k weights[k] c_k`` with
        respect to `eta`. Times ``2 mu``, it is the gradient with respect to `mu`.
        """
        slope = self._members.spread(self._extra, weights)
        if self.sharing:
            slope += self.sharing.spread(self._extra, weights[self.sharing.users])
        slope += self.other.dot(weights)[:, None]
        return slope

    def contamination_slope(self, mu: Array, weights: Array) -> Array:
        """(M, N) half the gradient of ``sum_k weights[k] sum_n e_kn**2`` at `mu`."""
        if not self.sharing:
            return np.zeros_like(mu)
        pulls = weights[self.sharing.users] * self._leaks(self.sharing, mu)
        return self.served(self.sharing.spread(self._any_b, pulls))

    def contamination_rows(self) -> Array:
        """(M, J) for each pair (k, n) of `sharing`, the coefficients of ``e_kn``."""
        if not self.sharing:
            return np.empty((self.net.n_aps, 0))
        served = self.net.serving.T[self.sharing.groups]
        return (self._any_b.T[self.sharing.users] * served).T

    def interference_rows(self, mu: Array) -> tuple[Array, Array]:
        """Every user's ``D_k * mu``, packed in two (M, K) arrays `alpha` and `beta`.

        Its row m is ``alpha[m,k] mu[m,:]``, plus ``beta[m,k]`` in column n(k). A
        shared pilot adds ``(own - other)[m,k] mu[m,n]`` for each pair (k, n).
        """
        return self.other, self._extra * mu.T.take(self.group, axis=0).T


class ExactModel(RateModel):
    """The use-and-then-forget bound, evaluated exactly.

    With the beam's moments G, V and X: ``b**2 = rho_d G gamma``, and
    ``D = rho_d (zeta - gamma + gamma (V on the user's pilot, else X))``.
    The paper's system has ``G = pi/4``, ``V = 1 - pi/4`` and ``X = 1``.
    """

    wider = True

    def coefficients(self, net: Network) -> tuple[Array, Array, Array]:
        G, V, X = beam_moments(net.beam, net.antennas, net.n_pilots)
        snr, known = _snrs(net)
        return np.sqrt(G * known), snr - (1 - V) * known, snr - (1 - X) * known


class PaperModel(RateModel):
    """The paper's equation (10). It equals "exact" when each AP splits power equally.

    ``c_k = 1 + rho_d sum_m eta[m,n(k)] (N zeta[m,k] - pi/4 gamma[m,k])``
    """

    def coefficients(self, net: Network) -> tuple[Array, Array, Array]:
        snr, known = _snrs(net)
        coherent = np.pi / 4 * known
        return np.sqrt(coherent), net.n_groups * snr - coherent, np.zeros_like(snr)


def _snrs(net: Network) -> tuple[Array, Array]:
    """``rho_d zeta`` and ``rho_d gamma``, column-major so that nothing is copied."""
    snr = np.multiply(net.radio.rho_d, net.gain, order="F")
    return snr, np.multiply(snr, estimate_quality(net), order="F")


MODELS: dict[str, type[RateModel]] = {"exact": ExactModel, "paper": PaperModel}


def rate_model(net: Network, model: str | type[RateModel] = "exact") -> RateModel:
    """The :class:`RateModel` of `net`: "exact", "paper", or a subclass of your own."""
    if not isinstance(net, Network):
        raise ValueError(
            f"net must be a Network(gain, group); got {type(net).__name__}"
        )
    if isinstance(model, type) and issubclass(model, RateModel):
        return model(net)
    return MODELS[one_of("model", model, MODELS)](net)


def rates(
    net: Network, eta: ArrayLike, model: str | type[RateModel] = "exact"
) -> Array:
    """Each user's achievable rate ``ln(1 + a_k**2 / c_k)``.

    Args:
        net: The network.
        eta: (M, N) shares of each AP's power; a row adds up to at most 1.
        model: "exact", "paper" (the paper's equation (10)) or a `RateModel` subclass.

    Returns:
        (K,) rates in nat/s/Hz, in the order of the gain's columns.

    >>> rates(Network([[1e-11]], [0]), [[1.0]]).round(3)
    array([0.883])
    """
    return rate_model(net, model).rates(np.sqrt(net.checked_eta(eta)))
