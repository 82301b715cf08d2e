"""What "Your own network" shows: a terminal's output, and the CDFs of many drops."""

import io
import textwrap
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from matplotlib.figure import Figure

from cfbook import plots
from cfbook._checks import Array

PAGE_WIDTH = 84  # characters


@contextmanager
def terminal(folder: Path) -> Iterator[None]:
    """Work in `folder`, and then print a command's messages and results to fit a page.

    Left out are the progress bar, whose times vary, and each group's worst user,
    which rounding picks from users with equal rates.
    """
    out, err = io.StringIO(), io.StringIO()
    with chdir(folder), redirect_stdout(out), redirect_stderr(err):
        yield
    messages = [s for s in err.getvalue().splitlines() if s.startswith("cfbook:")]
    results = [s for s in out.getvalue().splitlines() if not s.startswith("Worst")]
    wrapper = textwrap.TextWrapper(
        PAGE_WIDTH, subsequent_indent="  ", break_on_hyphens=False
    )
    for line in messages + results:
        print(wrapper.fill(line))


def minimum_rate_cdfs(equal: Array, best: Array) -> Figure:
    """The CDFs of the drops' minimum rates, with equal and with optimal powers."""
    figure, ax = plots.subplots()
    label = 'minimum rate, "exact" (nat/s/Hz)'
    plots.draw_cdfs(ax, {"equal": equal, "exact": best}, label)
    plots.legend_below(figure)
    return figure
