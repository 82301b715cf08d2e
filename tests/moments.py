"""The simulated moments that the tests and the benchmarks share."""

from pathlib import Path

import numpy as np

import cfbook as cf

MOMENT_CASES = Path(__file__).parent / "moment-cases"
MOMENT_NAMES = sorted(path.stem for path in MOMENT_CASES.glob("*.npz"))


def moment_case(name: str) -> tuple[cf.LinkMoments, dict]:
    """Moments whose rates and optimum were computed apart from this project."""
    with np.load(MOMENT_CASES / f"{name}.npz") as file:
        case = dict(file)
    arguments = (case[key] for key in ("mean", "variance", "group", "serving"))
    return cf.LinkMoments(*arguments), case


def as_moments(net: cf.Network, model: object) -> cf.LinkMoments:
    """A closed form's moments, from the gains and the beam's three numbers."""
    G, V, X = cf.beam_moments(net.beam, net.antennas, net.n_pilots)
    zeta = net.radio.rho_d * net.gain[..., None]
    gamma = net.radio.rho_d * cf.estimate_variance(net)[..., None]
    same = net.pilot[net.group, None] == net.pilot
    variance = zeta - gamma + gamma * np.where(same, V, X)
    if model == "paper":
        variance = same * (net.n_groups * zeta - G * gamma)
    return cf.LinkMoments(np.sqrt(G * gamma) * same, variance, net.group, net.serving)


def random_moments(seed: int, *, easy_start: bool = True) -> cf.LinkMoments:
    """Moments of 60 blocks of Rician fading, with 1 to 40 APs and 1 to 6 groups.

    Seeds take turns at no, weak and strong line of sight, and at conjugate and
    regularised zero-forcing beams. A group's beam cannot suit all its users' lines of
    sight, so many of their own means are negative. A draw is repeated until equal power
    gives every user a signal. Without `easy_start`, it is repeated until equal power
    leaves some user with none, although each user has an AP whose mean is positive.
    """
    rng = np.random.default_rng([13, seed])
    while True:
        rice = [0, 1, 10][seed % 3] if easy_start else 10
        mean, variance, group, serving = _draw(rng, rice, seed % 2 == 1)
        mu = serving / np.sqrt(np.maximum(serving.sum(axis=1, keepdims=True), 1))
        own = mean.real[:, np.arange(group.size), group]
        signals = own * mu[:, group]
        is_easy = signals.sum(axis=0).min() > 0
        if is_easy == easy_start and signals.max(axis=0).min() > 0:
            return cf.LinkMoments(mean, variance, group, serving)


def _draw(rng: np.random.Generator, rice: float, nulling: bool) -> tuple:
    M, L = int(rng.choice([1, 2, 5, 10, 20, 40])), int(rng.choice([1, 2, 4]))
    N, power = int(rng.integers(1, 7)), float(rng.choice([2e-3, 2e-2, 0.2, 2.0]))
    net = cf.Network.random(
        M,
        rng.integers(1, 5, N).tolist(),
        int(rng.integers(2**32)),
        radio=cf.Radio(power, power),
        propagation=cf.Propagation(side_km=float(rng.choice([0.3, 1.0]))),
    )
    group, K = rng.permutation(net.group), net.n_users
    serving = np.ones((M, N), bool)
    if rng.random() < 0.5:
        serving = cf.strongest_aps(net.replace(group=group), int(rng.choice([2, 5])))

    # Channels are (blocks, M, L, K), in noise units.
    phase, turn = rng.uniform(0, 2 * np.pi, (2, M, 1, K))
    sight = np.exp(1j * (phase + turn * np.arange(L)[:, None]))
    fading = np.sqrt(rice) * sight + cf.complex_normal(rng, (60, M, L, K))
    h = np.sqrt(net.radio.rho_d * net.gain[:, None] / (1 + rice)) * fading
    n_pilots = int(rng.integers(1, N + 1)) if rng.random() < 0.5 else N
    pilot = np.arange(N) % n_pilots
    noise = cf.complex_normal(rng, (60, M, L, n_pilots)) / np.sqrt(20)
    heard = h @ np.eye(n_pilots)[pilot[group]] + noise
    if nulling:
        covariance = heard @ heard.conj().swapaxes(2, 3) + np.eye(L)
        heard = np.linalg.solve(covariance, heard)
    beam = heard[..., pilot].conj()
    beam /= np.sqrt(np.mean(np.abs(beam) ** 2, axis=(0, 2), keepdims=True) * L)
    g = h.swapaxes(2, 3) @ beam
    return g.mean(axis=0), g.var(axis=0), group, serving
