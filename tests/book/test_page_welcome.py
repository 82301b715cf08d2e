"""What the welcome page says of its two networks."""

import numpy as np

import cfbook as cf
from tests.pages import executed


def test_on_the_map_all_rates_are_level_and_some_aps_hold_back():
    answer = executed("welcome").answer
    assert np.ptp(answer.rates) < 1e-3 and answer.eta.sum(axis=1).min() < 0.5


def test_the_rates_in_mbps():
    rate = executed("welcome").answer.min_rate
    assert round(rate, 2) == 0.97
    assert cf.net_mbps([1, rate]).round().tolist() == [26, 25]


def test_power_control_lifts_the_worst_user_until_most_are_level():
    page = executed("welcome")
    assert page.best.min_rate > 1.2 * page.equal.min()
    assert np.median(page.best.rates) < 1.15 * page.best.min_rate


def test_the_crosses_lie_on_the_dots():
    page = executed("welcome")
    error = np.abs(page.simulated.value - page.best.rates)
    assert (error < 5 * page.simulated.standard_error).all()


def test_in_the_papers_scenarios_only_the_exact_optimum_beats_equal_power():
    nets = [cf.Network.random(50, [10, 10], 1000 + drop) for drop in range(6)]
    for net in nets:
        paper, exact = (cf.solve(net, model=name).eta for name in ("paper", "exact"))
        powers = paper, cf.equal_power(net), exact
        delivered = [cf.rates(net, eta).min() for eta in powers]
        assert delivered == sorted(delivered)
