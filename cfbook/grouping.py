"""Choices made from the gains before any power is set (from chapter 10 on).

They are heuristics. The solvers prove the best powers for a given choice, and not
that the choice is the best.
"""

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Indices, Mask, gain_matrix, integer
from cfbook.network import Network, require_network
from cfbook.pilots import greedy_pilots

__all__ = ["greedy_pilots", "strongest_aps", "subgroups"]


def subgroups(gain: ArrayLike, n_subgroups: int) -> Indices:
    """Split an audience into subgroups of users who hear the same APs.

    This is Ward's hierarchical clustering of the columns of `gain` in dB, where a zero
    counts as the least positive gain. It is deterministic, and takes O(M K^2) time.

    Args:
        gain: (M, K) large-scale gains, linear.
        n_subgroups: From 1 (multicast) to K (unicast).

    Returns:
        (K,) each user's subgroup, for ``net.replace(group=...)``. None is empty, and
        they are numbered in the order of their first users.

    >>> subgroups([[9, 1, 8], [1, 9, 2]], 2).tolist()
    [0, 1, 0]
    """
    from scipy.cluster.hierarchy import fcluster, linkage  # slow to import

    gain = gain_matrix(gain)
    n_users = gain.shape[1]
    if integer("n_subgroups", n_subgroups) > n_users:
        raise ValueError(
            f"n_subgroups must be at most the {n_users} users; got {n_subgroups}"
        )
    if n_subgroups == n_users:
        return np.arange(n_users)
    tree = linkage(np.log(np.maximum(gain, gain[gain > 0].min())).T, "ward")
    # Cut by the order of the merges: ties in their heights would lose subgroups.
    tree[:, 2] = np.arange(1, n_users)
    cluster = fcluster(tree, n_users - n_subgroups, "distance")
    _, first, label = np.unique(cluster, return_index=True, return_inverse=True)
    return first.argsort().argsort()[label]


def strongest_aps(net: Network, count: int) -> Mask:
    """User-centric serving sets: (M, N) booleans for ``net.replace(serving=...)``.

    Each user picks its `count` strongest APs, or all M if there are no more. A group
    is served by every AP that one of its users picked.
    """
    require_network(net)
    best = np.argsort(-net.gain, axis=0, kind="stable")[: integer("count", count)]
    serving = np.zeros((net.n_aps, net.n_groups), bool)
    serving[best, net.group] = True
    return serving
