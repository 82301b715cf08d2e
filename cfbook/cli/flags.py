"""The commands and their flags."""

import argparse
import dataclasses
import re
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import NoReturn

from cfbook.beams import BEAMS
from cfbook.files.formats import SUFFIXES
from cfbook.files.units import UNITS
from cfbook.radio import Radio
from cfbook.rate_models import MODELS
from cfbook.solvers import METHODS

MAX_GROUPS = 100_000
RADIO_HELP = {
    "downlink_power_w": "each AP's budget in watts",
    "pilot_power_w": "each user's pilot power in watts",
    "noise_power_w": "noise in watts; 1 if the gains are already divided by it",
    "pilot_length": "symbols in a pilot",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parser() -> argparse.ArgumentParser:
    """The parser of the whole command line. It raises `ValueError` on a mistake."""
    top = _Parser(prog="cfbook", description="Max-min multicast power control.")
    top.add_argument("--version", action="version", version=f"cfbook {_version()}")
    names = "{solve,reproduce}"
    commands = top.add_subparsers(dest="command", required=True, metavar=names)

    solve = commands.add_parser("solve", help="find the powers for a file of gains")
    _file_flags(solve)
    _system_flags(solve)
    _solving_flags(solve)

    reproduce = commands.add_parser("reproduce", help="rerun the paper's experiments")
    add = reproduce.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="where files go")
    add("--only", metavar="convergence|runtime|cdf", help="default: all three")
    add("--drops", type=int, default=200, help="default: 200; runtime uses 5 at most")
    add("--seed", type=int, default=0, help="default: 0")
    add("--jobs", type=int, default=1, help="processes for cdf (default: 1)")
    return top


def _file_flags(solve: argparse.ArgumentParser) -> None:
    solve.add_argument("file", type=Path, help=", ".join(SUFFIXES))
    groups = solve.add_argument_group("the groups (give one of these)")
    add = groups.add_mutually_exclusive_group(required=True).add_argument
    add("--groups", type=_sizes, metavar="SIZES", help="in order: 10,10 or 40x1,5")
    add("--user-groups", type=_user_groups, metavar="LIST", help="each user's: 0,1,0")

    add = solve.add_argument_group("the file (by default, APs by users)").add_argument
    add("--variable", "--sheet", metavar="NAME", help="array or sheet: results.beta")
    add("--transpose", action="store_true", help="the file's rows are users")
    add("--axes", metavar="ORDER", help="of a stack: drop,ap,user in any order")
    add("--drop", type=_drop, metavar="I|all", help="the matrix of a stack, from 0")
    add("--long", metavar="AP,USER,VALUE[,DROP]", help="columns, for one link a row")
    add("--skip-columns", action="append", metavar="NAMES", help="or numbers: lat,gps*")
    add("--unit", type=str.lower, choices=UNITS, default="linear", help="of the values")
    add("--tx-power-dbm", type=float, metavar="P", help="power sent, for --unit dbm")
    text = "what stands for no link, as in --missing=-110; may be repeated"
    add("--missing", type=_missing, action="append", metavar="VALUE|empty", help=text)
    # Scripts for 0.1.0 may use this abbreviation, which --user-groups would spoil.
    hidden = argparse.SUPPRESS
    add("--u", dest="unit", type=str.lower, choices=UNITS, default=hidden, help=hidden)


def _system_flags(solve: argparse.ArgumentParser) -> None:
    system = solve.add_argument_group("the system (by default, the paper's)")
    add = system.add_argument
    for name, default in dataclasses.asdict(Radio()).items():
        flag, text = "--" + name.replace("_", "-"), RADIO_HELP[name]
        text += f" (default: {default:.3g})"
        add(flag, type=type(default), metavar="X", help=text)
    add("--antennas", type=int, default=1, metavar="L", help="of each AP (default: 1)")
    add("--beam", choices=BEAMS, default="normalised", help="default: %(default)s")
    text = "any label for each group's pilot: 1,2,1 (default: one for each group)"
    add("--pilots", dest="pilot", type=_pilots, metavar="LIST|greedy", help=text)
    text = "the array of serving sets, in the --serving file or beside the gains"
    add("--serving-variable", metavar="NAME", help=text)
    add = system.add_mutually_exclusive_group().add_argument
    add("--strongest-aps", type=int, metavar="N", help="each user picks its best N")
    add("--serving", type=Path, metavar="FILE", help="APs by groups: 1 if served, or 0")
    short = ("--serving"[:n] for n in range(4, 9))  # as for --u, but of 0.2.0
    add(*short, dest="serving", type=Path, help=argparse.SUPPRESS)


def _solving_flags(solve: argparse.ArgumentParser) -> None:
    add = solve.add_argument_group("solving and output").add_argument
    add("--model", choices=MODELS, default="exact", help="default: %(default)s")
    add("--method", choices=METHODS, help="default: chosen by size and --tol")
    add("--tol", type=float, default=1e-3, help="gap to prove (default: %(default)g)")
    add("--jobs", type=int, default=1, metavar="N", help="processes for --drop all")
    add("--json", action="store_true", help="print one JSON object for each drop")
    add("--j", dest="json", action="store_true", help=argparse.SUPPRESS)  # as for --u
    add("--out", type=Path, metavar="CSV", help="write each AP's shares of power")
    add("--cdf", type=Path, metavar="PNG", help="or .pdf or .svg: plot --drop all")


def _version() -> str:
    try:
        return metadata.version("cfbook")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _sizes(text: str) -> list[int]:
    sizes: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(?:0*([1-9]\d*)[xX])?([-+]?\d+)\s*", part)
        if not match:
            raise argparse.ArgumentTypeError(
                "give the users in each group, as in 10,10, or 40x1 for 40 groups of "
                f"one user; got {text!r}"
            )
        count = int(match[1] or 1)
        if len(sizes) + count > MAX_GROUPS:
            raise argparse.ArgumentTypeError(f"the limit is {MAX_GROUPS:,} groups")
        sizes += [int(match[2])] * count
    return sizes


def _value(advice: str, convert: Callable[[str], object]) -> Callable[[str], object]:
    """A flag's type, which gives `advice` if `convert` refuses the text."""

    def parse(text: str) -> object:
        try:
            return convert(text.lower())
        except ValueError:
            raise argparse.ArgumentTypeError(f"give {advice}; got {text!r}") from None

    return parse


def _pilots(text: str) -> list[int] | str:
    """Labels become pilots 0, 1, ... in the order in which they first appear."""
    if text.lower() == "greedy":
        return "greedy"
    labels = [re.sub(r"^\+?0*(?=\d)", "", part.strip()) for part in text.split(",")]
    if "" in labels:
        raise argparse.ArgumentTypeError(f"give labels or greedy; got {text!r}")
    pilots: dict[str, int] = {}
    return [pilots.setdefault(label, len(pilots)) for label in labels]


_user_groups = _value(
    "whole numbers from 0, as in 0,1,0", lambda text: [*map(int, text.split(","))]
)
_drop = _value(
    "a number from 0, or all", lambda text: text if text == "all" else int(text)
)
_missing = _value(
    "a number, as in --missing=-110, or empty",
    lambda text: "empty" if text in ("empty", "nan") else float(text),
)
