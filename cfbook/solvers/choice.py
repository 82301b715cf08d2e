"""Which method runs: the one that was named, or the quickest for the problem."""

import inspect
from collections.abc import Callable
from typing import NamedTuple

from cfbook._checks import integer, one_of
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
# Where Newton's method stalls within this gap, rounding would stop any method.
ROUNDING_GAP = 1e-6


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
    """Run the method that should be quickest, and another if that one stops short."""
    model = progress.model
    if newton.takes(model):
        return _newton_or_apg(progress)
    status = apg.apg(progress)
    if progress.proved:
        return Outcome("apg", status)
    if model.net.n_users * model.net.serving.sum() > QUICK_BISECTION:
        return Outcome("apg", status, untried="bisection")
    progress.new_history()
    return Outcome("bisection", bisection.bisection(progress))


def _newton_or_apg(progress: Progress) -> Outcome:
    status = newton.newton(progress)
    return Outcome("newton", status)
