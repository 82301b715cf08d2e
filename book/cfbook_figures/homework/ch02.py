"""The check of chapter 2's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

import cfbook as cf

BLOCKS = 10_000


def check_mismatched_error(
    answer: Callable[[cf.Network, np.ndarray], ArrayLike],
) -> None:
    """Compare ``answer(net, assumed)`` with simulated estimates on three networks."""
    rng = np.random.default_rng(1)
    for n_aps, sizes, tau_p in ((4, [3, 2], 20), (3, [4], 5), (5, [1, 2, 1], 10)):
        net = cf.Network.random(n_aps, sizes, 0, radio=cf.Radio(pilot_length=tau_p))
        assumed = net.gain * cf.from_db(rng.normal(0, 5, net.gain.shape))
        believed = net.replace(gain=assumed)
        h = np.sqrt(net.gain) * cf.complex_normal(rng, (BLOCKS, *net.gain.shape))
        y = np.sqrt(net.radio.rho_p * tau_p) * h @ net.membership
        y += cf.complex_normal(rng, y.shape)
        measured = np.mean(np.abs(h - cf.mmse_estimate(believed, y)) ** 2, axis=0)

        got = np.asarray(answer(net, assumed))
        assert got.shape == measured.shape, "Return one error for each link: (M, K)."
        assert _close(got, measured), _hint(got, net, believed)
    print("Correct.")


def _close(got: np.ndarray, expected: np.ndarray) -> bool:
    return np.allclose(got, expected, rtol=5 / np.sqrt(BLOCKS), atol=0)


def _hint(got: np.ndarray, net: cf.Network, believed: cf.Network) -> str:
    if _close(got, net.gain - cf.estimate_variance(net)):
        return "This is the error with the right gains. Where does `assumed` enter?"
    if _close(got, believed.gain - cf.estimate_variance(believed)):
        return "This is the error that the AP expects, but y comes from the true gains."
    if _close(got, net.gain - cf.estimate_variance(believed)):
        return (
            "Subtracting the estimate's variance needs an error that is uncorrelated "
            "with y, and with a wrong multiple it is not. Expand the square instead."
        )
    if net.radio.pilot_length != cf.Radio().pilot_length:
        return (
            "This is right for pilots of 20 symbols, but not for "
            f"{net.radio.pilot_length}. Do you take the length from net.radio?"
        )
    return (
        "This differs from a simulation. The AP's multiple comes from the assumed "
        "gains, while the variance of y and its correlation with h are the true ones."
    )
