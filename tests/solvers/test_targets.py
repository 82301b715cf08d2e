"""Budgets and rate targets, against a cone program that is written out here."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import cfbook as cf
from cfbook.rate_models.rescaled import rescaled
from cfbook.solvers import METHODS
from tests.moments import as_moments, moment_case
from tests.networks import BEAMS
from tests.test_rate_models import check_views

OPEN = cf.Network.random(10, [2, 1, 2], 1, propagation=cf.Propagation(side_km=0.4))
SHARED = OPEN.replace(antennas=4, pilot=[0, 1, 0], serving=cf.strongest_aps(OPEN, 4))
BUDGET = np.array([1, 0.5, 0, 1, 0.01, 1, 0.25, 1, 1, 0.7])
TARGETS = np.array([0.01, 1.0, 0.2])


class Cautious(cf.RateModel):
    wider = True

    def coefficients(self, net):
        exact = cf.rate_model(net.replace(serving=None))
        return exact.b, 2 * exact.own, 2 * exact.other


def closed_form(net, model="exact"):
    links = as_moments(net, model)
    if model is Cautious:
        links = cf.LinkMoments(links.mean, 2 * links.variance, net.group, net.serving)
    return net, model, links


SIGHT = moment_case("line-of-sight")[0]
# Each is the network, the model, and the same rates as moments for the referee.
PROBLEMS = {
    "exact": closed_form(OPEN),
    "paper": closed_form(OPEN, "paper"),
    **{beam: closed_form(SHARED.replace(beam=beam)) for beam in BEAMS},
    "own model": closed_form(SHARED, Cautious),
    "moments": (SIGHT, "exact", SIGHT),
}


def cvxpy_reaches(links, sinr, budget):
    """Whether some powers within `budget` give each user of group n ``sinr[n]``."""
    mu, margin = cp.Variable(links.serving.shape, nonneg=True), cp.Variable()
    constraints = [cp.norm(mu, axis=1) <= np.sqrt(budget), mu <= links.serving]
    for k in np.flatnonzero(sinr[links.group]):
        n, mean = links.group[k], links.mean[:, k]
        real, imag = (cp.sum(cp.multiply(x, mu), 0) for x in (mean.real, mean.imag))
        spread = cp.multiply(np.sqrt(links.variance[:, k]), mu).flatten("F")
        leaks = cp.multiply(np.arange(links.n_groups) != n, real)
        s = cp.norm(cp.hstack([1, spread, leaks, imag]))
        constraints.append(real[n] / np.sqrt(sinr[n]) - s >= margin)
    return cp.Problem(cp.Maximize(margin), constraints).solve("CLARABEL") >= 0


def check_fit(net, model, targets, fit):
    assert fit.eta.min() >= 0 and (fit.eta.sum(axis=1) <= BUDGET * (1 + 1e-12)).all()
    assert not fit.eta[:, targets == 0].any()
    assert_allclose(fit.rates, cf.rates(net, fit.eta, model), rtol=1e-12)
    asks = targets[net.group] > 0
    ratios = np.expm1(fit.rates[asks]) / np.expm1(targets[net.group[asks]])
    assert fit.factor == pytest.approx(ratios.min())
    form, proof = cf.rate_model(net, model), fit.certificate
    again = cf.certify(form, proof.point, proof.weights, budget=BUDGET, targets=targets)
    assert again.factor_bound == pytest.approx(fit.factor_bound, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "targets"),
    [(name, TARGETS) for name in PROBLEMS]
    + [(name, TARGETS * [1, 1, 0]) for name in ("normalised", "moments")],
)
def test_every_method_brackets_the_factor_that_cvxpy_finds(name, targets):
    net, model, links = PROBLEMS[name]
    best = cf.meet_targets(net, targets, model=model, budget=BUDGET)
    assert cvxpy_reaches(links, 0.998 * best.factor * np.expm1(targets), BUDGET)
    assert not cvxpy_reaches(links, 1.002 * best.factor * np.expm1(targets), BUDGET)
    for method in set(METHODS) - ({"newton"} if net is links else set()):
        options = {"max_iterations": 20} if method == "apg-paper" else {}
        fit = cf.meet_targets(net, targets, method, model, budget=BUDGET, **options)
        check_fit(net, model, targets, fit)
        assert fit.factor <= best.factor_bound and best.factor <= fit.factor_bound
        assert options or fit.factor_bound <= 1.001 * fit.factor


@pytest.mark.parametrize("name", ["paper", "enhanced", "moments"])
def test_a_budget_gives_the_optimum_that_cvxpy_finds(name):
    (net, model, links), seen = PROBLEMS[name], []
    sol = cf.solve(net, model=model, budget=BUDGET, callback=seen.append)
    for eta in (sol.eta, *seen):
        assert (eta.sum(axis=1) <= BUDGET * (1 + 1e-12)).all()
    assert_allclose(sol.rates, cf.rates(net, sol.eta, model), rtol=1e-12)
    assert cvxpy_reaches(links, np.expm1([0.998 * sol.min_rate] * 3), BUDGET)
    assert not cvxpy_reaches(links, np.expm1([1.002 * sol.min_rate] * 3), BUDGET)
    form, proof = cf.rate_model(net, model), sol.certificate
    again = cf.certify(form, proof.point, proof.weights, budget=BUDGET)
    assert again.upper_bound == pytest.approx(sol.upper_bound, rel=1e-8)
    alone = cf.single_user_bound(form, budget=BUDGET)
    assert alone == sol.history.upper_bound[0] < cf.single_user_bound(form)


@pytest.mark.parametrize("net", [SHARED, SIGHT])
def test_every_view_of_a_rescaled_rate_agrees(net):
    check_views(rescaled(cf.rate_model(net), BUDGET, TARGETS * [0, 1, 1]))


def test_the_verdict_turns_at_the_edge_of_the_region():
    factor = cf.meet_targets(SHARED, TARGETS, tol=1e-8).factor

    def verdict(share, **options):
        targets = np.log1p(share * factor * np.expm1(TARGETS))
        return cf.meet_targets(SHARED, targets, **options).verdict

    assert [verdict(share) for share in (0.998, 1.002)] == ["met", "impossible"]
    assert verdict(1.00001, tol=0.1) == "undecided"
    assert verdict(1.00001, tol=1e-6) == "impossible"


@pytest.mark.parametrize("rate", [1e-9, 40.0])
def test_tol_is_on_the_factor_however_far_that_is_from_1(rate):
    for method in ("newton", "apg", "bisection"):
        fit = cf.meet_targets(OPEN, [rate] * 3, method)
        assert fit.factor <= fit.factor_bound <= 1.001 * fit.factor


def test_one_link_has_a_certificate_although_it_needs_no_solve():
    links = cf.LinkMoments([[[1.0]]], [[[0.0]]], [0])
    fit = cf.meet_targets(links, [np.log(3)])
    proof = fit.certificate
    again = cf.certify(cf.rate_model(links), proof.point, proof.weights, targets=[1])
    assert (fit.verdict, fit.factor) == ("impossible", pytest.approx(0.5))
    assert again.factor_bound == pytest.approx(1 / np.expm1(1))


def test_no_target_needs_no_power():
    fit = cf.meet_targets(OPEN, [0, 0, 0], budget=np.zeros(10))
    assert (fit.verdict, fit.factor) == ("met", np.inf) and not fit.eta.any()


def test_a_group_whose_aps_are_all_off():
    budget = 1.0 * ~SHARED.serving[:, 1]
    with pytest.raises(ValueError, match="within budget give user 2 a signal"):
        cf.solve(SHARED, budget=budget)
    fit = cf.meet_targets(SHARED, [0, 1e-6, 0], budget=budget)
    assert (fit.verdict, fit.factor, fit.factor_bound) == ("impossible", 0, 0)
    assert cf.meet_targets(SHARED, [1e-6, 0, 0], budget=budget).verdict == "met"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"targets": [1, 1]}, r"targets must have shape \(3,\).*each group"),
        ({"targets": [1, -1, 1]}, r"targets\[1\] is -1"),
        ({"targets": [1, 1e-40, 1]}, r"targets\[1\] is 1e-40"),
        ({"targets": [1, 1, np.nan]}, r"targets\[2\] is nan"),
        ({"targets": [5e6, 1, 1]}, r"targets\[0\].*Mbit/s"),
        ({"budget": 0.5}, r"budget must have shape \(10,\).*each AP"),
        ({"budget": 2 * BUDGET}, r"budget\[0\] is 2.*share"),
        ({"budget": -BUDGET}, r"budget\[0\] is -1"),
        ({"budget": 1e-40 * BUDGET}, r"budget\[0\].*too small"),
        ({"targets": [0, 0, 0], "method": "cvx"}, "method must be one of"),
    ],
)
def test_bad_targets_and_budgets(changes, message):
    with pytest.raises(ValueError, match=message):
        cf.meet_targets(OPEN, **{"targets": TARGETS} | changes)


def test_a_proof_needs_weight_on_a_user_who_asks_for_a_rate():
    form, point = cf.rate_model(OPEN), np.ones((10, 3))
    with pytest.raises(ValueError, match="weights are all zero"):
        cf.certify(form, point, [1, 1, 0, 0, 0], targets=[0, 1, 1])
