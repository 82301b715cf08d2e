"""The command line.

flags             parses it
solving, report   `cfbook solve`
reproduce         `cfbook reproduce`
messages          prints errors and warnings in terms of flags
"""

import signal
import sys
import warnings
from collections.abc import Sequence

from cfbook import ConvergenceWarning, FileWarning
from cfbook.cli.flags import parser
from cfbook.cli.messages import complain, say
from cfbook.cli.solving import solve


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0, or 2 after an error, or 130 after an interrupt."""
    try:
        args = parser().parse_args(argv)
        with warnings.catch_warnings():
            warnings.simplefilter("always", ConvergenceWarning)
            warnings.simplefilter("always", FileWarning)
            warnings.showwarning = lambda text, *_: complain("warning", text)
            if args.command == "solve":
                return solve(args)
            from cfbook.cli.reproduce import reproduce  # brings in matplotlib

            lines = reproduce(args.out, args.only, args.drops, args.seed, args.jobs)
            for line in lines:
                say(line)
            return 0
    except (ValueError, OSError) as error:
        complain("error", error)
        return 2
    except KeyboardInterrupt:
        if argv is None:  # the process is ending, and more Ctrl-C would only add noise
            signal.signal(signal.SIGINT, signal.SIG_IGN)
        say("cfbook: interrupted; no file is half written", stream=sys.stderr)
        return 130
