"""Chapter 3's homework: the solutions are right, and the check rejects mistakes."""

import numpy as np
import pytest

import cfbook as cf
from cfbook_figures.homework.ch03 import check_phase_error


def rates_with_phase_error(net, eta, max_angle):
    rho_d, gamma = net.radio.rho_d, cf.estimate_variance(net)
    shrink = np.sinc(max_angle / np.pi)  # sin(phi) / phi, and 1 at phi = 0
    means = shrink * np.sqrt(np.pi / 4 * rho_d * eta[:, net.group] * gamma)
    c = 1 + rho_d * eta.sum(axis=1) @ net.gain - (means**2).sum(axis=0)
    return np.log1p(means.sum(axis=0) ** 2 / c)


def test_the_check_accepts_the_solution(capsys):
    check_phase_error(rates_with_phase_error)
    assert capsys.readouterr().out == "Correct.\n"


def ignores_the_error(net, eta, max_angle):
    return cf.rates(net, eta)


def keeps_the_variance(net, eta, max_angle):
    return np.log1p(np.sinc(max_angle / np.pi) ** 2 * np.expm1(cf.rates(net, eta)))


def loses_power(net, eta, max_angle):
    return cf.rates(net, np.sinc(max_angle / np.pi) ** 2 * eta)


def halves_the_range(net, eta, max_angle):
    return rates_with_phase_error(net, eta, max_angle / 2)


def takes_sinc_for_sin_x_over_x(net, eta, max_angle):
    return rates_with_phase_error(net, eta, np.pi * max_angle)


def divides_by_the_angle(net, eta, max_angle):
    return rates_with_phase_error(net, eta, max_angle or np.nan)


def starts_from_the_papers_model(net, eta, max_angle):
    return cf.rates(net, eta, "paper")


@pytest.mark.parametrize(
    ("mistake", "hint"),
    [
        (ignores_the_error, "rates with no phase error"),
        (keeps_the_variance, "Where does its lost power go"),
        (loses_power, "no power is lost"),
        (halves_the_range, "from -max_angle to max_angle"),
        (takes_sinc_for_sin_x_over_x, "Find the mean of the rotation"),
        (divides_by_the_angle, "zero by zero"),
        (starts_from_the_papers_model, "Start from the exact model"),
        (lambda *case: rates_with_phase_error(*case) / np.log(2), "not bit/s/Hz"),
        (lambda *case: np.expm1(rates_with_phase_error(*case)), "not the SINR"),
        (lambda *case: rates_with_phase_error(*case) / 2, "those of the exact model"),
        (lambda *case: rates_with_phase_error(*case).min(), "for each user"),
    ],
)
def test_the_check_rejects_each_mistake_with_its_own_hint(mistake, hint):
    with pytest.raises(AssertionError, match=hint):
        check_phase_error(mistake)


@pytest.mark.parametrize("n_users", [1, 2, 5])
def test_the_closed_form_for_one_ap_is_the_proved_optimum(n_users):
    square = cf.Propagation(side_km=0.3)
    net = cf.Network.random(1, [1] * n_users, seed=n_users, propagation=square)
    rho_d, gamma = net.radio.rho_d, cf.estimate_variance(net)
    cost = (1 + rho_d * net.gain) / (np.pi / 4 * rho_d * gamma)
    rate = -np.log1p(-1 / cost.sum())
    assert np.allclose(cf.rates(net, cost / cost.sum()) / rate, 1)
    solution = cf.solve(net, tol=1e-6)
    assert solution.upper_bound == pytest.approx(rate, rel=2e-6)
