"""Which method runs: the one that was named, or the quickest for the problem."""

import inspect
from collections.abc import Callable
from typing import NamedTuple

from cfbook._checks import integer, one_of
from cfbook.network import Topology
from cfbook.rate_models.interface import Operations
from cfbook.solvers import apg, apg_paper, bisection, newton
from cfbook.solvers.result import Progress

METHODS: dict[str, Callable[..., str]] = {
    "newton": newton.newton,
    "apg": apg.apg,
    "apg-paper": apg_paper.apg_paper,
    "bisection": bisection.bisection,
}
_OPTIONS = {
    name: list(inspect.signature(run).parameters)[1:] for name, run in METHODS.items()
}

# Bisection takes about a second with this many users times served links.
QUICK_BISECTION = 20_000
# If Newton's method stalls within this gap, rounding would stop any other method too.
ROUNDING_GAP = 1e-7


class Outcome(NamedTuple):
    """The method that ran last, why it stopped, and a slow one that might do better."""

    method: str
    status: str
    untried: str | None = None


def run(progress: Progress, method: str | None, options: dict[str, object]) -> Outcome:
    """Close the bracket of `progress` by `method`, or by a method chosen here."""
    if method is None and not options:
        return _run_until_proved(progress)
    if method is None:
        # An option means something different to each method, so size may not choose.
        method = "newton" if newton.takes(progress.model) else "apg"
    one_of("method", method, METHODS)
    for name in options:
        one_of(f"an option of method={method!r}", name, _OPTIONS[method])
    if "max_iterations" in options:
        integer("max_iterations", options["max_iterations"])
    return Outcome(method, METHODS[method](progress, **options))


def _run_until_proved(progress: Progress) -> Outcome:
    """Try the methods in turn, each from the bracket that the last one left."""
    model = progress.model
    attempts = _quickest_first(model, progress.tol)
    bisection_is_quick = model.net.n_users * model.net.serving.sum() <= QUICK_BISECTION
    if bisection_is_quick:
        attempts.append(("bisection", {}))
    for method, options in attempts:
        progress.new_history()
        status = METHODS[method](progress, **options)
        gap = progress.upper / progress.lower - 1
        if progress.proved or (method == "newton" and gap < ROUNDING_GAP):
            return Outcome(method, status)
    return Outcome(method, status, None if bisection_is_quick else "bisection")


def _quickest_first(model: Operations, tol: float) -> list[tuple[str, dict[str, int]]]:
    """Newton's method and APG, as far as they apply, each with its options."""
    if not newton.takes(model):
        return [("apg", {})]
    columns = newton.n_columns(model)
    if columns <= _most_columns_for_newton(model.net, tol):
        return [("newton", {}), ("apg", {})]
    # APG gives way once it has used about the time that Newton's method will need.
    patience = min(max(columns**2 // 200, 400), apg.MAX_ITERATIONS)
    return [("apg", {"max_iterations": patience}), ("newton", {})]


def _most_columns_for_newton(net: Topology, tol: float) -> float:
    """The size of Newton's dense system at which APG catches up, by the benchmark."""
    columns = 300
    if net.n_aps > 300:
        # Sums over the APs then take most of the time, and APG's cost less the fewer
        # the groups are.
        columns = min(columns, 150 + 2 * net.n_groups)
    if net.n_groups == 1:  # APG then needs few iterations
        return min(columns, 200)
    # A tight tol costs APG many more iterations, and Newton's method only a few.
    return columns * 5 / 3 if tol < 1e-4 else columns
