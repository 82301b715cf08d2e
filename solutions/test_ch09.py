"""The solutions of chapter 9's homework."""

from functools import partial

import numpy as np
import pytest
from scipy.special import gammaln

import cfbook as cf
from cfbook_figures.homework.ch09 import check_family_rates
from tests.pages import page


def family_moments(L, theta):
    log_mean = gammaln(L + 1 - theta / 2) - (gammaln(L) + gammaln(L + 1 - theta)) / 2
    G = np.exp(2 * log_mean)
    return G, L + 1 - theta - G


def family_rates(net, eta, theta, moments=family_moments):
    G, V = moments(net.antennas, theta)
    known = net.radio.rho_d * cf.estimate_variance(net) * eta[:, net.group]
    total = net.radio.rho_d * eta.sum(axis=1) @ net.gain
    a = np.sqrt(G * known).sum(axis=0)
    return np.log1p(a**2 / (1 + total - (1 - V) * known.sum(axis=0)))


def no_fluctuation(L, theta):
    return family_moments(L, theta)[0], 0


def mean_square_as_variance(L, theta):
    return family_moments(L, theta)[0], L + 1 - theta


def interpolated(L, theta):
    corners = np.transpose([family_moments(L, corner) for corner in range(3)])
    return [np.interp(theta, range(3), values) for values in corners]


def whole_budgets(net, eta, theta):
    return family_rates(net, eta / eta.sum(axis=1, keepdims=True), theta)


def right_on_one_link_or_for_named_beams(net, eta, theta):
    return family_rates(net, eta, theta if net.n_aps == 1 else round(theta))


def test_the_check_accepts_the_solution(capsys):
    check_family_rates(family_rates)
    assert capsys.readouterr().out == "Correct.\n"


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (partial(family_rates, moments=no_fluctuation), "Only for theta = 2"),
        (partial(family_rates, moments=mean_square_as_variance), "subtract"),
        (partial(family_rates, moments=interpolated), "Do not interpolate"),
        (lambda *given: family_rates(*given).min(), "each user"),
        (lambda *given: np.expm1(family_rates(*given)), r"ln\(1 \+ SINR\)"),
        (lambda net, eta, theta: cf.rates(net, eta), "mean power 1"),
        (whole_budgets, "may not spend all"),
        (right_on_one_link_or_for_named_beams, "your own G and V"),
    ],
)
def test_the_check_rejects_a_wrong_answer_with_the_right_hint(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        check_family_rates(wrong)


def simulated_power(beam, antennas):
    z = cf.complex_normal(np.random.default_rng(0), (40_000, antennas, 4))
    return np.linalg.norm(page("09").form_beams(z, beam), axis=1) ** 2


@pytest.mark.parametrize(
    ("beam", "antennas"), [("conjugate", 4), ("enhanced", 6), ("zero-forcing", 9)]
)
def test_the_standard_deviation_of_the_power_reaches_one_half(beam, antennas):
    assert simulated_power(beam, antennas).std() == pytest.approx(0.5, rel=0.04)
    assert simulated_power(beam, antennas - 1).std() > 0.55


def test_the_normalised_beam_has_a_constant_power():
    assert np.allclose(simulated_power("normalised", 1), 1)
