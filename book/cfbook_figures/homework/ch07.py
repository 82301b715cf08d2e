"""The check of chapter 7's homework."""

from collections.abc import Callable, Iterator

import numpy as np

import cfbook as cf
from cfbook._checks import Array

Answer = Callable[[cf.RateModel, Array, Array, Array], float]


def check_budgets(answer: Answer) -> None:
    """Try ``answer(model, mu_bar, lam, budget)`` on four networks.

    With whole budgets it must give the chapter's bound. With smaller ones, the optimal
    tangent point and multipliers must prove the optimum, and a guess must prove less.
    """
    for net, rng in _networks():
        model, whole = cf.rate_model(net), np.ones(net.n_aps)
        guess = rng.random((net.n_aps, net.n_groups)), rng.random(net.n_users)
        chapters = cf.certify(model, *guess).upper_bound
        _check_whole_budgets(_ask(answer, model, *guess, whole), chapters)

        budget = rng.uniform(0.05, 1, net.n_aps)
        optimum = cf.solve_quietly(net, tol=1e-9, budget=budget)
        assert optimum.certificate is not None
        best = optimum.certificate.point, optimum.certificate.weights
        _check_tight(_ask(answer, model, *best, budget), optimum.min_rate)
        assert optimum.min_rate < _ask(answer, model, *guess, budget) < chapters, (
            "For a guessed mu_bar and lam, the bound must lie above the optimum, and "
            "below the bound for whole budgets."
        )

    one_negative = np.r_[-0.01, guess[1][1:]]
    try:
        answer(model, guess[0], one_negative, budget)
    except ValueError:
        print("Correct.")
    else:
        raise AssertionError("A negative multiplier must raise a ValueError.")


def _networks() -> Iterator[tuple[cf.Network, np.random.Generator]]:
    for seed in range(4):
        sizes = [2, 1, 3][: 2 + seed % 2]
        yield cf.Network.random(4 + 3 * seed, sizes, seed), np.random.default_rng(seed)


def _ask(answer: Answer, model: cf.RateModel, *arrays: Array) -> float:
    """The reader's bound. It gets copies, which it is free to change."""
    mu_bar, lam, budget = (array.copy() for array in arrays)
    got = answer(model, mu_bar, lam, budget)
    assert got is not None and np.ndim(got) == 0, "Return one number."
    return float(got)


def _check_whole_budgets(got: float, expected: float) -> None:
    sinr = np.expm1(expected)
    other_units = {
        "the ratio t": np.sqrt(sinr),
        "the SINR, t squared": sinr,
        "the rate in bit/s/Hz": expected / np.log(2),
    }
    if np.isclose(got, expected, rtol=1e-4, atol=0):
        return
    for name, value in other_units.items():
        assert not np.isclose(got, value, rtol=1e-4, atol=0), (
            f"You return {name}. Return the rate that it stands for, in nat/s/Hz."
        )
    raise AssertionError(
        f"With every budget equal to 1 you return {got:.5f}, but the chapter's "
        f"upper_bound gives {expected:.5f} for the same mu_bar and lam."
    )


def _check_tight(got: float, optimum: float) -> None:
    assert got > optimum * (1 - 1e-3), (
        f"You prove {got:.3f}, yet powers within the budgets reach {optimum:.3f}. "
        "A budget limits a power: how long can a row of amplitudes be?"
    )
    assert got >= optimum, (
        "The bound is a little below a rate that powers within the budgets reach. "
        "Does your search end where phi <= 0?"
    )
    assert got < optimum * (1 + 1e-3), (
        f"The bound is true, but not the best: this mu_bar and lam can prove "
        f"{optimum:.3f}, and you return {got:.3f}. Where do the budgets enter?"
    )
