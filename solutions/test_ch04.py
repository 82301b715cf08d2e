"""Chapter 4's homework, solved. ch04.md has the reasoning."""

import cvxpy as cp
import numpy as np
import pytest

import cfbook as cf
from tests.networks import reader_network
from tests.pages import page


def target_ratios(value, demand):
    return np.sqrt(np.expm1(value * demand))


def fair_amplitudes(model, demand, ratios=target_ratios, high=None):
    """The solution. The last two arguments let the tests introduce mistakes."""
    demand, best = demand[model.group], np.sqrt(cf.equal_power(model.net))
    low = np.min(model.rates(best) / demand)
    high = high or cf.single_user_bound(model) / demand.min()

    mu, margin = cp.Variable(best.shape, nonneg=True), cp.Variable()
    t = cp.Parameter(demand.size, nonneg=True)
    a, s = page("04").cone_sides(model, mu)
    constraints = [cp.norm(mu, axis=1) <= 1, a - cp.multiply(t, s) >= margin]
    problem = cp.Problem(cp.Maximize(margin), constraints)
    while high - low > 0.005 * low:
        value = (low + high) / 2
        t.value = ratios(value, demand)
        if problem.solve(solver="CLARABEL", static_regularization_constant=1e-10) >= 0:
            low, best = value, cf.project(mu.value)
        else:
            high = value
    return best


def test_the_check_accepts_the_solution(capsys):
    page("04").check_demands(fair_amplitudes)
    assert capsys.readouterr().out == "Correct.\n"


def ignoring_the_demands(model, demand):
    return np.sqrt(cf.solve(model.net).eta)


def scaling_the_ratio(model, demand):
    def ratios(value, demand):
        return demand * target_ratios(value, 1)

    return fair_amplitudes(model, demand, ratios)


def with_a_narrow_bracket(model, demand):
    return fair_amplitudes(model, demand, high=cf.single_user_bound(model))


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (ignoring_the_demands, "all demands were equal"),
        (scaling_the_ratio, "Which SINR"),
        (with_a_narrow_bracket, "wide enough"),
        (lambda *problem: fair_amplitudes(*problem) ** 2, "the powers eta"),
        (lambda *problem: 2 * ignoring_the_demands(*problem), "not feasible"),
        (lambda *problem: 0 * ignoring_the_demands(*problem), "no rate"),
        (lambda *problem: ignoring_the_demands(*problem).T, "shape"),
    ],
)
def test_the_check_names_the_mistake(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        page("04").check_demands(wrong)


@pytest.mark.parametrize("seed", range(6))
def test_the_minimum_rate_is_quasi_concave_in_the_powers(seed):
    net, rng = reader_network(seed), np.random.default_rng(seed)
    model = cf.rate_model(net)
    for _ in range(100):
        ends = rng.dirichlet(np.full(net.n_groups + 1, 0.5), (2, net.n_aps))[..., 1:]
        theta = rng.random()
        points = np.sqrt([*ends, theta * ends[0] + (1 - theta) * ends[1]])
        first, second, between = (model.signal(mu) ** 2 for mu in points)
        assert (between * (1 + 1e-12) >= theta * first + (1 - theta) * second).all()
        first, second, between = (model.rates(mu).min() for mu in points)
        assert between >= min(first, second)
