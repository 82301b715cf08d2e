"""Chapter 5's homework, solved. ch05.md has the reasoning."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import softmax

import cfbook as cf
from tests.pages import page


def log_gradient(model, mu, sigma):
    a, disturbance = model.signal(mu), model.interference(mu)
    R = np.log1p(a**2 / disturbance)
    w = np.exp(-sigma * np.log(R / R.min()))
    return weighted_gradient(model, mu, w / w.sum() / R)


def weighted_gradient(model, mu, factors):
    """The gradient of sum_k factors[k] R_k, with the factors held fixed."""
    a, disturbance = model.signal(mu), model.interference(mu)
    multipliers = factors * a / (a**2 + disturbance)
    pull = 2 * model.signal_gradient(multipliers)
    drag = 2 * model.interference_slope(multipliers * a / disturbance)
    return pull - drag * mu


def test_the_check_accepts_the_solution(capsys):
    page("05").check_log_gradient(log_gradient)
    assert capsys.readouterr().out == "Correct.\n"


def without_the_chain_rule(model, mu, sigma):
    return weighted_gradient(model, mu, softmax(-sigma * np.log(model.rates(mu))))


def with_the_old_weights(model, mu, sigma):
    R = model.rates(mu)
    return weighted_gradient(model, mu, softmax(-sigma * R) / R)


def without_the_shift(model, mu, sigma):
    R = model.rates(mu)
    return weighted_gradient(model, mu, R**-sigma / np.sum(R**-sigma) / R)


def without_the_other_groups(model, mu, sigma):
    a, disturbance = model.signal(mu), model.interference(mu)
    R = model.rates(mu)
    factor = 2 * softmax(-sigma * np.log(R)) / R * a**2 / (a**2 + disturbance)
    outsiders = model.group[:, None] != np.arange(mu.shape[1])
    forgotten = (model.other * factor / disturbance) @ outsiders
    return log_gradient(model, mu, sigma) + forgotten * mu


def always_exact(model, mu, sigma):
    return log_gradient(cf.rate_model(model.net), mu, sigma)


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (without_the_chain_rule, "gradient of ln R"),
        (with_the_old_weights, "do to a weight"),
        (without_the_other_groups, "Every beam"),
        (always_exact, "model you are given"),
        (without_the_shift, "not finite"),
        (lambda *arguments: log_gradient(*arguments).ravel(), "shape"),
    ],
)
def test_the_check_rejects(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        page("05").check_log_gradient(wrong)


@pytest.mark.parametrize("sigma", [0.5, 3, 10])
def test_the_softmin_is_the_least_weighted_rate_plus_penalty(sigma):
    R, others = np.random.default_rng(0).uniform(0.4, 0.8, (2, 6))

    def penalised(logits):
        w = softmax(logits)
        return w @ R + w @ np.log(R.size * w) / sigma

    least = minimize(penalised, np.zeros(R.size), tol=1e-10)
    weights = cf.softmin_weights(R, sigma)
    assert least.fun == pytest.approx(cf.softmin(R, sigma), abs=1e-8)
    np.testing.assert_allclose(softmax(least.x), weights, atol=1e-4)
    assert weights @ R <= cf.softmin(R, sigma)
    chord = (cf.softmin(R, sigma) + cf.softmin(others, sigma)) / 2
    assert cf.softmin((R + others) / 2, sigma) >= chord
