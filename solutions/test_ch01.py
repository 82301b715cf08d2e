"""Chapter 1's homework: the solutions are right, and the check rejects mistakes."""

import numpy as np
import pytest

from cfbook_figures.homework.ch01 import check_learn_gains


def learn_gains(received, rho):
    power = np.mean(np.abs(received) ** 2, axis=0)
    return np.maximum(power - 1, 0) / rho


def test_the_check_accepts_the_solution(capsys):
    check_learn_gains(learn_gains)
    assert capsys.readouterr().out == "Correct.\n"


MISTAKES = {
    "keeps the noise": lambda y, rho: np.mean(np.abs(y) ** 2, axis=0) / rho,
    "can be negative": lambda y, rho: (np.mean(np.abs(y) ** 2, axis=0) - 1) / rho,
    "clips each block": lambda y, rho: np.maximum(np.abs(y) ** 2 - 1, 0).mean(0) / rho,
    "returns the SNR": lambda y, rho: learn_gains(y, 1),
    "uses one block": lambda y, rho: learn_gains(y[:1], rho),
    "returns zeros": lambda y, rho: np.zeros(y.shape[1:]),
}
HINTS = {
    "keeps the noise": "too high",
    "can be negative": "negative",
    "clips each block": "too high",
    "returns the SNR": "far too large",
    "uses one block": "every block",
    "returns zeros": "too low",
}


@pytest.mark.parametrize("name", MISTAKES)
def test_the_check_rejects_each_mistake_with_its_own_hint(name):
    with pytest.raises(AssertionError, match=HINTS[name]):
        check_learn_gains(MISTAKES[name])


def fading_powers(*shape):
    return (np.random.default_rng(0).normal(size=(2, *shape)) ** 2).mean(axis=0)


@pytest.mark.parametrize("n_users", [1, 4, 20])
def test_the_weakest_of_k_users_has_the_mean_one_over_k(n_users):
    weakest = fading_powers(20_000, n_users).min(axis=1)
    assert abs(weakest.mean() * n_users - 1) < 5 / np.sqrt(20_000)


@pytest.mark.parametrize("n_aps, percent", [(2, 60), (3, 8.3), (4, 0.82)])
def test_the_chance_that_some_user_has_only_faded_links(n_aps, percent):
    formula = 1 - (1 - (1 - np.exp(-0.1)) ** n_aps) ** 100
    assert 100 * formula == pytest.approx(percent, rel=0.01)
    faded = (fading_powers(10_000, n_aps, 100) <= 0.1).all(axis=1).any(axis=1)
    assert abs(faded.mean() - formula) < 5 * np.sqrt(formula * (1 - formula) / 10_000)
