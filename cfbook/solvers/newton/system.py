"""The matrices of a Newton step, stored so that no array has K M N entries."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController

from cfbook._checks import Array, Indices
from cfbook.solvers.projection import row_sums

# On larger matrices SciPy starts threads of its own, which fight NumPy's over the
# cores. That costs more than letting NumPy factorise anew for each right side.
LARGEST_REUSED = 300


class Blocks:
    """The matrix H, with the block ``H_m = diag(E_m) + Omega_m mu_m mu_m^T`` for AP m.

    With ``r = mu / E``, the Sherman-Morrison formula gives::

        inv(H_m) = diag(1 / E_m) - Omega_m r_m r_m^T / (1 + Omega_m mu_m^T r_m)
    """

    def __init__(self, E: Array, Omega: Array, mu: Array) -> None:
        self.E, self.r = E, mu / E
        self.mu_r = row_sums(mu * self.r)
        self.damping = 1 / (1 + Omega * self.mu_r)
        self._correction = self.r * (Omega * self.damping)[:, None]

    def solve(self, v: Array) -> Array:
        """``inv(H) v`` for v of shape (M, N)."""
        return v / self.E - self._correction * row_sums(self.r * v)[:, None]


class Columns:
    """The matrix Q, each of whose columns is an (M, N) array held in O(M) numbers.

    Row m of column j is ``along[j,m] mu_m``, plus ``pieces[j,m]`` in the place
    ``places[j]``. Only the users' 2K columns have a part along `mu`.

    With shared pilots a user's columns reach several places. There are then more
    pieces than columns, and column j also gets ``owners[j,i]`` times spare piece i.
    """

    def __init__(
        self,
        mu: Array,
        along: Array,
        pieces: Array,
        places: Indices,
        owners: Array | None = None,
    ) -> None:
        self.mu, self.along, self.pieces = mu, along, pieces
        self.places, self.owners = places, owners
        self._in_place = np.arange(mu.shape[1])[:, None] == places

    def _by_column(self, by_piece: Array) -> Array:
        """From a row for each piece to a row for each column."""
        if self.owners is None:
            return by_piece
        users, spare = self.owners.shape
        added = self.owners.dot(by_piece[-spare:])
        return np.concatenate([by_piece[:users] + added, by_piece[users:-spare]])

    def combine(self, Y: Array) -> Array:
        """``Q Y``: (M, N), from a number for each column."""
        of_users = Y[: len(self.along)]
        if self.owners is not None:
            Y = np.concatenate([Y, of_users.dot(self.owners)])
        placed = (self._in_place * Y).dot(self.pieces).T
        return of_users.dot(self.along)[:, None] * self.mu + placed

    def dot(self, v: Array) -> Array:
        """``Q^T v``: a number for each column, from v of shape (M, N)."""
        products = self._by_column(self.pieces.dot(v)[self._in_place.T])
        products[: len(self.along)] += self.along.dot(row_sums(self.mu * v))
        return products

    def gram(self, H: Blocks) -> Array:
        """``Q^T inv(H) Q``.

        Omega grows without bound at an AP on full power. So that no digits are lost,
        write ``u_m = r_m / sqrt(mu_m^T r_m)`` and split each block in two::

            inv(H_m) = (diag(1 / E_m) - u_m u_m^T) + damping_m u_m u_m^T

        The first part maps ``mu_m`` to zero, so it meets only the pieces.
        """
        # pieces^T diag(1 / E) pieces, which is 0 unless two pieces share their place
        gram = _squared(self._pieces_times(1 / np.sqrt(H.E)))
        gram *= self.places[:, None] == self.places
        gram = self._by_column(self._by_column(gram).T).T
        # minus the sum over the APs of (pieces^T u_m) (pieces^T u_m)^T
        root = np.sqrt(H.mu_r)
        with_u = self._by_column(self._pieces_times(H.r / root[:, None]))
        gram -= _squared(with_u)
        # plus the second part, for whole columns; here mu_m^T u_m = root_m
        with_u[: len(self.along)] += self.along * root
        with_u *= np.sqrt(H.damping)
        return gram + _squared(with_u)

    def _pieces_times(self, v: Array) -> Array:
        """``pieces[j,m] v[m,places[j]]``, from v of shape (M, N)."""
        rows = v.T.take(self.places, axis=0)
        rows *= self.pieces
        return rows


def _squared(X: Array) -> Array:
    return X.dot(X.T)


def symmetric_solver(matrix: Array) -> Callable[[Array], Array]:
    """The function ``right -> inv(matrix) right``; not finite if that is singular."""
    if len(matrix) <= LARGEST_REUSED and hasattr(lapack, "dsytrs"):  # SciPy 1.15 on
        # LAPACK directly: scipy.linalg.solve cannot reuse a symmetric factorisation.
        factors = lapack.dsytrf(matrix.T, lwork=64 * len(matrix))[:2]
        return lambda right: lapack.dsytrs(*factors, right)[0]

    def solve(right: Array) -> Array:
        try:
            return np.asarray(np.linalg.solve(matrix, right), float)
        except np.linalg.LinAlgError:
            return np.full_like(right, np.nan)

    return solve


_libraries = cache(ThreadpoolController)


def threads_for(n_columns: int) -> AbstractContextManager[object]:
    """One BLAS thread for a small system: a second one waits whenever a core is busy.

    The limit is the whole process's, so two threads could each restore the other's
    value. Only the main thread sets it.
    """
    in_main = threading.current_thread() is threading.main_thread()
    if in_main and n_columns < LARGEST_REUSED:
        return _libraries().limit(limits=1, user_api="blas")
    return nullcontext()
