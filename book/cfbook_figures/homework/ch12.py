"""The check of chapter 12's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

import cfbook as cf

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]

BLOCKS = 20_000
# Users, antennas, the correlation of neighbouring antennas, the pilot power in W, and
# what is new in that case.
CASES = [
    (2, 2, 0.0, 1e4, "Has the beam the mean power 1? Is rho_d included?"),
    (2, 4, 0.9, 1e4, "Correlation changes the variance: use the traces."),
    (3, 3, 0.7, 1e-4, "The pilots are weak here, so an estimate is not a channel."),
]


def check_conjugate_moments(
    answer: Callable[[cf.Network, Complex], tuple[ArrayLike, ArrayLike]],
) -> None:
    """Compare ``answer(net, corr)`` with a simulation on three networks."""
    rng, area = np.random.default_rng(1), cf.Propagation(side_km=0.4)
    for seed, (K, L, neighbours, pilot_w, hint) in enumerate(CASES):
        radio = cf.Radio(pilot_power_w=pilot_w)
        net = cf.Network.random(
            3, [1] * K, seed, radio=radio, propagation=area, antennas=L
        )
        corr = _correlation(net, neighbours, rng)
        mean, variance = map(np.asarray, answer(net, corr.copy()))
        assert mean.shape == variance.shape == (3, K, K), "Return two (M, K, N) arrays."

        e = _simulated_links(net, corr, rng)
        mean_square = np.mean(abs(e) ** 2, axis=-1)
        miss = abs(mean - e.mean(axis=-1))
        assert (miss < 0.04 * np.sqrt(mean_square)).all(), f"Wrong mean. {hint}"
        assert not np.allclose(variance, mean_square, rtol=0.1, atol=0), (
            "Wrong variance: that is the mean square. Subtract the squared mean."
        )
        assert np.allclose(variance, e.var(axis=-1), rtol=0.1, atol=0), (
            f"Wrong variance. {hint}"
        )
    print("Correct.")


def _correlation(
    net: cf.Network, neighbours: float, rng: np.random.Generator
) -> Complex:
    """(M, K, L, L) matrices with a random direction for each link."""
    apart = np.subtract.outer(range(net.antennas), range(net.antennas))
    phase = rng.uniform(-np.pi, np.pi, (*net.gain.shape, 1, 1))
    return neighbours ** abs(apart) * np.exp(1j * phase * apart)


def _simulated_links(
    net: cf.Network, corr: Complex, rng: np.random.Generator
) -> Complex:
    """(M, K, N, blocks) samples of e, for users with a group and a pilot each."""
    shape = (net.n_aps, net.n_users, net.antennas, BLOCKS)
    root = np.sqrt(net.gain)[..., None, None] * np.linalg.cholesky(corr)
    h = root @ cf.complex_normal(rng, shape)
    energy = net.radio.rho_p * net.radio.pilot_length
    y = np.sqrt(energy) * h + cf.complex_normal(rng, shape)
    # The linear estimate with the least squared error on these very blocks.
    estimate = h @ y.conj().mT @ np.linalg.solve(y @ y.conj().mT, y)
    power = np.sum(abs(estimate) ** 2, axis=(2, 3), keepdims=True) / BLOCKS
    beams = estimate.conj() / np.sqrt(power)
    return np.sqrt(net.radio.rho_d) * np.einsum("mklb,mnlb->mknb", h, beams)
