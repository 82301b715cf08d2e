"""Chapter 5's prose, and its own code on networks other than the one on its page."""

import numpy as np
import pytest
from scipy.special import logsumexp

import cfbook as cf
from tests.networks import reader_network
from tests.pages import executed, page

SIGMAS = (0.5, 100, 10_000)


@pytest.fixture(scope="module")
def run():
    return executed("05")


def explored(run, sigma):
    """The share at the softmin's peak, the bias there, and the weights."""
    net, code = run.net, page("05")
    theta = code.best_share(net, lambda R: cf.softmin(R, sigma))
    R = code.rates_at(net, theta)
    bias = code.rates_at(net, run.corner).min() - R.min()
    return theta, bias, cf.softmin_weights(R, sigma)


def test_the_formula_as_written_underflows(run):
    assert np.exp(-2000 * run.three).sum() == 0


def test_the_explorers_bias_falls_except_where_the_peak_crosses_the_corner(run):
    sigmas = np.array([1, 5, 10, 20, 50, 100, 300, 3000])
    theta, bias = np.transpose([explored(run, sigma)[:2] for sigma in sigmas])
    assert (bias > 0).all() and (bias < np.log(5) / sigmas).all()
    assert sigmas[1:][np.diff(bias) > 0].tolist() == [300]
    assert bias[5] < 2e-4 and bias[6] < 1e-3 and bias[7] < 1e-4
    assert (theta[:5] > run.corner).all() and (theta[6:] < run.corner).all()


def test_the_weight_gathers_on_the_two_users_who_form_the_corner(run):
    lowest = page("05").rates_at(run.net, run.corner).argsort()[:2]
    assert explored(run, 3000)[2][lowest].sum() > 0.99


@pytest.mark.parametrize("sigma", [1, 10, 30])
def test_the_example_is_a_softmin_with_the_stated_slopes_and_curvature(sigma):
    example, (x, y), h = page("05").example, (0.07, 0.4), 1e-4
    rates = np.array([1 + x, 1 - x]) - y**2 / 2
    assert example(x, y, sigma) == pytest.approx(cf.softmin(rates, sigma))
    slopes = page("05").finite_differences(
        lambda at: example(*at, sigma), np.array([x, y])
    )
    assert np.diff(page("05").ascend((x, y), sigma, 1, 1), axis=0)[0] == pytest.approx(
        slopes
    )
    bend = np.diff(example(x + np.array([-h, 0, h]), y, sigma), 2)[0] / h**2
    assert -bend == pytest.approx(sigma / np.cosh(sigma * x) ** 2, rel=1e-4)


def test_the_short_step_settles_and_the_long_one_jumps_across(run):
    short, long = (path[:, 0] for path in run.across.values())
    assert (np.diff(run.heights["step size 1/Λ"]) > 0).all() and abs(short[-1]) < 1e-3
    assert (long[2:] * long[1:-1] < 0).all() and np.abs(long).min() > 0.1


def test_about_sigma_steps_leave_a_third_of_the_way(run):
    for sigma in (3, 30):
        y = page("05").ascend((0, 1), sigma, 1 / sigma, sigma)[-1, 1]
        assert y == pytest.approx(1 / 3, abs=0.05)
    assert run.along[30][-1, 1] > run.along[30][0, 1] / 2


def test_the_bias_is_positive_and_below_its_bound(run):
    assert (run.bias > 0).all() and (run.bias <= np.log(5) / run.sigmas).all()


def test_ten_times_sigma_is_a_tenth_of_the_bias_and_ten_times_the_curvature(run):
    assert run.sigmas[[3, 5]].tolist() == [100, 1000]
    assert 8 < run.bias[3] / run.bias[5] < 12
    assert 8 < run.curvature[5] / run.curvature[3] < 12


def test_the_softmin_of_two_bells_has_a_valley(run):
    assert run.bells[1] < min(run.bells[0], run.bells[2])


def model_and_point(seed, name):
    net = reader_network(seed)
    point = np.random.default_rng(seed).random((net.n_aps, net.n_groups))
    return cf.rate_model(net, name), cf.project(point)


@pytest.mark.parametrize("seed", range(12))
def test_softmin_agrees_with_scipy_and_the_package(seed):
    model, mu = model_and_point(seed, "exact")
    rates = model.rates(mu)
    for sigma in SIGMAS:
        value = page("05").softmin(rates, sigma)
        expected = -logsumexp(-sigma * rates, b=1 / rates.size) / sigma
        assert value == pytest.approx(expected)
        assert value == pytest.approx(cf.softmin(rates, sigma))


@pytest.mark.parametrize("name", ["exact", "paper"])
@pytest.mark.parametrize("seed", range(12))
def test_gradient_agrees_with_the_package_and_finite_differences(seed, name):
    model, mu = model_and_point(seed, name)
    for sigma in SIGMAS:
        expected = cf.Smoothed(model, mu, sigma).gradient()
        np.testing.assert_allclose(
            page("05").gradient(model, mu, sigma), expected, rtol=1e-8, atol=1e-12
        )
    numeric = page("05").finite_differences(
        lambda point: cf.softmin(model.rates(point), 100), mu
    )
    np.testing.assert_allclose(page("05").gradient(model, mu, 100), numeric, atol=1e-6)
