"""The check of chapter 1's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

import cfbook as cf

BLOCKS = 4000


def check_learn_gains(answer: Callable[[np.ndarray, float], ArrayLike]) -> None:
    """Compare ``answer(received, rho)`` with the true gains of three networks."""
    rng = np.random.default_rng(1)
    for n_aps, sizes, watts in ((6, [3, 2], 0.2), (3, [4], 2.0), (8, [1, 1], 0.02)):
        net = cf.Network.random(n_aps, sizes, 0, radio=cf.Radio(pilot_power_w=watts))
        rho = net.radio.rho_p
        snr = rho * net.gain
        g, noise = cf.complex_normal(rng, (2, BLOCKS, *snr.shape))
        got = np.asarray(answer(np.sqrt(snr) * g + noise, rho))
        assert got.shape == snr.shape, "Return one gain for each link: (M, K)."
        assert np.isrealobj(got), "A gain is a ratio of powers, so it is real."
        assert np.isfinite(got).all(), "Some estimates are infinite or not a number."
        assert (got >= 0).all(), "A gain cannot be negative, even on a very weak link."
        miss = (rho * got - snr) / (snr + 1)
        assert np.abs(miss).max() < 5 / np.sqrt(BLOCKS), _hint(miss)
    print("Correct.")


def _hint(miss: np.ndarray) -> str:
    """What is wrong, from each link's error relative to the power received."""
    if np.median(miss) > 1e3:
        return "The estimates are far too large. A gain does not include the power rho."
    if miss.min() > -0.05:
        return (
            "The estimates are too high, most of all on weak links. How much of an "
            "observation's power is noise, and is all of it removed on average?"
        )
    if miss.max() < 0.05:
        return "The estimates are too low. What is the mean power of an observation?"
    return "The estimates scatter too widely around the gains. Do you use every block?"
