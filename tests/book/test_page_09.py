"""Chapter 9: what its prose says, its rule of thumb, and its code on other networks."""

import numpy as np
import pytest
from scipy import linalg, stats

import cfbook as cf
from tests.book.settings import draw_settings
from tests.networks import reader_network
from tests.pages import executed, page

BEAMS = ["conjugate", "normalised", "enhanced", "zero-forcing"]
on_many_networks = pytest.mark.parametrize("seed", range(8))


def random_shares(net, seed):
    rng = np.random.default_rng(seed)
    return rng.dirichlet(np.ones(net.n_groups + 1), net.n_aps)[:, 1:]


# The prose


def test_the_last_rule_of_the_opening_is_worst_in_noise_and_best_without():
    numbers = np.array([row[1:] for row in executed("09").opening], dtype=float)
    G, V, weak, strong = numbers.T
    assert G.argmax() == 0 and V[2] == 0
    assert weak.argmin() == 2 and strong.argmax() == 2


def test_the_normalised_beams_fluctuation_is_a_little_below_a_quarter():
    assert all(0.21 < cf.beam_moments("normalised", L).V < 0.25 for L in range(1, 200))


def test_the_enhanced_beam_peaks_above_six_times_its_mean_power():
    z = cf.complex_normal(np.random.default_rng(0), (100_000, 2, 1))
    power = np.linalg.norm(page("09").form_beams(z, "enhanced"), axis=1) ** 2
    peak = 1 / stats.gamma.ppf(0.01, 2)
    assert 6 < peak < 7 and np.quantile(power, 0.99) == pytest.approx(peak, rel=0.05)


def test_for_an_unknown_user_one_conjugate_antenna_is_27_percent_better():
    net = cf.Network([[1e-3 / cf.Radio().rho_d]], [0])
    conjugate, normalised = (
        np.expm1(cf.rates(net.replace(beam=beam), [[1]])[0]) for beam in BEAMS[:2]
    )
    assert round(conjugate / normalised, 2) == 1.27


def even_network(size, snr_db, **aps):
    gain = np.full((10, 4 * size), cf.from_db(snr_db) / cf.Radio().rho_d)
    return cf.Network(gain, np.repeat(range(4), size), **aps)


def even_rate(size, snr_db, antennas, beam):
    net = even_network(size, snr_db, antennas=antennas, beam=beam)
    return cf.rates(net, cf.equal_power(net)).min()


@pytest.mark.parametrize("beam", BEAMS)
def test_equal_power_is_optimal_in_the_explorer(beam):
    proved = cf.solve(even_network(2, 0, antennas=6, beam=beam))
    assert even_rate(2, 0, 6, beam) > 0.999 * proved.upper_bound


@pytest.mark.parametrize("size", [1, 2, 5])
def test_with_a_strong_signal_the_members_split_the_known_fraction(size):
    net = even_network(size, 10)
    Q, _ = page("09").known_fractions(net, cf.equal_power(net))
    assert Q * size == pytest.approx(1, abs=0.02)


def test_zero_forcing_needs_more_antennas_for_larger_groups():
    def ratio(size, L):
        return even_rate(size, 10, L, BEAMS[3]) / even_rate(size, 10, L, BEAMS[0])

    assert round(ratio(1, 5)) == 2
    assert ratio(2, 8) < 1 < ratio(2, 9)
    assert ratio(5, 20) < 1 < ratio(5, 21)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_at_minus_20_db_the_conjugate_beam_is_best(size):
    for L in (1, 2, 5, 32):
        beams = page("09").possible_beams(L, 4)
        assert max(beams, key=lambda b: even_rate(size, -20, L, b)) == "conjugate"


def test_the_enhanced_beams_lead_crosses_zero_a_little_before_the_threshold():
    chapter = executed("09")
    own = np.concatenate(list(chapter.fractions.values()))[:, 1]
    lead = np.concatenate(list(chapter.lead.values()))
    assert 0.6 < own[lead > 0].min() < 0.75 and own[lead < 0].max() < 0.75
    assert stats.spearmanr(own, lead).statistic > 0.9


def test_twenty_unicast_users_are_well_known_but_lose_with_the_enhanced_beam():
    chapter = executed("09")
    assert chapter.fractions[20, 1][:, 0].min() > 0.85
    assert round(chapter.fractions[20, 1][:, 1].mean(), 1) == 0.5
    assert chapter.lead[20, 1].max() < 0


@pytest.mark.parametrize(
    ("audience", "small", "large"),
    [((4, 5), 2.6, 1.6), ((4, 1), 4.4, 6.0), ((40, 1), 2.0, 1.8)],
)
def test_200_small_aps_against_the_best_of_ten_large_ones(audience, small, large):
    placed = executed("09").placed
    means = {key[2:]: r.mean() for key, r in placed.items() if key[:2] == audience}
    assert round(means[1, "normalised"], 1) == small
    best = max((key for key in means if key[0] == 20), key=means.get)
    assert round(means[best], 1) == large
    assert audience != (4, 1) or best[1] == "zero-forcing"


def test_four_unicast_users_get_more_from_25_sites_than_from_ten():
    placed = executed("09").placed
    assert np.mean(placed[4, 1, 8, BEAMS[3]] - placed[4, 1, 20, BEAMS[3]]) > 0.2


def test_the_known_fractions_explain_the_placements():
    def fractions(sizes, L):
        radio = cf.Radio(0.2 * L, pilot_length=max(len(sizes), 20))
        nets = [
            cf.Network.random(200 // L, sizes, seed, radio=radio, antennas=L)
            for seed in executed("09").seeds
        ]
        return np.mean([page("09").average_fractions(n, cf.solve(n)) for n in nets], 0)

    assert fractions([5] * 4, 20)[0] < 0.25 and fractions([5] * 4, 1)[0] > 0.6
    assert fractions([1] * 4, 20)[0] > 0.75
    assert fractions([1] * 40, 20)[1] < 0.25


def test_weak_aps_turn_the_choice_away_from_zero_forcing():
    chapter = executed("09")
    (often, lead), (never, loss) = chapter.by_power.values()
    assert often > chapter.DROPS / 2 and never == 0 and loss < 0 < lead


# The rule of thumb


def test_the_highest_score_comes_within_a_percent_of_the_best_beam():
    chapter, by_rule, by_default = page("09"), 0, 0
    for net, _ in draw_settings(200):
        beams = chapter.possible_beams(net.antennas, net.n_pilots)
        rate = {beam: cf.solve(net.replace(beam=beam)).min_rate for beam in beams}
        good = {beam for beam in beams if rate[beam] > 0.99 * max(rate.values())}
        by_rule += chapter.predicted_beam(net) in good
        by_default += "normalised" in good
    assert by_rule == 196
    assert 0.4 < by_default / 200 < 0.5  # "fewer than half"


# The code, on other networks


@on_many_networks
def test_rates_match_the_package(seed):
    net = reader_network(seed)
    eta = random_shares(net, seed)
    for L in (1, 2, net.n_groups + 1, 256):
        for beam in page("09").possible_beams(L, net.n_pilots):
            wide = net.replace(antennas=L, beam=beam)
            assert np.allclose(page("09").beam_rates(wide, eta), cf.rates(wide, eta))


def test_rates_refuse_shared_pilots():
    net = cf.Network.random(5, [2, 2], seed=0, pilot=[0, 0])
    with pytest.raises(ValueError, match="share a pilot"):
        page("09").beam_rates(net, cf.equal_power(net))


@pytest.mark.parametrize("L", [1, 2, 3, 4])
def test_the_possible_beams_are_those_that_the_package_accepts(L):
    possible = page("09").possible_beams(L, 3)
    assert all(cf.beam_moments(beam, L, 3).G > 0 for beam in possible)
    for beam in set(BEAMS) - set(possible):
        with pytest.raises(ValueError, match="antennas"):
            cf.beam_moments(beam, L, 3)


@pytest.mark.parametrize("beam", BEAMS)
@pytest.mark.parametrize(("antennas", "n_pilots"), [(5, 1), (9, 4)])
def test_beams_have_the_moments_of_the_package(beam, antennas, n_pilots):
    z = cf.complex_normal(np.random.default_rng(0), (10_000, antennas, n_pilots + 1))
    v = page("09").form_beams(z[..., :n_pilots], beam)[..., -1]
    received = np.einsum("blp,bl->pb", z, v)
    own = received[n_pilots - 1]
    G, V, X = cf.beam_moments(beam, antennas, n_pilots)
    assert own.mean() ** 2 == pytest.approx(G, rel=0.03)
    assert own.var() == pytest.approx(V, rel=0.08)
    assert np.mean(abs(received[: n_pilots - 1]) ** 2, axis=1) == pytest.approx(
        X, rel=0.08
    )
    # No AP heard the last vector, so it measures the beam's mean power.
    assert np.mean(abs(received[-1]) ** 2) == pytest.approx(1, rel=0.08)


def test_zero_forcing_is_the_perpendicular_part_of_the_drawing():
    z = cf.complex_normal(np.random.default_rng(0), (5, 4))
    basis = linalg.null_space(z[:, 1:].conj().T)
    part = basis @ basis.conj().T @ z[:, 0]
    expected = part.conj() / np.linalg.norm(part) ** 2
    assert np.allclose(page("09").form_beams(z, "zero-forcing")[:, 0], expected)


@on_many_networks
def test_at_fixed_shares_the_sinr_is_proportional_to_the_score(seed):
    net = reader_network(seed).replace(antennas=6)
    eta = random_shares(net, seed)
    fractions = page("09").known_fractions(net, eta)
    sinr = np.expm1([cf.rates(net.replace(beam=beam), eta) for beam in BEAMS])
    score = np.array([page("09").score(net, beam, *fractions) for beam in BEAMS])
    assert sinr / sinr[0] == pytest.approx(score / 6)


def test_without_a_certificate_the_worst_users_fractions_count():
    net = cf.Network(np.array([[1e-4, 1]]) / cf.Radio().rho_d, [0, 0])
    solution = cf.solve(net)
    assert solution.certificate is None
    worst = np.array(page("09").known_fractions(net, solution.eta))[:, 0]
    assert page("09").average_fractions(net, solution) == pytest.approx(worst)
