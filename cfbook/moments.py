"""Simulated moments, which describe any channel and local precoder (chapter 12).

If the APs' terms are independent, the use-and-then-forget bound needs only the mean
and the variance of each effective channel. rate_models/simulated.py has the formula.
"""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from cfbook._checks import Array, Indices, Mask
from cfbook._checks.moments import Complex, check_users, checked_moments
from cfbook._checks.network import checked_group, serving_mask
from cfbook.network import Topology


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LinkMoments(Topology):
    """The mean and variance of every effective channel, as a simulation gives them.

    It stands where a :class:`Network` does in :func:`solve`, :func:`rates`,
    :func:`equal_power` and :func:`rate_model`, and keeps read-only copies of its
    arrays. ``g[m,k,n]`` is what user k receives when AP m puts its whole budget on
    the beam of group n. Beams have mean power 1, and so has the noise. The terms of
    different APs must be independent, which rules out a centralised precoder.

    The signal is the real part of the mean of the user's own channel, and the
    imaginary part counts as interference. A proof is for this bound and for the moments
    given: powers that were tuned to few samples should be judged on fresh ones.

    Args:
        mean: (M, K, N) the mean of g, real or complex, in noise units.
        variance: (M, K, N) the mean of ``abs(g - mean)**2``.
        group: (K,) each user's group, 0 to N - 1, in any order.
        serving: (M, N) booleans: whether AP m serves group n. By default all do.

    >>> from cfbook import solve
    >>> links = LinkMoments([[[2.0]], [[-1.0]]], [[[0.0]], [[0.0]]], group=[0])
    >>> solve(links).eta.round(2).tolist()
    [[1.0], [0.0]]
    """

    mean: Complex
    variance: Array
    group: Indices
    serving: Mask

    def __init__(
        self,
        mean: ArrayLike,
        variance: ArrayLike,
        group: ArrayLike,
        serving: ArrayLike | None = None,
    ) -> None:
        mean, variance = checked_moments(mean, variance)
        M, K, N = mean.shape
        group = checked_group(group, K, "The users are the second axis of mean")
        serving = serving_mask(serving, (M, N))
        check_users(mean, group, serving)
        self._keep(mean=mean, variance=variance, group=group, serving=serving)

    def __repr__(self) -> str:
        return f"LinkMoments({self.n_aps} APs, groups of {self.group_sizes})"
