"""Rows out of text, as a person, a spreadsheet or pandas saves it."""

import codecs
import re
from collections.abc import Iterator
from itertools import islice

from cfbook.files.cells import COMMENT, FAILED, Row, are_counted, is_word
from cfbook.files.formats.delimiters import choose_delimiter, split
from cfbook.files.formats.raw import Raw
from cfbook.files.formats.text_size import check_size
from cfbook.files.limits import LIMITS, check_count
from cfbook.files.rows import LAST_ROWS, first_data_row, without_margins

# The start of a line that is neither blank nor a comment.
CONTENT = re.compile(rf"^(?!{COMMENT.pattern})[^\S\n]*\S", re.M)
# How much of a large file is enough to find its delimiter and its first row of data.
SAMPLE_LINES, SAMPLE_CHARACTERS, SAMPLE_CELLS = 1000, 5000, 50


def read_text(data: bytes) -> Raw:
    """The rows and the comments of a text file."""
    text = decode(data).replace("\N{MINUS SIGN}", "-")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_count(text.count("\n") // 2)  # every second line may be blank
    starts = _first_and_last_lines(text)
    delimiter = _delimiter(text, starts)
    if len(text) > LIMITS["numbers"]:  # refuse before the slow work
        check_size(text, _start_of_data(text, starts, delimiter), delimiter)
    width = len(split(_line(text, starts[-1]), delimiter)) if starts else 0
    rows, comments = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if not line:
            continue
        cells = split(line, delimiter)
        if not COMMENT.match(line) or (len(cells) == width and _has_failed(*cells)):
            rows.append(Row(number, cells))
        else:
            comments.append(Row(number, split(line.lstrip("#% \t"), delimiter)))
    return Raw(rows, comments=comments)


def _first_and_last_lines(text: str) -> list[int]:
    """Where the first and the last lines with content start, none twice."""
    first = [match.start() for match in islice(CONTENT.finditer(text), SAMPLE_LINES)]
    return sorted({*first, *islice(_backwards(text), LAST_ROWS)})


def _backwards(text: str) -> Iterator[int]:
    """Where each line with content starts, from the last to the first."""
    end = len(text)
    while end > 0:
        start = text.rfind("\n", 0, max(end - SAMPLE_CHARACTERS, 0)) + 1
        yield from reversed([m.start() for m in CONTENT.finditer(text, start, end)])
        end = start


def _line(text: str, start: int, longest: int | None = None) -> str:
    end = len(text) if longest is None else start + longest
    newline = text.find("\n", start, end)
    return text[start : end if newline < 0 else newline]


def _delimiter(text: str, starts: list[int]) -> str:
    chosen = starts[:-LAST_ROWS][:5] + starts[-LAST_ROWS:]
    lines = [_line(text, start, SAMPLE_CHARACTERS) for start in chosen]
    while lines and not re.search(r"\d", lines[-1]):  # a footer, or a row of gaps
        lines.pop()
    return choose_delimiter(lines)


def _start_of_data(text: str, starts: list[int], delimiter: str) -> int:
    """Where the titles and headers end, as far as a corner of the table shows."""
    rows = []
    for start in starts:
        cells = split(_line(text, start, SAMPLE_CHARACTERS), delimiter)[:SAMPLE_CELLS]
        if any(cells):
            rows.append(Row(start, cells))
    rows, _, _ = without_margins(rows)
    end_of_sample = max(starts[:SAMPLE_LINES], default=0)
    try:
        return min(rows[first_data_row(rows)].line, end_of_sample)
    except ValueError:  # it has no numbers, or none in this corner
        return starts[1] if len(starts) > 1 else 0


def _has_failed(first: str, *rest: str) -> bool:
    """Whether a line such as "#NV;-117" starts with an error, and is no comment."""
    values = [cell for cell in rest if cell and not is_word(cell)]
    alone = re.fullmatch(r"#(\w{1,3}|.*[/!?].*)", first)  # not "#TODO" or "#####"
    fits = values and not are_counted(values) if rest else alone
    return bool(fits and FAILED.fullmatch(first) and first == first.upper())


def decode(raw: bytes) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or a legacy code page."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif raw[:200].count(0) > 1:
        little = raw[1:200:2].count(0) > raw[:200:2].count(0)
        encoding = "utf-16-le" if little else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    # Numbers are ASCII in every code page. A byte that is not UTF-8 becomes an escape
    # such as \xfc, so names that differ only there stay different.
    text = raw.decode(encoding, errors="backslashreplace").rstrip("\x1a")
    if raw.startswith(b"PK\3\4") or re.search("[\0-\x08]", text):
        raise ValueError("it is not text; if it is a spreadsheet, name it .xlsx")
    return text
