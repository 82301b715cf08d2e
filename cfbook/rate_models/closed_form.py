"""The operations for a rate that three (M, K) arrays describe (chapters 3 to 11).

The arrays are `b`, `own` and `other`. Pilot contamination has a term
``e_kn = sum_m b[m,k] mu[m,n]`` for each other group n on the pilot of user k.
"""

from abc import abstractmethod

import numpy as np

from cfbook._checks import Argument, ArgumentError, Array, Indices, Mask, Part
from cfbook.network import Network, require_network
from cfbook.rate_models.interface import ClosedForm, Sharing
from cfbook.rate_models.pairs import Pairs


class RateModel(ClosedForm):
    """A rate formula on one network. A subclass supplies :meth:`coefficients`.

    The operations check nothing and take any real `mu` of shape (M, N), feasible or
    not. :func:`cfbook.rates` is the checked way in. Each costs O(M K), plus O(M) for
    each pair of a user and another group on its pilot.

    Serving sets apply to every subclass. Several antennas, another beam or shared
    pilots raise a `ValueError`, unless the subclass itself sets ``wider = True`` to
    say that its coefficients allow for them. That setting is not inherited.

    Attributes:
        b: (M, K) signal amplitude for a unit of ``mu[m,n(k)]``; 0 where AP m does
            not serve group n(k). With shared pilots it also sets the contamination.
        own: (M, K) ``D_k[m,n]`` for the user's own group, and others on its pilot.
        other: (M, K) ``D_k[m,n]`` for each group on another pilot.
        sharing: None if no pilot is shared. Otherwise its `users` and `groups`, both
            (J,), list each pair of a user and another group on that user's pilot.
    """

    net: Network
    wider = False

    def __init__(self, net: Network) -> None:
        require_network(net)
        self._refuse_undeclared(net)
        self.net, self.group = net, net.group
        # Column-major, here and in results: NumPy then loops along APs, not groups.
        b, self.own, self.other = map(np.asfortranarray, self.coefficients(net))
        self._clips_signal = bool(b.min() < 0)
        # D_k is `other` in every column, plus `_extra` on the user's pilot.
        self._extra, self._ones = self.own - self.other, np.ones(net.n_groups)

        # An AP that does not serve a user's group sends it no signal. Its beams for
        # other groups on that pilot still leak to the user, so they keep the whole b.
        self.b = self._b_of_leaks = b
        self._serving = None if net.serving.all() else np.asfortranarray(net.serving)
        if self._serving is not None:
            self.b = b * self._serving.T[net.group].T

        # _members.dot(X, mu)[k] is sum_m X[m,k] mu[m,n(k)]; `spread` is its gradient.
        shape = (net.n_aps, net.n_users, net.n_groups)
        self._members = Pairs(np.arange(net.n_users), net.group, shape, net.group)
        # _sharers has the same sums for the other groups on each user's pilot.
        self._sharers = pairs = _pilot_pairs(net)
        self.sharing = Sharing(pairs.users, pairs.groups) if pairs else None

    @abstractmethod
    def coefficients(self, net: Network) -> tuple[Array, Array, Array]:
        """Return `b`, `own` and `other`: non-negative, (M, K), in noise units."""

    # The rate (chapter 3).

    def signal(self, mu: Array) -> Array:
        # a_k = sum_m b[m,k] mu[m,n(k)]
        return self._members.dot(self.b, mu)

    def interference(self, mu: Array) -> Array:
        eta = mu * mu
        # c_k = 1 + sum_m other[m,k] sum_n eta[m,n]
        #         + sum_m (own - other)[m,k] eta[m,n(k)]
        c = eta.dot(self._ones).dot(self.other) + self._members.dot(self._extra, eta)
        if pairs := self._sharers:
            # Each pair (k, n) adds sum_m (own - other)[m,k] eta[m,n] + e_kn^2.
            terms = pairs.dot(self._extra, eta) + self._leaks(pairs, mu) ** 2
            c += np.bincount(pairs.users, terms, c.size)
        return 1.0 + c

    # The coefficients, for the single-user bound and the cone program (chapter 4).

    def interference_coefficients(self, users: Indices, groups: Indices) -> Array:
        on_pilot = self.net.pilot[self.group[users]] == self.net.pilot[groups]
        D = self.own.T[users]
        D[~on_pilot] = self.other.T[users[~on_pilot]]
        return D.T

    def interference_parts(self) -> list[tuple[Array, Mask]]:
        on_pilot = self.net.pilot[self.group, None] == self.net.pilot
        if (self.own == self.other).all():
            return [(self.own, np.ones_like(on_pilot))]
        return [(self.own, on_pilot), (self.other, ~on_pilot)]

    # Gradients (chapters 5 and 7).

    def signal_gradient(self, weights: Array) -> Array:
        # Entry (m, n) is the sum of weights[k] b[m,k] over the users of group n.
        return self._members.spread(self.b, weights)

    def interference_slope(self, weights: Array) -> Array:
        # The users of group n, or on its pilot, add weights[k] (own - other)[m,k].
        slope = self._members.spread(self._extra, weights)
        if pairs := self._sharers:
            slope += pairs.spread(self._extra, weights[pairs.users])
        # All users add weights[k] other[m,k].
        slope += self.other.dot(weights)[:, None]
        return slope

    def interference_rows(self, mu: Array) -> tuple[Array, Array]:
        # alpha = other,  beta[m,k] = (own - other)[m,k] mu[m,n(k)]
        return self.other, self._extra * mu.T.take(self.group, axis=0).T

    # Shared pilots (chapter 10) and serving sets.

    def served(self, mu: Array) -> Array:
        return mu if self._serving is None else mu * self._serving

    def _leaks(self, pairs: Pairs, mu: Array) -> Array:
        """(J,) ``e_kn = sum_m b[m,k] mu[m,n]`` for each pair (k, n)."""
        return pairs.dot(self._b_of_leaks, self.served(mu))

    def contamination_slope(self, mu: Array, weights: Array) -> Array:
        if not (pairs := self._sharers):
            return np.zeros_like(mu)
        # Each pair (k, n) adds weights[k] e_kn b[m,k] to entry (m, n).
        pulls = weights[pairs.users] * self._leaks(pairs, mu)
        return self.served(pairs.spread(self._b_of_leaks, pulls))

    def contamination_rows(self) -> Array:
        if not self.sharing:
            return np.empty((self.net.n_aps, 0))
        served = self.net.serving.T[self.sharing.groups]
        return (self._b_of_leaks.T[self.sharing.users] * served).T

    def _refuse_undeclared(self, net: Network) -> None:
        """Raise if `net` is not the paper's system, unless this class sets `wider`."""
        kind, system = type(self), (net.antennas, net.beam, net.n_pilots)
        if vars(kind).get("wider") or system == (1, "normalised", net.n_groups):
            return
        remedy: list[Part] = ["Use ", Argument("model", "exact")]
        if "_name" not in vars(kind):  # then the class is the caller's to change
            remedy.append(", or set wider = True in a class that handles these")
        raise ArgumentError(
            Argument("model", vars(kind).get("_name", kind.__name__)),
            " is for one antenna, normalised beams and a pilot for each group; got ",
            Argument("antennas", net.antennas),
            ", ",
            Argument("beam", net.beam),
            f" and {net.n_groups} groups on {net.n_pilots} pilot(s). ",
            *remedy,
        )


def _pilot_pairs(net: Network) -> Pairs | None:
    """Each pair of a user and another group on its pilot, if there is any."""
    if net.n_pilots == net.n_groups:
        return None
    same = net.pilot[net.group, None] == net.pilot
    same[np.arange(net.n_users), net.group] = False
    users, groups = same.nonzero()
    return Pairs(users, groups, (net.n_aps, *same.shape), net.pilot[groups])
