"""The check of chapter 6's homework."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Array

# The shape of the point, and the total budget. The first total is too large to matter.
CASES = [((6, 2), 100.0), ((8, 3), 5.0), ((20, 2), 9.0), ((1, 4), 0.3)]


def check_project_total(answer: Callable[[Array, float], ArrayLike]) -> None:
    """Compare ``answer(point, total)`` with a general convex solver."""
    import cvxpy as cp  # slow to import, and the chapter does not need it

    rng = np.random.default_rng(0)
    for shape, total in CASES:
        point = rng.normal(0.6, 0.8, shape) * rng.uniform(0.3, 3, (shape[0], 1))
        given = np.asarray(answer(point.copy(), total), dtype=float)
        assert given.shape == shape, f"Return an array of the shape {shape}."
        assert given.min() >= 0, "An amplitude is negative or not a number."
        assert (given**2).sum(axis=1).max() <= 1 + 1e-5, "An AP exceeds its budget."
        assert (given**2).sum() <= total * (1 + 1e-5), "The total is exceeded."

        mu = cp.Variable(shape, nonneg=True)
        budgets = [cp.norm(mu, axis=1) <= 1, cp.norm(mu, "fro") <= np.sqrt(total)]
        problem = cp.Problem(cp.Minimize(cp.sum_squares(mu - point)), budgets)
        problem.solve(solver="SCS", eps=1e-9)
        nearest = np.asarray(mu.value)
        assert np.allclose(given, nearest, atol=1e-4), (
            "The point is feasible, but it is not the nearest. "
            + _hint(given, nearest, total)
        )
    print("Correct.")


def _hint(given: Array, nearest: Array, total: float) -> str:
    if np.sum(nearest**2) < 0.999 * total:
        return "This total is too large to matter, so the chapter's projection applies."
    if np.sum(given**2) < 0.999 * total:
        return (
            "It leaves part of the total unused. Did you shorten the point before you "
            "knew how much the APs' own budgets would remove?"
        )
    return (
        "A row that began far outside should give up less than the others. Give the "
        "total budget a Lagrange multiplier, and search for its value."
    )
