"""The check of chapter 9's homework."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

import cfbook as cf

Array = NDArray[np.float64]
Answer = Callable[[cf.Network, Array, float], ArrayLike]

NAMED: dict[float, str] = {0: "conjugate", 1: "normalised", 2: "enhanced"}


def check_family_rates(answer: Answer) -> None:
    """Test ``answer(net, eta, theta)`` on single links, and then on networks."""
    for theta in (*NAMED, 0.5, 1.5):
        for antennas in (3, 8):
            _check_one_link(answer, antennas, theta)
    for seed, (n_aps, sizes, antennas) in enumerate([(8, [2, 3], 2), (5, [4], 8)]):
        net = cf.Network.random(n_aps, sizes, seed, antennas=antennas)
        # The first column is the part of each budget that is not spent.
        shares = np.random.default_rng(seed).dirichlet([1] * (len(sizes) + 1), n_aps)
        _check_network(answer, net, shares[:, 1:])
    print("Correct.")


def _sinr(answer: Answer, net: cf.Network, eta: Array, theta: float) -> Array:
    rates = np.asarray(answer(net, eta.copy(), theta), dtype=float)
    assert rates.shape == (net.n_users,), "Return one rate for each user."
    assert ((rates > 0) & (rates < 50)).all(), "Return ln(1 + SINR), which is above 0."
    return np.expm1(rates)


def _implied_moments(answer: Answer, antennas: int, theta: float) -> tuple[float, ...]:
    """The G and V that the answer uses, read from one perfectly known link."""
    radio = cf.Radio(pilot_power_w=1e9)
    inverse = []
    for snr in (0.5, 1):
        link = cf.Network([[snr / radio.rho_d]], [0], radio, antennas=antennas)
        inverse.append(1 / _sinr(answer, link, np.ones((1, 1)), theta)[0])
    G = 1 / (inverse[0] - inverse[1])
    return G, G * inverse[1] - 1


@cache
def _simulated_link(antennas: int, theta: float) -> Array:
    """What the user receives in each of many blocks."""
    z = cf.complex_normal(np.random.default_rng(0), (100_000, antennas))
    beam = z.conj() / np.linalg.norm(z, axis=1, keepdims=True) ** theta
    power = np.mean(np.linalg.norm(beam, axis=1) ** 2)
    return (z * beam).sum(axis=1).real / np.sqrt(power)


def _check_one_link(answer: Answer, antennas: int, theta: float) -> None:
    received = _simulated_link(antennas, theta)
    G, V = _implied_moments(answer, antennas, theta)
    where = f"On one link with L = {antennas} and theta = {theta}"
    hint = "Is your beam's mean power 1, and do you return ln(1 + SINR)?"
    if theta not in NAMED:
        hint = "Do not interpolate: the lemma holds for any real exponent."
    assert np.isclose(G, received.mean() ** 2, rtol=0.01), (
        f"{where}, your array gain is not that of a simulation. {hint}"
    )
    hint = "V is a variance: subtract the squared mean from the mean square."
    if received.var() > V:
        hint = "Only for theta = 2 is the received amplitude constant."
    assert np.isclose(V, received.var(), rtol=0.03, atol=1e-4), (
        f"{where}, your fluctuation is not that of a simulation. {hint}"
    )


def _check_network(answer: Answer, net: cf.Network, eta: Array) -> None:
    for theta, beam in NAMED.items():
        known = np.expm1(cf.rates(net.replace(beam=beam), eta))
        assert np.allclose(_sinr(answer, net, eta, theta), known, rtol=1e-4, atol=0), (
            f"One link is right, but a network with the {beam} beam is not. Count the "
            "estimation error and the other groups. An AP may not spend all its power."
        )
    # Whatever the network, each user's G / SINR is a straight line in V.
    slopes = []
    start = (net.antennas - 1) / _sinr(answer, net, eta, 2)
    for theta in (0, 0.5, 1.5):
        G, V = _implied_moments(answer, net.antennas, theta)
        slopes.append((G / _sinr(answer, net, eta, theta) - start) / V)
    assert np.allclose(slopes, slopes[0], rtol=1e-3, atol=0), (
        "Between the named beams, your rates do not follow from your own G and V. "
        "The leakage X is the same for every theta."
    )
