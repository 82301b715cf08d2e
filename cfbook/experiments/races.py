"""Solver against solver on the paper's rate model: its Fig. 1 and Table I."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cfbook._checks import Array, integer
from cfbook.experiments.scenarios import TOL, Scenario
from cfbook.network import Network
from cfbook.solvers import solve_quietly
from cfbook.solvers.result import Solution

# "halving" is bisection as the paper describes it.
CONTESTANTS: dict[str, dict[str, Any]] = {
    "halving": {"method": "bisection", "tighten": False},
    "bisection": {"method": "bisection"},
    "apg-paper": {"method": "apg-paper"},
    "apg": {"method": "apg"},
    "newton": {"method": "newton"},
}


@dataclass(frozen=True, eq=False)
class Convergence:
    """One drop of a scenario, solved by Algorithm 1 and by bisection."""

    scenario: Scenario
    algorithm_1: Solution
    bisection: Solution


@dataclass(frozen=True, eq=False)
class Runtime:
    """Every method's time and accuracy on the same drops of a scenario.

    Attributes:
        scenario: The sizes.
        seconds: By method, (drops,) wall-clock times, set-up included.
        gaps: By method, (drops,) the share by which the optimum exceeds its answer.
        cpu_seconds: As `seconds`, without the time spent waiting for a core. These
            can be compared even on a busy computer.
    """

    scenario: Scenario
    seconds: dict[str, Array]
    gaps: dict[str, Array]
    cpu_seconds: dict[str, Array] = field(default_factory=dict)


def paper_optimum(net: Network) -> float:
    """A proved upper bound on the optimum of (10), tight to a share of 1e-6."""
    return solve_quietly(net, "newton", "paper", 1e-6).upper_bound


def convergence(scenario: Scenario, seed: int = 0) -> Convergence:
    """Solve the first drop by both of the paper's methods, under its model."""
    net = scenario.network(seed)
    return Convergence(
        scenario,
        solve_quietly(net, "apg-paper", "paper", TOL),
        # Tighter than Algorithm 1, since this is the line it is judged against.
        solve_quietly(net, "bisection", "paper", TOL / 10),
    )


def runtime(
    scenario: Scenario,
    drops: int = 5,
    seed: int = 0,
    on_drop: Callable[[], object] = lambda: None,
) -> Runtime:
    """Time every method at ``tol=1e-3`` under the paper's model, one at a time."""
    integer("drops", drops)
    solve_quietly(Network.random(2, [1, 1]), "bisection")  # imports cvxpy, untimed
    seconds = {name: np.empty(drops) for name in CONTESTANTS}
    cpu_seconds = {name: np.empty(drops) for name in CONTESTANTS}
    gaps = {name: np.empty(drops) for name in CONTESTANTS}
    for drop in range(drops):
        net = scenario.network(seed, drop)
        optimum = paper_optimum(net)
        for name, arguments in CONTESTANTS.items():
            started, cpu_started = time.perf_counter(), time.thread_time()
            solution = solve_quietly(net, model="paper", tol=TOL, **arguments)
            cpu, wall = time.thread_time() - cpu_started, time.perf_counter() - started
            seconds[name][drop] = wall
            # Windows counts CPU time in steps of 16 ms, so a quick solve can show 0.
            cpu_seconds[name][drop] = min(cpu, wall) if cpu > 0 else wall
            gaps[name][drop] = optimum / solution.min_rate - 1
        on_drop()
    return Runtime(scenario, seconds, gaps, cpu_seconds)
