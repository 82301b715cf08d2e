"""What the fronthaul appendix says of its drops, and its code on other networks."""

import numpy as np
import pytest

import cfbook as cf
from tests.book.bounds import check_mistakes
from tests.networks import reader_network
from tests.pages import executed, page

each_seed = pytest.mark.parametrize("seed", range(6))


def mean_curves(shadowing):
    """Rows of load and rate: for smaller serving sets, and for fewer subgroups."""
    run = executed("fronthaul")
    results = run.smaller_sets[shadowing], run.fewer_subgroups[shadowing]
    return [of_drops.mean(axis=0) for of_drops in results]


def test_the_pages_bound_is_tight():
    run = executed("fronthaul")
    assert run.bound < 1.0002 * run.solution.min_rate


@pytest.mark.parametrize(
    ("shadowing", "load", "lowest", "highest"),
    [("correlated", 0.2, 0.6, 2 / 3), ("independent", 0.5, 0.9, 1)],
)
def test_what_twenty_aps_for_each_user_keep(shadowing, load, lowest, highest):
    served, _ = mean_curves(shadowing)
    kept = served[executed("fronthaul").PICKS.index(20)] / served[-1]
    assert served[-1, 0] == 2000
    assert kept[0] == pytest.approx(load, abs=0.05) and lowest < kept[1] < highest


@pytest.mark.parametrize("shadowing", ["correlated", "independent"])
def test_the_rate_keeps_rising_beyond_twenty_aps(shadowing):
    served, _ = mean_curves(shadowing)
    assert served[-1, 1] > 1.05 * served[executed("fronthaul").PICKS.index(20), 1]


def test_fewer_subgroups_do_as_well_or_with_independent_shadowing_better():
    lead = {}
    for shadowing in ("correlated", "independent"):
        served, merged = mean_curves(shadowing)
        lead[shadowing] = merged[:, 1] - np.interp(merged[:, 0], *served.T)
    assert np.abs(lead["correlated"]).max() < 0.03
    assert lead["independent"][1] > 0.05 and lead["independent"][2] > 0


@each_seed
def test_each_user_is_served_by_its_strongest_aps(seed):
    net = reader_network(seed)
    serving = page("fronthaul").serve(net, 1).serving
    picked = set(zip(net.gain.argmax(axis=0), net.group, strict=True))
    assert set(zip(*serving.nonzero(), strict=True)) == picked
    assert page("fronthaul").serve(net, 100).serving.all()


@each_seed
def test_the_bound_is_tight_at_the_optimum_and_true_elsewhere(seed):
    net, bound = reader_network(seed), page("fronthaul").serving_bound
    net = net.replace(serving=cf.strongest_aps(net, 1 + seed % 2))
    best = cf.solve(net, tol=1e-6)
    tight = bound(net, best.certificate.point, best.certificate.weights)
    assert best.min_rate <= tight == pytest.approx(best.min_rate, rel=1e-5)

    rng = np.random.default_rng(seed)
    mu_bar, lam = rng.random(net.serving.shape), rng.random(net.n_users)
    assert bound(net, mu_bar, lam) >= best.min_rate


@each_seed
def test_a_mistake_stops_the_code_or_still_gives_a_true_bound(seed):
    net, bound = reader_network(seed), page("fronthaul").serving_bound
    net = net.replace(serving=cf.strongest_aps(net, 2))
    rng = np.random.default_rng(seed)
    mu_bar, lam = rng.random(net.serving.shape), rng.random(net.n_users)
    check_mistakes(bound, net, mu_bar, lam)


def test_no_bound_comes_from_shared_pilots():
    net, rng = cf.small_network().replace(pilot=[0, 0]), np.random.default_rng(0)
    mu_bar, lam = rng.random(net.serving.shape), rng.random(net.n_users)
    with pytest.raises(AssertionError, match="disagrees"):
        page("fronthaul").serving_bound(net, mu_bar, lam)
