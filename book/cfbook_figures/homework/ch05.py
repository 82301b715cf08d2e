"""The check of chapter 5's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

import cfbook as cf
from cfbook._checks import Array

# The group sizes, the model, the power in watts, sigma, and what a failure means. Each
# case adds one difficulty to those before it.
CASES = [
    ([1], "exact", 0.2, 2, "With one user, this is the gradient of ln R, not of R."),
    ([3], "exact", 0.2, 5, "One user works. What does the logarithm do to a weight?"),
    ([2, 1], "exact", 0.2, 20, "One group works. Every beam disturbs every user."),
    ([1, 2, 2], "paper", 0.2, 5, "Take the coefficients from the model you are given."),
    ([1, 2, 1], "exact", 2e-6, 1000, "Ordinary rates work, but tiny ones do not."),
]


def check_log_gradient(
    answer: Callable[[cf.RateModel, Array, float], ArrayLike],
) -> None:
    """Compare ``answer(model, mu, sigma)`` with the slopes along random directions."""
    rng = np.random.default_rng(0)
    for seed, (sizes, name, power_w, sigma, hint) in enumerate(CASES):
        net = cf.Network.random(4, sizes, seed, radio=cf.Radio(power_w, power_w))
        model = cf.rate_model(net, name)
        mu = cf.project(rng.uniform(0.2, 1, (net.n_aps, net.n_groups)))
        with np.errstate(all="ignore"):
            given = np.asarray(answer(model, mu.copy(), sigma), dtype=float)
        where = f'groups of {sizes}, model "{name}", {power_w} W, sigma {sigma}'
        assert given.shape == mu.shape, f"Return an array of the shape {mu.shape}."
        assert np.isfinite(given).all(), (
            f"The result is not finite ({where}). Subtract the minimum before exp."
        )
        for move in 1e-7 * rng.normal(size=(mu.size, *mu.shape)):
            ends = (np.log(model.rates(point)) for point in (mu - move, mu + move))
            before, after = (cf.softmin(values, sigma) for values in ends)
            predicted = 2 * np.sum(given * move)
            assert np.isclose(predicted, after - before, rtol=1e-4, atol=2e-13), (
                f"A small move disagrees with your gradient ({where}). {hint}"
            )
    print("Correct.")
