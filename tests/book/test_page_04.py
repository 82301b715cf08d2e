"""Chapter 4's prose, and its own functions on networks that it never sees."""

import numpy as np
import pytest

import cfbook as cf
from tests.networks import reader_network
from tests.pages import executed, page


@pytest.fixture(scope="module")
def run():
    return executed("04")


def test_the_curve_starts_below_its_chord_and_then_crosses_it(run):
    chord = np.linspace(0, run.along[-1], len(run.along))
    assert run.along[1] < chord[1] and (run.along[1:-1] > chord[1:-1]).any()


def test_the_star_is_on_the_arc_and_beats_every_feasible_point_of_the_grid(run):
    feasible = np.hypot(*np.meshgrid(run.axis, run.axis)) <= 1
    assert np.linalg.norm(run.peak) == pytest.approx(1)
    assert run.toy_rates.min(axis=2)[feasible].max() <= run.along[-1]


def test_the_line_enters_the_cone_where_the_sinr_reaches_one(run):
    sinr = (2.5 * run.amplitudes) ** 2 / (1 + (1.5 * run.amplitudes) ** 2)
    np.testing.assert_array_equal(run.inside, sinr >= 1)
    np.testing.assert_array_equal(run.inside, run.amplitudes >= 0.5)


def test_the_explorer_shows_both_verdicts_and_closes_on_the_star(run):
    low, high = run.toy_brackets.T
    assert np.flatnonzero(np.diff(low)).tolist() == [1, 4, 5]
    assert np.flatnonzero(np.diff(high)).tolist() == [0, 2, 3]
    assert low[-1] <= run.along[-1] <= high[-1]


def test_the_worst_user_gains_a_third(run):
    assert run.equal_rates.min() == pytest.approx(0.43, abs=0.005)
    assert run.equal_rates.max() == pytest.approx(1.02, abs=0.005)
    assert run.solution.min_rate / run.equal_rates.min() == pytest.approx(4 / 3, 0.02)


def test_half_of_the_aps_hold_back_and_the_loudest_most_of_all(run):
    spent = run.solution.eta.sum(axis=1)
    assert spent[[1, 3, 5]] == pytest.approx(1, abs=0.01) and spent.max() > 0.999
    assert spent[[0, 2]].max() < 0.75 and spent[4] < 0.25
    assert run.net.gain.sum(axis=1).argmax() == run.net.gain.max(axis=1).argmax() == 4


def test_ap_3_gives_nearly_all_to_group_0(run):
    assert run.solution.eta[3, 0] > 0.85


def test_four_users_have_the_same_rate_and_user_1_has_more(run):
    assert run.solution.rates == pytest.approx([0.57, 1.14, 0.57, 0.57, 0.57], abs=5e-3)


def test_the_guess_works_for_the_small_network_but_traps_the_worst_drop(run):
    assert 2 * run.equal_rates.min() > run.solution.upper_bound
    guess = run.guess[run.worst]
    assert len(run.drops) == 40 and np.mean(run.guess < run.optimum) > 0.5
    assert 0.999 * guess < run.found < guess < run.optimum[run.worst]


def test_the_predicted_number_of_steps(run):
    # bisect compares the width with low, which is a little below the optimum.
    assert len(run.brackets) - 1 in (run.predicted, run.predicted + 1)


def test_a_small_network_gets_newtons_method_and_a_large_one_apg(run):
    assert cf.solve(run.net).method == "newton"
    assert cf.solve(cf.Network.random(200, [50] * 4, seed=0)).method == "apg"


@pytest.mark.parametrize("name", ["exact", "paper"])
def test_the_single_user_bound_is_the_packages_even_with_a_missing_link(name):
    gain = cf.small_network().gain.copy()
    gain[2, 0] = 0
    for net in (cf.small_network(), cf.Network(gain, [0, 0, 0, 1, 1])):
        model = cf.rate_model(net, name)
        bound = page("04").single_user_bound(model)
        assert bound == pytest.approx(cf.single_user_bound(model))


@pytest.mark.parametrize("seed", range(12))
def test_bisection_keeps_the_optimum_in_its_bracket(seed):
    net, name = reader_network(seed), ["exact", "paper"][seed // 6 % 2]
    optimum = cf.solve(net, model=name, tol=1e-7).min_rate
    # The two targets are 0.1% below the optimum, and then 0.1% above it.
    low, high = 0.995 * optimum, 1.003 * optimum
    brackets = page("04").bisect(cf.rate_model(net, name), low, high, tol=3e-3)
    assert brackets[-1] / optimum == pytest.approx([0.999, 1.001])


@pytest.mark.parametrize("name", ["exact", "paper"])
def test_the_margin_is_that_of_the_returned_point(name):
    model = cf.rate_model(reader_network(1), name)
    margin, mu = page("04").best_margin(model, np.log(2))  # t = 1
    assert mu == pytest.approx(cf.project(mu), abs=1e-6)
    sides = model.signal(mu), np.sqrt(model.interference(mu))
    assert margin == pytest.approx(np.min(sides[0] - sides[1]), abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_an_infeasible_target_is_accepted_only_in_watts(seed):
    net, feasible_point = reader_network(seed), page("04").feasible_point
    model, optimum = cf.rate_model(net), cf.solve(net).min_rate
    assert feasible_point(model, 1.5 * optimum, 1) is None
    mu = feasible_point(model, 1.5 * optimum, np.sqrt(net.radio.noise_power_w))
    assert model.rates(mu).min() < 0.01 * optimum
    assert model.rates(feasible_point(model, optimum / 2, 1)).min() > 0.49 * optimum
