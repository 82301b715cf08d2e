"""Chapter 7's homework, solved. ch07.md has the reasoning."""

import numpy as np
import pytest

import cfbook as cf
from tests.networks import reader_network
from tests.pages import page


def root_bracket(model, mu_bar, lam, longest):
    """Two ratios around the root of phi, if row m has a length up to longest[m]."""
    grad_a, D = page("07").full_arrays(model)
    s = page("07").root_disturbance(model, mu_bar)
    A, C = np.tensordot(lam, grad_a, 1), np.tensordot(lam / s, D, 1) * mu_bar
    q = np.sum(lam / s)

    def phi(t):
        return longest @ np.linalg.norm((A - t * C).clip(0), axis=1) - t * q

    low, high = 0, 2 * phi(0) / q
    while high - low > 1e-6 * high:
        t = (low + high) / 2
        low, high = (low, t) if phi(t) <= 0 else (t, high)
    return low, high


def budget_bound(model, mu_bar, lam, budget):
    if lam.min() < 0:
        raise ValueError("a multiplier must not be negative")
    return np.log1p(root_bracket(model, mu_bar, lam, np.sqrt(budget))[1] ** 2)


def test_the_check_accepts_the_solution(capsys):
    page("07").check_budgets(budget_bound)
    assert capsys.readouterr().out == "Correct.\n"


def rate(t):
    return np.log1p(t**2)


@pytest.mark.parametrize(
    ("exponent", "end", "result", "hint"),
    [
        pytest.param(0, 1, rate, "not the best", id="no budgets"),
        pytest.param(1, 1, rate, "how long can a row", id="no square root"),
        pytest.param(0.5, 0, rate, "phi <= 0", id="wrong end"),
        pytest.param(0.5, 1, rate, "negative multiplier", id="no check of the signs"),
        pytest.param(0.5, 1, float, "the ratio t", id="returns t"),
        pytest.param(0.5, 1, np.square, "the SINR", id="returns the SINR"),
        pytest.param(0.5, 1, lambda t: np.log2(1 + t**2), "bit/s/Hz", id="bits"),
        pytest.param(0.5, 1, np.log1p, "every budget equal to 1", id="no square"),
        pytest.param(0.5, 1, lambda t: None, "one number", id="returns nothing"),
    ],
)
def test_the_check_rejects_a_mistake(exponent, end, result, hint):
    def answer(model, mu_bar, lam, budget):
        return result(root_bracket(model, mu_bar, lam, budget**exponent)[end])

    with pytest.raises(AssertionError, match=hint):
        page("07").check_budgets(answer)


def test_the_check_rejects_the_solver_s_bound_in_place_of_the_arguments():
    def answer(model, mu_bar, lam, budget):
        return cf.solve(model.net, budget=budget, tol=1e-8).upper_bound

    with pytest.raises(AssertionError, match="same mu_bar and lam"):
        page("07").check_budgets(answer)


@pytest.mark.parametrize("seed", range(6))
def test_the_better_single_user_bound(seed):
    net = reader_network(seed)
    model, optimum = cf.rate_model(net), cf.solve(net).min_rate
    for k, n in enumerate(net.group):
        b, D = model.b[:, k], model.own[:, k]
        noise, beam = b.sum(), np.sqrt(np.sum(b**2 / D))
        point = np.outer(b / D, np.arange(net.n_groups) == n)
        thetas = noise / beam**2 * np.array([1, 0, 1e12, 0.9, 1.1])
        lam = np.eye(net.n_users)[k]
        bounds = [cf.certify(model, theta * point, lam).upper_bound for theta in thetas]
        t = np.sqrt(np.expm1(bounds))
        assert t == pytest.approx(
            noise * np.hypot(1, thetas * beam) / (1 + thetas * noise)
        )
        assert t[:3] == pytest.approx([(noise**-2 + beam**-2) ** -0.5, noise, beam])
        assert optimum <= bounds[0] == min(bounds)
