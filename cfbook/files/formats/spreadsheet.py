"""Rows out of an .xlsx workbook. Of a formula, only the saved value is read."""

import io
import re
import zipfile
from typing import IO
from xml.etree.ElementTree import fromstring
from xml.parsers import expat

from cfbook._checks import ArgumentError
from cfbook.files.cells import UNSAVED, Row, as_text
from cfbook.files.formats.raw import Raw
from cfbook.files.formats.variables import Wanted
from cfbook.files.limits import check_count
from cfbook.files.messages import SheetOption, listed, reading

KIND = "an .xlsx workbook"
ADDRESS = re.compile(r"([A-Z]+)(\d+)")


def read_xlsx(data: bytes, wanted: Wanted) -> Raw:
    """The sheet of that name, or the only sheet that is in use."""
    from python_calamine import CalamineWorkbook

    with reading(KIND), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_count(sum(x.file_size for x in archive.filelist), "bytes once unpacked")
        links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {x.get("Id"): x.get("Target", "").rpartition("xl/")[2] for x in links}
        paths = {path.lower(): path for path in archive.namelist()}
        faults = {}
        for tag in fromstring(archive.read("xl/workbook.xml")).iterfind("*/{*}sheet"):
            (link,) = (tag.get(key) for key in tag.attrib if key.endswith("}id"))
            path = paths[f"xl/{parts[link]}".lower()]
            faults[tag.attrib["name"]] = _scan(archive.open(path))
        sheet_of = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name
        used = [n for n in faults if n == wanted.name or sheet_of(n).height]
    names = [n for n in used if wanted.name in (n, None) and n != wanted.taken]
    if len(names) > 1 or (wanted.name is not None and not names):
        option, sheets = SheetOption(wanted.option.name), listed(map(repr, used))
        raise ArgumentError("choose a sheet with ", option, f", from {sheets}")
    name = (names or [*faults, ""])[0]
    with reading(KIND):
        grid = sheet_of(name).to_python(skip_empty_area=False)
    cells = [[*map(as_text, row)] for row in grid]
    for (i, j), fault in faults[name].items():
        cells += [[] for _ in range(i - len(cells))]
        cells[i - 1] += [""] * (max(j, len(cells[0])) - len(cells[i - 1]))
        cells[i - 1][j - 1] = fault
    others = [f"sheet {n!r}" for n in used if n not in (name, wanted.taken)]
    rows = [Row(i, row) for i, row in enumerate(cells, 1)]
    return Raw(rows, "row", source=f"sheet {name!r}", others=others)


def _scan(xml: IO[bytes]) -> dict[tuple[int, int], str]:
    """A sheet's errors and unsaved formulas, which calamine gives as empty cells.

    It refuses a sheet that reaches too far: calamine stores each cell up to there.
    """
    faults: dict[tuple[int, int], str] = {}
    row = column = height = width = 0
    tag = kind = ""

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width, tag, kind
        tag = name.rpartition(":")[2]
        # A row or cell without an address follows the one before it.
        if tag == "row":
            row, column = int(attributes.get("r", row + 1)), 0
        elif tag == "c":
            column, kind = column + 1, attributes.get("t", "n")
            if address := ADDRESS.fullmatch(attributes.get("r", "").upper()):
                row, column = int(address[2]), 0
                for letter in address[1]:
                    column = 26 * column + ord(letter) - ord("A") + 1
        elif tag in ("v", "is", "f"):  # the cell has content, and not only a style
            if row > height or column > width:
                height, width = max(height, row), max(width, column)
                reach = f"a sheet reaches row {height:,} and column {width:,}"
                check_count(height * width, advice=f"{reach}; delete any stray cell")
            if tag == "f" and kind == "n":  # until a value follows
                faults[row, column] = UNSAVED

    def text(value: str) -> None:
        if tag == "v" and value.strip():
            faults.pop((row, column), None)
            faults.update({(row, column): f"error {value}"} if kind == "e" else {})

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.buffer_text = True
    parser.ParseFile(xml)
    return faults
