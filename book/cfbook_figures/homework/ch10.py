"""The check of chapter 10's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

import cfbook as cf

# The groups' sizes and pilots. Each case can reveal one more mistake than the last.
CASES = [
    ([1, 1], [0, 0], "Return a rate, not an SINR. Does gamma count both groups?"),
    ([1, 1, 1], [0, 0, 0], "Square each group's sum first, then add the groups."),
    ([2, 3, 1, 2], [1, 0, 1, 0], "Only groups on the user's own pilot interfere."),
    ([2, 1, 2], [3, 1, 3], "A group with its own pilot has no ceiling: np.inf."),
]


def check_ceiling(
    answer: Callable[[cf.Network, NDArray[np.float64]], ArrayLike],
) -> None:
    """Test that the rates close in on ``answer(net, eta)`` as antennas are added."""
    area = cf.Propagation(side_km=0.4)
    for seed, (sizes, pilot, hint) in enumerate(CASES):
        net = cf.Network.random(6, sizes, seed, pilot=pilot, propagation=area)
        eta = np.random.default_rng(seed).dirichlet(np.ones(len(sizes)), size=6)
        ceiling = np.asarray(answer(net, eta.copy()), dtype=float)
        assert ceiling.shape == (net.n_users,), "Return one rate for each user."
        assert (ceiling > 0).all(), f"Every ceiling is above 0. {hint}"

        # With conjugate beams, twice the antennas halve what 1 / SINR has left to fall.
        left = []
        for antennas in (1000, 2000):
            rates = cf.rates(net.replace(antennas=antennas, beam="conjugate"), eta)
            with np.errstate(over="ignore"):
                left.append(1 / np.expm1(rates) - 1 / np.expm1(ceiling))
        assert np.allclose(left[0], 2 * left[1], rtol=1e-3, atol=0), hint
    print("Correct.")
