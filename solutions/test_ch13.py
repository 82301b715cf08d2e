"""Chapter 13's homework, solved. ch13.md has the reasoning."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

import cfbook as cf
from cfbook_figures.homework.ch13 import CASES, check_admit, network


def admit(net, targets, budget):
    N = net.n_groups
    for count in range(N, 0, -1):
        for groups in combinations(range(N), count):
            asked = np.where(np.isin(range(N), groups), targets, 0)
            fit = cf.meet_targets(net, asked, budget=budget)
            if fit.verdict == "met":
                return fit.eta
    return np.zeros((net.n_aps, N))


def test_the_check_accepts_the_solution(capsys):
    check_admit(admit)
    assert capsys.readouterr().out == "Correct.\n"


def margin(net, targets, budget, groups):
    """Chapter 4's cone program in the scaled variables; positive if `groups` fit."""
    model, root = cf.rate_model(net), np.sqrt(budget)
    x, slack = cp.Variable((net.n_aps, net.n_groups), nonneg=True), cp.Variable()
    constraints = [cp.norm(x, axis=1) <= 1]
    for k in np.flatnonzero(np.isin(net.group, groups)):
        n = net.group[k]
        b = root * model.b[:, k] / np.sqrt(np.expm1(targets[n]))
        D = np.where(net.membership[k], model.own[:, [k]], model.other[:, [k]])
        terms = cp.vec(cp.multiply(root[:, None] * np.sqrt(D), x), order="C")
        constraints.append(b @ x[:, n] - cp.norm(cp.hstack([1, terms])) >= slack)
    return cp.Problem(cp.Maximize(slack), constraints).solve("CLARABEL")


@pytest.mark.parametrize("case", CASES)
def test_the_solution_serves_as_many_groups_as_a_cone_solver(case):
    seed, targets, budget, _ = case
    net = network(seed)
    most = np.count_nonzero(admit(net, targets, budget).any(axis=0))

    def best_margin(count):
        sets = combinations(range(4), count)
        return max(margin(net, targets, budget, groups) for groups in sets)

    assert most == 0 or best_margin(most) > 0
    assert most == 4 or best_margin(most + 1) < 0


def greedy(net, targets, budget, order):
    asked, best = np.zeros(net.n_groups), np.zeros((net.n_aps, net.n_groups))
    for n in order:
        asked[n] = targets[n]
        fit = cf.meet_targets(net, asked, budget=budget)
        if fit.verdict == "met":
            best = fit.eta
        else:
            asked[n] = 0
    return best


@pytest.mark.parametrize(
    ("wrong", "hint"),
    [
        (lambda net, t, b: admit(net, t, b) * [1, 1, 1, 0], "all the groups"),
        (lambda net, t, b: greedy(net, t, b, range(4)), "other sets"),
        (lambda net, t, b: greedy(net, t, b, t.argsort()), "A low target"),
        (lambda net, t, b: cf.meet_targets(net, t, budget=b).eta, "other sets"),
        (lambda net, t, b: admit(net, t, None), "more than its share"),
        (lambda net, t, b: b[:, None] * admit(net, t, None), "budgets to the solver"),
        (lambda net, t, b: np.sqrt(admit(net, t, b)), "not amplitudes"),
        (lambda net, t, b: admit(net, t, b).T, "shape"),
    ],
)
def test_the_check_rejects(wrong, hint):
    with pytest.raises(AssertionError, match=hint):
        check_admit(wrong)


@pytest.mark.parametrize("rho", [0.1, 3, 100])
@pytest.mark.parametrize("factor", [0.1, 0.95, 1.05, 10])
def test_each_ap_is_on_or_off_and_both_are_on_below_the_threshold(rho, factor):
    kappa = factor * np.sqrt(1 + rho)
    eta = np.mgrid[0:101, 0:101].reshape(2, -1) / 100
    total = np.log1p(rho * eta / (1 + kappa * eta[::-1])).sum(axis=0)
    assert sorted(eta[:, total.argmax()]) == ([1, 1] if factor < 1 else [0, 1])
