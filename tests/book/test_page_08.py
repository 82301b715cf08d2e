"""Chapter 8: what its prose says, and its functions on other networks."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from threading import Event
from types import SimpleNamespace

import nbformat
import numpy as np
import psutil
import pytest

import cfbook as cf
from cfbook import experiments as ex
from tests.networks import reader_network
from tests.pages import BOOK, executed, page


@cache
def summaries():
    """For each scenario of Fig. 2, by scheme: the minimum, the median and the index."""
    return [
        {scheme: page("08").summary(rates) for scheme, rates in run.rates.items()}
        for run in executed("08").sweeps
    ]


def typical_minima(run):
    return {scheme: np.median(rates) for scheme, rates in run.min_rates.items()}


def difference(first, second):
    """The interval of the difference of two medians. Each array has a row per drop."""
    split = first.size // len(first)
    return ex.confidence_interval(
        np.c_[first, second],
        lambda rows: np.median(rows[:, :split]) - np.median(rows[:, split:]),
    )


def test_the_page_has_the_paper_s_sizes_and_200_drops():
    ran = executed("08")
    assert (ran.FIG_1, ran.TABLE_1, ran.FIG_2) == (ex.FIG_1, ex.TABLE_1, ex.FIG_2)
    assert [len(run.rates["equal"]) for run in ran.sweeps] == [200, 200]
    assert (ran.LARGE.n_aps, ran.LARGE.n_groups * ran.LARGE.group_size) == (300, 120)


def test_algorithm_1_ends_within_one_percent_in_fig_1():
    for race in executed("08").races:
        assert race.bisection.converged
        assert race.bisection.upper_bound < 1.01 * race.algorithm_1.min_rate


def test_the_timed_methods_reach_the_accuracy_stated():
    for run in executed("08").timings:
        for method, gaps in run.gaps.items():
            # The optimum that gaps are measured from is itself accurate to 1e-6.
            assert gaps.max() < (0.01 if method == "apg-paper" else 1e-3 + 2e-6)


def test_bisection_needs_much_more_memory_which_a_laptop_has():
    (_, apg_mb), (_, bisection_mb) = executed("08").costs.values()
    assert 2 * apg_mb < bisection_mb < 1000


def test_every_drop_is_solved_to_the_accuracy_stated():
    for run in executed("08").sweeps:
        gaps = run.gaps["paper-claimed"]
        assert np.median(gaps) < 1e-3 and gaps.max() < 0.01
    for run in (*executed("08").sweeps, *executed("08").variants.values()):
        assert not run.not_converged["exact"]


def test_the_marked_ap_serves_the_other_group_and_is_silent_at_the_optimum():
    ran = executed("08")
    net, k = ran.net, ran.worst
    by_paper, by_exact = (eta[net.gain[:, k].argmax()] for eta in ran.powers.values())
    assert by_paper[net.group[k]] < 0.05 and by_paper.sum() > 0.9
    assert by_exact.sum() < 0.1
    _, counted, true = page("08").received_powers(net, ran.powers["paper's powers"])
    assert 200 < true[k] / counted[k] < 1000


def test_simulation_agrees_with_exact_and_with_10_only_at_equal_power():
    equal, *optima = executed("08").errors.values()
    assert max(equal.values()) < 4 and len(optima) == 2
    for errors in optima:
        assert errors["exact"] < 4 and errors["paper"] > 20


def test_the_optimum_doubles_the_minimum_that_the_paper_s_powers_lose():
    for run in executed("08").sweeps:
        typical = typical_minima(run)
        assert 2 < typical["exact"] / typical["equal"] < 2.6
        assert typical["exact"] > typical["paper-claimed"] > typical["equal"]
        assert typical["paper-delivered"] < typical["equal"] / 4
    typical = typical_minima(executed("08").sweeps[0])
    quoted = [typical[scheme] for scheme in ("equal", "paper-delivered", "exact")]
    assert cf.net_mbps(np.array(quoted)).round().tolist() == [11, 1, 25]


def test_the_optimum_equalises_the_rates_at_the_cost_of_half_the_users():
    for run, summary in zip(executed("08").sweeps, summaries(), strict=True):
        _, median, jain = summary["exact"]
        assert jain > 0.97 and median == pytest.approx(summary["equal"][1], rel=0.1)
        assert 0.4 < np.mean(run.rates["exact"] < run.rates["equal"]) < 0.6


def test_the_confidence_intervals_are_narrow():
    sweeps = executed("08").sweeps
    quoted = ex.confidence_interval(sweeps[0].min_rates["exact"])
    assert f"{quoted:.2f}" == "0.95 (0.90 to 0.98)"
    for run in sweeps:
        for minima in run.min_rates.values():
            value, low, high = ex.confidence_interval(minima)
            assert value - 0.05 < low and high < value + 0.05


def test_the_curves_keep_their_order_in_every_variant():
    order = ["paper-delivered", "equal", "paper-claimed", "exact"]
    for run in executed("08").variants.values():
        quartiles = [np.percentile(run.min_rates[s], [25, 50, 75]) for s in order]
        assert (np.diff(quartiles, axis=0) > 0).all()


def test_each_variant_s_changes_of_the_minimum_are_too_large_to_be_chance():
    for run in executed("08").variants.values():
        minima = run.min_rates
        assert difference(minima["equal"], minima["paper-delivered"]).low > 0
        assert difference(minima["paper-claimed"], minima["equal"]).low > 0
        assert difference(minima["exact"], minima["equal"]).low > 0


def test_fairness_always_falls_as_delivered_and_does_not_always_rise_by_10():
    def fairer(run, scheme):
        return difference(*(ex.jain_index(run.rates[s]) for s in (scheme, "equal")))

    variants = executed("08").variants
    assert all(fairer(run, "paper-delivered").high < 0 for run in variants.values())
    for name in ("no wrap-around", "10 dB more loss"):
        assert fairer(variants[name], "paper-claimed").value < 0


def test_clustered_groups_gain_more_from_power_control():
    variants = executed("08").variants
    assert len(variants["clustered groups"].rates["equal"]) == 20
    spread = typical_minima(variants["as assumed"])
    clustered = typical_minima(variants["clustered groups"])
    assert clustered["equal"] < spread["equal"]
    assert clustered["paper-delivered"] < clustered["paper-claimed"] / 4
    assert clustered["exact"] - clustered["equal"] > spread["exact"] - spread["equal"]


def test_the_minimum_falls_and_the_median_rises_in_the_larger_scenario():
    smaller, larger = summaries()
    by_10 = np.round([smaller["paper-claimed"][:2], larger["paper-claimed"][:2]], 2)
    assert by_10.tolist() == [[0.67, 1.05], [0.61, 1.07]]
    assert larger["equal"][1] > smaller["equal"][1]


def test_those_changes_are_too_large_to_be_chance():
    smaller, larger = executed("08").sweeps
    minima = (run.min_rates["paper-claimed"] for run in (larger, smaller))
    assert difference(*minima).high < 0
    for scheme in ("paper-claimed", "equal"):
        assert difference(larger.rates[scheme], smaller.rates[scheme]).low > 0


def test_with_clustered_groups_the_median_at_equal_power_falls():
    smaller, larger = (
        page("08").typical_user(replace(s, cluster_radius_km=0.1), 100, seed=0)[2]
        for s in ex.FIG_2
    )
    assert larger < smaller


def test_more_users_weaken_the_signal_and_more_aps_add_interference():
    users, aps = executed("08").factors.values()
    assert users[0] < 0.8 and users[1] == pytest.approx(1, abs=0.1) and users[2] < 0.9
    assert aps[0] > aps[1] > 2 and aps[2] > 1.1
    assert users[2] * aps[2] == pytest.approx(1, abs=0.1)
    both = page("08").typical_user(ex.FIG_2[1], 100, seed=0) / executed("08").start
    assert both[1] > 2


def test_the_stated_verdicts_follow_from_the_run():
    """All but the two on time, which depends on the computer."""
    ran, (smaller, larger) = executed("08"), summaries()

    def reproduced(holds):
        return "reproduced" if holds else "not reproduced"

    def of_two(first, second, if_one):
        return reproduced(first) if first == second else if_one

    def beats_equal_power(statistic):
        predicted, delivered = (
            all(
                difference(*(statistic(run.rates[s]) for s in (scheme, "equal"))).low
                > 0
                for run in ran.sweeps
            )
            for scheme in ("paper-claimed", "paper-delivered")
        )
        return of_two(predicted, delivered, "under (10) only" if predicted else "")

    equal, papers, _ = ran.errors.values()
    falls = np.less(larger["paper-claimed"][:2], smaller["paper-claimed"][:2])
    measured = {
        "At equal power, the rate is (11)": reproduced(equal["paper"] < 4),
        "At any powers, the rate is (10)": reproduced(papers["paper"] < 4),
        "Algorithm 1 reaches the optimum that bisection finds": reproduced(
            all(run.gaps["paper-claimed"].max() < 0.01 for run in ran.sweeps)
        ),
        "The powers found are better than equal power": beats_equal_power(
            lambda rates: rates.min(axis=1)
        ),
        "The powers found are fairer": beats_equal_power(ex.jain_index),
        "Per-user rates fall in a larger network": of_two(*falls, "mixed"),
        "The cause is that more users bring more interference": of_two(
            *(factor[1] > 1.15 for factor in ran.factors.values()), "partly"
        ),
    }
    cells = nbformat.read(BOOK / "08-reproduction.ipynb", 4).cells
    (prose,) = (cell.source for cell in cells if "## The verdicts" in cell.source)
    stated = dict(re.findall(r"^\| (.+?) \| (.+?) \|", prose, re.MULTILINE))
    assert {claim: stated[claim] for claim in measured} == measured


# The exercises.


def test_with_one_group_the_models_and_nearly_the_solvers_agree():
    run = ex.sweep(ex.Scenario(30, 1, 8), drops=2)
    assert run.rates["paper-claimed"] == pytest.approx(run.rates["paper-delivered"])
    assert run.min_rates["paper-claimed"] == pytest.approx(
        run.min_rates["exact"], rel=0.02
    )
    lost = run.min_rates["exact"] - run.min_rates["paper-claimed"]
    assert lost.max() < np.log(8) / 100


def test_algorithm_1_solves_the_exact_model():
    assert min(executed("08").reached) > 0.97


def test_another_solver_of_10_finds_other_powers_that_are_no_cure():
    ran = executed("08")
    first = {scheme: rates[:20] for scheme, rates in ran.sweeps[0].min_rates.items()}
    predicted = [solution.min_rate for solution in ran.by_newton]
    assert predicted == pytest.approx(first["paper-claimed"], rel=0.005)
    assert not np.allclose(ran.delivered, first["paper-delivered"], rtol=0.05)
    assert (ran.delivered < first["equal"]).all()


# The page's formulas and functions.


@pytest.mark.parametrize("seed", range(6))
def test_equation_11_is_both_models_at_equal_power(seed):
    net = reader_network(seed)
    rho, gamma, N = net.radio.rho_d, cf.estimate_variance(net), net.n_groups
    signal = np.pi * rho / (4 * N) * np.sqrt(gamma).sum(axis=0) ** 2
    disturbance = 1 + rho * (net.gain - np.pi / (4 * N) * gamma).sum(axis=0)
    for model in ("paper", "exact"):
        rates = cf.rates(net, cf.equal_power(net), model)
        assert np.log1p(signal / disturbance) == pytest.approx(rates)


@pytest.mark.parametrize("seed", range(6))
def test_each_count_of_the_interference_gives_its_model_s_rate(seed):
    net = reader_network(seed)
    eta = np.random.default_rng(seed).dirichlet(np.ones(net.n_groups), net.n_aps)
    own = eta[:, net.group] * (net.gain - np.pi / 4 * cf.estimate_variance(net))
    signal, *counts = page("08").received_powers(net, eta)
    for name, interference in zip(["paper", "exact"], counts, strict=True):
        sinr = signal / (1 + net.radio.rho_d * own.sum(axis=0) + interference)
        assert np.log1p(sinr) == pytest.approx(cf.rates(net, eta, name))


@pytest.mark.parametrize("seed", range(1, 4))
def test_other_drops_fail_their_worst_user_for_the_same_reason(seed):
    net = ex.FIG_2[0].network(seed)
    eta = cf.solve_quietly(net, "apg-paper", "paper").eta
    k = cf.rates(net, eta).argmin()
    _, counted, true = page("08").received_powers(net, eta)
    shares = eta[net.gain[:, k].argmax()]
    assert true[k] > 5 * counted[k] and shares[net.group[k]] < shares.sum() / 5


def test_the_summary_of_three_drops():
    rates = np.array([[1.0, 1], [0, 4], [3, 1]])
    assert page("08").summary(rates) == pytest.approx((1, 1, 0.8))


def test_cost_sees_memory_that_is_freed_before_the_job_ends(monkeypatch):
    full, seen = Event(), Event()

    def memory_info(process):
        holding = full.is_set() and not seen.is_set()
        if holding:
            seen.set()
        return SimpleNamespace(rss=90e6 if holding else 10e6)

    def job():  # keeps its memory until it has been read, however busy the computer is
        full.set()
        seen.wait(30)

    monkeypatch.setattr(psutil.Process, "memory_info", memory_info)
    with ThreadPoolExecutor(1) as worker:
        _, extra_mb = page("08").cost(worker, job)
    assert extra_mb == 80
