"""Sums over chosen (user, group) pairs, at O(M) a pair for any number of groups.

One matrix product over all K N pairs would waste most of its work, and one product
for each pair would be slow in Python. So the pairs are cut into blocks that are just
large enough to be worth a product each. A small network is a single block.
"""

from typing import NamedTuple

import numpy as np

from cfbook._checks import Array, Indices

# The multiplications up to which wasted work costs less than one more NumPy call.
BLOCK_WORK = 150_000


class _Block(NamedTuple):
    pairs: Indices | slice
    users: Indices | slice
    groups: Indices | slice
    shape: tuple[int, int]
    entries: Indices  # where each pair lies in the flattened (groups, users) product


class Pairs:
    """Pair j joins user ``users[j]`` to group ``groups[j]``.

    Args:
        users: (J,) each pair's user.
        groups: (J,) each pair's group.
        shape: (M, K, N).
        labels: (J,) integers. Pairs with one label stay in one block, and pairs with
            different labels have neither a user nor a group in common.
    """

    def __init__(
        self, users: Indices, groups: Indices, shape: tuple[int, ...], labels: Indices
    ) -> None:
        M, K, N = shape
        self.users, self.groups, self._n_groups = users, groups, N
        self._entries = groups * K + users
        self._blocks = [] if M * K * N <= BLOCK_WORK else self._cut(labels, M)

    def dot(self, X: Array, mu: Array) -> Array:
        """(J,) ``sum_m X[m,k] mu[m,n]`` for each pair (k, n)."""
        if not self._blocks:
            return mu.T.dot(X).take(self._entries)
        sums = np.empty(self.users.size)
        for pairs, users, groups, _, entries in self._blocks:
            sums[pairs] = mu.T[groups].dot(X.T[users].T).take(entries)
        return sums

    def spread(self, X: Array, weights: Array) -> Array:
        """(M, N) the gradient of ``weights @ dot(X, mu)`` with respect to `mu`."""
        if not self._blocks:
            table = np.zeros((self._n_groups, X.shape[1]))
            table.put(self._entries, weights)
            return table.dot(X.T).T
        sums = np.zeros((self._n_groups, len(X)))
        for pairs, users, groups, shape, entries in self._blocks:
            table = np.zeros(shape)
            table.put(entries, weights[pairs])
            sums[groups] = table.dot(X.T[users])
        return sums.T

    def _cut(self, labels: Indices, n_aps: int) -> list[_Block]:
        order = np.argsort(labels, kind="stable")
        blocks, start, end, n_users, n_groups = [], 0, 0, 0, 0
        for pairs in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
            users, groups = len(set(self.users[pairs])), len(set(self.groups[pairs]))
            if end and n_aps * (n_users + users) * (n_groups + groups) > BLOCK_WORK:
                blocks.append(self._block(order[start:end]))
                start, n_users, n_groups = end, 0, 0
            end += pairs.size
            n_users, n_groups = n_users + users, n_groups + groups
        return [*blocks, self._block(order[start:])]

    def _block(self, pairs: Indices) -> _Block:
        pairs = np.sort(pairs)
        users, column = np.unique(self.users[pairs], return_inverse=True)
        groups, row = np.unique(self.groups[pairs], return_inverse=True)
        shape, entries = (groups.size, users.size), row * users.size + column
        return _Block(_view(pairs), _view(users), _view(groups), shape, entries)


def _view(index: Indices) -> Indices | slice:
    """A slice in place of consecutive indices, since a slice copies nothing."""
    first, last = int(index[0]), int(index[-1])
    return slice(first, last + 1) if last - first + 1 == index.size else index
