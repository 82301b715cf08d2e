"""Which method runs when none is named."""

import numpy as np
import pytest

import cfbook as cf
from cfbook.solvers import choice
from cfbook.solvers.result import STALLED
from tests.moments import moment_case

SMALL = cf.small_network()
MEDIUM = cf.Network.random(8, [100, 100])
CROWDED = cf.Network.random(8, [1] * 40, pilot=np.arange(40) % 3)


@pytest.fixture
def stall(monkeypatch):
    """Makes the named methods give up after one iteration."""

    def weaken(*names):
        for name in names:

            def hasty(progress, method=choice.METHODS[name], **_):
                method(progress, max_iterations=1)
                return STALLED

            monkeypatch.setitem(choice.METHODS, name, hasty)

    return weaken


@pytest.mark.parametrize(
    ("net", "tol", "method"),
    [
        (SMALL, 0.1, "newton"),
        (MEDIUM, 1e-3, "apg"),
        (MEDIUM, 1e-6, "newton"),
        (CROWDED, 1e-3, "apg"),
        (cf.Network.random(20, [120]), 1e-3, "apg"),
        (cf.Network.random(400, [50, 50]), 1e-3, "apg"),
        (cf.Network.random(3, [2001]), 1e-2, "apg"),
    ],
)
def test_the_size_and_tol_choose(net, tol, method):
    sol = cf.solve(net, tol=tol)
    assert sol.converged and sol.method == method


@pytest.mark.parametrize(
    ("net", "stalled", "last"),
    [
        (SMALL, ["newton"], "apg"),
        (SMALL, ["newton", "apg"], "bisection"),
        (MEDIUM, ["apg"], "newton"),
    ],
)
def test_another_method_takes_over(stall, net, stalled, last):
    best = cf.solve(net, "newton", tol=1e-6)
    stall(*stalled)
    sol = cf.solve(net)
    assert sol.converged and sol.method == last
    assert sol.min_rate <= best.upper_bound and best.min_rate <= sol.upper_bound
    assert sol.history.iteration.tolist() == list(range(sol.iterations + 1))


def test_a_slow_method_is_only_named(stall):
    stall("apg")
    with pytest.warns(cf.ConvergenceWarning, match="method='bisection', which is slow"):
        assert cf.solve(moment_case("lp-mmse-100x40")[0]).method == "apg"


def test_a_named_method_is_not_replaced(stall):
    stall("newton")
    assert cf.solve_quietly(SMALL, "newton").method == "newton"


def test_no_other_method_is_tried_against_rounding():
    assert cf.solve_quietly(SMALL, tol=1e-16).method == "newton"


def test_an_option_keeps_its_method_at_any_size():
    assert cf.solve(MEDIUM, max_iterations=50).method == "newton"
