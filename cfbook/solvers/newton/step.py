"""The direction of one Newton step, in O(M K^2 + K^3) (the appendix on this method).

The APs interact only through the users. Let the columns of Q be each ``grad F_k`` and
then each ``grad s_k``, let Y hold one unknown for each column, and let::

    Z_j     = epsilon / lambda_j - F_j
    Omega_m = nu_m / xi_{K+m}
    H_m     = diag(E_m) + Omega_m mu_m mu_m^T

The linearised optimality conditions are then::

    H_m dmu_m = (J^T lambda + Q Y)_m - Omega_m Z_{K+m} mu_m                         (1)
    grad F_k^T dmu + (xi_k / lambda_k) Y_k - s_k dt = Z_k                           (2)
    grad s_k^T dmu - s_k / (t lambda_k) Y_{K+k} = 0                                 (3)
    sum_k s_k (lambda_k + Y_k) = 1                                                  (4)

Putting dmu from (1) into (2) and (3) leaves 2K + 1 equations for Y and dt. Shared
pilots add a column ``grad e_kn`` for each pair, whose equation is (3) with a plus sign.
"""

from typing import NamedTuple

import numpy as np

from cfbook._checks import Array
from cfbook.rate_models.interface import ClosedForm
from cfbook.solvers.newton.system import Blocks, Columns, symmetric_solver
from cfbook.solvers.projection import row_sums


class Point(NamedTuple):
    """Amplitudes and a target, with the values that depend only on them."""

    mu: Array
    t: float
    s: Array
    F: Array
    reached: float  # min_k a_k / s_k
    t_best: float  # the most that any point so far has reached


class Iterate(NamedTuple):
    """A point, with a multiplier and a slack variable for each constraint."""

    model: ClosedForm
    point: Point
    lam_nu: Array
    xi: Array

    @property
    def products(self) -> float:
        """``sum_j lambda_j xi_j``, which is 0 at the optimum."""
        return float(self.lam_nu.dot(self.xi))

    def split(self, values: Array) -> tuple[Array, Array, Array]:
        """Of a value for each constraint: the users', the APs' and the links'."""
        K, M = len(self.point.s), len(self.point.mu)
        return values[:K], values[K : K + M], values[K + M :]

    def A_and_E(self) -> tuple[Array, Array]:
        """(M, N) the two parts of the Lagrangian's gradient, ``A - E * mu``."""
        model, (lam, nu, links) = self.model, self.split(self.lam_nu)
        # A = sum_k lambda_k grad a_k
        A, weights = model.signal_gradient(lam), self.point.t * lam / self.point.s
        if model.sharing:
            contamination = model.contamination_slope(self.point.mu, weights)
            A = A + on_links(model, links) - contamination
        # E_mn = nu_m + t sum_k lambda_k D_kmn / s_k
        return A, model.interference_slope(weights) + nu[:, None]


class Step(NamedTuple):
    """A change to each unknown."""

    mu: Array
    t: float
    lam_nu: Array
    xi: Array


class Linearised:
    """Equations (1) to (4) at one iterate, ready to be solved for any epsilon."""

    def __init__(self, now: Iterate) -> None:
        model, mu, t, s = now.model, now.point.mu, now.point.t, now.point.s
        K, lam = s.size, now.split(now.lam_nu)[0]
        _, Omega, Omega_links = now.split(now.lam_nu / now.xi)
        self._Omegas = Omega, Omega_links
        # J^T lambda = A - E mu
        A, E = now.A_and_E()
        self._now, self._gradient = now, A - E * mu
        # The coefficient of each column's own Y in (2) and (3).
        diagonal = [now.xi[:K] / lam, -s / (t * lam)]
        if model.sharing:
            diagonal.append((s / (t * lam))[model.sharing.users])
            E = E + on_links(model, Omega_links)
        self._H, self._Q = Blocks(E, Omega, mu), columns(model, now.point)

        # matrix = [[Q^T inv(H) Q + diag(diagonal), -s], [-s^T, 0]]
        gram, own = self._Q.gram(self._H), np.concatenate(diagonal)
        matrix = np.diag(np.concatenate([own, [0.0]]))
        matrix[:-1, :-1] += gram
        matrix[:K, -1] = matrix[-1, :K] = -s
        # The multipliers spread over many decades; pivoting needs rows of like size.
        scale = 1 / np.sqrt(np.abs(gram.diagonal()) + np.abs(own))
        self._scale = np.concatenate([scale, [1 / (s * scale[:K]).max()]])
        self._solve = symmetric_solver(matrix * self._scale * self._scale[:, None])

    def step(self, epsilon: Array | float) -> Step:
        """The step towards ``lambda_j xi_j = epsilon_j`` and all other conditions."""
        now, H, Q = self._now, self._H, self._Q
        model, mu, s, K = now.model, now.point.mu, now.point.s, now.point.s.size
        Z_users, Z_aps, Z_links = now.split(epsilon / now.lam_nu - now.point.F)
        Omega, Omega_links = self._Omegas
        # (1) is H dmu = known + Q Y, with known = J^T lambda - Omega_m Z_{K+m} mu_m.
        known = self._gradient - (Omega * Z_aps)[:, None] * mu
        if model.sharing:
            known = known + on_links(model, Omega_links * Z_links)
        # right = ((Z_k, 0) - Q^T inv(H) known, s^T lambda - 1)
        right = np.concatenate([-Q.dot(H.solve(known)), [now.lam_nu[:K].dot(s) - 1]])
        right[:K] += Z_users
        answer = self._solve(right * self._scale) * self._scale
        Y, dt = answer[:-1], float(answer[-1])
        dmu = H.solve(known + Q.combine(Y))
        # dlambda_k = Y_k,  dnu_m = Omega_m (Z_{K+m} + mu_m^T dmu_m)
        changes = [Y[:K], Omega * (Z_aps + row_sums(mu * dmu))]
        if model.sharing:
            changes.append(Omega_links * (Z_links - of_links(model, dmu)))
        dlam_nu = np.concatenate(changes)
        # xi_j dlambda_j + lambda_j dxi_j = epsilon_j - lambda_j xi_j
        dxi = (epsilon - now.xi * dlam_nu) / now.lam_nu - now.xi
        return Step(dmu, dt, dlam_nu, dxi)


def columns(model: ClosedForm, point: Point) -> Columns:
    """The matrix Q: each ``grad F_k``, each ``grad s_k``, and each ``grad e_kn``.

    Row m of a user's gradient is a multiple of ``mu_m``, plus one piece in the place
    n(k). The arrays of multiples and of pieces are (K, M).
    """
    mu, t, s = point.mu, point.t, point.s[:, None]
    alpha, beta = (packed.T for packed in model.interference_rows(mu))
    # grad s_k = D_k mu / s_k, where row m of D_k mu is alpha mu_m, plus the piece beta
    s_along, s_pieces = 1 / s * alpha, 1 / s * beta
    # grad F_k = grad a_k - t grad s_k, where grad a_k is the piece b
    F_along, F_pieces = -t / s * alpha, model.b.T - t / s * beta

    along = np.concatenate([F_along, s_along])
    pieces, places = [F_pieces, s_pieces], [model.group, model.group]
    if not model.sharing:
        return Columns(mu, along, np.concatenate(pieces), np.concatenate(places))

    # Each pair (k, n) adds the column grad e_kn, which is one piece in the place n.
    k, n = model.sharing
    grad_e, mu_n = model.contamination_rows().T, mu.T[n]
    pieces.append(grad_e)
    places.append(n)

    # It also gives grad s_k a spare piece in that place:
    # ((D_kmn - alpha) mu_mn + e_kn grad e_kn) / s_k
    D, e = model.interference_coefficients(k, n).T, np.vecdot(grad_e, mu_n)[:, None]
    pieces.append(((D - alpha[k]) * mu_n + e * grad_e) / s[k])
    places.append(n)
    # grad s_k has each spare piece of its user once, and grad F_k has it -t times.
    is_owner = np.arange(len(s))[:, None] == k
    owners = np.concatenate([-t * is_owner, is_owner])
    return Columns(mu, along, np.concatenate(pieces), np.concatenate(places), owners)


def of_links(model: ClosedForm, array: Array) -> Array:
    """The entries of an (M, N) array on the served links."""
    return array.T[model.net.serving.T]


def on_links(model: ClosedForm, values: Array) -> Array:
    """(M, N) one of `values` on each served link, and 0 on the others."""
    placed = np.zeros(model.net.serving.T.shape)
    placed[model.net.serving.T] = values
    return placed.T
