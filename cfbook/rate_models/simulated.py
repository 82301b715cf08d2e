"""The operations for simulated moments, at O(K) for each served link (chapter 12).

From the mean and the variance of each effective channel::

    e_kn = sum_m mean[m,k,n] mu[m,n]
    a_k  = Re e_{k,n(k)}
    c_k  = 1 + sum_{m,n} variance[m,k,n] mu[m,n]**2 + sum_n |e_kn|**2 - a_k**2
    R_k  = ln(1 + max(a_k, 0)**2 / c_k)

This is the form of interface.py, with `variance` as D. The real and imaginary parts
of the e_kn, all but a_k itself, take the place of pilot contamination.
"""

import numpy as np

from cfbook._checks import Array, Indices, Mask
from cfbook.moments import LinkMoments
from cfbook.rate_models.interface import Operations, Sharing


class MomentModel(Operations):
    """The rate of a :class:`LinkMoments`.

    The sums skip most links that are not served. Each group keeps a list of S APs:
    those that serve it, and then others, with moments of 0, so that all lists are as
    long as the longest.
    """

    net: LinkMoments
    _clips_signal = True

    def __init__(self, links: LinkMoments) -> None:
        self.net, self.group = links, links.group
        self._membership = links.membership
        M, K, N = links.mean.shape
        users, group, serving = np.arange(K), links.group, links.serving
        # b[m,k] = Re mean[m,k,n(k)]
        self.b = np.asfortranarray(links.mean.real[:, users, group] * serving[:, group])

        # Row n of `aps` is group n's list, and `_kept` finds those links in mu.T.flat.
        S = serving.sum(axis=0).max()
        aps = np.argsort(~serving.T, kind="stable")[:, :S]
        self._kept = M * np.arange(N)[:, None] + aps

        def on_kept_links(moment: np.ndarray) -> np.ndarray:
            """(N, S, K) from (M, K, N), with 0 for a link that is not served."""
            lists = [moment[aps[n], :, n] * serving[aps[n], n, None] for n in range(N)]
            return np.array(lists)

        # (K, N S) a row of variances for each user
        self._variance = on_kept_links(links.variance).reshape(N * S, K).T.copy()

        # a_k's coefficients move to an array of their own, (K, S), and leave zeros.
        # Then c_k is a sum of squares, which loses no digits to a subtraction.
        mean = on_kept_links(links.mean)
        real, imaginary = mean.real.copy(), mean.imag
        self._kept_b = real[group, :, users]
        real[group, :, users] = 0
        self._mean = np.concatenate([real, imaginary], axis=2)  # (N, S, 2K)

        # `sharing` lists a pair (k, n) for each of its two parts that is not always 0.
        is_term = np.stack([real.any(axis=1).T, imaginary.any(axis=1).T], axis=1)
        k, self._is_imaginary, n = is_term.nonzero()  # of (K, 2, N)
        self.sharing = Sharing(k, n) if k.size else None
        self._last: tuple[bytes, Array] = b"", np.empty(0)

    def _placed(self, values: Array) -> Array:
        """(M, N) the N S `values` on the kept links, and 0 on the others."""
        placed = np.zeros(self.net.serving.shape, order="F")
        placed.T.put(self._kept, values)
        return placed

    def _parts(self, mu: Array) -> Array:
        """(2N, K) the real and imaginary parts of each ``e_kn``, with 0 for a_k."""
        kept = mu.T.take(self._kept)
        point = kept.tobytes()
        # A gradient follows the rates at the same point, and this is their costly step.
        last_point, parts = self._last
        if point != last_point:
            # e_kn = sum_m mean[m,k,n] mu[m,n]
            parts = (kept[:, None] @ self._mean).reshape(-1, self.group.size)
            self._last = point, parts
        return parts

    def signal(self, mu: Array) -> Array:
        # a_k = sum_m b[m,k] mu[m,n(k)]
        return np.vecdot(self._kept_b, mu.T.take(self._kept)[self.group])

    def interference(self, mu: Array) -> Array:
        # c_k = 1 + sum_{m,n} variance[m,k,n] mu[m,n]^2 + the squares of those parts
        eta, parts = mu.T.take(self._kept.ravel()) ** 2, self._parts(mu)
        return 1.0 + self._variance.dot(eta) + np.einsum("jk,jk->k", parts, parts)

    def signal_gradient(self, weights: Array) -> Array:
        # The sum of weights[k] b[m,k] over the users of group n
        return self._placed((self._membership.T * weights).dot(self._kept_b))

    def interference_slope(self, weights: Array) -> Array:
        # sum_k weights[k] variance[m,k,n]
        return self._placed(weights.dot(self._variance))

    def contamination_slope(self, mu: Array, weights: Array) -> Array:
        # sum_k weights[k] (Re e_kn Re mean[m,k,n] + Im e_kn Im mean[m,k,n])
        pulls = (self._parts(mu) * weights).reshape(len(self._mean), -1, 1)
        return self._placed(self._mean @ pulls)

    def contamination_rows(self) -> Array:
        if not self.sharing:
            return np.empty((self.net.n_aps, 0))
        (k, n), mean = self.sharing, self.net.mean
        rows = np.where(self._is_imaginary, mean.imag[:, k, n], mean.real[:, k, n])
        return rows * self.net.serving[:, n]

    def interference_coefficients(self, users: Indices, groups: Indices) -> Array:
        return self.net.variance[:, users, groups] * self.net.serving[:, groups]

    def interference_parts(self) -> list[tuple[Array, Mask]]:
        D = self.net.variance * self.net.serving[:, None]
        _, K, N = D.shape
        return [(D[..., n], np.tile(np.arange(N) == n, (K, 1))) for n in range(N)]
