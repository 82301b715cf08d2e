"""The rerun of Ngo et al. (2017): what its prose says, and their pilot rule."""

import numpy as np
import pytest

import cfbook as cf
from tests.pages import executed, page

KINDS = ["independent", "correlated"]
on_many_networks = pytest.mark.parametrize("seed", range(8))


@pytest.mark.parametrize(
    ("kind", "value"), [("independent", 13.96), ("correlated", 8.59)]
)
def test_the_rerun_finds(kind, value):
    assert executed("ngo").found[kind].value == pytest.approx(value, abs=0.01)


def test_our_interval_holds_the_first_value_and_lies_just_above_the_second():
    independent, correlated = executed("ngo").found.values()
    assert independent.low < 14 < independent.high
    assert 8.12 < correlated.low < 8.3
    assert round(correlated.value / 8.12 - 1, 2) == 0.06


@pytest.mark.parametrize("kind", KINDS)
def test_a_study_of_200_drops_could_give_the_published_value(kind):
    low, high = executed("ngo").spread[kind]
    assert low < executed("ngo").published[kind] < high


def test_the_correlated_value_is_much_less_certain():
    independent, correlated = map(np.ptp, executed("ngo").spread.values())
    assert correlated > 3 * independent


def test_louder_pilots_help_more_under_correlated_shadowing_but_little():
    found, rise = executed("ngo").found, executed("ngo").rise
    assert round(rise["independent"], 2) == 0.01 < rise["correlated"] / 2
    for kind, (value, low, high) in found.items():
        assert rise[kind] * value < high - low


@pytest.mark.parametrize("decorrelation_km", [None, 0.1])
def test_all_users_of_a_drop_end_with_the_same_rate(decorrelation_km):
    net = page("ngo").their_drop(0, np.arange(40) % 20, decorrelation_km)
    solution = cf.solve(net, tol=1e-6)
    assert solution.rates == pytest.approx(solution.min_rate, rel=0.01)


def sharing(seed):
    pilot = np.random.default_rng(seed).integers(3, size=5)
    radio = cf.Radio(pilot_length=3)
    return cf.Network.random(10, [1, 2, 1, 3, 1], seed, radio=radio, pilot=pilot)


@on_many_networks
def test_proportional_power_spends_each_budget_in_proportion_to_gamma(seed):
    net = sharing(seed)
    eta, gamma = page("ngo").proportional_power(net), cf.estimate_variance(net)
    for n in range(net.n_groups):
        expected = gamma[:, net.group == n].sum(axis=1) / gamma.sum(axis=1)
        assert eta[:, n] == pytest.approx(expected)


@on_many_networks
def test_their_rule_moves_the_worst_group_to_the_quietest_pilot(seed):
    net, ngo_pilots = sharing(seed), page("ngo").ngo_pilots
    worst = net.group[cf.rates(net, page("ngo").proportional_power(net)).argmin()]
    load = [
        net.gain[:, (net.pilot[net.group] == p) & (net.group != worst)].sum()
        for p in range(3)
    ]
    expected = net.pilot.copy()
    expected[worst] = np.argmin(load)
    moved = ngo_pilots(net, moves=1)
    assert moved.pilot.tolist() == expected.tolist()
    assert ngo_pilots(net).pilot.tolist() == ngo_pilots(moved, moves=3).pilot.tolist()
