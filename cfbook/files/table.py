"""A table: its cells, the names of its columns, and what was left out of it."""

import re
from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from cfbook._checks import ArgumentError, Array, Part
from cfbook.files.cells import EMPTY, NUMBER, UNSAVED, as_floats, is_word
from cfbook.files.formats.raw import Raw
from cfbook.files.messages import Option, Phrase, joined, listed

Column = str | int
TYPABLE = re.compile(r"\w[\w .()[\]/-]{,40}")
IF_NO_LINK: Phrase = ["if that means no link, add ", Option("missing", "empty")]


class Table(NamedTuple):
    """A file's data, before anything is decided about APs, users or units."""

    raw: Raw
    cells: np.ndarray  # numbers, or strings with None where a row ends early
    left_out: dict[str, str]  # for each reason, the places
    headers: Sequence[Sequence[str]] = ()
    n_labels: int = 0  # the columns on the left that name or number the rows
    lines: Sequence[int] = ()  # for strings, where each row is in the file

    def line(self, row: int) -> str:
        """Where a row is in the file, for a message."""
        return f"{self.raw.noun} {self.lines[row]}" if self.lines else f"row {row}"

    def names(self, column: int) -> list[str]:
        """What the headers call a column."""
        return [header[column] for header in self.headers if header[column]]

    def titles(self, columns: Sequence[int]) -> str:
        """The columns' names, or else their numbers, for a message."""
        return listed([repr([*self.names(j), j][0]) for j in columns])

    def find(self, column: Column, option: Option) -> list[int]:
        """The columns of that name, or of that number from 0, or that fit its `*`."""
        columns, text = range(self.cells.shape[1]), str(column).strip()
        for fold in (str.strip, str.casefold) if isinstance(column, str) else ():
            if found := [j for j in columns if fold(text) in map(fold, self.names(j))]:
                return found
        if text.isdecimal() and int(text) in columns:
            return [int(text)]
        pattern = re.sub(r"[?[]", r"[\g<0>]", text.casefold())  # only * is special
        names = [(j, name.casefold()) for j in columns for name in self.names(j)]
        if "*" in text and (fits := {j for j, n in names if fnmatchcase(n, pattern)}):
            return sorted(fits)
        or_a_name = f", or one of {self.titles(columns)}" if names else ""
        raise ArgumentError(
            option,
            f": there is no column {column!r}; give a number from 0 to "
            f"{columns[-1]}{or_a_name}",
        )

    def keys(self, columns: Sequence[int]) -> list[Column]:
        """What to type for these columns: their names where possible, else numbers."""
        everywhere = range(self.cells.shape[1])
        uses = Counter(name for j in everywhere for name in set(self.names(j)))

        def key(j: int) -> Column:
            name = next(filter(TYPABLE.fullmatch, self.names(j)), "")
            return name if uses[name] == 1 else j

        return [key(j) for j in columns]

    def skipping(self, columns: Sequence[int]) -> Option:
        """The option that leaves out every one of these columns."""
        return Option("skip_columns", self.keys(columns))

    def numbers(
        self, columns: Sequence[int], gaps: bool, remedy: Sequence[Part] = ()
    ) -> Array:
        """These columns as numbers, with NaN for an empty cell if `gaps` allows it.

        If they are not a matrix of gains, `remedy` says what to do about a bad cell.
        """
        cells = self.cells[:, columns]
        if cells.dtype != object:
            return cells.astype(float)
        flat = cells.ravel().tolist()
        # A short row comes first: it is never filled up, as its gap could be anywhere.
        for n in [flat.index(None)] if None in flat else range(len(flat)):
            if flat[n] is None or not NUMBER.fullmatch(flat[n]):
                if flat[n] is None or not (gaps and EMPTY.fullmatch(flat[n])):
                    raise ArgumentError(*self._fault(columns, n, remedy))
                flat[n] = "nan"
        text = " ".join(flat)
        if "." in text and "," in text:
            firsts = (next(n for n, c in enumerate(flat) if mark in c) for mark in ".,")
            point, comma = (self.line(n // len(columns)) for n in firsts)
            raise ValueError(
                f"{point} has a point in a number and {comma} a comma; "
                "use one decimal mark, and no thousands separator"
            )
        return np.fromiter(as_floats(flat), float).reshape(cells.shape)

    def _fault(self, columns: Sequence[int], n: int, remedy: Sequence[Part]) -> Phrase:
        """What is wrong with cell `n` of these columns, and what to do about it."""
        i, j = divmod(n, len(columns))
        cell, column = self.cells[i, columns[j]], self.cells[:, columns[j]]
        fault = f"is {cell[:40]!r}, not a number" if cell else "is empty"
        has_numbers = _has_numbers(column)
        advice: list[Sequence[Part]] = []
        if cell == UNSAVED:
            advice.append(["open and save the workbook"])
        if cell is not None and EMPTY.fullmatch(cell) and has_numbers:
            advice.append(IF_NO_LINK)
        if remedy:
            place = f"{self.line(i)}, column {self.keys([columns[j]])[0]}"
            return [f"{place} {fault}; ", *joined("; ", [*advice, remedy])]
        if not has_numbers:
            others = [k for k in columns if not _has_numbers(self.cells[:, k])]
            if len(others) < len(columns):
                skip = self.skipping(others)
                advice.append(["to leave out what is not gains, add ", skip])
        if cell is None:
            longer = self.line([other is None for other in column].index(False))
            advice.append([f"the row is shorter than {longer}"])
        advice = advice or [[f"each row needs {len(columns)} numbers"]]
        place = f"row {i}, column {j} of the gains (counted from 0; {self.line(i)} of"
        return [f"{place} the file) {fault}; ", *joined("; ", advice)]


def _has_numbers(column: np.ndarray) -> bool:
    """Whether a column has a number, and no fewer numbers than words."""
    count = sum(bool(NUMBER.fullmatch(cell or "")) for cell in column)
    return count >= max(1, sum(map(is_word, column)))
