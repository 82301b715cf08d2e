"""The check of chapter 3's homework."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import cfbook as cf

BLOCKS = 40_000
TOLERANCE = 0.025  # nat/s/Hz


class Case(NamedTuple):
    """A random network, and the largest phase error in radians."""

    n_aps: int
    group_sizes: tuple[int, ...]
    side_km: float
    max_angle: float


# The second has enough noise to tell a loss of power from a loss of coherence.
CASES = (Case(4, (2, 1), 0.2, 0), Case(2, (1,), 0.6, 1), Case(5, (1, 2, 1), 0.2, 1.5))


class Powers(NamedTuple):
    """Simulated (K,) powers in noise units: the useful signal, and all else."""

    signal: np.ndarray
    disturbance: np.ndarray

    @property
    def rates(self) -> np.ndarray:
        """The use-and-then-forget bound, in nat/s/Hz."""
        return np.log1p(self.signal / self.disturbance)


def check_phase_error(
    answer: Callable[[cf.Network, np.ndarray, float], ArrayLike],
) -> None:
    """Compare ``answer(net, eta, max_angle)`` with a simulation on three networks."""
    for case in CASES:
        net, eta = _setting(case)
        measured = _simulate(case).rates
        got = np.asarray(answer(net, eta, float(case.max_angle)))
        assert got.shape == measured.shape, "Return one rate for each user: (K,)."
        assert _close(got, measured), (
            f"With max_angle = {case.max_angle} you return {got.round(2)}, but a "
            f"simulation gives {measured.round(2)}. {_hint(got, case)}"
        )
    print("Correct.")


def _hint(got: np.ndarray, case: Case) -> str:
    """Name the mistake whose simulated rates are nearest to `got`, if any is near."""
    if not np.isfinite(got).all():
        return "Do you divide zero by zero? Use the limit there."
    net, eta = _setting(case)
    right, ideal = _simulate(case), _simulate(case._replace(max_angle=0))
    if case.max_angle == 0:
        otherwise = "With no phase error, the rates must be those of the exact model."
        mistakes = {
            "Start from the exact model, not from (10).": cf.rates(net, eta, "paper"),
            "Return nat/s/Hz, not bit/s/Hz.": right.rates / np.log(2),
            "Return the rate, not the SINR.": np.expm1(right.rates),
        }
    else:
        otherwise = "Find the mean of the rotation, and then the mean of each term."
        same_variance = Powers(right.signal, ideal.disturbance)
        kept = right.signal / ideal.signal
        less_power = Powers(right.signal, 1 + kept * (ideal.disturbance - 1))
        half_angle = _simulate(case._replace(max_angle=case.max_angle / 2))
        mistakes = {
            "These are the rates with no phase error. Use max_angle.": ideal.rates,
            "The mean is right. Where does its lost power go?": same_variance.rates,
            "A rotation has modulus 1, so no power is lost.": less_power.rates,
            "The angles run from -max_angle to max_angle.": half_angle.rates,
        }
    nearest = min(mistakes, key=lambda hint: np.abs(got - mistakes[hint]).max())
    return nearest if _close(got, mistakes[nearest]) else otherwise


def _close(got: np.ndarray, rates: np.ndarray) -> bool:
    return np.allclose(got, rates, rtol=0, atol=TOLERANCE)


def _setting(case: Case) -> tuple[cf.Network, np.ndarray]:
    """A network, and unequal shares that leave some power unused."""
    area = cf.Propagation(side_km=case.side_km)
    net = cf.Network.random(case.n_aps, case.group_sizes, 0, propagation=area)
    shares = np.random.default_rng(1).dirichlet(np.ones(net.n_groups), net.n_aps)
    return net, 0.9 * shares


@cache
def _simulate(case: Case) -> Powers:
    net, eta = _setting(case)
    rng = np.random.default_rng(2)
    h = np.sqrt(net.gain) * cf.complex_normal(rng, (BLOCKS, *net.gain.shape))
    y = np.sqrt(net.radio.rho_p * net.radio.pilot_length) * h @ net.membership
    y += cf.complex_normal(rng, y.shape)
    angle = case.max_angle * rng.uniform(-1, 1, (BLOCKS, net.n_aps, 1)) - np.angle(y)
    sent = np.sqrt(net.radio.rho_d * eta) * np.exp(1j * angle)
    e = np.einsum("bmk,bmn->bkn", h, sent)
    signal = np.abs(e.mean(axis=0)[range(net.n_users), net.group]) ** 2
    received = 1 + np.mean(np.abs(e) ** 2, axis=0).sum(axis=1)
    return Powers(signal, received - signal)
