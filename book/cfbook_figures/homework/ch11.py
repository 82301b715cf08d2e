"""The check of chapter 11's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Array, Indices

Split = Callable[[Array, int], ArrayLike]


def check_best_split(answer: Split) -> None:
    """Compare ``answer(zeta, N)`` with a search through all assignments."""
    rng = np.random.default_rng(0)
    for K, N in [(5, 1), (4, 4)] + [(9, 2), (7, 3), (6, 4)] * 5:
        zeta = 1e-11 * 10 ** rng.uniform(0, 2, K)
        every_split = np.indices([N] * K).reshape(K, -1).T
        _compare(answer, zeta, N, _cost(zeta, every_split).min())
    # With ten different gains and ten subgroups, each of the 100 users can cost 1.
    zeta = rng.permutation(np.repeat(2.0 ** np.arange(10), [1, 19] * 5))
    _compare(answer, zeta, 10, 100)
    print("Correct.")


def _compare(answer: Split, zeta: Array, N: int, least: float) -> None:
    labels = np.asarray(answer(zeta.copy(), N))
    assert labels.shape == zeta.shape, "Return one subgroup for each user."
    assert set(labels.tolist()) == set(range(N)), "Use each label from 0 to N - 1."
    limit = least * (1 + 1e-9)
    if _cost(zeta, labels) < limit:
        return
    assert _cost(np.sort(zeta), labels) > limit, (
        "These labels fit the sorted gains. Return them in the users' original order."
    )
    sizes = np.bincount(labels.astype(int))
    advice = "Try every place for the cuts, and do not choose one cut at a time."
    if np.ptp(sizes) <= 1:
        advice = "The best subgroups need not have equal sizes."
    raise AssertionError(f"A cheaper split exists. {advice}")


def _cost(zeta: Array, labels: Indices) -> Array:
    """The cost of each split in `labels`, whose last axis is the users."""
    together = labels[..., :, None] == labels[..., None, :]
    weakest = np.where(together, zeta, np.inf).min(axis=-1)
    return (zeta / weakest).sum(axis=-1)
