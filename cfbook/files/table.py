"""What every reader returns, and how readers complain."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from cfbook.files.limits import TooLarge

DROPS_FIRST = ("drop", "ap", "user")
DROPS_LAST = ("ap", "user", "drop")
COMPLEX = (
    "it is complex, so it has channels and not gains; for channels h, save the mean "
    "of abs(h)**2 over the fading and the antennas"
)


class FileWarning(UserWarning):
    """A file was read, but perhaps not as its author meant."""


@dataclass(frozen=True, eq=False)
class Table:
    """A file's cells, before anything is decided about APs, users or units.

    Attributes:
        cells: An array of numbers, or a matrix of strings with None where a row ends
            early.
        headers: The rows of names above the columns, from the top.
        n_labels: How many columns on the left name or number the rows.
        lines: For strings, where each row is in the file, counted from 1.
        line_noun: What `lines` counts: lines, or the items of a JSON list.
        blank_lines: The lines among the data that had only empty cells.
        stack_axes: What three axes mean, by the custom of the format.
        gathered: Whether axis 0 runs over separate matrices, which must be drops.
        source: The variable or sheet that was read, if the file has such parts.
    """

    cells: np.ndarray
    headers: Sequence[Sequence[str]] = ()
    n_labels: int = 0
    lines: Sequence[int] = ()
    line_noun: str = "line"
    blank_lines: Sequence[int] = ()
    stack_axes: tuple[str, ...] = DROPS_FIRST
    gathered: bool = False
    source: str = ""

    def line(self, row: int) -> str:
        """Where a row is in the file, for a message."""
        return f"{self.line_noun} {self.lines[row]}" if self.lines else f"row {row}"

    def names(self, column: int) -> list[str]:
        """What the headers call a column."""
        return [header[column] for header in self.headers if header[column]]


def warn(message: str) -> None:
    """Say that a file may have been misread."""
    warnings.warn(message, FileWarning, stacklevel=2)


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Report whatever a library raises as a file that cannot be read."""
    try:
        yield
    except TooLarge:
        raise
    except Exception as error:  # a damaged file can cause nearly any type
        raise ValueError(f"it cannot be read as {kind}: {error}") from None


def listed(items: Sequence[str], most: int = 12) -> str:
    """Items for a message, with the rest of a long list only counted."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
