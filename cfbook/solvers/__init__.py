"""Max-min power control: :func:`solve`, and one file for each method."""

import inspect
import warnings
from collections.abc import Callable

from cfbook._checks import Argument, Array, Part, integer, one_of, positive
from cfbook.network import Network, Topology
from cfbook.rate_models import RateModel, rate_model
from cfbook.solvers import apg, apg_paper, bisection, newton
from cfbook.solvers.result import (
    ITERATION_LIMIT,
    SOLVER_FAILURE,
    STALLED,
    ConvergenceWarning,
    Progress,
    Solution,
)

METHODS: dict[str, Callable[..., str]] = {
    "newton": newton.newton,
    "apg": apg.apg,
    "apg-paper": apg_paper.apg_paper,
    "bisection": bisection.bisection,
}
_OPTIONS = {
    name: list(inspect.signature(run).parameters)[1:] for name, run in METHODS.items()
}
_REASONS: dict[str, list[Part]] = {
    ITERATION_LIMIT: ["it reached ", Argument("max_iterations")],
    STALLED: ["it had stopped improving"],
    SOLVER_FAILURE: ["no cone solver gave an answer that could be verified"],
}


class _Default(str):
    """A default that can be told from the same word given by the caller."""


_NOT_GIVEN = _Default("newton")


def solve(
    net: Topology,
    method: str = _NOT_GIVEN,
    model: str | type[RateModel] = "exact",
    tol: float = 1e-3,
    *,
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
        method: "newton", "apg", "apg-paper" (Algorithm 1) or "bisection". Newton's
            method needs a closed form, so for a `LinkMoments` the default is "apg".
        model: "exact", "paper" (the paper's equation (10)) or a `RateModel` subclass.
        tol: The gap to prove, as a share of the minimum rate.
        trace_bounds: Certify a bound at every iteration, for plots of `history`.
            Otherwise that work waits until it might end the run.
        callback: Called with the (M, N) `eta` of the start and of each iterate.
        **options: `max_iterations`, and the method's own keyword arguments.

    >>> sol = solve(Network.random(50, [10, 10], seed=0))
    >>> sol.converged and sol.gap <= 1e-3
    True
    """
    solution = solve_quietly(
        net, method, model, tol, trace_bounds=trace_bounds, callback=callback, **options
    )
    if not solution.converged:
        warning = ConvergenceWarning(
            Argument("method", solution.method),
            f" proved a gap of {solution.gap:.2g}, not ",
            Argument("tol", float(tol)),
            f", in {solution.iterations} iterations: ",
            *_REASONS[solution.status],
            ". Raise ",
            Argument("tol"),
            ", or try another method. The result is the best point found.",
        )
        warnings.warn(warning, stacklevel=2)
    return solution


def solve_quietly(
    net: Topology,
    method: str = _NOT_GIVEN,
    model: str | type[RateModel] = "exact",
    tol: float = 1e-3,
    *,
    trace_bounds: bool = False,
    callback: Callable[[Array], object] | None = None,
    **options: object,
) -> Solution:
    """:func:`solve` without the warning, for callers that report `gap` themselves."""
    if method is _NOT_GIVEN:
        method = "newton" if isinstance(net, Network) else "apg"
    run = METHODS[one_of("method", method, METHODS)]
    for name in options:
        one_of(f"an option of method={method!r}", name, _OPTIONS[method])
    if "max_iterations" in options:
        integer("max_iterations", options["max_iterations"])
    tol = positive("tol", tol)
    progress = Progress(rate_model(net, model), tol, trace_bounds, callback)
    name = model if isinstance(model, str) else model.__name__
    return progress.solution(run(progress, **options), method, name)
