"""Chapter 7: what its prose says, and its functions on other networks."""

import re
from functools import cache
from typing import NamedTuple

import nbformat
import numpy as np
import pytest

import cfbook as cf
from tests.book.settings import draw_settings
from tests.networks import reader_network
from tests.pages import BOOK, executed, page


@cache
def prose():
    cells = nbformat.read(BOOK / "07-optimality.ipynb", 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def guess(net, seed):
    rng = np.random.default_rng(seed)
    return rng.random((net.n_aps, net.n_groups)), rng.random(net.n_users)


def ratio(rate):
    return np.sqrt(np.expm1(rate))


# The two users of one AP.


def two_users(other_beam):
    """a = (3 mu_00, 4 mu_01), and user 0 hears this much of the other beam."""

    nothing = np.full((1, 2), 1e-12)

    class TwoUsers(cf.RateModel):
        def coefficients(self, net):
            return np.array([[3.0, 4]]), nothing, nothing + [other_beam, 0]

    return cf.Network([[1e-12, 1e-12]], [0, 1]), TwoUsers


def test_the_opening_example():
    net, model = two_users(0)
    solution = cf.solve(net, model=model, tol=1e-8)
    assert ratio(solution.min_rate) == pytest.approx(2.4)
    assert np.sqrt(solution.eta[0]) == pytest.approx([0.8, 0.6], abs=1e-4)
    assert solution.certificate.weights == pytest.approx([0.64, 0.36], abs=1e-3)


def test_the_certificate_of_the_two_users():
    net, model = two_users(9)
    choice = model(net), np.array([[1, 0.25]]), np.ones(2)
    phi = page("07").make_phi(*choice)
    for t in (0, 1, 2):  # A = (3, 4), C = (0, 1.8) and q = 1.8
        assert phi(t) == pytest.approx(np.hypot(3, 4 - 1.8 * t) - 1.8 * t)
    assert phi(2) < 0
    assert ratio(page("07").upper_bound(*choice)) == pytest.approx(1.74, abs=0.005)
    optimum = cf.solve(net, model=model, tol=1e-6).min_rate
    assert ratio(optimum) == pytest.approx(1.69, abs=0.005)


# The small network.


def test_the_best_certificate_answers_the_opening_question():
    ran = executed("07")
    assert 0.57 < ran.solution.min_rate < ran.bounds["optimal"] < 0.58
    assert ran.bounds["optimal"] == pytest.approx(ran.solution.min_rate)
    assert ran.bounds["equal"] > 2 * ran.solution.min_rate


def test_power_is_worth_most_at_ap_5_and_nothing_where_aps_hold_back():
    ran = executed("07")
    assert ran.nu_star.argmax() == 5
    assert np.flatnonzero(ran.spent < 0.99).tolist() == [0, 2, 4]
    assert np.flatnonzero(ran.nu_star < 1e-4).tolist() == [0, 2, 4]
    assert ran.measured == pytest.approx(ran.nu_star, abs=1e-4)
    assert ran.spent == pytest.approx(ran.wanted.clip(max=1), abs=1e-4)


def test_the_worked_coefficient():
    ran = executed("07")
    radio, snr = ran.net.radio, ran.net.radio.rho_d * ran.net.gain[0, :3]
    assert radio.rho_d / (radio.rho_p * radio.pilot_length) == pytest.approx(0.05)
    assert [round(snr[0], 2), *snr[1:].round(1)] == [0.06, 12.6, 2.4]
    assert round(np.sqrt(0.05 + snr.sum()), 1) == 3.9
    assert round(ran.b[0, 2], 1) == 0.5


def test_user_2_limits_the_minimum_and_depends_on_ap_4():
    ran = executed("07")
    assert ran.b.sum(axis=0).argsort()[:2].tolist() == [2, 0]
    assert ran.multipliers.argmax() == 2 and ran.multipliers[2] > 1.5 * ran.guess[2]
    assert ran.multipliers[0] < ran.guess[0] / 2
    assert ran.b[4, 2] > ran.b[:, 2].sum() / 2
    assert round(cf.to_db(ran.net.radio.rho_d * ran.net.gain[4, 2])) == 11
    assert ran.spent.argmin() == 4


def test_user_1_has_four_beams_and_rate_to_spare():
    ran = executed("07")
    assert np.sum(ran.net.gain[:, :3].argmax(axis=1) == 1) == 4
    spare = ran.solution.rates > 1.001 * ran.solution.min_rate
    assert np.flatnonzero(spare).tolist() == [1] and ran.multipliers[1] < 1e-6


def test_the_pulls_find_every_favourite_but_that_of_ap_5():
    ran = executed("07")
    eta = ran.solution.eta
    wrong = ran.guessed_pull.argmax(axis=1) != eta.argmax(axis=1)
    assert np.flatnonzero(wrong).tolist() == [5]
    assert (ran.guessed_pull.argmax(axis=1) == 0).all()
    assert eta[5] == pytest.approx([0.5, 0.5], abs=0.06)
    assert ran.net.gain[3].argmax() == 4 and eta[3, 0] > 0.85
    assert (ran.multipliers * ran.b[3]).argmax() == 2


def test_the_worked_pulls():
    ran = executed("07")
    assert ran.guess.round(2).tolist() == [0.39, 0.11, 0.39, 0.06, 0.05]
    assert ran.b[3].round(2).tolist() == [0, 1.16, 0.78, 0.25, 2.71]
    assert ran.guessed_pull[3].round(2).tolist() == [0.43, 0.15]


def test_the_central_path_ends_at_the_optimum_which_five_newton_steps_reach():
    ran = executed("07")
    assert np.sum(ran.path[0][0] ** 2, axis=1) == pytest.approx(ran.spent, abs=0.01)
    assert ran.reached[0] == pytest.approx(0.431)
    assert ran.proved[5] - ran.reached[5] < 0.0011
    assert ran.solution.method == "newton"


# Other fixed networks.


def test_a_loud_ap_can_spend_everything():
    net = cf.Network.random(8, [2, 2], seed=4242)
    solution = cf.solve(net, tol=1e-8)
    m, k = np.unravel_index(net.gain.argmax(), net.gain.shape)
    assert m == 2 and solution.eta[m].sum() > 0.999
    assert round(solution.certificate.weights[k], 2) == 0.01


@pytest.mark.parametrize("seed", range(5))
def test_most_of_twenty_users_are_active(seed):
    solution = cf.solve(cf.Network.random(50, [10, 10], seed=seed), tol=1e-8)
    assert np.sum(solution.rates < 1.001 * solution.min_rate) > 10


@pytest.mark.parametrize("seed", range(3))
def test_most_users_of_large_groups_stay_above_the_minimum(seed):
    solution = cf.solve(cf.Network.random(50, [100, 100], seed=seed), tol=1e-6)
    assert np.mean(solution.rates > 1.001 * solution.min_rate) > 0.5


def test_the_smallest_reach_finds_half_of_the_limiting_users_at_the_paper_s_size():
    right = []
    for seed in range(200):
        net = cf.Network.random(50, [10, 10], seed=seed)
        _, guessed, _ = page("07").predict(net)
        multipliers = cf.solve(net, tol=1e-6).certificate.weights
        right.append(guessed.argmax() == multipliers.argmax())
    assert np.mean(right) == pytest.approx(0.5, abs=0.08)


def test_the_exercise_s_tables_and_its_prediction():
    ran, text = executed("07"), prose().partition(":label: ex-predict")[2]
    rows = re.findall(r"^\| (?:AP \d|reach|1 / reach²) \|(.*)", text, re.MULTILINE)
    rows = [re.findall(r"-?[\d.]+", row.replace("−", "-")) for row in rows]
    snr_db, body, last = (
        np.array(part, float) for part in (rows[:4], rows[4:8], rows[8:])
    )
    assert snr_db.tolist() == ran.snr_db

    b = cf.rate_model(ran.unseen).b
    lam = 1 / b.sum(axis=0) ** 2
    pull = (lam * b) @ ran.unseen.membership
    assert body == pytest.approx(np.c_[b, pull], abs=0.005)
    assert last == pytest.approx(np.array([b.sum(axis=0), lam]), abs=0.005)

    eta, multipliers = ran.answer.eta, ran.answer.certificate.weights
    assert lam.argmax() == multipliers.argmax() == 1 and multipliers[0] < 1e-3
    assert pull.argmax(axis=1).tolist() == eta.argmax(axis=1).tolist() == [0, 0, 1, 0]
    assert np.flatnonzero(eta.sum(axis=1) < 0.99).tolist() == [2]


def test_the_price_of_the_limiting_user():
    ran = executed("07")
    assert ran.rise / 1e-3 == pytest.approx(ran.user_price, abs=2e-3)


# The rules of thumb, with every parameter drawn at random.


class Trial(NamedTuple):
    net: cf.Network
    eta: np.ndarray
    multipliers: np.ndarray
    b: np.ndarray
    guess: np.ndarray
    pull: np.ndarray


@cache
def trials():
    """200 networks of the paper's system. With one group, no favourite is missed."""
    nets = (setting.net.replace(antennas=1) for setting in draw_settings(300))
    made = []
    for net in [net for net in nets if net.n_groups > 1][:200]:
        best = cf.solve(net, tol=1e-6)
        prediction = page("07").predict(net)
        made.append(Trial(net, best.eta, best.certificate.weights, *prediction))
    assert len(made) == 200
    return made


def for_each_ap(values):
    return np.concatenate([values(trial) for trial in trials()])


def assert_said(sentence, *outcomes):
    """The prose has `sentence`, with how often each outcome is true in place of %."""
    said = re.search(re.escape(sentence).replace("%", r"(\d+)%"), prose())
    measured = [100 * np.mean(outcome) for outcome in outcomes]
    assert said and list(map(int, said.groups())) == pytest.approx(measured, abs=0.6)


def test_how_often_the_smallest_reach_finds_the_limiting_user():
    right = np.array([t.guess.argmax() == t.multipliers.argmax() for t in trials()])
    reaches = np.array([np.sort(t.b.sum(axis=0))[:2] for t in trials()])
    clear = reaches[:, 1] > 1.5 * reaches[:, 0]
    assert_said("found the limiting user in %, and in % of those", right, right[clear])
    assert_said("where the next reach was over 1.5 times the smallest (% of", clear)
    blind = [1 / t.net.n_users for t in trials()]
    assert_said("A blind guess finds the limiting user in %", blind)

    def score(trial):
        snr = trial.net.radio.rho_d * trial.net.gain
        return trial.b.sum(axis=0) ** 2 / (1 + snr.sum(axis=0))

    by_score = [score(t).argmin() == t.multipliers.argmax() for t in trials()]
    assert_said("the lowest of chapter 3's scores finds it in %", by_score)


def test_how_often_the_largest_pull_finds_the_favourite():
    favourite = for_each_ap(lambda t: t.eta.argmax(axis=1))
    right = for_each_ap(lambda t: t.pull.argmax(axis=1)) == favourite
    second, first = for_each_ap(lambda t: np.sort(t.pull)[:, -2:]).T
    clear = right[first > 2 * second]
    assert_said("They found the favourite of % of the APs, and of % of", right, clear)

    blind = for_each_ap(lambda t: np.full(t.net.n_aps, 1 / t.net.n_groups))
    by_link = for_each_ap(lambda t: t.net.group[t.net.gain.argmax(axis=1)])
    by_true_pull = for_each_ap(
        lambda t: ((t.multipliers * t.b) @ t.net.membership).argmax(axis=1)
    )
    assert_said("A blind guess finds the favourite of % of the APs", blind)
    assert_said("strongest link finds %", by_link == favourite)
    assert_said("the largest pull finds %", by_true_pull == favourite)


def test_how_often_aps_hold_back():
    def snr(trial):
        return trial.net.radio.rho_d * trial.net.gain

    holds_back = for_each_ap(lambda t: t.eta.sum(axis=1) < 0.99)
    loud = for_each_ap(lambda t: snr(t)[:, t.multipliers.argmax()] > 10)
    quiet = for_each_ap(lambda t: snr(t).max(axis=1) < 1)
    assert_said("% of the APs with over 10 dB at the limiting user", holds_back[loud])
    assert_said("only % of those with no link above 0 dB", holds_back[quiet])


# The page's functions.


@pytest.mark.parametrize("seed", range(12))
def test_any_guess_gives_a_true_bound_that_ends_where_phi_is_not_positive(seed):
    net = reader_network(seed)
    model, (mu_bar, lam) = cf.rate_model(net), guess(net, seed)
    bound = page("07").upper_bound(model, mu_bar, lam)
    assert bound >= cf.solve(net).min_rate
    assert page("07").make_phi(model, mu_bar, lam)(ratio(bound) * (1 + 1e-14)) <= 0


@pytest.mark.parametrize("bad", [-0.1, np.nan, np.inf])
@pytest.mark.parametrize("name", ["mu_bar", "lam"])
def test_no_bound_comes_from_a_bad_entry(name, bad):
    net = reader_network(1)
    arguments = dict(zip(("mu_bar", "lam"), guess(net, 0), strict=True))
    arguments[name].flat[1] = bad
    with np.errstate(all="ignore"), pytest.raises((ValueError, AssertionError)):
        page("07").upper_bound(cf.rate_model(net), **arguments)


@pytest.mark.parametrize("name", ["mu_bar", "lam"])
@pytest.mark.parametrize("index", [np.s_[None], np.s_[..., None], np.s_[:1], 0])
def test_no_bound_comes_from_a_wrong_shape(name, index):
    """Multipliers of shape (1, K) would broadcast, and give a bound that is too low."""
    net = cf.small_network()
    proof = cf.solve(net).certificate
    arguments = {"mu_bar": proof.point, "lam": proof.weights}
    arguments[name] = arguments[name][index]
    with pytest.raises((ValueError, IndexError, AttributeError)):
        page("07").upper_bound(cf.rate_model(net), **arguments)


@pytest.mark.parametrize(("point", "weights"), [(1, 0), (1, 1e-200), (1e200, 1)])
def test_no_bound_comes_from_zeros_underflow_or_overflow(point, weights):
    net = reader_network(1)
    mu_bar, lam = guess(net, 0)
    errors = ValueError, AssertionError, ZeroDivisionError
    with np.errstate(all="ignore"), pytest.raises(errors):
        page("07").upper_bound(cf.rate_model(net), point * mu_bar, weights * lam)


def test_no_bound_comes_from_shared_pilots():
    net = reader_network(1).replace(pilot=[0, 0])
    with pytest.raises(AssertionError, match="disagrees"):
        page("07").upper_bound(cf.rate_model(net), *guess(net, 0))


@pytest.mark.parametrize("seed", range(6))
def test_each_amplitude_is_pull_over_drag_plus_the_measured_price(seed):
    net, chapter = reader_network(seed), page("07")
    model, solution = cf.rate_model(net), cf.solve(net, tol=1e-8)
    mu, t, lam, nu = chapter.kkt_point(model, solution)
    pull, drag = chapter.pull_and_drag(model, mu, t, lam)
    assert (pull / (drag + nu[:, None])) ** 2 == pytest.approx(solution.eta, abs=1e-3)
    for m in {nu.argmin(), nu.argmax()}:
        measured = chapter.measured_price(net, t, m)
        assert measured == pytest.approx(nu[m], abs=2e-3 * nu.max())


@pytest.mark.parametrize("seed", [2, 4])
def test_the_central_path_keeps_every_product_at_epsilon(seed):
    net = reader_network(seed)
    model, solution = cf.rate_model(net), cf.solve(net, tol=1e-8)
    epsilons = np.geomspace(1e-5, 1e-2, 10) * ratio(solution.min_rate)
    path = page("07").central_path(model, solution, epsilons)
    for epsilon, (mu, t, lam, nu) in zip(epsilons, path, strict=True):
        F, _ = page("newton").constraints(model, mu, t)
        state = mu, t, np.r_[lam, nu], F, epsilon
        assert np.r_[lam, nu] * F == pytest.approx(epsilon, rel=1e-2)
        assert abs(page("newton").newton_step(model, *state)[0]).max() < 1e-4
