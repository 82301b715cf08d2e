"""`cfbook reproduce`: each experiment as a figure, its data and its parameters."""

import io
import json
import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from importlib.metadata import version
from inspect import signature
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from tqdm import tqdm

from cfbook import experiments as ex
from cfbook import plots
from cfbook._checks import integer, one_of
from cfbook.experiments.scenarios import TOL
from cfbook.files.writing import check_writable, csv_bytes, write_whole
from cfbook.solvers import METHODS

MAX_TIMED_DROPS = 5
PACKAGES = ("cfbook", "numpy", "scipy", "cvxpy", "clarabel", "matplotlib")


@dataclass(frozen=True)
class Outcome:
    """What one experiment leaves. `gaps` is by scenario and method, then by drop."""

    scenarios: Sequence[ex.Scenario]
    drops: int
    figure: Figure
    csv: bytes
    gaps: dict[str, np.ndarray]


def _convergence(drops: int, seed: int, jobs: int) -> Outcome:
    runs = [ex.convergence(s, seed) for s in tqdm(ex.FIG_1, "convergence", unit="drop")]
    rows, gaps = [], {}
    for run in runs:
        for sol in (run.algorithm_1, run.bisection):
            label = run.scenario.name, sol.method
            rows += [(*label, *step) for step in enumerate(sol.history.min_rate)]
            gap = run.bisection.upper_bound / sol.min_rate - 1
            gaps[" ".join(label)] = np.array([gap])
    csv = csv_bytes(["scenario", "method", "iteration", "min_rate"], rows)
    return Outcome(ex.FIG_1, 1, plots.convergence_figure(runs), csv, gaps)


def _runtime(drops: int, seed: int, jobs: int) -> Outcome:
    drops = min(drops, MAX_TIMED_DROPS)
    with tqdm(desc="runtime", total=drops * len(ex.TABLE_1), unit="drop") as bar:
        runs = [ex.runtime(s, drops, seed, bar.update) for s in ex.TABLE_1]
    header = ["scenario", "drop", "method", "seconds", "gap", "published_seconds"]
    rows = (
        (
            *(run.scenario.name, drop, method, seconds, run.gaps[method][drop]),
            ex.PUBLISHED_SECONDS.get(method, {}).get(run.scenario.n_aps),
        )
        for run in runs
        for method, times in run.seconds.items()
        for drop, seconds in enumerate(times)
    )
    csv = csv_bytes(header, rows)
    return Outcome(ex.TABLE_1, drops, plots.runtime_figure(runs), csv, _gaps(runs))


def _cdf(drops: int, seed: int, jobs: int) -> Outcome:
    with (
        ex.process_pool(jobs) if jobs > 1 else nullcontext() as pool,
        tqdm(desc="cdf", total=drops * len(ex.FIG_2), unit="drop") as bar,
    ):
        runs = [ex.sweep(s, drops, seed, pool, bar.update) for s in ex.FIG_2]
    rows = (
        (run.scenario.name, drop, user, scheme, run.rates[scheme][drop, user])
        for run in runs
        for drop, user in np.ndindex(run.rates["equal"].shape)
        for scheme in ex.SCHEMES
    )
    csv = csv_bytes(["scenario", "drop", "user", "scheme", "rate"], rows)
    return Outcome(ex.FIG_2, drops, plots.cdf_figure(runs), csv, _gaps(runs))


def _gaps(runs: Sequence[ex.Runtime | ex.Sweep]) -> dict[str, np.ndarray]:
    return {f"{r.scenario.name} {k}": gap for r in runs for k, gap in r.gaps.items()}


EXPERIMENTS: dict[str, Callable[[int, int, int], Outcome]] = {
    "convergence": _convergence,
    "runtime": _runtime,
    "cdf": _cdf,
}


def reproduce(
    out: Path, only: str | None = None, drops: int = 200, seed: int = 0, jobs: int = 1
) -> Iterator[str]:
    """Run the experiments into the folder `out`, and yield lines that report on them.

    Each leaves NAME.png, NAME.pdf, NAME.csv and NAME.json, in place of any before.
    """
    names = list(EXPERIMENTS) if only is None else [one_of("only", only, EXPERIMENTS)]
    settings = integer("drops", drops), integer("seed", seed, 0), integer("jobs", jobs)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"cannot make the folder {out}: {error.strerror}") from None
    check_writable(out)
    for name in names:
        outcome = EXPERIMENTS[name](*settings)
        short = {k: np.flatnonzero(g > TOL).tolist() for k, g in outcome.gaps.items()}
        files = {"csv": outcome.csv, "json": _record(outcome, seed, short)}
        for suffix in ("png", "pdf"):
            outcome.figure.savefig(image := io.BytesIO(), format=suffix)
            files[suffix] = image.getvalue()
        for suffix, content in files.items():
            write_whole(out / f"{name}.{suffix}", content)
        yield f"Wrote {out / name}.png, .pdf, .csv and .json"
        for label, missed in short.items():
            if missed:
                yield (
                    f"  {label}: {len(missed)} of {outcome.drops} drops did not "
                    f"converge to within {TOL:.1%} "
                    f"(worst {outcome.gaps[label].max():.2%}); they are kept"
                )
        if not any(short.values()):
            yield f"  Every drop converged to within {TOL:.1%}"


def _record(outcome: Outcome, seed: int, short: dict[str, list[int]]) -> bytes:
    options = list(signature(METHODS["apg-paper"]).parameters.values())[1:]
    record = {
        "seed": seed,
        "drops": outcome.drops,
        "tol": TOL,
        "rate_unit": "nat/s/Hz",
        "scenarios": {s.name: asdict(s) for s in outcome.scenarios},
        "algorithm_1": {option.name: option.default for option in options},
        "drops_not_converged": short,
        "versions": {"python": platform.python_version()}
        | {package: version(package) for package in PACKAGES},
    }
    return json.dumps(record, indent=2).encode() + b"\n"
