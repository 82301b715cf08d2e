"""`cfbook solve`: one network, or every drop of a file."""

import json
import sys
import warnings
from argparse import Namespace
from collections.abc import Generator
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path

from tqdm import tqdm

import cfbook as cf
from cfbook._checks import ArgumentError, integer, positive
from cfbook.cli import report
from cfbook.cli.flags import RADIO_HELP
from cfbook.cli.messages import complain, say, with_flags
from cfbook.cli.report import Report
from cfbook.files.formats import SUFFIXES, TEXT
from cfbook.files.load import load_serving
from cfbook.files.messages import listed
from cfbook.files.writing import check_writable, write_whole

Outcomes = Generator[Report | str, None, None]
# A solve that ends within this many seconds shows no progress.
QUIET_SECONDS = 3.0
PICTURES = (".png", ".pdf", ".svg")
# CSV text under such a name would destroy a file of that format, or pose as one.
NOT_CSV = [suffix for suffix in SUFFIXES if suffix not in TEXT]
# Pilots are far weaker than the data if an AP has this many times their power.
WEAK_PILOTS = 10
# The flags that are keywords of `load_drops` as they are.
PASSED_ON = (
    "user_groups variable transpose axes long unit tx_power_dbm missing "
    "antennas beam pilot strongest_aps"
).split()


def solve(args: Namespace) -> int:
    """Run the command, and return its exit status."""
    integer("jobs", args.jobs)
    positive("tol", args.tol)
    _check_outputs(args)
    radio = _radio(args)
    if isinstance(args.pilot, list) and (n := max(args.pilot) + 1) > radio.pilot_length:
        raise ValueError(f"--pilots has {n} different labels; use --pilot-length {n}")
    drops = cf.load_drops(
        args.file,
        args.groups,
        skip_columns=",".join(args.skip_columns) if args.skip_columns else (),
        serving=args.serving and load_serving(args.serving, args.serving_variable),
        serving_variable=None if args.serving else args.serving_variable,
        radio=radio,
        **{name: getattr(args, name) for name in PASSED_ON},
    )
    return _solve_all(drops, args) if args.drop == "all" else _solve_one(drops, args)


def _radio(args: Namespace) -> cf.Radio:
    """The radio of the flags. Warn if the pilots may have stayed in another unit."""
    values = {name: getattr(args, name) for name in RADIO_HELP}
    radio = cf.Radio(**{name: x for name, x in values.items() if x is not None})
    data, pilot = radio.downlink_power_w, radio.pilot_power_w
    if args.pilot_power_w is None and data > WEAK_PILOTS * pilot:
        complain(
            "warning",
            f"the pilots have the default power, {pilot:g} W, and the data have "
            f"{data / pilot:,.0f} times as much. If they should be equal, add "
            f"--pilot-power-w {data:g}; if not, state the pilots' power with that flag",
        )
    return radio


def _check_outputs(args: Namespace) -> None:
    """Refuse now what would fail, or destroy an input, after the work."""
    if args.cdf and (args.drop != "all" or args.cdf.suffix.lower() not in PICTURES):
        raise ValueError(f"--cdf needs --drop all and a {', '.join(PICTURES)} file")
    taken = [args.file, args.serving]
    for flag, path in (("--out", args.out), ("--cdf", args.cdf)):
        if path:
            special = path.exists() and not path.is_file()
            if special or any(other and _same(path, other) for other in taken):
                rule = "must name a file other than the input or another output"
                raise ValueError(f"{flag} {rule}: {path}")
            check_writable(path.resolve().parent)
            taken.append(path)
    for path in (args.out, args.out.resolve()) if args.out else ():
        if path.suffix.lower() in NOT_CSV:
            raise ValueError(
                f"--out writes CSV text, which {path.name} cannot hold; use a name "
                f"such as {path.stem}.csv. For JSON, add --json and save the output"
            )


def _same(a: Path, b: Path) -> bool:
    return a.samefile(b) if a.exists() and b.exists() else a.resolve() == b.resolve()


def _solve_one(drops: cf.Drops, args: Namespace) -> int:
    try:
        net = drops.one(args.drop)
    except ArgumentError as error:
        if error.argument != "drop":
            raise
        raise ArgumentError(*error.parts, ". To solve each, use --drop all") from None
    label = args.method or "solving"
    with (
        warnings.catch_warnings(record=True) as caught,  # until the bar has closed
        tqdm(desc=label, unit=" iterations", delay=QUIET_SECONDS) as bar,
    ):
        sol = cf.solve(
            net, args.method, args.model, args.tol, callback=lambda eta: bar.update()
        )
    for warning in caught:
        complain("warning", warning.message)
    result = report.report(net, sol) | {"left_out": drops.left_out}
    if args.out:
        write_whole(args.out, report.shares_csv([result]))
    _introduce(drops, [net], args)
    say(*[json.dumps(result)] if args.json else report.one_as_text(result))
    return 0


def _solve_all(drops: cf.Drops, args: Namespace) -> int:
    nets: dict[int, cf.Network] = {}
    faults: dict[int, str] = {}
    for drop in range(len(drops)):
        try:
            nets[drop] = drops[drop]
        except ValueError as error:
            faults[drop] = with_flags(error)
    results, on_screen = [], sys.stdout.isatty()
    if nets:
        _introduce(drops, list(nets.values()), args)
        with closing(_outcomes(list(nets.values()), args)) as outcomes:
            for drop, outcome in zip(nets, outcomes, strict=True):
                if isinstance(outcome, str):
                    faults[drop] = f"drop {drop}: {outcome}"
                    continue
                results.append(outcome | {"left_out": drops.left_out, "drop": drop})
                if args.json:
                    with tqdm.external_write_mode() if on_screen else nullcontext():
                        say(json.dumps(results[-1]))
    if not results:  # then the cause is a flag, and to say so once is enough
        every = ": no drop could be solved" if len(drops) > 1 else ""
        complain("error" + every, faults[min(nets, default=0)])
        return 2
    for drop in sorted(faults):
        complain("error", faults[drop])
    if short := [result["drop"] for result in results if not result["converged"]]:
        unproved = f"{len(short)} drop(s) were not proved to --tol {args.tol:g}"
        kept = f"and are kept with the best powers found: {listed(short)}"
        complain("warning", f"{unproved}, {kept}")
    if args.out:
        write_whole(args.out, report.shares_csv(results))
    if args.cdf:
        write_whole(args.cdf, report.cdf_picture(results, args.cdf.suffix[1:].lower()))
    if not args.json:
        say(*report.many_as_text(results, len(drops)))
    return 2 if faults else 0


def _outcomes(nets: list[cf.Network], args: Namespace) -> Outcomes:
    from cfbook.experiments import map_drops, process_pool

    job = partial(_attempt, args.method, args.model, args.tol)
    jobs = min(args.jobs, len(nets))
    with (
        process_pool(jobs) if jobs > 1 else nullcontext() as pool,
        closing(map_drops(job, nets, pool)) as outcomes,
    ):
        yield from tqdm(outcomes, "drops", len(nets), unit="drop")


def _attempt(
    method: str | None, model: str, tol: float, net: cf.Network
) -> Report | str:
    """One drop's report, or why there is none."""
    try:
        return report.report(net, cf.solve_quietly(net, method, model, tol))
    except ValueError as error:
        return with_flags(error)


def _introduce(drops: cf.Drops, nets: list[cf.Network], args: Namespace) -> None:
    """Say how the file was understood. With --json, standard output is JSON alone."""
    notes = drops.notes if args.drop == "all" else drops.notes_on(args.drop or 0)
    if not args.json:
        say(*notes, *report.describe(nets))
    elif not drops.plain:
        say(*notes, stream=sys.stderr)
