"""Every method on every test network. Run as `python -m benchmarks.accuracy`.

Name some of the runs, which `RUNS` lists, after that to run only those.
It exits with an error if a promise of docs/performance.md is broken.
"""

import sys
from collections import Counter
from concurrent.futures import Executor
from functools import partial

import numpy as np
from tqdm import tqdm

import cfbook as cf
from benchmarks.speed import heading, row
from cfbook.experiments import map_drops, process_pool
from cfbook.network import Topology
from cfbook.solvers import METHODS
from tests import moments, networks

Problem = tuple[Topology, str]

PAPER_SEEDS = range(360)
# No setting of a solver was chosen on these.
WIDE_SEEDS = range(1000, 1600)
LOPSIDED_SEEDS = range(10_000, 12_000)
MOMENT_SEEDS = range(1000, 1240)
SIGHT_SEEDS = range(1000, 1200)
TARGET_SEEDS = range(2000, 2300)
# Bisection can take minutes on one of the largest networks, so it gets the smaller.
MOST_LINKS_FOR_BISECTION = 2000


def solve(method: str, tol: float, problem: Problem) -> cf.Solution:
    return cf.solve_quietly(problem[0], method, problem[1], tol)


def solve_each(
    method: str, tol: float, problems: list[Problem], pool: Executor | None
) -> list[cf.Solution]:
    solutions = map_drops(partial(solve, method, tol), problems, pool)
    return list(tqdm(solutions, method, len(problems), leave=False, disable=None))


def is_false(net: Topology, sol: cf.Solution, reached: float) -> bool:
    """Whether the powers are infeasible, or the bound is below a rate reached."""
    over = sol.eta.min() < 0 or sol.eta.sum(axis=1).max() > 1 + 1e-12
    off_links = sol.eta[~net.serving].any()
    return bool(over or off_links or sol.upper_bound < max(reached, sol.min_rate))


def keeps_promises(title: str, problems: list[Problem], pool: Executor | None) -> bool:
    best = solve_each("newton", 1e-6, problems, pool)
    kept = all(sol.converged for sol in best)
    heading(
        f"{title}: at tol=1e-6 newton proves {sum(sol.converged for sol in best)} of "
        f"{len(best)}, in at most {max(sol.iterations for sol in best)} iterations. "
        "At tol=1e-3, against its bracket:",
        *("method", "problems", "proved", "within 1e-3", "worst if proved"),
        *("false", "iterations"),
    )
    for method in METHODS:
        chosen = [
            i
            for i, (net, _) in enumerate(problems)
            if method != "bisection"
            or net.n_aps * net.n_users <= MOST_LINKS_FOR_BISECTION
        ]
        sols = solve_each(method, 1e-3, [problems[i] for i in chosen], pool)
        runs = [
            (problems[i][0], sol, best[i]) for i, sol in zip(chosen, sols, strict=True)
        ]
        short = np.array([1 - sol.min_rate / top.upper_bound for _, sol, top in runs])
        false = sum(
            is_false(net, sol, top.min_rate) or is_false(net, top, sol.min_rate)
            for net, sol, top in runs
        )
        proved = np.array([sol.converged for sol in sols])
        within, worst = np.mean(short <= 1e-3), short[proved].max()
        median = np.median([sol.iterations for sol in sols])
        row(
            method,
            len(sols),
            proved.sum(),
            f"{within:.1%}",
            f"{worst:.1e}",
            false,
            median,
        )
        kept &= not false and worst <= 3e-3
        kept &= bool(within >= 0.95) or method == "apg-paper"
        kept &= bool(proved.mean() >= 0.99) or method != "apg"
    return kept


def apg_proves(
    share: float,
    referee: str,
    title: str,
    problems: list[Problem],
    pool: Executor | None,
) -> bool:
    """Whether apg proves this `share` of the problems, and agrees with `referee`."""
    sols = solve_each("apg", 1e-3, problems, pool)
    best = solve_each(referee, 1e-5, problems, pool)
    runs = list(zip((net for net, _ in problems), sols, best, strict=True))
    false = sum(
        is_false(net, sol, top.min_rate) or is_false(net, top, sol.min_rate)
        for net, sol, top in runs
    )
    short = max(1 - sol.min_rate / top.min_rate for _, sol, top in runs)
    proved, iterations = sum(s.converged for s in sols), [s.iterations for s in sols]
    heading(
        f"{title}: apg at tol=1e-3, against {referee} at tol=1e-5, which proves "
        f"{sum(top.converged for top in best)}:",
        *("problems", "proved", "worst shortfall", "false"),
        *("median iterations", "99th percentile"),
    )
    row(
        len(sols),
        proved,
        f"{short:.1e}",
        false,
        *np.percentile(iterations, [50, 99]).round(),
    )
    return not false and proved >= share * len(sols)


def paper(pool: Executor | None) -> bool:
    nets = [networks.reference_case(name)[0] for name in networks.CASE_NAMES]
    nets += map(networks.varied_network, PAPER_SEEDS)
    problems: list[Problem] = [(n, m) for n in nets for m in ("exact", "paper")]
    return keeps_promises("The paper's system", problems, pool)


def wider(pool: Executor | None) -> bool:
    nets = [networks.reference_case(name)[0] for name in networks.WIDE_NAMES]
    nets += map(networks.wide_network, WIDE_SEEDS)
    return keeps_promises("The wider model", [(net, "exact") for net in nets], pool)


def stalls(pool: Executor | None) -> bool:
    nets = map(networks.lopsided_network, LOPSIDED_SEEDS)
    title = "Networks on which equal power can be very poor"
    return apg_proves(0.999, "newton", title, [(net, "exact") for net in nets], pool)


def simulated_moments(pool: Executor | None) -> bool:
    links = [moments.random_moments(seed) for seed in MOMENT_SEEDS]
    negative = sum(bool((cf.rate_model(each).b < 0).any()) for each in links)
    title = f"Simulated moments, {negative} with a negative mean on a user's own beam"
    return apg_proves(0.99, "bisection", title, [(x, "exact") for x in links], pool)


def solve_from_no_signal(seed: int) -> str:
    """The method that proved the optimum, or what happened in its place."""
    links = moments.random_moments(seed, easy_start=False)
    try:
        sol = cf.solve_quietly(links)
    except ValueError:
        proof = cf.meet_targets(links, np.ones(links.n_groups))
        return "optimum 0" if proof.factor_bound < 1e-12 else "wrongly refused"
    return sol.method if sol.converged else "not proved"


def no_signal(pool: Executor | None) -> bool:
    counts = Counter(map_drops(solve_from_no_signal, SIGHT_SEEDS, pool))
    heading("Moments with no signal at equal power, by the default method:", *counts)
    row(*counts.values())
    return not counts["wrongly refused"] and not counts["not proved"]


def factor_brackets(seed: int) -> list[tuple[float, float]]:
    """Newton's and APG's factor and bound, for targets that differ a hundredfold."""
    net, rng = networks.wide_network(seed), np.random.default_rng(seed)
    targets = 10 ** rng.uniform(-2, 0, net.n_groups)
    budget = 10 ** rng.uniform(-2, 0, net.n_aps)
    fits = (cf.meet_targets(net, targets, m, budget=budget) for m in ("newton", "apg"))
    return [(fit.factor, fit.factor_bound) for fit in fits]


def targets_and_budgets(pool: Executor | None) -> bool:
    factor, bound = np.array(list(map_drops(factor_brackets, TARGET_SEEDS, pool))).T
    proved = np.sum(bound <= 1.001 * factor, axis=1)
    false = np.sum(bound.min(axis=0) < factor.max(axis=0))
    heading("Targets and budgets, at tol=1e-3:", "problems", "newton", "apg", "false")
    row(len(TARGET_SEEDS), *proved, false)
    return not false and proved.min() >= 0.99 * len(TARGET_SEEDS)


RUNS = {
    "paper": paper,
    "wider": wider,
    "stalls": stalls,
    "moments": simulated_moments,
    "no-signal": no_signal,
    "targets": targets_and_budgets,
}


def main() -> None:
    names = sys.argv[1:] or list(RUNS)
    if unknown := [name for name in names if name not in RUNS]:
        sys.exit(f"No run is called {unknown[0]!r}. The runs are {', '.join(RUNS)}.")
    with process_pool() as pool:
        kept = [RUNS[name](pool) for name in names]
    if not all(kept):
        sys.exit("An accuracy promise is broken; see the figures above.")


if __name__ == "__main__":
    main()
