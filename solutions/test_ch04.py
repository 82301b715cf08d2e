"""Chapter 4's homework, solved. ch04.md has the reasoning."""

from functools import partial

import cvxpy as cp
import numpy as np
import pytest

import cfbook as cf
from tests.networks import reader_network
from tests.pages import page


def target_ratios(theta, demand):
    return np.sqrt(np.expm1(theta * demand))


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
        theta = (low + high) / 2
        t.value = ratios(theta, demand)
        if problem.solve(solver="CLARABEL", static_regularization_constant=1e-10) >= 0:
            low, best = theta, cf.project(mu.value)
        else:
            high = theta
    return best


def test_the_check_accepts_the_solution(capsys):
    page("04").check_demands(fair_amplitudes)
    assert capsys.readouterr().out == "Correct.\n"


WRONG = {
    "no demands": lambda model, _: np.sqrt(cf.solve(model.net).eta),
    "t times the demand": partial(
        fair_amplitudes, ratios=lambda theta, demand: demand * target_ratios(theta, 1)
    ),
    "narrow bracket": lambda model, demand: fair_amplitudes(
        model, demand, high=cf.single_user_bound(model)
    ),
    "powers": lambda model, demand: fair_amplitudes(model, demand) ** 2,
    "no budget": lambda model, demand: 2 * fair_amplitudes(model, demand),
}


@pytest.mark.parametrize("mistake", WRONG)
def test_the_check_rejects_a_mistake(mistake):
    with pytest.raises(AssertionError, match="1% better|not feasible"):
        page("04").check_demands(WRONG[mistake])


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
