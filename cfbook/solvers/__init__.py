"""Max-min power control: :func:`solve`, and one file for each method.

start, result   where every method starts, and the bracket that it closes
choice          which method runs
targets         rate targets in place of one common rate
"""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Argument, ArgumentError, Array, Part, positive
from cfbook._checks.problem import checked_budget
from cfbook.network import Topology
from cfbook.rate_models import Model, rate_model
from cfbook.rate_models.interface import Operations
from cfbook.rate_models.rescaled import rescaled
from cfbook.solvers.choice import METHODS as METHODS
from cfbook.solvers.choice import run
from cfbook.solvers.result import (
    ITERATION_LIMIT,
    SOLVER_FAILURE,
    STALLED,
    ConvergenceWarning,
    Progress,
    Solution,
)
from cfbook.solvers.start import NoSignal

_REASONS: dict[str, list[Part]] = {
    ITERATION_LIMIT: ["it reached ", Argument("max_iterations")],
    STALLED: ["it had stopped improving"],
    SOLVER_FAILURE: ["no cone solver gave an answer that could be verified"],
}


def solve(
    net: Topology,
    method: str | None = None,
    model: Model = "exact",
    tol: float = 1e-3,
    *,
    budget: ArrayLike | None = None,
    trace_bounds: bool = False,
    callback: Callable[[Array], object] | None = None,
    **options: object,
) -> Solution:
    """Share each AP's power among the groups so that the lowest rate is highest.

    Every method returns feasible powers and a proved upper bound. If the gap between
    them is above `tol`, `converged` is False and a :class:`ConvergenceWarning` says
    why. That is usual for "apg-paper", whose fixed sigma leaves a bias.

    Args:
        net: A :class:`Network`, or a :class:`LinkMoments`.
        method: "newton", "apg", "apg-paper" (Algorithm 1) or "bisection". None
            chooses "newton" or "apg" by the size and `tol`, and goes on with another
            method if that stops short. With `options`, None is "newton" wherever
            that method applies, and otherwise "apg", as for a `LinkMoments`.
        model: "exact", "paper" (the paper's equation (10)) or a `RateModel` subclass.
        tol: The gap to prove, as a share of the minimum rate.
        budget: (M,) the share of the radio's power, from 0 to 1, that each AP may
            spend: row m of `eta` adds up to at most ``budget[m]``. By default 1.
        trace_bounds: Certify a bound at every iteration, for plots of `history`.
            Otherwise that work waits until it might end the run.
        callback: Called with the (M, N) `eta` of the start and of each iterate.
        **options: `max_iterations`, and the method's own keyword arguments.

    >>> from cfbook import Network
    >>> sol = solve(Network.random(50, [10, 10], seed=0))
    >>> sol.converged and sol.gap <= 1e-3
    True
    """
    solution, untried = _solve(
        net, method, model, tol, budget, trace_bounds, callback, options
    )
    if not solution.converged:
        warnings.warn(_stopped_short(solution, tol, untried), stacklevel=2)
    return solution


def solve_quietly(
    net: Topology,
    method: str | None = None,
    model: Model = "exact",
    tol: float = 1e-3,
    *,
    budget: ArrayLike | None = None,
    trace_bounds: bool = False,
    callback: Callable[[Array], object] | None = None,
    **options: object,
) -> Solution:
    """:func:`solve` without the warning, for callers that report `gap` themselves."""
    return _solve(net, method, model, tol, budget, trace_bounds, callback, options)[0]


def _solve(
    net: Topology,
    method: str | None,
    model: Model,
    tol: float,
    budget: ArrayLike | None,
    trace_bounds: bool,
    callback: Callable[[Array], object] | None,
    options: dict[str, object],
) -> tuple[Solution, str | None]:
    """The solution, and the name of a slow method that the default did not try."""
    tol, problem = positive("tol", tol), rate_model(net, model)
    if budget is not None:
        problem = rescaled(problem, checked_budget(budget, net.n_aps))
    try:
        progress = Progress(problem, tol, trace_bounds, callback)
    except NoSignal as reason:
        raise _no_signal(problem, reason.weights, budget is not None) from None
    method, status, untried = run(progress, method, options)
    name = model if isinstance(model, str) else model.__name__
    return progress.solution(status, method, name), untried


def _no_signal(problem: Operations, weights: Array, has_budget: bool) -> ArgumentError:
    users = np.flatnonzero(weights).tolist()
    who = f"user {users[0]}" if len(users) == 1 else f"each of the users {users}"
    within: list[Part] = [" within ", Argument("budget")] if has_budget else []
    return ArgumentError(
        "no powers",
        *within,
        f" give {who} a signal, so the minimum rate is 0. Remove such a user, or let "
        f"an AP whose beam reaches it in phase serve group {problem.group[users[0]]}",
        user=users[0],
    )


def _stopped_short(sol: Solution, tol: float, untried: str | None) -> Warning:
    other: list[Part] = ["another method"]
    if untried:
        other = [Argument("method", untried), ", which is slow at this size"]
    return ConvergenceWarning(
        Argument("method", sol.method),
        f" proved a gap of {sol.gap:.2g}, not ",
        Argument("tol", float(tol)),
        f", in {sol.iterations} iterations: ",
        *_REASONS[sol.status],
        ". Raise ",
        Argument("tol"),
        ", or try ",
        *other,
        ". The result is the best point found.",
    )
