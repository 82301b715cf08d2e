"""Simulated moments, from their checks to the proof."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import approx_fprime

import cfbook as cf
from cfbook import notebook, plots
from cfbook.rate_models import MODELS
from cfbook.solvers.certificate import _root
from tests.moments import MOMENT_NAMES, as_moments, moment_case, random_moments
from tests.networks import BEAMS
from tests.solvers.test_solve import check_promises
from tests.test_rate_models import check_views
from tests.test_wider_model import BASE, SERVING, unequal_shares

LINKS, CASE = moment_case("line-of-sight")
ARGUMENTS = {key: CASE[key] for key in ("mean", "variance", "group", "serving")}


def rates_in_full(links, eta):
    """The formula as the chapter writes it."""
    e = np.einsum("mkn,mn->kn", links.mean, np.sqrt(eta))
    a = e[np.arange(links.n_users), links.group].real
    c = 1 + np.einsum("mkn,mn->k", links.variance, eta) + (abs(e) ** 2).sum(1) - a**2
    return np.log1p(np.maximum(a, 0) ** 2 / c)


@pytest.mark.parametrize("name", MOMENT_NAMES)
def test_reference_rates_and_optima(name):
    links, case = moment_case(name)
    equal = cf.rates(links, cf.equal_power(links))
    assert_allclose(equal, case["equal_power_rates"], rtol=1e-9)
    sol = cf.solve(links)
    method = "bisection" if name == "loose-bound" else "apg"
    assert (sol.method, sol.model, sol.converged) == (method, "exact", True)
    check_promises(links, sol, case["optimum"], 1e-3)
    if links.n_aps < 100:
        check_promises(links, cf.solve(links, "bisection"), case["optimum"], 1e-3)
        paper = cf.solve_quietly(links, "apg-paper", max_iterations=50)
        check_promises(links, paper, case["optimum"], 1e-3)


@pytest.mark.parametrize("serving", [None, SERVING])
@pytest.mark.parametrize(
    ("model", "system"),
    [("exact", {}), ("paper", {})]
    + [
        ("exact", {"antennas": 7, "beam": beam, "pilot": pilot})
        for beam in BEAMS
        for pilot in (None, [7, 1, 7, 7])
    ],
)
def test_each_closed_form_keeps_its_rates_and_optimum(model, system, serving):
    net = BASE.replace(serving=serving, **system)
    links, eta = as_moments(net, model), unequal_shares(net)
    assert_allclose(cf.rates(links, eta), cf.rates(net, eta, model), rtol=1e-10)
    best = cf.solve(net, model=model, tol=1e-7)
    for method in ("apg", "bisection"):
        sol = cf.solve(links, method)
        check_promises(links, sol, (best.min_rate, best.upper_bound), 1e-3)


@pytest.mark.parametrize("seed", range(18))
def test_random_problems_agree_with_the_formula_and_between_methods(seed):
    links = random_moments(seed)
    eta = unequal_shares(links)
    assert_allclose(cf.rates(links, eta), rates_in_full(links, eta), rtol=1e-8)
    check_views(cf.rate_model(links))
    apg, bisection = cf.solve(links), cf.solve(links, "bisection")
    check_promises(links, apg, (bisection.min_rate, bisection.upper_bound), 1e-3)
    check_promises(links, bisection, (apg.min_rate, apg.upper_bound), 1e-3)


def test_the_random_problems_are_seeded_and_often_have_negative_signals():
    assert_array_equal(random_moments(3).mean, random_moments(3).mean)
    assert sum(cf.rate_model(random_moments(s)).b.min() < 0 for s in range(18)) >= 6


@pytest.mark.parametrize("name", ["line-of-sight", "shared-pilots"])
def test_the_gradient_matches_finite_differences(name):
    form = cf.rate_model(moment_case(name)[0])
    mu = np.random.default_rng(0).random(form.net.serving.shape)
    numeric = approx_fprime(
        mu.ravel(), lambda x: cf.softmin(form.rates(x.reshape(mu.shape)), 3)
    )
    assert_allclose(cf.Smoothed(form, mu, 3).gradient().ravel(), numeric, atol=1e-5)


def test_any_point_and_weights_give_a_true_bound_which_may_be_infinite():
    rng, bounds = np.random.default_rng(0), []
    for links in (LINKS, *map(random_moments, range(12))):
        form, reached = cf.rate_model(links), cf.solve(links).min_rate
        for size in np.geomspace(0.01, 100, 30):
            point = size * rng.random(links.serving.shape) ** 4
            bounds.append(cf.certify(form, point, rng.random(links.n_users) ** 4))
            assert bounds[-1].upper_bound >= reached
    assert 0 < sum(np.isinf(bound.upper_bound) for bound in bounds) < len(bounds)


def test_a_negative_signal_gives_no_rate_and_no_negative_multiplier():
    links = cf.LinkMoments([[[2.0]], [[-1.9]]], np.ones((2, 1, 1)), [0])
    form, mu = cf.rate_model(links), np.array([[0.0], [1.0]])
    assert cf.rates(links, mu)[0] == cf.Smoothed(form, mu, 1).multipliers()[0] == 0
    assert cf.single_user_bound(form) == pytest.approx(np.log(5))
    assert cf.solve(links).min_rate == pytest.approx(np.log(3), rel=1e-3)


def test_a_point_that_is_changed_in_place_gets_its_own_rates():
    links = random_moments(1)
    model, mu = cf.rate_model(links), np.sqrt(cf.equal_power(links))
    model.rates(mu)
    mu[0] /= 2
    assert model.rates(mu) == pytest.approx(cf.rate_model(links).rates(mu), rel=1e-12)


def test_a_strong_steady_signal_loses_no_digits():
    links = cf.LinkMoments([[[1e10 + 1j]]], [[[-0.0]]], [0])
    assert cf.rate_model(links).interference(np.ones((1, 1)))[0] == 2
    assert cf.single_user_bound(cf.rate_model(links)) == pytest.approx(np.log(1e20))


def test_moments_outside_the_serving_sets_count_for_nothing():
    serving = np.random.default_rng(0).random((10, 3)) < [0.9, 0.7, 0.8]
    assert len(set(serving.sum(axis=0))) > 1
    mu, weights, results = np.ones((10, 3)), np.arange(1.0, 6.0), []
    for kept in (True, serving[:, None]):
        mean, variance = kept * LINKS.mean, kept * LINKS.variance
        form = cf.rate_model(cf.LinkMoments(mean, variance, LINKS.group, serving))
        slopes = form.signal_gradient(weights), form.interference_slope(weights)
        results.append([*slopes, form.contamination_slope(mu, weights)])
        check_views(form)
    assert_allclose(*results)


@pytest.mark.parametrize(("A", "C", "root"), [(6, 2, 2), (1, -1, np.inf), (-1, -3, 0)])
def test_the_search_finds_the_first_root_whatever_the_signs(A, C, root):
    found = _root(np.array([[A]], float), np.array([[C]], float), q=1.0, start=0.0)
    assert found == pytest.approx(root)


def test_a_starting_line_with_no_root_still_gives_a_true_bound():
    # At this point, <C, mu> + q is exactly 0.
    links = cf.LinkMoments([[[1 + 1j]], [[1 - 2j]]], np.zeros((2, 1, 1)), [0])
    proof = cf.certify(cf.rate_model(links), np.array([[3.0], [1.0]]), np.ones(1))
    assert proof.upper_bound >= cf.solve(links).min_rate


def changed(name, index, value):
    array = np.array(ARGUMENTS[name], type(value))
    array[index] = value
    return {name: array}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mean": CASE["mean"][:9]}, r"shape \(M, K, N\).*\(9, 5, 3\) and \(10, 5, 3"),
        ({"mean": [[1.0]], "variance": [[1.0]]}, r"shape \(M, K, N\)"),
        ({"mean": "mean.mat"}, "mean holds text"),
        (changed("mean", (1, 2, 0), complex(0, np.nan)), r"mean\[1, 2, 0\] is"),
        (changed("mean", (1, 2, 0), 1e200j), r"mean\[1, 2, 0\].*units"),
        (changed("variance", (3, 0, 1), np.nan), r"variance\[3, 0, 1\] is nan"),
        (changed("variance", (3, 0, 1), -1e-9), r"variance\[3, 0, 1\].*negative"),
        (changed("variance", (3, 0, 1), 1e200), r"variance\[3, 0, 1\].*units"),
        ({"variance": CASE["mean"]}, r"variance is complex.*abs\(g - mean\)"),
        ({"group": [0, 1, 2]}, r"group must have shape \(5,\).*second axis of mean"),
        ({"group": CASE["group"] + 1}, "group 0 is empty"),
        ({"group": [0, 1, 0, 1, 0]}, "group has 2 groups.*mean has 3"),
        ({"serving": np.ones((3, 10))}, r"serving must have shape \(10, 3\)"),
        (changed("serving", np.s_[:, 1], False), r"user \d has no signal.*group 1"),
        (changed("mean", np.s_[:, 4], -1 + 1j), r"user 4 has no signal: mean\[:, 4,"),
    ],
)
def test_bad_moments_name_the_entry(changes, message):
    with pytest.raises(ValueError, match=message):
        cf.LinkMoments(**ARGUMENTS | changes)


def test_what_needs_a_closed_form_says_so():
    with pytest.raises(ValueError, match="method='newton'.*Use method='apg'"):
        cf.solve(LINKS, "newton")
    with pytest.raises(ValueError, match="simulated moments, model must be.*'exact'"):
        cf.solve(LINKS, model="paper")
    assert isinstance(cf.rate_model(LINKS), cf.RateModel)
    with pytest.warns(cf.ConvergenceWarning, match="method='apg'"):
        cf.solve(LINKS, max_iterations=1)
    method = cf.solve(BASE).method
    assert method == "newton" and type(method) is str


@pytest.mark.parametrize(
    "use",
    [
        cf.estimate_quality,
        cf.estimate_variance,
        lambda net: cf.mmse_estimate(net, np.ones((10, 3))),
        lambda net: cf.strongest_aps(net, 2),
        lambda net: cf.simulate_rates(net, cf.equal_power(net)),
        lambda net: cf.effective_channels(net, cf.equal_power(net), 1, None),
        lambda net: plots.draw_network(None, net),
        lambda net: plots.draw_powers(None, net, cf.equal_power(net)),
        MODELS["exact"],
        notebook.require_papers_system,
    ],
)
def test_what_needs_a_network_says_so(use):
    with pytest.raises(ValueError, match="net must be a Network.*got LinkMoments"):
        use(LINKS)


def test_moments_are_copied_and_stay_read_only():
    mean = LINKS.mean.copy()
    links = cf.LinkMoments(mean, LINKS.variance, LINKS.group)
    mean[:] = 0
    for twin in (links, copy.deepcopy(links), pickle.loads(pickle.dumps(links))):
        assert_array_equal(twin.mean, LINKS.mean)
        assert not any(array.flags.writeable for array in vars(twin).values())
        assert repr(twin) == f"LinkMoments(10 APs, groups of {LINKS.group_sizes})"
