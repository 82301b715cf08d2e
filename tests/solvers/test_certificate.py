from decimal import Decimal

import numpy as np
import pytest
from scipy.optimize import brentq

import cfbook as cf
from tests.networks import CASE_NAMES, reference_case


@pytest.mark.parametrize("model", ["exact", "paper"])
@pytest.mark.parametrize("name", CASE_NAMES)
def test_any_point_and_any_weights_give_a_valid_bound(name, model):
    net, case = reference_case(name)
    form, optimum = cf.rate_model(net, model), case[model]["optimum"][0]
    tight = cf.solve(net, model=model, tol=1e-6).certificate
    rng = np.random.default_rng(0)
    assert cf.single_user_bound(form) >= optimum
    for noise in [0, 1e-6, 1e-3, 0.1, 3]:
        point = tight.point + noise * rng.normal(size=tight.point.shape)
        weights = tight.weights + noise * rng.random(net.n_users)
        assert cf.certify(form, point, weights).upper_bound >= optimum


def test_matches_the_formula_written_out_densely():
    net, case = reference_case("tiny")
    form, x, lam = cf.rate_model(net), np.sqrt(case["probe_eta"]), np.array([1, 5, 2])
    own = net.membership[:, None, :]
    D = form.own.T[..., None] * own + form.other.T[..., None] * (1 - own)
    s = np.sqrt(1 + (D * x**2).sum((1, 2)))
    A = np.tensordot(lam, form.b.T[..., None] * own, 1)
    C, q = np.tensordot(lam / s, D * x, 1), (lam / s).sum()
    t = brentq(
        lambda t: np.linalg.norm((A - t * C).clip(0), axis=1).sum() - t * q, 0, 99
    )
    assert cf.certify(form, x, lam).upper_bound == pytest.approx(np.log1p(t**2), 1e-9)


@pytest.mark.parametrize("weights", [[0, 0, 0], [1, -1, 1], [1, 1], [1, np.nan, 1]])
def test_bad_weights(weights):
    form = cf.rate_model(reference_case("tiny")[0])
    with pytest.raises(ValueError, match="weights"):
        cf.certify(form, np.ones((4, 2)), weights)


def one_user(b, D):
    """A network with one user, and a rate model with the coefficients given."""

    class Given(cf.RateModel):
        def coefficients(self, net):
            return np.c_[b], np.c_[D], np.c_[D]

    return cf.Network(np.full((len(b), 1), 1e-11), [0]), Given


def test_rounding_never_takes_a_bound_below_the_optimum():
    # With one link, full power is best and both bounds can be exact. So without a
    # margin they would be rounded down about half the time.
    for b, D in np.random.default_rng(0).lognormal(0, 2, (100, 2)):
        steady, fading = (cf.rate_model(*one_user([b], [d])) for d in (0.0, D))
        bound = Decimal(cf.single_user_bound(steady))
        assert 0 < bound / (1 + Decimal(b) ** 2).ln() - 1 < 1e-9
        bound = Decimal(cf.certify(fading, [[1.0]], [1.0]).upper_bound)
        assert 0 < bound / (1 + Decimal(b) ** 2 / (1 + Decimal(D))).ln() - 1 < 1e-9


def test_rounding_never_keeps_the_search_from_crossing_the_root():
    form, rng = cf.rate_model(cf.small_network()), np.random.default_rng(0)
    for _ in range(100):
        assert cf.certify(form, rng.random((6, 2)), rng.random(5)).upper_bound < 9


def test_a_negative_b_does_not_lower_the_single_user_bound():
    net, model = one_user([2.0, -1.9], [1.0, 1.0])
    feasible = cf.rates(net, [[1], [0]], model)[0]
    assert feasible == pytest.approx(np.log(3))
    assert cf.single_user_bound(cf.rate_model(net, model)) == pytest.approx(np.log(5))
    assert cf.rates(net, [[0], [1]], model)[0] == 0
    for method in ("apg", "bisection", None):
        sol = cf.solve(net, method, model)
        assert feasible <= sol.upper_bound <= 1.001 * feasible
    with pytest.raises(ValueError, match="b >= 0.*'apg'"):
        cf.solve(net, "newton", model)
