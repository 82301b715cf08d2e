"""Count the cells of a large text quickly, without making a string of each."""

import re
import string
from collections import Counter
from collections.abc import Iterator

from cfbook.files.cells import COMMENT
from cfbook.files.limits import check_count

PIECE = 1_000_000  # characters
# Lines that differ only in these characters have the same number of cells.
ALIKE = bytes.maketrans(
    (string.digits + "+-." + string.ascii_lowercase).encode(), b"0" * 13 + b"x" * 26
)
QUOTED = re.compile(r'"[^"]+"')
# Each byte as white space or not.
BLANK_OR_NOT = bytes(ord(" " if byte in b" \t\v\f" else "x") for byte in range(256))


def check_size(text: str, start: int, delimiter: str) -> None:
    """Refuse if the rows from `start` on, times their width, are past the limit."""
    height = width = 0
    n_delimiters = text.count(delimiter, 0, start)
    for piece in _pieces(text, start):
        forms = Counter(piece.encode().translate(ALIKE).decode().split("\n"))
        for form, count in forms.items():
            if COMMENT.match(form):
                continue
            form = QUOTED.sub("x", form) if '"' in form else form
            if n_cells := _count_cells(form, delimiter):
                height, width = height + count, max(width, n_cells)
            if delimiter != " ":
                n_delimiters += count * form.count(delimiter)
        check_count(height * width)
        # Empty margins are no part of the table, but they too cost time and memory.
        check_count(int(0.9 * n_delimiters))


def _pieces(text: str, start: int) -> Iterator[str]:
    """The text in pieces of whole lines."""
    while start < len(text):
        newline = text.find("\n", start + PIECE)
        end = len(text) if newline < 0 else newline + 1
        yield text[start:end]
        start = end


def _count_cells(line: str, delimiter: str) -> int:
    """The cells from the first that is filled to the last."""
    line = line.strip(delimiter + ' \t"')
    if not line:
        return 0
    if delimiter == " ":
        return 1 + line.encode().translate(BLANK_OR_NOT).count(b" x")
    return 1 + line.count(delimiter)
