"""What a solver returns, and the bookkeeping that all solvers share."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cfbook._checks import Array, Message
from cfbook.rate_models.interface import Operations
from cfbook.rate_models.rescaled import Rescaled
from cfbook.solvers.certificate import (
    Certificate,
    in_amplitudes,
    single_user_bound,
    tangent_bound,
)
from cfbook.solvers.start import starting_point

PROVED = "proved"
STALLED = "stalled"
ITERATION_LIMIT = "iteration limit"
SOLVER_FAILURE = "solver failure"


class ConvergenceWarning(Message, UserWarning):
    """A solver stopped before it had proved the accuracy asked for."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The best powers that a solver found, and how far from optimal they can be.

    Attributes:
        eta: (M, N) shares of each AP's power; always feasible.
        rates: (K,) nat/s/Hz, recomputed from `eta` under `model`.
        upper_bound: A proved bound on the optimal minimum rate under `model`.
        status: "proved", "stalled", "iteration limit" or "solver failure".
        history: A record array. Row 0 is the start, row i follows iteration i. The
            fields are `iteration`, `seconds`, `min_rate` (of that iterate),
            `upper_bound` (the best so far) and those that the method adds.
        certificate: The evidence for `upper_bound`, or None where the single-user
            bound was the better one.
        method: The solver's name. If the default tried several, this is the last, and
            `history` is that one's.
        model: The rate model's name.
    """

    eta: Array
    rates: Array
    upper_bound: float
    status: str
    history: np.recarray = field(repr=False)
    certificate: Certificate | None
    method: str
    model: str

    @property
    def min_rate(self) -> float:
        """The worst user's rate, in nat/s/Hz."""
        return float(self.rates.min())

    @property
    def gap(self) -> float:
        """``(upper_bound - min_rate) / min_rate``."""
        return (self.upper_bound - self.min_rate) / self.min_rate

    @property
    def converged(self) -> bool:
        """Whether `gap` is within the `tol` asked for, whatever the method."""
        return self.status == PROVED

    @property
    def iterations(self) -> int:
        """Iterations done; for bisection, targets tried."""
        return len(self.history) - 1

    def __repr__(self) -> str:
        return (
            f"Solution({self.method!r} on {self.model!r}: min_rate={self.min_rate:.4g},"
            f" upper_bound={self.upper_bound:.4g}, {self.status})"
        )


class Progress:
    """A bracket on the optimum: the best feasible point and the best bound so far.

    It starts from `start`, which is equal power if that gives every user a signal, and
    from the single-user bound.
    """

    def __init__(
        self,
        model: Operations,
        tol: float,
        trace: bool = False,
        callback: Callable[[Array], object] | None = None,
    ) -> None:
        self._started = time.perf_counter()
        self.model, self._tol, self.trace, self._callback = model, tol, trace, callback
        self.start = self.mu = starting_point(model)
        self.lower = float(model.rates(self.mu).min())
        self.upper = single_user_bound(model)
        self.certificate: Certificate | None = None
        self._rows: list[tuple[float, ...]] = []
        self._extra_fields: tuple[str, ...] = ()

    @property
    def tol(self) -> float:
        """The gap to prove, as a share of the minimum rate."""
        return self._tol

    @property
    def proved(self) -> bool:
        """Whether the bracket is within `tol`."""
        return self.upper - self.lower <= self.tol * self.lower

    def bound(self, point: Array, weights: Array) -> None:
        """Certify a bound from a point and weights >= 0; keep it if it is the best."""
        if not weights.any():
            return
        certificate = tangent_bound(self.model, point, weights)
        if certificate.upper_bound < self.upper:
            self.upper, self.certificate = certificate.upper_bound, certificate

    def offer(self, mu: Array, min_rate: float) -> None:
        """Keep the feasible point `mu` if it is the best so far."""
        if min_rate > self.lower:
            self.mu, self.lower = mu, min_rate

    def record(self, mu: Array, min_rate: float, **extra: float) -> None:
        """Offer the iterate `mu` and add a row to the history."""
        self.offer(mu, min_rate)
        seconds = time.perf_counter() - self._started
        row = (len(self._rows), seconds, min_rate, self.upper, *extra.values())
        if not self._rows:
            self._extra_fields = tuple(extra)
        self._rows.append(row)
        if self._callback is not None:
            self._callback(self.eta(mu))

    def eta(self, mu: Array) -> Array:
        """(M, N) the shares of the radio's power at a solver's point `mu`."""
        if isinstance(self.model, Rescaled):
            mu = self.model.to_amplitudes(mu)
        return np.ascontiguousarray(mu * mu)

    def new_history(self) -> None:
        """Keep the bracket for another method, whose history has other fields."""
        self._rows = []

    def solution(self, status: str, method: str, model: str) -> Solution:
        """The result. `status` says why the solver stopped, if not by proof."""
        names = ("seconds", "min_rate", "upper_bound", *self._extra_fields)
        dtype = [("iteration", int), *((name, float) for name in names)]
        eta, original, certificate = self.eta(self.mu), self.model, self.certificate
        if isinstance(self.model, Rescaled):
            original = self.model.original
            certificate = certificate and in_amplitudes(self.model, certificate)
        return Solution(
            eta=eta,
            rates=original.rates(np.sqrt(eta)),
            upper_bound=self.upper,
            status=PROVED if self.proved else status,
            history=np.array(self._rows, dtype=dtype).view(np.recarray),
            certificate=certificate,
            method=method,
            model=model,
        )
