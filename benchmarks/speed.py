"""Time every method on the same drops.

`python -m benchmarks.speed` prints every table. Add names, such as `moments`, to print
only those.
"""

import argparse
import multiprocessing
import os
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import cfbook as cf
from cfbook.beams import BEAMS
from cfbook.experiments.races import CONTESTANTS
from tests.moments import moment_case

FAST = ("apg", "newton")
# APs, groups, users in a group and pilots, on both sides of the default's choice.
SHAPES = [
    (100, 2, 15, 2),
    (200, 4, 30, 4),
    (200, 4, 50, 4),
    (200, 4, 100, 4),
    (100, 140, 1, 140),
    (100, 200, 1, 200),
    (100, 40, 1, 10),
    (400, 8, 5, 2),
    (100, 80, 1, 10),
    (1000, 8, 5, 2),
    (1000, 1, 140, 1),
    (100, 1, 140, 1),
]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def median_ms(
    n_aps: int,
    sizes: list[int],
    drops: int,
    names: Iterable[str],
    model: str = "exact",
    per_iteration: bool = False,
    **system: Any,
) -> dict[str, float]:
    """Median time of `cf.solve` at tol=1e-3. The methods take turns on each drop."""
    times: dict[str, list[float]] = {name: [] for name in names}
    for seed in range(drops):
        net = cf.Network.random(n_aps, sizes, seed, **system)
        for name, column in times.items():
            started = time.perf_counter()
            sol = cf.solve_quietly(net, model=model, **CONTESTANTS[name])
            elapsed = 1e3 * (time.perf_counter() - started)
            if not sol.converged and name != "apg-paper":
                raise RuntimeError(f"{name} did not converge on {net}, seed {seed}")
            column.append(elapsed / sol.iterations if per_iteration else elapsed)
    return {name: float(np.median(column)) for name, column in times.items()}


def table_one() -> None:
    leads = [f"{name}'s lead" for name in FAST]
    heading(
        "Two groups of 15, ms, median of 21 drops", "model", "M", *CONTESTANTS, *leads
    )
    for model in ("exact", "paper"):
        for n_aps in (100, 150, 200):
            ms = median_ms(n_aps, [15, 15], 21, CONTESTANTS, model)
            ratios = [f"{ms['bisection'] / ms[name]:.0f}x" for name in FAST]
            row(model, n_aps, *(f"{t:.1f}" for t in ms.values()), *ratios)


def wider() -> None:
    names = ("bisection", *FAST)
    title = "100 APs of 4 antennas, six groups of 5 on 3 pilots, ms, median of 7 drops"
    heading(title, "beam", *names, *(f"{name}'s lead" for name in FAST))
    for beam in BEAMS:
        system: dict[str, Any] = {"antennas": 4, "beam": beam, "pilot": [0, 1, 2] * 2}
        ms = median_ms(100, [5] * 6, 7, names, **system)
        ratios = [f"{ms['bisection'] / ms[name]:.0f}x" for name in FAST]
        row(beam, *(f"{t:.1f}" for t in ms.values()), *ratios)


def groups() -> None:
    heading("400 APs, ms an apg iteration, median of 5 drops", "users", "groups", "ms")
    for n_users, n_groups in ((200, 2), (200, 200), (100, 100), (1000, 1000)):
        sizes, radio = [n_users // n_groups] * n_groups, cf.Radio(pilot_length=n_groups)
        ms = median_ms(400, sizes, 5, ["apg"], per_iteration=True, radio=radio)
        row(n_users, n_groups, f"{ms['apg']:.2f}")


def scaling() -> None:
    heading("Ten groups of 40, ms an iteration, median of 3 drops", "M", *FAST)
    for n_aps in (200, 500, 1000, 2000):
        ms = median_ms(n_aps, [40] * 10, 3, FAST, per_iteration=True)
        row(n_aps, *(f"{t:.2f}" for t in ms.values()))


def default() -> None:
    """The default's choice against the quicker of the two methods, on the same drop."""
    columns = (
        "M",
        "groups",
        "size",
        "pilots",
        "tol",
        "chosen",
        *FAST,
        "default",
        "ratio",
    )
    heading("With no method named, ms, median of 3 drops", *columns)
    for n_aps, n_groups, size, n_pilots in SHAPES:
        radio, pilot = cf.Radio(pilot_length=n_pilots), np.arange(n_groups) % n_pilots
        nets = [
            cf.Network.random(n_aps, [size] * n_groups, seed, radio=radio, pilot=pilot)
            for seed in range(100, 103)
        ]
        for tol in (1e-3, 1e-6):
            runs = [[solve_ms(net, m, tol) for m in (*FAST, None)] for net in nets]
            ms = np.median([[elapsed for elapsed, _ in run] for run in runs], axis=0)
            chosen = "/".join(sorted({run[-1][1].method for run in runs}))
            times, ratio = (f"{t:.0f}" for t in ms), f"{ms[-1] / ms[:-1].min():.1f}"
            row(n_aps, n_groups, size, n_pilots, tol, chosen, *times, ratio)


def solve_ms(net: cf.Network, method: str | None, tol: float) -> tuple[float, Any]:
    """Milliseconds to prove `tol`, infinite if it is not proved; and the solution."""
    started = time.perf_counter()
    sol = cf.solve_quietly(net, method, tol=tol)
    return 1e3 * (time.perf_counter() - started) if sol.converged else np.inf, sol


def threads() -> None:
    heading("BLAS threads, ms, median of 5 drops", "M", "users", "threads", *FAST)
    for n_aps, sizes in ((100, [15] * 2), (150, [15] * 4), (1000, [40] * 5)):
        for count in (1, os.cpu_count()):
            with threadpool_limits(count):
                ms = median_ms(n_aps, sizes, 5, FAST)
            row(n_aps, sum(sizes), count, *(f"{t:.1f}" for t in ms.values()))


def with_peak(timed: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result, peak = timed(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (1e6 if sys.platform == "darwin" else 1e3)


def in_new_process(timed: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result of `timed`, and the peak MB of a process that does nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(with_peak, timed, *arguments).result()


def memory() -> None:
    heading("Large networks", "M", "users", "method", "model", "seconds", "peak MB")
    cases = [(2000, [40] * 10, n, model) for n in FAST for model in ("exact", "paper")]
    for n_aps, sizes, name, model in [*cases, (10_000, [100] * 20, "apg", "exact")]:
        ms, peak = in_new_process(median_ms, n_aps, sizes, 1, [name], model)
        row(n_aps, sum(sizes), name, model, f"{ms[name] / 1e3:.1f}", f"{peak:.0f}")


def moments_solve(options: dict[str, Any], runs: int) -> tuple[float, cf.Solution]:
    """The median seconds of `runs` solves of the large case, and the last solution."""
    cf.solve(moment_case("shared-pilots")[0], **options)  # keeps imports out
    (links, case), seconds = moment_case("lp-mmse-100x40"), []
    for _ in range(runs):
        started = time.perf_counter()
        sol = cf.solve(links, **options)
        seconds.append(time.perf_counter() - started)
    low, high = case["optimum"]
    if not (sol.converged and sol.min_rate <= high and low <= sol.upper_bound):
        raise RuntimeError(f"{sol} does not prove the optimum in [{low}, {high}]")
    return float(np.median(seconds)), sol


def moments() -> None:
    """Both bisections compile once, and their users' cones skip unserved links."""
    columns = "method", "iterations", "seconds", "peak MB", "the default's lead"
    heading("Simulated moments, 100 APs and 40 users", *columns)
    contestants: dict[str, tuple[dict[str, Any], int]] = {
        "default, median of 9": ({}, 9),
        "bisection": (CONTESTANTS["bisection"], 1),
        "halving": (CONTESTANTS["halving"], 1),
    }
    times = []
    for name, job in contestants.items():
        (seconds, sol), peak = in_new_process(moments_solve, *job)
        times.append(seconds)
        lead = f"{seconds / times[0]:.0f}x"
        row(name, sol.iterations, f"{seconds:.3g}", f"{peak:.0f}", lead)


# A new process's peak can start from its parent's, so the tables of memory come first.
TABLES = {
    table.__name__: table
    for table in (
        memory,
        moments,
        table_one,
        wider,
        groups,
        scaling,
        default,
        threads,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the solvers.")
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}")
    chosen = parser.parse_args().tables or TABLES
    for name in set(chosen) - set(TABLES):
        parser.error(f"there is no table {name!r}; choose from {', '.join(TABLES)}")
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "scipy", "cvxpy"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, {packages}")
    for name, table in TABLES.items():
        if name in chosen:
            if table not in (memory, moments):
                median_ms(
                    20, [3, 3], 1, CONTESTANTS
                )  # keeps imports out of the timings
            table()


if __name__ == "__main__":
    main()
