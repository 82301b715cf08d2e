"""What chapter 13 says of its own experiments, and its code on other networks."""

import dataclasses

import numpy as np
import pytest

import cfbook as cf
from tests.networks import reader_network
from tests.pages import executed, page

ch = page("13")


def test_the_sum_rate_gains_forty_per_cent_over_max_min():
    run = executed("13")
    fair = cf.solve(run.net, tol=1e-6).min_rate
    assert fair == pytest.approx(0.57, abs=0.0025)
    assert run.found == pytest.approx([0.10, 1.51], abs=0.005)
    assert 1.4 < run.found.sum() / (2 * fair) < 1.43
    assert run.edge.sum(axis=1).max() <= run.bounds[-1] <= 1.01 * run.found.sum()


def test_the_targets_get_three_answers_and_the_last_are_slightly_too_high():
    run = executed("13")
    verdicts = [fit.verdict for fit in run.fits.values()]
    assert verdicts == ["met", "impossible", "undecided"]
    targets, fit = list(run.fits.items())[-1]
    assert fit.factor < 1 <= fit.factor_bound
    assert 0 < targets[0] - cf.solve(run.net, tol=1e-8).upper_bound < 1e-4


def test_half_the_power_costs_little_and_one_ap_far_more():
    run = executed("13")
    full = run.fits[0.3, 1.0]
    half, off = (
        cf.meet_targets(run.net, [0.3, 1.0], budget=b) for b in run.budgets.values()
    )
    assert (half.verdict, off.verdict) == ("met", "impossible")
    assert (full.factor, half.factor) == pytest.approx((1.13, 1.03), abs=0.005)
    assert off.factor < 0.6 * full.factor
    assert cf.rate_model(run.net).interference(np.sqrt(full.eta)).min() > 2


def test_each_goal_has_its_point_and_group_1_gains_twice_what_group_0_gives():
    run = executed("13")
    expected = [(0.57, 0.57), (0.41, 0.92), (0.10, 1.51)]
    assert np.allclose(list(run.chosen.values()), expected, atol=0.02)
    loss, gain = np.diff(run.edge[20:71], axis=0).T
    assert np.all(abs(-gain / loss - 2) < 0.3)


def test_the_weighted_sum_jumps_over_the_middle_of_the_boundary():
    edge = executed("13").edge

    def rate_of_group_0(weight):
        return ch.best_points(edge, [weight, 1 - weight])["sum rate"][0]

    assert not any(0.25 < rate_of_group_0(w) < 0.8 for w in np.arange(1, 200) / 200)
    assert rate_of_group_0(0.65) < 0.25 and rate_of_group_0(0.7) > 0.8


def test_one_ap_has_two_peaks_and_sca_climbs_the_lower():
    run = executed("13")
    on_arc = run.on_arc
    assert run.toy.rates(np.array([[0.5, 0.5]])).sum() < on_arc[-1] < on_arc[0]
    for at, cap in run.caps.items():
        assert (cap <= on_arc + 1e-12).all() and cap[at] == pytest.approx(on_arc[at])
    assert np.diff([on_arc.argmin(), *run.caps]).min() > 0


def test_the_valley_has_the_formula_of_the_first_exercise():
    run = executed("13")
    eta, alone = run.arc[:, 0] ** 2, run.on_arc[[-1, 0]]
    assert run.on_arc == pytest.approx(-np.log(1 + eta * np.expm1(-alone)).sum(axis=1))


@pytest.mark.parametrize(("beam", "share"), [("normalised", 0), ("conjugate", 0.5)])
def test_only_the_normalised_beam_wants_one_winner(beam, share):
    twins = cf.Network([[1e-10, 1e-10]], [0, 1], beam=beam)
    shares = np.linspace(0, 0.5, 11)
    assert max(shares, key=lambda x: cf.rates(twins, [[x, 1 - x]]).sum()) == share


def test_both_local_methods_reach_the_same_sum():
    run = executed("13")
    assert np.diff(run.by_sca).min() > -1e-7
    assert run.by_apg == pytest.approx(run.by_sca[-1], rel=1e-3)


def test_the_three_boxes_deserve_their_names():
    run = executed("13")
    for name, (low, high) in run.examples.items():
        empty = cf.meet_targets(run.net, low).verdict == "impossible"
        assert empty == (name == "discard")
        assert (sum(high) < run.by_apg) == (name == "leave")


def test_a_hundred_tests_are_enough_only_for_two_groups():
    gaps = executed("13").gaps
    assert len(gaps[2]) < 100 and gaps[2][-1] <= 0.01
    assert 0.05 < gaps[3][-1] < 0.15 < gaps[4][-1]


def test_the_local_methods_lose_only_with_two_aps_and_fairness_varies_more():
    equal, unequal, two_aps = map(np.array, executed("13").lost.values())
    assert len(equal) + len(unequal) == 8
    assert max(equal[:, 1:].max(), unequal[:, 1:].max()) < 0.2
    assert two_aps[:, 1:].max(axis=0).min() > 2
    assert equal[:, 0].max() < 6 and 94 < unequal[:, 0].max() <= 95


def test_one_drop_has_a_lower_peak_and_in_another_sca_stops_early():
    def share_of_the_best(seed):
        """What SCA reaches from equal power, with its own tolerance and a small one."""
        net = two_users(seed)
        ends = [ch.sca(net, cf.equal_power(net), tol)[-1] for tol in (1e-4, 1e-9)]
        sums = [ch.group_rates(net, eta).sum() for eta in ends]
        return sums / grid_rates(net).sum(axis=0).max()

    assert share_of_the_best(0).max() < 0.98
    hasty, patient = share_of_the_best(3)
    assert hasty < 0.9 and patient > 0.998


def test_the_guarantee_is_kept_and_proved():
    run = executed("13")
    rates = run.guaranteed
    assert rates.min() >= 0.3 and rates == pytest.approx([0.3, 1.15], abs=0.04)
    assert rates.sum() <= run.safe_bounds[-1] <= 1.01 * rates.sum()


def test_taking_turns_gains_about_two_per_cent():
    run = executed("13")
    assert 1.015 < run.in_turns / cf.solve(run.net, tol=1e-6).min_rate < 1.035


# The page's functions on other networks.


def wider_network(kind):
    net = cf.Network.random(10, [2, 1, 2], 3, antennas=4, beam="zero-forcing")
    return {
        "zero-forcing": net,
        "serving": net.replace(serving=cf.strongest_aps(net, 2), beam="conjugate"),
        "shuffled": net.replace(group=[2, 0, 1, 0, 2], beam="enhanced"),
        "weak": net.replace(radio=cf.Radio(2e-4, 2e-4)),
        "eight groups": cf.Network.random(10, [2] * 8, 3),
    }[kind]


NETWORKS = [
    *(pytest.param(reader_network(seed), id=f"reader-{seed}") for seed in range(6)),
    *(
        pytest.param(wider_network(kind), id=kind)
        for kind in ("zero-forcing", "serving", "shuffled", "weak", "eight groups")
    ),
]
BEYOND_SCA = [
    cf.Network.random(4, [1, 1], pilot=[0, 0]),
    cf.LinkMoments(*np.random.default_rng(0).uniform(size=(2, 4, 2, 2)), [0, 1]),
]


@pytest.mark.parametrize("net", BEYOND_SCA, ids=["shared pilot", "moments"])
def test_only_sca_refuses_other_disturbances(net):
    start = cf.equal_power(net)
    with pytest.raises(ValueError, match="a separate pilot for each group"):
        ch.sca(net, start)
    eta, bounds, _ = ch.branch_and_bound(net, tol=0.03)
    by_apg, proved = (ch.group_rates(net, x).sum() for x in (ch.apg(net, start), eta))
    assert ch.group_rates(net, start).sum() < by_apg <= bounds[-1] <= 1.03 * proved


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("net", NETWORKS)
def test_sca_neither_falls_nor_warns_and_apg_finds_the_same_peak(net):
    start = cf.equal_power(net)
    sums = np.array([ch.group_rates(net, eta).sum() for eta in ch.sca(net, start)])
    assert np.diff(sums).min() > -1e-6 * sums[-1] and sums[-1] > sums[0]
    by_apg = ch.group_rates(net, ch.apg(net, start)).sum()
    assert by_apg == pytest.approx(sums[-1], rel=0.01)


@pytest.mark.parametrize("pilot", [None, [0, 1, 0]])
def test_pull_and_drag_give_the_gradient_of_the_groups_softmins(pilot):
    net = cf.Network.random(4, [2, 1, 3], 1, pilot=pilot)
    model, rng = cf.rate_model(net), np.random.default_rng(0)
    mu, move = rng.uniform(0.1, 0.5, (4, 3)), 1e-6 * rng.normal(size=(4, 3))
    _, pull, drag = ch.sum_of_softmins(model, mu, 20)
    up, down = (
        sum(cf.softmin(model.rates(at)[net.group == n], 20) for n in range(3))
        for at in (mu + move, mu - move)
    )
    assert np.sum((pull - drag * mu) * move) == pytest.approx((up - down) / 2, 1e-5)


def tiny_network(seed):
    close = cf.Propagation(side_km=0.2)
    return cf.Network.random(2, [1, 1 + seed % 2], seed, propagation=close)


def two_users(seed):
    """A drop of the last row of the page's table."""
    return cf.Network.random(2, [1, 1], seed, propagation=cf.Propagation(side_km=0.2))


def grid_rates(net, points=25):
    """The group rates of two APs and two groups on a grid, from chapter 3's formula."""
    length, angle = np.meshgrid(*np.linspace(0, [1, np.pi / 2], points).T)
    rows = np.stack([length * np.cos(angle), length * np.sin(angle)], -1).reshape(-1, 2)
    own, zeta = rows[:, net.group], net.radio.rho_d * net.gain
    b = np.sqrt(np.pi / 4 * net.radio.rho_d * cf.estimate_variance(net))
    a = [own * b[m] for m in range(2)]
    c = [np.outer((rows**2).sum(axis=1), zeta[m]) - a[m] ** 2 for m in range(2)]
    rates = np.log1p((a[0][:, None] + a[1]) ** 2 / (1 + c[0][:, None] + c[1]))
    rates = rates.reshape(-1, net.n_users)
    return np.stack([rates[:, net.group == n].min(axis=1) for n in range(2)])


@pytest.mark.parametrize(
    ("seed", "goal"), [*((seed, np.sum) for seed in range(4)), (6, np.prod)]
)
def test_the_global_optimum_agrees_with_a_dense_grid(seed, goal):
    net = tiny_network(seed)
    eta, bounds, _ = ch.branch_and_bound(net, goal)
    on_grid = goal(grid_rates(net), axis=0).max()
    assert on_grid <= bounds[-1] <= 1.01 * goal(ch.group_rates(net, eta))
    assert bounds[-1] < 1.03 * on_grid
    assert np.diff(bounds).max() <= 0


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 9, 24])
def test_favouring_each_group_finds_the_peak_that_equal_power_can_miss(seed):
    net = two_users(seed)
    starts = [np.array([[share, 1 - share]] * 2) for share in (0.5, 0.1, 0.9)]
    on_grid = grid_rates(net).sum(axis=0).max()
    for method in (ch.apg, lambda net, start: ch.sca(net, start)[-1]):
        equal, *favoured = (ch.group_rates(net, method(net, x)).sum() for x in starts)
        assert max(favoured) > 0.998 * on_grid
        if seed in (0, 9, 24):
            assert equal < 0.98 * on_grid


def test_the_boundary_encloses_the_grid():
    net = tiny_network(1)
    edge, grid = ch.boundary(net, 15), grid_rates(net, 15)
    for point in edge[1:-1]:
        furthest = (grid / point[:, None]).min(axis=0).max()
        assert 0.9 < furthest < 1.002


def test_the_goal_min_gives_the_max_min_optimum_of_three_groups():
    net = wider_network("serving")
    eta, bounds, _ = ch.branch_and_bound(net, np.min, tol=0.03)
    optimum = cf.solve(net, tol=1e-6).min_rate
    assert optimum <= bounds[-1] <= 1.03 * cf.rates(net, eta).min()


def test_one_group_needs_no_branching():
    net = reader_network(3)
    eta, bounds, _ = ch.branch_and_bound(net)
    assert cf.solve(net).min_rate <= bounds[-1] <= 1.01 * cf.rates(net, eta).min()
    assert len(bounds) <= 2


def test_an_undecided_test_discards_no_box(monkeypatch):
    net, meet_targets = tiny_network(1), cf.meet_targets

    def undecided(net, targets):
        fit = meet_targets(net, targets)
        return dataclasses.replace(fit, verdict="undecided", eta=0 * fit.eta)

    monkeypatch.setattr(cf, "meet_targets", undecided)
    _, bounds, boxes = ch.branch_and_bound(net, tests=30)
    assert len(boxes) == 31
    assert bounds[-1] > grid_rates(net).sum(axis=0).max()


def test_a_solver_that_stops_early_leaves_the_boundary_in_the_boxes(monkeypatch):
    net, meet_targets = reader_network(5), cf.meet_targets
    edge = ch.boundary(net, 15)

    def hasty(net, targets):
        return meet_targets(net, targets, max_iterations=1)

    monkeypatch.setattr(cf, "meet_targets", hasty)
    _, bounds, boxes = ch.branch_and_bound(net, tests=60)
    inside = [((low <= edge) & (edge <= high)).all(axis=1) for low, high in boxes]
    assert np.any(inside, axis=0).all()
    assert bounds[-1] >= edge.sum(axis=1).max()
